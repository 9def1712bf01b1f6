"""Results as the arrays that estimators work on, and what an estimator gives back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from metrology.findings import Finding
from metrology.inputs import Result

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

    @classmethod
    def of(cls, results: Sequence[Result]) -> Self:
        # The most precise result lies nearest to a weighted mean, so its d cancels worst.
        anchor = min(results, key=lambda r: (not r.included, r.u, r.value))
        scale = 2.0 ** (math.frexp(anchor.u)[1] - 1)  # a power of two divides exactly
        return cls(
            names=tuple(r.participant for r in results),
            x=(np.array([r.value for r in results], dtype=float) - anchor.value) / scale,
            u=np.array([r.u for r in results], dtype=float) / scale,
            included=np.array([r.included for r in results], dtype=bool),
            centre=anchor.value,
            scale=scale,
        )

    @property
    def n(self) -> int:
        return int(self.included.sum())

    def total(self, terms: Floats) -> float:
        """The sum over the included results, to the same last bit in any order."""
        return math.fsum(terms[self.included])

    def without(self, indices: Sequence[int]) -> Self:
        included = self.included.copy()
        included[list(indices)] = False
        return replace(self, included=included)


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
