"""Mistakes in the pilot's own results, which move every difference from the pilot."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from statistics import fmean, median

from metrology.inputs import Measurand, Result, RoundResult
from metrology.outcome_parts.diagnosis import Evidence
from metrology.review.diagnoses.slips import CLEAR_OF_ZERO, fits, readings
from metrology.stated import exact

Turn = Result | RoundResult  # a result without rounds is its laboratory's one turn

_ASTRAY = 6.0  # |z| from which a value is worth correcting; a drift alone does not reach it
_ALSO_ASTRAY = 3.0  # |z| from which the pilot's other rounds share that value's fault
_FEWEST = 3  # other laboratories that must agree, where no simple mistake fits

WHOLE_LOOP = "result-discrepant"  # all of its rounds there, which enclose the others
ONE_ROUND = "measurand-inconsistent"  # names nobody, since the artefact may have jumped


@dataclass(frozen=True)
class Astray:
    """One of the pilot's values that lies far from most others of its loop."""

    column: int
    loop: Measurand
    place: int  # among the pilot's rounds
    turn: Turn
    others: float
    u_others: float  # with their scatter, since the artefact may drift

    @property
    def typed(self) -> Decimal:
        return exact(self.turn.value, self.turn.reported)

    def z(self, value: float, u: float) -> float:
        return (value - self.others) / math.hypot(u, self.u_others)


@dataclass(frozen=True)
class PilotMistake:
    """A value that fits once it is corrected, or else is moved to the others."""

    code: str
    astray: Astray
    meant: Decimal
    u_meant: float

    def evidence(self, measurand: str, pilot: str) -> Evidence:
        """In the loop's own values, and not as a difference from the pilot."""
        found, turn = self.astray, self.astray.turn
        is_repaired = self.code not in (WHOLE_LOOP, ONE_ROUND)
        return Evidence(
            measurand,
            pilot,
            turn.value,
            turn.u,
            others=found.others,
            u_others=found.u_others,
            z=found.z(turn.value, turn.u),
            repaired=float(self.meant) if is_repaired else None,
            z_repaired=found.z(float(self.meant), self.u_meant) if is_repaired else None,
            loop=found.loop.loop,
        )


def pilot_mistakes(
    levels: Mapping[int, Sequence[Measurand]], pilot: str
) -> list[list[PilotMistake]]:
    """One list for each cause. `levels` holds the loops of each column that is of differences."""
    astray = [
        each for j, loops in levels.items() for loop in loops for each in _astray(j, loop, pilot)
    ]
    causes: dict[tuple[str, frozenset[str]], list[PilotMistake]] = {}
    unfitted = []
    while astray:
        first = astray.pop(0)
        single, swap = _single(first), _swap(first, astray)
        if swap and (single is None or single.code == "digits-transposed"):
            astray = [each for each in astray if each is not swap[1].astray]
            pair = frozenset(mistake.astray.loop.name for mistake in swap)
            causes.setdefault((swap[0].code, pair), []).extend(swap)
        elif single:
            causes.setdefault((single.code, frozenset()), []).append(single)
        else:
            unfitted.append(first)
    fitted = [each.astray.loop for cause in causes.values() for each in cause]
    unfitted = [each for each in unfitted if not any(each.loop is loop for loop in fitted)]
    for j, loops in levels.items():
        own = [each for each in unfitted if each.column == j]
        for mistake in _unexplained(own, len(loops), pilot):
            causes.setdefault((mistake.code, frozenset()), []).append(mistake)
    return list(causes.values())


def corrected(loop: Measurand, mistakes: Sequence[PilotMistake], pilot: str) -> Measurand:
    """The loop with the values that the pilot may have meant."""
    own = result_of(pilot, loop)
    for mistake in (each for each in mistakes if each.astray.loop is loop):
        value, u = float(mistake.meant), mistake.u_meant
        if len(own.rounds) > 1:
            rounds, place = list(own.rounds), mistake.astray.place
            rounds[place] = replace(rounds[place], value=value, u=u, reported=None)
            joined = Result.from_rounds(pilot, rounds)
            own = replace(own, value=joined.value, u=joined.u, rounds=joined.rounds)
        else:
            own = replace(own, value=value, u=u, reported=None, rounds=())
    return replace(loop, results=tuple(own if r.participant == pilot else r for r in loop.results))


