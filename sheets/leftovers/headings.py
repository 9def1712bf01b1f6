"""What was not understood of a column that is read: in its heading, its footnote or its comment."""

from collections.abc import Iterator

from metrology.printed_units import unit_of
from sheets.cells.doubts import decide
from sheets.cells.marks import mark_of_note, without_marks
from sheets.cells.reader import CellReader
from sheets.errors import quoted
from sheets.options import ReadOptions, doubt
from sheets.results.context import is_understood
from sheets.results.layout import Layout
from sheets.results.roles import STANDARD, UNCERTAINTIES, Column

_CHANGE_NUMBERS = ("value", *UNCERTAINTIES, "coverage_factor", "dof", "included", "excluded")


def doubt_headings(layout: Layout, options: ReadOptions, cells: CellReader) -> None:
    """An uncertainty without a known unit is left to `scale_of`, which asks for one."""
    value_units = {column.unit for column in layout.columns if column.role == "value"}
    value_units |= {column.terms.name for column in layout.columns}  # as with HV30
    for column in layout.columns:
        is_given = options.reference_used and column.role in ("reference", "u_reference")
        if column.is_stated or not (column.role in _CHANGE_NUMBERS or is_given):
            continue
        heading = column.heading
        may_be_expanded = column.symbol and not (column.k or layout.indices("coverage_factor"))
        rests = list(_left_over(column, layout))
        if may_be_expanded and not unit_of(column.unit) and column.unit not in value_units:
            rests.append(column.unit)
        for rest in filter(None, rests):
            cause = f"On the heading {quoted(heading.text)}, {quoted(rest)} is not understood."
            if not may_be_expanded:
                decide(heading.cell, "unknown_text", cause, "ignore", options, cells)
            elif not (options.uncertainty or options.unknown_text):
                kind = "standard" if column.role == STANDARD else "expanded"
                sentence = f"{cause} It is read as the {kind} uncertainty."
                cells.doubt(heading.cell, doubt("uncertainty", sentence, kind))


def _left_over(column: Column, layout: Layout) -> Iterator[str]:
    yield column.rest
    if column.label and column.role == "value":
        return  # what stands on a laboratory's name is a remark on its results
    yield from (row.look(column.index).comment for row in layout.top)
    marks = without_marks(column.heading.text)[1]
    for row in (*layout.around, *layout.sheet.rows) if marks else ():
        if mark_of_note(row.first) in marks and not is_understood(row, column.heading.text):
            yield row.first
