"""The executive report: what it says, who gets it, and its later issues."""

import io
import json
import zipfile

import pytest

from editions.executive.making import document_of
from editions.executive.models import ExecutiveFile
from evaluation.presentation.board import Board
from reports.archive.verify import verify
from reports.presentation.cmc_charts import cmc_chart
from reports.presentation.cmcs import assessed_rows
from tests.cmcs.stating import state
from tests.executive.scenes import (
    REASON,
    checklist,
    decide,
    executive_file,
    executive_text,
    issue,
    open_action,
)
from tests.record import acts
from tests.reports.reading import text_of
from tests.reports.scenes import fetch
from tests.reports.test_as_a_paper import faults


def issue_again(scene, edition):
    return scene.cast.pilot.api.post(f"/api/v1/drafts/{edition.pk}/executive-issues/")


@pytest.mark.parametrize("kind", ["pdf", "docx"])
def test_it_is_issued_with_the_edition_and_says_everything(assessed, kind):
    decide(assessed, status="inconclusive")
    draft = issue(assessed, "draft-a")
    assessed.cast.a.api.post(f"/api/v1/drafts/{draft.pk}/statements/", {"statement": "Our words."})
    open_action(assessed, action="#strong[Replace] it", due="2099-01-01")
    state(assessed, "P", "0.6")
    assessed.evaluated(method="weighted-mean", reason="Agreed.")
    text = executive_text(assessed.cast.b, issue(assessed, "draft-a"), kind)
    for words in (
        "Executive report, issue 1 · CONFIDENTIAL",
        "four CMCs of two laboratories were assessed",
        "three were supported and one was tested without a conclusion",
        "not the rule of any committee",
        "P All 0.5 0.6",
        "Inconclusive (pilot)",
        "replaced meanwhile",
        "A: “Our words.”",
        "Action: #strong[Replace] it",
        "2099-01-01 Open",
    ):
        assert words in text
    parts = document_of(ExecutiveFile.objects.last()).parts
    assert [each for each in faults(parts) if "keycomp" not in each] == []


def test_it_remarks_on_a_weak_test(assessed):
    """The ratio is √(2/9) · 0.2 / (2/3 · u_c): 1.41 for a CMC of 0.2, and 2.83 for one of 0.1."""
    state(assessed, "B", {"25 HRC": "0.1", "45 HRC": "0.2"})
    evaluation = assessed.evaluated(method="weighted-mean", reason="Agreed.")
    text = text_of(executive_file(assessed.cast.pilot, f"evaluations/{evaluation.pk}"))
    assert "exceeded 2 for one result: B for 25 HRC." in text
    assert "NOT ISSUED" in text


@pytest.mark.parametrize(("reason", "is_trial"), [("", True), ("Agreed.", False)])
def test_a_preview_of_a_trial_says_so(assessed, reason, is_trial):
    evaluation = assessed.evaluated(method="median", reason=reason)
    text = text_of(executive_file(assessed.cast.pilot, f"evaluations/{evaluation.pk}"))
    assert ("This report is a trial" in text) == ("TRIAL" in text) == is_trial


def test_it_is_issued_again_after_the_final_and_the_earlier_issue_stays(assessed, outbox):
    issue(assessed, "draft-a")
    action = open_action(assessed, action="Replace it")
    final, reader = issue(assessed, "draft-b", "final"), assessed.cast.b
    assert "Nothing has changed" in issue_again(assessed, final).json()["detail"]
    path = f"/api/v1/corrective-actions/{action.pk}/"
    assert assessed.cast.pilot.api.patch(path, {"closed": True}).status_code == 200
    assert "executive report lacks the latest changes" in checklist(assessed, "P")
    assert (
        "Issue the executive report again" not in reader.browser.get(final.get_absolute_url()).text
    )

    first = executive_file(reader, f"drafts/{final.pk}")  # made only now, from what was frozen
    assert "it was still open" in text_of(first)
    assert issue_again(assessed, final).json()["number"] == 2
    latest = executive_text(reader, final)
    assert "it was closed" in latest
    assert "Evidence of its effect: none was given" in latest
    assert "It replaces issue 1" in latest
    issues = reader.api.get(f"/api/v1/drafts/{final.pk}/executive-issues/").json()["results"]
    assert executive_file(reader, f"executive-issues/{issues[0]['id']}") == first
    assert "executive report lacks" not in checklist(assessed, "P")
    assert "Issue 2 of the executive report" in outbox.to("b@example.org")[-1]


