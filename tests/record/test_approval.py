"""A Final says who approved it and who did not, and nothing of what they wrote."""

from datetime import timedelta

import pytest
from django.utils import timezone

from comparisons.people import laboratories
from comparisons.people.reviewers import REVIEWERS
from editions.documents.dossiers import issued_dossier, protocol_dossier
from editions.documents.text import REPORT_TEXT
from editions.drafts import answers
from editions.issuing import issue
from editions.revisions import Revision
from evaluation.importing.placeholder import PLACEHOLDER
from reports.content.approval import approval
from reports.document import Paragraph, plain
from reports.numbering import with_numbers
from tests.record import acts
from tests.reports.reading import KINDS, text_of
from tests.reports.scenes import fetch
from tests.support.cast import errors_of


@pytest.fixture
def today():
    return timezone.now().date().isoformat()


def answer(draft, person, verdict="approve", **more):
    answers.answer(draft, {"verdict": verdict} | more, by=person.user)


def stated(edition):
    lines = []
    for part in with_numbers(list(approval(issued_dossier(edition)))):
        if isinstance(part, Paragraph):
            assert part.fixed
            lines.append(plain(part.text))
        else:
            lines += [" | ".join(filter(None, row)) for row in part.groups[0]]
    return "\n".join(lines)


@pytest.mark.parametrize("kind", KINDS)
def test_a_final_that_two_of_three_never_approved_says_so(submitted, today, kind):
    cast = submitted.cast
    submitted.change(REPORT_TEXT, organiser="TC $M$ & Co")
    answer(acts.issue(submitted, "draft-a"), cast.b, "object", text="Closed words on A")
    draft = acts.issue(submitted, "draft-b")
    assert stated(draft) == ""
    answer(draft, cast.a, "object", text="Closed words on B")
    answer(draft, cast.b, "comment", text="Closed words again")
    final = acts.issue(submitted, "final")
    text = text_of(fetch(cast.a, f"drafts/{final.pk}/report.{kind}"))
    assert (
        f"On {today}, P issued Draft B for approval. It was not approved by all "
        "participants. A objected to it. No approval or objection was received from B."
    ) in text.replace("- ", "-")
    assert "Organiser: TC $M$ & Co" in text
    assert "Closed words" not in text
    assert "Draft A" not in stated(final)


@pytest.mark.parametrize(("name", "called"), [("", "one reviewer"), ("R", "the reviewer R")])
def test_approvals_with_a_reviewer_a_committee_and_a_recorded_one(submitted, today, name, called):
    cast = submitted.cast
    submitted.change(REVIEWERS, reviewers=[{"email": cast.outsider.user.email, "name": name}])
    draft = acts.issue(submitted, "draft-a", "draft-b")
    acts.set_contacts(submitted, "B")
    answer(draft, cast.a, "object", text="Not yet")
    answer(draft, cast.a)
    answer(draft, cast.pilot, participant="B", text="By telephone")
    answer(draft, cast.outsider)
    submitted.change(REPORT_TEXT, approved_by="The working group", approved_on=today)
    final = acts.issue(submitted, "final")
    text = stated(final)
    assert "It was approved by all other participants: A and B." in text
    assert f"Approval was given by {called}." in text
    assert "@" not in text
    assert "For B, the answer was not given directly, but recorded by the pilot." in text
    assert f"B | Approved | Draft B | {today} | Recorded by the pilot." in text
    assert f"approved by The working group on {today}." in text
    assert "telephone" not in text
    assert "objected" not in text

    erratum = issue(
        submitted.comparison, {"stage": "erratum", "note": "A typo."}, by=cast.pilot.user
    )
    assert stated(erratum) == text


@pytest.mark.parametrize("is_changed", [False, True])
def test_only_a_change_of_the_text_counts_as_one(submitted, today, is_changed):
    draft = acts.issue(submitted, "draft-a", "draft-b")
    for person in (submitted.cast.a, submitted.cast.b):
        answer(draft, person)
    discussion = "An afterthought." if is_changed else ""
    submitted.change(REPORT_TEXT, approved_by="WG", approved_on=today, discussion=discussion)
    final = acts.issue(submitted, "final")
    assert Revision(final, draft).text == is_changed
    assert ("The text was changed after Draft B" in stated(final)) == is_changed


def test_an_approval_of_an_earlier_revision_is_none_of_the_last(submitted, today):
    answer(acts.issue(submitted, "draft-a", "draft-b"), submitted.cast.a)
    answer(acts.issue(submitted, "draft-b"), submitted.cast.b)
    text = stated(acts.issue(submitted, "final"))
    assert "not approved by all participants. B approved it." in text
    assert f"A | Approved | Draft B | {today} | No answer to the last draft." in text
    assert f"B | Approved | Draft B, revision 2 | {today}" in text


def test_a_committees_approval_needs_its_name_and_a_day_that_has_come(planning, today, monkeypatch):
    def refusal(**data):
        path = acts.api(planning, "setup/report-text/")
        return errors_of(planning.cast.pilot.api.put(path, data))

    assert "approved_by" in refusal(approved_on=today)
    later = (timezone.now() + timedelta(days=3)).date().isoformat()
    assert "approved_on" in refusal(approved_by="WG", approved_on=later)

    early = timezone.now().replace(hour=9)  # the next day begins at 10:00 UTC, at the earliest
    monkeypatch.setattr(timezone, "now", lambda: early)
    tomorrow = (early + timedelta(days=1)).date().isoformat()
    assert "approved_on" in refusal(approved_by="WG", approved_on=tomorrow)


def test_a_dismissed_copilot_is_named_with_its_dates(measuring, today):
    acts.make_copilot(measuring, "A")
    for name in "PAB":
        measuring.submit(name, "25", "45")
    assert "The co-pilot, A, had" in acts.printed(measuring)
    laboratories.set_copilot(acts.lab(measuring, "A"), False, by=measuring.user)
    text = acts.printed(measuring)
    assert f"A, which was co-pilot from {today} to {today}, had" in text
    assert "he co-pilot" not in text


def test_a_draft_is_replaced_by_the_final_and_not_by_its_erratum(submitted):
    draft = acts.issue(submitted, "draft-a", "draft-b")
    acts.issue(submitted, "final", "erratum")
    assert answers.why_closed(draft) == "Final has replaced this draft."


def test_a_copilot_without_results_is_not_asked_for_a_vote(measuring, cast):
    acts.make_copilot(measuring, "B")
    for name in "PA":
        measuring.submit(name, "25", "45")
    acts.issue(measuring, "draft-a")
    change = {"kind": "change", "round": 2, "measurands": ["45 HRC"], "reason": "Dust."}
    made = cast.a.api.post(acts.api(measuring, "proposals/"), change).json()
    refused = cast.b.api.post(f"/api/v1/proposals/{made['id']}/votes/", {"agrees": True})
    assert refused.status_code == 403
    overview = measuring.comparison.get_absolute_url()
    asked = ["Agree or refuse" in p.browser.get(overview).text for p in (cast.pilot, cast.b)]
    assert asked == [True, False]


def test_a_pilot_that_goes_by_its_full_name_has_its_contacts_in_the_protocol(planning):
    acts.drop_rounds(planning, "P")
    planning.comparison.pilots.update(acronym=PLACEHOLDER, name="The institute")
    pilot = protocol_dossier(planning.comparison).laboratories[0]
    assert (pilot.acronym, pilot.contacts) == ("The institute", ("pilot@example.org",))
