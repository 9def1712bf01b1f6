"""Where an axis ends, and the numbers along it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from metrology.rounding import format_at
from reports.presentation.notation import in_one_notation


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: dict[float, str]
    log: bool = False

    def share(self, value: float) -> float:
        """How far along the axis it lies, from 0 to 1."""
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def upward(reach: float, *, signed: bool, most: int = 7) -> Axis:
    low = -reach if signed else 0.0
    return Axis(low, reach, _ticks(low, reach, most))


def between(low: float, high: float, most: int) -> Axis:
    """With exactly these ends."""
    return Axis(low, high, _ticks(low, high, most))


def around(positions: Sequence[float], *, log: bool, most: int) -> Axis:
    low, high = min(positions), max(positions)
    if not log:
        margin = 0.06 * (high - low) or 0.1 * abs(high) or 1.0
        return between(low - margin, high + margin, most)
    margin = (high / low) ** 0.05
    low, high = low / margin, high * margin
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    steps = (1, 2, 5) if high / low < 200 else (1,)
    values = [v for n in decades for step in steps if low <= (v := step * 10.0**n) <= high]
    shown = values[:: -(-len(values) // most) or 1]
    return Axis(low, high, in_one_notation(shown), log=True)


def _ticks(low: float, high: float, most: int) -> dict[float, str]:
    place = math.floor(math.log10((high - low) / (most + 1)))
    for multiple in (1, 2, 5, 10, 20):
        step = multiple * 10.0**place
        counts = range(math.ceil(low / step), math.floor(high / step) + 1)
        if len(counts) <= most:
            break
    return {i * step: format_at(i * step, place + (multiple >= 10)) for i in counts}
