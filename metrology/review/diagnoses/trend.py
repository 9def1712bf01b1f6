"""Whether the results follow their dates, as they do when the artefact drifts."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.special import chdtrc, stdtrit

from metrology.inputs import Measurand
from metrology.outcome_parts.diagnosis import Effect
from metrology.review.diagnoses.grid import Floats, Grid, Mask, bonferroni, medians
from metrology.review.diagnoses.pilot import result_of

_Point = tuple[int, int, float]  # laboratory, day, and the round's value less the laboratory's

ALPHA_DRIFT = 0.004  # the share of sound comparisons in which a drift may be found
_FEWEST = 4  # dated values; a line through three fits one wrong result too well
_OUTLIER = 10.0  # in χ²: the price of calling a value wrong
_GROSS = 12.0  # median deviations; a drift spreads the values over about two
_ON_AVERAGE = 6.5  # in χ²: the gain of a line, where a laboratory's errors may be wholly common
_SUGGESTIVE = 4.0  # in χ²: enough for a further measurand, once a drift is established
_WIDE = 0.02  # p of χ² about the lines, below which the scatter counts and not the uncertainties


@dataclass(frozen=True)
class Trend:
    """The measurands that drifted, and all results as they lie about their lines."""

    columns: tuple[int, ...]
    effects: tuple[Effect, ...]
    grid: Grid


@dataclass
class _Fit:
    """Of each column."""

    slope: Floats
    u_slope: Floats
    centre: Floats  # the weighted mean of the days
    chi2: Floats
    dof: Floats
    cost: Floats  # χ², with the price of the values that were left out
    kept: Mask


def trend_in(grid: Grid, sources: Sequence[Sequence[Measurand]], pilot: str) -> Trend | None:
    """A line must explain the results better than a few wrong ones would."""
    if not any(r.date for loops in sources for loop in loops for r in loop.results):
        return None
    points = [_points(grid, j, loops, pilot) for j, loops in enumerate(sources)]
    if max(map(len, points)) < _FEWEST:
        return None
    counts = np.array([len(own) for own in points])
    dated = np.arange(counts.max())[:, None] < counts
    table = np.zeros((*dated.shape, 3))
    numbers = np.fromiter(chain.from_iterable(chain.from_iterable(points)), float)
    table.transpose(1, 0, 2)[dated.T] = numbers.reshape(-1, 3)
    cells = table[..., 0].astype(int), np.arange(len(points))
    days, x, u = table[..., 1], grid.x[cells] + table[..., 2] / grid.scale, grid.u[cells]
    u = u / np.sqrt(1 - 2 / np.maximum(grid.dof[cells], 4))

    kept = dated & grid.included[cells]
    deviation = np.abs(x - medians(x, kept))
    kept &= deviation <= _GROSS * np.maximum(medians(deviation, kept), u)
    first = np.where(kept, days, np.inf).min(axis=0)
    span = np.where(kept, days, -np.inf).max(axis=0) - first
    tested = (kept.sum(axis=0) >= _FEWEST) & (span > 0)
    if not tested.any():
        return None
    kept &= tested
    line = _trimmed(days, x, u, kept, has_slope=True)
    gain = _trimmed(days, x, u, kept, has_slope=False).cost - line.cost
    drifted = _drifted(gain, line.cost, kept.sum(axis=0) - 2, tested)
    if not drifted.any():
        return None

    span = np.where(drifted, span, 0.0)
    columns = np.flatnonzero(drifted).tolist()
    u_slope = line.u_slope * np.sqrt(np.maximum(line.chi2 / line.dof, 1.0))
    size, u_size = line.slope * span * grid.scale, u_slope * span * grid.scale
    effects = (
        Effect(
            grid.outcomes[j].name,
            float(size[j]),
            float(u_size[j]),
            float(line.chi2[j]),
            int(line.dof[j]),
        )
        for j in columns
    )
    about_line = _about_line(grid, {j: points[j] for j in columns}, line, span)
    return Trend(tuple(columns), tuple(effects), about_line)


def _points(grid: Grid, j: int, loops: Sequence[Measurand], pilot: str) -> list[_Point]:
    """Every dated value, unless the evaluation has corrected it for drift already."""
    outcome, present = grid.outcomes[j], grid.present[:, j].tolist()
    points: list[_Point] = []
    if outcome.drift or not any(present):
        return points
    for loop in loops:
        start = _start_of(loop, pilot) if outcome.through_pilot else 0
        if start is None:
            continue
        for result in loop.results:
            lab = grid.index.get(result.participant)
            if lab is None or not present[lab] or result.date is None:
                continue
            if len(result.rounds) < 2:
                points.append((lab, result.date.toordinal() - start, 0.0))
                continue
            for each in result.rounds:
                day = (each.date or result.date).toordinal()
                points.append((lab, day - start, each.value - result.value))
    return points


def _start_of(loop: Measurand, pilot: str) -> int | None:
    """The day of the pilot's only result. Between several, the differences follow the drift."""
    own = result_of(pilot, loop)
    return own.date.toordinal() if own.date and len(own.rounds) < 2 else None


