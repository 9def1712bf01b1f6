"""A workbook as plain grids. An .xls or .ods is handed on to its own reader.

The XML is read here, in one pass, because openpyxl's streaming mode gives no merged cells, needs a
second pass to tell an unsaved formula from an empty cell, and fills in every row that a file skips.
"""

import re
import zlib
from collections.abc import Callable, Mapping
from datetime import date, datetime
from functools import lru_cache, partial
from typing import NamedTuple
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from sheets import limits
from sheets.errors import SheetError
from sheets.files import survey
from sheets.files.appearance import (
    LONGEST_TEXT,
    SAVE_AS,
    Content,
    RowMaker,
    Run,
    Style,
    content_of,
    damaged,
    text_of,
)
from sheets.files.conditions import Place
from sheets.files.grid import Merged, Row, Sheet, tidy
from sheets.files.ods import read_ods
from sheets.files.overlays import (
    LONGEST_COMMENT,
    STEPS_TO_READ,
    ConditionalFormat,
    area_of,
    comparison,
    overlaid,
)
from sheets.files.package import Package
from sheets.files.xls import read_xls
from sheets.files.xlsx_styles import TRUE, XlsxStyles, numbered
from sheets.files.xml_kinds import NOT_A_TABLE, is_certificate

_SIGNS = {
    "lessThan": "<",
    "lessThanOrEqual": "<=",
    "equal": "=",
    "notEqual": "<>",
    "greaterThanOrEqual": ">=",
    "greaterThan": ">",
    "between": "between",
    "notBetween": "not-between",
}
_LEAST_HEIGHT, _LEAST_WIDTH = 2, 0.3  # points, and characters: any less shows nothing
_DAMAGE = (
    *(BadZipFile, zlib.error, EOFError, OSError, RuntimeError),  # from the archive
    *(ExpatError, LookupError, ValueError, ArithmeticError),  # from what it holds
)


