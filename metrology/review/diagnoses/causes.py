"""The simplest causes that fit: slips, then a laboratory's pattern, then what is left over."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import chdtrc

from metrology.outcome import SIGNIFICANCE
from metrology.outcome_parts.diagnosis import is_plausible
from metrology.review.diagnoses.grid import (
    ALPHA_MEASURAND,
    Cell,
    Floats,
    Grid,
    Mask,
    Scores,
    Sifted,
)
from metrology.review.diagnoses.laboratories import WITHIN_U, Pattern, Patterns
from metrology.review.diagnoses.scatter import standing_out
from metrology.review.diagnoses.slips import Slip, Slips

INCONSISTENT = "measurand-inconsistent"
_PLAINLY = 8.0  # |z| at which a slip that fits is likelier than a laboratory's scatter
_ONE_BY_ONE = 12  # patterns; any further ones are taken together, to bound the time
_AS_LIKELY = 4.0
_REST_AGREES = 0.01  # p of the others beside one outlier; beside more, they must agree better
_MOSTLY = 0.6  # of an offset from the weighted mean must be one from the median too
_MOSTLY_SINGLE = 0.8  # of the limit of |z| must be exceeded about the median too
_FEW = 3  # outliers are under one in so many
_TOLD_APART = 3  # inconsistent measurands; more are taken to have one cause


@dataclass(frozen=True)
class Cause:
    code: str
    cells: tuple[Cell, ...]
    slips: tuple[Slip, ...] = ()
    pattern: Pattern | None = None
    doubtful: Slip | None = None  # it fits, but too loosely to be named

    @property
    def lab(self) -> int | None:
        return None if self.code == INCONSISTENT else self.cells[0][0]


def causes_in(
    grid: Grid, slips: Slips, accusable: Mask | None = None, known: Sequence[Cause] = ()
) -> tuple[list[Cause], Scores]:
    """With each result's score against those that no cause touches.

    Only the `accusable` results may be held against their laboratory; by default, all.
    The `known` causes are taken as they are.
    """
    accusable = grid.present if accusable is None else accusable
    search = _Search(grid, slips, accusable, cells_of(known, grid))
    causes = [*known, *search.patterns(), *search.slips()]
    causes += search.left_over()
    return causes, search.sifted.scores


def cells_of(causes: Iterable[Cause], grid: Grid) -> Mask:
    """The results that these causes are about."""
    cells = np.zeros_like(grid.present)
    for cause in causes:
        cells[tuple(zip(*cause.cells, strict=True))] = True
    return cells


class _Search:
    def __init__(self, grid: Grid, finder: Slips, accusable: Mask, explained: Mask) -> None:
        self.grid, self.finder, self.accusable = grid, finder, accusable
        self.explained = explained
        self.sifted: Sifted = grid.sift(grid.included & ~explained)
        self.fits: dict[Cell, Slip] = {}
        self.certain: set[Cell] = set()
        self._standing_out = cache(self._find_standing_out)  # until more is explained
        self._look_for_slips()

    def _explain(self, cells: Sequence[Cell]) -> None:
        self.explained[tuple(zip(*cells, strict=True))] = True
        self.sifted = self.grid.sift(self.grid.included & ~self.explained)
        self._standing_out.cache_clear()

    def _outvoted(self) -> Mask:
        """Where two others agree, or the reference value is given."""
        others = self.sifted.trusted.sum(axis=0) - self.sifted.trusted
        return self.sifted.scores.known & ((others > 1) | self.grid.is_given) & ~self.explained

    def _may_be_wrong(self) -> Mask:
        """A single result must be far from most others, and not only from a few precise ones."""
        z = self.grid.z_from_median(self.grid.included & ~self.explained)
        return self.accusable & (z > _MOSTLY_SINGLE * self.grid.limit)

    def _look_for_slips(self) -> None:
        """Between two results alone, a slip that fits the one would fit the other as well."""
        outliers, scores = self.sifted.outliers & ~self.explained, self.sifted.scores
        clear = outliers & (self._outvoted() & ~(self.sifted.contested & self.sifted.trusted))
        if not clear.any():
            return
        clear &= self._may_be_wrong()
        for lab in np.flatnonzero(clear.any(axis=1)).tolist():
            suspects = np.flatnonzero(clear[lab]).tolist()
            found = self.finder.of_laboratory(lab, suspects, scores)
            counts = Counter(slip.code for slip in found)
            for slip in (slip for slip in found if self.accusable[slip.cell]):
                self.fits[slip.cell] = slip
                recurs = counts[slip.code] > max(2, len(suspects) / 2)
                if recurs and slip.code in ("sign-reversed", "power-of-ten"):
                    self.certain.add(slip.cell)

    def _candidates(self) -> list[Pattern]:
        usable = self._outvoted() & ~self._scattered()
        for cell in self.fits:
            usable[cell] &= cell not in self.certain and abs(self.sifted.scores.z[cell]) < _PLAINLY
        found = Patterns(self.grid, self.sifted, usable).found()
        return sorted(filter(self._may_accuse, found), key=lambda pattern: -pattern.strength)

    def _may_accuse(self, pattern: Pattern) -> bool:
        """An offset must be one from most laboratories, and not only from a few precise ones."""
        cells = pattern.lab, list(pattern.columns)
        if self.accusable[cells].sum() < 2:
            return False
        if pattern.code != "laboratory-offset":
            return True
        from_median = self.grid.from_median(self.grid.included & ~self.explained)
        outward = math.copysign(1, pattern.mean) / self.grid.u[cells]
        return bool(from_median[cells] @ outward > _MOSTLY * self.sifted.scores.d[cells] @ outward)

    def _scattered(self) -> Mask:
        """Measurands that disagree even without their worst result count against no laboratory.

        Nor does a laboratory's only outlier, where the others do not agree well either.
        """
        chi2, nu = self._chi2()
        outliers = self.sifted.outliers & ~self.explained
        doubtful = (outliers.sum(axis=0) > 1) | (chdtrc(nu, chi2) < SIGNIFICANCE)
        lone = outliers & doubtful & (outliers.sum(axis=1, keepdims=True) == 1)
        worst = (self.sifted.trusted * self.sifted.scores.normal**2).max(axis=0)
        worst[(outliers & ~self.sifted.trusted).any(axis=0)] = 0.0
        nu = nu - (worst > 0)
        p = chdtrc(np.maximum(nu, 1), np.maximum(chi2 - worst, 0.0))
        return np.asarray(lone | ((nu > 0) & (p < _REST_AGREES / 2)))

    def patterns(self) -> Iterator[Cause]:
        """The strongest first, since it makes others look wrong. A majority is never blamed."""
        blamed, candidates = set[int](), self._candidates()
        most = len(self.grid.names) if self.grid.is_given.any() else (len(self.grid.names) - 1) // 2
        for turn in range(_ONE_BY_ONE + 1):
            candidates = [p for p in candidates if p.lab in blamed or len(blamed) < most]
            if not candidates:
                return
            taken = candidates[: 1 if turn < _ONE_BY_ONE else max(most - len(blamed), 1)]
            causes = [Cause(p.code, self._cells(p), pattern=p) for p in taken]
            self._explain([cell for cause in causes for cell in cause.cells])
            blamed |= {p.lab for p in taken}
            before, candidates = candidates, self._candidates()
            left = {p.lab for p in (*candidates, *taken)}
            close = (p for p in before if p.strength > taken[0].strength - _AS_LIKELY)
            if rivals := [p for p in close if p.lab not in left and len(taken) == 1]:
                cells = (*causes[0].cells, *(c for p in rivals for c in self._cells(p)))
                causes = [Cause(INCONSISTENT, cells)]
            yield from causes

    def _cells(self, pattern: Pattern) -> tuple[Cell, ...]:
        """With the results that were kept out of the test, where the pattern holds them too."""
        lab, scores = pattern.lab, self.sifted.scores
        also = (
            j
            for j in np.flatnonzero(scores.known[lab] & ~self.explained[lab]).tolist()
            if (lab, j) not in self.certain and pattern.holds(scores.normal[lab, j])
            if pattern.is_whole or self.grid.series[j] in pattern.series
        )
        columns = sorted({*pattern.columns, *also})
        return tuple((lab, j) for j in columns if self.accusable[lab, j])

    def slips(self) -> Iterator[Cause]:
        if self.explained.any():
            z = self.sifted.scores.z
            self.fits = {cell: s for cell, s in self.fits.items() if abs(z[cell]) >= _PLAINLY}
            self._look_for_slips()
        p = self._agreement() if self.fits else []
        groups: dict[tuple[int, str, int], list[Slip]] = defaultdict(list)
        for (lab, j), slip in sorted(self.fits.items()):
            if not self.explained[lab, j] and not self._is_among_many(slip, p):
                pair = -1 if slip.partner is None else min(j, slip.partner)
                groups[lab, slip.code, pair].append(slip)
        groups = {key: slips for key, slips in groups.items() if _is_whole(slips)}
        for (_, code, _), slips in groups.items():
            yield Cause(code, tuple(slip.cell for slip in slips), tuple(slips))
        if groups:
            self._explain([slip.cell for slips in groups.values() for slip in slips])

    def _is_among_many(self, slip: Slip, p: Sequence[float]) -> bool:
        """Where many results scatter widely, some slip fits one by chance."""
        lab, j = slip.cell
        columns = [j] if slip.partner is None else [j, slip.partner]
        return not any(self._is_alone(lab, each, p[each]) for each in columns)

    def _is_alone(self, lab: int, j: int, p: float) -> bool:
        outliers = np.flatnonzero(self.sifted.outliers[:, j] & ~self.explained[:, j]).tolist()
        z = self.sifted.scores.z[:, j]
        unfitted = {i for i in outliers if (i, j) not in self.fits or abs(z[i]) < _PLAINLY}
        agree = p >= _REST_AGREES * len({lab, *unfitted}) ** 4
        return lab in outliers and (agree or lab in self._standing_out(j))

    def _find_standing_out(self, j: int) -> list[int]:
        suspects = np.flatnonzero(self.sifted.outliers[:, j] & ~self.explained[:, j]).tolist()
        suspects.sort(key=lambda lab: -abs(self.sifted.scores.z[lab, j]))
        return standing_out(
            self.grid, j, suspects, self.grid.included[:, j] & ~self.explained[:, j]
        )

    def _agreement(self) -> list[float]:
        """The p of each column's trusted results."""
        chi2, nu = self._chi2()
        return list(chdtrc(nu, chi2))

    def _chi2(self) -> tuple[Floats, Floats]:
        return self.grid.agreement(self.sifted.trusted, self.sifted.scores)

    def left_over(self) -> Iterator[Cause]:
        grid, sifted, z = self.grid, self.sifted, self.sifted.scores.normal
        p = self._agreement()
        outliers, inconsistent = sifted.outliers & ~self.explained, []
        own: dict[int, list[Cell]] = defaultdict(list)
        outvoted = self._outvoted()
        disagree = outliers.any(axis=0) | (np.array(p) < ALPHA_MEASURAND / len(p))
        if not disagree.any():
            return
        may_be_wrong = self._may_be_wrong()
        # Where several artefacts are unstable, the next is likely to be as well.
        unstable = (np.array(p) < _REST_AGREES) | (outliers.sum(axis=0) > 1)
        count = int(unstable.sum())
        is_uneven = count > 1 and not is_plausible(count, len(p), _REST_AGREES * len(p))
        for j in np.flatnonzero(disagree).tolist():
            labs = np.flatnonzero(outliers[:, j]).tolist()
            counted = [i for i in labs if grid.included[i, j]]
            crowd = len(counted) > 1 and _FEW * len(counted) >= grid.included[:, j].sum()
            unclear = crowd or sifted.contested[labs, j].any() or not outvoted[labs, j].all()
            wide = p[j] < max(_REST_AGREES * len(counted) ** 4, ALPHA_MEASURAND / len(p))
            alone = [] if unclear else self._standing_out(j) if wide or is_uneven else labs
            alone = [lab for lab in alone if may_be_wrong[lab, j]]
            for lab in alone:
                own[lab].append((lab, j))
            if len(alone) < len(labs) or p[j] < ALPHA_MEASURAND / len(p):
                cells = self._disagreeing(j, alone)
                if len(cells) > 1 or (cells and not alone):  # else the other causes say it all
                    inconsistent.append(cells)
        for far in own.values():
            cause = _of_one_laboratory(far, [float(z[cell]) for cell in far])
            doubtful = self.finder.doubtful(far[0], sifted.scores) if len(far) == 1 else None
            yield replace(cause, doubtful=doubtful)
        if len(inconsistent) > _TOLD_APART:
            inconsistent = [tuple(cell for cells in inconsistent for cell in cells)]
        yield from (Cause(INCONSISTENT, cells) for cells in inconsistent)

    def _disagreeing(self, j: int, but: Sequence[int]) -> tuple[Cell, ...]:
        """The results that stand out, or all of a few."""
        labs = np.flatnonzero(self.sifted.scores.known[:, j] & ~self.explained[:, j]).tolist()
        labs = [lab for lab in labs if lab not in but]
        far = [lab for lab in labs if abs(self.sifted.scores.z[lab, j]) > WITHIN_U]
        # Differences from the pilot move together, so two that stand out are no pair of rivals.
        fewest = 3 if self.grid.outcomes[j].through_pilot else 2
        return tuple((lab, j) for lab in (far if len(far) >= fewest else labs))


def _is_whole(slips: Sequence[Slip]) -> bool:
    """A swap takes both of its results, and another cause may have claimed one."""
    return slips[0].partner is None or len(slips) == 2


def _of_one_laboratory(cells: Sequence[Cell], z: Sequence[float]) -> Cause:
    """Three or more outliers that are alike are an offset, though no name shows their series."""
    mean = math.fsum(z) / len(z)
    if len(z) < 3 or max(abs(each - mean) for each in z) > abs(mean) / 2:
        return Cause("result-discrepant", tuple(cells))
    columns = tuple(j for _, j in cells)
    pattern = Pattern(
        "laboratory-offset", cells[0][0], columns, mean, float(np.std(z)), mean**2, is_whole=False
    )
    return Cause(pattern.code, tuple(cells), pattern=pattern)
