"""An editable Word file, with real headings, captions, tables and equations."""

import datetime
import io
from collections import Counter
from collections.abc import Callable, Iterator
from string import ascii_uppercase
from typing import Any

import docx
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches

from reports.document import (
    Document,
    Equation,
    Figure,
    Heading,
    Paragraph,
    Part,
    Table,
    Text,
    plain,
    printable,
)
from reports.render import word_xml as xml
from reports.render.figures import draw
from reports.render.word_styles import ANNEXES, prepare

_KEEP = "<w:keepNext/>"


def word(document: Document, progress: Callable[[float], None]) -> bytes:
    writer = _Writer(document)
    writer.add(xml.paragraph("Title", xml.runs(document.identifier)))
    if document.title:
        writer.add(xml.paragraph("Subtitle", xml.runs(document.title)))
    writer.add(xml.paragraph("Byline", xml.runs(document.byline)), *_contents(document))
    following = [*document.parts[1:], None]
    for done, (part, after) in enumerate(zip(document.parts, following, strict=True)):
        writer.write(part, after)
        progress(done / len(document.parts))
    file = io.BytesIO()
    writer.word.save(file)
    return file.getvalue()


class _Writer:
    def __init__(self, document: Document) -> None:
        self.word, self.counts = docx.Document(), Counter[str]()
        prepare(self.word)
        about = self.word.core_properties
        about.title = printable(f"{document.identifier} {document.title}".strip())[:255]
        about.author, about.comments = printable(document.author), ""
        about.created = about.modified = datetime.datetime.combine(document.date, datetime.time())

        page = self.word.sections[0]
        heading = page.header.paragraphs[0]
        heading.add_run(printable(document.identifier) + "\t")
        heading.add_run(document.marking).bold = True
        pages = xml.field("PAGE", 1) + xml.runs(" / ") + xml.field("NUMPAGES", 1)
        page.footer.paragraphs[0]._p.extend(_elements(pages))

    def add(self, *pieces: str) -> None:
        for element in _elements("".join(pieces)):
            self.word.element.body[-1].addprevious(element)  # the page's set-up stays last

    def write(self, part: Part, after: Part | None) -> None:
        if isinstance(part, Heading):
            annex = f'<w:numPr><w:ilvl w:val="0"/><w:numId w:val="{ANNEXES}"/></w:numPr>'
            self.add(xml.paragraph(f"Heading{part.level}", xml.runs(part.text), annex * part.annex))
        elif isinstance(part, Paragraph):
            style, leads = "ListBullet" if part.bullet else "Normal", isinstance(after, Equation)
            self.add(xml.paragraph(style, xml.runs(part.text), _KEEP * leads))
        elif isinstance(part, Equation):
            number = xml.runs("(") + self._next("Equation") + xml.runs(")")
            line = xml.TAB + xml.equation(part.formula) + xml.TAB + number
            self.add(xml.paragraph("Equation", line))
        elif isinstance(part, Table):
            self.add(self._caption("Table", part.caption, _KEEP), xml.table(part))
            if part.note or not isinstance(after, Table | Figure | Heading):
                self.add(xml.paragraph("TableNote", xml.runs(part.note)))
        else:
            picture, run = draw(part, "png"), self.word.add_paragraph(style="Figure").add_run()
            shape = run.add_picture(io.BytesIO(picture.content), width=Inches(picture.width))
            shape._inline.attrib.update({"distL": "0", "distR": "0"})  # LibreOffice assumes more
            shape._inline.docPr.set("descr", printable(plain(part.caption)))
            self.add(self._caption("Figure", part.caption))

    def _next(self, kind: str) -> str:
        self.counts[kind] += 1
        return xml.field(f"SEQ {kind} \\* ARABIC", self.counts[kind])

    def _caption(self, kind: str, text: Text, properties: str = "") -> str:
        content = xml.runs(f"{kind} ") + self._next(kind) + xml.runs(". ") + xml.runs(text)
        return xml.paragraph("Caption", content, properties)


def _contents(document: Document) -> Iterator[str]:
    """Without page numbers, which only Word could know. It is a field, so F9 renews it."""
    headings = [p for p in document.parts if isinstance(p, Heading) and p.level == 1]
    annexes = (f"Annex {letter}" for letter in ascii_uppercase)
    for n, heading in enumerate(headings, 1):
        line = xml.runs(next(annexes) if heading.annex else str(n)) + xml.TAB
        line += xml.runs(heading.text) + xml.FIELD_END * (n == len(headings))
        yield xml.paragraph("toc1", xml.field_start('TOC \\o "1-1" \\n \\h') * (n == 1) + line)


def _elements(content: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w', 'm')}>{content}</w:body>"))
