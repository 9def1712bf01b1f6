"""The charts of a proficiency test: ordered scores, the distribution, and the Youden plot.

In each, the result of the laboratory that is `marked` stands out. `label` gives the words for a
laboratory, where they are more than its name.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metrology.outcome_parts.scores import SATISFACTORY, SCORE_LIMITS
from reports.charts import Chart, Mark, Names, Panel, Rule, Scale, Trace, Window, axis_label
from reports.presentation.items import Item
from reports.presentation.labels import label_traces
from reports.presentation.score_rows import ScoreRow, score_rows

Label = Callable[[str], str]
Floats = NDArray[np.float64]

MOST_NAMED = 50  # laboratories along an axis; more stand by their rank
MOST_LABELLED = 8  # points of a Youden plot
WIDEST = 2  # times the outer limit. A gross mistake must not flatten all other scores
WIDEST_IN_SIGMAS = 7
_ITALIC = {"z": "𝑧", "z-prime": "𝑧′", "zeta": "𝜁", "en": "𝐸ₙ"}


@dataclass(frozen=True)
class _Scored:
    """One measurand's results that have a deciding score."""

    item: Item
    score: str  # its name in the settings. Where z and z′ are mixed, it is z
    rows: dict[str, ScoreRow]  # by laboratory
    values: dict[str, float]

    @classmethod
    def of(cls, item: Item) -> "_Scored | None":
        rows, values = {}, {}
        for row in score_rows(item):
            if (value := row.score) is not None:
                rows[row.name], values[row.name] = row, value
        if not rows:
            return None
        return cls(item, min(row.deciding or "" for row in rows.values()), rows, values)

    @property
    def limits(self) -> tuple[float, ...]:
        return SCORE_LIMITS[self.score]

    @property
    def reach(self) -> float:
        """How far its axis runs from zero."""
        outer = self.limits[-1]
        ordinary = [abs(value) for value in self.values.values() if abs(value) <= WIDEST * outer]
        return max(1.4 * outer, 1.1 * max(ordinary, default=0.0))

    @property
    def axis_label(self) -> str:
        return f"{_ITALIC[self.score]} of {self.item.name}"


def _traces(marks: dict[str, Mark], marked: str, label: Label) -> list[Trace]:
    others = [mark for name, mark in marks.items() if name != marked]
    if marked not in marks:
        return [Trace(others)]
    return [Trace(others), Trace([marks[marked]._replace(label=label(marked))], look="marked")]


def _caption(text: str, marks: dict[str, Mark]) -> str:
    """Triangles may cover each other, so they are counted."""
    beyond = sum(bool(mark.edge) for mark in marks.values())
    if beyond > 1:
        return f"{text} The triangles mark {beyond} results beyond the scale."
    return f"{text} The triangle marks a result beyond the scale." if beyond else text


def scores_chart(item: Item, marked: str = "", label: Label = str) -> Chart | None:
    """The deciding scores from the lowest to the highest, with their limits."""
    scored = _Scored.of(item)
    if scored is None:
        return None
    names = sorted(scored.values, key=lambda name: (scored.values[name], name))
    x: Names | Scale
    if len(names) <= MOST_NAMED:
        x, first, margin = Names(list(map(label, names))), 0, 0.6
    else:
        x, first, margin = Scale("Results, in the order of their scores"), 1, len(names) / 50
    window = Window(first - margin, first + len(names) - 1 + margin, -scored.reach, scored.reach)
    marks = {}
    for place, name in enumerate(names, first):
        row = scored.rows[name]
        mark = Mark(place, scored.values[name], hollow=not row.numbers.included, about=[row])
        marks[name] = window.holding(mark)
    *inner, outer = scored.limits
    rules = [Rule(side * limit, dashed=True) for limit in inner for side in (-1, 1)]
    rules += [Rule(-outer), Rule(outer)]
    limits = f"The solid lines are at ±{outer:g}"
    limits += f", and the dashed lines at ±{inner[0]:g}." if inner else "."
    panel = Panel(
        item.name,
        _traces(marks, marked, label),
        caption=_caption(limits, marks),
        about=item,
        rules=rules,
        window=window,
    )
    return Chart("", [panel], x, _ITALIC[scored.score])