def read_workbook(data: bytes, *, skim: bool = False) -> tuple[Sheet, ...]:
    """Every sheet, in the tabs' order. Raises SheetError. `skim` is as `survey.skimmed` says."""
    limits.check_size(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return read_xls(data, skim)
    if is_certificate(data):
        raise SheetError(NOT_A_TABLE)
    if not data.startswith(b"PK"):
        raise SheetError(f"The file is {'not a workbook' if data else 'empty'}. {SAVE_AS}")
    is_ods = False
    try:
        package = Package(data)
        is_ods = "content.xml" in package
        return read_ods(package, skim) if is_ods else _read_xlsx(package, skim)
    except SheetError:
        raise
    except _DAMAGE as error:
        raise damaged("OpenDocument file (.ods)" if is_ods else "workbook") from error


def _read_xlsx(package: Package, skim: bool) -> tuple[Sheet, ...]:
    book, sheets = _Book(package), []
    for tab in book.tabs:
        identifier = next((value for key, value in tab.items() if key.endswith(":id")), "")
        kind, part = book.parts.get(identifier, ("", ""))
        if kind == "worksheet":
            cells = _Cells(book, tidy(tab["name"][:100]))
            survey.check_extent(package.chunks(part), cells.name)
            package.walk(part, cells.visit, survey.skimmed if skim else iter)
            hidden = tab.get("state", "visible") != "visible"
            rows = tuple(sorted(cells.rows, key=lambda row: row.number))
            columns = frozenset(cells.hidden_columns)
            sheet = Sheet(cells.name, rows, tuple(cells.merged), hidden, columns)
            comments = _comments(package, part, cells.spend)
            sheets.append(overlaid(sheet, cells.rules.in_order(), comments, book.rows))
    return tuple(sheets)


def _comments(package: Package, sheet: str, spend: Callable[[int], None]) -> dict[Place, str]:
    """A threaded comment is also stored as an old note, with a long notice before its text."""
    comments: dict[Place, str] = {}
    pieces: list[str] = []

    def visit(tag: str, parent: str, attributes: Mapping[str, str], text: str) -> None:
        if tag in ("t", "text") and parent != "rPh":
            pieces.append(_unescaped(text[:LONGEST_COMMENT]))
        elif tag in ("comment", "threadedComment"):
            spend(STEPS_TO_READ)
            row, column = coordinate_to_tuple(attributes["ref"])
            earlier = comments.get((row, column - 1), "") if "parentId" in attributes else ""
            comments[row, column - 1] = f"{earlier} {''.join(pieces)}"[:LONGEST_COMMENT]
            pieces.clear()

    parts = dict(package.related(sheet).values())
    for kind in ("comments", "threadedComment"):
        if parts.get(kind, "") in package:
            package.walk(parts[kind], visit)
    return comments


class _Part(NamedTuple):
    """A run as it is stored. One without a font of its own has the cell's."""

    run: Run
    has_font: bool


Text = str | tuple[_Part, ...]


class _Runs:
    """Collects the parts of one text, each with its font."""

    def __init__(self) -> None:
        self.parts: list[_Part] = []
        self._font: Run | None = None

    def visit(self, tag: str, parent: str, attributes: Mapping[str, str], text: str) -> None:
        if tag == "t" and parent != "rPh":  # which is a pronunciation guide
            text = _unescaped(text)
            run = self._font._replace(text=text) if self._font else Run(text)
            self.parts.append(_Part(run, self._font is not None))
            self._font = None
        elif parent == "rPr":
            font, value = self._font or Run(""), attributes.get("val", "1")
            if tag == "vertAlign":
                font = font._replace(raised=value == "superscript")
            elif tag == "strike":
                font = font._replace(struck=value in TRUE)
            elif tag == "rFont":
                font = font._replace(font=value)
            self._font = font

    def taken(self) -> Text:
        parts, self.parts = self.parts, []
        if len(parts) == 1 and not parts[0].has_font:
            return parts[0].run.text
        return tuple(parts)


def _text_in(text: Text, style: Style) -> Content:
    parts = (_Part(Run(text), False),) if isinstance(text, str) else text
    runs = []
    for run, has_font in parts:
        if has_font:
            runs.append(run._replace(font=run.font or style.font))
        else:
            runs.append(Run(run.text, struck=style.struck, font=style.font))
    return content_of(text_of(runs), style)


class _Rules:
    """Collects a sheet's conditional formats, in the first form and in that of Excel 2010."""

    def __init__(self, styles: XlsxStyles, spend: Callable[[int], None]) -> None:
        self._spend = spend
        self._styles, self._own_styles = styles, XlsxStyles()
        self._found: list[tuple[int, ConditionalFormat]] = []
        self._open: list[tuple[Mapping[str, str], list[str], Style]] = []
        self._formulas: list[str] = []
        self._areas = ""

    def visit(self, tag: str, parent: str, attributes: Mapping[str, str], text: str) -> None:
        if parent == "cfRule" and tag in ("formula", "f"):
            self._formulas.append(text)
        elif tag == "cfRule":
            own = self._own_styles.of_rules
            style = numbered(self._styles.of_rules, attributes.get("dxfId", "-1"))
            self._open.append((attributes, self._formulas, own.pop() if own else style))
            self._formulas = []
            self._spend(STEPS_TO_READ)
        elif tag == "sqref":
            self._areas = text
        elif tag == "conditionalFormatting":
            self._close(attributes.get("sqref", self._areas))
        else:
            self._own_styles.visit(tag, parent, attributes, text)

    def _close(self, references: str) -> None:
        self._spend(STEPS_TO_READ * references.count(" "))
        areas = [area_of(reference) for reference in references.split()]
        for attributes, formulas, style in self._open if areas else ():
            origin = areas[0].rows.start, areas[0].columns.start
            formula = formulas[0] if formulas else ""
            if attributes.get("type") == "cellIs":
                sign = _SIGNS.get(attributes.get("operator", ""), "?")
                formula = comparison(origin, sign, formulas)
            priority = int(attributes.get("priority", 0))
            self._found.append((priority, ConditionalFormat(areas, formula, origin, style)))
        self._open = []

    def in_order(self) -> list[ConditionalFormat]:
        return [rule for _, rule in sorted(self._found, key=lambda found: found[0])]


class _Book:
    """What the sheets share: texts, styles and the calendar."""

    def __init__(self, package: Package) -> None:
        path = dict(package.related("").values()).get("officeDocument", "")
        if path.endswith(".bin"):
            raise SheetError(f"The file is a binary workbook (.xlsb). {SAVE_AS}")
        self.parts, self.rows = package.related(path), RowMaker()
        self.epoch, self.is_calculated = WINDOWS_EPOCH, True
        self.tabs: list[Mapping[str, str]] = []
        self.strings: list[Text] = []
        self.styles, self._runs = XlsxStyles(), _Runs()
        self.inline_text = lru_cache(maxsize=4096)(_text_in)
        self.shared_text = lru_cache(maxsize=4096)(self._shared_text)

        if path:
            package.walk(path, self._visit_book)
        if not self.tabs:
            raise SheetError(f"The file is a zip archive, but not a workbook. {SAVE_AS}")
        visitors = {"sharedStrings": self._visit_strings, "styles": self.styles.visit}
        for kind, part in dict(self.parts.values()).items():
            if kind in visitors and part in package:
                package.walk(part, visitors[kind])

    def day(self, number: float) -> date | None:
        moment = from_excel(number, self.epoch)
        return moment.date() if isinstance(moment, datetime) else None

    def _shared_text(self, index: int, style: Style) -> Content:
        return _text_in(self.strings[index], style)

    def _visit_book(self, tag: str, parent: str, attributes: Mapping[str, str], text: str) -> None:
        if tag == "sheet":
            self.tabs.append(attributes)
        elif tag == "workbookPr" and attributes.get("date1904") in TRUE:
            self.epoch = MAC_EPOCH
        elif tag == "calcPr" and attributes.get("fullCalcOnLoad") in TRUE:
            self.is_calculated = False  # a script wrote it, with 0 for each formula's value

    def _visit_strings(
        self, tag: str, parent: str, attributes: Mapping[str, str], text: str
    ) -> None:
        if tag == "si":
            self.strings.append(self._runs.taken())
        else:
            self._runs.visit(tag, parent, attributes, text)


class _Cells:
    """Collects one sheet's filled cells. Its stated dimensions are never looked at."""

    def __init__(self, book: _Book, name: str) -> None:
        self.book, self.name = book, name
        self.rows: list[Row] = []
        self.merged: list[Merged] = []
        self.hidden_columns: set[int] = set()
        self._number, self._column = 0, -1
        self._row: dict[int, Content] = {}
        self._value: str | None = None
        self._formula: str | None = None
        self._runs = _Runs()
        self.spend = partial(book.rows.spend, name)
        self.rules = _Rules(book.styles, self.spend)

    def visit(self, tag: str, parent: str, attributes: Mapping[str, str], text: str) -> None:
        if tag == "c":
            self._end_cell(attributes)
        elif tag == "v":
            self._value = text
        elif tag == "f" and parent == "c":
            self._formula = text
        elif tag == "row" and parent == "sheetData":
            self._end_row(attributes)
        elif tag == "col" and _is_hidden(attributes, "width", _LEAST_WIDTH):
            last = min(int(attributes["max"]), limits.MAX_COLUMNS)
            self.hidden_columns.update(range(max(int(attributes["min"]) - 1, 0), last))
        elif tag == "mergeCell":
            self.spend(STEPS_TO_READ)
            self.merged.append(area_of(attributes["ref"]))
        elif tag == "t" or parent == "rPr":
            self._runs.visit(tag, parent, attributes, text)
        elif tag != "is":
            self.rules.visit(tag, parent, attributes, text)

    def _end_cell(self, attributes: Mapping[str, str]) -> None:
        row, column = self._number + 1, self._column + 2
        if "r" in attributes:
            row, column = coordinate_to_tuple(attributes["r"])
        self._column = column - 1
        style = numbered(self.book.styles.of_cells, attributes.get("s", "0"))
        content = self._content(attributes.get("t", "n"), style)
        self._value = self._formula = None
        if content.text:
            if column > limits.MAX_COLUMNS:
                raise limits.too_many_columns(self.name, row)
            self._row[self._column] = content

    def _content(self, stored_as: str, style: Style) -> Content:
        value = self._value
        if self._runs.parts:
            return self.book.inline_text(self._runs.taken(), style)
        if self._formula is not None and self._is_unsaved(stored_as):
            return content_of(Content(_text(f"={self._formula}"), "unsaved"), style)
        if not value:
            return Content()
        if stored_as == "n":
            return content_of(float(value), style, self.book.day)
        if stored_as == "s":
            return self.book.shared_text(int(value), style)
        if stored_as == "b":
            return content_of(
                Content("TRUE" if value in TRUE else "FALSE", struck=style.struck), style
            )
        if stored_as == "d":
            return content_of(Content(_text(value)[:10], "date"), style)
        if stored_as == "e":
            return content_of(Content(_text(value), "error"), style)
        return _text_in(_unescaped(value), style)

    def _is_unsaved(self, stored_as: str) -> bool:
        if self._value == "0":
            return not self.book.is_calculated
        gave_empty_text = stored_as == "str" and self._value is not None
        return not self._value and not gave_empty_text

    def _end_row(self, attributes: Mapping[str, str]) -> None:
        self._number, self._column = int(attributes.get("r", self._number + 1)), -1
        if self._row:
            hidden = _is_hidden(attributes, "ht", _LEAST_HEIGHT)
            self.rows.append(self.book.rows.row(self.name, self._number, self._row, hidden))
            self._row.clear()


def _is_hidden(attributes: Mapping[str, str], size: str, least: float) -> bool:
    return attributes.get("hidden") in TRUE or float(attributes.get(size, least)) < least


def _unescaped(stored: str) -> str:
    """The format writes a control character as _x000D_."""
    short = stored[:LONGEST_TEXT]
    if "_x" in short:
        short = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), short)
    return short


def _text(stored: str) -> str:
    return tidy(_unescaped(stored))
