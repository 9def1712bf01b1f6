"""Slips of the pen that would make an outlying result fit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

import numpy as np

from metrology.inputs import Measurand, Result, RoundResult
from metrology.review.diagnoses.grid import Cell, Grid, Scores
from metrology.stated import exact

_ASTRAY = 2.6  # |z| from which a result is worth repairing
_WIDEST = 3.5  # |z| up to which a repaired result may fit
# Two neighbouring digits differ by k in (10 − k) % of numbers, and exchanging them moves the value
# by 9k of the lower place. Over all places, one then comes within ±w of a target that is z away
# with the probability 2w·0.45/(z·ln 10), however many digits there are.
_CROWDING = 0.9 / math.log(10)
_BY_CHANCE = 0.055  # the share of discrepant results that an exchange may be allowed to fit
CLEAR_OF_ZERO = 5.0  # or any value would fit, once divided by enough
_MOST_POWERS = 12
_MOST_TRIED = 5


@dataclass(frozen=True)
class Slip:
    code: str
    cell: Cell
    typed: Decimal
    meant: Decimal
    shift: float  # of the result, in its unit
    z: float  # of the result as it was meant
    partner: int | None = None  # the measurand that it was swapped with


class Slips:
    """A result that is a mean of rounds, or a difference from the pilot, moves with each entry."""

    def __init__(self, grid: Grid, sources: Sequence[Sequence[Measurand]], pilot: str = "") -> None:
        self.grid, self.sources, self.pilot = grid, sources, pilot
        self.entries = cache(self._entries)

    def _entries(self, cell: Cell) -> list[tuple[Decimal, bool]]:
        """Each typed value, and whether its last zeros are known."""
        name = self.grid.names[cell[0]]
        if name == self.pilot and self.grid.outcomes[cell[1]].through_pilot:
            return []  # its 0 does not move with its entries, which `pilot.py` examines
        results = [r for m in self.sources[cell[1]] for r in m.results if r.participant == name]
        own: list[Result | RoundResult] = [e for r in results for e in r.rounds or [r]]
        return [(exact(e.value, e.reported), e.reported is not None) for e in own]

    def of_laboratory(self, lab: int, suspects: Sequence[int], scores: Scores) -> list[Slip]:
        """The simplest slip that fits each of these results, where one does."""
        found: dict[int, Slip] = {}
        others = np.flatnonzero(np.abs(scores.z[lab]) > _ASTRAY).tolist()
        for j in suspects:
            if j not in found and (slip := self._single((lab, j), scores)):
                found[j] = slip
        # One cause for two results is simpler than two, unless all have the same one.
        codes = [slip.code for slip in found.values()]
        common = {c for c in ("sign-reversed", "power-of-ten") if codes.count(c) > 2}
        taken = {j for j, slip in found.items() if slip.code in common}
        for j in (j for j in suspects if j not in taken):
            partners = [i for i in others if i != j and i not in taken]
            if swap := self._swap(lab, j, self._near((lab, j), partners, scores), scores):
                found |= {slip.cell[1]: slip for slip in swap}
                taken |= {slip.cell[1] for slip in swap}
        for j in (j for j in others if common and j not in found):
            if (slip := self._single((lab, j), scores)) and slip.code in common:
                found[j] = slip
        return list(found.values())

    def doubtful(self, cell: Cell, scores: Scores) -> Slip | None:
        """An exchange of digits that would mend the result, but no better than chance might."""
        exchanges = (s for _, s in self._tried(cell, scores) if s.code == "digits-transposed")
        best = min(exchanges, key=lambda slip: abs(slip.z), default=None)
        return best if best and abs(best.z) <= _ASTRAY else None

    def _single(self, cell: Cell, scores: Scores) -> Slip | None:
        tried, z = self._tried(cell, scores), scores.z[cell]
        fitting = ((cost, slip) for cost, slip in tried if fits(slip.z, z, slip.code))
        return min(fitting, key=lambda each: each[0], default=(0.0, None))[1]

    def _tried(self, cell: Cell, scores: Scores) -> Iterator[tuple[float, Slip]]:
        """The slips that bring the result near the others, with −2 ln of how likely each is."""
        entries, scale = self.entries(cell), float(self.grid.scale[cell[1]])
        d, u = scale * float(scores.d[cell]), scale * float(self.grid.u[cell])
        u_others, as_stated = scale * float(scores.u_others[cell]), abs(d / float(scores.z[cell]))
        for typed, is_whole in entries:
            expected = float(typed) - len(entries) * d
            for rank, code, meant, factor in readings(typed, is_whole, expected):
                shift, widths = float(meant - typed) / len(entries), [as_stated]
                if factor != 1:  # its uncertainty may have slipped with it
                    either = math.hypot(u, u_others), math.hypot(u * factor, u_others)
                    widths = [u_d for u_d in either if abs(expected) > CLEAR_OF_ZERO * u_d]
                for u_d in widths:
                    if abs(z := (d + shift) / u_d) <= _WIDEST:
                        cost = 3 * rank + z * z + 2 * math.log(u_d)
                        yield cost, Slip(code, cell, typed, meant, shift, z)

    def _near(self, cell: Cell, partners: Sequence[int], scores: Scores) -> list[int]:
        """A swap moves two results by as much in opposite directions, so few need be tried."""
        d = (scores.d[cell[0]] * self.grid.scale).tolist()
        partners = [i for i in partners if d[i] * d[cell[1]] < 0]
        return sorted(partners, key=lambda i: abs(d[i] + d[cell[1]]))[:_MOST_TRIED]

    def _swap(self, lab: int, j: int, partners: Sequence[int], scores: Scores) -> list[Slip]:
        swaps = []
        for i in partners:
            here, there = self.entries((lab, j)), self.entries((lab, i))
            for (a, _), (b, _) in zip(here, there, strict=True) if len(here) == len(there) else ():
                first = self._moved((lab, j), i, a, b, scores)
                if fits(first.z, scores.z[lab, j], first.code):
                    swaps.append([first, self._moved((lab, i), j, b, a, scores)])
        best = min(swaps, key=lambda swap: max(abs(s.z) for s in swap), default=[])
        return best if all(fits(s.z, scores.z[s.cell], s.code) for s in best) else []

    def _moved(
        self, cell: Cell, source: int, typed: Decimal, meant: Decimal, scores: Scores
    ) -> Slip:
        """The uncertainties may have been swapped too, so the larger of them counts."""
        grid, scale = self.grid, float(self.grid.scale[cell[1]])
        shift = float(meant - typed) / len(self.entries(cell))
        d = float(scores.d[cell]) + shift / scale
        own, other = (
            float(grid.u[cell]),
            float(grid.u[cell[0], source] * grid.scale[source]) / scale,
        )
        z = d / math.hypot(max(own, other), float(scores.u_others[cell]))
        return Slip("results-swapped", cell, typed, meant, shift, z, partner=source)


def fits(z: float, z_before: float, code: str) -> bool:
    """The nearer a result was, the likelier a chance fit, most of all by exchanging digits."""
    window = abs(z_before) * _BY_CHANCE / _CROWDING
    return abs(z) <= min(window if code == "digits-transposed" else max(window, _ASTRAY), _WIDEST)


def readings(
    typed: Decimal, is_whole: bool, expected: float
) -> Iterator[tuple[int, str, Decimal, float]]:
    """How far-fetched each slip is, its code, the value that was meant, and u's factor."""
    yield 0, "sign-reversed", typed.copy_negate(), 1.0
    ratio = expected / float(typed) if typed else 0.0
    if 0 < ratio < math.inf and 0 < abs(power := round(math.log10(ratio))) <= _MOST_POWERS:
        yield 1, "power-of-ten", typed.scaleb(power), 10.0**power
    sign, digits, exponent = typed.as_tuple()
    digits, exponent = (0, *digits), int(exponent)
    if not is_whole and digits[-1]:  # a float has lost the zero of 45.20
        yield (
            2,
            "digits-transposed",
            Decimal((sign, (*digits[:-1], 0, digits[-1]), exponent - 1)),
            1.0,
        )
    for i in range(len(digits) - 1):
        leads_with_zero = i == 1 and not digits[2] and abs(typed) >= 10  # nobody meant 01 for 10
        if digits[i] != digits[i + 1] and not leads_with_zero:
            exchanged = (*digits[:i], digits[i + 1], digits[i], *digits[i + 2 :])
            yield 2, "digits-transposed", Decimal((sign, exchanged, exponent)), 1.0
