import math

import numpy as np

from metrology.sample import Estimate, Sample
from metrology.settings import Settings


def weighted_mean(sample: Sample, settings: Settings) -> Estimate:
    """Inverse-variance mean of the included results (Cox 2002, procedure A)."""
    precision = np.where(sample.included, sample.u**-2, 0.0)
    total = sample.total(precision)
    weights = precision / total
    u = total**-0.5

    # uᵢ² − u_ref² is uᵢ² times the others' weight. Summing that keeps a dominant result's digits.
    others = np.where(weights > 0.5, math.fsum(weights[weights <= 0.5]), 1 - weights)
    u_d = np.where(sample.included, sample.u * np.sqrt(others), np.hypot(sample.u, u))
    return Estimate(
        value=sample.total(weights * sample.x),
        u=u,
        U=settings.k * u,
        U_d=settings.k * u_d,
        weights=weights,
    )
