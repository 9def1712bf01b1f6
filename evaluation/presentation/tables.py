"""The tables that set two evaluations side by side, and that of the repeated rounds."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from comparisons.setup.settings import differences
from evaluation.presentation.board import Board, Level
from evaluation.presentation.items import Figures, Item
from evaluation.presentation.joined import Joined, across_loops
from metrology import RoundResult
from metrology.drift.stability import stability_of
from metrology.outcome import Equivalence, Stability
from metrology.rounding import Shown

Row = TypeVar("Row", Equivalence, Joined)


@dataclass(frozen=True)
class SideBySide:
    """One measurand in two evaluations, in either of which it or a laboratory may be missing."""

    name: str
    unit: str
    items: tuple[Item | None, Item | None]
    rows: list[tuple[str, tuple[Equivalence | None, Equivalence | None], bool]]  # verdict differs

    @property
    def differs(self) -> bool:
        before, after = (
            item and (item.outcome.reference, item.outcome.participants) for item in self.items
        )
        return before != after

    @property
    def verdicts_differ(self) -> bool:
        return any(changed for *_, changed in self.rows)

    @property
    def printed(self) -> list[tuple[str, list[Figures | None], bool]]:
        return [
            (name, [item.figures.get(name) if item else None for item in self.items], changed)
            for name, _, changed in self.rows
        ]


@dataclass(frozen=True)
class AcrossSideBySide:
    """A level's published degrees of equivalence, where an evaluation has them across loops."""

    name: str
    unit: str
    rows: list[tuple[str, tuple[Joined | None, Joined | None], bool]]  # the verdict differs

    is_across = True

    @property
    def differs(self) -> bool:
        sides = (sides for _, sides, _ in self.rows)
        return any(not (x and y and (x.d, x.U_d) == (y.d, y.U_d)) for x, y in sides)

    @property
    def verdicts_differ(self) -> bool:
        return any(changed for *_, changed in self.rows)


def side_by_side(a: Board, b: Board) -> list[SideBySide | AcrossSideBySide]:
    """Each measurand. Several loops are followed by the table across them, with the verdicts."""
    across = _across_side_by_side(a, b)
    left, right = ({item.facts.id: item for item in board.items} for board in (a, b))
    last = {item.outcome.measurand: key for key, item in (left | right).items()}
    tables: list[SideBySide | AcrossSideBySide] = []
    for key, item in (left | right).items():
        items, level = (left.get(key), right.get(key)), item.outcome.measurand
        rows = _paired(*(each.rows if each else {} for each in items))
        if level in across:
            rows = [(name, sides, False) for name, sides, _ in rows]
        tables.append(SideBySide(item.name, item.unit, items, rows))
        if level in across and last[level] == key:
            tables.append(across[level])
    return tables


def _paired(
    first: Mapping[str, Row], second: Mapping[str, Row]
) -> list[tuple[str, tuple[Row | None, Row | None], bool]]:
    rows = []
    for name in {**first, **second}:
        x, y = first.get(name), second.get(name)
        rows.append((name, (x, y), bool(x and y and x.equivalent != y.equivalent)))
    return rows


def _across_side_by_side(a: Board, b: Board) -> dict[str, AcrossSideBySide]:
    left, right = ({level.name: level for level in board.levels(board.items)} for board in (a, b))
    tables = {}
    for name, level in (*left.items(), *right.items()):
        if level.across and level.across.participants:
            rows = _paired(_published(a, left.get(name)), _published(b, right.get(name)))
            tables[name] = AcrossSideBySide(f"{name} across the loops", level.items[0].unit, rows)
    return tables


def _published(board: Board, level: Level | None) -> dict[str, Joined]:
    """Through the pilot, the loops are one measurand already."""
    if level is None:
        return {}
    if level.across:
        return {row.name: row for row in across_loops(board, level)}
    item = level.items[0]
    return {
        name: Joined(item=item, name=name, source="", d=row.d, U_d=row.U_d, included=row.included)
        for name, row in item.rows.items()
        if row.d is not None and row.U_d is not None
    }


@dataclass(frozen=True)
class Repeats:
    """One laboratory's rounds of an artefact, for the measurands that have the same figures."""

    items: list[Item]
    stability: Stability

    @property
    def rounds(self) -> list[tuple[RoundResult, Shown]]:
        return [(round, self.items[0].digits.round(round)) for round in self.stability.rounds]

    @property
    def drift(self) -> str:
        return self.items[0].digits.value(self.stability.drift, self.stability.rounds[0].u)

    @property
    def u_drift(self) -> str:
        return self.items[0].digits.uncertainty(self.stability.u_drift)


def stabilities(items: list[Item]) -> list[Repeats]:
    alike: dict[object, Repeats] = {}
    for item in items:
        for each in item.outcome.stability or _of_the_pilot(item):
            key = (item.facts.block or item.name, item.unit, each.participant, each.rounds)
            alike.setdefault(key, Repeats([], each)).items.append(item)
    return list(alike.values())


def _of_the_pilot(item: Item) -> list[Stability]:
    """Differences from the pilot have no rounds, so these come from each loop's inputs."""
    loops = item.sources if item.outcome.through_pilot else ()
    return [
        replace(stability_of(result), participant=f"{result.participant} ({measurand.loop})")
        for _, measurand in loops
        for result in measurand.results
        if len(result.rounds) > 1
    ]


def differing_settings(a: Board, b: Board) -> list[tuple[str, str, str]]:
    return differences(a.evaluation.settings, b.evaluation.settings)
