"""A laboratory's address, its being co-pilot, and its withdrawal before Draft A."""

import hashlib
from typing import Any

from django.utils import timezone

from accounts.models import User
from comparisons.anonymity import ONLY_THE_PILOT, Confidential
from comparisons.events import EventKind, locked, record
from comparisons.loops import preceding
from comparisons.models import Membership, Participation, Phase
from comparisons.notices import notify, notify_everyone
from comparisons.people.contacts import laboratory_for
from comparisons.permissions import Right
from comparisons.schedule import rounds_of
from web.fields import Text
from web.refusals import WrongPhase
from web.validation import Strict, validated


class ShippingSerializer(Strict):
    address = Text("Shipping address", long=True, max_length=1000)
    telephone = Text("Telephone", max_length=50, style={"hint": "With the country code"})
    seen = Text(
        write_only=True,
        help_text="The value that you last read. An outdated value is refused with 409.",
    )


class WithdrawalSerializer(Confidential):
    help_in_proficiency_test = {"reason": ONLY_THE_PILOT}

    reason = Text(
        "Reason",
        required=True,
        long=True,
        help_text="Every participant can read it and the report prints it, so give no value. "
        "For another laboratory, say how and when it informed you.",
    )


def shipping_version(lab: Participation) -> str:
    return hashlib.sha256(repr((lab.address, lab.telephone)).encode()).hexdigest()[:16]


def set_shipping(lab: Participation, data: Any, *, by: User) -> None:
    with locked(lab.comparison):
        _, lab = laboratory_for(by, lab.pk)
        clean = validated(ShippingSerializer, data)
        if (lab.address, lab.telephone) == (clean["address"], clean["telephone"]):
            return
        if clean["seen"] not in ("", shipping_version(lab)):
            raise WrongPhase(
                f"Meanwhile this was changed to “{lab.address}”, telephone “{lab.telephone}”. "
                "Save again to replace that."
            )
        lab.address, lab.telephone = clean["address"], clean["telephone"]
        lab.save(update_fields=["address", "telephone"])
        event = record(lab.comparison, EventKind.SHIPPING_CHANGED, by=by, about=lab)
        notify(lab.comparison, [lab, lab.comparison.pilot], event, page="people", but=by)


def set_copilot(lab: Participation, is_copilot: bool, *, by: User) -> None:
    with locked(lab.comparison):
        role, lab = laboratory_for(by, lab.pk)
        role.require(Right.APPOINT_COPILOT)
        if lab.is_copilot == is_copilot:
            return
        _require_participant(lab)
        other = lab.comparison.participations.filter(appointed_as=Membership.COPILOT).first()
        if is_copilot and other:
            raise WrongPhase(f"{other} is the co-pilot. End that role first.")
        _appoint(lab, is_copilot, by)


def _require_participant(lab: Participation) -> None:
    if lab.is_pilot or lab.withdrawn_at:
        raise WrongPhase(f"{lab} {'is the pilot' if lab.is_pilot else 'has withdrawn'}.")


def _appoint(lab: Participation, is_copilot: bool, by: User) -> None:
    lab.appointed_as = Membership.COPILOT if is_copilot else Membership.PARTICIPANT
    lab.save(update_fields=["appointed_as"])
    kind = EventKind.COPILOT_APPOINTED if is_copilot else EventKind.COPILOT_DISMISSED
    detail = {"is": is_copilot, "measures": lab.rounds.exists()}  # for the blindness statement
    event = record(lab.comparison, kind, by=by, about=lab, detail=detail)
    notify_everyone(lab.comparison, event, page="people", but=by)


def withdraw(lab: Participation, data: Any, *, by: User) -> None:
    """Its submissions stay on record, but no evaluation uses them, and it reads no draft."""
    with locked(lab.comparison):
        role, lab = laboratory_for(by, lab.pk)
        _require_participant(lab)
        role.require(Right.WITHDRAW, lab)
        reason = validated(WithdrawalSerializer, data)["reason"]
        if lab.is_copilot:
            _appoint(lab, False, by)
        lab.withdrawn_at = timezone.now()
        lab.save(update_fields=["withdrawn_at"])
        kind, recorder = EventKind.WITHDREW, role.participation
        detail = {"on_behalf": lab != recorder}
        event = record(
            lab.comparison, kind, by=by, about=lab, reason=reason, detail=detail, recorder=recorder
        )
        remaining = lab.comparison.participations.filter(withdrawn_at=None)
        notify(lab.comparison, [lab, *remaining], event, but=by)
        _tell_senders(lab)


def _tell_senders(lab: Participation) -> None:
    """In a proficiency test, those who would send to it cannot read why their address changes."""
    comparison = lab.comparison
    if not comparison.is_proficiency_test or comparison.phase != Phase.MEASURING:
        return
    rounds, senders = list(rounds_of(comparison)), []
    for round in rounds:
        before = preceding(round, rounds) if round.participation == lab else None
        if before and not (before.dispatched_on or before.participation.is_pilot):
            senders.append(before.participation)
    news = f"The address to which you send the {comparison.protocol.artefact}s has changed."
    notify(comparison, senders, news, page="circulation")


def reinstate(lab: Participation, *, by: User) -> None:
    """Undo a withdrawal, while the results are still blind."""
    with locked(lab.comparison):
        role, lab = laboratory_for(by, lab.pk)
        role.require(Right.REINSTATE)
        if lab.withdrawn_at:
            lab.withdrawn_at = None
            lab.save(update_fields=["withdrawn_at"])
            event = record(lab.comparison, EventKind.REINSTATED, by=by, about=lab)
            notify_everyone(lab.comparison, event, but=by)
            _tell_senders(lab)
