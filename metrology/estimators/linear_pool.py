import math

import numpy as np

from metrology.estimators.sample import Estimate, Sample
from metrology.settings import Settings


def linear_pool(sample: Sample, settings: Settings) -> Estimate:
    """Mean and standard deviation of the equal mixture of the results (Stone 1961)."""
    n, k = sample.n, settings.k
    value = sample.total(sample.x) / n
    u = math.sqrt(sample.total(sample.u**2 + (sample.x - value) ** 2) / n)
    return Estimate(
        value=value,
        u=u,
        U=k * u,
        U_d=k * np.hypot(sample.u, u),
        weights=sample.included / n,
        is_independent=True,
    )
