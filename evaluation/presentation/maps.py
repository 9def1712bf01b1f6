"""Maps of Eₙ: measurands by laboratories, and laboratories by each other."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from evaluation.presentation.board import Board, Level
from evaluation.presentation.items import VERDICTS, Item
from evaluation.presentation.joined import across_loops
from metrology.outcome import Pair, is_equivalent, normalised_error

MOST_COLUMNS = 32  # that a phone can show; a wider map turns, or else scrolls
ROOMY = 10  # columns that leave room for words


class Head(NamedTuple):
    label: str
    path: str  # of its page, from the evaluation's
    aside: str = ""


class Cell(NamedTuple):
    en: float | None
    shown: str
    lines: Sequence[str]
    included: bool = True
    key: str = ""  # of a result that can be acted on
    detail: str = ""
    is_verdict: bool = True  # not where the laboratory is judged across its loops


@dataclass(frozen=True)
class Map:
    corner: str
    columns: list[Head]
    rows: list[tuple[Head, list[Cell | None]]]
    is_turned: bool = False

    @property
    def size(self) -> str:
        """The class that says at which widths of the screen its numbers fit."""
        sizes = (
            (3, "few"),
            (ROOMY, "some"),
            (18, "many airy"),
            (27, "many"),
            (MOST_COLUMNS, "most"),
        )
        return next((name for most, name in sizes if len(self.columns) <= most), "beyond")

    @property
    def is_roomy(self) -> bool:
        return len(self.columns) <= ROOMY

    @property
    def has_asides(self) -> bool:
        return self.is_roomy and any(head.aside for head, _ in self.rows)

    @property
    def is_upright(self) -> bool:
        """Whether the columns' headings are too long to lie flat."""
        longest = max((len(word) for c in self.columns for word in c.label.split()), default=0)
        return len(self.columns) * max(longest, 6) > 72

    @property
    def is_tall(self) -> bool:
        """Whether an upright heading would wrap into more lines than its column is wide."""
        return not self.is_roomy and any(len(column.label) > 32 for column in self.columns)

    @property
    def failures(self) -> list[int]:
        """In each column."""
        columns = zip(*(cells for _, cells in self.rows), strict=True)
        return [count_failures(cells) for cells in columns]

    def turned(self) -> "Map":
        columns = zip(*(cells for _, cells in self.rows), strict=True)
        rows = [(head, list(cells)) for head, cells in zip(self.columns, columns, strict=True)]
        return Map("Laboratory", [head for head, _ in self.rows], rows, is_turned=True)


def count_failures(cells: Iterable[Cell | None]) -> int:
    return sum(cell.is_verdict and is_equivalent(cell.en) is False for cell in cells if cell)


def en_map(board: Board, items: list[Item]) -> Map:
    """A row for each measurand. A laboratory that is in several loops has a column for each,

    and one for its verdict across them.
    """
    levels = board.levels(items)
    repeating = {
        name
        for level in levels
        for name, count in Counter(name for item in level.items for name in item.rows).items()
        if count > 1
    }
    found = [_cells(board, level, repeating) for level in levels]
    columns = sorted({column for cells in found for column in cells})
    drawn = Map(
        "Measurand",
        [_laboratory(board, board.laboratories[number - 1], loop) for number, _, loop in columns],
        [
            (_measurand(level), [cells.get(column) for column in columns])
            for level, cells in zip(levels, found, strict=True)
        ],
    )
    return drawn.turned() if len(columns) > max(MOST_COLUMNS, len(levels)) else drawn


def _cells(board: Board, level: Level, repeating: set[str]) -> dict[tuple[int, bool, str], Cell]:
    """By the laboratory's number, whether it is the column across the loops, and its heading."""
    across = {row.name: row for row in across_loops(board, level) if row.name in repeating}
    cells = {}
    for item in level.items:
        for name, each in item.figures.items():
            loop = (item.outcome.loop or "") if name in repeating else ""
            cells[board.numbers[name], False, loop] = Cell(
                *(each.row.en, each.en, each.lines, each.row.included, board.key(item, name)),
                is_verdict=name not in across,
            )
    for name, row in across.items():
        cell = Cell(row.en, row.item.digits.en(row), row.lines, row.included)
        cells[board.numbers[name], True, "across loops"] = cell
    return cells


def _laboratory(board: Board, name: str, loop: str = "") -> Head:
    return Head(f"{name} ({loop})" if loop else name, f"laboratories/{board.numbers[name]}/")


def _measurand(level: Level) -> Head:
    first, *others = level.items
    return Head(level.name, f"measurands/{first.facts.id}/", "" if others else first.reference)


def pair_map(board: Board, items: list[Item]) -> Map:
    """d = row − column. Over several measurands, a cell holds the pair with the largest |Eₙ|."""
    names = board.laboratories_in(items)
    place, size = {name: i for i, name in enumerate(names)}, (len(names), len(names))
    worst, which, d, U = np.full(size, -1.0), np.full(size, -1), np.zeros(size), np.zeros(size)
    for index, item in enumerate(items):
        if len(item.rows) < 2:
            continue
        x, U_pairs = np.array(item.outcome.compared()), item.outcome.pair_uncertainties()
        cells = np.ix_(*[[place[name] for name in item.rows]] * 2)
        d_pairs = x[:, None] - x
        en = np.divide(abs(d_pairs), U_pairs, out=np.zeros_like(U_pairs), where=U_pairs > 0)
        larger = en > worst[cells]
        for held, new in ((worst, en), (which, index), (d, d_pairs), (U, U_pairs)):
            held[cells] = np.where(larger, new, held[cells])

    def pair(i: int, j: int) -> tuple[Pair, Item]:
        d_ij, U_ij = float(d[i, j]), float(U[i, j])
        found = Pair(names[i], names[j], d_ij, U_ij, normalised_error(d_ij, U_ij))
        return found, items[which[i, j]]

    pairs = [pair(i, j) for i in range(len(names)) for j in range(i) if which[i, j] >= 0]
    return _of_pairs(board, names, pairs, named=len(items) > 1)


def pair_map_across(board: Board, level: Level) -> Map:
    pairs = board.frozen.outcome.pairs_across(level.across) if level.across else []
    names = board.laboratories_in(level.items)
    return _of_pairs(board, names, [(pair, level.items[0]) for pair in pairs], named=False)


def _of_pairs(board: Board, names: list[str], pairs: list[tuple[Pair, Item]], named: bool) -> Map:
    cells = {}
    for pair, item in pairs:
        for a, b, sign in ((pair.a, pair.b, 1), (pair.b, pair.a, -1)):
            en = None if pair.en is None else sign * pair.en
            shown = item.with_unit(item.digits.doe(sign * pair.d, pair.U_d))
            number = item.digits.en(replace(pair, en=en))
            lines = [
                f"{a} − {b}" + (f", {item.name}" if named else ""),
                f"d = {shown}",
                f"Eₙ = {number}{VERDICTS[pair.equivalent]}",
            ]
            cells[a, b] = Cell(
                en, number, lines, detail=f"{shown}, {item.name}" if named else shown
            )
    heads = [_laboratory(board, name) for name in names]
    rows = [(head, [cells.get((head.label, b)) for b in names]) for head in heads]
    return Map("Laboratory", heads, rows)
