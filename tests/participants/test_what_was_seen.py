"""A form, a draft, a sheet and a script each act on the version and the protocol that they saw."""

import html
import re
from html.parser import HTMLParser
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

from comparisons.models import Comparison, Measurand, Parameter, Protocol
from comparisons.setup.blocks import BLOCKS
from comparisons.setup.measurands import MEASURANDS
from participants.models import Draft
from participants.queries.actions import ask_many
from participants.striking import strike
from participants.submissions import latest_of
from tests.data_sheets.filling import Desk, attached, declared
from tests.support.cast import errors_of

FIRST, SECOND = "results.0.value", "results.1.value"
SEVEN = ["24.0", "24.2", "24.7", "24.8", "24.9", "25.0", "25.1"]  # all: 24.67…; last five: 24.9
FORCE = {"measurand": "25 HRC", "quantity": "Force", "half_width": "0.35", "sensitivity": "0.1"}
DEPTH = FORCE | {"quantity": "Depth", "half_width": "0.21"}


class Page(HTMLParser):
    """What a browser would send from the form that has the field `seen` or `reviewed`."""

    def __init__(self, browser, response):
        super().__init__()
        self.browser, self.status, self.html = browser, response.status_code, response.text
        self.words = " ".join(html.unescape(re.sub("<[^>]+>", " ", self.html)).split())
        self.url = f"{response.request['PATH_INFO']}?{response.request['QUERY_STRING']}"
        self.forms, self.select, self.textarea = [{}], None, None
        self.feed(self.html)
        own = (form for form in self.forms if form.keys() & {"seen", "reviewed", "stamp"})
        self.fields = next(own, {})

    def handle_starttag(self, tag, attributes):
        given, form = dict(attributes), self.forms[-1]
        if tag == "form":
            self.forms.append({})
        elif tag == "select":
            self.select = given["name"]
            form[self.select] = ""
        elif tag == "textarea":
            self.textarea = given["name"]
            form[self.textarea] = ""
        elif tag == "option" and "selected" in given:
            form[self.select] = given["value"]
        elif tag == "input" and (given.get("type") != "checkbox" or "checked" in given):
            form[given.get("name")] = given.get("value", "")

    def handle_data(self, data):
        if self.textarea:
            self.forms[-1][self.textarea] = data.removeprefix("\n")

    def handle_endtag(self, tag):
        self.textarea = None

    def send(self, entries=None, action="review", to="enter/"):
        self.fields |= entries or {}
        url = re.match(r"/rounds/\d+/", self.url)[0] + to
        answer = self.browser.post(url, self.fields | {"action": action}, follow=True)
        return Page(self.browser, answer)

    def autosave(self, entries=None):
        self.fields |= entries or {}
        url = re.match(r"/rounds/\d+/", self.url)[0] + "draft/"
        answer = self.browser.post(url, self.fields | {"action": "autosave"})
        if answer.status_code == 200:
            self.fields["seen"] = answer.json()["seen"]
        return answer.status_code

    def confirm(self, **more):
        data = self.fields | {"action": "confirm"} | more
        return Page(self.browser, self.browser.post(self.url, data, follow=True))


def opened(scene, route="enter/"):
    browser = scene.cast.a.browser
    return Page(browser, browser.get(f"/rounds/{scene.round('A').pk}/{route}", follow=True))


def uploaded(desk, book):
    answer = desk.person.browser.post(
        f"{desk.path}data-sheet/upload/", {"file": attached(book)}, follow=True
    )
    return Page(desk.person.browser, answer)


def colleague_submits(scene, *values, **more):
    scene.enter({scene.round("A"): scene.results(*values) | {"reason": "By telephone."} | more})


def on_record(scene):
    return [str(result.value) for result in latest_of(scene.round("A")).results]


def test_enter_in_an_older_tab_keeps_the_readings_of_the_newer(measuring):
    older, newer = opened(measuring), opened(measuring)
    readings = {f"results.{m}.readings.{i}": f"{m}{x}" for m in (0, 1) for i, x in enumerate(SEVEN)}
    assert newer.autosave(readings) == 200
    both = older.send({"machine": "Mine", "results.0.readings.0": "23.9"})
    assert both.status == 412
    assert Draft.objects.get().data["results"][0]["readings"][0] == "024.0"
    assert (readings | {"machine": "Mine", "results.0.readings.0": "23.9"}).items() <= (
        both.fields.items()
    )
    assert "check it: Results › 25 HRC › Reading 1: was “024.0”, now “23.9”" in both.words
    assert both.autosave() == 200


