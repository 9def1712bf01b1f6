"""What one input cell says."""

import re
from collections.abc import Iterable
from decimal import Decimal

from metrology.printed_units import powers_between, powers_between_values, unit_of
from sheets.cells.bounds import named_limit, split_bound
from sheets.cells.marks import without_marks
from sheets.cells.numbers import AmbiguousNumber, NumberError, decimal_mark_of, parse_number
from sheets.data_sheet.layout import Kind
from sheets.errors import quoted
from sheets.files.grid import Cell
from sheets.results.notation import without_unit

NUMERIC = ("number", "positive", "dof")
NOT_MEASURED = "not measured"

_DASHES = ("-", "–", "—")
_INFINITE = ("∞", "inf", "inf.", "infinite", "infinity")
_MARKS = {
    **dict.fromkeys(("x", "×", "✓", "✔", "yes", "y", "true", "1", NOT_MEASURED), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}


class EntryError(ValueError):
    """The message ends a sentence that begins with the cell's meaning."""


def is_blank(cell: Cell, kind: Kind) -> bool:
    return not cell.text or (kind not in ("text", "label") and cell.text in _DASHES)


def _without_its_unit(cell: Cell, agreed: str, kind: Kind) -> Cell:
    """The row's unit may be typed after a number, or shown by its format. No other may."""
    plain, marks = without_marks(cell.text)
    if marks:
        raise EntryError(f"is {quoted(cell.text)}; remove the raised or marked sign at its end.")
    number, unit = without_unit(plain)
    between = powers_between if kind == "positive" else powers_between_values  # U is a difference
    if unit and unit != "%" and agreed and between(unit, agreed) == 0:
        return cell._replace(text=number)
    if unit != "%" and (unit_of(unit) or (cell.kind == "number" and not _is_float(cell.text))):
        wanted = f"in {agreed}" if agreed else "in the row's unit"
        raise EntryError(f"is shown as {quoted(cell.text)}; give a plain number {wanted}.")
    return cell


def _is_float(text: str) -> bool:
    return bool(re.fullmatch(r"-?[\d.]+(?:[eE][-+]?\d+)?", text))


class Entries:
    def __init__(self, numbers: Iterable[Cell]) -> None:
        """`numbers` should hold numbers. Those typed as text show the decimal mark together."""
        self._commas = decimal_mark_of({c.text for c in numbers if c.kind == "text"}) == ","

    def read(self, cell: Cell, kind: Kind, unit: str = "") -> Decimal | str | bool | None:
        """Of a cell that is not blank. `unit` is its row's. Raises EntryError."""
        word = cell.text.casefold()
        if cell.fault:
            raise EntryError(cell.fault)
        if kind == "dof" and word in _INFINITE:
            return None
        if kind in NUMERIC:
            return self._number(_without_its_unit(cell, unit, kind))
        if kind == "formula" and cell.kind in ("number", "date") and "%" not in cell.text:
            return str(self._number(_without_its_unit(cell, unit, kind)))
        if kind != "mark":
            return cell.text
        if word not in _MARKS:
            raise EntryError(f"is {quoted(cell.text)}; put an x here, or leave it empty.")
        return _MARKS[word]

    def value_or_limit(self, cell: Cell, unit: str = "") -> Decimal | str | bool | None:
        """As `read` gives a number. A limit stays a text, such as "<10"."""
        sign, number = split_bound(cell.text)
        if not sign:
            return self.read(cell, "number", unit)
        rest = cell._replace(text=number, kind="text")
        return f"{sign}{named_limit(number) or self.read(rest, 'number', unit)}"

    def _number(self, cell: Cell) -> Decimal:
        found = quoted(cell.text)
        if cell.kind == "date":
            raise EntryError(
                f"is the date {cell.text}; format the cell as a number, and retype it."
            )
        if cell.text.endswith("%"):
            raise EntryError(f"is {found}; give a plain number in the row's unit, without %.")
        try:
            if cell.kind == "number":
                # A spreadsheet keeps 15 digits. What follows them is a formula's binary noise.
                return parse_number(f"{float(cell.text):.15g}", ".")
            number = parse_number(cell.text, "," if self._commas else None)
            if self._commas and "," not in cell.text and number != parse_number(cell.text):
                raise AmbiguousNumber(f"{found} has a point, and other numbers have commas.")
        except AmbiguousNumber as error:
            raise EntryError(f"is in doubt: {error} Enter it as a number, not as text.") from error
        except NumberError as error:
            raise EntryError(f"needs a number: {error}") from error
        return number
