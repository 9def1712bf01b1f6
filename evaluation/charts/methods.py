"""Every method's reference value, side by side."""

from textwrap import wrap

from evaluation.charts.base import Chart, Point, axis, chart, named_axis, trace
from evaluation.presentation.board import Item
from metrology import MethodComparison
from metrology.rounding import format_with_uncertainty
from reports.evaluated import method_label


def methods_chart(item: Item, trial: MethodComparison) -> Chart | None:
    found = [(method_label(o.method), o.reference) for o in trial.outcomes if o.reference]
    if not found:
        return None
    points = [
        Point(
            position,
            ref.value,
            [label, f"{format_with_uncertainty(ref.value, ref.U)} {item.unit}"],
            ref.U,
        )
        for position, (label, ref) in enumerate(found)
    ]
    x = named_axis([label for label, _ in found])
    x["ticktext"] = [
        "<br>".join(wrap(label, 13, break_long_words=False)) for label in x["ticktext"]
    ]
    y = axis("<i>x</i><sub>ref</sub> ± <i>U</i><sub>ref</sub>", item.unit)
    chosen = [trial.chosen.reference.value] if trial.chosen.reference else []
    return chart(
        f"Reference value by method: {item.name}", [trace(0, item.name, points)], x, y, chosen
    )