def test_a_save_whose_answer_was_lost_is_no_conflict(measuring):
    page = opened(measuring)
    seen = page.fields["seen"]
    page.autosave({FIRST: "25.1"})
    assert page.autosave({"seen": seen, SECOND: "45.2"}) == 200


def test_a_draft_does_not_put_back_what_a_colleague_corrected(submitted):
    colleague_submits(submitted, "25.2222", "45.2222", budget=[FORCE, DEPTH])
    opened(submitted).autosave({FIRST: "25.3", "budget.1.half_width": "0.22"})
    colleague_submits(submitted, "25.2222", "45.9", budget=[DEPTH])
    page = opened(submitted)
    assert "Version 3 was submitted after you began this draft" in page.words
    assert "45 HRC › Value: was “45.2222”, now “45.9”" in page.words
    page.send({"reason": "Mine."}).confirm()
    assert on_record(submitted) == ["25.3", "45.9"]
    (line,) = latest_of(submitted.round("A")).results[0].budget
    assert (line["quantity"], str(line["half_width"])) == ("Depth", "0.22")


def test_a_draft_of_an_earlier_release_gets_the_version_that_counted_then(submitted):
    opened(submitted).autosave({FIRST: "25.3"})
    colleague_submits(submitted, "25.2222", "45.9")
    Draft.objects.update(version=0, parameter_units={}, discard=None)
    migration = import_module("participants.migrations.0005_basis_of_drafts")
    migration.note_versions(apps, SimpleNamespace(connection=connection))
    form = opened(submitted).fields
    assert (form[FIRST], form[SECOND]) == ("25.3", "45.9")


def test_a_draft_does_not_show_the_struck_version_that_it_began_on(submitted):
    colleague_submits(submitted, "25.7777", "45.7777")
    tab = opened(submitted)
    tab.autosave({"machine": "Mine"})
    strike(latest_of(submitted.round("A")).submission, {"reason": "B's."}, by=submitted.user)
    for page in (opened(submitted), tab.send()):
        assert "7777" not in page.html
        assert (page.fields[FIRST], page.fields["machine"]) == ("25.2222", "Mine")


@pytest.mark.parametrize("had_a_draft", [False, True])
def test_a_tab_from_before_a_submission_makes_no_draft(measuring, had_a_draft):
    tab = opened(measuring)
    if had_a_draft:
        tab.autosave({FIRST: "24.9"})
    measuring.submit("A", "25.1", "45.2")
    assert tab.autosave({"machine": "Mine"}) == 412
    for action, to in (("", "draft/"), ("save", "enter/"), ("review", "enter/"), ("", "enter/")):
        both = tab.send(action=action, to=to)
        assert "Version 1 was submitted after you opened this page" in both.words
        assert (both.fields[FIRST], both.fields["machine"]) == ("25.1", "Mine")
    assert not Draft.objects.exists()


def test_only_the_draft_that_the_question_showed_is_discarded(measuring):
    tab = opened(measuring)
    tab.autosave({FIRST: "25.1"})
    question = opened(measuring, "enter/?discard")
    assert "25 HRC › Value: was empty, now “25.1”" in question.words
    tab.autosave({SECOND: "45.2"})
    again = question.send(action="discard", to="draft/")
    assert ("45.2" in again.words, Draft.objects.count()) == (True, 1)
    again.send(action="discard", to="draft/")
    assert not Draft.objects.exists()


@pytest.mark.slow
def test_a_sheet_replaces_only_the_version_that_its_confirmation_named(submitted):
    desk = Desk(submitted)
    page = uploaded(desk, desk.sheet().result("25 HRC", 25.4))
    assert "It will replace version 1" in page.words
    colleague_submits(submitted, "25.2222", "45.9")
    again = page.confirm(reason="A mistake.")
    assert (again.status, on_record(submitted)) == (412, ["25.2222", "45.9"])
    for text in ("replace version 2", "45 HRC Value 45.9 45.2222", "Reason A mistake."):
        assert text in again.words
    again.confirm(reason="A mistake.")
    assert on_record(submitted) == ["25.4", "45.2222"]


@pytest.mark.slow
@pytest.mark.parametrize("agrees", [False, True])
def test_a_sheet_asks_before_it_discards_a_draft(measuring, agrees):
    opened(measuring).autosave({"machine": "Mine"})
    desk = Desk(measuring)
    page = uploaded(desk, desk.filled())
    assert "Discard my draft" in page.words
    page.confirm(**({"discard_draft": Draft.objects.get().stamp} if agrees else {}))
    form = opened(measuring).fields
    assert (form[FIRST], form["machine"]) == ("25.31", "" if agrees else "Mine")


