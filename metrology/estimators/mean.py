import math

import numpy as np
from scipy.special import stdtrit

from metrology.estimators.correlated import correlated_mean
from metrology.estimators.sample import Estimate, Sample
from metrology.settings import Settings


def mean(sample: Sample, settings: Settings) -> Estimate:
    """Arithmetic mean of the included results, with one of three uncertainties.

    `scatter` follows EURAMET.M.H-S2 and `student` CCM.H-K1. `declared` propagates the uᵢ.
    """
    n, k = sample.n, settings.k
    weights = sample.included / n
    value = sample.total(sample.x) / n

    if settings.mean_uncertainty == "declared":
        if sample.correlation is None:
            u = math.sqrt(sample.total(sample.u**2)) / n
            u_d = np.sqrt((1 - 2 * weights) * sample.u**2 + u**2)
        else:
            u, u_d = correlated_mean(sample, weights)
        return Estimate(
            value=value, u=u, U=k * u, U_d=k * u_d, weights=weights, honours_correlations=True
        )

    u = math.sqrt(sample.total((sample.x - value) ** 2) / (n - 1) / n)
    factor = float(stdtrit(n - 1, 0.975)) if settings.mean_uncertainty == "student" else k
    return Estimate(
        value=value,
        u=u,
        U=factor * u,
        u_d=np.hypot(sample.u, u),
        U_d=np.hypot(k * sample.u, factor * u),
        weights=weights,
        dof=n - 1,
        is_independent=True,
    )
