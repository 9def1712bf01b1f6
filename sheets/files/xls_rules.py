"""The conditional formats of an .xls, which xlrd passes over. See [MS-XLS] 2.4.42 and 2.4.56."""

import struct
from collections.abc import Iterable, Iterator
from typing import Any

from xlrd.formula import FMLA_TYPE_COND_FMT, decompile_formula

from sheets.files.appearance import Style
from sheets.files.conditions import Place
from sheets.files.grid import Merged
from sheets.files.overlays import ConditionalFormat, comparison

AREAS, RULE = 0x01B0, 0x01B1  # the records CondFmt and CF
_SIGNS = dict(enumerate(("between", "not-between", "=", "<>", ">", "<", ">=", "<="), 1))
_ON_THE_VALUE, _BY_FORMULA = 1, 2
_HAS_FORMAT, _HAS_FONT, _HAS_ALIGNMENT, _HAS_BORDER, _HAS_FILL = (1 << i for i in range(25, 30))
_KEEPS_BACKGROUND = 1 << 18
_ITALIC, _STRUCK, _BOLD = 0x02, 0x80, 700


def colour_of(book: Any, index: int) -> str:
    """Of the workbook's palette. Empty for the automatic colour."""
    rgb = book.colour_map.get(index)
    return bytes(rgb).hex().upper() if rgb else ""


def rules_in(book: Any, records: Iterable[tuple[int, bytes]]) -> Iterator[ConditionalFormat]:
    """From one sheet's records of both kinds, in their order."""
    areas: list[Merged] = []
    for kind, data in records:
        if kind == AREAS:
            bounds = struct.iter_unpack("<4H", data[14:])
            areas = [Merged(range(a + 1, b + 2), range(c, d + 1)) for a, b, c, d in bounds]
        elif areas:
            origin = areas[0].rows.start, areas[0].columns.start
            yield ConditionalFormat(
                areas, _formula(book, data, origin), origin, _style(book, data[6:])
            )


def _formula(book: Any, data: bytes, origin: Place) -> str:
    kind, sign, first, second = struct.unpack_from("<BBHH", data)
    both = data[len(data) - first - second :]
    operands = []
    for tokens in filter(None, (both[:first], both[first:])):
        try:
            at = {"browx": origin[0] - 1, "bcolx": origin[1]}
            operands.append(decompile_formula(book, tokens, len(tokens), FMLA_TYPE_COND_FMT, **at))
        except Exception:  # xlrd meets a token that it does not know with errors of any kind
            return ""
    if kind not in (_ON_THE_VALUE, _BY_FORMULA) or not operands or not all(operands):
        return ""
    return comparison(origin, _SIGNS[sign], operands) if kind == _ON_THE_VALUE else operands[0]


def _style(book: Any, data: bytes) -> Style:
    """The structure DXFN has only those blocks that its flags announce."""
    flags, more_flags = struct.unpack_from("<IH", data)
    style, at = Style(), 6
    if flags & _HAS_FORMAT and more_flags & 1:
        size, length, is_wide = struct.unpack_from("<HHB", data, at)
        code = data[at + 5 :].decode("utf-16-le" if is_wide else "latin-1", "replace")[:length]
        style, at = Style(code=code), at + size
    elif flags & _HAS_FORMAT:
        code = getattr(book.format_map.get(data[at + 1]), "format_str", "") or ""
        style, at = Style(code=code), at + 2
    if flags & _HAS_FONT:
        effects, weight, colour, unchanged = struct.unpack_from("<IH6xI4xI", data, at + 68)
        effects &= ~unchanged
        style = style._replace(
            struck=bool(effects & _STRUCK),
            italic=bool(effects & _ITALIC),
            bold=weight == _BOLD,
            colour=colour_of(book, colour),
        )
        at += 118
    at += sum(8 for block in (_HAS_ALIGNMENT, _HAS_BORDER) if flags & block)
    if flags & _HAS_FILL and not flags & _KEEPS_BACKGROUND:
        (colours,) = struct.unpack_from("<H", data, at + 2)
        style = style._replace(fill=colour_of(book, colours >> 7 & 0x7F))
    return style
