"""Each laboratory's statement on its CMCs, and the report's section that prints them."""

from html import unescape

import pytest

from editions.documents.dossiers import issued_dossier
from editions.documents.second import as_reported
from participants.cmcs.models import Statement
from reports.content.report import report
from reports.document import Paragraph, plain
from tests.cmcs.stating import put, state
from tests.executive.scenes import checklist, decide, issue
from tests.record import acts
from tests.reports.test_as_a_paper import faults
from tests.support.cast import errors_of

OF_A = (
    "The results of A support its CMCs for 25 HRC. "
    "The results of A do not support its CMCs for 45 HRC, and these will be reviewed."
)


def statements(scene, edition, lab="P"):
    found = scene.cast.of(lab).api.get(f"/api/v1/drafts/{edition.pk}/statements/").json()
    return {each["participant"]: each for each in found}


def give(scene, edition, by, **data):
    return scene.cast.of(by).api.post(f"/api/v1/drafts/{edition.pk}/statements/", data)


def parts_of(edition):
    dossier = issued_dossier(edition)
    return report(dossier, as_reported(edition.evaluation, dossier)).parts


def section(edition):
    paragraphs = [part for part in parts_of(edition) if isinstance(part, Paragraph)]
    return {each.key: plain(each.text) for each in paragraphs if each.key.startswith("cmcs.")}


def revised(scene):
    scene.evaluated(method="weighted-mean", reason="Agreed.")
    return issue(scene, "draft-a")


def test_the_prepared_sentence_fits_each_assessment(assessed):
    draft = issue(assessed, "draft-a")
    assert {name: each["prepared"] for name, each in statements(assessed, draft).items()} == {
        "P": "The results of P support its CMCs for both measurands.",
        "A": OF_A,
        "B": "B has not stated any CMCs for the measurands of this comparison.",
    }
    assert list(statements(assessed, draft, "A")) == ["A"]
    state(assessed, "B", "planned")
    decide(assessed)
    later = statements(assessed, revised(assessed))
    assert later["B"]["prepared"].endswith("B plans to claim CMCs for both measurands.")
    assert later["A"]["prepared"] == "The results of A support its CMCs for both measurands."


@pytest.mark.parametrize(
    ("verdict", "typed", "stored"),
    [("approve", OF_A, [OF_A]), ("comment", OF_A, []), ("object", "Our own.", ["Our own."])],
)
def test_the_page_saves_an_untouched_sentence_only_with_an_approval(
    assessed, verdict, typed, stored
):
    path, browser = issue(assessed, "draft-a").get_absolute_url(), assessed.cast.a.browser
    assert OF_A in browser.get(path).text
    form = {"verdict": verdict, "text": "Read.", "statement": typed}
    assert browser.post(path, form).status_code == 302
    assert [each.text for each in Statement.objects.all()] == stored


def test_the_pilots_own_sentence_is_not_recorded_for_another(assessed):
    acts.set_contacts(assessed, "B")
    draft = issue(assessed, "draft-a")
    offered = statements(assessed, draft)["P"]["prepared"]
    form = {"verdict": "approve", "participant": "B", "text": "By letter.", "statement": offered}
    assert assessed.cast.pilot.browser.post(draft.get_absolute_url(), form).status_code == 302
    assert not Statement.objects.exists()


def test_the_next_edition_prints_the_statements_and_shows_them_as_a_change(assessed):
    draft, api = issue(assessed, "draft-a"), assessed.cast.a.api
    assert "State what the results mean for your CMCs" in checklist(assessed, "A")
    answer = {"verdict": "approve", "statement": "We accept <this> $x$ {}."}
    assert api.post(f"/api/v1/drafts/{draft.pk}/answers/", answer).status_code == 201
    assert give(assessed, draft, "P", participant="B", statement="None.").json()["on_behalf"]
    assert give(assessed, draft, "A", participant="B", statement="Mine.").status_code == 400
    assert "State what the results mean" not in checklist(assessed, "A")

    following = issue(assessed, "draft-b")
    printed = section(following)
    assert printed["cmcs.range"].endswith("in the range of its measurands: 25 HRC to 45 HRC.")
    assert printed["cmcs.statement.a"] == "A: “We accept <this> $x$ {}.”"
    assert "Recorded on its behalf by the pilot" in printed["cmcs.statement.b"]
    assert "received from P " in printed["cmcs.missing"]
    assert "cmcs.statement.a" not in section(draft)
    assert api.get(f"/api/v1/drafts/{following.pk}/").json()["changes"] == {
        "numbers": False,
        "text": True,
    }
    assert faults(parts_of(draft)) == []


def test_the_pilot_edits_the_section_but_not_a_statement(assessed):
    give(assessed, issue(assessed, "draft-a"), "A", statement="Ours.")
    path, api = acts.api(assessed, "setup/report-text/"), assessed.cast.pilot.api
    refused = api.put(path, {"passages": [{"key": "cmcs.statement.a", "text": "Theirs."}]})
    assert "cannot be changed" in errors_of(refused)["passages.0.key"]
    assert api.put(path, {"passages": [{"key": "cmcs.range", "text": "All."}]}).status_code == 200
    printed = [
        plain(p.text) for p in parts_of(issue(assessed, "draft-b")) if isinstance(p, Paragraph)
    ]
    assert "All." in printed


