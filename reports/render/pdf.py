"""PDF/A through Typst. The content goes in as JSON, so no one's text is ever read as markup."""

import datetime
import hashlib
import json
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

from reports.document import (
    CertificateFrame,
    Document,
    Equation,
    Heading,
    Illustration,
    Paragraph,
    Part,
    Run,
    Table,
    Text,
    TitlePage,
    plain,
    printable,
)
from reports.numbering import numbers, with_numbers
from reports.pictures import data_address, size_of
from reports.render.figures import draw
from reports.render.layout import LOGO, fitted, layout_of, size_on_page
from reports.render.pdf_lines import Lines
from reports.render.pdf_math import described

_TEMPLATE = Path(__file__).with_name("document.typ")
_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
MOST_TAGGED = 10_000  # cells; the tags for screen readers take time and memory for each
_REMEMBERED = 11  # runs, for which Typst keeps what it has laid out
_LONG_WORD = re.compile(r"\S{25,}")
_LONG_STRETCH = re.compile(r"[^ \n]{80}")
_SIGNS = re.compile(r"[^\w \n]{20}(?=[^\w \n])")
_ENDLESS = re.compile(r"[^\w\n]{2000}")  # may have no width, and PDF/A limits a line's length
LONGEST_ALT = 1000
_ADDRESS = re.compile(r"\(?(https?://.{1,200}|(doi:)?10\.\d{4,5}/.{1,30})", re.IGNORECASE)


def pdf(document: Document, progress: Callable[[float], None]) -> bytes:
    files, parts = dict[str, str](), []
    tables = [part for part in document.parts if isinstance(part, Table)]
    tagged = sum(len(t.columns) * sum(map(len, t.groups)) for t in tables) <= MOST_TAGGED
    lines = None if tagged else Lines(_fonts(), tables)
    for done, number in enumerate(numbers(document.parts)):
        label = number.label if number else None
        parts.append(_part(document.parts[done], files, lines) | {"number": label})
        progress(0.7 * done / len(document.parts))
    labels = ("identifier", "title", "byline", "author", "marking")
    data = {name: _settable(getattr(document, name)) for name in labels}
    front = document.title_page and _title_page(document.title_page, document, files)
    shown = {name: _text(data[name]) for name in labels}
    certificate = document.certificate and _certificate(document.certificate, files)
    content = {"shown": shown, "front": front, "certificate": certificate, "parts": parts}
    description = json.dumps(data | content, ensure_ascii=False)
    try:
        return _compile(description, files, document.date, tagged)
    except typst.TypstError:
        # PDF/A refuses a few rare signs whatever the fonts, and an issued text cannot be mended.
        return _compile(_with_sure_signs(description), files, document.date, tagged)


def _compile(description: str, files: dict[str, str], date: datetime.date, tagged: bool) -> bytes:
    # As inputs, because Typst would parse each file that it is given as if it were a source.
    content = typst.compile(
        _TEMPLATE.read_bytes(),
        sys_inputs=files | {"document": description},
        font_paths=_fonts(),
        pdf_standards="a-2b",
        pdf_tags=tagged,
        timestamp=datetime.datetime.combine(date, datetime.time(), datetime.UTC),
    )
    for _ in range(0 if tagged else _REMEMBERED):  # or the next large one would come on top
        typst.compile(b"", font_paths=_fonts())
    return content


def _with_sure_signs(text: str) -> str:
    known = FT2Font(str(_FONTS / "DejaVuSerif.ttf")).get_charmap()
    return "".join(sign if ord(sign) in known else "\ufffd" for sign in text)


@cache
def _fonts() -> typst.Fonts:
    """PDF/A refuses a character without a glyph, and matplotlib has a font of last resort."""
    return typst.Fonts(font_paths=[_FONTS])


def _title_page(page: TitlePage, document: Document, files: dict[str, str]) -> dict[str, Any]:
    abstract = with_numbers(page.abstract, document.parts)
    return {
        "logo": _logo(page.logo, files),
        "authors": _text(page.authors or ""),
        "affiliations": list(map(_text, page.affiliations)),
        "abstract": [_part(part, files) | {"number": None} for part in abstract],
        "keywords": _text(page.keywords),
    }


