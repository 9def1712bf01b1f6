"""The columns that say whether a result is in the reference value."""

from collections.abc import Mapping, Sequence

from sheets.cells.reader import CellReader
from sheets.errors import quoted
from sheets.files.grid import Cell, Row
from sheets.results.roles import Column

_TICKS = {"x", "×", "✓", "✔", "☑", "√", "+", "•", "*"}
_YES = _TICKS | {"yes", "y", "true", "t", "1", "1.0", "1,0", "ja", "oui", "si", "sì", "sí", "да"}
_YES |= {"wahr", "vrai", "vero", "verdadero"}  # TRUE, as Excel exports it elsewhere
_NO = {"no", "n", "false", "f", "0", "0.0", "0,0", "-", "–", "—", "nein", "non", "нет", "✗", "✘"}
_NO |= {"falsch", "faux", "falso"}


def is_mark(text: str) -> bool:
    """Whether it is a yes or a no."""
    return text.casefold() in _YES or text.casefold() in _NO


class YesAndNo:
    """Reads the marks of one table."""

    def __init__(self, rows: Sequence[Row], cells: CellReader) -> None:
        self.rows, self.cells = rows, cells
        self._blanks: dict[int, bool | None] = {}

    def by_columns(self, row: Row, columns: Mapping[str, Column]) -> bool:
        """What the columns of inclusion and exclusion say."""
        return all(
            self._mark(row.cell(columns[role].index), columns[role]) == (role == "included")
            for role in ("included", "excluded")
            if role in columns
        )

    def _blank(self, column: Column) -> bool | None:
        """What an empty cell means. Among ticks it is no; among nothing but noes it is yes."""
        if column.index not in self._blanks:
            marks = {text.casefold() for text in column.texts_in(self.rows)}
            is_no = column.role == "excluded" or (marks and marks <= _TICKS)
            self._blanks[column.index] = False if is_no else True if marks <= _NO else None
        return self._blanks[column.index]

    def _mark(self, cell: Cell, column: Column) -> bool | None:
        word = cell.text.casefold()
        if is_mark(word):
            return word in _YES
        if word in ("included", "excluded"):
            return word == column.role
        if not word and self._blank(column) is not None:
            return self._blank(column)
        if self.cells.is_filled(cell, column.meaning, "yes or no"):
            under = f"under {quoted(column.heading.text)} is {quoted(cell.text)}"
            self.cells.refuse(cell.problem(f"The {column.meaning} {under}; it must be yes or no."))
        return None
