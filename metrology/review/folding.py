"""Each finding under the diagnosis that explains it, so that one cause is told once."""

from collections import defaultdict
from dataclasses import dataclass

from metrology.findings import Finding
from metrology.outcome import SIGNIFICANCE, MeasurandOutcome, Outcome
from metrology.outcome_parts.diagnosis import (
    BY_CHANCE,
    PLAUSIBLE,
    Diagnosis,
    Explained,
    is_plausible,
)
from metrology.review.diagnoses.grid import ALPHA_RESULT, bonferroni

Placed = tuple[tuple[str, Finding], ...]  # each with its measurand's name

_MANY = 20  # measurands, among which one χ² with p < 0.01 is no surprise


@dataclass(frozen=True)
class Folded:
    explained: tuple[tuple[Diagnosis, Placed], ...]
    by_chance: Placed
    others: Placed

    @property
    def has_unexplained(self) -> bool:
        """Whether results disagree in a way that neither chance nor a diagnosis explains."""
        return any(f.code in BY_CHANCE and f.is_warning for _, f in self.others)


def fold_findings(outcome: Outcome) -> Folded:
    """Nothing is put down to chance in an outcome that has no diagnoses to go by."""
    owner = {key: i for i, d in reversed(list(enumerate(outcome.diagnoses))) for key in d.explains}
    owned: dict[int, list[tuple[str, Finding]]] = defaultdict(list)
    rest: list[tuple[MeasurandOutcome, Finding]] = []
    for measurand in outcome.measurands:
        for f in measurand.findings:
            if (key := Explained(measurand.name, f.code, f.participant)) in owner:
                owned[owner[key]].append((measurand.name, f))
            else:
                rest.append((measurand, f))

    may_be_chance = outcome.diagnosed and _are_few_enough(rest, outcome)
    limit = bonferroni(ALPHA_RESULT, outcome.chance.results if outcome.chance else 1)
    beyond = {m.name: _beyond_chance(m, limit) for m in outcome.measurands}
    inconsistent = _plainly_inconsistent(outcome)
    by_chance, others = [], []
    for m, f in rest:
        is_usual = m.name not in inconsistent and f.participant not in beyond[m.name]
        if may_be_chance and f.code in BY_CHANCE and is_usual:
            by_chance.append((m.name, f))
        else:
            others.append((m.name, f))
    explained = tuple((d, tuple(owned[i])) for i, d in enumerate(outcome.diagnoses))
    return Folded(explained, tuple(by_chance), tuple(others))


def _are_few_enough(rest: list[tuple[MeasurandOutcome, Finding]], outcome: Outcome) -> bool:
    """Whether chance may fail so many results, and so many χ² tests. A level's loops share one."""
    failing = sum(f.code == "not-equivalent" for _, f in rest)
    if (chance := outcome.chance) and not is_plausible(failing, chance.results, chance.expected):
        return False
    tested = len({m.measurand for m in outcome.measurands if m.consistency})
    inconsistent = len({m.measurand for m, f in rest if f.code == "inconsistent"})
    return is_plausible(inconsistent, tested, SIGNIFICANCE * tested)


def _plainly_inconsistent(outcome: Outcome) -> set[str]:
    """The measurands whose own χ² is too rare for a comparison of this size."""
    count = len({m.measurand for m in outcome.measurands})
    rare = PLAUSIBLE if count < _MANY else PLAUSIBLE / count
    return {m.name for m in outcome.measurands if m.consistency and m.consistency.p < rare}


def _beyond_chance(measurand: MeasurandOutcome, limit: float) -> set[str]:
    """Results that agree with each other may still all be far from a link's reference value."""
    is_doubtful = any(f.code == "link-doubtful" for f in measurand.findings)
    rows = measurand.participants
    return {r.name for r in rows if is_doubtful or (r.d and r.u_d and abs(r.d) > limit * r.u_d)}