def _certificate(certificate: CertificateFrame, files: dict[str, str]) -> dict[str, Any]:
    lines = {name: _text(getattr(certificate, name)) for name in ("holder", "occasion", "issuer")}
    return lines | {"logo": _logo(certificate.logo, files)}


def _logo(content: bytes, files: dict[str, str]) -> dict[str, Any] | None:
    return _image(content, fitted(content, LOGO)[0], files) if content else None


def _image(content: bytes, width: float, files: dict[str, str]) -> dict[str, Any]:
    """Typst takes only text from memory, so the picture travels inside a frame of SVG."""
    name = f"{hashlib.sha256(content).hexdigest()}.svg"
    if name not in files:
        size = 'width="{}" height="{}"'.format(*size_of(content))
        picture = f'<image {size} href="{data_address(content)}"/>'
        files[name] = f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{picture}</svg>'
    return {"file": name, "width": width}


def _part(part: Part, files: dict[str, str], lines: Lines | None = None) -> dict[str, Any]:
    if isinstance(part, Heading):
        return {"is": "heading", **vars(part), "text": _text(part.text)}
    if isinstance(part, Paragraph):
        text = _text(part.text)
        return {"is": "paragraph", "text": text, "marker": part.marker, "depth": part.depth}
    if isinstance(part, Equation):
        return {"is": "equation", "math": described(part.math)}
    if isinstance(part, Table):
        return _table(part, None if part.boxed else lines)
    caption = {
        "caption": _text(part.caption or ""),
        "alt": _settable(plain(part.caption))[:LONGEST_ALT],
    }
    if isinstance(part, Illustration):
        return {"is": "figure", **_image(part.content, size_on_page(part)[0], files), **caption}
    name, picture = f"{len(files)}.svg", draw(part, "svg")
    files[name] = picture.content.decode()
    return {"is": "figure", "file": name, "width": 72 * picture.width, **caption}


def _table(table: Table, lines: Lines | None) -> dict[str, Any]:
    layout = layout_of(table)
    groups = (lines.gathered(rows, table, layout) if lines else rows for rows in table.groups)
    return {
        "is": "table",
        "caption": _text(table.caption or ""),
        "boxed": table.boxed,
        "note": _text(table.note or ""),
        "headings": [_text(column.heading) for column in table.columns],
        "numeric": [column.numeric for column in table.columns],
        **vars(layout),
        "groups": [
            [row if isinstance(row, dict) else list(map(_text, row)) for row in group]
            for group in groups
        ],
    }


def _settable(text: str) -> str:
    """No font has a tab, and PDF/A would refuse the whole file for one."""
    return printable(text).replace("\t", " ")


def _text(text: Text) -> Any:
    if isinstance(text, str):
        # A word longer than any column may break anywhere.
        text = _settable(text)
        if len(text) > 20:
            text = _SIGNS.sub("\\g<0>\u200b", _ENDLESS.sub("\\g<0>\n", text))
        return _LONG_WORD.sub(_breakable, text)
    if not any(
        run.italic or run.bold or run.subscript or run.superscript or run.math for run in text
    ):
        return _text(plain(text))
    if _LONG_STRETCH.search(_ADDRESS.sub("", plain(text))):  # one word of many runs
        text = tuple(piece for run in text for piece in (run, Run("\u200b")))
    return list(map(_run, text))


def _run(run: Run) -> dict[str, Any]:
    if run.math:
        return {"math": described(run.math)}
    looks = {look: getattr(run, look) for look in ("italic", "bold", "subscript", "superscript")}
    return looks | {"text": _text(run.text)}


def _breakable(word: re.Match[str]) -> str:
    """Before each letter or digit, and so never between a letter and its accent.

    An address has to survive being copied, and Typst breaks it by itself.
    """
    if _ADDRESS.fullmatch(word[0]):
        return word[0]
    return re.sub(r"(?<=.)(?=\w)", "\u200b", word[0])
