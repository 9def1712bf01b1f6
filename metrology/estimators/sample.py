"""Results as the arrays that estimators work on, and what an estimator gives back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from metrology.findings import Finding
from metrology.inputs import Result
from metrology.outcome import Equivalence, normalised_error

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Sample:
    """Values and uncertainties, centred and scaled so that no digits are lost.

    A result's own value is `centre + scale * x`, and its uncertainty `scale * u`.
    """

    names: tuple[str, ...]
    x: Floats
    u: Floats
    included: NDArray[np.bool_]
    centre: float
    scale: float
    dof: Floats | None = None  # None is infinite for all
    correlation: Floats | None = None  # the matrix; None where the results are independent
    stated: Floats | None = None  # u before any allowance for drift: what `dof` is about
    only: tuple[int, ...] | None = None  # a slow method may leave the others' U(d) infinite

    @classmethod
    def of(cls, results: Sequence[Result | Equivalence], correlation: Floats | None = None) -> Self:
        # The most precise result lies nearest to a weighted mean, so its d cancels worst.
        anchor = min(results, key=lambda r: (not r.included, r.u, r.value))
        scale = 2.0 ** (math.frexp(anchor.u)[1] - 1)  # a power of two divides exactly
        return cls(
            names=tuple(r.participant if isinstance(r, Result) else r.name for r in results),
            x=(np.array([r.value for r in results], dtype=float) - anchor.value) / scale,
            u=np.array([r.u for r in results], dtype=float) / scale,
            included=np.array([r.included for r in results], dtype=bool),
            centre=anchor.value,
            scale=scale,
            dof=np.array([r.dof or math.inf for r in results], dtype=float),
            correlation=correlation,
            stated=np.array([_stated(r) for r in results], dtype=float) / scale,
        )

    @property
    def n(self) -> int:
        return int(np.count_nonzero(self.included))

    @property
    def dofs(self) -> Floats:
        return np.full(len(self.x), math.inf) if self.dof is None else self.dof

    @property
    def judged(self) -> Sequence[int]:
        """The results whose degrees of equivalence are wanted."""
        return range(len(self.x)) if self.only is None else self.only

    def judging(self, indices: Sequence[int]) -> Self:
        return replace(self, only=tuple(indices))

    def total(self, terms: Floats) -> float:
        """The sum over the included results, to the same last bit in any order."""
        return math.fsum(terms[self.included].tolist())

    def ranked(self) -> list[int]:
        """Every index in an order that does not depend on the rows', the included ones first."""
        columns = (~self.included, self.x, self.u, self.dofs)
        keys = list(zip(*(column.tolist() for column in columns), self.names, strict=True))
        return sorted(range(len(keys)), key=keys.__getitem__)

    def independent(self) -> Self:
        return replace(self, correlation=None)

    def without(self, indices: Sequence[int]) -> Self:
        included = self.included.copy()
        included[list(indices)] = False
        return replace(self, included=included)


def _stated(result: Result | Equivalence) -> float:
    return result.u if isinstance(result, Result) else result.u_before_drift or result.u


@dataclass(frozen=True)
class References:
    """The reference value that each result is held against, with a row for each result."""

    weights: Floats  # ∂x_ref/∂xⱼ
    u: Floats
    tau: Floats


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A reference value and every result's U(d), in the units of its `Sample`."""

    value: float
    u: float
    U: float
    U_d: Floats
    weights: Floats | None = None
    tau: float | None = None
    findings: tuple[Finding, ...] = ()
    included: NDArray[np.bool_] | None = None  # where the method itself drops results
    honours_correlations: bool = False  # unless it says so, the pilot is warned
    u_d: Floats | None = None  # where U(d) is not k·u(d)
    d: Floats | None = None  # where it is not x − value
    dof: float | None = None  # of u, where that comes from the scatter
    dof_d: Floats | None = None  # where they do not follow from the weights
    is_independent: bool = False  # u(d) takes x_ref as independent, although it has weights
    sensitivities: Floats | None = None  # ∂x_ref/∂x, where there are no weights
    references: References | None = None  # where each result has its own

    def deviations(self, sample: Sample) -> Floats:
        return sample.x - self.value if self.d is None else self.d

    def errors(self, sample: Sample) -> list[float | None]:
        """Every result's Eₙ."""
        return list(map(normalised_error, self.deviations(sample).tolist(), self.U_d.tolist()))


class TooFewResults(Exception):
    """A method finds no results to rest a reference value on. The message says why."""
