"""A figure as plain numbers: what `presentation` describes, and the report and the pages draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from metrology import MeasurandOutcome
from metrology.display.digits import RelativeUnit
from metrology.outcome import Combined, Equivalence
from reports.document import Drawing

Edge = Literal["", "top", "foot", "left", "right"]
LABEL_TURNS = 0.8  # beyond this share of a panel's width, a label stands left of its mark


class Mark(NamedTuple):
    x: float  # along an axis of names, the position from 0
    y: float
    U: float = 0.0
    hollow: bool = False
    about: object = None  # for a page: the `DoeRow` that it stands for, its `ScoreRow`s, or a text
    label: str = ""  # written beside it
    edge: Edge = ""  # it lies beyond this edge of the panel's window, and is drawn there


@dataclass(frozen=True)
class Trace:
    marks: Sequence[Mark]
    joined: bool = False
    # "fit" and "guide" are lines without marks, "bars" touch each other, and a "marked" result
    # stands out. Only pages draw a "context", whose marks are in the background.
    look: Literal["", "context", "fit", "guide", "bars", "marked"] = ""
    width: float = 0.0  # of each bar


class Rule(NamedTuple):
    """A line across the whole panel."""

    at: float
    dashed: bool = False
    upright: bool = False


class Window(NamedTuple):
    """Where the axes end, for a panel that chooses that itself."""

    left: float
    right: float
    foot: float
    top: float

    def holding(self, mark: Mark) -> Mark:
        """The mark where it is, or else just within the edge that it lies beyond."""
        x_margin, y_margin = 0.015 * (self.right - self.left), 0.03 * (self.top - self.foot)
        if mark.x < self.left:
            mark = mark._replace(x=self.left + x_margin, edge="left")
        if mark.x > self.right:
            mark = mark._replace(x=self.right - x_margin, edge="right")
        if mark.y < self.foot:
            mark = mark._replace(y=self.foot + y_margin, edge="foot")
        if mark.y > self.top:
            mark = mark._replace(y=self.top - y_margin, edge="top")
        return mark


@dataclass(frozen=True)
class Panel:
    title: str
    traces: Sequence[Trace]  # each has its own symbol, in step with the chart's legend
    band: float = 0.0  # to either side of the centre
    limit: float = 0.0  # a dashed line to either side of zero
    # Only pages follow the rest.
    centre: float | None = 0.0
    caption: str = ""
    about: object = None  # the measurand's `Item`, or the laboratory's name
    in_view: Sequence[float] | None = None  # given these, a gross mistake may lie off the scale
    # Print follows these too.
    rules: Sequence[Rule] = ()
    window: Window | None = None


@dataclass(frozen=True)
class Names:
    names: Sequence[str]
    dividers: Sequence[float] = ()


@dataclass(frozen=True)
class Scale:
    label: str
    log: bool = False
    dates: bool = False  # the positions are the days' ordinals


@dataclass(frozen=True)
class Chart(Drawing):
    """Panels that share their horizontal axis."""

    panels: Sequence[Panel]
    x: Names | Scale
    y: str
    columns: int = 1
    legend: Sequence[str] = ()
    signed: bool = True  # zero is in the middle, and not at the foot
    title: str = ""  # for a page, where a panel has none
    turned: bool = False  # a page lets the names run down
    square: bool = False  # both axes have the same length

    @property
    def has_hollow_marks(self) -> bool:
        """A caption then has to explain them."""
        return any(mark.hollow for p in self.panels for trace in p.traces for mark in trace.marks)


def axis_label(symbol: str, unit: str | None) -> str:
    return f"{symbol} / {bracketed(unit)}" if unit else symbol


def bracketed(unit: str) -> str:
    """A compound unit as it stands after a slash."""
    return f"({unit})" if any(sign in unit for sign in "/·*× ") else unit


def scale_for(label: str, positions: Sequence[float]) -> Scale:
    """Logarithmic where most points would otherwise crowd into the axis's first tenth."""
    ordered = sorted(set(positions))
    crowded = len(ordered) > 2 and ordered[len(ordered) // 2] < ordered[-1] / 8
    return Scale(label, log=crowded and ordered[0] > 0)


def doe_mark(
    x: float, row: Equivalence | Combined, unit: RelativeUnit | None = None
) -> Mark | None:
    """Relative where `unit` is given."""
    d, U_d = (row.d_relative, row.U_d_relative) if unit else (row.d, row.U_d)
    factor = unit.factor if unit else 1.0
    hollow = isinstance(row, Equivalence) and not row.included
    return None if d is None else Mark(x, d * factor, (U_d or 0.0) * factor, hollow)


def doe_panel(
    m: MeasurandOutcome, laboratories: Sequence[str], unit: RelativeUnit | None = None
) -> Panel:
    """For a `Figure`, which holds outcomes."""
    place = {name: i for i, name in enumerate(laboratories)}
    marks = (doe_mark(place[row.name], row, unit) for row in m.participants if row.name in place)
    return Panel(m.name, [Trace([mark for mark in marks if mark])], band_of(m, unit))


def band_of(m: MeasurandOutcome, unit: RelativeUnit | None) -> float:
    """U of the reference value, on the scale of the degrees of equivalence."""
    band = m.reference.U if m.reference else 0.0
    if unit:  # a relative DoE may be taken of a nominal value, so a row tells the divisor
        shares = (r.U_d_relative / r.U_d for r in m.participants if r.U_d and r.U_d_relative)
        band *= unit.factor * next(shares, 0.0)
    return band
