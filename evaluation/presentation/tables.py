"""The tables that cross laboratories with measurands, with each other, or with an evaluation."""

from collections import defaultdict
from dataclasses import dataclass, replace

from comparisons.setup.protocol import describe
from evaluation.presentation.board import Board, Item
from metrology.outcome import Equivalence, Pair


def en_map(board: Board) -> list[tuple[Item, list[Equivalence | None]]]:
    return [(item, [item.rows.get(name) for name in board.laboratories]) for item in board.items]


@dataclass(frozen=True)
class PairMatrix:
    """d = row − column. Over several measurands, a cell holds the pair with the largest |Eₙ|."""

    laboratories: list[str]
    rows: list[tuple[str, list[tuple[Pair, Item] | None]]]


def pair_matrix(board: Board, items: list[Item]) -> PairMatrix:
    worst: dict[tuple[str, str], tuple[Pair, Item]] = {}
    for item in items:
        for pair in item.outcome.pairs():
            held = worst.get((pair.a, pair.b))
            if held is None or abs(pair.en or 0) > abs(held[0].en or 0):
                worst[pair.a, pair.b] = pair, item
                worst[pair.b, pair.a] = _reversed(pair), item
    names = board.laboratories_in(items)
    return PairMatrix(names, [(a, [worst.get((a, b)) for b in names]) for a in names])


def _reversed(pair: Pair) -> Pair:
    return replace(pair, a=pair.b, b=pair.a, d=-pair.d, en=None if pair.en is None else -pair.en)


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


def side_by_side(a: Board, b: Board) -> list[SideBySide]:
    left, right = ({item.facts.id: item for item in board.items} for board in (a, b))
    tables = []
    for key, item in (left | right).items():
        items = left.get(key), right.get(key)
        first, second = (each.rows if each else {} for each in items)
        pairs = [(name, (first.get(name), second.get(name))) for name in first | second]
        rows = [
            (name, (x, y), bool(x and y and x.equivalent != y.equivalent)) for name, (x, y) in pairs
        ]
        tables.append(SideBySide(item.name, item.unit, items, rows))
    return tables


def stabilities(items: list[Item]) -> list[list[Item]]:
    """The measurands that were repeated. Those of one block that share their rounds share a row."""
    alike = defaultdict(list)
    for item in (item for item in items if item.outcome.stability):
        rounds = [(s.participant, s.rounds) for s in item.outcome.stability]
        alike[item.facts.block or item.name, item.unit, *rounds].append(item)
    return list(alike.values())


def differing_settings(a: Board, b: Board) -> list[tuple[str, str, str]]:
    both = zip(describe(a.evaluation.settings), describe(b.evaluation.settings), strict=True)
    return [(label, left, right) for (label, left), (_, right) in both if left != right]
