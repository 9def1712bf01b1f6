"""An OpenDocument spreadsheet as plain grids.

The XML is streamed, because a library that builds its tree cannot keep to the limits of memory.
"""

from dataclasses import dataclass, field, replace

from sheets import limits
from sheets.errors import Problem, SheetError
from sheets.files import survey
from sheets.files.appearance import (
    SAVE_AS,
    Content,
    RowMaker,
    Run,
    Style,
    content_of,
    encrypted,
    text_of,
)
from sheets.files.conditions import Place
from sheets.files.grid import Merged, Row, Sheet, tidy
from sheets.files.ods_styles import Attributes, OdsStyles, areas_in
from sheets.files.overlays import STEPS_TO_READ, ConditionalFormat, overlaid
from sheets.files.package import DEEPEST, Package

_CELLS = ("table:table-cell", "table:covered-table-cell")
_COMMENT = "office:annotation"
_BESIDE_THE_TEXT = (_COMMENT, "draw:frame", "draw:custom-shape", "table:shapes")
# A file may repeat filled cells so often, and so much more often for each that it writes out.
_COPIES, _COPIES_PER_CELL = 50_000, 4


def read_ods(package: Package, skim: bool) -> tuple[Sheet, ...]:
    manifest = "META-INF/manifest.xml"
    if manifest in package and any(b"encryption-data" in c for c in package.chunks(manifest)):
        raise encrypted()
    survey.check_extent(package.chunks("content.xml"), "", survey.ODS)
    styles = OdsStyles()
    if "styles.xml" in package:
        package.parse("styles.xml", styles.start, styles.end, styles.text)
    body = _Body(styles)
    sieve = survey.skimmed_ods if skim else iter
    package.parse("content.xml", body.start, body.end, body.text, sieve)
    if not body.is_spreadsheet:
        raise SheetError(f"The file is an OpenDocument, but not a spreadsheet. {SAVE_AS}")
    return tuple(body.sheets)


@dataclass
class _Tab:
    name: str
    hidden: bool
    rows: list[Row] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    columns: list[Attributes] = field(default_factory=list)
    comments: dict[Place, str] = field(default_factory=dict)
    rules: list[ConditionalFormat] = field(default_factory=list)  # in LibreOffice's fuller form
    conditional: dict[str, list[Merged]] = field(default_factory=dict)  # the cells of such styles
    number: int = 1  # of the row that is being read

    def sheet(self, styles: OdsStyles, maker: RowMaker) -> Sheet:
        columns = frozenset(i for i, column in enumerate(self.columns) if _is_hidden(column))
        stored = Sheet(self.name, tuple(self.rows), tuple(self.merged), self.hidden, columns)
        rules = self.rules or [
            styles.rule(areas, condition)
            for name, areas in self.conditional.items()
            for condition in styles.conditions[name]
        ]
        return overlaid(stored, rules, self.comments, maker)


