"""How two documents differ in what they print, word by word."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from hashlib import sha256
from itertools import zip_longest
from typing import Literal, assert_never

from reports.document import (
    Document,
    Drawing,
    Equation,
    Heading,
    Illustration,
    Paragraph,
    Part,
    Table,
    Text,
    runs_of,
    with_indices,
)
from reports.formula import on_one_line

CONTEXT = 15  # unchanged words that are shown on each side of a change
MOST_ROWS = 20  # changed rows that are shown of one section's tables


@dataclass(frozen=True)
class TextLine:
    """A heading, a paragraph, a caption or a table's row."""

    text: str = ""
    styled: str = ""  # with its type styles, which are printed too
    is_row: bool = False


@dataclass(frozen=True)
class Words:
    """A stretch of a line that changed."""

    state: Literal["kept", "removed", "added"]
    text: str


@dataclass(frozen=True)
class ChangedSection:
    """The lines of one section that differ."""

    title: str
    lines: list[list[Words]]
    more_rows: int  # which differ too, and are not shown


def changed_sections(
    before: Document, after: Document, masked: Callable[[str], str] = str
) -> list[ChangedSection]:
    """Two lines count as the same if they are alike once `masked`."""
    (old, old_titles), (new, new_titles) = _sections(before), _sections(after)
    titles, found = old_titles | new_titles, []
    for key in {**new, **old}:
        pairs = _changed_lines(old.get(key, []), new.get(key, []), masked)
        section = _marked_section(titles[key], pairs)
        if section.lines:
            found.append(section)
    old_order = [titles[key] for key in old if key in new]
    new_order = [titles[key] for key in new if key in old]
    if old_order != new_order:
        moved = marked_words("; ".join(old_order), "; ".join(new_order))
        found.append(ChangedSection("Order of the sections", [moved], 0))
    return found


def marked_words(old: str, new: str) -> list[Words]:
    """How one text became another."""
    return _marked(_line(old), _line(new))


def _sections(document: Document) -> tuple[dict[str, list[TextLine]], dict[str, str]]:
    """Their lines and their titles. A section with a new heading is still the same one."""
    key, titles = "", {"": "Title page"}
    sections: dict[str, list[TextLine]] = defaultdict(list, {key: list(_title_page(document))})
    for part in document.parts:
        if isinstance(part, Heading) and part.level == 1:
            key = part.key or part.text
            titles[key] = part.text
        sections[key] += _lines(part)
    return sections, titles


def _title_page(document: Document) -> Iterator[TextLine]:
    texts: list[Text] = [document.identifier, document.title, document.byline, document.marking]
    if document.template:
        texts.append(_file("Word template", document.template))
    page = document.title_page
    if page:
        texts += [page.authors, *page.affiliations, page.keywords]
        if page.logo:
            texts.append(_file("Logo", page.logo))
    yield from (_line(text) for text in texts if text)
    for part in page.abstract if page else ():
        yield from _lines(part)


def _lines(part: Part) -> Iterator[TextLine]:
    match part:
        case Heading():
            yield _line(part.text, style=(part.level, part.annex))
        case Paragraph():
            yield _line(part.text, style=(part.bullet, part.number, part.depth))
        case Equation():
            yield _line(on_one_line(part.math))
        case Table():
            yield _line(part.caption)
            yield _row([column.heading for column in part.columns])
            for group in part.groups:
                yield from map(_row, group)
            yield _line(part.note)
        case Illustration():
            yield _line(_file("Picture", part.content), style=part.share)
            yield _line(part.caption)
        case Drawing():  # what it draws is in the tables
            yield _line(part.caption)
        case _:
            assert_never(part)


def _line(text: Text, style: object = None) -> TextLine:
    styled = [f"\1{style}"]
    for run in runs_of(text):
        styled.append(f"\1{run.italic, run.bold, run.subscript, run.superscript}\1{run.text}")
    return TextLine(with_indices(text), "".join(styled))


def _row(cells: Sequence[Text]) -> TextLine:
    lines = [_line(cell) for cell in cells]
    text = " | ".join(line.text for line in lines if line.text)
    return TextLine(text, "".join(line.styled for line in lines), is_row=True)


def _file(kind: str, content: bytes) -> str:
    return f"({kind}, file {sha256(content).hexdigest()[:8]})"


def _changed_lines(
    old: list[TextLine], new: list[TextLine], masked: Callable[[str], str]
) -> Iterator[tuple[TextLine, TextLine]]:
    """Each as it was and as it is. One that is missing on a side is empty there."""
    old, new = [line for line in old if line.text], [line for line in new if line.text]
    old_keys = [masked(line.styled) for line in old]
    new_keys = [masked(line.styled) for line in new]
    for tag, i1, i2, j1, j2 in SequenceMatcher(None, old_keys, new_keys).get_opcodes():
        if tag != "equal":
            yield from zip_longest(old[i1:i2], new[j1:j2], fillvalue=TextLine())


def _marked_section(title: str, pairs: Iterable[tuple[TextLine, TextLine]]) -> ChangedSection:
    lines, rows = [], 0
    for old, new in pairs:
        if old.is_row or new.is_row:
            rows += 1
            if rows > MOST_ROWS:
                continue
        lines.append(_marked(old, new))
    return ChangedSection(title, lines, max(rows - MOST_ROWS, 0))


def _marked(old: TextLine, new: TextLine) -> list[Words]:
    was, now = old.text.split(), new.text.split()
    if was == now:
        return [Words("kept", _shortened(now)), Words("added", "(in another style)")]
    marked = []
    for tag, i1, i2, j1, j2 in SequenceMatcher(None, was, now).get_opcodes():
        if tag == "equal":
            marked.append(Words("kept", _shortened(now[j1:j2])))
        if tag in ("delete", "replace"):
            marked.append(Words("removed", " ".join(was[i1:i2])))
        if tag in ("insert", "replace"):
            marked.append(Words("added", " ".join(now[j1:j2])))
    return marked


def _shortened(words: list[str]) -> str:
    if len(words) > 3 * CONTEXT:
        words = [*words[:CONTEXT], "…", *words[-CONTEXT:]]
    return " ".join(words)
