"""Views across measurands, after those of the CCM.H-K1 report."""

from collections.abc import Callable, Iterator

from evaluation.charts.base import Chart, Point, axis, chart, dodge, named_axis, trace
from evaluation.charts.doe import hover
from evaluation.presentation.board import Board, Item, Series
from metrology.outcome import Equivalence
from metrology.rounding import format_significant, format_with_uncertainty

Measure = Callable[[Item], float | None]


def across_charts(board: Board) -> list[Chart]:
    """Those that have something to show."""
    plain = [series for series in board.series if not series.items[0].facts.is_reference_indent]
    indents = [series for series in board.series if series.items[0].facts.is_reference_indent]
    items = by_indentation([item for series in plain for item in series.items])
    level = "Hardness" if any(item.facts.scale for item in items) else "Value"
    labs = board.laboratories
    charts = [
        _against_level(
            "Relative reproducibility", "<i>s</i>/<i>x̄</i>", level, plain, _reproducibility
        ),
        _against_level(
            "Relative uncertainty of the reference value",
            "<i>U</i><sub>ref</sub>/<i>x</i><sub>ref</sub>",
            level,
            plain,
            _reference_uncertainty,
        ),
        _by_measurand("Relative uncertainty of each laboratory", items, labs, en=False),
        _by_measurand("Eₙ of each laboratory", items, labs, en=True),
        _means(items),
        _against_level(
            "Reference indents: relative reproducibility",
            "<i>s</i>/<i>x̄</i>",
            "Length / µm",
            indents,
            _reproducibility,
        ),
        _against_aperture([item for series in indents for item in series.items]),
    ]
    return [chart for chart in charts if any(trace["x"] for trace in chart.figure["data"])]


def by_indentation(items: list[Item]) -> list[Item]:
    """Smallest first. Rockwell has no size, but a harder block takes a shallower indentation."""
    if all(item.indentation for item in items):
        return sorted(items, key=lambda item: item.indentation or 0)
    if all(item.facts.scale.startswith("HR") for item in items):
        return sorted(
            items, key=lambda item: (item.facts.scale, -(item.facts.nominal or item.level or 0))
        )
    return items


def _percent(part: float, whole: float | None) -> float | None:
    return 100 * part / abs(whole) if whole else None


def _reproducibility(item: Item) -> float | None:
    spread = item.outcome.spread
    return _percent(spread.s, spread.mean.value) if spread else None


def _reference_uncertainty(item: Item) -> float | None:
    reference = item.outcome.reference
    return _percent(reference.U, reference.value) if reference else None


def _against_level(
    title: str, symbol: str, level: str, series: list[Series], measure: Measure
) -> Chart:
    def points(items: list[Item]) -> Iterator[Point]:
        for item in items:
            if (y := measure(item)) is not None and item.level is not None:
                yield Point(item.level, y, [item.name, f"{format_significant(y, 2)} %"])

    traces = [
        trace(index, each.name, sorted(points(each.items), key=lambda p: p.x), lines=True)
        for index, each in enumerate(series)
    ]
    return chart(title, traces, axis(level), axis(symbol, "%", rangemode="tozero"))


def _by_measurand(title: str, items: list[Item], laboratories: list[str], *, en: bool) -> Chart:
    def height(row: Equivalence) -> float | None:
        return row.en if en else _percent(row.U, row.value)

    def points(name: str, shift: float) -> Iterator[Point]:
        for position, item in enumerate(items):
            if (row := item.rows.get(name)) and (y := height(row)) is not None:
                yield Point(position + shift, y, hover(item, row), hollow=not row.included)

    traces = [
        trace(index, name, list(points(name, dodge(index, len(laboratories)))))
        for index, name in enumerate(laboratories)
    ]
    y = axis("<i>E</i><sub>n</sub>") if en else axis("<i>U</i>/<i>x</i>", "%", rangemode="tozero")
    return chart(
        title, traces, named_axis([item.name for item in items]), y, [-1, 0, 1] if en else []
    )


def _means(items: list[Item]) -> Chart:
    def points(which: str, shift: float) -> Iterator[Point]:
        for position, item in enumerate(items):
            if (spread := item.outcome.spread) and (base := abs(spread.weighted_mean.value)):
                mean = getattr(spread, which)
                offset = 100 * (mean.value - spread.weighted_mean.value) / base
                words = [item.name, f"{format_with_uncertainty(mean.value, mean.U)} {item.unit}"]
                yield Point(position + shift, offset, words, 100 * mean.U / base)

    traces = [
        trace(0, "Weighted mean", list(points("weighted_mean", dodge(0, 2)))),
        trace(1, "Arithmetic mean", list(points("mean", dodge(1, 2)))),
    ]
    x, y = (
        named_axis([item.name for item in items]),
        axis("From the weighted mean, ± <i>U</i>", "%"),
    )
    return chart("Arithmetic against weighted mean", traces, x, y, [0])


def _against_aperture(items: list[Item]) -> Chart:
    def points(item: Item) -> Iterator[Point]:
        for name, aperture in item.facts.apertures.items():
            if (row := item.rows.get(name)) and row.d is not None:
                yield Point(aperture, row.d, hover(item, row), row.U_d, hollow=not row.included)

    traces = [trace(index, item.name, list(points(item))) for index, item in enumerate(items)]
    x, y = axis("Numerical aperture"), axis("<i>d</i> ± <i>U</i>(<i>d</i>)", "µm")
    return chart("Reference indents: deviation against numerical aperture", traces, x, y, [0])
