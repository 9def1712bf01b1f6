"""Cells with their addresses, whatever kind of file they came from."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from sheets.errors import Problem, quoted

# The text of a "number" has a decimal point, and ends in the unit that its format shows. That of a
# "date" is ISO 8601. "unsaved" is a formula whose value the file does not hold.
Kind = Literal["text", "number", "date", "error", "unsaved"]

_INVISIBLE = re.compile(
    r"\x1b\[[\d;]*m"  # a terminal's colours
    r"|[\x00-\x08\x0e-\x1b\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"
)
_FULL_WIDTH = {0xFF01 + i: 0x21 + i for i in range(94)}
_SURROGATE = re.compile("[\ud800-\udfff]")

BLACK, WHITE = "000000", "FFFFFF"


class Look(NamedTuple):
    """What a workbook shows of a cell beside its text."""

    colour: str = ""  # of the text, such as "FF0000"; empty if it is black
    fill: str = ""  # empty if it is white
    bold: bool = False
    italic: bool = False
    comment: str = ""
    held: str = ""  # what the cell holds, if a merged cell or its format shows something else
    power: int = 0  # the text's digits are the stored number times this power of ten, as in 5 %
    rule: str = ""  # the formula of a conditional format that could not be worked out
    may_be_disguised: bool = False  # that format would strike it out, hide it or change its unit

    def with_colours(self, colour: str, fill: str) -> "Look":
        """Black on white counts as no colour, however a file states it."""
        return self._replace(
            colour="" if colour == BLACK else colour, fill="" if fill == WHITE else fill
        )

    @property
    def is_invisible(self) -> bool:
        """Whether the text has the colour of its background."""
        return (self.colour or BLACK) == (self.fill or WHITE)


PLAIN = Look()


class Cell(NamedTuple):
    sheet: str
    row: int  # from 1
    column: int  # from 0
    text: str
    kind: Kind = "text"
    turned: bool = False  # of a table whose rows and columns have been exchanged

    @property
    def address(self) -> str:
        """In the file."""
        row, column = (self.column + 1, self.row - 1) if self.turned else (self.row, self.column)
        return f"{column_letters(max(column, 0))}{row}"

    @property
    def fault(self) -> str:
        """Why the cell has nothing to read, as the end of a sentence. Empty if it has."""
        if self.kind == "error":
            return f"is the error {quoted(self.text)}; correct its formula, or type it in."
        if self.kind == "unsaved":
            return (
                f"is the formula {quoted(self.text)} with no saved value; "
                "open the workbook in Excel or LibreOffice and save it again."
            )
        return ""

    def problem(self, message: str) -> Problem:
        return Problem(
            message, self.sheet, self.address, self.column + 1 if self.turned else self.row
        )


@dataclass(frozen=True, slots=True)
class Row:
    """Plain texts, up to the last that is filled. A Cell is made only when it is asked for."""

    sheet: str
    number: int
    texts: tuple[str, ...]
    kinds: Mapping[int, Kind] = field(default_factory=dict)  # of the cells that are not text
    unseen: tuple[int, ...] = ()  # the cells that are struck out or not shown; all, if it is hidden
    turned: bool = False
    looks: Mapping[int, Look] = field(default_factory=dict)  # of the cells that are not plain

    def text(self, column: int) -> str:
        return self.texts[column] if 0 <= column < len(self.texts) else ""

    @property
    def first(self) -> str:
        """The text of its first filled cell."""
        return next(filter(None, self.texts), "")

    @property
    def as_note(self) -> str:
        """Its cells as one text, since commas split a title or a note."""
        return ", ".join(filter(None, self.texts[:20]))[:500]

    def look(self, column: int) -> Look:
        """A cell's colours and comment. Those of a text file are plain."""
        return self.looks.get(column, PLAIN)

    def cell(self, column: int) -> Cell:
        kind = self.kinds.get(column, "text")
        return Cell(self.sheet, self.number, column, self.text(column), kind, self.turned)

    def cells(self) -> list[Cell]:
        """Those that are filled."""
        return [self.cell(column) for column, text in enumerate(self.texts) if text]

    def problem(self, message: str) -> Problem:
        if self.turned:
            return next(iter(self.cells()), self.cell(0)).problem(message)
        return Problem(message, self.sheet, row=self.number)

    def with_cell(self, cell: Cell) -> "Row":
        """This row with the text of a cell from another, in the same column."""
        width = max(len(self.texts), cell.column + 1)
        texts = tuple(cell.text if i == cell.column else self.text(i) for i in range(width))
        return replace(self, texts=texts, kinds={**self.kinds, cell.column: cell.kind})


class Merged(NamedTuple):
    """Cells shown as one. The first holds the text."""

    rows: range
    columns: range


@dataclass(frozen=True)
class Sheet:
    name: str  # empty for a text file
    rows: tuple[Row, ...]  # without the empty ones
    merged: tuple[Merged, ...] = ()
    hidden: bool = False
    hidden_columns: frozenset[int] = frozenset()


def unmerged(rows: Sequence[Row], merged: Sequence[Merged], columns: Collection[int]) -> list[Row]:
    """In these columns, a cell that is merged downwards gives its text to each of its rows."""
    ends = {(m.rows.start, m.columns.start): m.rows.stop for m in merged if len(m.rows) > 1}
    reaching: dict[int, tuple[Cell, int]] = {}
    filled = []
    for row in rows:
        for column in columns if ends else ():
            if end := ends.get((row.number, column)):
                reaching[column] = row.cell(column), end
            elif column in reaching and row.number < reaching[column][1] and not row.text(column):
                row = row.with_cell(reaching[column][0])
        filled.append(row)
    return filled


def trimmed(texts: list[str]) -> tuple[str, ...]:
    """Up to the last that is filled, as a Row has them."""
    end = len(texts)
    while end and not texts[end - 1]:
        end -= 1
    return tuple(texts[:end])


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def tidy(text: str) -> str:
    """Texts that look the same become the same, so that "PTB " is no second laboratory."""
    if not (text.isascii() and text.isprintable()):
        visible = _INVISIBLE.sub("", _SURROGATE.sub("\ufffd", text))
        text = unicodedata.normalize("NFC", visible).translate(_FULL_WIDTH)
    return " ".join(text.split())