def test_the_review_shows_old_and_new_the_reason_and_the_typed_budget(submitted):
    colleague_submits(submitted, "25.2222", "45.2222", budget=[FORCE])
    entries = {FIRST: "25.3", "budget.0.half_width": "0.450", "reason": "A wrong force."}
    words = opened(submitted).send(entries).words
    assert "25 HRC Value 25.2222 25.3" in words
    assert "Budget › Force › half-width 0.35 0.450" in words
    assert "Reason A wrong force." in words
    assert "0.450 rectangular 0.1" in words.partition("as it was typed")[2]
    assert "45 HRC Value" not in words


@pytest.mark.parametrize("where", ["version", "draft", "tab"])
@pytest.mark.parametrize(("unit", "expected"), [("ms", "5100"), ("cycles", "")])
def test_a_parameter_is_not_carried_into_another_unit(measuring, where, unit, expected):
    Parameter.objects.all().delete()
    Parameter.objects.create(comparison=measuring.comparison, name="Dwell", unit="s")
    tab, typed = opened(measuring), {"parameters.0.value": "5.1"}
    if where == "version":
        measuring.submit("A", 25, 45, parameters=[{"name": "Dwell", "value": "5.1"}])
    elif where == "draft":
        tab.autosave(typed)
    Parameter.objects.update(unit=unit)
    page = tab.send(typed) if where == "tab" else opened(measuring)
    assert page.fields["parameters.0.value"] == expected
    assert f"The unit of Dwell has changed from s to {unit}." in page.words
    assert "5.1 s" in page.words


def test_a_script_and_a_sheet_do_not_carry_it_over_either(measuring):
    Parameter.objects.create(comparison=measuring.comparison, name="Dwell", unit="s")
    data = measuring.submit("A", 25, 45, parameters=[{"name": "Dwell", "value": "5.1"}]).as_data()
    Parameter.objects.filter(name="Dwell").update(unit="ms")
    desk = Desk(measuring)
    answer = desk.person.api.post(f"/api/v1{desk.path}submissions/", data | {"reason": "Again."})
    assert "This is in s" in errors_of(answer)["parameters.0.value"]
    assert desk.read(desk.sheet())["parameters"] == [{"name": "Dwell", "value": 5100, "unit": "ms"}]


@pytest.mark.parametrize(("old", "new"), [("°C", "K"), ("K", "°C"), ("℃", "mK")])
def test_a_temperature_does_not_keep_its_number_on_another_scale(measuring, old, new):
    Parameter.objects.all().delete()
    Parameter.objects.create(comparison=measuring.comparison, name="Oil", unit=old)
    data = measuring.submit("A", 25, 45, parameters=[{"name": "Oil", "value": "23"}]).as_data()
    Parameter.objects.update(unit=new)
    page = opened(measuring)
    assert page.fields["parameters.0.value"] == ""
    assert f"You had given 23 {old}. Enter it again" in page.words
    url = f"/api/v1/rounds/{measuring.round('A').pk}/submissions/"
    answer = measuring.cast.a.api.post(url, data | {"reason": "Again."})
    assert f"This is in {old}" in errors_of(answer)["parameters.0.value"]


def with_readings(scene):
    data = scene.results(None, "45.2")
    data["results"][0]["readings"] = SEVEN
    return data


def test_a_correction_says_why_an_untouched_mean_changes(measuring):
    measuring.submit("A", **with_readings(measuring))
    Protocol.objects.update(discard=0)
    form = opened(measuring)
    review = form.send({SECOND: "45.3", "reason": "A mistake."})
    assert "Initial readings to discard: 2 → 0" in form.words
    assert review.words.count("Initial readings to discard: 2 → 0") == 1
    assert "Mean of the readings 24.900 24.671" in review.words

    url = f"/api/v1/rounds/{measuring.round('A').pk}/submissions/"
    assert measuring.cast.a.api.post(url, with_readings(measuring)).status_code == 200
    answer = measuring.cast.a.api.post(url, with_readings(measuring) | {"reason": "Amended."})
    assert answer.json()["findings"][0]["code"] == "protocol-amended"


def test_checking_a_sheet_foretells_the_version_that_an_amendment_makes(measuring):
    measuring.submit("A", **with_readings(measuring))
    Protocol.objects.update(discard=0)
    desk = Desk(measuring)
    sheet = desk.sheet()
    assert not desk.read(sheet)["is_new"]
    sheet.fill("Conditions", "Reason for a correction", {"Entry": "Amended."})
    assert desk.read(sheet)["is_new"]
    assert desk.submit(sheet).status_code == 201


