"""Who may see and do what. Views reach a comparison's objects only through this module.

What a user may not see is a 404, the same as what does not exist.
"""

from dataclasses import dataclass
from functools import cached_property

from django.db.models import Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from accounts.models import User
from accounts.second_factor import has_second_factor
from comparisons.models import Comparison, Contact, Event, Participation, Phase, Round
from web.refusals import WrongPhase, WrongRole

SEALED = "The other laboratories' values are sealed until your own first result is in."
NEEDS_SECOND_FACTOR = "This comparison requires a second factor for your account."


@dataclass
class Role:
    """What one user is in one comparison."""

    user: User
    participation: Participation

    @property
    def comparison(self) -> Comparison:
        return self.participation.comparison

    @property
    def is_pilot(self) -> bool:
        return self.participation.is_pilot

    @property
    def name(self) -> str:
        return "pilot" if self.is_pilot else "participant"

    @cached_property
    def admitted(self) -> bool:
        return not self.comparison.requires_second_factor or has_second_factor(self.user)

    @cached_property
    def sealed(self) -> bool:
        """A pilot that competes sees no other value before it has given its own."""
        if not self.is_pilot:
            return False
        versions = list(self.participation.rounds.values_list("version", flat=True))
        return bool(versions) and not any(versions)

    @property
    def sees_all_results(self) -> bool:
        return self.is_pilot and self.admitted and not self.sealed

    def owns(self, round: Round) -> bool:
        return round.participation_id == self.participation.pk

    def speaks_for(self, lab: Participation) -> bool:
        """The pilot records a laboratory's word only where nobody has joined to give it."""
        return lab == self.participation or (
            self.sees_all_results and lab.pk in self._without_contact
        )

    @cached_property
    def _without_contact(self) -> set[int]:
        labs = self.comparison.participations.exclude(contacts__user__isnull=False)
        return set(labs.values_list("pk", flat=True))

    def sees_results_of(self, round: Round) -> bool:
        return self.owns(round) or self.sees_all_results

    def events(self) -> QuerySet[Event]:
        events = self.comparison.events.all()
        if self.sees_all_results:
            return events
        own = Q(audience=Event.Audience.LABORATORY, about=self.participation.pk)
        visible = Q(audience=Event.Audience.EVERYONE) | own
        return events.filter(
            visible | Q(audience=Event.Audience.PILOT) if self.is_pilot else visible
        )

    def require_pilot(self) -> None:
        if not self.is_pilot:
            raise WrongRole("Only the pilot can do this.")

    def require_unsealed(self) -> None:
        self.require_pilot()
        if self.sealed:
            raise WrongRole(SEALED)

    def why_not_submit(self, round: Round) -> str | None:
        """The reason that this user cannot submit for the round now, if there is one."""
        phase = self.comparison.phase
        if phase == Phase.PLANNING:
            return "Results are taken once the pilot has started the measurements."
        if phase == Phase.EVALUATING and not (round.submitted or self.is_pilot):
            return "The pilot has closed the measurements. Ask the pilot to reopen them."
        if phase == Phase.FINAL:
            return "The comparison is final, so its results cannot change."
        if self.comparison.is_issued and not round.may_change.exists():
            return "After Draft A, a change takes everyone's agreement; propose it under Drafts."
        return None

    def require_submitter(self, round: Round) -> None:
        if not self.owns(round):
            self.require_unsealed()
        if reason := self.why_not_submit(round):
            raise WrongPhase(reason)


def participations_of(user: User) -> QuerySet[Participation]:
    found = Participation.objects.filter(contacts__user=user)
    return found.select_related("comparison").order_by("comparison_id")


def comparisons_of(user: User) -> QuerySet[Comparison]:
    return Comparison.objects.filter(participations__contacts__user=user)


def roles_of(user: User) -> list[Role]:
    """Also those that wait for a second factor, and so show no more than their names."""
    return [Role(user, participation) for participation in participations_of(user)]


def role_in(user: User, comparison_id: int) -> Role:
    role = Role(user, get_object_or_404(participations_of(user), comparison_id=comparison_id))
    if not role.admitted:
        raise WrongRole(f"{NEEDS_SECOND_FACTOR} Set it up in the menu at the top of each page.")
    return role


def pilot_of(user: User, comparison_id: int) -> Role:
    """For what participants never see: the dashboard, evaluations and their settings."""
    role = role_in(user, comparison_id)
    if not role.is_pilot:
        raise Http404
    return role


def round_for(user: User, round_id: int, *, even_sealed: bool = False) -> tuple[Role, Round]:
    """A round whose results the user may see. `even_sealed` is for callers that show none."""
    round = get_object_or_404(Round.objects.select_related("participation"), pk=round_id)
    role = role_in(user, round.comparison_id)
    if not (role.sees_results_of(round) or (even_sealed and role.is_pilot)):
        raise Http404
    round.comparison = role.comparison
    return role, round


def open_invitation(contact_id: int) -> Contact:
    waiting = Contact.objects.filter(user=None).select_related("participation__comparison")
    return get_object_or_404(waiting, pk=contact_id)
