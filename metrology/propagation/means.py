"""One number for each laboratory, from the several that it has."""

from collections.abc import Sequence

import numpy as np

from metrology.outcome_parts.joint_fit import generalised_weights
from metrology.propagation.uncertain import Floats, Uncertain


def weights_of_means(numbers: Uncertain, groups: Sequence[Sequence[int]]) -> Floats:
    """A row for each group of the numbers: the weights of its mean with the least variance."""
    weights = np.zeros((len(groups), len(numbers)))
    for row, group in zip(weights, groups, strict=True):
        row[group] = generalised_weights(numbers[group].covariance()) if group[1:] else 1.0
    return weights


def u_of_differences(numbers: Uncertain) -> Floats:
    """The matrix of u(yᵢ − yⱼ)."""
    covariance = numbers.covariance()
    variances = covariance.diagonal()
    total = variances[:, None] + variances
    differences = total - 2 * covariance
    # Two numbers that are one and the same input leave nothing but rounding.
    return np.sqrt(np.where(differences > 1e-14 * total, differences, 0.0))
