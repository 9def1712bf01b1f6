"""A described chart as the JSON that plotly.js draws. Plotly's Python classes are slow to load."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from statistics import median
from textwrap import wrap
from typing import Any

from django.utils.html import json_script
from django.utils.safestring import SafeString

from evaluation.presentation.board import Board
from metrology.outcome_parts.cmc import NOT_SUPPORTED
from metrology.outcome_parts.scores import SATISFACTORY
from reports.charts import LABEL_TURNS, Chart, Mark, Names, Panel, Scale, Trace
from reports.presentation.cmcs import AssessedRow
from reports.presentation.rows import DoeRow

Json = dict[str, Any]

# Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes repeat the message.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b07a00", "#56b4e9", "#333333")
SHAPES = ("circle", "square", "cross", "triangle-up", "triangle-down", "pentagon", "star", "x")
INK, QUIET, RULE, BAD, BAND = "#1d2733", "#8693a1", "#e3e7ec", "#a32018", "#dbe8f4"
OFF_SCALE = 12  # times the typical bar and scatter
LETTER = 6.2  # pixels, about, that one of an axis's names takes for each character
_ARROWS = {
    "top": "triangle-up",
    "foot": "triangle-down",
    "left": "triangle-left",
    "right": "triangle-right",
}
_ITALIC = re.compile("[𝐴-𝑧𝛼-𝜔]")  # many screen fonts lack these letters


@dataclass(frozen=True)
class Plot:
    """One panel of a chart, on a page."""

    title: str
    figure: Json
    caption: str = ""
    path: str = ""  # of the page that has more, from the evaluation's

    @cached_property
    def script(self) -> SafeString:
        return json_script(self.figure)

    @property
    def names(self) -> list[str]:
        names: list[str] = self.figure["layout"]["xaxis"].get("ticktext", [])
        return names

    @property
    def has_band(self) -> bool:
        return any(shape["type"] == "rect" for shape in self.figure["layout"]["shapes"])

    @property
    def is_wide(self) -> bool:
        return len(self.names) > 32

    @property
    def least_width(self) -> int:
        """In pixels. Any narrower, its names would overlap, so it scrolls."""
        return 9 * len(self.names) + 64

    @property
    def foot(self) -> int:
        """The pixels that upright names need beneath it."""
        upright = self.figure["layout"]["xaxis"].get("tickangle") == -90
        return round(LETTER * max(map(len, self.names))) if upright else 0


def plots(board: Board | None, *charts: Chart | None) -> list[Plot]:
    """One for each panel that has something to show. Without a board, none leads to a page."""
    found = []
    for chart in filter(None, charts):
        for panel in chart.panels:
            if not any(trace.marks for trace in panel.traces):
                continue
            figure: Json = {"data": _traces(board, chart, panel), "layout": _layout(chart, panel)}
            figure["layout"]["showlegend"] = len(figure["data"]) > 1 and bool(chart.legend)
            _frame(chart, panel, figure["layout"])
            caption = panel.caption
            if _keep_in_scale(board, chart, panel, figure["layout"]):
                caption = f"{caption} An arrow marks a result off the scale.".strip()
            path = board.path(panel.about) if board else ""
            found.append(Plot(panel.title or chart.title, figure, caption, path))
    return found


def as_one_trace(chart: Chart) -> Chart:
    """For more traces than colours and shapes tell apart."""
    (panel,) = chart.panels
    marks = [mark for trace in panel.traces for mark in trace.marks]
    return replace(chart, panels=[replace(panel, traces=[Trace(marks)])], legend=())


def _text(text: str) -> str:
    """Users' text must not be read as markup."""
    return escape(text, quote=False).replace("\n", "<br>")


def _place(chart: Chart, mark: Mark) -> float | str:
    if isinstance(chart.x, Scale) and chart.x.dates:
        return datetime.date.fromordinal(int(mark.x)).isoformat()
    return mark.x


def _about(board: Board | None, mark: Mark) -> tuple[str, str, bool]:
    """What pointing at it shows, the key of its result, and whether that fails."""
    if board is None:
        return _text(str(mark.about)), "", False
    if isinstance(row := mark.about, DoeRow):
        return _text("\n".join(row.lines)), board.key(row), row.numbers.equivalent is False
    if isinstance(row, AssessedRow):
        return _text("\n".join(row.lines)), "", row.status == NOT_SUPPORTED
    if isinstance(rows := mark.about, list):
        failing = [each for each in rows if each.performance not in (None, SATISFACTORY)]
        lines = [line for each in rows for line in board.lines(each)]
        return _text("\n".join(lines)), board.key((failing or rows)[0]), bool(failing)
    return _text(str(row)), "", False


