"""Equations as MathML, which a browser sets by itself."""

from collections.abc import Iterable

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from reports.formula import LARGE, SPACE, WIDE, WITH_LIMITS, Node, Nodes, extent_of

_LINES = {"bar": "¯", "overline": "‾", "underline": "_"}
_SPACING_ACCENTS = {
    **{"\u0302": "ˆ", "\u0303": "˜", "\u0307": "˙"},
    **{"\u0308": "¨", "\u030c": "ˇ", "\u20d7": "→"},
}


def mathml(nodes: Nodes, *, display: bool = False) -> SafeString:
    """With `display`, on a line of its own."""
    return format_html(
        '<math display="{}">{}</math>', "block" if display else "inline", _row(nodes)
    )


def joined(pieces: Iterable[str]) -> SafeString:
    """One after the other. What is not HTML yet is escaped."""
    return format_html_join("", "{}", ((piece,) for piece in pieces))


def _element(tag: str, *children: str) -> SafeString:
    return format_html("<{0}>{1}</{0}>", tag, joined(children))


def _row(nodes: Nodes) -> SafeString:
    return _element("mrow", *map(_scripted, nodes))


def _scripted(node: Node) -> SafeString:
    base = _structure(node) if node.arguments else _token(node)
    if node.bold:
        base = format_html('<mrow class="bold">{}</mrow>', base)
    has_limits = node.is_sign(*LARGE, *WITH_LIMITS) and node.text not in "∫∬∭∮"
    names = ("under", "over") if has_limits else ("sub", "sup")
    scripts = {name: s for name, s in zip(names, (node.sub, node.sup), strict=True) if s}
    if not scripts:
        return base
    return _element("m" + "".join(scripts), base, *map(_row, scripts.values()))


def _token(node: Node) -> SafeString:
    if node.upright or node.is_sign(SPACE):
        text = WIDE if node.is_sign(SPACE) else node.text
        return _element("mtext", text.replace(" ", "\u00a0"))
    if node.is_function:
        return format_html('<mo lspace="0.17em" rspace="0.17em">{}</mo>', node.text)
    if node.text.isalpha() or node.text == "/":
        return _element("mi", node.text)
    if node.text[0].isdigit():
        return _element("mn", node.text)
    return format_html('<mo stretchy="false">{}</mo>', node.text)


def _structure(node: Node) -> SafeString:
    rows = [_row(argument) for argument in node.arguments if node.text != "grid"]
    if node.brackets:
        grows = "true" if extent_of(node.arguments[0])[1] > 1 else "false"
        opening, closing = (
            format_html('<mo stretchy="{}" lspace="0" rspace="0">{}</mo>', grows, sign)
            for sign in node.brackets
        )
        return _element("mrow", opening, rows[0], closing)
    match node.text:
        case "frac" | "sqrt":
            return _element(f"m{node.text}", *rows)
        case "root":
            return _element("mroot", *reversed(rows))
        case "underline":
            return _element("munder", rows[0], _element("mo", _LINES[node.text]))
        case "bar" | "overline" | "accent":
            accent = _LINES.get(node.text) or _SPACING_ACCENTS[node.signs[0]]
            return format_html('<mover accent="true">{}<mo>{}</mo></mover>', rows[0], accent)
        case "grid":
            return _element("mtable", *(_cells(row, node.signs) for row in node.rows))
    return rows[0]


def _cells(row: tuple[Nodes, ...], sides: tuple[str, ...]) -> SafeString:
    cells = zip(sides, map(_row, row), strict=True)
    return _element("mtr", format_html_join("", '<mtd class="side-{}">{}</mtd>', cells))
