"""Building blocks that the sections share."""

import datetime
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby, zip_longest
from typing import Any, TypeVar

from metrology.findings import listed_briefly
from reports.document import Column, Heading, Paragraph, Part, Table, Text, plain, rich, tied
from reports.presentation.tables import Styles, TableColumn, Tabulation, over_unit

T = TypeVar("T")
Row = Sequence[Text]

LINE = 100  # characters of a table's type that fit between the margins
COMPACT_LINE = 135
GUTTER = 3


def section(
    title: str, parts: Iterable[Part], level: int = 1, annex: bool = False, key: str = ""
) -> list[Part]:
    """An empty section is left out."""
    content = list(parts)
    return [Heading(title, level, annex, key=key), *content] if content else []


def say(template: str, *values: Text, key: str = "", fixed: bool = False) -> Paragraph:
    """A generated paragraph. Its key is its own within the whole report."""
    return Paragraph(rich(template, *values), key=key, fixed=fixed)


def paragraphs(text: str) -> Iterator[Paragraph]:
    """A user's text. An empty line parts paragraphs, and “- ” starts an item of a list."""
    for piece in re.split(r"\n\s*\n|\n(?=- )", text.strip()):
        if piece := piece.strip():
            yield Paragraph(piece.removeprefix("- "), bullet=piece.startswith("- "))


def number(template: str, unit: str | None = None) -> Column:
    """A column of numbers, headed as in “d / HRC”."""
    return Column(over_unit(rich(template), unit), numeric=True)


def sentence(message: str) -> Text:
    """A finding's or a user's words. Many fonts lack the subscript letter of their Eₙ."""
    pieces = tied(message).split("Eₙ")
    return rich("$E_n$".join("{}" for _ in pieces), *pieces)


def table(
    caption: Text,
    columns: Sequence[Column | str],
    groups: Iterable[Sequence[Row]],
    note: Text = "",
    *,
    compact: bool = False,
) -> Iterator[Table]:
    """The table without its empty columns, or nothing if it has no row.

    It is set in smaller type if its numbers would not fit otherwise.
    """
    filled = [group for group in groups if group]
    used = [i for i in range(len(columns)) if any(row[i] for group in filled for row in group)]
    if used:
        headed = [Column(c) if isinstance(c := columns[i], str) else c for i in used]
        rows = [[[row[i] for i in used] for row in group] for group in filled]
        widths = _widths(headed, [row for group in rows for row in group], False)
        least = (w if c.numeric else min(w, 13) for c, w in zip(headed, widths, strict=True))
        yield Table(caption, headed, rows, note, compact or sum(least) > 1.1 * LINE)


def laid_out(described: Tabulation, styles: Styles | None = None) -> tuple[list[Column], list[Row]]:
    """The columns and the rows that a described table has in a report."""
    filled = list(described.filled("report", styles))
    columns = [Column(each.heading, each.column.numeric) for each in filled]
    return columns, list(zip(*(each.cells for each in filled), strict=True))


def printed(
    caption: Text,
    described: Tabulation,
    styles: Styles | None = None,
    *,
    by: TableColumn[Any] | None = None,
    apart: Callable[[Any], object] = lambda row: None,
    compact: bool = False,
) -> Iterator[Table]:
    """A described table. The column `by` stands first and names groups; `apart` only parts them."""
    if by:
        others = [column for column in described.columns if column is not by]
        described, apart = replace(described, columns=[by, *others]), by.text
    columns, rows = laid_out(described, styles)
    groups = []
    for _, run in groupby(zip(described.rows, rows, strict=True), key=lambda both: apart(both[0])):
        group = [cells for _, cells in run]
        groups.append(labelled(group[0][0], (cells[1:] for cells in group)) if by else group)
    return table(caption, columns, groups, described.note, compact=compact)


def wide_table(
    caption: Text,
    columns: Sequence[Column],
    rows: Sequence[Row],
    note: Text = "",
    *,
    compact: bool = False,
    fixed: int = 1,
) -> Iterator[Table]:
    """As many tables as the columns need. Each repeats the first `fixed` columns."""
    compact = compact or sum(_widths(columns, rows, False)) > LINE
    widths, pieces = _widths(columns, rows, compact), list[list[int]]([[]])
    room = (COMPACT_LINE if compact else LINE) - sum(min(width, 30) for width in widths[:fixed])
    for i in range(fixed, len(columns)):
        if pieces[-1] and sum(widths[j] for j in pieces[-1]) + widths[i] > room:
            pieces.append([])
        pieces[-1].append(i)
    for n, piece in enumerate(pieces, 1):
        part = f" (part {n} of {len(pieces)})" if len(pieces) > 1 else ""
        shown = [*range(fixed), *piece]
        kept = [[row[i] for i in shown] for row in rows if any(row[i] for i in piece)]
        headings, last = [columns[i] for i in shown], note if n == len(pieces) else ""
        yield from table(rich("{}{}", caption, part), headings, [kept], last, compact=compact)


def folded(long: Table) -> Table:
    """A compact table of one group, whose rows go on to the right as often as the page allows."""
    (rows,) = long.groups
    count = min(3, COMPACT_LINE // (GUTTER + sum(_widths(long.columns, rows, True))))
    pieces, blank = batches(rows, -(-len(rows) // max(count, 1))), [""] * len(long.columns)
    lines = [list(chain(*line)) for line in zip_longest(*pieces, fillvalue=blank)]
    return replace(long, columns=[*long.columns] * len(pieces), groups=[lines], compact=True)


def _widths(columns: Sequence[Column], rows: Sequence[Row], compact: bool) -> list[int]:
    """In characters. A heading wraps at its spaces."""
    return [
        (GUTTER - compact)
        + max(
            min(max(map(len, plain(column.heading).split(" "))), 14),
            max((len(plain(row[i])) for row in rows), default=0),
        )
        for i, column in enumerate(columns)
    ]


def labelled(label: Text, rows: Iterable[Row]) -> list[Row]:
    """A group whose first row carries its name."""
    return [["" if i else label, *row] for i, row in enumerate(rows)]


def batches(things: Sequence[T], most: int) -> list[Sequence[T]]:
    """As few as `most` allows, and about equal in size."""
    count = -(-len(things) // most)
    size = -(-len(things) // count) if count else 1
    return [things[i : i + size] for i in range(0, len(things), size)]


def day(date: datetime.date | None) -> str:
    return date.isoformat() if date else ""


some = listed_briefly  # its released name
