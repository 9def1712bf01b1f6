"""The chart that the field knows: laboratories along x, d with ±U(d), excluded results hollow."""

from evaluation.charts.base import Chart, Point, axis, chart, dodge, named_axis, trace
from evaluation.presentation.board import Item
from metrology.outcome import Equivalence
from metrology.rounding import format_en, format_with_uncertainty


def doe_chart(title: str, items: list[Item], laboratories: list[str]) -> Chart | None:
    judged = [item for item in items if item.outcome.reference]
    if not judged:
        return None
    traces = [
        trace(index, item.name, _points(item, laboratories, dodge(index, len(judged))))
        for index, item in enumerate(judged)
    ]
    y = axis("<i>d</i> ± <i>U</i>(<i>d</i>)", judged[0].unit)
    return chart(f"Degrees of equivalence: {title}", traces, named_axis(laboratories), y, [0])


def _points(item: Item, laboratories: list[str], shift: float) -> list[Point]:
    return [
        Point(position + shift, row.d, hover(item, row), row.U_d, hollow=not row.included)
        for position, name in enumerate(laboratories)
        if (row := item.rows.get(name)) and row.d is not None
    ]


def hover(item: Item, row: Equivalence) -> list[str]:
    lines = [
        f"{row.name}, {item.name}",
        f"x = {format_with_uncertainty(row.value, row.U)} {item.unit}",
    ]
    if row.d is not None and row.U_d is not None:
        verdict = {True: ", equivalent", False: ", not equivalent", None: ""}[row.equivalent]
        lines.append(f"d = {format_with_uncertainty(row.d, row.U_d)} {item.unit}")
        lines.append(f"Eₙ = {format_en(row.en)}{verdict}")
    return lines if row.included else [*lines, "Left out of the reference value"]
