"""How an estimate's degrees of equivalence depend on the results, for a step that follows."""

import numpy as np

from metrology.estimators.sample import Estimate, Floats, References, Sample
from metrology.propagation.results import Measured
from metrology.propagation.uncertain import Uncertain


def deviations_of(
    measured: Measured, sample: Sample, estimate: Estimate, *, with_tau: bool, is_interval: bool
) -> Uncertain:
    """dᵢ = xᵢ + τ·eᵢ − Σwⱼ(xⱼ + τ·eⱼ) − rest, with one effect e for each laboratory.

    The rest is the part of u_ref that the weights do not explain: all of it, for a method that
    takes x_ref as independent of the results.
    """
    inputs, names, n = measured.inputs, measured.names, len(measured.names)
    references = estimate.references or _the_same_for_all(estimate, n)
    weights, tau = references.weights, sample.scale * references.tau
    deviations = (np.eye(n) - weights) @ measured.x
    if tau.any():
        effects = inputs.numbers([("effect", name) for name in names], 0.0, 1.0)
        own = np.eye(n) if with_tau else 0.0
        deviations += (tau[:, None] * (own - weights)) @ effects

    rest = references.u**2 - _explained(sample, estimate, references)
    u_rest = sample.scale * np.sqrt(np.maximum(rest, 0.0))
    deviations -= inputs.numbers([("reference", measured.loop)] * n, 0.0, u_rest, [estimate.dof])
    if is_interval:  # such a method also allows for τ and each u being estimates
        assert estimate.u_d is not None
        lacking = estimate.u_d**2 - (deviations / sample.scale).variances
        u_lacking = sample.scale * np.sqrt(np.maximum(lacking, 0.0))
        deviations += inputs.numbers([("estimated", name) for name in names], 0.0, u_lacking)
    return deviations


def _the_same_for_all(estimate: Estimate, n: int) -> References:
    weights = estimate.weights if estimate.sensitivities is None else estimate.sensitivities
    matrix = np.zeros((n, n))
    if weights is not None and not estimate.is_independent:
        matrix += weights
    return References(matrix, np.full(n, estimate.u), np.full(n, estimate.tau or 0.0))


def _explained(sample: Sample, estimate: Estimate, references: References) -> Floats:
    """The variance of each weighted sum, as the method itself takes the results."""
    components = references.weights * sample.u
    correlated = components
    if sample.correlation is not None and estimate.honours_correlations:
        correlated = components @ sample.correlation
    dark = references.tau**2 * (references.weights**2).sum(axis=1)
    return np.asarray((correlated * components).sum(axis=1) + dark)
