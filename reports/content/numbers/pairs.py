"""Degrees of equivalence between two laboratories."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from metrology.display.digits import Digits
from metrology.outcome import BORDERLINE, Pair
from reports.content.numbers.equivalence import VERDICTS
from reports.content.parts import Row, labelled, number, table, wide_table
from reports.document import Column, Part, Text, bold, rich
from reports.evaluated import Evaluated, Series

FEW = 4  # laboratories, whose pairs are listed instead of set out as a matrix


@dataclass(frozen=True)
class _Level:
    name: str
    laboratories: Sequence[str]
    pairs: Sequence[Pair]
    digits: Digits


def pair_tables(evaluated: Evaluated, series: Series, which: str = "") -> Iterator[Part]:
    """`which` tells a second evaluation's tables from the first's."""
    levels = list(_levels(evaluated, series))
    if len(evaluated.laboratories_in(series.outcomes)) <= FEW:
        yield from _listed(series, levels, which)
    else:
        for level in levels:
            yield from _matrix(level, series.unit, which)


def _levels(evaluated: Evaluated, series: Series) -> Iterator[_Level]:
    """The loops of a measurand have one table, with the pairs across them."""
    joined = {each.measurand: each for each in evaluated.across_loops if each.participants}
    for m in series.outcomes:
        digits, across = evaluated.digits[m.name], joined.get(m.measurand)
        if across is None or m.through_pilot:
            yield _Level(m.name, [row.name for row in m.participants], m.pairs(), digits)
        elif evaluated.digits_across(across) is digits:
            names = [row.name for row in across.participants]
            yield _Level(m.measurand, names, evaluated.pairs_across(across), digits)


def _listed(series: Series, levels: Sequence[_Level], which: str) -> Iterator[Part]:
    def rows(level: _Level) -> Iterator[Row]:
        for pair in level.pairs:
            shown = level.digits.doe(pair.d, pair.U_d)
            yield [pair.a, pair.b, *shown, level.digits.en(pair), VERDICTS[pair.equivalent]]

    yield from table(
        f"{series.name}: degrees of equivalence between pairs{which}",
        [
            *("Measurand", Column(rich("Laboratory $i$")), Column(rich("Laboratory $j$"))),
            *(number("$d_ij$", series.unit), number("$U(d_ij)$", series.unit)),
            *(number("$E_n$"), "Verdict"),
        ],
        (labelled(level.name, rows(level)) for level in levels),
    )


def _matrix(level: _Level, unit: str, which: str) -> Iterator[Part]:
    cells = dict[tuple[str, str], Text]()
    for pair in level.pairs:
        both = "\u00a0±\u00a0".join(level.digits.doe(pair.d, pair.U_d))
        cells[pair.a, pair.b] = bold(f"{both}*") if pair.equivalent is False else both
    yield from _triangle(
        rich(
            "{}: $d_ij ± U(d_ij)$ between pairs{}{}", level.name, f", in {unit}" * bool(unit), which
        ),
        level.laboratories,
        cells,
        rich("Differences are row minus column. * marks $|E_n| > 1$."),
    )


def disagreements(evaluated: Evaluated) -> Iterator[Part]:
    """In place of pairs that are too many to print."""
    counts = Counter[tuple[str, str]]()
    for m in evaluated.outcomes:
        x, U = np.array(m.compared()), m.pair_uncertainties()
        failing = np.triu((np.abs(x[:, None] - x) >= U * (1 + BORDERLINE)) & (U > 0), 1)
        names = [row.name for row in m.participants]
        counts.update((names[i], names[j]) for i, j in np.argwhere(failing).tolist())
    within = " of one loop" * any(m.loop for m in evaluated.outcomes)
    yield from _triangle(
        f"The number of measurands for which two laboratories{within} are not equivalent",
        evaluated.laboratories,
        {pair: str(count) for pair, count in counts.items()},
        "By chance alone, a pair fails for about one measurand in twenty."
        * (evaluated.settings.k == 2),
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
