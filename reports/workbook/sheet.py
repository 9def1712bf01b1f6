"""Sheets that are written from the top down, in one look.

XlsxWriter writes them, because openpyxl cannot store a formula together with its value.
"""

import datetime
import io
import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from metrology.outcome import BORDERLINE
from metrology.rounding import for_a_cell
from reports.workbook.digits import STEP, Digits, format_for
from reports.workbook.looks import FONT, Looks
from reports.workbook.paper import ASIDE, Paper
from reports.workbook.terms import FIXED, INPUT, Cells, Term

_LINE = 120  # characters of running text
_LONGEST_NAME = 31
_NOT_IN_A_NAME = re.compile(
    "[][:*?/\\\\'\x00-\x1f\ud800-\udfff\ufffe-\U0010ffff]|_(?=x[0-9A-Fa-f]{4}_)"
)
# XlsxWriter would rewrite FILTER( within a sheet's name in a formula, as if it were the function.
_LIKE_A_CALL = re.compile(r"(?<=\w)\(")
_SURROGATE = re.compile("[\ud800-\udfff]")
_SUBSCRIPT = re.compile(r"_([A-Za-z0-9]+)")


class Labelled(Protocol):
    """What a workbook says of itself on each sheet. A dossier has it."""

    @property
    def identifier(self) -> str: ...

    @property
    def marking(self) -> str: ...

    @property
    def date(self) -> datetime.date: ...


class Book:
    def __init__(self, dossier: Labelled, provenance: str) -> None:
        self._file, self._marking = io.BytesIO(), dossier.marking
        self.stamp = f"{dossier.identifier} · {dossier.marking} · {provenance}"
        self.sheets: list[Sheet] = []
        self._numbered = 0
        options = {"in_memory": True, "default_format_properties": FONT}
        self.workbook = xlsxwriter.Workbook(self._file, options)
        self.looks = Looks(self.workbook)
        # With the clock's time, the same content would not give the same bytes.
        created = datetime.datetime.combine(dossier.date, datetime.time())
        self.workbook.set_properties({"author": "keycomp", "created": created})

    def sheet(self, title: str, number: int | None = None) -> "Sheet":
        """The number keeps names apart that are the same once they are cut and cleaned."""
        name = _NOT_IN_A_NAME.sub(" ", f"{number}. {title}" if number else title)
        name = _LIKE_A_CALL.sub(" (", name)
        self.sheets.append(sheet := Sheet(self, name[:_LONGEST_NAME].rstrip()))
        sheet.line(title, "title", height=24)
        sheet.note(self.stamp)
        return sheet

    def numbered_sheet(self, title: str) -> "Sheet":
        """With the next number."""
        self._numbered += 1
        return self.sheet(title, self._numbered)

    def close(self) -> bytes:
        for sheet in self.sheets:
            sheet.paper.apply(sheet.worksheet, sheet.row, self._marking)
        self.workbook.close()
        return self._file.getvalue()


