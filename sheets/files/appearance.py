"""What a workbook's formatting adds to a cell, whatever kind of workbook it is."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from sheets import limits
from sheets.errors import Problem, SheetError
from sheets.files.grid import BLACK, PLAIN, WHITE, Kind, Look, Row, tidy, trimmed
from sheets.files.number_formats import NumberFormat, format_of, text_in_format
from sheets.files.symbol_fonts import as_drawn

SAVE_AS = "Save it as an Excel workbook (.xlsx)."
LONGEST_TEXT = 32_767  # Excel's own limit
_RAISED = str.maketrans(
    "0123456789-−–+()abcdefghijklmnoprstuvwxyz", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻⁺⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ"
)
_PART_OF_A_NUMBER = re.compile(r".*[\d<>≤≥][., ]*|[-−–]")
_LABEL = re.compile(r"[+±(≈~$€£]*|.*[=:] ?±?")  # before a number, it says nothing about it
# Steps of work, of about a microsecond, on what lies over the cells: so many, and more for each.
_STEPS, _STEPS_PER_CELL = 500_000, 100
_GENERAL = NumberFormat()

Calendar = Callable[[float], date | None]


class Style(NamedTuple):
    """How a cell is formatted, or what a conditional format changes of that."""

    code: str = ""  # of the number format
    font: str = ""
    struck: bool = False
    raised: bool = False
    colour: str = ""
    fill: str = ""
    bold: bool = False
    italic: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether it adds nothing to a cell's number or runs, as most styles do."""
        is_marked = self.struck or self.fill or self.bold or self.italic
        return not is_marked and self.code in ("", "General") and self.colour in ("", BLACK)

    @property
    def may_disguise(self) -> bool:
        """Whether it strikes a cell out, hides it, or shows another number or unit."""
        samples = (content_of(number, self) for number in (1.0, -1.0))
        return any(s.struck or s.look.held or s.text.lstrip("-") != "1" for s in samples)


UNSTYLED = Style()


class Run(NamedTuple):
    """A stretch of a cell's text in one font."""

    text: str
    raised: bool = False
    struck: bool = False
    font: str = ""


class Content(NamedTuple):
    """A cell as it is shown."""

    text: str = ""
    kind: Kind = "text"
    struck: bool = False  # or in another way not there to be read
    look: Look = PLAIN


def text_of(runs: Iterable[Run]) -> Content:
    """A superscript stays one, so that 123¹ is not 1231. Struck-out parts of a text are dropped."""
    filled = [run for run in runs if run.text]
    kept = [run for run in filled if not run.struck]
    is_struck = bool(filled) and not any(run.text.strip() for run in kept)
    pieces = []
    for run in filled if is_struck else kept:
        drawn = as_drawn(run.text, run.font)
        pieces.append(drawn.lower().translate(_RAISED) if run.raised else drawn)
    return Content(tidy("".join(pieces)[:LONGEST_TEXT]), struck=is_struck)


def content_of(value: float | Content, style: Style, day: Calendar = lambda _: None) -> Content:
    """A number in its style, or any other content with what the style adds to its runs."""
    if style.is_plain:
        return value if isinstance(value, Content) else shown(value, _GENERAL, day)
    if not isinstance(value, Content):
        content = shown(value, _in_font(format_of(value, style.code), style.font), day)
    elif value.kind == "text" and value.text and ("@" in style.code or ";" in style.code):
        text = tidy(text_in_format(value.text, style.code))
        content = value._replace(text=text or value.text, struck=value.struck or not text)
    else:
        content = value
    look = _look_in(style, content.look)
    is_unseen = look.is_invisible or (style.struck and content.kind != "text")
    if look == content.look and not is_unseen:
        return content
    return content._replace(struck=content.struck or is_unseen, look=look)


def _in_font(section: NumberFormat, font: str) -> NumberFormat:
    return section._replace(after=as_drawn(section.after, font)) if section.after else section


