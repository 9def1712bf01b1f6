"""The styles of an OpenDocument spreadsheet, and the conditions under which it changes them."""

import re
from collections.abc import Mapping, Sequence

from sheets.files.appearance import UNSTYLED, Style
from sheets.files.conditions import Place
from sheets.files.grid import Merged, column_letters
from sheets.files.overlays import ConditionalFormat, area_of, comparison

Attributes = Mapping[str, str]

_KINDS_OF_NUMBER = ("number", "percentage", "currency", "text")
_NUMBER_STYLES = tuple(f"number:{kind}-style" for kind in _KINDS_OF_NUMBER)
_DIGITS = ("number:number", "number:scientific-number", "number:fraction")
_PROPERTIES = ("style:text-properties", "style:table-properties", "style:table-cell-properties")
# Those that are read. A style inherits them, and a file could give each style thousands more.
_READ = re.compile(
    r"style:(data-style-name|font-name|text-position|text-line-through-(style|type))"
    r"|fo:(font-(family|weight|style)|(background-)?color)|table:display"
)
_BY_SIGN = (["[>=0]"], ["[>0]", "[<0]"], ["[>0]", "[<0]", "[=0]"])
_SHEET = re.compile(r"(?<![^ :])(?:'(?:[^']|''){0,255}'|[^ .:']{0,255})\.")
_ON_TEXT = {
    "contains-text": "ISNUMBER(SEARCH({text},{cell}))",
    "not-contains-text": "ISERROR(SEARCH({text},{cell}))",
    "begins-with": "LEFT({cell},LEN({text}))={text}",
    "ends-with": "RIGHT({cell},LEN({text}))={text}",
}