class Sheet:
    def __init__(self, book: Book, name: str) -> None:
        self.name, self.looks, self.paper = name, book.looks, Paper()
        self.worksheet = book.workbook.add_worksheet(name)
        self.row = -1  # the last that is written
        self._aside = 0  # the next free row for a matrix

    def next_row(self, height: float = 13.5) -> int:
        self.row += 1
        self.paper.heights[self.row] = height
        return self.row

    def line(self, text: str, look: str = "prose", height: float = 13) -> None:
        self.text(self.next_row(height), 0, text, look)

    def note(self, text: str, look: str = "hint") -> None:
        for line in textwrap.wrap(text, _LINE):
            self.line(line, look)

    def equation(self, text: str) -> None:
        self.symbols(self.next_row(13), 0, text, "hint")

    def section(self, title: str, *notes: str) -> None:
        self.keep_from_here()
        self.line(title, "section", height=24)
        for note in notes:
            self.note(note)

    def text(self, row: int, column: int, text: str, look: str = "label") -> None:
        """It stays text whatever it looks like, also once it is edited."""
        text = _SURROGATE.sub("\ufffd", text)
        style = self.looks.cell(look, quoted=text.startswith(("=", "+", "-", "@")))
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for XML
            font = self.looks.run(look)
            self.worksheet.write_rich_string(row, column, font, "<", font, text[1:], style)
        elif text:
            self.worksheet.write_string(row, column, text, style)
        else:
            self.worksheet.write_blank(row, column, None, style)
        if look == "label":
            self.paper.fit(row, column, len(text))

    def symbols(self, row: int, column: int, text: str, look: str) -> None:
        """Our own words, in which an underscore starts a subscript."""
        pieces = _SUBSCRIPT.split(text)
        if len(pieces) == 1:
            return self.text(row, column, text, look)
        runs = []
        for i, piece in enumerate(pieces):
            runs += [self.looks.run(look, lowered=i % 2 == 1), piece] if piece else []
        self.worksheet.write_rich_string(row, column, *runs, self.looks.cell(look))
        if look == "label":
            self.paper.fit(row, column, len(text) - 2)

    def number(self, row: int, column: int, formula: str, value: Any, digits: str) -> None:
        blank = isinstance(value, float) and math.isnan(value)
        if formula in (INPUT, FIXED, ""):
            style = self.looks.cell(formula or "number", digits)
            self.worksheet.write(row, column, None if blank else value, style)
        else:
            cached = "" if blank else "#NUM!" if value in (math.inf, -math.inf) else value
            style = self.looks.cell("number", digits)
            self.worksheet.write_formula(row, column, formula, style, cached)
        if isinstance(value, float) and math.isfinite(value):
            whole = 1 if "E" in digits or "y" in digits else len(f"{abs(value):.0f}")
            self.paper.fit(row, column, whole + len(digits))

    def printed(self, row: int, column: int, number: float | None, text: str) -> None:
        """The number unrounded, with the digits of its text. Without a number, the text."""
        if number is None:
            self.text(row, column, text)
        else:
            self.number(row, column, "", for_a_cell(float(number), text), format_for(text))

    def cells(self, row: int, column: int, term: Term, digits: Digits) -> Cells:
        """A column or a matrix, from this corner. Later formulas refer to what it gives."""
        formulas, values = np.broadcast_arrays(term.text, term.value)
        addresses = np.empty(formulas.shape, dtype=object)
        for index in np.ndindex(formulas.shape):
            down, across = (*index, 0, 0)[:2]
            value = values.item(index)
            shown = isinstance(value, float) and math.isfinite(value)
            look = digits(value, down) if shown else "General"
            self.number(row + down, column + across, formulas.item(index), value, look)
            addresses[index] = xl_rowcol_to_cell(row + down, column + across, not index, not index)
        return Cells(addresses, values)

    def step(self, symbol: str, term: Term, meaning: str, digits: Digits = STEP) -> Cells:
        """One number on a row of its own."""
        row = self.next_row()
        self.symbols(row, 0, symbol, "label")
        self.symbols(row, 2, f" {meaning}", "hint")
        return self.cells(row, 1, term, digits)

    def table(self, heading: str, labels: Sequence[str], *, plain: bool = False) -> "Table":
        """`plain` headings keep their underscores."""
        return Table(self, heading, labels, plain)

    def link(self, row: int, text: str, target: "Sheet") -> None:
        self.worksheet.write_url(row, 0, f"internal:'{target.name}'!A1")
        self.text(row, 0, text)

    def across_two(self, row: int, column: int, heading: str) -> None:
        self.worksheet.merge_range(row, column, row, column + 1, "", self.looks.cell("heading"))
        self.text(row, column, heading, "heading")
        self.paper.give_lines(row, len(heading) // 22 + 1)

    def keep_from_here(self) -> None:
        """If a page must end before the next such place, it ends here."""
        self.paper.sections.append(self.row + 1)

    def matrix(
        self, title: str, names: Sequence[str], term: Term, columns: Sequence[str] = ()
    ) -> Cells:
        """To the right of what is printed. One formula for a whole matrix is an array formula."""
        top, left, n = self._aside + 1, ASIDE + 1, len(names)
        self._aside += n + 3
        self.symbols(top - 1, ASIDE, title, "section")
        for i, name in enumerate(columns or names):
            self.text(top, left + i, name, "heading")
        for i, name in enumerate(names):
            self.text(top + 1 + i, ASIDE, name)
        if term.text.ndim:
            return self.cells(top + 1, left, term, STEP)
        corner, style = term.value.item(0), self.looks.cell("number", "0.0000")
        cells = self.cells(top + 1, left, Term("", term.value), STEP)
        area = (top + 1, left, top + n, left + n - 1)
        self.worksheet.write_array_formula(*area, term.text.item(), style, corner)
        for (i, j), value in list(np.ndenumerate(term.value))[1:]:  # they were set to zero
            self.worksheet.write_number(top + 1 + i, left + j, value, style)
        return cells

    def end_print(self) -> None:
        self.paper.last_printed = self.row

    def abroad(self, cells: Term) -> Term:
        """As another sheet refers to them."""
        return Term(f"'{self.name}'!" + cells.text, cells.value)


class Table:
    """Rows with their labels, to which columns are added from left to right."""

    def __init__(self, sheet: Sheet, heading: str, labels: Sequence[str], plain: bool) -> None:
        self._write_heading = sheet.text if plain else sheet.symbols
        self.sheet, self.top, self.column, self.size = sheet, sheet.next_row(26), -1, len(labels)
        for _ in labels:
            sheet.next_row()
        if labels:
            sheet.next_row(5)
        self.labels(heading, labels)

    def head(self, heading: str) -> int:
        self.column += 1
        self._write_heading(self.top, self.column, heading, "heading")
        return self.column

    def labels(self, heading: str, labels: Sequence[str]) -> None:
        column = self.head(heading)
        for row, label in enumerate(labels, self.top + 1):
            self.sheet.text(row, column, label)

    def add(self, heading: str, term: Term, digits: Digits = STEP) -> Cells:
        column = Term(np.broadcast_to(term.text, self.size), term.value)
        return self.sheet.cells(self.top + 1, self.head(heading), column, digits)

    def extend(self, label: str) -> int:
        """One more row, for a table that began with none."""
        self.sheet.text(row := self.sheet.next_row(), 0, label)
        return row

    def repeat_headings(self) -> None:
        self.sheet.worksheet.repeat_rows(self.top)

    def allow_only(self, *numbers: int) -> None:
        """In the last column."""
        rule = {"validate": "list", "source": list(numbers)}
        self.sheet.worksheet.data_validation(*self._last_column(), rule)

    def mark_failures(self, en: Cells) -> None:
        """Eₙ is the last column. One that an edit takes just past 1 must not read as 1.00."""
        size, looks = f"ABS({en.text[0]})", self.sheet.looks
        for criteria, look in (
            (f"AND({size}>{1 + BORDERLINE},{size}<1.005)", looks.failure("0.000#########")),
            (f"{size}>=1.005", looks.failure()),
        ):
            rule = {"type": "formula", "criteria": criteria, "format": look}
            self.sheet.worksheet.conditional_format(*self._last_column(), rule)

    def _last_column(self) -> tuple[int, int, int, int]:
        return self.top + 1, self.column, self.top + self.size, self.column
