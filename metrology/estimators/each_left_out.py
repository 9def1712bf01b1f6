"""The weighted mean and DerSimonian-Laird's without each result, all from one factorisation.

Estimating anew for each result would invert the covariance matrix n times.
"""

import numpy as np

from metrology.estimators.sample import Floats, References, Sample

_WORST_CONDITION = 1e4  # beyond it, this way would lose digits that estimating anew keeps


def weighted_means(sample: Sample) -> References | None:
    """A row for each included result, in the order of `ranked`. None where it is not accurate."""
    return _means(sample, has_tau=False)


def dersimonian_laird_means(sample: Sample) -> References | None:
    """The same, each with the τ of the other results."""
    return _means(sample, has_tau=True)


def _means(sample: Sample, *, has_tau: bool) -> References | None:
    kept = sample.ranked()[: sample.n]
    variances, axes = sample.u[kept] ** 2, np.eye(len(kept))
    if sample.correlation is not None:
        covariance = sample.correlation[np.ix_(kept, kept)] * np.outer(*[sample.u[kept]] * 2)
        variances, axes = np.linalg.eigh(covariance)
    if variances.max() > _WORST_CONDITION * variances.min():
        return None
    dark = np.zeros(len(kept))
    if has_tau:
        dark = _dark_variances(sample.x[kept], (axes / variances) @ axes.T)

    # Row i is from M = (V + τᵢ²I)⁻¹. Without result i, M·1 loses a multiple of M's own row i.
    precisions = 1 / (variances + dark[:, None])
    pulls = (precisions * axes.sum(axis=0)) @ axes.T
    own = (precisions * axes) @ axes.T
    pulls -= own * (pulls.diagonal() / own.diagonal())[:, None]
    np.fill_diagonal(pulls, 0.0)
    totals = pulls.sum(axis=1)
    weights = np.zeros((len(kept), len(sample.x)))
    weights[:, kept] = pulls / totals[:, None]
    return References(weights, totals**-0.5, np.sqrt(dark))


def _dark_variances(x: Floats, inverse: Floats) -> Floats:
    """τ² = (χ² − ν)/tr P without each result, where χ² = xᵀPx."""
    pulls = inverse.sum(axis=1)
    P = inverse - np.outer(pulls, pulls) / pulls.sum()
    # Leaving a result out gives the χ² that it has at the value which the others predict.
    others = x * (1 - np.eye(len(x)))
    predicted = -(P * others).sum(axis=1) / P.diagonal()
    filled = others + np.diag(predicted) - predicted[:, None]
    chi2 = ((filled @ P) * filled).sum(axis=1)
    trace = P.trace() - (P**2).sum(axis=1) / P.diagonal()
    return np.asarray(np.maximum(chi2 - (len(x) - 2), 0.0) / trace)
