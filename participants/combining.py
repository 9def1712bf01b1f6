"""Entries that were begun on something older, combined with what has been stored since."""

from dataclasses import dataclass
from typing import Any

from comparisons.models import Round
from participants.form import prepared
from participants.models import ReadingsAs
from participants.serializers import ContentSerializer
from web import merging
from web.fields import Number
from web.validation import Data


@dataclass(frozen=True)
class CombinedEntries:
    """What was typed, and elsewhere what is stored."""

    data: Data
    meanwhile: list[merging.RowDifference]  # from what the author saw to what is stored
    conflicts: list[merging.RowDifference]  # changed on both sides: from stored to typed
    overlooked: bool  # what was typed, taken alone, would undo something that is stored


def combine(round: Round, seen: Data, typed: Data, stored: Data) -> CombinedEntries:
    """All three have today's names and units."""
    fields = _fields(seen, typed, stored)
    seen, typed, stored = (_by_cell(fields, round, data) for data in (seen, typed, stored))
    typed_first = merging.merged(fields, seen, typed, stored)
    stored_first = merging.merged(fields, seen, stored, typed)
    return CombinedEntries(
        data=_with_lists_of_readings(typed_first),
        meanwhile=list(merging.changes(fields, seen, stored)),
        conflicts=list(merging.changes(fields, stored_first, typed_first)),
        overlooked=stored_first != typed,
    )


def differences(round: Round, old: Data, new: Data) -> list[merging.RowDifference]:
    """Each entry that differs between two forms."""
    fields = _fields(old, new)
    return list(merging.changes(fields, _by_cell(fields, round, old), _by_cell(fields, round, new)))


def _fields(*forms: Data) -> merging.Fields:
    """A submission's, with a field for each reading, so that they are combined one by one."""
    fields: Any = ContentSerializer().fields
    columns = fields["results"].child.fields
    del columns["readings"]
    counts = [len(_readings(row)) for form in forms for row in form.get("results", [])]
    for index in range(max(counts, default=0)):
        columns[f"readings.{index}"] = Number(f"Reading {index + 1}")
    return dict(fields)


def _readings(row: Data) -> list[Any]:
    readings = row.get("readings")
    return readings if isinstance(readings, list) else []


def _by_cell(fields: merging.Fields, round: Round, data: Data) -> Data:
    data = {"readings_as": ReadingsAs.VALUE.value} | prepared(round, data)
    data["results"] = [
        row | {f"readings.{index}": reading for index, reading in enumerate(_readings(row))}
        for row in data["results"]
    ]
    return merging.as_typed(fields, data)


def _with_lists_of_readings(data: Data) -> Data:
    results = []
    for cells in data["results"]:
        row, taken = {}, {}
        for name, text in cells.items():
            if name.startswith("readings."):
                taken[int(name.removeprefix("readings."))] = text
            elif (name, text) != ("not_measured", "false"):
                row[name] = text
        if taken:
            row["readings"] = [taken.get(index) for index in range(max(taken) + 1)]
        results.append(row)
    return data | {"results": results}