def _traces(board: Board | None, chart: Chart, panel: Panel) -> list[Json]:
    drawn, index = [], 0
    names = chart.legend or [panel.title] * len(panel.traces)
    for trace, name in zip(panel.traces, names, strict=False):
        if trace.marks:
            drawn.append(_trace(board, chart, trace, index) | {"name": _text(name)})
        if not trace.look:
            index += 1
    return drawn


def _trace(board: Board | None, chart: Chart, trace: Trace, index: int) -> Json:
    """A result that fails is a red diamond, and one that is excluded is hollow."""
    marks, (along, up) = trace.marks, "yx" if chart.turned else "xy"
    drawn: Json = {"type": "scatter", along: [_place(chart, mark) for mark in marks]}
    drawn[up] = [mark.y for mark in marks]
    if trace.look in ("fit", "guide"):
        line = {
            "color": COLOURS[0],
            "width": 1.2,
            "dash": "solid" if trace.look == "fit" else "dot",
        }
        return drawn | {"mode": "lines", "hoverinfo": "skip", "line": line}
    if trace.look == "bars":
        return drawn | {
            "type": "bar",
            "width": trace.width,
            "hovertext": [_text(str(mark.about)) for mark in marks],
            "hoverinfo": "text",
            "marker": {"color": BAND, "line": {"color": QUIET, "width": 1}},
        }
    colour, shape = COLOURS[index % len(COLOURS)], SHAPES[index % len(SHAPES)]
    size, bars = 8 if len(marks) < 16 else 6, {"color": colour, "thickness": 1.2, "width": 3}
    if trace.look == "context":
        colour, size, bars = QUIET, 5, {"color": "#c3cbd4", "thickness": 1.2, "width": 0}
    if trace.look == "marked":
        colour, shape, size = INK, "star", 14
    if any(mark.U for mark in marks):
        drawn[f"error_{up}"] = bars | {"array": [mark.U for mark in marks]}
    hovers, keys, failing = zip(*(_about(board, mark) for mark in marks), strict=True)
    edges = [BAD if fails else colour for fails in failing]
    return drawn | {
        "mode": "lines+markers" if trace.joined else "markers",
        "hovertext": hovers,
        "hoverinfo": "text",
        "customdata": keys,
        "line": {"color": colour, "width": 1},
        "marker": {
            "size": size,
            "symbol": [
                _symbol(mark, trace, shape, fails)
                for mark, fails in zip(marks, failing, strict=True)
            ],
            "color": [
                "#ffffff" if m.hollow else edge for m, edge in zip(marks, edges, strict=True)
            ],
            "line": {"color": edges, "width": 1.5},
        },
    }


def _symbol(mark: Mark, trace: Trace, usual: str, fails: bool) -> str:
    if mark.edge:
        return _ARROWS[mark.edge]
    return "diamond" if fails and trace.look != "marked" else usual


def _axis(label: str, **options: Any) -> Json:
    title = _ITALIC.sub(lambda m: f"<i>{unicodedata.normalize('NFKC', m[0])}</i>", _text(label))
    return {
        "title": {"text": title.replace("ₙ", "<sub>n</sub>"), "standoff": 8},
        "gridcolor": RULE,
        "linecolor": INK,
        "showline": True,
        "zeroline": False,
        "ticks": "outside",
        "automargin": True,
        "exponentformat": "power",
    } | options


def _first_axis(x: Names | Scale, turned: bool) -> Json:
    if isinstance(x, Scale):
        if x.dates:
            return _axis(x.label, type="date", showgrid=False)
        return _axis(x.label, type="log", dtick=1) if x.log else _axis(x.label)
    # Names stand at 0, 1, 2, …, so that "1", "2" and "10" stay names and keep their order.
    names = x.names
    axis = _axis("", range=[-0.6, len(names) - 0.4], showgrid=False)
    if turned:
        names = ["\n".join(wrap(name, 22, break_long_words=False)) for name in names]
    elif len(names) * max(map(len, names), default=0) > 48:
        axis |= {"tickangle": -90, "ticklen": 3}
    return axis | {"tickvals": list(range(len(names))), "ticktext": list(map(_text, names))}


