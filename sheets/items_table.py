"""The measurements of a proficiency test's items: a row for each value, or for each item."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import median

from metrology import ImpossibleInput, ItemStudy, ItemValues
from metrology.printed_units import powers_between_values
from sheets.cells.headings import Heading, key
from sheets.cells.marks import is_absent
from sheets.cells.reader import CellReader
from sheets.cells.terms import terms_of
from sheets.errors import Problem, SheetError, quoted
from sheets.files.grid import Cell, Row
from sheets.files.source import open_source
from sheets.leftovers.columns import number_in
from sheets.limits import MAX_COLUMNS
from sheets.options import NO_OPTIONS, ReadOptions, doubt
from sheets.region import Table, find_table, skipped_row
from sheets.results.roles import column_of, is_statistic, is_summary

# The patterns are of keys: small letters, without spaces or punctuation.
_REPLICATE = r"(?:rep(?:licate|eat)?|(?:test)?portion|subsample|aliquot|run|test)"
_VALUE = r"(?:(?:measured)?values?|results?|measurement|reading|x)"
_ROLES = {
    "item": r"(?:(?:pt|test)?item|sample|bottle|block|specimen)(?:id|no|nr|number|name|code)?",
    "measurand": r"measurand|analyte|level",
    "unit": r"units?",
    "replicate": rf"{_REPLICATE}(?:id|no|nr|number)?",
    "value": rf"{_VALUE}|(?:{_VALUE}|{_REPLICATE})(?:\d\d?|[a-f])|[a-f]|first|second|third",
}
_NUMBERED = re.compile(r"\d\d?(?:st|nd|rd|th)?(?:\D.*)?")
_VALUES = [f"value {column}" for column in range(MAX_COLUMNS)]


@dataclass(frozen=True)
class ItemsTable:
    """A table that names no measurand has one, whose name is empty."""

    by_measurand: Mapping[str, tuple[ItemValues, ...]]
    units: Mapping[str, str] = field(default_factory=dict)  # of those that state one
    notes: tuple[Problem, ...] = ()  # what was skipped or decided, for the user to see

    def studies(self, later: "ItemsTable | None" = None) -> dict[str, ItemStudy]:
        """By measurand. Raises SheetError where the items cannot be tested, or `later` differs."""
        measured_later = dict(later.by_measurand if later else {})
        if list(measured_later) == [""] and len(self.by_measurand) == 1:
            measured_later = {next(iter(self.by_measurand)): measured_later[""]}
        elif list(self.by_measurand) == [""] and len(measured_later) == 1:
            measured_later = {"": next(iter(measured_later.values()))}
        for name in measured_later.keys() - self.by_measurand.keys():
            what = quoted(name) if name else "a measurand that they do not name"
            raise SheetError(f"The later measurements are of {what}, which the first table lacks.")
        studies = {}
        for name, items in self.by_measurand.items():
            if later and name in measured_later:
                _require_one_unit(self.units.get(name, ""), later._unit_for(name))
            try:
                studies[name] = ItemStudy(items, measured_later.get(name, ()))
            except ImpossibleInput as error:
                raise SheetError(f"{name}: {error}" if name else str(error)) from error
        return studies

    def _unit_for(self, name: str) -> str:
        only = next(iter(self.by_measurand))
        return self.units.get(name if name in self.by_measurand else only, "")


def read_items(data: bytes | str, options: ReadOptions = NO_OPTIONS) -> ItemsTable:
    """The columns are `item` and `value`, or `value 1`, `value 2`. Raises SheetError."""
    table = _table(data, options)
    roles = [role for role in table.headings if role in _VALUES]
    cells = table.reader(roles, options)
    rows = table.rows_as_answered(options, cells)
    table.doubt_looks(rows, options, cells)

    found: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    units: dict[str, str] = {}
    skipped, measurand = list(table.skipped), ""
    for row in rows:
        name, is_unseen = table.cell(row, "item").text, table.is_unseen(row, options, cells)
        if is_summary(name) or (len(name) > 1 and name[-1].isalpha() and is_statistic(name)):
            skipped.append(skipped_row(row, "a summary"))
            continue
        measurand = table.cell(row, "measurand").text or measurand
        if is_unseen:
            continue
        item = cells.name(table.cell(row, "item"), "item")
        for cell, number, unit in _values(table, row, roles, cells):
            if unit and not _is_same_unit(units.setdefault(measurand, unit), unit):
                both = f"{quoted(unit)}, but {quoted(units[measurand])} elsewhere"
                cells.refuse(cell.problem(f"The unit is {both}; a measurand has one unit."))
            if item:
                found[measurand][item].append(number)
    _doubt_unread(table, rows, found, options, cells)
    cells.check()
    if not found:
        raise SheetError("There are headings, but no values beneath them.")

    by_measurand = {}
    for name, items in found.items():
        by_measurand[name] = tuple(ItemValues(item, tuple(own)) for item, own in items.items())
    return ItemsTable(by_measurand, units, (*skipped, *cells.notes))


def _table(data: bytes | str, options: ReadOptions) -> Table:
    table = find_table(
        open_source(data, options.encoding),
        {},
        required=("item",),
        numeric=_VALUES,
        sheet=options.sheet,
        role_of=_role_of,
        mergeable=("item", "measurand", "unit"),
    )
    numbered = [cell for cell in table.unread if _NUMBERED.fullmatch(cell.text)]
    headings = dict(table.headings) | {_VALUES[c.column]: Heading.of(c) for c in numbered}
    values = [heading for role, heading in headings.items() if role in _VALUES]
    if not values:
        cure = "Head the measurements value, or value 1 and value 2."
        raise SheetError(headings["item"].cell.problem(f"No column is headed value. {cure}"))
    is_plain = [bool(re.fullmatch(_VALUE, key(heading.name))) for heading in values]
    if any(is_plain) and not all(is_plain):
        plain = values[is_plain.index(True)]
        message = f"{quoted(plain.text)} is beside numbered values, and may be their mean."
        raise SheetError(plain.cell.problem(f"{message} Number it too, or remove it."))
    unread = tuple(cell for cell in table.unread if cell not in numbered)
    return replace(table, headings=headings, unread=unread)


def _role_of(heading: Heading) -> str | None:
    name = key(terms_of(heading.text).name)
    for role, pattern in _ROLES.items():
        if re.fullmatch(pattern, name):
            return _VALUES[heading.column] if role == "value" else role
    return None


def _values(
    table: Table, row: Row, roles: Sequence[str], cells: CellReader
) -> Iterator[tuple[Cell, float, str]]:
    """Each with its unit. A gap leaves its item with fewer values, which the study refuses."""
    for role in roles:
        cell = table.cell(row, role)
        if is_absent(cell.text) or (len(roles) > 1 and not (cell.text or cell.fault)):
            continue
        if (number := cells.number(cell, "value")) is not None:
            unit = table.cell(row, "unit").text or column_of(table.headings[role].cell).unit
            yield cell, float(number), unit


def _doubt_unread(
    table: Table,
    rows: Sequence[Row],
    found: Mapping[str, Mapping[str, list[float]]],
    options: ReadOptions,
    cells: CellReader,
) -> None:
    """A column of numbers like the values may be one more replicate."""
    values = [value for items in found.values() for own in items.values() for value in own]
    for heading in table.unread if values else ():
        numbers = [n for row in rows if (n := number_in(row.text(heading.column))) is not None]
        is_counted = numbers == list(range(1, len(numbers) + 1))
        is_known = is_summary(heading.text) or is_statistic(heading.text) or is_counted
        leeway = max(values) - min(values)
        is_near = numbers and min(values) - leeway <= median(numbers) <= max(values) + leeway
        if is_near and not is_known and not options.unknown_text:
            sentence = (
                f"{quoted(heading.text)} is not read, but has about the size of the values. "
                "If it holds a replicate, head it like value 3."
            )
            cells.ask(heading, doubt("unknown_text", sentence))
        else:
            cells.note(heading.problem(f"Not read: {quoted(heading.text)}."))


def _is_same_unit(a: str, b: str) -> bool:
    return a == b or powers_between_values(a, b) == 0


def _require_one_unit(first: str, later: str) -> None:
    if first and later and not _is_same_unit(first, later):
        raise SheetError(
            f"The later measurements are in {quoted(later)}, and the first in {quoted(first)}; "
            "give both in one unit."
        )
