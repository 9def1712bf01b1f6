"""The numbers in a row of a links table, in the unit of its measurand."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from metrology.printed_units import powers_between, powers_between_values, unit_of
from sheets.cells.marks import is_stated, without_marks
from sheets.cells.reader import CellReader
from sheets.cells.terms import terms_of
from sheets.errors import quoted
from sheets.files.grid import Row
from sheets.region import Table
from sheets.results.notation import without_unit
from sheets.results.roles import column_of

_VALUES = ("kcrv", "value_in_parent")  # any other figure is a difference


@dataclass(frozen=True)
class Figures:
    table: Table
    row: Row
    cells: CellReader
    unit: str  # empty where the results have none

    def has(self, role: str) -> bool:
        return is_stated(self.table.cell(self.row, role).text)

    def plain(self, role: str, meaning: str, positive: bool = False) -> Decimal | None:
        cell = self.table.cell(self.row, role)
        return self.cells.part(cell, without_marks(cell.text)[0], meaning, positive)

    def number(self, role: str, meaning: str, positive: bool = False) -> Decimal | None:
        if role == "correlation":
            return self.plain(role, meaning)
        cell, (text, unit) = self.table.cell(self.row, role), self._parts(role)
        number = self.cells.part(cell, text, meaning, positive)
        base = self._parts("deviation" if self.has("deviation") else "kcrv")[1]
        heading = self.table.headings[role]
        own, wanted = unit or base, self.unit or base
        between = powers_between_values if role in _VALUES else powers_between
        power = between(own, wanted) if own and wanted else 0
        fraction = unit_of(own)
        is_relative = column_of(heading.cell).relative or bool(terms_of(heading.text).over)
        if is_relative or (fraction and fraction.is_fraction and (power is None or not wanted)):
            message = f"{quoted(heading.text)} is relative; give it in the measurand's unit."
            self.cells.refuse(heading.cell.problem(message))
        elif power is None and unit_of(wanted):
            message = f"The {meaning} is in {quoted(own)}, but the measurand in {quoted(wanted)}."
            self.cells.refuse(heading.cell.problem(message))
        elif power and number is not None:
            self.cells.note(
                heading.cell.problem(f"The {meaning} is converted from {own} to {wanted}.")
            )
            return number.scaleb(power)
        return number

    def _parts(self, role: str) -> tuple[str, str]:
        """The cell's number, and its unit from the cell, the row or the heading."""
        cell, heading = self.table.cell(self.row, role), self.table.headings.get(role)
        text, unit = without_unit(without_marks(cell.text)[0])
        if cell.fault or (unit and not unit_of(unit)):
            text, unit = cell.text, ""
        terms = terms_of(heading.text if heading else "")
        in_haste = terms.of if len(terms.of) > 1 or terms.of == "%" else ""
        stated = terms.unit or (in_haste if unit_of(in_haste) else "")
        return text, unit or stated or self.table.cell(self.row, "unit").text

    def all_of(self, meanings: Mapping[str, str]) -> list[Decimal] | None:
        numbers = [self.number(role, meaning) for role, meaning in meanings.items()]
        known = [number for number in numbers if number is not None]
        return known if len(known) == len(numbers) else None