@pytest.mark.parametrize("with_the_claims", [False, True])
def test_a_statement_on_other_numbers_is_noticed_until_it_is_confirmed(assessed, with_the_claims):
    draft = issue(assessed, "draft-a")
    if with_the_claims:
        assert put(assessed, "A", {"statement": "Ours."}).status_code == 200
    else:
        give(assessed, draft, "A", statement="Ours.")
    assert not statements(assessed, draft)["A"]["outdated"]
    state(assessed, "A", "0.9")
    revision = revised(assessed)
    assert statements(assessed, revision)["A"]["outdated"]
    assert "on an earlier assessment" in section(revision)["cmcs.statement.a"]
    assert "Confirm or change it" in checklist(assessed, "A")
    assert "For A, the statement was not given" in unescape(checklist(assessed, "P"))
    assert not give(assessed, revision, "A", statement="Ours.").json()["outdated"]


def test_a_decision_is_noticed_by_the_laboratory_and_not_by_the_report(assessed):
    give(assessed, issue(assessed, "draft-a"), "A", statement="Ours.")
    decide(assessed)
    following = issue(assessed, "draft-b")
    assert statements(assessed, following)["A"]["outdated"]
    assert section(following)["cmcs.statement.a"] == "A: “Ours.”"


def test_a_statement_before_draft_a_is_named_as_such(assessed):
    put(assessed, "A", {"statement": "Early."})
    assert (
        "before the results were issued" in section(issue(assessed, "draft-a"))["cmcs.statement.a"]
    )


def test_a_reviewer_gives_no_statement(assessed):
    acts.name_reviewer(assessed)
    path = f"/api/v1/drafts/{issue(assessed, 'draft-a', 'draft-b').pk}/answers/"
    refused = assessed.cast.outsider.api.post(path, {"verdict": "approve", "statement": "Good."})
    assert "no CMCs here" in errors_of(refused)["statement"]


def test_a_comparison_without_cmcs_has_no_section_and_no_field(submitted):
    draft = acts.issue(submitted, "draft-a")
    assert section(draft) == {}
    assert "CMC" not in submitted.cast.a.browser.get(draft.get_absolute_url()).text


def test_only_a_laboratory_that_says_so_is_said_to_have_no_cmcs(assessed):
    state(assessed, "B", "none")
    prepared = statements(assessed, revised(assessed))["B"]["prepared"]
    assert prepared == "B has no CMCs for the measurands of this comparison."


def test_the_form_says_when_its_assessment_is_of_a_former_cmc(assessed):
    path, browser = issue(assessed, "draft-a").get_absolute_url(), assessed.cast.a.browser
    warning = "has changed since this assessment"
    assert warning not in browser.get(path).text
    state(assessed, "A", {"25 HRC": "0.4", "45 HRC": "0.9"})
    assert f"The CMC for 45 HRC {warning}" in browser.get(path).text
    assert warning not in browser.get(revised(assessed).get_absolute_url()).text


def test_the_pilots_edited_sentence_is_refused_for_another(assessed):
    acts.set_contacts(assessed, "B")
    form = {"verdict": "approve", "participant": "B", "text": "By letter.", "statement": "P is."}
    page = assessed.cast.pilot.browser.post(issue(assessed, "draft-a").get_absolute_url(), form)
    assert (page.status_code, Statement.objects.count()) == (400, 0)
    assert "only for the statement of P" in page.text


@pytest.mark.parametrize(
    ("given", "offered"),
    [(OF_A, "The results of A support its CMCs for both measurands."), ("Ours.", "Ours.")],
)
def test_a_prepared_sentence_follows_the_assessment_and_own_words_stay(assessed, given, offered):
    give(assessed, issue(assessed, "draft-a"), "A", statement=given)
    state(assessed, "A", "0.9")
    page = assessed.cast.a.browser.get(revised(assessed).get_absolute_url())
    assert page.context["own"].offered == offered


def test_a_statement_given_with_the_approval_of_draft_b_is_no_unapproved_change(assessed):
    draft = issue(assessed, "draft-a", "draft-b")
    for lab, more in (("A", {"statement": "Ours."}), ("B", {})):
        path = f"/api/v1/drafts/{draft.pk}/answers/"
        answer = assessed.cast.of(lab).api.post(path, {"verdict": "approve"} | more)
        assert answer.status_code == 201
    asking = {"action": "issue", "stage": "final", "step": "ask"}
    question = assessed.cast.pilot.browser.post(f"/comparisons/{assessed.id}/drafts/", asking).text
    assert ("Issue the Final?" in question, "text has changed" in question) == (True, False)
    final = issue(assessed, "final")
    assert section(final)["cmcs.statement.a"] == "A: “Ours.”"
    assert not issued_dossier(final).approval.text_changed


def test_the_drafts_page_explains_the_ratio_where_it_shows_one(assessed, cast):
    path = issue(assessed, "draft-a").get_absolute_url()
    for person, has_cmcs in ((cast.a, True), (cast.b, False)):
        page = person.browser.get(path).text
        assert (">Ratio<" in page, "The ratio is the remaining" in page) == (has_cmcs, has_cmcs)