@lru_cache(maxsize=512)
def _look_in(style: Style, look: Look) -> Look:
    """Cached, so that the cells of one style share one look."""
    coloured = look.with_colours(look.colour or style.colour, style.fill)
    return coloured._replace(bold=style.bold, italic=style.italic)


def shown(number: float, style: NumberFormat, day: Calendar) -> Content:
    """With all of its digits, and with the unit that its format shows."""
    if style.is_date and 1 <= number < 2_900_000 and (found := day(number)):
        return Content(found.isoformat(), "date")
    held = repr(number).removesuffix(".0")
    if style == _GENERAL:
        return Content(held, "number")
    if style.replacement is not None:
        is_dash_for_zero = number == 0 and style.replacement in ("-", "–", "—")
        return Content(held, "number", struck=not is_dash_for_zero)

    def written(digits: str, power: int, before: str) -> str:
        if power or style.after:
            digits = f"{Decimal(digits).scaleb(power):f}"
        return tidy(f"{before}{digits}{style.after}")

    plain = text = written(held, style.power, style.before)
    look = Look(colour=WHITE if style.colour == "WHITE" else style.colour, power=style.power)
    prefix = style.prefix if _PART_OF_A_NUMBER.fullmatch(style.prefix) else ""
    if prefix or style.drops_sign or style.unnamed_power:
        digits = held.removeprefix("-") if style.drops_sign else held
        text = written(digits, style.power + style.unnamed_power, prefix or style.before)
    if text != plain and number:
        return Content(text, "number", look=look._replace(held=plain))
    if not prefix and not _LABEL.fullmatch(style.prefix):
        look = look._replace(comment=tidy(style.prefix))
    return Content(plain, "number", look=look)


def row_of(sheet: str, number: int, cells: Mapping[int, Content], hidden: bool = False) -> Row:
    """From its cells by column. An empty one may have a comment."""
    texts, kinds, unseen, looks = [""] * (max(cells, default=0) + 1), dict[int, Kind](), [], {}
    for column, (text, kind, struck, look) in cells.items():
        if look != PLAIN:
            looks[column] = look
        if not text:
            continue
        texts[column] = text
        if kind != "text":
            kinds[column] = kind
        if struck or hidden:
            unseen.append(column)
    return Row(sheet, number, trimmed(texts), kinds, tuple(unseen), looks=looks)


class RowMaker:
    """Makes the rows of all a workbook's sheets, and counts them together."""

    def __init__(self) -> None:
        self._left = limits.MAX_ROWS + limits.TOP_ROWS
        self._characters_left = limits.MAX_CHARACTERS
        self._steps_left = _STEPS

    def count(self, sheet: str, rows: int, characters: int = 0) -> None:
        """Raises SheetError once there is too much."""
        self._left -= rows
        self._characters_left -= characters
        if self._left < 0:
            raise limits.too_many_rows(sheet)
        if self._characters_left < 0:
            message = f"There is more text than the limit of {limits.MAX_CHARACTERS:,} characters."
            raise SheetError(Problem(message, sheet))

    def spend(self, sheet: str, steps: int) -> None:
        """Raises SheetError once what lies over the cells takes far more work than they do."""
        self._steps_left -= steps
        if self._steps_left < 0:
            cause = "There are too many merged cells, conditional formats or comments."
            raise SheetError(Problem(f"{cause} Clear them, or save the sheet as CSV.", sheet))

    def row(self, sheet: str, number: int, cells: Mapping[int, Content], hidden: bool) -> Row:
        """`cells` are the filled ones, by column."""
        if max(cells) >= limits.MAX_COLUMNS:
            raise limits.too_many_columns(sheet, number)
        self._steps_left += _STEPS_PER_CELL * len(cells)
        row = row_of(sheet, number, cells, hidden)
        self.count(sheet, 1, sum(map(len, row.texts)))
        return row


def damaged(kind: str = "workbook") -> SheetError:
    return SheetError(f"The {kind} is truncated or damaged. Save it again, and use that copy.")


def encrypted() -> SheetError:
    return SheetError("The workbook is encrypted. Save a copy without a password.")