class OdsStyles:
    """Each style's properties, and each number style as the format code that Excel would have."""

    def __init__(self) -> None:
        self.conditions: dict[str, list[Attributes]] = {}  # by the style that they change
        self._properties: dict[str, dict[str, str]] = {}
        self._names: dict[str, str] = {}  # by the name that users see
        self._families: dict[str, str] = {}
        self._codes: dict[str, str] = {}
        self._made: dict[tuple[str, Style], Style] = {}
        self._name, self._number_style, self._in_text = "", "", False
        self._open: dict[str, str] = {}
        self._sections: list[tuple[str, str]] = []  # each after its condition
        self._code = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        """Takes each element that is no part of a table."""
        name = attributes.get("style:name", "")
        read = {key: value for key, value in attributes.items() if _READ.fullmatch(key)}
        if tag == "style:style":
            parent = self._properties.get(attributes.get("style:parent-style-name", ""), {})
            self._name, self._open = name, parent | read
            self._properties[name] = self._open
            self._names[attributes.get("style:display-name", name)] = name
        elif tag == "style:font-face":
            self._families[name] = attributes.get("svg:font-family", name)
        elif tag in _NUMBER_STYLES:
            self._name, self._number_style, self._code, self._sections = name, tag, "", []
        elif self._number_style:
            self._start_in_number_style(tag, attributes)
        elif tag in _PROPERTIES:
            if "fo:font-family" in read:
                self._open.pop("style:font-name", None)
            self._open.update(read)
        elif tag == "style:map":
            self.conditions.setdefault(self._name, []).append(attributes)
        self._in_text = tag == "number:text"

    def _start_in_number_style(self, tag: str, attributes: Attributes) -> None:
        if tag in _DIGITS:
            self._add("0" + "," * attributes.get("number:display-factor", "1").count("000"))
        elif tag == "number:text-content":
            self._add("@")
        elif tag == "style:text-properties" and (colour := _colour(attributes.get("fo:color", ""))):
            self._add("[WHITE]" if colour == "FFFFFF" else f"[{colour}]")
        elif tag == "style:map" and len(self._sections) < 3:
            condition = attributes.get("style:condition", "").removeprefix("value()")
            code = self._codes.get(attributes.get("style:apply-style-name", ""), "General")
            self._sections.append((f"[{condition.replace('!=', '<>')}]", code))

    def text(self, text: str) -> None:
        """Takes the text between those elements."""
        if self._number_style and self._in_text:
            literal = '"' + text[:60].replace('"', "″") + '"'
            if self._number_style == "number:percentage-style":
                literal = literal.replace("%", '"%"')
            self._add(literal)

    def end(self, tag: str) -> None:
        """Takes the end of each of those elements."""
        self._in_text = False
        if tag in _NUMBER_STYLES:
            self._codes[self._name] = self._whole_code()[:255]
        if tag in _NUMBER_STYLES or tag == "style:style":
            self._number_style, self._open = "", {}

    def _add(self, piece: str) -> None:
        self._code = (self._code + piece)[:255]

    def _whole_code(self) -> str:
        if [condition for condition, _ in self._sections] in _BY_SIGN:
            sections = [code for _, code in self._sections]
        else:
            sections = [condition + code for condition, code in self._sections]
        return ";".join([*sections, self._code or '""'])

    def get(self, style: str, name: str) -> str:
        """One property, as the file has it."""
        return self._properties.get(style, {}).get(name, "")

    def style(self, name: str, outer: Style = UNSTYLED) -> Style:
        """With what it leaves open taken from the text around it."""
        if (name, outer) not in self._made:
            self._made[name, outer] = self._style(self._properties.get(name, {}), outer)
        return self._made[name, outer]

    def _style(self, properties: Attributes, outer: Style) -> Style:
        position = properties.get("style:text-position", "").partition(" ")[0]
        # Within a text, LibreOffice may give the line's type and not its style.
        lines = {value for key, value in properties.items() if "line-through" in key}
        font = properties.get("style:font-name") or properties.get("fo:font-family", outer.font)
        return Style(
            code=self._codes.get(properties.get("style:data-style-name", ""), ""),
            font=self._families.get(font, font).strip("'\""),
            struck="none" not in lines if lines else outer.struck,
            raised=position == "super" or position[:1] in tuple("123456789"),
            colour=_colour(properties.get("fo:color", "")),
            fill=_colour(properties.get("fo:background-color", "")),
            bold=properties.get("fo:font-weight") in ("bold", "700"),
            italic=properties.get("fo:font-style") == "italic",
        )

    def rule(self, areas: Sequence[Merged], attributes: Attributes) -> ConditionalFormat:
        """From a style's own condition, or from LibreOffice's longer form."""
        stated = {key.partition(":")[2]: value for key, value in attributes.items()}
        name = stated.get("apply-style-name") or stated.get("style", "")
        base = (areas_in(stated.get("base-cell-address", "")[:300]) or areas)[0]
        origin = base.rows.start, base.columns.start
        condition = stated.get("value") or stated.get("condition", "")
        style = self.style(self._names.get(name, name))._replace(font="")
        if style.code == "0":  # the general format, which every style inherits
            style = style._replace(code="")
        return ConditionalFormat(areas, _formula(condition[:500], origin), origin, style)


def areas_in(addresses: str) -> list[Merged]:
    """Of "Sheet1.A2:Sheet1.C5 'Sheet 2'.E1"."""
    plain = _SHEET.sub("", addresses.replace("$", ""))
    return [area_of(reference) for reference in plain.split() if "#" not in reference]


def _formula(condition: str, origin: Place) -> str:
    """As Excel writes it. A reference to another sheet is left for the evaluation to give up on."""
    condition = re.sub(r"\[\.([$A-Z\d]+)\]", r"\1", condition.removeprefix("of:"))
    condition = re.sub(r"^cell-content(\(\)|-is-)", "", condition)
    if compared := re.fullmatch(r"(!=|[<>]=?|=)(.+)", condition):
        return comparison(origin, compared[1].replace("!=", "<>"), [compared[2]])
    name, _, argument = condition.removesuffix(")").partition("(")
    if name in ("formula-is", "is-true-formula"):
        return argument
    if name in ("between", "not-between"):
        return comparison(origin, name, argument.split(","))
    cell = f"{column_letters(origin[1])}{origin[0]}"
    return _ON_TEXT.get(name, "").format(text=argument, cell=cell)


def _colour(stated: str) -> str:
    return stated[1:].upper() if stated.startswith("#") else ""
