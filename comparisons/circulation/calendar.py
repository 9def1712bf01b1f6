"""A laboratory's own dates, as a file for its calendar."""

from collections.abc import Iterator
from uuid import NAMESPACE_URL, uuid5

from django.http import Http404, HttpResponse
from django.utils import timezone

from accounts.mail import absolute_url
from comparisons.access import Role
from comparisons.circulation.ways import way_onward
from comparisons.loops import following
from comparisons.models import Round
from comparisons.schedule import expected, rounds_of
from web.downloads import download
from web.ical import CONTENT_TYPE, CalendarEntry, calendar_file

# The events that can change an entry. The number of the last one is each entry's sequence.
_CHANGES = (
    *("changed-rounds", "changed-participants", "changed-details"),
    *("delayed", "withdrew", "reinstated"),
)


def calendar_of(role: Role) -> HttpResponse:
    """The download. A file must hold an entry, so without a date there is none."""
    entries = list(_entries(role))
    if not entries:
        raise Http404(f"{role.participation} has no dates in the schedule yet.")
    content = calendar_file(entries, now=timezone.now())
    return download(content, f"{role.comparison} {role.participation}.ics", CONTENT_TYPE)


def _entries(role: Role) -> Iterator[CalendarEntry]:
    comparison, lab = role.comparison, role.participation
    rounds = list(rounds_of(comparison))
    reporting = set(expected(lab.rounds.all()).values_list("pk", flat=True))
    events = comparison.events if comparison.is_proficiency_test else role.events()
    sequence = events.filter(action__in=_CHANGES).last_number()
    name = f"{comparison} (simulated)" if comparison.simulated else str(comparison)
    for round in filter(role.owns, rounds):
        description = _description(round, rounds)
        if first := round.starts or round.ends:
            yield CalendarEntry(
                uid=_uid(round, "round"),
                sequence=sequence,
                first=first,
                last=round.ends or first,
                summary=f"{name}: {round.artefacts} are at {lab}",
                description=description,
                is_cancelled=bool(lab.withdrawn_at) and not round.received_on,
            )
        if round.deadline:
            yield CalendarEntry(
                uid=_uid(round, "results"),
                sequence=sequence,
                first=round.deadline,
                last=round.deadline,
                summary=f"{name}: the results of {lab} are due",
                description=description,
                is_cancelled=round.pk not in reporting,
            )


def _uid(round: Round, what: str) -> str:
    """It outlasts a new name, order or address, and no other server has the same."""
    created = round.comparison.created.replace(microsecond=0).timestamp()
    return str(uuid5(NAMESPACE_URL, f"keycomp:{created:.0f}:{round.pk}:{what}"))


def _description(round: Round, rounds: list[Round]) -> str:
    lines = [f"{round}.", round.note]
    if round.comparison.is_proficiency_test:
        if way := way_onward(round, rounds):
            lines.append(f"Afterwards, send {round.artefacts} {way}.")
    elif not round.participation.withdrawn_at and (after := following(round, rounds)):
        by = f", to arrive by {after.starts}" if after.starts else ""
        lines.append(f"Afterwards, send {round.artefacts} to {after.participation}{by}.")
    address = absolute_url(round.comparison.get_absolute_url())
    if not address.startswith("/"):
        lines.append(address)
    return "\n".join(filter(None, lines))
