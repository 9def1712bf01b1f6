"""Building blocks that the sections share."""

import datetime
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from metrology.findings import listed
from reports.document import Column, Heading, Paragraph, Part, Table, Text, plain, rich

T = TypeVar("T")
Row = Sequence[Text]

LINE = 100  # characters of a table's type that fit between the margins
GUTTER = 3


def section(title: str, parts: Iterable[Part], level: int = 1, annex: bool = False) -> list[Part]:
    """An empty section is left out."""
    content = list(parts)
    return [Heading(title, level, annex), *content] if content else []


def say(template: str, *values: Text) -> Paragraph:
    return Paragraph(rich(template, *values))


def paragraphs(text: str) -> Iterator[Paragraph]:
    """A user's text. An empty line parts paragraphs, and “- ” starts an item of a list."""
    for piece in re.split(r"\n\s*\n|\n(?=- )", text.strip()):
        if piece := piece.strip():
            yield Paragraph(piece.removeprefix("- "), bullet=piece.startswith("- "))


def number(template: str, unit: str | None = None) -> Column:
    """A column of numbers, headed as in “d / HRC”."""
    return Column(rich(f"{template} / {{}}", unit) if unit else rich(template), numeric=True)


def table(
    caption: Text, columns: Sequence[Column | str], groups: Iterable[Sequence[Row]], note: Text = ""
) -> Iterator[Table]:
    """The table without its empty columns, or nothing if it has no row."""
    filled = [group for group in groups if group]
    used = [i for i in range(len(columns)) if any(row[i] for group in filled for row in group)]
    if used:
        headed = [Column(c) if isinstance(c, str) else c for c in columns]
        rows = [[[row[i] for i in used] for row in group] for group in filled]
        yield Table(caption, [headed[i] for i in used], rows, note)


def wide_table(
    caption: Text, columns: Sequence[Column], rows: Sequence[Row], note: Text = ""
) -> Iterator[Table]:
    """As many tables as the columns need. Each repeats the first column."""
    widths = [
        GUTTER + max(min(len(plain(column.heading)), 14), *(len(plain(row[i])) for row in rows))
        for i, column in enumerate(columns)
    ]
    room, pieces = LINE - min(widths[0], 30), list[list[int]]([[]])
    for i in range(1, len(columns)):
        if pieces[-1] and sum(widths[j] for j in pieces[-1]) + widths[i] > room:
            pieces.append([])
        pieces[-1].append(i)
    for n, piece in enumerate(pieces, 1):
        part = f" (part {n} of {len(pieces)})" if len(pieces) > 1 else ""
        kept = [[row[i] for i in (0, *piece)] for row in rows if any(row[i] for i in piece)]
        headings = [columns[i] for i in (0, *piece)]
        yield from table(rich("{}{}", caption, part), headings, [kept], note)


def labelled(label: Text, rows: Iterable[Row]) -> list[Row]:
    """A group whose first row carries its name."""
    return [["" if i else label, *row] for i, row in enumerate(rows)]


def batches(things: Sequence[T], most: int) -> list[Sequence[T]]:
    """As few as `most` allows, and about equal in size."""
    count = -(-len(things) // most)
    size = -(-len(things) // count) if count else 1
    return [things[i : i + size] for i in range(0, len(things), size)]


def some(names: Sequence[str], most: int = 8) -> str:
    if len(names) <= most:
        return listed(names)
    return f"{', '.join(names[: most - 2])} and {len(names) - most + 2} more"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count} {one if count == 1 else many or one + 's'}"


def day(date: datetime.date | None) -> str:
    return date.isoformat() if date else ""