def test_a_replaced_draft_gets_no_new_issue(assessed):
    draft = issue(assessed, "draft-a")
    issue(assessed, "draft-b")
    decide(assessed)
    assert "Draft B has replaced" in issue_again(assessed, draft).json()["detail"]


def test_it_is_absent_until_there_is_a_cmc_or_an_action(submitted):
    draft, api = acts.issue(submitted, "draft-a"), submitted.cast.a.api
    answer = api.get(f"/api/v1/drafts/{draft.pk}/executive.pdf")
    assert answer.status_code == 404
    assert "no CMCs and no corrective actions" in answer.json()["detail"]
    assert issue_again(submitted, draft).status_code == 409
    open_action(submitted)
    assert issue_again(submitted, draft).status_code == 201
    text = executive_text(submitted.cast.b, draft)
    assert "A worn indenter" in text
    assert "Rule of assessment" not in text


def test_the_archive_holds_each_issue_and_verify_finds_a_change(assessed):
    evaluation = assessed.comparison.evaluations.get()
    ranges = f"/api/v1/evaluations/{evaluation.pk}/supported-range/"
    assessed.cast.pilot.api.post(ranges, {"range": "20 HRC to 50 HRC"})
    decide(assessed)
    draft = issue(assessed, "draft-a")
    assessed.cast.a.api.post(f"/api/v1/drafts/{draft.pk}/statements/", {"statement": "Our words."})
    open_action(assessed)
    issue_again(assessed, draft)
    content = fetch(assessed.cast.pilot, f"evaluations/{evaluation.pk}/archive.zip?working=true")
    version = evaluation.software_version
    assert verify(io.BytesIO(content), software_version=version).differences == []

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    first, second = (name for name in files if "executive_report" in name)
    issued = json.loads(files[second])
    assert issued["decisions"][0]["reason"] == REASON
    assert issued["support"]["range"] == "20 HRC to 50 HRC"
    assert issued["support"]["statements"][0]["text"] == "Our words."
    assert issued["actions"][0]["cause"] == "A worn indenter"

    files[second] = files[second].replace(b"worn", b"good")
    del files[first]
    with zipfile.ZipFile(changed := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    found = " ".join(verify(changed, software_version=version).differences)
    assert f"{second} is not a file that event" in found
    assert "lacks the file of this event: Executive report 1 of Draft A" in found


def test_it_names_a_failed_result_until_that_has_an_action(assessed):
    words = "had no corrective action: A for 45 HRC."
    assert words in executive_text(assessed.cast.b, issue(assessed, "draft-a"), "docx")
    open_action(assessed)
    assert words not in executive_text(assessed.cast.b, issue(assessed, "draft-b"), "docx")


def test_a_cmc_with_another_k_is_printed_with_that_of_the_comparison(assessed):
    state(assessed, "B", "0.93 (k = 3)")
    evaluation = assessed.evaluated(method="weighted-mean", reason="Agreed.")
    row = assessed_rows(Board(evaluation).evaluated)[2]
    assert (row.name, row.claimed, row.as_stated) == ("B", "0.62", "0.93 (k = 3)")
    *_, boxes = cmc_chart([row]).panels[0].traces
    assert [mark.y for mark in boxes.marks] == pytest.approx([-0.62, 0.62])
