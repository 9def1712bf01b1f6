"""Agreeing on the protocol."""

from django.utils import timezone

from accounts.models import User
from comparisons import access
from comparisons.event_kinds import AMENDING
from comparisons.events import EventKind, pilot_title, record
from comparisons.models import Comparison, Phase
from comparisons.notices import notify_everyone
from comparisons.permissions import Right
from web.refusals import WrongPhase


def protocol_version(comparison: Comparison) -> str:
    """The number of the last event that changed the protocol."""
    return str(comparison.events.filter(action__in=AMENDING).last_number())


def accept_protocol(comparison: Comparison, *, by: User, seen: str | None = None) -> None:
    """`seen` is the version that the user has read."""
    with access.acting(by, comparison, Right.ACCEPT_PROTOCOL) as role:
        lab = role.participation
        if not comparison.measurands.exists():
            artefact = comparison.protocol.artefact
            raise WrongPhase(f"The protocol has no {artefact}s yet, so there is nothing to accept.")
        if seen not in (None, protocol_version(comparison)):
            raise WrongPhase("The pilot has amended the protocol meanwhile. Read it again first.")
        if lab.accepted_at is None:
            lab.accepted_at = timezone.now()
            lab.save(update_fields=["accepted_at"])
            record(comparison, EventKind.ACCEPTED, by=by, about=lab)


def protocol_changed(comparison: Comparison, *, by: User) -> None:
    """What the laboratories accepted is no longer what stands, so they are asked again."""
    if comparison.phase == Phase.FINAL:  # the corrected edition states the change
        return
    had_accepted = comparison.participations.exclude(accepted_at=None).update(accepted_at=None)
    if had_accepted or comparison.phase != Phase.PLANNING:
        news = f"The {pilot_title(comparison, by)} has amended the protocol."
        notify_everyone(comparison, news, page="protocol", but=by)
