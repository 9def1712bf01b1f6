"""One laboratory across measurands: its degrees of equivalence against the level or set point."""

from collections import defaultdict
from dataclasses import replace
from statistics import median

from evaluation.charts.base import (
    Chart,
    Json,
    Point,
    axis,
    chart,
    keep_in_scale,
    level_axis,
    named_axis,
    trace,
)
from evaluation.charts.doe import doe_axis, doe_point, joined_point, result_point
from evaluation.presentation.board import Board, Series
from evaluation.presentation.items import Figures, Item
from evaluation.presentation.joined import Joined

ONE_SCALE = 15  # the ratio of the longest to the shortest bar that a panel can show


def en_chart(board: Board, name: str, published: list[Figures | Joined]) -> Chart | None:
    """An offset that stays within the laboratory's uncertainty shows here, and nowhere else."""
    points, labels = list[Point](), []
    for each in published:
        if (en := each.row.en) is None:
            continue
        if isinstance(each, Joined):
            points.append(replace(joined_point(each, len(points)), y=en, bar=0))
            labels.append(each.item.outcome.measurand)
        else:
            points.append(result_point(board, each, len(points), en, 0))
            labels.append(each.item.name)
    if len(points) < 2:
        return None
    x, y = named_axis(labels), axis("<i>E</i><sub>n</sub>")
    drawn = chart("Eₙ in every measurand", [trace(0, name, points)], x, y, [-1, 0, 1])
    return keep_in_scale(drawn, points, -2, 2)


def spans_sizes(series: Series) -> bool:
    """Whether some of its bars would vanish beside the others, unless they are relative."""
    bars = [median(row.U for row in item.rows.values()) for item in series.items if item.rows]
    return bool(bars) and max(bars) > ONE_SCALE * min(bars)


def level_chart(board: Board, series: Series, name: str, relative: bool) -> Chart | None:
    items = [item for item in series.items if name in item.rows and item.rows[name].U_d]
    relative = relative and all(item.rows[name].U_d_relative for item in items)
    if not items or (spans_sizes(series) and not relative and not series.has_set_points):
        return None
    places, x = _places(series, items)
    loops = defaultdict(list)
    for item, place in sorted(zip(items, places, strict=True), key=lambda each: each[1]):
        loops[item.outcome.loop].append(doe_point(board, item.figures[name], place, relative))
    traces = [
        trace(index, f"Loop {loop}" if loop else name, [point for point in points if point])
        for index, (loop, points) in enumerate(loops.items())
    ]
    title = series.name if series.is_family else f"Measurands in {series.unit or 'no unit'}"
    return chart(title, traces, x, doe_axis(items[0], relative), [0])


def set_point_charts(board: Board, series: Series, relative: bool) -> list[Chart]:
    """A panel for each laboratory."""
    found = ((name, level_chart(board, series, name, relative)) for name in board.laboratories)
    return [
        replace(drawn, title=name, path=f"laboratories/{board.numbers[name]}/")
        for name, drawn in found
        if drawn
    ]


def _places(series: Series, items: list[Item]) -> tuple[list[float], Json]:
    """Where each measurand stands along x, and that axis."""
    if series.has_set_points:
        places = [item.facts.set_point or 0 for item in items]
        return places, level_axis("Set point", items[0].facts.set_point_unit, places)
    if all(item.facts.nominal is not None and not item.can_divide for item in items):
        places = [item.facts.nominal or 0 for item in items]
        unit = series.unit if items[0].facts.is_deviation else ""
        return places, level_axis("Nominal value", unit, places)
    if series.can_divide:
        places = [item.level or 0 for item in items]
        return places, level_axis("Level", series.unit, places)
    return list(range(len(items))), named_axis([item.name for item in items])