def result_of(pilot: str, loop: Measurand) -> Result:
    """Every loop that differences are taken in has one."""
    return next(result for result in loop.results if result.participant == pilot)


def _turns_of(pilot: str, loop: Measurand) -> Sequence[Turn]:
    own = result_of(pilot, loop)
    return own.rounds if len(own.rounds) > 1 else [own]


def _others(pilot: str, loop: Measurand) -> list[Result]:
    return [result for result in loop.results if result.participant != pilot and result.included]


def _astray(column: int, loop: Measurand, pilot: str) -> Iterator[Astray]:
    turns, others = _turns_of(pilot, loop), _others(pilot, loop)
    if not others:
        return
    middle = median(result.value for result in others)
    scatter = 1.4826 * median(abs(result.value - middle) for result in others)
    u_middle = median(result.u for result in others) / math.sqrt(len(others))

    def is_near(turn: Turn) -> bool:
        return abs(turn.value - middle) <= _ASTRAY * math.hypot(turn.u, scatter, u_middle)

    near = [result for result in others if is_near(result)]
    # The pilot has one vote: against the others, unless one of its own rounds is with them.
    against = len(others) - len(near) + (not any(map(is_near, turns)))
    if len(near) <= against:
        return
    for place, turn in enumerate(turns):
        if not is_near(turn):
            yield Astray(column, loop, place, turn, middle, math.hypot(scatter, u_middle))


def _single(astray: Astray) -> PilotMistake | None:
    """The simplest mistake that fits. With a power of ten, u may be wrong as well."""
    turn, z_before = astray.turn, astray.z(astray.turn.value, astray.turn.u)
    fitting = []
    for rank, code, meant, factor in readings(astray.typed, bool(turn.reported), astray.others):
        for u in {turn.u, turn.u * factor}:
            u_d, z = math.hypot(u, astray.u_others), astray.z(float(meant), u)
            is_clear = factor == 1 or abs(astray.others) > CLEAR_OF_ZERO * u_d
            if u > 0 and is_clear and fits(z, z_before, code):
                # Nobody is likely to be far better or worse than the others.
                cost = 3 * rank + z * z + abs(math.log(u) - math.log(astray.u_others))
                fitting.append((cost, PilotMistake(code, astray, meant, u)))
    return min(fitting, key=lambda each: each[0], default=(0.0, None))[1]


def _swap(first: Astray, rest: Sequence[Astray]) -> list[PilotMistake]:
    for second in rest:
        if second.loop is not first.loop and _takes(first, second) and _takes(second, first):
            return [
                PilotMistake("results-swapped", here, there.typed, here.turn.u)
                for here, there in ((first, second), (second, first))
            ]
    return []


def _takes(here: Astray, there: Astray) -> bool:
    """Whether the value typed there fits here. The uncertainties may have been swapped too."""
    z = here.z(there.turn.value, max(here.turn.u, there.turn.u))
    return fits(z, here.z(here.turn.value, here.turn.u), "results-swapped")


def _unexplained(astray: Sequence[Astray], loops: int, pilot: str) -> list[PilotMistake]:
    """One level's values that no simple mistake fits. They are moved to their loop's others."""
    by_loop: dict[str, list[Astray]] = {}
    for each in astray:
        if len(_others(pilot, each.loop)) >= _FEWEST:
            by_loop.setdefault(each.loop.loop, []).append(each)
    mistakes, shifted = [], []
    for own in by_loop.values():
        first, turns = own[0], _turns_of(pilot, own[0].loop)
        side = math.copysign(1, first.turn.value - first.others)
        if any(side * first.z(turn.value, turn.u) < _ALSO_ASTRAY for turn in turns):
            mistakes += [_moved(ONE_ROUND, each, each.others) for each in own]
            continue
        shifted.append(side)
        shift = fmean(turn.value for turn in turns) - first.others
        code = WHOLE_LOOP if len(turns) > 1 else ONE_ROUND
        for place, turn in enumerate(turns):
            mistakes.append(
                _moved(code, replace(first, place=place, turn=turn), turn.value - shift)
            )
    # Off to one side in every loop, the pilot stands out as any other laboratory would.
    return [] if abs(sum(shifted)) == loops else mistakes


def _moved(code: str, astray: Astray, value: float) -> PilotMistake:
    return PilotMistake(code, astray, Decimal(value), astray.turn.u)
