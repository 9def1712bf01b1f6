"""Issuing the Final of a proficiency test, appealing, and correcting it."""

import io
import json
import re
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from comparisons import access
from comparisons.permissions import Right
from comparisons.setup.laboratories import LABORATORIES
from comparisons.setup.measurands import MEASURANDS
from comparisons.setup.protocol import PROTOCOL
from comparisons.todo import checklist_of
from editions.appeals.models import Appeal
from editions.documents.dossiers import protocol_dossier
from editions.documents.text import REPORT_TEXT
from editions.drafts.models import Edition
from evaluation import stored_json
from evaluation.presentation.board import Board
from evaluation.remarks.writing import remark
from evaluation.setup.exclusions import EXCLUSIONS
from tests.proficiency.giving_out import assign, fetch, issue, name_laboratories, own
from tests.reports.reading import text_of
from tests.support.cast import errors_of
from tests.support.proficiency import ProficiencyScene
from web.refusals import WrongPhase


def drafts(scene):
    return f"/api/v1/comparisons/{scene.id}/drafts/"


def steps_of(scene, person):
    role = access.role_in(person.user, scene.id, Right.SEE_COMPARISON)
    return [step.text for step in checklist_of(role).leading]


def test_the_final_follows_the_evaluation_and_there_are_no_drafts(scored, cast, outbox):
    for stage in ("draft-a", "draft-b"):
        refused = cast.pilot.api.post(drafts(scored), {"stage": stage})
        assert refused.status_code == 409
        assert "has no drafts" in refused.text
    assert cast.a.api.post(drafts(scored), {"stage": "final"}).status_code == 403
    assert steps_of(scored, cast.pilot) == [
        "Preview what a participant will see, and issue the Final."
    ]

    issued = cast.pilot.api.post(drafts(scored), {"stage": "final"})
    assert issued.status_code == 201
    assert outbox.to("a@example.org")[-1].startswith("The Final is issued.")
    assert steps_of(scored, cast.a) == ["The Final is issued."]
    detail = cast.a.api.get(f"/api/v1/drafts/{issued.json()['id']}/").json()
    assert detail["standings"] == []


def test_a_participants_page_leads_with_its_scores_and_its_documents(scored, cast):
    preview = f"/evaluations/{scored.evaluation.pk}/preview/?laboratory={scored.lab('B').pk}"
    before = cast.pilot.browser.get(preview).text
    assert cast.b.browser.get(preview).status_code == 404
    link = re.search(rf'href="([^"]+)">{scored.codes["B"]}<', before)[1]
    assert ">5.00<" in cast.pilot.browser.get(link).text  # the codes have their own order
    edition = issue(scored)
    # A participant cannot ask for another's view.
    page = cast.b.browser.get(f"/drafts/{edition.pk}/?laboratory={scored.lab('A').pk}").text
    for text in (before, page):
        lead = text[: text.index("Results of all participants")]
        assert f"Your code is <strong>{scored.codes['B']}</strong>" in lead
        assert ">2.50<" in lead  # (25.5 − 25)/0.2
        assert ">5.00<" in lead
        assert f"laboratories/{scored.lab('B').pk}/certificate.pdf" in lead
    assert set(re.findall(r"laboratories/(\d+)/\w+\.", page)) == {str(scored.lab("B").pk)}


def test_the_pilots_names_never_reach_a_participant_through_a_cache(scored, cast):
    edition, path = issue(scored), f"/api/v1/evaluations/{scored.evaluation.pk}/"

    def names(person):
        result = person.api.get(path).json()["result"]
        return [row["name"] for row in result["measurands"][0]["participants"]]

    codes = sorted(code for name, code in scored.codes.items() if name != "P")
    assert (names(cast.pilot), names(cast.a), names(cast.pilot)) == (
        list("ABCDEF"),
        codes,
        list("ABCDEF"),
    )
    assert cast.a.browser.get(f"/drafts/{edition.pk}/kcdb.xlsx").status_code == 404


