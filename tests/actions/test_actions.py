"""Corrective actions: who writes them, how they close, and what is offered."""

from datetime import timedelta

import pytest
from django.utils import timezone
from lxml import html

from editions.actions.models import CorrectiveAction
from editions.issuing import issue
from keycomp.chores import remind
from participants.submissions import submit
from tests.cmcs.stating import state
from tests.executive import scenes
from tests.record import acts
from tests.support.cast import errors_of

PLAN = {"measurands": ["45 HRC"], "cause": "A worn indenter.", "action": "Replace it."}


def post(scene, person, **data):
    return person.api.post(acts.api(scene, "corrective-actions/"), data)


def opened(scene, person, **data):
    answer = post(scene, person, **PLAN | data)
    assert answer.status_code == 201, answer.content
    return f"/api/v1/corrective-actions/{answer.json()['id']}/"


def page(scene, person):
    return person.browser.get(f"/comparisons/{scene.id}/corrective-actions/").text


def test_an_action_is_opened_closed_and_reopened_after_the_final(final, cast):
    path = opened(final, cast.pilot, participant="B", due="2099-03-01")
    read = cast.b.api.get(path).json()
    assert read.items() >= (PLAN | {"participant": "B", "due": "2099-03-01"}).items()
    assert (read["closed"], read["follow_up"]) == (False, None)
    assert cast.b.api.put(path, read).json() == read

    closed = cast.b.api.patch(path, {"closed": "2024-05-06", "evidence": "A new test."}).json()
    assert (closed["closed"], closed["closed_on"]) == (True, "2024-05-06")
    assert (closed["closed_by"], closed["cause"]) == ("b@example.org", PLAN["cause"])
    assert cast.b.api.patch(path, {"cause": "Dust."}).status_code == 409
    assert cast.b.api.put(path, closed).json() == closed
    assert cast.pilot.api.patch(path, {"closed": False}).json()["closed_on"] is None
    assert [str(e) for e in final.comparison.events.filter(action="corrective-action")] == [
        "B opened a corrective action, as recorded by P.",
        "B closed a corrective action.",
        "B reopened a corrective action, as recorded by P.",
    ]


