"""The styles of an .xlsx: those of its cells, and those that its conditional formats give."""

from collections.abc import Mapping
from typing import Any

from openpyxl.styles.colors import COLOR_INDEX
from openpyxl.styles.numbers import BUILTIN_FORMATS

from sheets import limits
from sheets.files.appearance import UNSTYLED, Style
from sheets.files.grid import BLACK, WHITE

TRUE = ("1", "true")
_ASIAN_DATE_FORMATS = (*range(27, 37), *range(50, 59))
_SWITCHES = {"strike": "struck", "b": "bold", "i": "italic"}
_MOST_STYLES = 200_000  # Excel stops at 65,490 for cells


class XlsxStyles:
    """Collects them as the part is walked."""

    def __init__(self) -> None:
        self.of_cells: list[Style] = []
        self.of_rules: list[Style] = []
        self._codes = BUILTIN_FORMATS | dict.fromkeys(_ASIAN_DATE_FORMATS, "yyyy-mm-dd")
        self._fonts: list[Style] = []
        self._fills: list[str] = []
        self._open: dict[str, Any] = {}  # the fields of the style that is being read
        self._fill: dict[str, str] = {}

    def visit(self, tag: str, parent: str, attributes: Mapping[str, str], text: str) -> None:
        """Takes each element of the styles, or of a rule that brings its own."""
        if parent == "font":
            self._visit_font(tag, attributes)
        elif tag in ("fgColor", "bgColor") or parent == "stop":
            self._fill[tag] = _colour(attributes)
        elif tag == "patternFill" and attributes.get("patternType") == "none":
            self._fill.clear()
        elif tag == "numFmt" and parent == "dxf":
            self._open["code"] = attributes.get("formatCode", "")
        elif tag == "numFmt":
            self._codes[int(attributes["numFmtId"])] = attributes["formatCode"]
        elif parent == "fonts":
            self._add(self._fonts, Style(**self._open))
        elif parent == "fills":
            self._add(self._fills, self._fill.get("fgColor") or self._fill.get("color", ""))
        elif tag == "dxf":
            fill = self._fill.get("bgColor") or self._fill.get("fgColor", "")
            self._add(self.of_rules, Style(**self._open, fill=fill))
        elif tag == "xf" and parent == "cellXfs":
            font = numbered(self._fonts, attributes.get("fontId", "0"))
            index = int(attributes.get("fillId", 0))
            fill = self._fills[index] if 0 <= index < len(self._fills) else ""
            code = self._codes.get(int(attributes.get("numFmtId", 0)), "")
            self._add(self.of_cells, font._replace(code=code, fill=fill))

    def _visit_font(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag in _SWITCHES:
            self._open[_SWITCHES[tag]] = attributes.get("val", "1") in TRUE
        elif tag == "color":
            self._open["colour"] = _colour(attributes)
        elif tag == "name":
            self._open["font"] = attributes.get("val", "")
        elif tag == "vertAlign":
            self._open["raised"] = attributes.get("val") == "superscript"

    def _add(self, found: list[Any], entry: Style | str) -> None:
        if len(found) >= _MOST_STYLES:
            raise limits.too_many("styles", _MOST_STYLES)
        found.append(entry)
        self._open, self._fill = {}, {}


def numbered(styles: list[Style], number: str) -> Style:
    """The plain style, if the file has none of this number."""
    index = int(number)
    return styles[index] if 0 <= index < len(styles) else UNSTYLED


def _colour(attributes: Mapping[str, str]) -> str:
    """A theme's colours need only be told apart, except for its white and its black."""
    tint = round(float(attributes.get("tint", 0)), 2)
    if "theme" in attributes:
        colour = {"0": WHITE, "1": BLACK}.get(attributes["theme"], f"theme {attributes['theme']}")
    elif 0 <= (index := int(attributes.get("indexed", -1))) < len(COLOR_INDEX):
        colour = COLOR_INDEX[index][-6:]
    else:
        colour = attributes.get("rgb", "")[-6:].upper()
    return f"{colour} {tint:+}" if colour and tint else colour