def _trimmed(days: Floats, x: Floats, u: Floats, kept: Mask, *, has_slope: bool) -> _Fit:
    """Weighted least squares, less the values that are cheaper to call wrong: a minority."""
    kept, count = kept.copy(), kept.sum(axis=0)
    fewest = np.maximum(count // 2 + 1, 3)
    while True:
        weights = kept / u**2
        total = weights.sum(axis=0) + (count == 0)
        centre = (weights * days).sum(axis=0) / total
        t, y = days - centre, x - (weights * x).sum(axis=0) / total
        squares = (weights * t**2).sum(axis=0)
        inverse = np.divide(1, squares, out=np.zeros_like(squares), where=has_slope & (squares > 0))
        slope = (weights * t * y).sum(axis=0) * inverse
        shares = weights * (y - slope * t) ** 2
        leverage = weights * (1 / total + t**2 * inverse)
        saving = shares / np.maximum(1 - leverage, 1e-9)
        columns = np.flatnonzero((saving.max(axis=0) > _OUTLIER) & (kept.sum(axis=0) > fewest))
        if not len(columns):
            break
        kept[saving.argmax(axis=0)[columns], columns] = False
    chi2, left = shares.sum(axis=0), kept.sum(axis=0)
    cost = chi2 + _OUTLIER * (count - left)
    return _Fit(slope, np.sqrt(inverse), centre, chi2, np.maximum(left - 2, 1), cost, kept)


def _drifted(gain: Floats, cost: Floats, dof: Floats, tested: Mask) -> Mask:
    """One measurand's line may be significant, or the lines of all on average."""
    count, pooled = int(tested.sum()), float(dof[tested].sum())
    limit = bonferroni(ALPHA_DRIFT, count)
    gain, chi2 = np.where(tested, gain, 0.0), float(cost[tested].sum())
    if chdtrc(pooled, chi2) < _WIDE:
        gain /= chi2 / pooled  # this may rest on few values, so it takes Student's t
        limit = max(limit, -float(stdtrit(pooled, 0.01 / count)))
    # One measurand that plainly drifts must not speak for the rest.
    is_general = count > 2 and np.minimum(gain[tested], limit**2).mean() > _ON_AVERAGE
    if not is_general and not (gain > limit**2).any():
        return np.zeros_like(tested)
    if np.median(gain[tested]) > _SUGGESTIVE:
        return tested
    if is_general or (gain > limit**2).sum() > 1:
        return gain > _SUGGESTIVE
    return gain > limit**2


def _about_line(grid: Grid, points: dict[int, list[_Point]], line: _Fit, span: Floats) -> Grid:
    """Each result less the drift at its date. One without a date may lie anywhere on the line."""
    shift = np.zeros_like(grid.x)
    u_added = shift + np.abs(line.slope) * span / np.sqrt(12)
    for j, own in points.items():
        labs, days, _ = np.array(own).T
        counts = np.bincount(labs.astype(int))
        dated = np.flatnonzero(counts)
        t = np.bincount(labs.astype(int), days)[dated] / counts[dated] - line.centre[j]
        shift[dated, j], u_added[dated, j] = -line.slope[j] * t, line.u_slope[j] * np.abs(t)
        u_added[labs[line.kept[: len(own), j]].astype(int), j] = 0.0  # the line is drawn to these
    return grid.adjusted(u_added, shift)
