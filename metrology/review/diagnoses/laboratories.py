"""Causes that run through a laboratory's results: an offset, or too small an uncertainty."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, chdtri, fdtrc, ndtri

from metrology.review.diagnoses.grid import (
    ALPHA_OFFSET,
    ALPHA_SCATTER,
    Floats,
    Grid,
    Mask,
    Sifted,
    bonferroni,
)

WITHIN_U = 2.0  # an offset within the expanded uncertainty is no fault, however often it repeats
_GROSS = 3.9  # times a laboratory's own scatter: such a result has a cause of its own
_SUGGESTIVE = 0.01  # is enough to choose a cause, once an outlier has shown that there is one
_FEWEST_FOR_SCATTER = 4
_FAR = 2.8


@dataclass(frozen=True)
class Pattern:
    code: str
    lab: int
    columns: tuple[int, ...]
    mean: float  # of z
    spread: float  # of z about that mean
    strength: float  # the square of a normal deviate as rare
    series: tuple[str, ...] = ()  # that it is confined to, where they have names
    is_whole: bool = True  # it runs through the comparison

    def holds(self, z: float) -> bool:
        return abs(z - self.mean) <= _GROSS * max(self.spread, 1.0)


class Patterns:
    """`usable` are the results that no slip explains, and that two others can outvote."""

    def __init__(self, grid: Grid, sifted: Sifted, usable: Mask) -> None:
        self.z, self.outliers, self.usable = sifted.scores.normal, sifted.outliers, usable
        self.plain_z = sifted.scores.z
        self.labels, self.series, self.members = grid.series_names, grid.series_of, grid.members
        labs = int(usable.any(axis=1).sum())
        self.p_scatter = ALPHA_SCATTER / max(labs, 1)
        several = len(self.labels) > 1
        self.whole_limit = bonferroni(ALPHA_OFFSET / (1 + several), labs)
        self.series_limit = bonferroni(ALPHA_OFFSET / 2, int((usable @ self.members > 1).sum()))

        tame = usable & ~self.outliers
        z, counts = np.where(tame, self.z, 0.0), tame @ self.members
        n, sums, squares = counts.sum(axis=1), z @ self.members, (z**2).sum(axis=1)
        self.means = sums / np.maximum(counts, 1)
        within, nu = squares - (sums * self.means).sum(axis=1), n - (counts > 0).sum(axis=1)
        about_mean = squares - sums.sum(axis=1) ** 2 / np.maximum(n, 1)
        self.by_series = _series_differ(about_mean - within, n - 1 - nu, within, nu)
        self.squares, self.nu = (within, nu) if self.by_series else (about_mean, n - 1)

    def found(self) -> Iterator[Pattern]:
        scatter = chdtrc(np.maximum(self.nu, 1), np.maximum(self.squares, 0.0))
        far = (np.abs(self.means) > WITHIN_U).any(axis=1) | self.outliers.any(axis=1)
        for lab in np.flatnonzero(far | (scatter < self.p_scatter)).tolist():
            if pattern := self._whole_offset(lab) or self._series_offset(lab) or self._scatter(lab):
                yield pattern

    def _without_gross(self, lab: int, among: Mask | bool = True) -> NDArray[np.intp]:
        columns = np.flatnonzero(self.usable[lab] & among)
        z, far = self.z[lab, columns], self.outliers[lab, columns]
        if len(columns) < 3 or not far.any():
            return columns
        distance = np.abs(z - np.median(z))
        tame = float(z[~far].std(ddof=1)) if (~far).sum() > 2 else 0.0
        spread = max(1.0, 1.4826 * float(np.median(distance)), tame)
        return columns[~far | (distance <= _GROSS * spread)]

    def _whole_offset(self, lab: int) -> Pattern | None:
        return self._offset(lab, self._without_gross(lab), self.whole_limit, 1.0)

    def _series_offset(self, lab: int) -> Pattern | None:
        found: list[tuple[Pattern, str]] = []
        far = (np.abs(self.means[lab]) > WITHIN_U) | (self.outliers[lab] @ self.members > 0)
        for at in np.flatnonzero(far & (len(self.labels) > 1)).tolist():
            elsewhere = self.usable[lab] & ~self.outliers[lab] & (self.series != at)
            squares, nu = self._within(lab, np.flatnonzero(elsewhere))
            spread = math.sqrt(max(squares / nu, 1.0)) if nu > 2 else 1.0
            columns = self._without_gross(lab, self.series == at)
            if pattern := self._offset(lab, columns, self.series_limit, spread):
                found.append((pattern, self.labels[at]))
        if not found:
            return None
        best = max((p for p, _ in found), key=lambda p: p.strength)
        alike = [(p, label) for p, label in found if p.mean * best.mean > 0]
        every = sorted(j for p, _ in alike for j in p.columns)
        z, series = self.z[lab, every], tuple(label for _, label in alike)
        mean, spread = float(z.mean()), float(z.std(ddof=1))
        own = replace(best, columns=tuple(every), mean=mean, spread=spread)
        return replace(own, series=series, is_whole=False)

    def _offset(
        self, lab: int, columns: NDArray[np.intp], limit: float, elsewhere: float
    ) -> Pattern | None:
        """The variance of z is 1, so what its scatter shows to be random cannot be common."""
        if (n := len(z := self.z[lab, columns])) < 2:
            return None
        mean, spread = float(z.mean()), float(z.std(ddof=1))
        one_sided = (z * np.sign(mean) > 1).mean() >= 0.8 and spread <= max(2.0, abs(mean) / 2)
        if abs(mean) <= WITHIN_U * elsewhere or not one_sided:
            return None
        # Student's t draws far results together, which would make their errors look common.
        scatter = (spread * float(self.plain_z[lab, columns].mean()) / mean) ** 2
        common = max(1 - (n - 1) * scatter / chdtri(n - 1, 0.01), 0.0)
        common = common if n > 5 else 1.0
        deviate = (
            abs(mean) / math.sqrt(common + max(1 - common, spread**2) / n * (n > 5)) / elsewhere
        )
        outlying = int(self.outliers[lab, columns].sum())
        if deviate > limit or outlying > 1 or (outlying and n > 3):
            return Pattern(
                "laboratory-offset", lab, tuple(columns.tolist()), mean, spread, deviate**2
            )
        return None

    def _within(self, lab: int, columns: NDArray[np.intp]) -> tuple[float, int]:
        """The sum of squares of z about each series' mean, and its degrees of freedom."""
        z, counts = self.z[lab, columns], self.members[columns].sum(axis=0)
        means = z @ self.members[columns] / np.maximum(counts, 1)
        return float(((z - means[self.series[columns]]) ** 2).sum()), len(z) - int(
            (counts > 0).sum()
        )

    def _scatter(self, lab: int) -> Pattern | None:
        columns = self._without_gross(lab)
        if len(z := self.z[lab, columns]) < _FEWEST_FOR_SCATTER:
            return None
        squares, nu = float(((z - z.mean()) ** 2).sum()), len(z) - 1
        squares, nu = self._within(lab, columns) if self.by_series else (squares, nu)
        if nu < _FEWEST_FOR_SCATTER - 1:
            return None
        p = float(chdtrc(nu, squares))
        if p >= self.p_scatter and not (p < _SUGGESTIVE and self.outliers[lab, columns].any()):
            return None
        strength = float(ndtri(p / 2)) ** 2 if p > 1e-300 else squares
        if (cluster := _cluster(z)) is not None:
            mean, spread = float(z[cluster].mean()), float(z[cluster].std(ddof=1))
            own = tuple(columns[cluster].tolist())
            return Pattern("laboratory-offset", lab, own, mean, spread, strength, is_whole=False)
        mean, spread = float(z.mean()), math.sqrt(squares / nu)
        return Pattern(
            "uncertainty-understated", lab, tuple(columns.tolist()), mean, spread, strength
        )


def _cluster(z: Floats) -> Mask | None:
    """Several results far to one side, and the rest sound: a series that no name reveals."""
    outward = z * np.sign(z.mean())
    if (outward > _FAR).sum() < 5 or (outward < -_FAR).any():
        return None
    far: Mask = outward > outward[outward > _FAR].mean() / 2
    is_apart = far.sum() < len(z) and (z[~far] ** 2).mean() < 1.5 and outward[far].mean() > 3.3
    return far if is_apart else None


def _series_differ(between: Floats, nu_between: Floats, within: Floats, nu_within: Floats) -> bool:
    """Whether laboratories' errors are common within a series, by an F-test over them all."""
    has = (nu_between > 0) & (nu_within > 0)
    if not has.any() or within[has].sum() <= 0:
        return False
    nu1, nu2 = nu_between[has].sum(), nu_within[has].sum()
    ratio = max(between[has].sum(), 0.0) / nu1 / (within[has].sum() / nu2)
    return bool(fdtrc(nu1, nu2, ratio) < 0.02)
