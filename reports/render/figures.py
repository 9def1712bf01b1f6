"""The chart that the field knows, for print: black on white, and no verdict by colour alone."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from matplotlib import figure, font_manager, style
from matplotlib.axes import Axes
from matplotlib.textpath import text_to_path

from metrology import MeasurandOutcome
from metrology.rounding import format_value
from reports.document import Figure, printable

# All lengths are in inches.
WIDTH = 6.5
PANEL = 1.55
TITLE = 0.3
LETTER = 0.062  # of a label, on average
LONGEST_NAME = 28

_FALLBACKS = (
    *("Noto Sans CJK SC", "Droid Sans Fallback", "Microsoft YaHei", "Malgun Gothic"),
    *("PingFang SC", "Noto Sans Thai", "Leelawadee UI"),
)
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's settings are global


@dataclass(frozen=True)
class Picture:
    content: bytes
    width: float


def draw(chart: Figure, kind: Literal["svg", "png"]) -> Picture:
    with _ONE_AT_A_TIME, style.context(["default", _style()]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables have the name
        canvas, file = _compose(chart), io.BytesIO()
        metadata = {"Date": None} if kind == "svg" else None
        canvas.savefig(file, format=kind, dpi=300, metadata=metadata)
    return Picture(file.getvalue(), canvas.get_figwidth())


@cache
def _style() -> dict[str, Any]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {
        "font.family": ["STIXGeneral", "DejaVu Serif", *filter(installed.__contains__, _FALLBACKS)],
        "font.size": 9,
        "text.parse_math": False,  # a name may hold dollars
        "axes.linewidth": 0.6,
        "axes.titlesize": 9,
        "xtick.major.width": 0.6,
        "ytick.major.width": 0.6,
        "ytick.direction": "in",
        "ytick.right": True,
        "svg.hashsalt": "keycomp",
    }


def _compose(chart: Figure) -> figure.Figure:
    """Laid out by arithmetic, because matplotlib's own layout draws everything twice."""
    columns, rows = chart.columns, -(-len(chart.panels) // chart.columns)
    reaches = [_reach(m) for m in chart.panels]
    shared = max(reaches) < 6 * min(reaches)
    if shared:
        reaches = [max(reaches)] * len(reaches)
    ticks = [_ticks(reach) for reach in reaches]
    numbers = 0.12 + LETTER * max(len(label) for each in ticks for label in each.values())
    left, gap = 0.25 + numbers, 0.08 if shared else numbers + 0.05

    width = min(WIDTH, left + columns * (1.6 + 0.45 * len(chart.laboratories)))
    panel = (width - left - 0.05 - gap * (columns - 1)) / columns
    names = [_shortened(name, LONGEST_NAME) for name in chart.laboratories]
    longest = max(map(_length, names))
    upright = longest + 0.06 > panel / (len(names) + 0.2)
    below = 0.14 + (longest if upright else 0.14)
    titles = [_wrapped(m.name, int(panel / LETTER)) for m in chart.panels]
    above = TITLE + 0.13 * max(title.count("\n") for title in titles) - 0.05
    tall = PANEL if rows > 1 or columns > 1 else 1.4 * PANEL
    # The names stand under the lowest panel of each column, which a full last row makes level.
    spacing = above + (below if len(chart.panels) % columns else 0)
    height = above + rows * tall + (rows - 1) * spacing + below

    canvas = figure.Figure(figsize=(width, height))
    for i, m in enumerate(chart.panels):
        row, column = divmod(i, columns)
        x, y = left + column * (panel + gap), height - above - tall - row * (tall + spacing)
        axes = canvas.add_axes((x / width, y / height, panel / width, tall / height))
        _panel(axes, m, chart.laboratories)
        axes.set_title(titles[i], y=1, pad=4)
        is_lowest = i + columns >= len(chart.panels)
        labels = names if is_lowest else [""] * len(names)
        axes.set_xticks(range(len(names)), labels, rotation=90 if upright else 0)
        numbered = column == 0 or not shared
        axes.set_yticks(list(ticks[i]), [label * numbered for label in ticks[i].values()])
        axes.set(xlim=(-0.6, len(names) - 0.4), ylim=(-reaches[i], reaches[i]))
        if column == 0:
            axes.set_ylabel("𝑑" + (f" / {_shortened(m.unit, 20)}" if m.unit else ""))
            axes.yaxis.set_label_coords(-numbers / panel, 0.5)
    return canvas


def _panel(axes: Axes, m: MeasurandOutcome, laboratories: Sequence[str]) -> None:
    assert m.reference
    axes.axhspan(-m.reference.U, m.reference.U, color="0.9", linewidth=0)
    axes.axhline(0, color="black", linewidth=0.6)
    place = {name: i for i, name in enumerate(laboratories)}
    for included in (True, False):
        if rows := [r for r in m.participants if r.included == included and r.name in place]:
            axes.errorbar(
                [place[row.name] for row in rows],
                [row.d or 0.0 for row in rows],
                [row.U_d or 0.0 for row in rows],
                fmt="o",
                color="black",
                markerfacecolor="black" if included else "white",
                markersize=4,
                markeredgewidth=0.8,
                elinewidth=0.8,
                capsize=2.5,
            )


def _reach(m: MeasurandOutcome) -> float:
    """How far the axis runs to either side of zero."""
    ends = [abs(row.d or 0.0) + (row.U_d or 0.0) for row in m.participants]
    return 1.1 * max(*ends, m.reference.U if m.reference else 0.0) or 1.0


def _ticks(reach: float) -> dict[float, str]:
    decade = 10.0 ** math.floor(math.log10(reach / 4))
    step = next(n * decade for n in (1, 2, 5, 10, 20) if reach / (n * decade) < 4)
    count = int(reach / step)
    # A value ends one place below its uncertainty's first digit, so ten steps give a step's place.
    return {i * step: format_value(i * step, 10 * step) for i in range(-count, count + 1)}


def _length(label: str) -> float:
    font = font_manager.FontProperties()
    return text_to_path.get_text_width_height_descent(label, font, ismath=False)[0] / 72


def _shortened(text: str, most: int) -> str:
    """The end stays, because that is where long names tend to differ."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most - 11]}…{text[-10:]}"


def _wrapped(name: str, most: int) -> str:
    return "\n".join(textwrap.wrap(_shortened(name, max(2 * most, 24)), most))
