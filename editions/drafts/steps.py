"""What the drafts ask of a user: to issue, to answer, to vote and to publish."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from django.db.models import F, Q
from django.urls import reverse
from django.utils.text import capfirst

from comparisons.access import Role
from comparisons.deadlines import has_passed
from comparisons.events import EventKind
from comparisons.models import Participation, Phase, Round
from comparisons.permissions import Right
from comparisons.progress import Progress, named, progress_in, share
from comparisons.todo import Button, Roles, State, Step, Topic
from editions.drafts.answers import last_verdicts
from editions.drafts.models import Answer, Edition, Proposal, Vote
from editions.drafts.readable import right_to_read
from evaluation.standing import changed_after


@dataclass(frozen=True)
class _Draft:
    edition: Edition
    is_outdated: bool
    verdicts: dict[Participation, str]  # the last of each member
    with_results: set[int]

    def awaits(self, member: Participation) -> bool:
        has_a_say = member.pk in self.with_results or not member.is_laboratory
        return has_a_say and self.edition.awaits(member)


def steps(roles: Roles) -> Iterator[Step]:
    """Those about the latest edition, for whoever may read it."""
    readers = {}
    for pk, role in roles.items():
        if role.comparison.is_proficiency_test:  # which has no drafts
            continue
        if role.comparison.is_issued and role.has(right_to_read(role.comparison.phase)):
            readers[pk] = role
        else:
            yield from _before_reading(role)
    if not readers:
        return
    submitted = Round.objects.filter(comparison__in=readers, version__gt=0)
    with_results = set(submitted.values_list("participation", flat=True))
    drafts = _latest_drafts(readers, with_results)
    progress = progress_in([pk for pk, role in readers.items() if role.participation.pilots])
    for pk, draft in drafts.items():
        role = readers[pk]
        if draft.edition.is_final:
            yield from _final(role, draft.edition)
            continue
        yield from _own_answer(role, draft)
        if pk in progress:
            yield from _pilot(role, draft, progress[pk])
    yield from _proposals(readers, [role.participation for role in readers.values()], with_results)


def _latest_drafts(roles: Roles, with_results: set[int]) -> dict[int, _Draft]:
    editions = Edition.objects.filter(comparison__in=roles).select_related("comparison")
    # A changed CMC requires a new evaluation, but no revision of the draft.
    is_outdated = changed_after("evaluation__last_event", but=EventKind.CMCS_STATED)
    marked = editions.annotate(is_outdated=is_outdated)
    latest = {edition.comparison_id: edition for edition in marked}
    answers = Answer.objects.filter(edition__in=[edition.pk for edition in latest.values()])
    verdicts = {member: answer.verdict for member, answer in last_verdicts(answers).items()}
    return {
        pk: _Draft(edition, edition.is_outdated, verdicts, with_results)
        for pk, edition in latest.items()
    }


def _before_reading(role: Role) -> Iterator[Step]:
    step = partial(Step, role, Topic.ISSUE)
    if role.participation.pilots:
        if role.comparison.phase != Phase.EVALUATING:
            return
        text = "Issue Draft A. The participants then see all results."
        if role.has(Right.ISSUE):
            link = "Issue Draft A", reverse("drafts", args=[role.comparison.pk])
            yield step(State.TASK, text, *link)
        else:
            yield step(State.LATER, text)
    elif role.has(Right.SEE_DRAFT_A):
        yield step(State.LATER, "When the pilot issues Draft A, read it and approve or object.")
    elif role.has(Right.SEE_DRAFT_B):
        yield step(State.NEWS, "You can read the report from Draft B on.")
        yield step(State.LATER, "When the pilot issues Draft B, read it and approve or object.")


def _own_answer(role: Role, draft: _Draft) -> Iterator[Step]:
    edition, member = draft.edition, role.participation
    step = partial(
        Step, role, Topic.ANSWERS, action="Open the draft", url=edition.get_absolute_url()
    )
    verdict = draft.verdicts.get(member)
    if verdict == Answer.Verdict.APPROVE:
        yield step(State.DONE, f"You have approved {edition}.")
    elif verdict:
        yield step(State.DONE, f"You have objected to {edition}. You can still approve it.")
    elif draft.awaits(member):
        yield step(State.TASK, f"Read {edition}, and approve or object.", due=edition.answer_by)
    elif member.pilots:
        yield step(State.DONE, f"{edition} is issued.")
    else:
        yield step(State.OPTIONAL, f"Read {edition}. Your approval is not required.")
    if not member.pilots:
        news = f"{edition} is issued. You have nothing to do at present."
        yield Step(role, Topic.ISSUE, State.NEWS, news)
        following = "Draft B" if edition.stage == Phase.DRAFT_A else "the Final"
        yield Step(role, Topic.ISSUE, State.LATER, f"The pilot issues {following}.")


def _pilot(role: Role, draft: _Draft, progress: Progress) -> Iterator[Step]:
    edition, verdicts, pk = draft.edition, draft.verdicts, role.comparison.pk
    members = [m for m in progress.members if m.is_laboratory or m in progress.with_contact]
    awaited = [member for member in members if draft.awaits(member)]
    silent = [member for member in awaited if member not in verdicts]
    objectors = [member for member in members if verdicts.get(member) == Answer.Verdict.OBJECT]
    unapproved = [m for m in awaited if verdicts.get(m) != Answer.Verdict.APPROVE]

    answers = f"{edition.get_absolute_url()}#answers"
    step = partial(Step, role, Topic.ANSWERS, action="See the answers", url=answers)
    if labs := [member for member in awaited if member.is_laboratory]:
        approvals = len([lab for lab in labs if lab not in unapproved])
        text = share(approvals, len(labs), "approved")
    else:
        text = "No other laboratory has to approve."
    if silent:
        yield step(State.WAITING, f"{text} An answer is awaited from {named(silent)}.")
    elif not objectors:
        yield step(State.DONE, text)
    if not role.has(Right.ISSUE):
        return
    if absent := [lab for lab in silent if lab.is_laboratory and lab not in progress.joined]:
        text = f"Nobody has joined for {named(absent)}. Send the draft, and record each answer."
        yield step(State.TASK, text, action="Record the answers")
    if objectors:
        text = f"{named(objectors)} objected. Reply, or correct the report and issue a revision."
        yield step(State.TASK, text, action="Read the objections")

    form = reverse("drafts", args=[pk])
    following, stage = "the Final", Phase.FINAL
    if edition.stage == Phase.DRAFT_A:
        following, stage = "Draft B", Phase.DRAFT_B
    step = partial(Step, role, Topic.ISSUE, url=f"{form}?stage={stage}")
    if edition.stage == Phase.DRAFT_A and all(member.is_laboratory for member in members):
        text = "Name reviewers, if a working group is to read Draft B."
        yield step(State.OPTIONAL, text, "Add reviewers", url=reverse("setup-reviewers", args=[pk]))
    if draft.is_outdated:
        text = f"The comparison has changed since {edition}. Issue a revision."
        yield step(State.TASK, text, "Issue a revision", url=f"{form}?stage={edition.stage}")
    elif not unapproved:
        yield step(State.TASK, f"Issue {following}.", f"Issue {following}")
    elif has_passed(edition.answer_by):
        text = (
            f"The answers were due on {edition.answer_by}. With a note, you can issue {following}."
        )
        yield step(State.TASK, text, f"Issue {following}")
    else:
        text = f"Issue {following} when all have approved. To issue it earlier requires a note."
        if objectors:  # which a revision may answer
            yield step(State.LATER, text, "Issue a draft", url=f"{form}?stage={edition.stage}")
        else:
            yield step(State.LATER, text, f"Issue {following}")


def _final(role: Role, edition: Edition) -> Iterator[Step]:
    step, url = partial(Step, role, Topic.ISSUE), edition.get_absolute_url()
    yield step(State.DONE, edition.announcement, "Download the report", f"{url}report.pdf")
    news = "The comparison is complete."
    if edition.public:
        news += " Anyone can read the Final."
    yield step(State.NEWS, news, "Open the Final", url)
    if role.has(Right.PUBLISH) and not edition.public:
        text = "Make the Final public. Now only the participants and reviewers can read it."
        button = Button(reverse("publication", args=[edition.pk]), "step", "ask")
        yield step(State.TASK, text, "Make the Final public", url, button=button)
    elif role.has(Right.PUBLISH):
        yield step(State.DONE, "The Final is public.")


def _proposals(roles: Roles, own: list[Participation], with_results: set[int]) -> Iterator[Step]:
    drafting = [pk for pk, role in roles.items() if role.has(Right.VOTE)]
    proposals = Proposal.objects.filter(round__comparison__in=drafting)
    if not proposals.exists():
        return
    proposals = proposals.select_related("round__participation", "round__comparison")
    voted = Vote.objects.filter(participation__in=own).values("proposal")
    for proposal in proposals.filter(state=Proposal.State.OPEN).exclude(pk__in=voted):
        role = roles[proposal.round.comparison_id]
        if role.participation.is_pilot or role.participation.pk in with_results:
            text = f"Agree or refuse to {proposal}."
            link = "Open the proposal", reverse("drafts", args=[role.comparison.pk])
            yield Step(role, Topic.PROPOSALS, State.TASK, text, *link)
    granted = proposals.filter(state=Proposal.State.GRANTED, version=F("round__version"))
    for round in {proposal.round for proposal in granted.filter(round__participation__in=own)}:
        text = f"Submit the agreed correction of round {round.number}."
        link = "Enter results", reverse("enter-results", args=[round.pk])
        yield Step(roles[round.comparison_id], Topic.PROPOSALS, State.TASK, text, *link)
    piloted = [pk for pk in drafting if roles[pk].participation.pilots]
    undecided = Q(state=Proposal.State.OPEN, pk__in=voted)
    uncorrected = Q(pk__in=granted.exclude(round__participation__in=own))
    for proposal in proposals.filter(undecided | uncorrected, round__comparison__in=piloted):
        pk = proposal.round.comparison_id
        text = f"{proposal}: {proposal.state_in_words.lower()}."
        link = "Open the proposal", reverse("drafts", args=[pk])
        yield Step(roles[pk], Topic.PROPOSALS, State.WAITING, capfirst(text), *link)