def test_after_draft_a_an_amendment_leaves_the_other_results_alone(measuring):
    measuring.submit("A", **with_readings(measuring))
    Protocol.objects.update(discard=0)
    Comparison.objects.update(phase="draft-a")
    measuring.round("A").may_change.add(Measurand.objects.get(name="45 HRC"))
    review = opened(measuring).send({SECOND: "45.3", "reason": "Agreed."})
    assert "to discard" not in review.words
    review.confirm()
    assert [r.x for r in latest_of(measuring.round("A")).results] == pytest.approx([24.9, 45.3])


@pytest.mark.slow
@pytest.mark.parametrize("has_keys", [True, False])
@pytest.mark.parametrize("section", [BLOCKS, MEASURANDS], ids=["artefact", "measurand"])
def test_a_sheet_from_before_a_renaming_is_read(measuring, section, has_keys):
    desk = Desk(measuring)
    book = desk.filled()
    if not has_keys:
        book.book.remove(book["Instructions"])
    rows = section.read(measuring.comparison)[section.slug]
    rows[0]["name"] = "Soft 25 HRC"
    measuring.change(section, **{section.slug: rows}, reason="Clearer.")
    answer = desk.read(book)
    assert declared(answer)[0][:2] == ("Soft 25 HRC", 25.31)
    assert "“25 HRC” was read as “Soft 25 HRC”" in answer["findings"][0]["message"]


def test_a_sheet_follows_names_that_were_exchanged(measuring):
    desk = Desk(measuring)
    book = desk.filled()
    for old, new in (("25 HRC", "x"), ("45 HRC", "25 HRC"), ("x", "45 HRC")):
        Measurand.objects.filter(name=old).update(name=new)
    assert [row[:2] for row in declared(desk.read(book))] == [("45 HRC", 25.31), ("25 HRC", 45.62)]


def asked(scene):
    results = [(scene.round("A"), Measurand.objects.get(name="45 HRC"))]
    return ask_many(scene.comparison, results, by=scene.user)[0]


def test_a_number_with_another_zero_is_no_changed_result(submitted):
    query = asked(submitted)
    review = opened(submitted).send({SECOND: "45.22220", "reason": "Resolution."})
    assert "No result changes" in review.words
    assert "45.2222 45.22220 The same number" in review.words
    review.confirm()
    query.refresh_from_db()
    assert (on_record(submitted)[1], query.state) == ("45.22220", "open")


def test_a_query_offers_a_correction_only_where_one_is_possible(submitted):
    def offered():
        page = submitted.cast.a.browser.get(f"/comparisons/{submitted.id}/queries/")
        return "Correct the result" in page.text

    asked(submitted)
    assert offered()
    Comparison.objects.update(phase="draft-a")
    assert not offered()
    for name, expected in (("25 HRC", False), ("45 HRC", True)):
        submitted.round("A").may_change.add(Measurand.objects.get(name=name))
        assert offered() == expected


def test_a_sheet_beyond_the_agreement_offers_no_confirmation(submitted):
    Comparison.objects.update(phase="draft-a")
    submitted.round("A").may_change.add(Measurand.objects.get(name="45 HRC"))
    desk = Desk(submitted)
    words = uploaded(desk, desk.sheet().result("25 HRC", 25.4)).words
    assert "The agreement does not cover 25 HRC" in words
    assert "Confirm and submit" not in words


@pytest.mark.parametrize("read_from", ["submissions/", "draft/", "the comparison"])
def test_a_script_may_say_which_version_it_saw(submitted, read_from):
    api, url = submitted.cast.a.api, f"/api/v1/rounds/{submitted.round('A').pk}/"
    source = f"/api/v1/comparisons/{submitted.id}/" if " " in read_from else url + read_from
    api.put(f"{url}draft/", {"machine": "Mine"})
    old = {"If-Match": api.get(source)["ETag"]}
    colleague_submits(submitted, "25.2222", "45.9")
    data = submitted.results("25.3", "45.9") | {"reason": "Mine."}
    assert api.post(f"{url}submissions/", data, headers=old).status_code == 412
    assert api.put(f"{url}draft/", {}, headers=old).status_code == 412
    new = {"If-Match": api.get(source)["ETag"]}
    assert api.post(f"{url}submissions/", data, headers=new).status_code == 201


def test_a_script_replaces_only_the_draft_that_it_saw(measuring):
    api, url = measuring.cast.a.api, f"/api/v1/rounds/{measuring.round('A').pk}/draft/"
    old = {"If-Match": api.put(url, {"machine": "One"})["ETag"]}
    assert api.put(url, {"machine": "Two"}, headers=old).status_code == 200
    assert api.put(url, {"machine": "Three"}, headers=old).status_code == 412
    assert api.delete(url, headers=old).status_code == 412
    assert api.get(url).json()["content"] == {"machine": "Two"}
