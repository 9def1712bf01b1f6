"""A table's results, after the doubts on what else their rows hold."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from metrology.printed_units import unit_of
from sheets.cells.apart import stem_of
from sheets.cells.doubts import stated
from sheets.files.grid import Cell, Row
from sheets.leftovers.looks import with_looks
from sheets.leftovers.notes import doubt_notes
from sheets.leftovers.other_numbers import with_other_numbers
from sheets.leftovers.remarks import Inclusion
from sheets.leftovers.versions import versions_in, with_versions_settled
from sheets.results.layout import Layout
from sheets.results.roles import Column
from sheets.results.row import ResultRow
from sheets.results.rows import ResultsReader

_ADDRESS = re.compile(r"[^,]+(?:, (?=[^,]*[a-z\d])[A-Z\d][^,]*)+")  # no part is all in capitals


class RowsReader(ResultsReader):
    """Follows the answers to its doubts, and what is assumed without them."""

    def results(self) -> list[ResultRow]:
        """Without those that an answer skips."""
        layout, results = self.layout, []
        outside = _outside(layout, self.unread)
        inclusion = Inclusion(
            self.rows, self.unread, self.context, self.options, self.cells, outside
        )
        between = (row for row in self.around if row.number > layout.top[-1].number)
        inclusion.part_by(between, self.names, layout.title if layout.is_stacked else "")
        self._labels = {column.index: column.label for column in layout.columns}
        self._lone_remarks = _lone_remarks([c for c in layout.columns if c.role == "value"])
        read = super().results()
        inclusion.accept(row.laboratory for rows in versions_in(read) for row in rows)
        if gone := {(measurand, stem_of(name)) for measurand, name in self.answered_away}:
            inclusion.accept(
                r.laboratory for r in read if (r.measurand, stem_of(r.laboratory)) in gone
            )
        if all(column.heading.text == column.role for column in layout.columns):
            # keycomp's own headings: the names come from certificates, with their departments.
            inclusion.accept(name for name in self.names if _ADDRESS.fullmatch(name))
        for result in read:
            assert result.source
            row, columns = result.source
            value = row.cell(columns["value"].index)
            is_across = columns["value"].label and "participant" in columns
            inclusion.move_to(row, "" if is_across else result.measurand)
            name_cell = result.name_cell
            answers = [stated(cell, self.options, self.cells) for cell in (value, name_cell)]
            included = result.included and inclusion.by_remarks(
                row,
                value,
                result.laboratory,
                result.marks,
                result.is_bracketed,
                name_cell=name_cell,
                said=self._said(row, columns["value"]),
            )
            included = "excluded" not in answers and (included or "included" in answers)
            if included != result.included:
                result = replace(result, included=included, is_marked=True)
            results.append(result)
        doubt_notes(self.around, results, layout, self.options, self.cells)
        results = with_looks(results, layout, self.options, self.cells)
        results = with_versions_settled(results, self.options, self.cells)
        return with_other_numbers(results, layout, self.around, self.options, self.cells)

    def _said(self, row: Row, value: Column) -> list[tuple[Cell, str]]:
        """The comments on a result's cells. In a wide table, also what its heading adds."""
        places = [(row, i) for i in row.looks if self._labels.get(i, "") in ("", value.label)]
        if value.label:
            places += [(top, value.index) for top in self.layout.top]
        said = [(at.cell(i), at.look(i).comment) for at, i in places if at.look(i).comment]
        if value.unit in self._lone_remarks:
            said.append((value.heading.cell, value.unit))
        return said


def _outside(layout: Layout, unread: Sequence[Column]) -> set[int]:
    """The columns without a heading, and those that an empty column parts from the table."""
    present = {column.index for column in layout.columns}
    read = [column.index for column in layout.columns if column.role]
    first, last = min(read), max(read)
    while last + 1 in present:
        last += 1
    while first - 1 in present:
        first -= 1
    return {c.index for c in unread if not (c.heading.text and first <= c.index <= last)}


def _lone_remarks(values: list[Column]) -> set[str]:
    """What stands in the place of a unit after a few laboratories' names, and is none."""
    counts = Counter(column.unit for column in values if column.unit and not unit_of(column.unit))
    return {remark for remark, count in counts.items() if 2 * count <= len(values)}
