"""How each block's value moved over the rounds of a laboratory that repeats."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import mean

from evaluation.charts.base import Chart, Point, axis, chart, dodge, named_axis, trace
from evaluation.presentation.board import Item
from metrology.outcome import Stability
from metrology.rounding import format_with_uncertainty


def stability_charts(items: list[Item], k: float) -> Iterator[Chart]:
    """One for each block and unit."""
    blocks: dict[tuple[str, str], list[tuple[Item, Stability]]] = defaultdict(list)
    for item in items:
        for stability in item.outcome.stability:
            blocks[item.facts.block or item.name, item.unit].append((item, stability))
    for (block, unit), repeats in blocks.items():
        labels = {round.label for _, stability in repeats for round in stability.rounds}
        rounds = sorted(labels, key=lambda label: (len(label), label))
        traces = [
            trace(
                index,
                f"{stability.participant}, {item.name.removeprefix(block).strip() or item.name}",
                _points(item, stability, rounds, dodge(index, len(repeats)), k),
                lines=True,
            )
            for index, (item, stability) in enumerate(repeats)
        ]
        y = axis("Round − mean of rounds, ± <i>U</i>", unit)
        yield chart(f"Stability of block {block}", traces, named_axis(rounds), y, [0])


def _points(
    item: Item, stability: Stability, rounds: list[str], shift: float, k: float
) -> list[Point]:
    centre = mean(round.value for round in stability.rounds)
    return [
        Point(
            rounds.index(round.label) + shift,
            round.value - centre,
            [
                f"{stability.participant}, {item.name}",
                f"{round.label}: {format_with_uncertainty(round.value, k * round.u)} {item.unit}",
            ],
            k * round.u,
        )
        for round in stability.rounds
    ]
