"""What a diagnosis would account for: findings, and a shift of the reference values."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from metrology.estimators import METHODS
from metrology.estimators.apply import sample_of
from metrology.estimators.consistency import reference_of
from metrology.estimators.outliers import drop_outliers
from metrology.estimators.sample import TooFewResults
from metrology.inputs import Measurand
from metrology.outcome import Equivalence, MeasurandOutcome, Outcome, Reference
from metrology.outcome_parts.diagnosis import BY_CHANCE, Explained, WithoutSuspects
from metrology.outcome_parts.joint_fit import fit, joint_of
from metrology.review.diagnoses.grid import Floats, Grid, Mask, Scores
from metrology.settings import Settings

Evaluator = Callable[[Measurand, Settings], MeasurandOutcome]
Suspects = Mapping[int, Collection[str]]  # laboratories, by measurand

_OF_ITS_INPUT = ("unit-suspect", "value-suspect", "uncertainty-suspect", "value-mismatch")
_OF_A_DRIFT = ("drift-significant", "drift-dominates")
_OF_A_VERDICT = (*BY_CHANCE, "coverage-differs")


class Consequences:
    def __init__(
        self,
        outcome: Outcome,
        inputs: Sequence[Measurand],
        alone: Evaluator,
        grid: Grid,
        scores: Scores,
        blamed: Mask,
    ) -> None:
        """`blamed` are the suspects of all diagnoses. In a measurand, the furthest drags."""
        self.outcome, self.inputs, self.alone = outcome, inputs, alone
        self.grid, self.scores, self.blamed = grid, scores, blamed
        far, k = np.where(blamed, np.abs(scores.z), 0.0), outcome.settings.k
        self.furthest = _furthest(far, grid, k)
        self.furthest_included = _furthest(far * grid.included, grid, k)
        self.across = {level.measurand: level for level in outcome.across_loops}
        self.fitted: dict[str, list[int]] = defaultdict(list)
        for j, m in enumerate(outcome.measurands):
            if m.measurand in self.across and m.loop in self.across[m.measurand].fitted:
                self.fitted[m.measurand].append(j)

    def _fitted_with(self, j: int) -> list[int]:
        together = self.fitted.get(self.outcome.measurands[j].measurand, [])
        return together if j in together else []

    def explained(self, suspects: Suspects, *, everything: bool) -> Iterator[Explained]:
        """The suspects' findings, and those of others whom the suspects drag along."""
        k = self.outcome.settings.k
        for j, names in suspects.items():
            sways = everything or self.furthest_included[j] in names
            for i in self._fitted_with(j) or [j]:
                m = self.outcome.measurands[i]
                errors = {row.name: row.en for row in m.participants}
                for f in m.findings:
                    if f.participant in names and i == j:
                        holds = f.code in (*_OF_A_VERDICT, *_OF_ITS_INPUT, "link-doubtful")
                    elif f.participant in errors:
                        cell = self.grid.index[f.participant], i
                        z = abs(self.scores.z[cell])
                        dragged = z <= k or k * abs(errors[f.participant] or 0.0) > z + 1
                        follows = sways and (everything or dragged) and not self.blamed[cell]
                        holds = f.code in _OF_A_VERDICT and follows
                    elif f.code == "pair-not-equivalent":  # pairs take in excluded results too
                        holds = everything or self.furthest[j] in names
                    else:
                        holds = f.code in _OF_A_VERDICT and sways
                    if holds:
                        yield Explained(m.name, f.code, f.participant)

    def explained_in(
        self, columns: Iterable[int], *, drift: bool = False, culprit: str | None = None
    ) -> Iterator[Explained]:
        """The findings of a cause that moves all results, except those of other suspects."""
        for j in columns:
            m = self.outcome.measurands[j]
            for f in m.findings:
                lab = self.grid.index.get(f.participant or "")
                if f.code in _OF_A_VERDICT:
                    holds = lab is None or not self.blamed[lab, j]
                elif f.code in _OF_ITS_INPUT:
                    holds = culprit is not None and f.participant == culprit
                else:
                    holds = drift and f.code in _OF_A_DRIFT
                if holds:
                    yield Explained(m.name, f.code, f.participant)

    def references(self, suspects: Suspects) -> Iterator[WithoutSuspects]:
        """Each reference value, as it is and as excluding the suspects would make it."""
        for j, names in suspects.items():
            m, new = self.outcome.measurands[j], None
            if (old := m.reference) is None:
                continue
            with suppress(ArithmeticError, TooFewResults, np.linalg.LinAlgError):
                new = self._in_loops(j, suspects) if self._fitted_with(j) else self._alone(j, names)
            value, U = (new.value, new.U) if new else (None, None)
            yield WithoutSuspects(m.name, old.value, old.U, value, U)

    def _alone(self, j: int, names: Collection[str]) -> Reference | None:
        m, measurand, settings = self.outcome.measurands[j], self.inputs[j], self.outcome.settings
        if m.method == "weighted-mean" and _has_plain_weights(m, settings):
            rest = [row for row in m.participants if row.included and row.name not in names]
            return _reweighted(rest, settings.k)
        kept = {r.participant: r.included and r.participant not in names for r in measurand.results}
        if m.method not in METHODS:
            results = (replace(r, included=kept[r.participant]) for r in measurand.results)
            return self.alone(replace(measurand, results=tuple(results)), settings).reference
        method = METHODS[m.method]
        sample = replace(sample_of(m), included=np.array([kept[r.name] for r in m.participants]))
        if sample.n < max(method.fewest, 2):
            return None
        settings = (
            replace(settings, doe="closed-form") if settings.doe == "leave-one-out" else settings
        )
        sample, _ = drop_outliers(sample, method.estimate, settings, method.fewest)
        return reference_of(sample, method.estimate(sample.judging([]), settings))

    def _in_loops(self, j: int, suspects: Suspects) -> Reference | None:
        together, own = self._fitted_with(j), self.outcome.measurands[j]
        loops = [self.outcome.measurands[i] for i in together]
        joint = joint_of(loops, self.across[own.measurand].correlations)
        places = zip(joint.rows, joint.loop_of, strict=True)
        kept = joint.included & [r.name not in suspects.get(together[at], ()) for r, at in places]
        if not np.bincount(joint.loop_of, kept).all():
            return None
        found, at = fit(joint, kept), together.index(j)
        value = joint.centres[at] + joint.scale * float(found.gains[at] @ joint.x)
        u = joint.scale * float(found.u_y[at])
        return Reference(value + float(own.offset or 0), u, self.outcome.settings.k * u)


def _furthest(far: Floats, grid: Grid, k: float) -> list[str | None]:
    """In each measurand, the laboratory with the largest of these |z|, if that exceeds k."""
    largest = zip(far.argmax(axis=0).tolist(), far.max(axis=0).tolist(), strict=True)
    return [grid.names[lab] if z > k else None for lab, z in largest]


def _has_plain_weights(m: MeasurandOutcome, settings: Settings) -> bool:
    is_plain = (settings.outliers, settings.doe) == ("keep", "closed-form")
    return is_plain and m.correlation_matrix() is None


def _reweighted(rows: Sequence[Equivalence], k: float) -> Reference | None:
    """The rest keep the ratios of their weights, which spares a fit for each measurand."""
    weights = [row.weight or 0.0 for row in rows]
    if len(rows) < 2 or not (heaviest := max(weights)):
        return None
    anchor, total = rows[weights.index(heaviest)], math.fsum(weights)
    shift = math.fsum([w * (r.value - anchor.value) for w, r in zip(weights, rows, strict=True)])
    u = anchor.u * math.sqrt(heaviest / total)
    return Reference(anchor.value + shift / total, u, k * u)