def _layout(chart: Chart, panel: Panel) -> Json:
    along, up = "yx" if chart.turned else "xy"
    y, shapes, centre = _axis(chart.y), [], panel.centre

    def shape(kind: str, low: float, high: float, **look: Any) -> None:
        ends = {f"{along}0": 0, f"{along}1": 1, f"{up}0": low, f"{up}1": high}
        shapes.append({"type": kind, f"{along}ref": "paper", **ends, **look})

    if centre is not None and panel.band:
        low, high = centre - panel.band, centre + panel.band
        shape("rect", low, high, layer="below", fillcolor=BAND, line={"width": 0})
        beside = panel.band / 5  # or a wide band would fill the panel, and have no edge
        y["autorangeoptions"] = {"include": [low - beside, high + beside]}
    for level in filter(None, (centre, panel.limit, -panel.limit)):
        shape("line", level, level, layer="above", line={"color": INK, "width": 1, "dash": "dash"})
    if centre == 0:
        y |= {"zeroline": chart.signed, "zerolinecolor": INK, "rangemode": "tozero"}
    if 1e-4 < max(abs(mark.y) for trace in panel.traces for mark in trace.marks) < 1e12:
        y["exponentformat"] = "none"
    family = "system-ui, Segoe UI, Helvetica, Arial, sans-serif"
    return {
        "font": {"family": family, "color": INK, "size": 11},
        "separators": ".\u202f",  # a comma would read as a decimal mark
        f"{along}axis": _first_axis(chart.x, chart.turned),
        f"{up}axis": y,
        "shapes": shapes,
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#ffffff", "align": "left"},
        "margin": {"l": 52, "r": 12, "t": 22, "b": 30},
    }


def _frame(chart: Chart, panel: Panel, layout: Json) -> None:
    """The panel's own window, its rules, and the labels beside its marks."""
    if window := panel.window:
        layout["xaxis"]["range"] = [window.left, window.right]
        layout["yaxis"]["range"] = [window.foot, window.top]
    if chart.square:
        layout["xaxis"]["constrain"] = "domain"
        layout["yaxis"] |= {"scaleanchor": "x", "constrain": "domain"}
    for rule in panel.rules:
        along, across = "yx" if rule.upright else "xy"
        line = {"color": INK, "width": 1, "dash": "dash" if rule.dashed else "solid"}
        ends = {f"{along}0": 0, f"{along}1": 1, f"{across}0": rule.at, f"{across}1": rule.at}
        domain = {f"{along}ref": f"{along} domain"}
        layout["shapes"].append({"type": "line", "layer": "above", "line": line} | domain | ends)
    labels = []
    for trace in panel.traces:
        lift = {"yshift": 13} if trace.look == "marked" else {}  # clear of its neighbours
        for mark in (mark for mark in trace.marks if mark.label):
            beside = {"xanchor": "left", "xshift": 6}
            if window and mark.x - window.left > LABEL_TURNS * (window.right - window.left):
                beside = {"xanchor": "right", "xshift": -6}
            labels.append({"x": mark.x, "y": mark.y, "text": _text(mark.label)} | beside | lift)
    if labels:
        layout["annotations"] = [label | {"showarrow": False} for label in labels]


def _keep_in_scale(board: Board | None, chart: Chart, panel: Panel, layout: Json) -> bool:
    """One gross mistake must not flatten all other results: it becomes an arrow at the edge."""
    marks = [m for trace in panel.traces if trace.look in ("", "context") for m in trace.marks]
    if panel.in_view is None or len(marks) < 4:
        return False
    shown = list(panel.in_view)
    if panel.centre is not None:
        shown += [panel.centre - panel.band, panel.centre + panel.band]
    low, high = _range(marks, shown)
    beyond = [mark for mark in marks if not low <= mark.y <= high]
    if not beyond or low == high:
        return False
    layout["yaxis"]["range"], layout["annotations"] = [low, high], []
    for mark in beyond:
        (hover, key, fails), is_above = _about(board, mark), mark.y > high
        arrow = {
            "x": _place(chart, mark),
            "y": int(is_above),
            "yref": "paper",
            "text": ("▽△" if mark.hollow else "▼▲")[is_above],
            "font": {"color": BAD if fails else INK, "size": 14},
            "name": key,
            "showarrow": False,
            "hovertext": hover,
        }
        layout["annotations"].append(arrow)
    return True


def _range(marks: Sequence[Mark], shown: Sequence[float]) -> tuple[float, float]:
    """That of all ordinary marks, and of the levels `shown`."""
    centre = median(mark.y for mark in marks)
    reach = OFF_SCALE * median(abs(mark.y - centre) + mark.U for mark in marks)
    reach = max([reach, *(3 * abs(level - centre) for level in shown)])
    ends = list(shown)
    for mark in marks:
        if abs(mark.y - centre) <= reach:
            ends += [mark.y - min(mark.U, reach), mark.y + min(mark.U, reach)]
    margin = 0.12 * (max(ends) - min(ends))
    return min(ends) - margin, max(ends) + margin
