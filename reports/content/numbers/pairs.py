"""Degrees of equivalence between two laboratories."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from metrology.outcome import BORDERLINE
from reports.content.numbers.equivalence import doe_table
from reports.content.parts import wide_table
from reports.document import Column, Part, Text, bold, rich
from reports.presentation.doe_tables import D_PAIR, EN, OF_LEVEL, U_PAIR, VERDICT, pairs_table
from reports.presentation.evaluated import DoeLevel, Evaluated, Series
from reports.presentation.items import Item
from reports.presentation.tables import UNIT, Tabulation

FEW = 4  # laboratories, whose pairs are listed instead of set out as a matrix


def pair_tables(evaluated: Evaluated, series: Series, which: str = "") -> Iterator[Part]:
    """`which` tells a second evaluation's tables from the first's."""
    items = [evaluated.named[m.name] for m in series.outcomes]
    # The loops of a measurand have one table, which stands with the first.
    levels = [level for level in evaluated.levels(items) if level.items[0] in items]
    if len(evaluated.laboratories_in(series.outcomes)) <= FEW:
        rows = [row for level in levels for row in evaluated.pairs(level)]
        caption = f"{series.name}: degrees of equivalence between pairs{which}"
        yield from doe_table(caption, pairs_table(rows), compact=False, by=OF_LEVEL)
    else:
        for level in levels:
            yield from _matrix(evaluated, level, series.unit, which)


def differences(evaluated: Evaluated, items: Sequence[Item], which: str = "") -> Iterator[Part]:
    """The one table that the two laboratories of a bilateral comparison need."""
    rows = [row for level in evaluated.levels(items) for row in evaluated.pairs(level)]
    columns = [OF_LEVEL, D_PAIR, U_PAIR]
    if len({row.item.unit for row in rows}) > 1:
        columns.append(UNIT)
    caption = f"Differences {' − '.join(evaluated.laboratories)}{which}"
    described = Tabulation([*columns, EN, VERDICT], rows)
    yield from doe_table(caption, described, compact=False)


def _matrix(evaluated: Evaluated, level: DoeLevel, unit: str, which: str) -> Iterator[Part]:
    cells = dict[tuple[str, str], Text]()
    note = "Differences are row minus column."
    pairs = evaluated.pairs(level)
    if any(row.fails for row in pairs):
        note += " * marks $|E_n| > 1$."
    for row in pairs:
        both = "\u00a0±\u00a0".join(row.doe)
        cells[row.numbers.a, row.numbers.b] = bold(f"{both}*") if row.fails else both
    in_unit = f", in {unit}" if unit else ""
    yield from _triangle(
        rich("{}: $d_ij ± U(d_ij)$ between pairs{}{}", level.name, in_unit, which),
        [row.name for row in level.rows],
        cells,
        rich(note),
    )


def disagreements(evaluated: Evaluated) -> Iterator[Part]:
    """In place of pairs that are too many to print."""
    found = set[tuple[str, str, str]]()  # a pair may meet in several loops of one measurand
    for m in evaluated.outcomes:
        x, U = np.array(m.compared()), m.pair_uncertainties()
        failing = np.triu((np.abs(x[:, None] - x) >= U * (1 + BORDERLINE)) & (U > 0), 1)
        names = [row.name for row in m.participants]
        found.update((names[i], names[j], m.measurand) for i, j in np.argwhere(failing).tolist())
    counts = Counter((a, b) for a, b, _ in found)
    within = " of one loop" if any(m.loop for m in evaluated.outcomes) else ""
    by_chance = "By chance alone, this is expected for about one measurand in twenty."
    yield from _triangle(
        rich(f"Number of measurands for which two laboratories{within} had $|E_n| > 1$"),
        evaluated.laboratories,
        {pair: str(count) for pair, count in counts.items()},
        by_chance if evaluated.settings.k == 2 else "",
    )


def _triangle(
    caption: Text, names: Sequence[str], cells: Mapping[tuple[str, str], Text], note: Text
) -> Iterator[Part]:
    if cells:
        yield from wide_table(
            caption,
            [Column(rich("$i$ \\ $j$")), *(Column(name, numeric=True) for name in names[1:])],
            [[a, *(cells.get((a, b), "") for b in names[1:])] for a in names[:-1]],
            note,
        )
