"""How a table sits on the page, alike in Word and in the PDF. All lengths are in points."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, sqrt
from statistics import fmean

from reports.document import Table, Text, plain, runs_of

PAGE = 470.0  # between the margins
LETTER = 4.7  # of the tables' type, on average
BOLD = 1.08
PADDING = 9.0
APART = 6.0
LONGEST_WORD = 24  # letters
SHORT = 14  # lines, which stay on one page


@dataclass(frozen=True)
class Layout:
    widths: list[float]
    indents: list[float]  # text stands clear of a number to its left
    ruled: bool  # between the groups
    is_short: bool
    short_groups: list[bool]


def layout_of(table: Table) -> Layout:
    indents = [0.0, *(APART * (a.numeric and not b.numeric) for a, b in pairwise(table.columns))]
    needs = [[[_need(cell) for cell in row] for row in group] for group in table.groups]
    rows = [row for group in needs for row in group]
    widths = next(w for w in _candidates(table, rows, indents) if sum(w) <= PAGE + 1e-6)
    lines = [
        sum(
            ceil(max(need / width for need, width in zip(row, widths, strict=True)))
            for row in group
        )
        for group in needs
    ]
    return Layout(
        widths,
        indents,
        ruled=sum(lines) > len(lines),
        is_short=sum(lines) <= SHORT,
        short_groups=[count <= SHORT for count in lines],
    )


def _candidates(
    table: Table, rows: list[list[float]], indents: list[float]
) -> Iterator[list[float]]:
    """The columns' widths, from roomy to tight. A number never breaks while text can."""
    least, most, shares = [], [], []
    for i, (column, indent) in enumerate(zip(table.columns, indents, strict=True)):
        heading = plain(column.heading)
        texts = {heading, *(row[i] for group in table.groups for row in group)}
        word, line = max(map(_longest_word, texts)), max(row[i] for row in rows)
        least.append(indent + (max(word, line) if column.numeric else word))
        most.append(indent + max(line, _need(heading)))
        filled = [row[i] for row in rows if row[i] > PADDING]
        shares.append(0.0 if column.numeric else sqrt(fmean(filled or [PADDING])))

    spare = max(0.0, min((PAGE - sum(most)) / len(most), 14.0))
    yield [width + spare for width in most]
    limits = list(zip(least, most, shares, strict=True))
    for cap in range(100, 0, -2):  # the numbers' headings wrap first
        yield [high if share else max(low, min(high, cap)) for low, high, share in limits]
    for cap in range(int(PAGE), 0, -1):  # then text, and a wordy column keeps more room
        scale = cap / (max(shares) or 1.0)
        yield [max(low, min(high, scale * share)) for low, high, share in limits]
    yield [width * PAGE / sum(least) for width in least]


def _need(text: Text) -> float:
    return PADDING + sum(_width(run.text, run.bold) for run in runs_of(text))


def _longest_word(text: Text) -> float:
    bold = any(run.bold for run in runs_of(text))
    return PADDING + max(_width(word[:LONGEST_WORD], bold) for word in plain(text).split(" "))


def _width(text: str, bold: bool) -> float:
    broad = sum(letter.isupper() + (letter in "mwMW") + 2 * (letter > "\u2e7f") for letter in text)
    narrow = sum(letter in " \u00a0.,;:iljtfr()/-" for letter in text)
    return (BOLD if bold else 1) * LETTER * (len(text) + 0.45 * broad - 0.35 * narrow)