def distribution_chart(item: Item, marked: str = "", label: Label = str) -> Chart | None:
    """A histogram of the results and their kernel density, with the assigned value.

    Where each laboratory has its own assigned value, it shows the deviations from those.
    """
    outcome = item.outcome
    results = {r.name: r for r in outcome.results if r.d is not None}
    if len(results) < 2:
        return None
    centre = outcome.reference.value if outcome.reference else 0.0
    deviations = np.array([result.d for result in results.values()])
    middle, spread = float(np.median(deviations)), _spread(deviations, outcome.sigma_pt)
    sigma = outcome.sigma_pt or 0.0
    near = deviations[abs(deviations - middle) <= WIDEST_IN_SIGMAS * max(spread, sigma)]
    low, high = min(near.min(), -3 * sigma), max(near.max(), 3 * sigma)

    width = max(2.7 * spread / len(deviations) ** (1 / 3), (high - low) / 40)  # Freedman–Diaconis
    steps = np.arange(np.floor(low / width + 0.5) - 1, np.floor(high / width + 0.5) + 3) - 0.5
    edges = width * steps  # the assigned value is in the middle of a bar
    counts, _ = np.histogram(deviations, edges)
    bars = [
        Mark(centre + edge + width / 2, count, about=f"Results: {count}")
        for edge, count in zip(edges.tolist(), counts.tolist(), strict=False)
        if count
    ]
    places = np.linspace(edges[0], edges[-1], 160)
    density = width * _kernel_sum(deviations, places, 0.9 * spread / len(deviations) ** 0.2)
    curve = [Mark(centre + x, y) for x, y in zip(places.tolist(), density.tolist(), strict=True)]

    top = 1.2 * float(max(counts.max(), density.max()))
    window = Window(centre + float(edges[0]), centre + float(edges[-1]), 0.0, top)
    marks = {}
    for name, result in results.items():
        mark = window.holding(Mark(centre + (result.d or 0.0), 0.04 * top))
        if mark.edge or name == marked:
            marks[name] = mark._replace(about=[ScoreRow(item, result)])
    rules, caption = [Rule(centre, upright=True)], "The solid line is the assigned value."
    if sigma:
        rules += [Rule(centre + side * sigma, dashed=True, upright=True) for side in (-2, 2)]
        caption += " The dashed lines are two standard deviations for proficiency assessment away."
    traces = [Trace(bars, look="bars", width=width), Trace(curve, look="fit")]
    panel = Panel(
        item.name,
        traces + _traces(marks, marked, label),
        centre=None,
        caption=_caption(caption, marks),
        about=item,
        rules=rules,
        window=window,
    )
    x = Scale(axis_label("𝑥" if outcome.reference else "𝐷", item.unit))
    return Chart("", [panel], x, "Number of results", signed=False)


def _spread(deviations: Floats, sigma: float | None) -> float:
    """A robust standard deviation. Where most results are equal, any size will do for a picture."""
    mad = float(np.median(abs(deviations - np.median(deviations))))
    return 1.483 * mad or sigma or float(deviations.std()) or 1.0


def _kernel_sum(values: Floats, places: Floats, bandwidth: float) -> Floats:
    """A normal density about each value, added up. Silverman's rule gives the bandwidth."""
    distances = np.clip((places[:, None] - values) / bandwidth, -30, 30)
    total: Floats = np.exp(-0.5 * distances**2).sum(axis=1)
    return total / (bandwidth * np.sqrt(2 * np.pi))


def youden_chart(a: Item, b: Item, marked: str = "", label: Label = str) -> Chart | None:
    """Each laboratory's score for one item against that for another.

    Scores have no unit, so any two measurands can be paired.
    """
    across, up = _Scored.of(a), _Scored.of(b)
    if across is None or up is None:
        return None
    names = sorted(across.values.keys() & up.values.keys())
    if not names:
        return None
    reach = max(across.reach, up.reach)
    window, marks = Window(-reach, reach, -reach, reach), {}
    for name in names:
        rows = [across.rows[name], up.rows[name]]
        is_other = marked not in ("", name)  # in a crowd of black marks, one would be lost
        mark = Mark(across.values[name], up.values[name], hollow=is_other, about=rows)
        marks[name] = window.holding(mark)
    outside = [name for name in names if not _is_within(name, [across, up])]
    named = [name for name in outside if name != marked] if len(outside) <= MOST_LABELLED else []
    traces = _traces(marks, marked, label)
    labels = label_traces(
        [marks[name]._replace(label=label(name)) for name in named],
        window,
        traces[-1].marks[0] if marked in marks else None,
    )

    lines = [Trace([Mark(-reach, -reach), Mark(reach, reach)], look="guide")]
    lines.append(_box(across.limits[-1], up.limits[-1], outer=True))
    caption = "A result outside the solid square is unsatisfactory"
    if len(across.limits) > 1 or len(up.limits) > 1:
        lines.append(_box(across.limits[0], up.limits[0], outer=False))
        caption += ", and one between the squares is questionable"
    caption += ". Along the diagonal, a laboratory deviates in the same way for both items."
    panel = Panel(
        f"{a.name} and {b.name}",
        [*lines, *labels, *traces],
        caption=_caption(caption, marks),
        rules=[Rule(0.0, upright=True)],
        window=window,
    )
    return Chart("", [panel], Scale(across.axis_label), up.axis_label, square=True)


def _is_within(name: str, both: Sequence[_Scored]) -> bool:
    return all(each.rows[name].performance == SATISFACTORY for each in both)


def _box(x: float, y: float, *, outer: bool) -> Trace:
    corners = [Mark(-x, -y), Mark(x, -y), Mark(x, y), Mark(-x, y), Mark(-x, -y)]
    return Trace(corners, look="fit" if outer else "guide")
