"""The amendments of a protocol, in the words of its forms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from comparisons.members import Member
from comparisons.models import Comparison, Event
from comparisons.models.rounds import in_loop
from comparisons.setup.blocks import BLOCKS
from comparisons.setup.laboratories import LABORATORIES
from comparisons.setup.measurands import MEASURANDS
from comparisons.setup.protocol import PROTOCOL
from comparisons.setup.rounds import ROUNDS
from metrology.settings import LABORATORY_SETTINGS
from web.fields import Choice, Number
from web.validation import Data

_SECTIONS = {
    f"changed-{section.slug}": section
    for section in (BLOCKS, MEASURANDS, PROTOCOL, ROUNDS, LABORATORIES)
}


@dataclass(frozen=True)
class Amended:
    """An event that amended the protocol, and each of its changes in words."""

    event: Event
    changes: list[str]
    reason: str


def amendments_of(comparison: Comparison, reader: Member | None = None) -> list[Amended]:
    """The changes of the protocol that have a reason, and those of the plan since the start.

    Of a proficiency test, only a reader who knows the names gets the plan and the reasons.
    """
    is_whole = reader.knows_everyone if reader else not comparison.is_proficiency_test
    actions = [name for name, section in _SECTIONS.items() if is_whole or not section.plan_changes]
    amendments, has_started = [], False
    for event in comparison.events.filter(action__in=[*actions, "phase"]):
        if event.action == "phase":
            has_started = True
            continue
        section = _SECTIONS[event.action]
        before, after = event.detail["before"], event.detail["after"]
        if section.plan_changes:
            if has_started and (changes := list(section.plan_changes(before, after))):
                amendments.append(Amended(event, changes, event.reason))
        elif event.reason:
            form = section.serializer(context={"comparison": comparison})
            fields = dict(form.fields)
            for name in () if is_whole else LABORATORY_SETTINGS:
                fields.pop(name, None)
            changes = list(_differences(before, after, fields))
            amendments.append(Amended(event, changes, event.reason if is_whole else ""))
    return amendments


def _differences(before: Data, after: Data, fields: Mapping[str, Any]) -> Iterator[str]:
    for name, field in fields.items():
        old, new = before.get(name), after.get(name)
        if old == new:
            continue
        if hasattr(field, "many"):
            yield from _row_differences(old or [], new or [], field)
        elif not _is_same_number(old, new, field):
            yield f"{field.label}: {_words(old, field)} → {_words(new, field)}"


def _row_differences(before: list[Data], after: list[Data], field: Any) -> Iterator[str]:
    was = {row.get("id") or row["name"]: row for row in before}
    now = {row.get("id") or row["name"]: row for row in after}
    yield from (f"{field.label}: {_name(was[key])} removed" for key in was if key not in now)
    for key, row in now.items():
        if key not in was:
            yield f"{field.label}: {_name(row)} added"
            continue
        for change in _differences(was[key], row, field.child.fields):
            yield f"{_name(was[key])}, {change}"


def _name(row: Data) -> str:
    """An artefact's name recurs in each loop. A measurand's name holds its loop already."""
    return f"{row['name']}{in_loop(row.get('loop', ''))}"


def _is_same_number(old: Any, new: Any, field: Any) -> bool:
    """A script that sends back what it has read turns 25 into 25.0."""
    if not isinstance(field, Number) or None in (old, new):
        return False
    return Decimal(str(old)) == Decimal(str(new))


def _words(value: Any, field: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return "; ".join(map(str, value)) or "none"
    if value in ("", None):
        is_list = hasattr(field, "choices") and "hint" in field.style
        return f"“{field.style['hint']}”" if is_list else "none"
    if isinstance(field, Choice):
        return f"“{field.choices.get(value, value)}”"
    if isinstance(field, Number):  # a script sends 25 as 25.0
        return f"{Decimal(str(value)).normalize():f}"
    return str(value)
