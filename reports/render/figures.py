"""The charts that the field knows, for print: no verdict rests on colour.

All lengths are in inches.
"""

import textwrap
from dataclasses import dataclass
from typing import Literal

from reports.charts import (
    LABEL_TURNS,
    Chart,
    Mark,
    Names,
    Panel,
    Rule,
    Scale,
    Trace,
    axis_label,
    doe_panel,
)
from reports.document import Drawing, Figure, printable
from reports.render.axes import Axis, around, between, upward
from reports.render.canvas import SYMBOLS, Canvas, Point, drawing, length

WIDTH = 6.5
PANEL = 1.55
TITLE = 0.3
LETTER = 0.062  # of a label, on average
LONGEST_NAME = 28
TALLEST = 8.3  # with room on the page for a caption
TICK = 0.04
SQUARE = 3.8
_ARROWS = {"top": "^", "foot": "v", "left": "<", "right": ">"}


@dataclass(frozen=True)
class Picture:
    content: bytes
    width: float


def draw(chart: Drawing, kind: Literal["svg", "png"]) -> Picture:
    if isinstance(chart, Figure):
        panels = [doe_panel(m, chart.laboratories) for m in chart.panels]
        y = axis_label("𝑑", chart.panels[0].unit)
        chart = Chart(chart.caption, panels, Names(chart.laboratories), y, chart.columns)
    assert isinstance(chart, Chart)
    with drawing():
        layout = _Layout(chart)
        canvas = Canvas(layout.width, layout.height, layout.size)
        for i, panel in enumerate(chart.panels):
            frame = layout.frame(i)
            _contents(canvas, frame, panel, chart)
            _label(canvas, frame, layout, i)
        for symbol, (name, (x, y_at)) in enumerate(layout.legend):
            canvas.mark((x, layout.height - y_at), symbol, False, 4)
            canvas.text((x + 0.09, layout.height - y_at), name, "left", "center_baseline")
        return Picture(canvas.save(kind), layout.width)


@dataclass(frozen=True)
class _Frame:
    left: float
    foot: float
    width: float
    height: float
    x: Axis
    y: Axis

    def at(self, x: float, y: float) -> Point:
        return self.left + self.width * self.x.share(x), self.foot + self.height * self.y.share(y)

    def rule(self, y: float) -> tuple[Point, Point]:
        return self.at(self.x.low, y), self.at(self.x.high, y)


