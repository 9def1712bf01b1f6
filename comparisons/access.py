"""Finding a user's role in a comparison. Views reach its objects only through a role.

What a user may not see is a 404, the same as what does not exist.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

from django.db.models import F, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from accounts.models import User
from accounts.second_factor import has_second_factor
from comparisons.conflicts import version_of
from comparisons.events import locked
from comparisons.members import Member
from comparisons.models import Comparison, Contact, Event, Participation, Phase, Round
from comparisons.permissions import Right
from web.guard.seen import present
from web.refusals import Refusal, WrongPhase, WrongRole

NEEDS_SECOND_FACTOR = "This comparison requires a second factor for your account."


class Role(Member):
    """What one user is in one comparison."""

    def __init__(self, user: User, participation: Participation) -> None:
        super().__init__(participation)
        self.user = user

    @property
    def put_away(self) -> bool:
        return getattr(self.participation, "put_away", False)  # see `participations_of`

    @cached_property
    def admitted(self) -> bool:
        """Without a second factor that the comparison requires, the user has no right at all."""
        return not self.comparison.requires_second_factor or has_second_factor(self.user)

    def refusal(self, right: Right, lab: Participation | None = None) -> Refusal | None:
        if not self.admitted:
            cure = "Set it up in the menu at the top of each page."
            return WrongRole(f"{NEEDS_SECOND_FACTOR} {cure}")
        return super().refusal(right, lab)

    def reason_of(self, event: Event) -> str:
        """In a proficiency test, another person's words may name a participant."""
        return event.reason if self.knows_everyone or event.actor == self.user.email else ""

    def refusal_to_submit(self, round: Round) -> Refusal | None:
        """Why this user cannot submit for the round now."""
        if round.participation.withdrawn_at:
            return WrongPhase(f"{round.participation} has withdrawn from this comparison.")
        if self.has(Right.CORRECT_FINAL):
            return None
        if refusal := self.refusal(Right.SUBMIT, round.participation):
            return refusal
        is_late = self.comparison.phase == Phase.EVALUATING and not round.submitted
        if is_late and not self.has(Right.SUBMIT_LATE):
            return WrongPhase(
                "The pilot has closed the measurements. Ask the pilot to reopen them."
            )
        if self.comparison.is_issued and not round.may_change.exists():
            return WrongPhase(
                "After Draft A, a change requires everyone's agreement; propose it under Report."
            )
        return None

    def require_submitter(self, round: Round) -> None:
        """Raise `refusal_to_submit`, if there is one."""
        if refusal := self.refusal_to_submit(round):
            raise refusal


def participations_of(user: User) -> QuerySet[Participation]:
    """Where the user acts for a laboratory, or reviews."""
    found = Participation.members.filter(contacts__user=user)
    marked = found.annotate(put_away=F("contacts__put_away"))
    return marked.select_related("comparison").order_by("comparison_id")


def comparisons_of(user: User) -> QuerySet[Comparison]:
    """Those in which the user has a role."""
    return Comparison.objects.filter(participations__contacts__user=user)


def roles_of(user: User) -> list[Role]:
    """Also those that wait for a second factor, and so have no right yet."""
    return [Role(user, participation) for participation in participations_of(user)]


def role_in(user: User, comparison_id: int, to_see: Right) -> Role:
    """The user's role, for something that it may see."""
    versions = present.get()
    if versions and not versions.shown:  # before anything is read, so that no change slips between
        versions.shown = version_of(comparison_id)
    role = Role(user, get_object_or_404(participations_of(user), comparison_id=comparison_id))
    role.require(Right.SEE_COMPARISON)
    if not role.has(to_see):
        raise Http404
    return role


def require(user: User, comparison: Comparison, right: Right) -> Role:
    """The user's role, for something that it may do now. Otherwise the refusal says why not."""
    role = role_in(user, comparison.pk, Right.SEE_COMPARISON)
    role.require(right)
    return role


@contextmanager
def acting(user: User, comparison: Comparison, right: Right) -> Iterator[Role]:
    """Take the comparison's lock, and only then `require` the right."""
    with locked(comparison):
        yield require(user, comparison, right)


def round_for(user: User, round_id: int, right: Right = Right.SEE_RESULTS) -> tuple[Role, Round]:
    """A round for whose laboratory the user has the right."""
    round = get_object_or_404(Round.objects.select_related("participation"), pk=round_id)
    role = role_in(user, round.comparison_id, right)
    if not role.has(right, round.participation):
        raise Http404
    round.comparison = role.comparison
    return role, round


def round_to_submit(user: User, round_id: int) -> tuple[Role, Round]:
    """A round for which the user can submit now. Otherwise the refusal says why not."""
    role, round = round_for(user, round_id, Right.FETCH_DATA_SHEET)
    role.require_submitter(round)
    return role, round


def laboratory_for(user: User, laboratory_id: int, right: Right) -> tuple[Role, Participation]:
    """A laboratory concerning which the user has the right."""
    lab = get_object_or_404(Participation, pk=laboratory_id)
    role = role_in(user, lab.comparison_id, Right.SEE_COMPARISON)
    if not role.has(right, lab):
        raise Http404
    lab.comparison = role.comparison
    return role, lab


def open_invitation(contact_id: int) -> Contact:
    """A contact who has not joined yet."""
    waiting = Contact.objects.filter(user=None).select_related("participation__comparison")
    return get_object_or_404(waiting, pk=contact_id)
