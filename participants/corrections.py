"""What a correction changes, entry by entry, for its review."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from comparisons.models import Measurand
from metrology.rounding import format_value
from participants.basis import discard_caution
from participants.content import BUDGETS, Content
from participants.models import Result, Submission
from participants.serializers import ContentSerializer
from participants.submissions import Checked
from web.controls import text_of
from web.fields import AnyField

Place = tuple[str, str]  # a measurand or the conditions, and an entry's label

_DISCARDED = "Initial readings discarded"
_CONDITIONS = "Conditions"


@dataclass(frozen=True)
class ComparedEntry:
    """An entry as it is compared, and as it is shown."""

    value: Any = None
    text: str = ""


@dataclass(frozen=True)
class EntryChange:
    """One entry, before and after."""

    subject: str
    entry: str
    old: str
    new: str
    remark: str


@dataclass(frozen=True)
class Correction:
    """What would replace the version on record."""

    replaces: Submission
    measurands: list[Measurand]  # whose results change
    changes: list[EntryChange]
    cautions: list[str]  # where an amendment is the cause


def correction_of(checked: Checked) -> Correction | None:
    """None for a first version, and where nothing is new."""
    if checked.latest is None or not checked.is_new:
        return None
    before, after = dict(_cells(checked.latest)), dict(_cells(checked.content))
    subjects = list(dict.fromkeys(subject for subject, _ in [*after, *before]))
    order = {subject: index for index, subject in enumerate(subjects)}
    changes = []
    for place in sorted(after | before, key=lambda place: order[place[0]]):
        old, new = before.get(place, ComparedEntry()), after.get(place, ComparedEntry())
        if old != new:
            changes.append(EntryChange(*place, old.text, new.text, _remark(place, old, new)))
    measurands = sorted(checked.changed, key=lambda measurand: measurand.position)
    return Correction(
        checked.latest.submission,
        measurands,
        changes,
        amendments_between(checked.latest, checked.content),
    )


def amendments_between(earlier: Content, later: Content) -> list[str]:
    """Why results change although their readings may not."""
    before = {r.measurand: r.discard for r in earlier.with_readings}
    amended = {
        (before[result.measurand], result.discard)
        for result in later.with_readings
        if before.get(result.measurand, result.discard) != result.discard
    }
    return [discard_caution(old, new) for old, new in sorted(amended)]


def _remark(place: Place, old: ComparedEntry, new: ComparedEntry) -> str:
    if place[1] == _DISCARDED and old.text and new.text:
        return "The protocol was amended."
    if old.value == new.value:
        return "The same number."
    return ""


def _cells(content: Content) -> Iterator[tuple[Place, ComparedEntry]]:
    fields: Any = ContentSerializer().fields
    for result in content.results:
        name = result.measurand.name
        for label, cell in _of_result(result, fields):
            yield (name, label), cell
    submission = content.submission
    for name, field in fields.items():
        if name != "reason" and not isinstance(field, serializers.ListSerializer):
            yield (_CONDITIONS, field.label), _cell(getattr(submission, name), field)
    for row in submission.parameters:
        text = f"{text_of(row['value'], fields['temperature_before'])} {row['unit']}".strip()
        yield (_CONDITIONS, row["name"]), ComparedEntry((row["value"], row["unit"]), text)


def _of_result(result: Result, fields: Any) -> Iterator[tuple[str, ComparedEntry]]:
    columns = fields["results"].child.fields
    for name, field in columns.items():
        if name == "value":
            yield field.label, _cell(result.typed_value, field)
        elif name not in ("measurand", "readings") and not field.read_only:
            yield field.label, _cell(getattr(result, name), field)
    if result.summary:
        mean, uncertainty = result.summary.mean, result.expanded_uncertainty
        yield (
            "Mean of the readings",
            ComparedEntry(mean, format_value(mean, uncertainty and uncertainty / 10)),
        )
        yield _DISCARDED, ComparedEntry(result.discard, str(result.discard))
    for number, reading in enumerate(result.readings, 1):
        yield f"Reading {number}", _cell(reading, columns["value"])
    for table in BUDGETS:
        counts: Counter[str] = Counter()
        for line in getattr(result, table):
            quantity = line["quantity"]
            counts[quantity] += 1
            if counts[quantity] > 1:
                quantity += f" ({counts[quantity]})"
            for name, field in fields[table].child.fields.items():
                if name not in ("measurand", "quantity"):
                    column = field.label.removeprefix("or ")  # as it stands beside u in the form
                    label = f"{fields[table].label} › {quantity} › {column}"
                    yield label, _cell(line.get(name), field)


def _cell(value: Decimal | str | bool | None, field: AnyField) -> ComparedEntry:
    if value is None or value is False or value == "":
        return ComparedEntry()
    if value is True:
        return ComparedEntry(value, "yes")
    choices = getattr(field, "choices", {})
    return ComparedEntry(value, str(choices.get(value, text_of(value, field))))
