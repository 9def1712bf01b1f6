"""From results to reference values and degrees of equivalence."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any

import numpy as np

from metrology.consistency import consistency_of, reference_of, spread_of
from metrology.correlations import applicable, not_honoured, refusal
from metrology.errors import ImpossibleInput
from metrology.estimators import METHODS, estimator
from metrology.findings import Finding
from metrology.inputs import PARENT_K, Link, Measurand, Result
from metrology.linear_drift import Corrected, correct_for_drift
from metrology.links import LINK_METHODS, apply_link
from metrology.outcome import (
    Equivalence,
    LinkSteps,
    MeasurandOutcome,
    Outcome,
    is_equivalent,
    normalised_error,
)
from metrology.outliers import drop_outliers
from metrology.review import review
from metrology.sample import Sample, TooFewResults
from metrology.settings import Settings
from metrology.stability import add_drift, drift_findings, stability_of
from metrology.verdicts import second_opinions


def evaluate(measurands: Iterable[Measurand], settings: Settings | None = None) -> Outcome:
    settings = settings or Settings()
    return Outcome(settings, tuple(evaluate_measurand(m, settings) for m in measurands))


def evaluate_measurand(measurand: Measurand, settings: Settings) -> MeasurandOutcome:
    """Evaluate one measurand. Data that allow no answer give a finding, never an exception."""
    method = measurand.method or settings.method
    estimator(method)  # an unknown name is the caller's mistake, not a finding
    blank = MeasurandOutcome(
        name=measurand.name, unit=measurand.unit, method=method, findings=measurand.findings
    )
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            outcome = _evaluate(blank, measurand, settings)
            outcome = _with_findings(outcome, review(outcome))
    except (ArithmeticError, ImpossibleInput, np.linalg.LinAlgError):
        cause = "The numbers span more orders of magnitude than can be computed; check their units."
        outcome = _with_findings(blank, [Finding("not-evaluable", cause)])
    return replace(outcome, findings=tuple(sorted(outcome.findings, key=lambda f: f.rank)))


def sample_of(outcome: MeasurandOutcome) -> Sample:
    return Sample.of(outcome.participants, outcome.correlation_matrix())


def _evaluate(
    outcome: MeasurandOutcome, measurand: Measurand, settings: Settings
) -> MeasurandOutcome:
    outcome, results = _prepare(outcome, measurand.results, settings)
    correlations, unused = applicable(measurand.correlations, [r.participant for r in results])
    outcome = _with_findings(outcome, unused)
    if impossible := refusal(correlations):
        # No rows either: their pairs would be judged as if they were independent.
        return _with_findings(replace(outcome, participants=()), [impossible])
    outcome = replace(outcome, correlations=correlations)

    if (link := measurand.link) and settings.use_links:
        outcome = _by_link(outcome, link, results, settings.k)

    included = sum(r.included for r in results)
    sample = sample_of(outcome) if included >= 2 else None
    if outcome.reference is None:
        try:
            if sample is None or included < METHODS[outcome.method].fewest:
                raise TooFewResults(_shortfall(included, METHODS[outcome.method].fewest))
            outcome, sample = _by_estimator(outcome, sample, settings)
        except TooFewResults as why:
            finding = Finding("too-few-results", f"There is no reference value: {why}.")
            outcome = _with_findings(outcome, [finding])
    if sample is None:
        return outcome
    return replace(outcome, consistency=consistency_of(sample), spread=spread_of(sample, settings))


def _prepare(
    outcome: MeasurandOutcome, results: tuple[Result, ...], settings: Settings
) -> tuple[MeasurandOutcome, tuple[Result, ...]]:
    """The results as they enter the evaluation: with the chosen uncertainties, and the drift."""
    if settings.uncertainties == "unified":
        outcome = _with_findings(outcome, _missing_budgets(results))
        results = tuple(replace(r, u=r.unified_u or r.u) for r in results)
    stability = tuple(stability_of(r) for r in results if len(r.rounds) > 1)
    if settings.drift == "linear":
        corrected = correct_for_drift(results, settings.k)
    else:
        corrected = Corrected(add_drift(results, stability, settings.drift))

    rows = tuple(
        Equivalence(
            r.participant,
            r.value,
            r.u,
            _finite(settings.k * r.u),
            r.included,
            dof=r.dof,
            u_before_drift=None if r.u == own.u else own.u,
            correction=None if days is None else r.value - own.value,
            days=days,
        )
        for own, r, days in zip(
            results, corrected.results, corrected.days or repeat(None), strict=False
        )
    )
    outcome = replace(outcome, participants=rows, stability=stability, drift=corrected.drift)
    findings = [*drift_findings(stability), *corrected.findings, *_exclusions(results)]
    return _with_findings(outcome, findings), corrected.results


def _by_link(
    outcome: MeasurandOutcome, link: Link, results: Sequence[Result], k: float
) -> MeasurandOutcome:
    linked = apply_link(link, results, k)
    reference = linked.reference
    steps = LinkSteps(
        link.method,
        link.participant,
        link.parent,
        bool(reference),
        linked.steps,
        linked.consistency,
    )
    outcome = _with_findings(replace(outcome, link=steps), linked.findings)
    if reference is None:
        return outcome

    rows = outcome.participants
    own = {name: (d, k * u_d) for name, d, u_d in linked.own_does}
    if kept := linked.parent_doe:
        own[kept.participant] = kept.deviation, k * kept.expanded_uncertainty / PARENT_K
    U_d = [math.hypot(row.U, reference.U) for row in rows]
    if (matrix := outcome.correlation_matrix()) is not None:
        if linked.rests_on is None:
            outcome = _with_findings(outcome, [not_honoured(outcome, LINK_METHODS[link.method])])
        else:
            j = [row.name for row in rows].index(linked.rests_on)
            shared = 2 * matrix[j] * [row.U for row in rows] * rows[j].U
            U_d = np.sqrt(np.maximum(np.square(U_d) - shared, 0.0)).tolist()
    does = (
        _with_doe(row, *own.get(row.name, (row.value - reference.value, U)), k)
        for row, U in zip(rows, U_d, strict=True)
    )
    return replace(outcome, method=link.method, reference=reference, participants=tuple(does))


def _by_estimator(
    outcome: MeasurandOutcome, whole: Sample, settings: Settings
) -> tuple[MeasurandOutcome, Sample]:
    """The outcome, and the sample that its reference value rests on."""
    method = METHODS[outcome.method]
    sample, findings = drop_outliers(whole, method.estimate, settings, method.fewest)
    estimate = method.estimate(sample, settings)
    if estimate.included is not None:
        sample = replace(sample, included=estimate.included)

    d, U_d = sample.scale * (sample.x - estimate.value), sample.scale * estimate.U_d
    rows = tuple(
        _with_doe(
            row,
            float(d[i]),
            float(U_d[i]),
            settings.k,
            included=bool(sample.included[i]),
            weight=None if estimate.weights is None else float(estimate.weights[i]),
        )
        for i, row in enumerate(outcome.participants)
    )
    findings += [*estimate.findings, *second_opinions(rows, outcome.method, whole, settings)]
    if sample.correlation is not None and not estimate.honours_correlations:
        findings.append(not_honoured(outcome, method.label))
    outcome = replace(
        _with_findings(outcome, findings),
        reference=reference_of(sample, estimate),
        tau=None if estimate.tau is None else sample.scale * estimate.tau,
        dark_uncertainty=None if estimate.tau is None else settings.dark_uncertainty,
        participants=rows,
    )
    return outcome, sample


def _with_doe(row: Equivalence, d: float, U_d: float, k: float, **more: Any) -> Equivalence:
    en = normalised_error(_finite(d), _finite(U_d))
    _finite(en or 0.0)
    return replace(row, d=d, u_d=U_d / k, U_d=U_d, en=en, equivalent=is_equivalent(en), **more)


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


def _shortfall(included: int, fewest: int) -> str:
    have = ("no result is", "only one result is", "only two results are")[min(included, 2)]
    return f"it takes {({2: 'two', 3: 'three'}).get(fewest, fewest)}, and {have} included"