class _Body:
    """Collects the filled cells. An empty row or cell may be repeated a million times."""

    def __init__(self, styles: OdsStyles) -> None:
        self.styles, self.maker = styles, RowMaker()
        self.sheets: list[Sheet] = []
        self.is_spreadsheet = False
        self._tab, self._column, self._aside, self._depth = _Tab("", False), 0, 0, 0
        self._row: Attributes = {}
        self._cell: Attributes = {}
        self._cells: dict[int, Content] = {}
        self._fonts: list[Style] = []  # of the open paragraph and its open spans
        self._runs: list[Run] = []
        self._comment: list[str] | None = None  # while one is open
        self._in_comment_text = False
        self._areas: list[Merged] = []  # of the open conditional format
        self._copies_left = _COPIES

    def start(self, tag: str, attributes: Attributes) -> None:
        self._depth += 1
        if self._depth > DEEPEST:
            raise ValueError("no spreadsheet nests so deep")
        if self._aside or tag in _BESIDE_THE_TEXT:
            self._aside += 1
            if tag == _COMMENT:
                self._comment, self._in_comment_text = [], False
            elif self._comment is not None and tag in ("text:p", "text:s", "text:line-break"):
                self._comment.append(" ")
                self._in_comment_text = True  # its author and date come first
        elif tag in _CELLS:
            self._cell, self._runs = attributes, []
        elif tag == "text:p":
            self._fonts = [self.styles.style(self._style())]
            self.text(" " if self._runs else "")
        elif tag == "table:table-row":
            self._row, self._column, self._cells = attributes, 0, {}
        elif tag == "text:span" and self._fonts:
            style = attributes.get("text:style-name", "")
            self._fonts.append(self.styles.style(style, self._fonts[-1]))
        elif tag in ("text:s", "text:tab", "text:line-break"):
            self.text(" ")
        elif tag == "table:table-column":
            room = limits.MAX_COLUMNS - len(self._tab.columns)
            self._tab.columns += [attributes] * min(_count(attributes, "columns-repeated"), room)
        elif tag == "table:table":
            is_shown = self.styles.get(attributes.get("table:style-name", ""), "table:display")
            self._tab = _Tab(tidy(attributes.get("table:name", "")[:100]), is_shown == "false")
        elif tag == "calcext:conditional-format":
            addresses = attributes.get("calcext:target-range-address", "")
            self.maker.spend(self._tab.name, len(addresses))
            self._areas = areas_in(addresses)
        elif tag in ("calcext:condition", "calcext:date-is") and self._areas:
            self.maker.spend(self._tab.name, STEPS_TO_READ)
            self._tab.rules.append(self.styles.rule(self._areas, attributes))
        elif tag == "office:spreadsheet":
            self.is_spreadsheet = True
        else:
            self.styles.start(tag, attributes)

    def text(self, text: str) -> None:
        if self._comment is not None and self._in_comment_text:
            self._comment.append(text)
        elif self._fonts and not self._aside:
            style = self._fonts[-1]
            self._runs.append(Run(text, style.raised, style.struck, style.font))
        else:
            self.styles.text(text)

    def end(self, tag: str) -> None:
        self._depth -= 1
        if self._aside:
            self._aside -= 1
            if tag == _COMMENT and self._comment is not None:
                self._tab.comments[self._tab.number, self._column] = "".join(self._comment)
                self._comment = None
        elif tag in _CELLS:
            self._end_cell()
        elif tag in ("text:p", "text:span"):
            del self._fonts[-1:]
        elif tag == "table:table-row":
            self._end_row()
        elif tag == "table:table":
            self.sheets.append(self._tab.sheet(self.styles, self.maker))
        else:
            self.styles.end(tag)

    def _style(self) -> str:
        columns, default = self._tab.columns, "table:default-cell-style-name"
        of_column = columns[self._column].get(default, "") if self._column < len(columns) else ""
        return self._cell.get("table:style-name") or self._row.get(default) or of_column

    def _end_cell(self) -> None:
        tab, first, cell = self._tab, self._column, self._cell
        end = first + _count(cell, "columns-repeated")
        down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if down * across > 1:
            self.maker.spend(tab.name, STEPS_TO_READ)
            rows = range(tab.number, tab.number + down)
            tab.merged.append(Merged(rows, range(first, first + across)))
        if self._runs or "office:value-type" in cell or "table:formula" in cell:
            self._fill(range(first, min(end, limits.MAX_COLUMNS + first + 1)))
        self._column = end

    def _fill(self, columns: range) -> None:
        """Counts the copies before it makes any."""
        tab, times = self._tab, _count(self._row, "rows-repeated")
        contents: dict[str, Content] = {}
        for column in columns:
            self._column = column
            name = self._style()  # each column may have its own
            if name not in contents:
                contents[name] = self._content(self.styles.style(name))
            if not contents[name].text:
                return
            if column == columns.start:
                self._count_copies(columns, times)
            self._cells[column] = contents[name]
            if name in self.styles.conditions:
                area = Merged(range(tab.number, tab.number + times), range(column, column + 1))
                tab.conditional.setdefault(name, []).append(area)

    def _count_copies(self, columns: range, times: int) -> None:
        tab = self._tab
        if times > limits.MAX_ROWS:
            raise limits.too_many_rows(tab.name)
        if columns.stop > limits.MAX_COLUMNS:
            raise limits.too_many_columns(tab.name, tab.number)
        self._copies_left += _COPIES_PER_CELL - (len(columns) * times - 1)
        if self._copies_left < 0:
            cause = f"Filled cells are repeated more often than the limit of {_COPIES:,} times."
            cure = "Delete those that are not part of the table."
            raise SheetError(Problem(f"{cause} {cure}", tab.name, row=tab.number))

    def _content(self, style: Style) -> Content:
        cell = self._cell
        kind = cell.get("office:value-type", "")
        if cell.get("calcext:value-type") == "error":
            content = text_of(self._runs)._replace(kind="error")
        elif kind in ("float", "currency", "percentage"):
            if kind == "percentage" and not style.code:
                style = style._replace(code="0%")
            return content_of(float(cell["office:value"]), style)
        elif kind == "date":
            content = Content(tidy(cell["office:date-value"][:10]), "date")
        elif kind == "boolean":
            is_true = cell["office:boolean-value"] == "true"
            content = Content("TRUE" if is_true else "FALSE", struck=style.struck)
        elif not kind and not self._runs and "table:formula" in cell:
            content = Content(tidy(cell["table:formula"][:200].removeprefix("of:")), "unsaved")
        elif "office:string-value" in cell and (style.code or not self._runs):
            stored = Run(cell["office:string-value"], struck=style.struck, font=style.font)
            content = text_of([stored])
        else:
            content = text_of(self._runs)
        return content_of(content, style)

    def _end_row(self) -> None:
        tab, times = self._tab, _count(self._row, "rows-repeated")
        if self._cells:
            row = self.maker.row(tab.name, tab.number, self._cells, _is_hidden(self._row))
            self.maker.count(tab.name, times - 1, (times - 1) * sum(map(len, row.texts)))
            tab.rows += [row, *(replace(row, number=row.number + i) for i in range(1, times))]
        tab.number += times


def _count(attributes: Attributes, name: str) -> int:
    return max(int(attributes.get(f"table:number-{name}", 1)), 1)


def _is_hidden(attributes: Attributes) -> bool:
    return attributes.get("table:visibility", "visible") != "visible"
