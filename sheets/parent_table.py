"""A parent comparison's degrees of equivalence, as they are pasted from the KCDB or a report."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal

from sheets.cells.headings import key
from sheets.cells.terms import terms_of
from sheets.errors import Problem, SheetError
from sheets.files.grid import Row, Sheet
from sheets.files.source import open_source
from sheets.options import NO_OPTIONS, ReadOptions
from sheets.region import is_numeric
from sheets.results.roles import UNCERTAINTIES, column_of, is_deviation
from sheets.results.row import UNNAMED_MEASURAND, ResultRow
from sheets.steps import parts_in, results_in

LACKS_HEADINGS = "The table needs the headings participant, d and U_d, or Lab, Di and Ui."
_NOT_READ = "not read"
_STANDARD = ("standard_uncertainty", "u")


@dataclass(frozen=True, kw_only=True)
class ParentRow:
    """A laboratory may have several: the KCDB lists it again for each linked comparison."""

    measurand: str  # empty where the table names none
    participant: str
    d: Decimal
    U: Decimal  # at k = 2, in the unit of d
    unit: str = ""
    comparison: str = ""
    cmc: str = ""  # as `metrology.read_cmc` takes it


@dataclass(frozen=True)
class ParentTable:
    rows: tuple[ParentRow, ...]
    notes: tuple[Problem, ...] = ()  # what was skipped or decided, for the user to see


def read_parent_table(data: bytes | str, options: ReadOptions = NO_OPTIONS) -> ParentTable:
    """Raises SheetError."""
    source = open_source(data, options.encoding)
    source = replace(source, sheets=tuple(map(_as_results, source.sheets)))
    parts = parts_in(source, options)
    if any(part.gaps for part in parts):
        raise SheetError(LACKS_HEADINGS)
    options = replace(options, dates_used=False, marked_results="included")
    rows, cells, skipped = results_in(parts, options, source.separator)
    for cell in (row.cells["value"] for row in rows if row.cells["value"].text[0] in "(["):
        cells.refuse(cell.problem("The deviation is in brackets; give it plainly, with its sign."))
    cells.check()
    if not rows:
        raise SheetError("There are headings, but no degrees of equivalence beneath them.")
    named = (c.index for c in parts[0].columns if key(c.heading.text) == "comparison")
    at = next(named, -1)
    return ParentTable(tuple(_parent_row(row, at) for row in rows), (*skipped, *cells.notes))


def _as_results(sheet: Sheet) -> Sheet:
    """With Dᵢ headed as a value, the readers of results serve for every layout."""
    rows = (row if any(map(is_numeric, row.texts)) else _relabelled(row) for row in sheet.rows)
    return replace(sheet, rows=tuple(rows))


def _relabelled(row: Row) -> Row:
    """The results themselves, and the matrix of pairs, are not wanted."""
    names = [terms_of(text).name for text in row.texts]
    if len(row.cells()) < 3 and not any(name[:1] in ("u", "U") for name in names[1:]):
        return row
    if not any(map(is_deviation, names)):
        return row
    has_results = any(column_of(cell).role == "value" for cell in row.cells())
    texts, is_after = list(row.texts), sum(map(is_deviation, names)) == 1 and not has_results
    for cell in row.cells():
        column, name = column_of(cell), key(names[cell.column])
        is_spread = column.role in UNCERTAINTIES or column.follows or re.fullmatch("ud[ij]*", name)
        if is_deviation(name) and name not in ("dij", "en"):
            texts[cell.column], is_after = cell.text.replace(names[cell.column], "value", 1), True
        elif is_spread and is_after:
            kind = column.role or column.follows or names[cell.column][0]
            symbol = "u" if kind in _STANDARD else "Expanded uncertainty"
            rest = cell.text.replace(f"({column.terms.of})", "", 1)
            texts[cell.column], is_after = rest.replace(names[cell.column], symbol, 1), False
        elif is_spread or column.role == "value" or name in ("dij", "uij"):
            texts[cell.column] = _NOT_READ
    return replace(row, texts=tuple(texts))


def _parent_row(row: ResultRow, comparison: int) -> ParentRow:
    is_as_typed = row.expanded_uncertainty is not None and row.coverage_factor == 2
    return ParentRow(
        measurand="" if row.measurand == UNNAMED_MEASURAND else row.measurand,
        participant=row.laboratory,
        d=row.value,
        U=row.expanded_uncertainty if is_as_typed and row.expanded_uncertainty else 2 * row.exact_u,
        unit=row.unit or "",
        comparison=row.source[0].text(comparison) if row.source else "",
        cmc=row.cmc,
    )
