"""A level's one degree of equivalence for each laboratory, and its pairs, across the loops."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Self

import numpy as np
from numpy.typing import NDArray

from metrology.inputs import Correlation
from metrology.outcome_parts.equivalence import Pair, normalised_error


@dataclass(frozen=True)
class Combined:
    """A laboratory's one degree of equivalence, from the results in these loops."""

    name: str
    loops: tuple[str, ...]
    d: float
    u_d: float
    U_d: float
    en: float | None
    equivalent: bool | None
    d_relative: float | None = None
    U_d_relative: float | None = None
    k_d: float | None = None  # where U(d) takes Student's t
    excluded_in: tuple[str, ...] = ()  # loops left out, because the pilot excluded its result
    apart_in: tuple[str, ...] = ()  # loops left out, because they refer to another reference


@dataclass(frozen=True)
class PairUncertainties:
    """U(d) of each pair of these laboratories. There may be 20,000, so they are packed."""

    names: tuple[str, ...]
    packed: str

    @classmethod
    def of(cls, names: Sequence[str], matrix: NDArray[np.float64]) -> Self:
        numbers = matrix[np.triu_indices(len(names), 1)].astype("<f8")
        return cls(tuple(names), base64.b64encode(numbers.tobytes()).decode())

    def matrix(self) -> NDArray[np.float64]:
        matrix = np.zeros((len(self.names),) * 2)
        numbers = np.frombuffer(base64.b64decode(self.packed), "<f8")
        matrix[np.triu_indices(len(self.names), 1)] = numbers
        return matrix + matrix.T


@dataclass(frozen=True, kw_only=True)
class AcrossLoops:
    measurand: str
    unit: str | None
    loops: tuple[str, ...]
    participants: tuple[Combined, ...]
    correlations: tuple[Correlation, ...] = ()
    fitted: tuple[str, ...] = ()  # the loops of the joint fit; any other was evaluated alone
    linked: tuple[str, ...] = field(default=(), compare=False)  # the loops whose link is used
    # An outcome that release 0.2 stored has none.
    pair_uncertainties: PairUncertainties | None = field(default=None, compare=False, repr=False)

    def pairs(self) -> list[Pair]:
        """Each pair once, d = a − b, in the order of the participants."""
        if self.pair_uncertainties is None:
            return []
        place = {name: i for i, name in enumerate(self.pair_uncertainties.names)}
        matrix, pairs = self.pair_uncertainties.matrix().tolist(), []
        for a, b in combinations(self.participants, 2):
            d, U = a.d - b.d, matrix[place[a.name]][place[b.name]]
            pairs.append(Pair(a.name, b.name, d, U, normalised_error(d, U)))
        return pairs
