"""From results to reference values and degrees of equivalence."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from metrology.consistency import consistency_of, reference_of, spread_of
from metrology.errors import ImpossibleInput
from metrology.estimators import Estimator, estimator
from metrology.findings import Finding
from metrology.inputs import PARENT_K, Measurand, Result
from metrology.links import Linked, apply_link
from metrology.outcome import (
    Equivalence,
    LinkSteps,
    MeasurandOutcome,
    Outcome,
    Reference,
    is_equivalent,
    normalised_error,
)
from metrology.outliers import drop_outliers
from metrology.review import review
from metrology.sample import Sample
from metrology.settings import Settings
from metrology.stability import add_drift, drift_findings, stability_of


def evaluate(measurands: Iterable[Measurand], settings: Settings | None = None) -> Outcome:
    settings = settings or Settings()
    return Outcome(settings, tuple(evaluate_measurand(m, settings) for m in measurands))


def evaluate_measurand(measurand: Measurand, settings: Settings) -> MeasurandOutcome:
    """Evaluate one measurand. Data that allow no answer give a finding, never an exception."""
    method = measurand.method or settings.method
    estimate = estimator(method)
    blank = MeasurandOutcome(
        name=measurand.name, unit=measurand.unit, method=method, findings=measurand.findings
    )
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            outcome = _evaluate(blank, measurand, estimate, settings)
            outcome = _with_findings(outcome, review(outcome))
    except (ArithmeticError, ImpossibleInput):
        cause = "The numbers span more orders of magnitude than can be computed; check their units."
        outcome = _with_findings(blank, [Finding("not-evaluable", cause)])
    return replace(outcome, findings=tuple(sorted(outcome.findings, key=lambda f: f.rank)))


def _evaluate(
    outcome: MeasurandOutcome, measurand: Measurand, estimate: Estimator, settings: Settings
) -> MeasurandOutcome:
    results, k = measurand.results, settings.k
    if settings.uncertainties == "unified":
        outcome = _with_findings(outcome, _missing_budgets(results))
        results = tuple(replace(r, u=r.unified_u or r.u) for r in results)
    stability = tuple(stability_of(r) for r in results if len(r.rounds) > 1)
    results = add_drift(results, stability, settings.drift)

    rows = (Equivalence(r.participant, r.value, r.u, _finite(k * r.u), r.included) for r in results)
    outcome = replace(outcome, participants=tuple(rows), stability=stability)
    outcome = _with_findings(outcome, [*drift_findings(stability), *_exclusions(results)])

    if (link := measurand.link) and settings.use_links:
        linked = apply_link(link, results, k)
        used = linked.reference is not None
        steps = LinkSteps(link.method, link.participant, link.parent, used, linked.steps)
        outcome = _with_findings(replace(outcome, link=steps), linked.findings)
        if linked.reference:
            outcome = _by_link(replace(outcome, method=link.method), linked, linked.reference, k)

    included = sum(r.included for r in results)
    if included < 2:
        return outcome if outcome.reference else _with_findings(outcome, [_too_few(included)])

    sample = Sample.of(results)
    if outcome.reference is None:
        sample, dropped = drop_outliers(sample, estimate, settings)
        outcome = _by_estimator(_with_findings(outcome, dropped), sample, estimate, settings)
    return replace(outcome, consistency=consistency_of(sample), spread=spread_of(sample, settings))


def _by_link(
    outcome: MeasurandOutcome, linked: Linked, reference: Reference, k: float
) -> MeasurandOutcome:
    def doe(row: Equivalence) -> Equivalence:
        if (kept := linked.parent_doe) and kept.participant == row.name:
            return _with_doe(row, kept.deviation, k * kept.expanded_uncertainty / PARENT_K, k)
        return _with_doe(row, row.value - reference.value, math.hypot(row.U, reference.U), k)

    return replace(outcome, reference=reference, participants=tuple(map(doe, outcome.participants)))


def _by_estimator(
    outcome: MeasurandOutcome, sample: Sample, estimator: Estimator, settings: Settings
) -> MeasurandOutcome:
    estimate = estimator(sample, settings)
    d, U_d = sample.scale * (sample.x - estimate.value), sample.scale * estimate.U_d
    rows = tuple(
        replace(
            _with_doe(row, float(d[i]), float(U_d[i]), settings.k),
            included=bool(sample.included[i]),
            weight=None if estimate.weights is None else float(estimate.weights[i]),
        )
        for i, row in enumerate(outcome.participants)
    )
    return replace(
        _with_findings(outcome, estimate.findings),
        reference=reference_of(sample, estimate),
        tau=None if estimate.tau is None else sample.scale * estimate.tau,
        participants=rows,
    )


def _with_doe(row: Equivalence, d: float, U_d: float, k: float) -> Equivalence:
    en = normalised_error(_finite(d), _finite(U_d))
    _finite(en or 0.0)
    return replace(row, d=d, u_d=U_d / k, U_d=U_d, en=en, equivalent=is_equivalent(en))


def _finite(number: float) -> float:
    """Python's floats overflow to infinity in silence, and JSON has no word for that."""
    if not math.isfinite(number):
        raise OverflowError
    return number


def _with_findings(outcome: MeasurandOutcome, findings: Iterable[Finding]) -> MeasurandOutcome:
    return replace(outcome, findings=(*outcome.findings, *findings))


def _exclusions(results: Sequence[Result]) -> Iterator[Finding]:
    for r in results:
        if not r.included:
            why = f": {r.exclusion_reason.rstrip('.')}" if r.exclusion_reason else ""
            message = f"{r.participant} is left out of the reference value{why}."
            yield Finding("excluded", message, r.participant)


def _missing_budgets(results: Sequence[Result]) -> Iterator[Finding]:
    """Silent where nobody has such a budget, as for a reference indent."""
    if any(r.unified_u for r in results):
        for name in (r.participant for r in results if r.unified_u is None):
            message = f"{name} gave no unified budget, so its declared uncertainty is used."
            yield Finding("unified-budget-missing", message, name)


def _too_few(included: int) -> Finding:
    have = "only one result is" if included else "no result is"
    return Finding(
        "too-few-results", f"There is no reference value: it takes two, and {have} included."
    )
