"""What all charts share: the look, and keeping users' text from being read as markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

Json = dict[str, Any]

# Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes repeat the message.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b07a00", "#56b4e9", "#333333")
SHAPES = (
    "circle",
    "square",
    "diamond",
    "triangle-up",
    "triangle-down",
    "pentagon",
    "star",
    "hexagon",
)
INK, RULE = "#1d2733", "#e3e7ec"


@dataclass(frozen=True)
class Point:
    x: float
    y: float
    hover: Sequence[str]  # lines of plain text
    bar: float | None = None
    hollow: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    figure: Json


def text(words: str) -> str:
    return escape(words, quote=False)


def axis(symbol: str, unit: str = "", **options: Any) -> Json:
    """`symbol` is our own markup; `unit` may be a user's text."""
    title = f"{symbol} / {text(unit)}" if unit else symbol
    return {
        "title": {"text": title},
        "gridcolor": RULE,
        "linecolor": INK,
        "showline": True,
        "zeroline": False,
        "ticks": "outside",
        "automargin": True,
        "exponentformat": "power",
    } | options


def named_axis(names: Sequence[str]) -> Json:
    """Names at 0, 1, 2, …, so that "1", "2" and "10" stay names and keep their order."""
    ticks: Json = {"tickvals": list(range(len(names))), "ticktext": [text(name) for name in names]}
    return axis("", range=[-0.6, len(names) - 0.4], showgrid=False, **ticks)


def dodge(index: int, count: int) -> float:
    """The shift that sets one of several series beside the others at a name."""
    return (index - (count - 1) / 2) * min(0.14, 0.7 / count)


def trace(index: int, name: str, points: Sequence[Point], *, lines: bool = False) -> Json:
    colour, shape = COLOURS[index % len(COLOURS)], SHAPES[index % len(SHAPES)]
    drawn: Json = {
        "type": "scatter",
        "mode": "lines+markers" if lines else "markers",
        "name": text(name),
        "x": [point.x for point in points],
        "y": [point.y for point in points],
        "hovertext": ["<br>".join(map(text, point.hover)) for point in points],
        "hoverinfo": "text",
        "line": {"color": colour, "width": 1},
        "marker": {
            "size": 9,
            "symbol": shape,
            "color": ["#ffffff" if point.hollow else colour for point in points],
            "line": {"color": colour, "width": 1.5},
        },
    }
    if any(point.bar for point in points):
        bars = [point.bar for point in points]
        drawn["error_y"] = {"array": bars, "color": colour, "thickness": 1.3, "width": 4}
    return drawn


def chart(title: str, traces: list[Json], x: Json, y: Json, rules: Sequence[float] = ()) -> Chart:
    """`rules` are horizontal lines: solid at zero, and dashed elsewhere."""
    shapes = [
        {
            "type": "line",
            "layer": "between",
            **{"xref": "paper", "x0": 0, "x1": 1, "y0": level, "y1": level},
            "line": {"color": INK, "width": 1, "dash": "dash"},
        }
        for level in rules
        if level
    ]
    zero = {"zeroline": True, "zerolinecolor": INK, "rangemode": "tozero"} if 0 in rules else {}
    layout = {
        "title": {"text": text(title), "x": 0, "xref": "paper", "font": {"size": 15}},
        "font": {"family": "system-ui, Segoe UI, Helvetica, Arial, sans-serif", "color": INK},
        "xaxis": x,
        "yaxis": y | zero,
        "shapes": shapes,
        "showlegend": len(traces) > 1,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#ffffff", "align": "left"},
        "margin": {"l": 60, "r": 20, "t": 44, "b": 40},
    }
    return Chart(title, {"data": traces, "layout": layout})