def test_ids_serve_as_names(final, cast):
    ids = [measurand.pk for measurand in final.comparison.measurands.all()]
    read = post(final, cast.pilot, participant=acts.lab(final, "B").pk, measurands=ids).json()
    assert (read["participant"], read["measurands"]) == ("B", ["25 HRC", "45 HRC"])


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"participant": "A"}, "participant", "Choose from: B."),
        ({"measurands": ["46 HRC"]}, "measurands", "is not a measurand here"),
        ({"measurands": [10**9]}, "measurands", "No measurand here has the id"),
        ({"closed": "2099-01-01"}, "closed", "in the future"),
        ({"closed": True, "action": ""}, "action", "State the action"),
        ({"due": "soon"}, "due", "soon"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_stored(final, cast, change, field, words):
    assert words in errors_of(post(final, cast.b, **PLAN | change))[field]
    assert not CorrectiveAction.objects.exists()


def test_none_is_opened_while_the_results_are_blind(submitted, cast):
    answer = post(submitted, cast.pilot, participant="B", **PLAN)
    assert (answer.status_code, "still blind" in answer.text) == (409, True)


def test_a_failed_result_is_offered_one_until_it_has_one(final, cast):
    edition = final.comparison.editions.last().get_absolute_url()
    offered = [("has failed" in p.browser.get(edition).text) for p in (cast.pilot, cast.a, cast.b)]
    assert offered == [True, False, True]
    assert "45 HRC (|Eₙ| &gt; 1)" in page(final, cast.b)
    form = html.fromstring(page(final, cast.pilot)).forms[-1].fields
    assert (form["participant"], form["measurands"].strip()) == ("B", "45 HRC")

    assert post(final, cast.b).json()["measurands"] == ["45 HRC"]
    assert "has failed" not in cast.b.browser.get(edition).text
    assert "Name at least one" in errors_of(post(final, cast.a))["measurands"]


def test_a_cmc_that_is_not_supported_is_offered_one(measuring, cast):
    # d = 0.2 is within U(d) = 0.327. With a CMC of 0.05, U(d) would be 0.19.
    for lab, value in zip("PAB", ("25.0", "25.3", "25.0"), strict=True):
        measuring.submit(lab, value, "45.0")
    claims = {"cmcs": [{"measurand": "25 HRC", "cmc": "0.05"}]}
    path = f"/api/v1/laboratories/{acts.lab(measuring, 'A').pk}/cmcs/"
    assert cast.a.api.put(path, claims).status_code == 200
    acts.issue(measuring, "draft-a")
    assert "25 HRC (CMC not supported)" in page(measuring, cast.a)


def test_a_cmc_that_the_pilot_finds_not_supported_is_offered_one(measuring, cast):
    measuring.submit("P", "25.0", "45.0")
    measuring.submit("A", "25.0", "45.0")
    measuring.submit("B", "25.0", "45.0")
    state(measuring, "A", "0.4")
    measuring.move("evaluating")
    measuring.evaluated()
    assert scenes.decide(measuring, status="not-supported").status_code < 300
    scenes.issue(measuring, "draft-a")
    assert "45 HRC (CMC not supported)" in page(measuring, cast.a)
    assert "25 HRC (CMC" not in page(measuring, cast.a)


def test_a_result_without_a_doe_has_not_failed_whatever_is_decided(measuring, cast):
    measuring.submit("A", "25.0", "45.0")
    for lab in "PB":
        data = measuring.results("25.0")
        data["results"].append({"measurand": "45 HRC", "not_measured": True})
        submit(measuring.round(lab), data, by=cast.of(lab).user)
    state(measuring, "A", "0.4")
    measuring.move("evaluating")
    measuring.evaluated()
    assert scenes.decide(measuring, status="not-supported").status_code < 300
    scenes.issue(measuring, "draft-a")
    assert "CMC not supported" not in page(measuring, cast.a)


def test_in_a_proficiency_test_only_the_laboratory_and_the_pilot_see_it(proficiency_test, cast):
    scene = proficiency_test
    for lab, value in zip("ABCDEF", (25.0, 29.0, 25.1, 24.9, 25.2, 24.8), strict=True):
        scene.submit(lab, value, value + 20)
    scene.move("evaluating")
    scene.evaluated(method="q-hampel", sigma_pt="0.5", reason="As announced.")
    issue(scene.comparison, {"stage": "final", "evaluation": 1}, by=scene.user)
    assert "25 HRC (unsatisfactory)" in page(scene, cast.b)
    assert "unsatisfactory" not in page(scene, cast.a)
    final = scene.comparison.editions.get().get_absolute_url()
    offered = ["have failed" in p.browser.get(final).text for p in (cast.pilot, cast.a, cast.b)]
    assert offered == [True, False, True]

    path = opened(scene, cast.b)
    assert [p.api.get(path).status_code for p in (cast.pilot, cast.a)] == [200, 404]
    assert cast.a.api.get(acts.api(scene, "corrective-actions/")).json()["results"] == []
    assert "corrective" not in cast.a.api.get(acts.api(scene, "events/")).text


def test_the_page_empties_a_field_and_keeps_what_was_typed(final, cast):
    path = opened(final, cast.b, due="2099-03-01").removeprefix("/api/v1")
    typed = {"action": "change", "measurands": "45 HRC", "remedy": "Clean it.", "due": ""}
    refused = cast.b.browser.post(path, typed | {"close": "true", "closed": "never"})
    assert (refused.status_code, "Clean it." in refused.text) == (400, True)
    refused = cast.b.browser.post(path, typed | {"close": "true", "evidence": " "})
    assert (refused.status_code, "State the evidence" in refused.text) == (400, True)
    assert CorrectiveAction.objects.get().closed_on is None
    closing = {"close": "true", "evidence": "A new test."}
    assert cast.b.browser.post(path, typed | closing).status_code == 302
    action = CorrectiveAction.objects.get()
    assert (action.cause, action.action, action.due) == ("", "Clean it.", None)
    assert action.closed_on == timezone.now().date()


def test_an_action_that_a_script_closed_without_evidence_says_so(final, cast):
    path = opened(final, cast.b, closed=True)
    assert "None was given." in cast.pilot.browser.get(path.removeprefix("/api/v1")).text


def test_one_reminder_goes_before_the_due_date_and_one_after(final, cast, outbox):
    def reminders(name):
        return [mail for mail in outbox.to(f"{name}@example.org") if "is open" in mail]

    today, path = timezone.now().date(), opened(final, cast.b)
    for days, counts in ((30, [0, 0]), (3, [1, 0]), (-2, [2, 1])):
        cast.b.api.patch(path, {"due": str(today + timedelta(days))})
        remind()
        remind()
        assert [len(reminders(name)) for name in ("b", "pilot")] == counts
    assert "Complete your corrective action" in cast.b.browser.get("/").text
    cast.b.api.patch(path, {"due": str(today), "closed": True})
    remind()
    assert (len(reminders("b")), reminders("a")) == (2, [])
    assert "Complete your corrective action" not in cast.b.browser.get("/").text