@pytest.mark.parametrize("drift", ["nobody", "linear", "repeating"])
def test_a_coded_evaluation_has_no_name_date_reason_or_order(cast, drift):
    others = ["Cmark", "Dmark", "Emark"]
    scene = ProficiencyScene(cast, blocks=["25 HRC"], others=others)
    rounds = scene.plan_rounds([{"participant": n} for n in ("P", "A", "P", "B", *others, "P")])
    scene.change(PROTOCOL, method="given", reference_laboratory="P", sigma_pt="0.2", drift=drift)
    scene.move("measuring")
    values = ("25.00", "25.13", "25.05", "25.27", "24.91", "25.33", "<20", "25.20")
    entered = {}
    for month, (round, value) in enumerate(zip(rounds, values, strict=True), 1):
        data = scene.results(value, U=None if month in (6, 7) else "0.1")
        entered[round] = data | {"measured_on": f"2021-0{month}-17", "machine": "Machine mark"}
    scene.enter(entered)
    reason = {"measurand": "25 HRC", "participant": "Cmark", "reason": "Reason mark"}
    scene.change(EXCLUSIONS, exclusions=[reason])
    scene.move("evaluating")
    evaluation = scene.evaluated()
    finding = {"code": "excluded", "participant": "Cmark", "measurands": ["25 HRC"]}
    remark(evaluation, finding | {"text": "Remark mark"}, by=scene.user)
    edition = issue(scene)

    coded = Board(evaluation, by_code=True).evaluation
    stored = stored_json.dump(coded.inputs) + stored_json.dump(coded.outcome)
    texts = [stored, cast.a.api.get(f"/api/v1/evaluations/{evaluation.pk}/").text]
    measurand = scene.comparison.measurands.get().pk
    for page in ("", f"measurands/{measurand}/", "laboratories/1/", "stability/"):
        texts.append(cast.a.browser.get(f"/drafts/{edition.pk}/{page}").text)
    texts.append(text_of(fetch(cast.a, own(edition, scene.lab("A"))).content))
    texts.append(text_in_zip(fetch(cast.a, f"drafts/{edition.pk}/report.xlsx").content))
    hidden = [r"[CDE]mark", r"(Machine|Reason|Remark) mark", r"2021-0\d-17", scene.codes["P"]]
    assert [mark for text in texts for mark in hidden if re.search(mark, text)] == []

    rows = json.loads(texts[1])["result"]["measurands"][0]["participants"]
    expected = ["Reference", *(code for name, code in scene.codes.items() if name != "P")]
    assert [row["name"] for row in rows] == sorted(expected)
    assert {(row["correction"], row["days"]) for row in rows} == {(None, None)}
    named = {r.value for r in evaluation.outcome.measurands[0].results}
    assert {row["value"] for row in rows} == named


