"""Degrees of equivalence from several sources in one table: of all loops, or of a family."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from evaluation.presentation.board import Board, Level
from evaluation.presentation.items import VERDICTS, Figures, Item
from metrology.display.across import loops_used
from metrology.display.digits import MOST_DERIVED
from metrology.outcome import is_equivalent, normalised_error
from metrology.rounding import Shown, format_at, last_place


@dataclass(frozen=True, kw_only=True)
class Joined:
    item: Item  # for its unit and digits
    name: str
    source: str  # its loops, or its comparison
    d: float
    U_d: float
    relative: tuple[float, float] | None = None
    shown_relative: Shown | None = None
    included: bool = True
    key: str = ""  # where it is one result
    is_published: bool = False  # and so has digits of its own

    @property
    def row(self) -> Self:
        """What holds the numbers, as in `Figures`."""
        return self

    @property
    def en(self) -> float | None:
        return normalised_error(self.d, self.U_d)

    @property
    def equivalent(self) -> bool | None:
        return is_equivalent(self.en)

    @property
    def shown(self) -> Shown:
        if self.is_published:
            typed = (Decimal(f"{number:.12g}") for number in (self.d, self.U_d))
            place = min(0, *(int(number.as_tuple().exponent) for number in typed))
            if place >= last_place(self.U_d, MOST_DERIVED):
                return Shown(format_at(self.d, place), format_at(self.U_d, place))
        return self.item.digits.doe(self.d, self.U_d)

    @property
    def lines(self) -> list[str]:
        return [
            f"{self.name}, {self.item.outcome.measurand} ({self.source})",
            f"d = {self.item.with_unit(self.shown)}",
            f"Eₙ = {self.item.digits.en(self)}{VERDICTS[self.equivalent]}",
        ]


def published_of(board: Board, name: str) -> list[Figures | Joined]:
    """A laboratory's one degree of equivalence at each level."""
    found: list[Figures | Joined] = []
    for level in board.levels(board.items):
        if level.across:
            found += across_loops(board, level, only=name)
        else:
            found += [item.figures[name] for item in level.items if name in item.rows]
    return found


def across_loops(board: Board, level: Level, only: str | None = None) -> list[Joined]:
    """Of every laboratory, or `only` of one."""
    if level.across is None:
        return []
    rows, chosen = [], [row for row in level.across.participants if only in (None, row.name)]
    for row in sorted(chosen, key=lambda row: board.numbers[row.name]):
        first, *others = own = [item for item in level.items if item.outcome.loop in row.loops]
        factor, d, U = first.relative_unit.factor, row.d_relative, row.U_d_relative
        joined = Joined(
            item=first,
            name=row.name,
            source=loops_used(row, level.across),
            d=row.d,
            U_d=row.U_d,
            relative=None if d is None or U is None else (d * factor, U * factor),
            shown_relative=first.digits.relative(row, first.relative_unit),
            included=any(item.rows[row.name].included for item in own),
            key="" if others else board.key(first, row.name),
        )
        rows.append(joined)
    return rows


def family(item: Item, ours: str) -> list[Joined]:
    """`ours` is this comparison's identifier."""
    parent = (item.outcome.parent and item.outcome.parent.comparison) or "Parent comparison"
    return [
        Joined(
            item=item,
            name=row.participant,
            source=(row.comparison or parent) if row.in_parent else ours,
            d=row.d,
            U_d=row.U_d,
            is_published=row.in_parent,
        )
        for row in item.family
    ]
