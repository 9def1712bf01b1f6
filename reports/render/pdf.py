"""PDF/A through Typst. The content goes in as JSON, so no one's text is ever read as markup."""

import datetime
import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

from reports import formula
from reports.document import (
    Document,
    Equation,
    Heading,
    Paragraph,
    Part,
    Table,
    Text,
    plain,
    printable,
)
from reports.render.figures import draw
from reports.render.layout import layout_of

_TEMPLATE = Path(__file__).with_name("document.typ")
_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
_FUNCTIONS = {"(": "", "bar": "macron"}


def pdf(document: Document, progress: Callable[[float], None]) -> bytes:
    files, parts = {"main.typ": _TEMPLATE.read_bytes()}, []
    for done, part in enumerate(document.parts):
        parts.append(_part(part, files))
        progress(0.7 * done / len(document.parts))
    words = ("identifier", "title", "byline", "author", "marking")
    data = {name: _settable(getattr(document, name)) for name in words}
    description = json.dumps(data | {"parts": parts}, ensure_ascii=False)
    try:
        return _compile(description, files, document.date)
    except typst.TypstError:
        # PDF/A refuses a few rare signs whatever the fonts, and an issued text cannot be mended.
        return _compile(_with_sure_signs(description), files, document.date)


def _compile(description: str, files: dict[str, bytes], date: datetime.date) -> bytes:
    # Its stubs do not know that Typst takes several files.
    source: Any = files | {"document.json": description.encode()}
    return typst.compile(
        source,
        font_paths=_fonts(),
        pdf_standards="a-2b",
        timestamp=datetime.datetime.combine(date, datetime.time(), datetime.UTC),
    )


def _with_sure_signs(text: str) -> str:
    known = FT2Font(str(_FONTS / "DejaVuSerif.ttf")).get_charmap()
    return "".join(sign if ord(sign) in known else "\ufffd" for sign in text)


@cache
def _fonts() -> typst.Fonts:
    """PDF/A refuses a character without a glyph, and matplotlib has a font of last resort."""
    return typst.Fonts(font_paths=[_FONTS])


def _part(part: Part, files: dict[str, bytes]) -> dict[str, Any]:
    if isinstance(part, Heading):
        return {"is": "heading", **vars(part), "text": _settable(part.text)}
    if isinstance(part, Paragraph):
        return {"is": "item" if part.bullet else "paragraph", "text": _text(part.text)}
    if isinstance(part, Equation):
        return {"is": "equation", "math": _math(formula.parse(part.formula))}
    if isinstance(part, Table):
        return {
            "is": "table",
            "caption": _text(part.caption),
            "note": _text(part.note or ""),
            "headings": [_text(column.heading) for column in part.columns],
            "numeric": [column.numeric for column in part.columns],
            **vars(layout_of(part)),
            "groups": [[list(map(_text, row)) for row in group] for group in part.groups],
        }
    name, picture = f"{len(files)}.svg", draw(part, "svg")
    files[name] = picture.content
    caption = {"caption": _text(part.caption), "alt": printable(plain(part.caption))}
    return {"is": "figure", "file": name, "width": picture.width, **caption}


def _settable(text: str) -> str:
    """No font has a tab, and PDF/A would refuse the whole file for one."""
    return printable(text).replace("\t", " ")


def _text(text: Text) -> Any:
    if isinstance(text, str):
        return _settable(text)
    return [vars(run) | {"text": _settable(run.text)} for run in text]


def _math(nodes: formula.Nodes) -> str:
    return " ".join(map(_node, nodes))


def _node(node: formula.Node) -> str:
    if node.arguments:
        arguments = ", ".join(map(_math, node.arguments))
        base = f"{_FUNCTIONS.get(node.text, node.text)}({arguments})"
    elif node.text.isalpha() and not node.italic:
        base = f'upright("{node.text}")'
    else:
        special = {formula.SPACE: "wide", "∑": "scripts(sum)", "/": "\\/", ",": "\\,"}
        base = special.get(node.text, node.text)
    for mark, script in (("_", node.sub), ("^", node.sup)):
        base += f"{mark}({_math(script)})" if script else ""
    return base