class _Layout:
    def __init__(self, chart: Chart) -> None:
        self.chart, columns = chart, chart.columns
        rows = -(-len(chart.panels) // columns)
        self.size = 7.5 if rows > 3 else 9.0
        self.line = self.size / 64

        reaches = [_reach(panel) for panel in chart.panels]
        self.shared = max(reaches) < 6 * min(reaches) and (rows <= 3 or not _has_band(chart))
        reaches = [max(reaches)] * len(reaches) if self.shared else reaches
        self.ys = [upward(r, signed=chart.signed, most=5 if rows > 3 else 7) for r in reaches]
        for i, panel in enumerate(chart.panels):
            if panel.window:
                self.ys[i] = between(panel.window.foot, panel.window.top, most=9)
        labels = (label for y in self.ys for label in y.ticks.values())
        self.numbers = 0.1 + max(length(label, self.size) for label in labels)
        self.left, self.gap = 0.22 + self.numbers, 0.08 if self.shared else self.numbers + 0.05

        wanted = 1.6 + 0.45 * len(chart.x.names) if isinstance(chart.x, Names) else 4.6
        self.width = min(WIDTH, self.left + columns * (SQUARE if chart.square else wanted))
        self.across = (self.width - self.left - 0.08 - self.gap * (columns - 1)) / columns
        self.x, self.turned, self.below = self._horizontal()
        most = int(self.across / (LETTER * self.size / 9))
        self.titles = [_wrapped(panel.title, most) for panel in chart.panels]
        lines = max(len(title.splitlines()) for title in self.titles)
        self.above = 0.1 + self.line * lines
        self.legend = self._legend()
        self.top = max((y + 0.1 for _, (_, y) in self.legend), default=0.0)

        # The labels stand under the lowest panel of each column, where a missing one leaves room.
        fixed = self.top + rows * self.above + self.below
        tall = PANEL if rows > 1 or columns > 1 else 1.4 * PANEL
        if chart.square:
            tall = self.across
        self.tall = max(0.5, min(tall, (TALLEST - fixed) / rows))
        self.height = fixed + rows * self.tall

    def frame(self, i: int) -> _Frame:
        row, column = divmod(i, self.chart.columns)
        left = self.left + column * (self.across + self.gap)
        foot = self.height - self.top - (row + 1) * (self.above + self.tall)
        return _Frame(left, foot, self.across, self.tall, self.x, self.ys[i])

    def _horizontal(self) -> tuple[Axis, bool, float]:
        """The axis, whether its labels are turned, and the room that they take."""
        x = self.chart.x
        if isinstance(x, Scale) and (window := self.chart.panels[0].window):
            axis = between(window.left, window.right, most=max(3, int(self.across / 0.5)))
            return axis, False, 0.12 + 2 * self.line
        if isinstance(x, Scale):
            marks = (m for p in self.chart.panels for trace in p.traces for m in trace.marks)
            axis = around([m.x for m in marks], log=x.log, most=max(3, int(self.across / 0.5)))
            return axis, False, 0.12 + 2 * self.line
        room = self.across / (len(x.names) + 0.2)
        every = -int(-0.75 * self.line // room)  # names that would overlap are thinned out
        names = {float(i): _shortened(n, LONGEST_NAME) for i, n in enumerate(x.names)}
        names = dict(list(names.items())[::every])
        longest = max(length(name, self.size) for name in names.values())
        turned = longest + 0.06 > room * every
        axis = Axis(-0.6, len(x.names) - 0.4, names)
        return axis, turned, 0.12 + (longest if turned else self.line)

    def _legend(self) -> list[tuple[str, Point]]:
        """Each name with its place, measured from the top."""
        placed, x, y = list[tuple[str, Point]](), self.left + 0.05, 0.1
        for name in (_shortened(name, 2 * LONGEST_NAME) for name in self.chart.legend):
            needed = 0.3 + length(name, self.size)
            if placed and x + needed > self.width + 0.2:
                x, y = self.left + 0.05, y + self.line + 0.02
            placed.append((name, (x, y)))
            x += needed
        return placed


def _contents(canvas: Canvas, frame: _Frame, panel: Panel, chart: Chart) -> None:
    if panel.band:
        low, high = frame.at(frame.x.low, -panel.band), frame.at(frame.x.low, panel.band)
        canvas.shade(low, frame.width, high[1] - low[1])
    _rules(canvas, frame, panel, chart)
    room = frame.width / max(1, *(len(trace.marks) for trace in panel.traces))
    if chart.square:  # its marks spread over an area
        room = (room * frame.height) ** 0.5 / 3
    size, cap = (4.0, 0.035) if room > 0.16 else (2.6, 0.022) if room > 0.05 else (1.2, 0.0)
    for trace in panel.traces:
        _outline(canvas, frame, trace)
    for symbol, trace in enumerate(t for t in panel.traces if t.look in ("", "context", "marked")):
        if trace.joined:
            canvas.line("join", *(frame.at(mark.x, mark.y) for mark in trace.marks))
        for mark in trace.marks:
            _mark(canvas, frame, mark, symbol, size, is_marked=trace.look == "marked")
            if mark.U:
                ends = [frame.at(mark.x, mark.y + side * mark.U) for side in (-1, 1)]
                canvas.line("bar", *ends)
                for x, y in ends if cap else ():
                    canvas.line("bar", (x - cap, y), (x + cap, y))


def _rules(canvas: Canvas, frame: _Frame, panel: Panel, chart: Chart) -> None:
    rules = [] if panel.centre is None else [Rule(0)]
    rules += panel.rules
    if panel.limit:
        rules += [Rule(panel.limit, dashed=True), Rule(-panel.limit, dashed=True)]
    if isinstance(chart.x, Names):
        rules += [Rule(x, dashed=True, upright=True) for x in chart.x.dividers]
    for rule in rules:
        ends = frame.rule(rule.at)
        if rule.upright:
            ends = frame.at(rule.at, frame.y.low), frame.at(rule.at, frame.y.high)
        canvas.line("limit" if rule.dashed else "frame", *ends)


def _outline(canvas: Canvas, frame: _Frame, trace: Trace) -> None:
    """A trace that has lines or bars in place of marks."""
    if trace.look in ("fit", "guide"):
        pen = "bar" if trace.look == "fit" else "guide"
        canvas.line(pen, *(frame.at(mark.x, mark.y) for mark in trace.marks))
        for mark in (mark for mark in trace.marks if mark.label):
            _mark_label(canvas, frame, mark, 0.0, "center_baseline")
    for mark in trace.marks if trace.look == "bars" else ():
        left, foot = frame.at(mark.x - trace.width / 2, 0)
        right, top = frame.at(mark.x + trace.width / 2, mark.y)
        canvas.shade((left, foot), right - left, top - foot)
        canvas.line("join", (left, foot), (left, top), (right, top), (right, foot))


def _mark(
    canvas: Canvas, frame: _Frame, mark: Mark, symbol: int, size: float, *, is_marked: bool
) -> None:
    x, y = frame.at(mark.x, mark.y)
    if is_marked:
        symbol, size = SYMBOLS.index("D"), 6.5
    if mark.edge:
        symbol, size = SYMBOLS.index(_ARROWS[mark.edge]), max(size, 4.5)
    canvas.mark((x, y), symbol, mark.hollow, size)
    if mark.label and frame.y.share(mark.y) > 0.85:  # towards the middle, where there is room
        _mark_label(canvas, frame, mark, -0.04, "top")
    elif mark.label:
        _mark_label(canvas, frame, mark, 0.04, "bottom")


def _mark_label(canvas: Canvas, frame: _Frame, mark: Mark, lift: float, up: str) -> None:
    x, y = frame.at(mark.x, mark.y)
    gap, across = (-0.06, "right") if frame.x.share(mark.x) > LABEL_TURNS else (0.06, "left")
    canvas.text((x + gap, y + lift), _shortened(mark.label, LONGEST_NAME), across, up)


def _label(canvas: Canvas, frame: _Frame, layout: _Layout, i: int) -> None:
    chart, left, foot = layout.chart, frame.left, frame.foot
    right, top, middle = left + frame.width, foot + frame.height, left + frame.width / 2
    canvas.line("frame", (left, foot), (right, foot), (right, top), (left, top), (left, foot))
    canvas.text((middle, top + 0.03), layout.titles[i], "center", "bottom")

    is_first, is_lowest = i % chart.columns == 0, i + chart.columns >= len(chart.panels)
    for value, label in frame.y.ticks.items():
        y = frame.at(frame.x.low, value)[1]
        canvas.line("frame", (left, y), (left + TICK, y))
        canvas.line("frame", (right, y), (right - TICK, y))
        if is_first or not layout.shared:
            canvas.text((left - 0.04, y), label, "right", "center_baseline")
    if is_first:
        at = (left - layout.numbers, foot + frame.height / 2)
        canvas.text(at, _shortened(chart.y, 30), "center", "bottom", turned=True)

    for value, label in frame.x.ticks.items():
        x = frame.at(value, frame.y.low)[0]
        canvas.line("frame", (x, foot), (x, foot - TICK))
        if is_lowest and layout.turned:
            canvas.text((x, foot - 0.07), label, "right", "center_baseline", turned=True)
        elif is_lowest:
            canvas.text((x, foot - 0.07), label, "center", "top")
    if is_lowest and isinstance(chart.x, Scale):
        at = (middle, foot - 0.1 - layout.line)
        canvas.text(at, _shortened(chart.x.label, 40), "center", "top")


def _has_band(chart: Chart) -> bool:
    return any(panel.band for panel in chart.panels)


def _reach(panel: Panel) -> float:
    """How far the axis runs from zero."""
    ends = [abs(mark.y) + mark.U for trace in panel.traces for mark in trace.marks]
    return 1.1 * max(panel.band, panel.limit, *ends) or 1.0


def _shortened(text: str, most: int) -> str:
    """The end stays, because that is where long names tend to differ."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most - 11]}…{text[-10:]}"


def _wrapped(name: str, most: int) -> str:
    return "\n".join(textwrap.wrap(_shortened(name, max(2 * most, 24)), most))
