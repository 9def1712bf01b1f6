"""What makes an act stale: the events that its author must have seen.

A comparison's version is the number of its last event. Every form carries it, and a script may
send it as If-Match. The set-up, a submission and a remark also have versions of their own.
"""

import re
from dataclasses import dataclass

from django.db.models import Q

from accounts.models import User
from comparisons.event_kinds import AMENDING
from comparisons.event_kinds import EventKind as Kind
from comparisons.members import Member
from comparisons.models import Comparison, Event, Participation
from web.guard.seen import present
from web.refusals import Stale

_MOST_TOLD = 5
_VERSION = re.compile(r"event-([0-9]{1,18})-([0-9]{1,9})")


@dataclass(frozen=True)
class After:
    """Events by their actions: about anyone, and about the laboratory that the act concerns."""

    anyones: tuple[str, ...] = ()
    its_own: tuple[str, ...] = ()
    all_but: tuple[str, ...] = ()


def _each(action: str, after: After) -> dict[Kind, After]:
    """For all kinds of event that share this action."""
    return {kind: after for kind in Kind if kind.action == action}


_SCHEDULE = ("changed-rounds", "changed-participants", "replaced-artefact")
_MOVING = After((*_SCHEDULE, "withdrew", "received", "dispatched", "movement-taken-back"))
_SENDING = After(_SCHEDULE, its_own=("withdrew", "received", "dispatched", "movement-taken-back"))
_TAKING_PART = After(its_own=("withdrew", "reinstated", "submitted"))
_NEW_RESULTS = After(its_own=("submitted",))
_VERDICT = After(its_own=("answered",))

STALE: dict[Kind, After] = {
    **_each("phase", After(("phase",))),
    Kind.ACCEPTED: After(AMENDING),
    Kind.SHIPPING_CHANGED: After(its_own=("address",)),
    **_each("co-pilot", After(("co-pilot",))),
    Kind.WITHDREW: _TAKING_PART,
    Kind.REINSTATED: _TAKING_PART,
    Kind.MOVED: _MOVING,
    Kind.MOVEMENT_TAKEN_BACK: _MOVING,
    Kind.SENT: _SENDING,
    Kind.SENT_TO_ALL: After((*_SCHEDULE, "withdrew")),
    Kind.RETURNED: _SENDING,
    Kind.SENDING_TAKEN_BACK: _SENDING,
    **_each("delayed", After((*_SCHEDULE, "delayed"))),
    Kind.REPLACED: After((*_SCHEDULE, "changed-blocks")),
    Kind.STRUCK: _NEW_RESULTS,
    Kind.QUERIED: _NEW_RESULTS,
    Kind.CONFIRMED: _NEW_RESULTS,
    **_each("cmcs", After(("changed-blocks", "changed-measurands"), its_own=("cmcs",))),
    **_each("cmc-statement", After(its_own=("cmc-statement",))),
    Kind.ISSUED: After(all_but=("evaluated",)),  # its form names the evaluation
    Kind.CMC_DECIDED: After(its_own=("cmc-decision",)),
    Kind.RANGE_STATED: After(("cmc-range",)),
    Kind.EXECUTIVE_ISSUED: After(("executive-report", "cmc-decision", "cmc-range")),
    **_each("published", After(("issued", "published"))),
    Kind.APPROVED: _VERDICT,
    Kind.OBJECTED: _VERDICT,
    **_each("corrective-action", After(its_own=("corrective-action",))),
    **_each("institute", After(its_own=("institute",))),
    Kind.PROPOSED: After(("issued", "proposed", "submitted")),
}


def version_of(comparison_id: int) -> str:
    """How the comparison stands now."""
    return f"event-{comparison_id}-{Event.objects.filter(comparison=comparison_id).last_number()}"


def require_seen(
    comparison: Comparison, after: After | None, *, by: User, about: Participation | None = None
) -> None:
    """Inside `locked`: refuse if such an event has come since the request's author looked."""
    versions = present.get()
    if versions is None or versions.seen is None or versions.is_checked_elsewhere:
        return
    number = _number_seen(comparison, versions.seen)
    lab = Participation.members.filter(comparison=comparison, contacts__user=by).first()
    if after is None or number is None or lab is None:
        return
    kinds = Q(action__in=after.anyones)
    if after.all_but:
        kinds = ~Q(action__in=after.all_but)
    if about:
        kinds |= Q(action__in=after.its_own, about=about.pk)
    later = Member(lab).events().filter(kinds, number__gt=number)
    summaries = later.exclude(number__in=versions.own_events).values_list("summary", flat=True)
    if meanwhile := list(summaries):
        versions.has_told_of_changes = True
        if len(meanwhile) > _MOST_TOLD:
            meanwhile[_MOST_TOLD:] = ["The event log has more."]
        raise Stale(meanwhile)


def _number_seen(comparison: Comparison, seen: list[str]) -> int | None:
    """None if the author looked at another comparison, as when it copies or links to one."""
    numbers, is_known = [], False
    for version in seen:
        if match := _VERSION.fullmatch(version):
            is_known = True
            if int(match[1]) == comparison.pk:
                numbers.append(int(match[2]))
    if not is_known:
        raise Stale
    return max(numbers, default=None)
