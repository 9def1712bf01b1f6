"""The charts that every report has, with a panel for each measurand and laboratories along x."""

from evaluation.charts.base import Chart, Json, Point, axis, chart, keep_in_scale, named_axis, trace
from evaluation.presentation.board import Board, Level
from evaluation.presentation.items import Figures, Item
from evaluation.presentation.joined import Joined, across_loops, family

VIEWS = {
    "doe": "Degrees of equivalence",
    "relative": "Relative degrees of equivalence",
    "values": "Reported values",
}


def panels(board: Board, items: list[Item], view: str) -> list[Chart]:
    if view == "values":
        found = [values_chart(board, item) for item in items]
    else:
        relative = view == "relative"
        found = [
            panel
            for level in board.levels(items)
            for panel in (
                [across_loops_chart(board, level, relative)]
                if level.across
                else [doe_chart(board, item, relative) for item in level.items]
            )
        ]
    return [panel for panel in found if panel]


def doe_axis(item: Item, relative: bool) -> Json:
    if relative:
        return axis("Relative <i>d</i>", item.relative_unit.label)
    return axis("<i>d</i>", item.unit)


def doe_point(board: Board, figures: Figures, x: float, relative: bool) -> Point | None:
    row, factor = figures.row, figures.item.relative_unit.factor if relative else 1
    d, U = (row.d_relative, row.U_d_relative) if relative else (row.d, row.U_d)
    return None if d is None else result_point(board, figures, x, d * factor, (U or 0) * factor)


def result_point(board: Board, figures: Figures, x: float | str, y: float, bar: float) -> Point:
    row = figures.row
    key = board.key(figures.item, row.name)
    return Point(x, y, figures.lines, bar, not row.included, row.equivalent is False, key)


def doe_chart(board: Board, item: Item, relative: bool = False) -> Chart | None:
    names, relative = board.laboratories_in([item]), relative and item.has_relative
    found = (doe_point(board, item.figures[name], x, relative) for x, name in enumerate(names))
    if not (points := [point for point in found if point]):
        return None
    drawn = chart(
        item.name,
        [trace(0, item.name, points)],
        named_axis(names),
        doe_axis(item, relative),
        [0],
        caption=_reference(item),
        path=f"measurands/{item.facts.id}/",
    )
    return keep_in_scale(drawn, points, 0)


def values_chart(board: Board, item: Item) -> Chart | None:
    """Each value with its U, and the band of the reference value's U."""
    outcome, names = item.outcome, board.laboratories_in([item])
    if not names:
        return None
    results = [item.figures[name] for name in names]
    points = [result_point(board, r, x, r.row.fine, r.row.U) for x, r in enumerate(results)]
    traces = [trace(0, item.name, points)]
    if own := [_own_reference(r, x + 0.2) for x, r in enumerate(results) if r.row.reference]:
        traces.append(trace(1, "Given reference value", own))
    symbol = f"<i>{item.symbol}</i>"
    y = axis(f"({symbol} − {outcome.offset})" if outcome.offset else symbol, item.unit)
    centre, band = [], None
    if found := outcome.reference:
        centre = [found.value if found.less_offset is None else found.less_offset]
        band = centre[0] - found.U, centre[0] + found.U
    corrected = " The values are corrected for drift." if outcome.drift else ""
    drawn = chart(
        item.name,
        traces,
        named_axis(names),
        y,
        centre,
        band=band,
        caption=_reference(item) + corrected,
        path=f"measurands/{item.facts.id}/",
    )
    return drawn if own else keep_in_scale(drawn, points, *band or ())


def _own_reference(figures: Figures, x: float) -> Point:
    given, item = figures.row.reference, figures.item
    assert given is not None
    words = [f"Reference value for {figures.row.name}", item.with_unit(figures.reference)]
    return Point(x, given.value if given.less_offset is None else given.less_offset, words, given.U)


def _reference(item: Item) -> str:
    if item.reference:
        return f"{item.method}: {item.reference}."
    return "Each laboratory has its own reference value." if item.has_own_references else ""


def across_loops_chart(board: Board, level: Level, relative: bool = False) -> Chart | None:
    """One degree of equivalence for each laboratory, whichever loops it was in."""
    rows, first = across_loops(board, level), level.items[0]
    if not rows:
        return None
    relative = relative and all(row.relative for row in rows)
    points = [joined_point(row, x, relative) for x, row in enumerate(rows)]
    references = (f"{i.outcome.loop}: {i.reference}" for i in level.items if i.reference)
    drawn = chart(
        level.name,
        [trace(0, level.name, points)],
        named_axis([row.name for row in rows]),
        doe_axis(first, relative),
        [0],
        caption=f"Reference value of loop {'; '.join(references)}.",
        path=f"measurands/{first.facts.id}/",
    )
    return keep_in_scale(drawn, points, 0)


def family_chart(item: Item, ours: str) -> Chart | None:
    """The parent's degrees of equivalence, and then ours."""
    if not (rows := family(item, ours)):
        return None
    sources = dict.fromkeys(row.source for row in rows)
    traces = [
        trace(i, source, [joined_point(r, x) for x, r in enumerate(rows) if r.source == source])
        for i, source in enumerate(sources)
    ]
    x = named_axis([row.name for row in rows])
    path = f"measurands/{item.facts.id}/"
    return chart(item.outcome.measurand, traces, x, doe_axis(item, False), [0], path=path)


def joined_point(row: Joined, x: float, relative: bool = False) -> Point:
    d, U = row.relative if relative and row.relative else (row.d, row.U_d)
    return Point(x, d, row.lines, U, not row.included, row.equivalent is False, row.key)