def text_in_zip(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return " ".join(archive.read(name).decode() for name in archive.namelist())


def test_a_text_that_names_a_participant_is_questioned(scored, cast):
    name_laboratories(scored, B="Second Testing House")
    scored.change(REPORT_TEXT, discussion="A value of second testing\nhouse was high.")
    scored.evaluated()
    refused = cast.pilot.api.post(drafts(scored), {"stage": "final"})
    assert refused.status_code == 409
    assert "The discussion contains “Second Testing House”." in refused.json()["detail"]
    asking = {"action": "issue", "stage": "final", "step": "ask"}
    assert (
        'name="keep_names"'
        in cast.pilot.browser.post(f"/comparisons/{scored.id}/drafts/", asking).text
    )
    assert (
        cast.pilot.api.post(drafts(scored), {"stage": "final", "keep_names": True}).status_code
        == 201
    )


def test_a_former_acronym_is_questioned_too(scored, cast):
    for old, new in (("B", "FORMER"), ("FORMER", "LATER")):
        rows = LABORATORIES.read(scored.comparison)["participants"]
        renamed = [row | {"acronym": new} if row["acronym"] == old else row for row in rows]
        scored.change(LABORATORIES, participants=renamed, reason="Its name has changed.")
    scored.evaluated()
    refused = cast.pilot.api.post(drafts(scored), {"stage": "final", "note": "FORMER appealed."})
    assert "The note contains “FORMER”." in refused.json()["detail"]


def test_an_appeal_is_between_one_laboratory_and_the_pilot(scored, cast, outbox):
    path, text = f"/api/v1/comparisons/{scored.id}/appeals/", "Our block was rusty~"
    assert cast.b.api.post(path, {"text": text}).status_code == 404
    issue(scored)
    assert "text" in errors_of(cast.b.api.post(path, {}))
    assert "participant" in errors_of(cast.a.api.post(path, {"text": text, "participant": "B"}))
    made = cast.b.api.post(path, {"text": text}).json()
    assert outbox.to("pilot@example.org")[-1].startswith("B appealed against Final.")
    assert steps_of(scored, cast.pilot) == ["Answer 1 appeal."]

    answering, answer = (
        f"/api/v1/appeals/{made['id']}/answer/",
        {"state": "accepted", "answer": "Yes~"},
    )
    assert cast.a.api.post(answering, answer).status_code == 404
    assert cast.b.api.post(answering, answer).status_code == 403
    assert cast.pilot.api.post(answering, answer).status_code == 200
    assert cast.pilot.api.post(answering, answer | {"state": "rejected"}).status_code == 409
    assert outbox.to("b@example.org")[-1].startswith("The pilot has answered your appeal.")
    for page in ("appeals/", "events/"):
        address = f"/comparisons/{scored.id}/{page}"
        for person, reads in ((cast.b, True), (cast.pilot, True), (cast.a, False)):
            for shown in (person.browser.get(address), person.api.get(f"/api/v1{address}")):
                assert (text in shown.text) == reads
                if page == "appeals/" or not reads:
                    assert ("Yes~" in shown.text) == reads


def test_an_appeal_that_is_sent_twice_is_made_once(scored, cast):
    issue(scored)
    path = f"/comparisons/{scored.id}/appeals/"
    for key in ("one", "one", "two"):
        cast.b.browser.post(path, {"text": "Wrong.", "action": "appeal", "guard_key": key})
    assert Appeal.objects.count() == 1
    recorded = cast.pilot.api.post(f"/api/v1{path}", {"text": "By letter.", "participant": "C"})
    assert recorded.json()["on_behalf"]


def test_a_corrected_edition_states_its_changes_by_code_and_replaces_the_final(scored, cast):
    final, codes = issue(scored), scored.codes
    first = fetch(cast.b, own(final, scored.lab("B"))).content
    submissions = f"/api/v1/rounds/{scored.round('B').pk}/submissions/"
    corrected = scored.results("25.5", "45.0")
    assert cast.b.api.post(submissions, corrected | {"reason": "Better."}).status_code == 409
    assert "reason" in errors_of(cast.pilot.api.post(submissions, corrected))
    assert cast.pilot.api.post(submissions, corrected | {"reason": "Reason~"}).status_code == 201
    assign(scored, {"25 HRC": "25.1", "45 HRC": "45.0"})
    scored.change(PROTOCOL, sigma_pt="0.25", reason="A mistake.")
    soft, hard = MEASURANDS.read(scored.comparison)["measurands"]
    scored.change(MEASURANDS, measurands=[soft, hard | {"sigma_pt": "0.5"}], reason="A mistake.")
    with pytest.raises(WrongPhase):
        scored.change(MEASURANDS, measurands=[soft | {"name": "Soft"}, hard], reason="No.")
    scored.change(
        EXCLUSIONS, exclusions=[{"measurand": "45 HRC", "participant": "D", "reason": "Reason~"}]
    )
    erratum = {"stage": "erratum", "note": "One result was copied wrongly."}
    assert "out of date" in cast.pilot.api.post(drafts(scored), erratum).text
    later = scored.evaluated()
    assert cast.b.api.get(f"/api/v1/evaluations/{later.pk}/").status_code == 404
    assert "note" in errors_of(cast.pilot.api.post(drafts(scored), {"stage": "erratum"}))
    edition = issue(scored, **erratum)

    assert (str(edition), edition.evaluation) == ("Corrected edition", later)
    report = text_of(fetch(cast.a, f"drafts/{edition.pk}/report.docx").content)
    for row in (
        "One result was copied wrongly.",
        "25 HRC All Assigned value (25.0 ± 0.04) HRC (25.1 ± 0.04) HRC",
        "proficiency assessment 0.2 HRC 0.25 HRC",
        "proficiency assessment 0.2 HRC 0.5 HRC",
        f"45 HRC {codes['B']} Result (46.0 ± 0.4) HRC (45.0 ± 0.4) HRC",
        f"45 HRC {codes['B']} Performance unsatisfactory satisfactory",
        f"25 HRC {codes['B']} Performance questionable satisfactory",  # 0.4/0.25
        f"45 HRC {codes['D']} Use in the statistics included excluded",
    ):
        assert row in report
    assert f"{codes['A']} Result" not in report
    assert "Reason~" not in report
    detail = cast.a.api.get(f"/api/v1/drafts/{edition.pk}/").json()
    assert (detail["changed"], detail["changes"]["numbers"]) == (["25 HRC", "45 HRC"], True)
    assert "Corrected edition has replaced Final" in cast.a.browser.get(f"/drafts/{final.pk}/").text
    assert fetch(cast.b, own(final, scored.lab("B"))).content == first
    assert "Unsatisfactory" in text_of(fetch(cast.a, own(final, scored.lab("A"))).content)
    assert cast.pilot.api.post(drafts(scored), erratum).status_code == 409


def test_the_editor_has_the_sections_of_a_proficiency_test(scored, cast):
    passages = cast.pilot.api.get(f"/api/v1/evaluations/{scored.evaluation.pk}/passages/").json()
    assert {"summary.outcome", "appeals.procedure"} <= {each["key"] for each in passages}
    page = cast.pilot.browser.get(f"/comparisons/{scored.id}/report/").text
    assert "Proficiency test items" in page
    assert "Pairs of laboratories" not in page


def test_a_change_meanwhile_stops_the_issue_of_a_corrected_edition(scored, cast):
    issue(scored)
    seen = cast.pilot.api.get(f"/api/v1/comparisons/{scored.id}/")["ETag"]
    scored.change(REPORT_TEXT, discussion="Written in another tab.")
    erratum = {"stage": "erratum", "note": "The text is corrected."}
    assert (
        cast.pilot.api.post(drafts(scored), erratum, headers={"If-Match": seen}).status_code == 412
    )
    issued = cast.pilot.api.post(drafts(scored), erratum).json()
    changes = cast.a.api.get(f"/api/v1/drafts/{issued['id']}/").json()["changes"]
    assert changes == {"numbers": False, "text": True}


def test_an_imported_proficiency_test_can_be_issued(cast, sweep):
    table = b"participant,value\nOne,10.1\nTwo,9.9\nThree,10.0\nFour,10.2\nFive,<5\n"
    data = {
        "identifier": "PT",
        "kind": "proficiency-test",
        "method": "algorithm-a",
        "sigma_pt": "0.2",
    }
    data["file"] = SimpleUploadedFile("round.csv", table)
    made = cast.pilot.api.post("/api/v1/comparisons/import/", data, format="multipart").json()
    sweep()
    issued = cast.pilot.api.post(f"/api/v1/comparisons/{made['id']}/drafts/", {"stage": "final"})
    assert issued.status_code == 201, issued.content
    edition = Edition.objects.get()
    lab = edition.comparison.participations.get(acronym="Two")
    text = text_of(fetch(cast.pilot, own(edition, lab)).content)
    assert "Results of Two" in text
    assert "Three" not in text


@pytest.mark.parametrize(("note", "status"), [("Thanks to Can.", 409), ("It can be read.", 201)])
def test_a_short_name_is_found_only_with_a_capital(cast, note, status):
    scene = ProficiencyScene(cast, others=["CAN"])
    scene.move("measuring")
    for name, value in (("A", "25.0"), ("B", "25.1"), ("CAN", "25.3")):
        scene.submit(name, value, value.replace("25", "45"))
    scene.move("evaluating")
    scene.evaluated()
    answer = cast.pilot.api.post(drafts(scene), {"stage": "final", "note": note})
    assert answer.status_code == status, answer.content


@pytest.mark.parametrize(("count", "is_listed"), [(30, True), (31, False)])
def test_the_protocol_summarises_a_long_amendment(cast, count, is_listed):
    scene = ProficiencyScene(cast, blocks=[f"{20 + n} HRC" for n in range(count)])
    scene.move("measuring")
    rows = [row | {"sigma_pt": "0.37"} for row in MEASURANDS.read(scene.comparison)["measurands"]]
    scene.change(MEASURANDS, measurands=rows, reason="A asked for it.")
    [amendment] = protocol_dossier(scene.comparison).amendments
    assert ("0.37" in amendment.what, amendment.reason) == (is_listed, "")
