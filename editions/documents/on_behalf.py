"""Each answer, vote, submission and CMC that was given for another laboratory, and when."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from functools import cached_property

from accounts.models import User
from comparisons.events import EventKind
from comparisons.models import LABORATORIES, Comparison, Event
from comparisons.phases import is_imported
from editions.blindness.history import AccessHistory
from editions.blindness.notes import precedes
from editions.blindness.visibility import Visibility
from editions.drafts.models import Answer, Vote
from evaluation.models import Evaluation
from metrology.findings import listed
from participants.models import Submission
from reports.dossier import Change

_VERDICTS = {"approve": "approval of", "object": "objection to", "comment": "comment on"}
_TEXT_IS_CLOSED = "Its text is on record for the participants."  # a report may be published


class Recorders:
    """Finds whether someone acted for the pilot or for the co-pilot."""

    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison

    @cached_property
    def visibility(self) -> Visibility:
        return Visibility(AccessHistory(self.comparison))

    def of(self, user: User, at: datetime) -> str:
        """“pilot”, “co-pilot” or “then co-pilot (A)”, as it was at that time."""
        for period in reversed(self.visibility.periods):
            has_ended = period.ended and period.ended.at < at
            if user.email in period.emails and period.listed.at <= at and not has_ended:
                return self.title_of(period.lab)
        return "pilot"

    def title_of(self, lab: int) -> str:
        """A co-pilot that has been dismissed since is named."""
        for copilot in self.visibility.pilots[1:]:
            if copilot.id == lab and copilot.pilots:
                return "co-pilot"
            if copilot.id == lab:
                return f"then co-pilot ({self.visibility.name_of(lab)})"
        return "pilot"


def given_for_others(evaluation: Evaluation, recorders: Recorders) -> list[Change]:
    """What the report lists of them, oldest first."""
    comparison = evaluation.comparison
    dated: list[tuple[datetime, Change | None]] = []
    answers = Answer.objects.filter(
        edition__comparison=comparison, participation__appointed_as__in=LABORATORIES
    )
    for answer in answers.select_related("edition", "participation", "by"):
        what = f"{_VERDICTS[answer.verdict]} {answer.edition}"
        dated.append((answer.at, _entry(answer, what, answer.verdict == "approve", recorders)))
    votes = Vote.objects.filter(proposal__round__comparison=comparison)
    for vote in votes.select_related("proposal__round__participation", "participation", "by"):
        what = f"{'agreement' if vote.agrees else 'refusal'} to {vote.proposal}"
        dated.append((vote.at, _entry(vote, what, vote.agrees, recorders)))
    if not is_imported(comparison):
        dated += _submissions(evaluation, recorders)
        dated += _cmcs(evaluation)
    return [change for _, change in sorted(dated, key=lambda pair: pair[0]) if change]


def _entry(given: Answer | Vote, what: str, consents: bool, recorders: Recorders) -> Change | None:
    """None for what a laboratory plainly gave itself."""
    visibility, lab, day = recorders.visibility, given.participation, given.at.date()
    is_answer = isinstance(given, Answer)
    periods = [p for p in visibility.periods if p.lab == lab.pk and p.listed.at <= given.at]
    if given.on_behalf:
        ends = [p.ended for p in periods if p.joined and p.ended and p.ended.at <= given.at]
        last = max(ends, key=lambda event: event.number, default=None)
        since = f" {lab} had no contact after the last one {_ending(last)}." if last else ""
        who = recorders.of(given.by, given.at)
        return Change(f"The {who} recorded {lab}’s {what}.{since}", _TEXT_IS_CLOSED, day, is_answer)
    # The pilot names the contacts, so one that came after the results may be its own.
    own = next((p for p in reversed(periods) if given.by.email in p.emails), None)
    if not own or own.listed_by in (None, lab.pk) or lab.pilots or not consents:
        return None
    if not precedes(visibility.labs[lab.pk].first_submitted, own.listed):
        return None
    who = recorders.title_of(own.listed_by)
    return Change(
        f"{lab}’s {what} was given by {given.by}, whom the {who} had made its contact on "
        f"{own.listed.at.date()}, after its results were submitted.",
        "Given directly by that person.",
        day,
        is_answer,
    )


def _ending(event: Event) -> str:
    how = "left" if event.action == "contact-left" else f"was removed by {event.actor}"
    return f"{how} on {event.at.date()}"


def _submissions(evaluation: Evaluation, recorders: Recorders) -> Iterator[tuple[datetime, Change]]:
    """Of the rounds that were evaluated, as far as the version that was."""
    used = Submission.objects.filter(pk__in=evaluation.inputs.submissions)
    latest = dict(used.values_list("round", "version"))
    entered = Submission.objects.filter(round__in=latest, on_behalf=True, strike=None)
    related = entered.select_related("round__participation", "original", "submitted_by")
    alike: dict[tuple[date, str, str], list[Submission]] = defaultdict(list)
    for each in related.defer("original__content").order_by("submitted_at"):
        if each.version <= latest[each.round_id]:
            typed = each.original.content_type == "application/json"
            how = "The values were entered directly." if typed else "Uploaded as a data sheet."
            who = recorders.of(each.submitted_by, each.submitted_at)
            alike[each.submitted_at.date(), who, f"{how} {each.reason}".strip()].append(each)
    for (day, who, how), versions in alike.items():
        what = f"The {who} entered results on behalf of {listed(list(map(_version, versions)))}."
        yield versions[0].submitted_at, Change(what, how, day)


def _version(submission: Submission) -> str:
    version = f", version {submission.version}" if submission.version > 1 else ""
    return f"{submission.round.participation} (round {submission.round.number}{version})"


def _cmcs(evaluation: Evaluation) -> Iterator[tuple[datetime, Change]]:
    """One entry for all whose evaluated claims the pilot entered. It tells nothing of a claim."""
    events = evaluation.comparison.events.filter(
        action=EventKind.CMCS_ENTERED.action, number__lt=evaluation.last_event
    )
    latest = {event.about: event for event in events}
    entered = {}
    for pk, acronym in evaluation.inputs.laboratory_names.items():
        detail = latest[pk].detail if pk in latest else {}
        if detail.get("on_behalf") and not detail.get("all_its_own"):  # as a follow-up copies them
            entered[acronym] = latest[pk].at
    if entered:
        at = max(entered.values())
        what = f"The pilot entered information on the CMCs of {listed(list(entered))}."
        yield at, Change(what, "Each laboratory that had a contact could correct it.", at.date())
