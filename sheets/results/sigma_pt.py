"""The column `sigma_pt`, which gives each measurand of a proficiency test its σ_pt."""

from collections.abc import Sequence

from metrology.printed_units import powers_between
from metrology.sigma_pt import ROBUST
from sheets.cells.marks import is_absent
from sheets.cells.reader import CellReader
from sheets.errors import quoted
from sheets.files.grid import Cell, Row
from sheets.files.source import Source
from sheets.limits import TOP_ROWS
from sheets.results.notation import without_unit
from sheets.results.roles import ROLES, Column, column_of
from sheets.results.row import ResultRow

ROLE = "sigma_pt"

_LARGEST_POWER = 30  # between two units


def has_sigma_pt(source: Source) -> bool:
    """Whether a heading asks for scores."""
    for sheet in source.sheets:
        for row in sheet.rows[:TOP_ROWS]:
            likely = (cell for cell in row.cells() if cell.text[0] in "sSσ")
            if not sheet.hidden and any(column_of(cell).role == ROLE for cell in likely):
                return True
    return False


def sigma_pt_in(row: Row, column: Column, unit: str, cells: CellReader) -> str:
    """As `Measurand.sigma_pt` holds it. A number is converted to the result's `unit`."""
    cell = row.cell(column.index)
    if not (cell.text or cell.fault) or is_absent(cell.text):
        return ""
    if cell.text.casefold() == ROBUST:
        return ROBUST
    text, own = without_unit(cell.text)
    number = cells.part(cell, text, ROLES[ROLE], positive=True)
    if number is None:
        return ""
    own = own or column.unit
    if own == "%" and unit != "%":
        return f"{number:f}%"
    power = _power(cell, own, unit, cells)
    return "" if power is None else f"{number.scaleb(power):f}"


def _power(cell: Cell, own: str, unit: str, cells: CellReader) -> int | None:
    if own == unit == "%":
        cells.refuse(
            cell.problem(
                "σ_pt and the results are both in %, so it may be absolute or relative. "
                "Give it as a number in the unit of the results, with no % in its cell or heading."
            )
        )
        return None
    power = powers_between(own, unit) if own and unit and own != unit else 0
    if power is None or abs(power) > _LARGEST_POWER:
        cells.refuse(cell.problem(f"σ_pt is in {quoted(own)}, and the result in {quoted(unit)}."))
        return None
    return power


def check_one_sigma_pt(rows: Sequence[ResultRow], cells: CellReader) -> None:
    """Of one measurand's rows. It may stand in all of them, or in only some."""
    stated = [row for row in rows if row.sigma_pt]
    for row in stated[1:]:
        first = stated[0]
        if _plain(row.sigma_pt) != _plain(first.sigma_pt):
            other = f"but {first.sigma_pt} in row {first.row}"
            message = f"σ_pt is {row.sigma_pt} here, {other}; a measurand has one σ_pt."
            cells.refuse(row.problem(message))
            return


def _plain(stated: str) -> tuple[float | str, bool]:
    return stated if stated == ROBUST else float(stated.rstrip("%")), stated.endswith("%")
