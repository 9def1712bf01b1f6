"""One row of a budget: its numbers, with whatever unit stands in their cells or headings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from metrology.printed_units import unit_of
from sheets.budget.columns import NUMERIC
from sheets.cells.marks import is_absent, is_stated, without_marks
from sheets.cells.reader import CellReader
from sheets.cells.terms import terms_of
from sheets.files.grid import Cell, Row
from sheets.region import Table
from sheets.results.notation import without_unit

MEANINGS = {
    "hardness": "hardness",
    "value": "value",
    "deviation": "deviation",
    "standard_uncertainty": "standard uncertainty",
    "half_width": "half-width",
    "expanded_uncertainty": "expanded uncertainty",
    "uncertainty": "uncertainty",
    "contribution": "contribution",
    "coverage_factor": "coverage factor",
    "divisor": "divisor",
    "sensitivity": "sensitivity coefficient",
}
_POSITIVE = ("hardness", "coverage_factor", "divisor", "expanded_uncertainty")
_ROOT = re.compile(r"(?i)(?:(\d+) ?[·*×]? ?)?(?:√|sqrt|root) ?\(?(\d+)\)?")
_NEGLIGIBLE = re.compile(r"(?i)negl?(?:igible)?\.?")


@dataclass(frozen=True)
class Line:
    row: Row
    cells: Mapping[str, Cell]  # of every column that the table has, by role
    numbers: Mapping[str, Decimal]  # of the filled ones, with their typed digits
    units: Mapping[str, str]  # of those that have one in their cell

    def text(self, role: str) -> str:
        cell = self.cells.get(role)
        return cell.text if cell and not is_absent(cell.text) else ""


def line_of(table: Table, row: Row, reader: CellReader) -> Line:
    cells = {role: table.cell(row, role) for role in table.headings}
    numbers, units = {"dof": reader.dof(table.cell(row, "dof"))}, {}
    for role in (role for role in NUMERIC if role in MEANINGS and role in cells):
        cell = cells[role]
        if not is_stated(cell.text) or _NEGLIGIBLE.fullmatch(cell.text):
            continue
        if root := _ROOT.fullmatch(cell.text[:20]):
            numbers[role] = Decimal(root[1] or 1) * Decimal(root[2]).sqrt()
            if numbers[role]:
                continue
        text, unit = without_unit(without_marks(cell.text)[0])
        if cell.fault or (unit and not unit_of(unit) and not re.match("H[VBR]", unit)):
            text, unit = cell.text, ""
        numbers[role] = reader.part(cell, text, MEANINGS[role], positive=role in _POSITIVE)
        if unit:
            units[role] = unit
    return Line(row, cells, {role: n for role, n in numbers.items() if n is not None}, units)


def own_unit(table: Table, line: Line, role: str) -> str:
    return line.units.get(role) or heading_unit(table, role)


def heading_unit(table: Table, role: str) -> str:
    terms = terms_of(table.headings[role].text) if role in table.headings else None
    in_haste = terms.of if terms and terms.of in ("%", "ppm") else ""
    return terms.unit or in_haste if terms else ""
