"""The table of permissions, applied to one laboratory or reviewer."""

from functools import cached_property

from django.db.models import Q

from comparisons.event_kinds import SHARED_IN_PROFICIENCY_TEST, EventKind
from comparisons.models import Comparison, Event, Membership, Participation, Phase, Round
from comparisons.models.events import AppendOnly
from comparisons.permissions import ABSENT_FROM_PROFICIENCY_TEST, If, Right, granted, suspensions
from web.refusals import Refusal, WrongPhase, WrongRole

SEALED = "The other laboratories' values are sealed until you submit your own first result."


class Member:
    """What a participation may see and do, whoever acts for it."""

    def __init__(self, participation: Participation) -> None:
        self.participation = participation

    @property
    def comparison(self) -> Comparison:
        return self.participation.comparison

    @property
    def membership(self) -> Membership:
        """Its column in the table of permissions."""
        return self.participation.membership

    @property
    def rights(self) -> "RightsByName":
        """For templates, which ask `role.rights.issue`."""
        return RightsByName(self)

    def has(self, right: Right, lab: Participation | None = None) -> bool:
        """Whether it has the right now, concerning `lab` or else its own laboratory."""
        return self.refusal(right, lab) is None

    def has_for_all(self, right: Right) -> bool:
        """Whether it has the right concerning every laboratory."""
        return self.has(right, ANY_OTHER)

    def knows(self, lab: Participation) -> bool:
        """Whether it may learn the laboratory's name. Only a proficiency test hides any."""
        return not self.comparison.is_proficiency_test or self.has(Right.SEE_CONTACTS, lab)

    @property
    def knows_everyone(self) -> bool:
        """Whether it may learn every laboratory's name."""
        return self.knows(ANY_OTHER)

    def require(self, right: Right, lab: Participation | None = None) -> None:
        """Raise the refusal, if there is one."""
        if refusal := self.refusal(right, lab):
            raise refusal

    def refusal(self, right: Right, lab: Participation | None = None) -> Refusal | None:
        """Why it does not have the right now."""
        lab = lab or self.participation
        if self.comparison.is_proficiency_test and right in ABSENT_FROM_PROFICIENCY_TEST:
            return WrongRole("This is not part of a proficiency test.")
        condition = granted(self.comparison, self.membership).get(right)
        if condition is None or not self._meets(condition, lab):
            return WrongRole(self._why_not(condition, lab))
        for phases, reason in suspensions(self.comparison, right).items():
            if self.comparison.phase in phases:
                return WrongPhase(reason)
        return None

    def _meets(self, condition: If, lab: Participation) -> bool:
        is_own = lab == self.participation
        match condition:
            case If.ALWAYS:
                return True
            case If.OWN:
                return is_own
            case If.OWN_OR_PILOTS:
                return is_own or lab.pilots
            case If.UNSEALED:
                return not self.sealed
            case If.OWN_OR_UNSEALED:
                return is_own or not self.sealed
            case If.OWN_OR_NO_CONTACT:
                return is_own or (not self.sealed and lab.pk in self._without_contact)
            case If.NOT_BEHIND:
                return not self._behind_another_pilot
            case If.FROM_DRAFT_A:
                return self.comparison.is_issued
            case If.FROM_DRAFT_B:
                return self.comparison.phase in (Phase.DRAFT_B, Phase.FINAL)

    def _why_not(self, condition: If | None, lab: Participation) -> str:
        if condition in (If.UNSEALED, If.OWN_OR_UNSEALED, If.NOT_BEHIND):
            return SEALED
        if condition is If.OWN_OR_NO_CONTACT or (condition is If.OWN and self.participation.pilots):
            return f"Only {lab} can do this."
        if condition is If.OWN and lab is not ANY_OTHER and self.knows(lab):
            return f"Only {lab} or the pilot can do this."
        if self.participation.withdrawn_at:
            return f"{self.participation} has withdrawn from this comparison."
        if not self.participation.is_laboratory:
            return f"As {self.participation.membership.label}, you cannot do this."
        return "Only the pilot can do this."

    @cached_property
    def sealed(self) -> bool:
        """It competes, and has not yet given a result of its own."""
        versions = [round.version for round in self.participation.rounds.all()]
        return bool(versions) and not any(versions)

    @cached_property
    def _behind_another_pilot(self) -> bool:
        """Sealed, while another pilot is not, and may have written of what it has seen."""
        if not self.sealed:
            return False
        return self.comparison.pilots.filter(Q(rounds=None) | Q(rounds__version__gt=0)).exists()

    @cached_property
    def _without_contact(self) -> set[int]:
        labs = self.comparison.participations.exclude(contacts__user__isnull=False)
        return set(labs.values_list("pk", flat=True))

    def owns(self, round: Round) -> bool:
        """Whether the round is its laboratory's."""
        return round.participation_id == self.participation.pk

    def events(self) -> AppendOnly:
        """The part of the log that it may read."""
        events, lab = self.comparison.events.all(), self.participation
        if not self.has(Right.SEE_LOG):
            return events.none()
        if self.has_for_all(Right.SEE_LOG):
            return events
        if not self.knows_everyone:
            general = Q(about=None, action__in=SHARED_IN_PROFICIENCY_TEST)
            events = events.filter(general | Q(about=lab.pk))
        shared = Q(audience=Event.Audience.EVERYONE)
        if not self.has_for_all(Right.SEE_PROGRESS):
            shared &= Q(about=None) | Q(about=lab.pk)
        if lab.withdrawn_at:  # a later event may speak of a draft
            shared &= Q(at__lte=lab.withdrawn_at) | Q(about=lab.pk)
        if self.has(Right.SEE_PILOTS_NOTES):
            shared |= Q(audience=Event.Audience.PILOT)
        if self.has_for_all(Right.SEE_CMCS):  # a sealed pilot may enter them, so it must know
            shared |= Q(action=EventKind.CMCS_STATED.action)
        return events.filter(shared | Q(audience=Event.Audience.LABORATORY, about=lab.pk))


def is_news_for(lab: Participation, event: Event) -> bool:
    """Whether the event can be told to it without breaking a proficiency test's anonymity."""
    if lab.is_pilot or not event.comparison.is_proficiency_test:
        return True
    if event.audience == Event.Audience.PILOT:
        return False
    is_general = event.about is None and event.action in SHARED_IN_PROFICIENCY_TEST
    return is_general or event.about == lab.pk


class RightsByName:
    """A member's rights, each asked only when a template needs it."""

    def __init__(self, member: Member) -> None:
        self._member = member

    def __getitem__(self, name: str) -> bool:
        return self._member.has(Right[name.upper()])


ANY_OTHER = Participation()  # stands for a laboratory that is neither one's own nor a pilot
