from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from metrology.estimators.sample import Estimate, Floats, Sample
from metrology.settings import Settings

DRAWS = 100_000
COVERED = 95_000
BLOCK = 2_000  # draws sorted at a time: few enough to stay in the processor's cache

Normals = NDArray[np.float32]


def monte_carlo_median(sample: Sample, settings: Settings) -> Estimate:
    """The median of results drawn from their distributions (Cox 2002, procedure B)."""
    n, order = sample.n, sample.ranked()
    normals = _normals(sample, order, settings.seed)
    lower, upper = _order_statistics(sample, order[:n], normals, [(n - 1) // 2, n // 2])
    medians = (lower + upper) / 2
    u_d, U_d = np.full((2, len(order)), np.inf)
    for i, z in zip(order, normals, strict=True):
        if i in sample.judged:
            d = np.sort(_drawn(sample, i, z) - medians)
            u_d[i], U_d[i] = d.std(ddof=1), (d[COVERED - 1 :] - d[: DRAWS - COVERED + 1]).min() / 2
    value, u = _moments(medians)
    return Estimate(
        value=value,
        u=u,
        U=settings.k * u,
        u_d=u_d,
        U_d=U_d,
        honours_correlations=True,
        sensitivities=_sensitivities(sample, u, u_d) if sample.only is None else None,
    )


def _sensitivities(sample: Sample, u_ref: float, u_d: Floats) -> Floats:
    """The regression of the drawn medians on the drawn results. Its sum is 1, but for noise."""
    included, weights = sample.included, np.zeros(len(sample.x))
    u = sample.u[included]
    covariances = (u**2 + u_ref**2 - u_d[included] ** 2) / 2
    slopes = covariances / u
    if sample.correlation is not None:
        slopes[:] = np.linalg.solve(sample.correlation[np.ix_(included, included)], slopes)
    weights[included] = slopes / u
    return weights


def monte_carlo_without_each(sample: Sample, settings: Settings) -> dict[int, tuple[float, float]]:
    """All from one set of draws: without a result, the order statistics above it move down one."""
    n, kept = sample.n, sample.ranked()[: sample.n]
    normals = _normals(sample, kept, settings.seed)
    lower, upper = (n - 2) // 2, (n - 1) // 2
    a, after_a, b, after_b = _order_statistics(
        sample, kept, normals, [lower, lower + 1, upper, upper + 1]
    )
    references = {}
    for i, z in zip(kept, normals, strict=True):
        x = _drawn(sample, i, z)
        references[i] = _moments((np.where(x > a, a, after_a) + np.where(x > b, b, after_b)) / 2)
    return references


def _moments(medians: Floats) -> tuple[float, float]:
    return float(medians.mean()), float(medians.std(ddof=1))


def _drawn(sample: Sample, i: int, normals: Normals) -> Floats:
    return normals.astype(float) * sample.u[i] + sample.x[i]


def _order_statistics(
    sample: Sample, kept: list[int], normals: Normals, ranks: list[int]
) -> Floats:
    """A row for each of these ranks among the included results, with a column for each draw."""
    n, x, u = len(kept), sample.x[kept], sample.u[kept]
    statistics, block = np.empty((len(ranks), DRAWS)), np.empty((BLOCK, n))
    for start in range(0, DRAWS, BLOCK):
        block[:] = normals[:n, start : start + BLOCK].T
        block *= u
        block += x
        block.sort(axis=1)
        statistics[:, start : start + BLOCK] = block[:, ranks].T
    return statistics


def _normals(sample: Sample, order: list[int], seed: int) -> Normals:
    """A row of standard normal draws for each result.

    A result draws by its rank, and excluded ones rank last. So neither the order of the rows nor
    an excluded result changes what the others draw.
    """
    normals = np.stack([_stream(seed, rank) for rank in range(len(order))])
    if sample.correlation is not None:
        factor = np.linalg.cholesky(sample.correlation[np.ix_(order, order)])
        for start in range(0, DRAWS, BLOCK):
            normals[:, start : start + BLOCK] = factor @ normals[:, start : start + BLOCK]
    return normals


@lru_cache(maxsize=64)  # 26 MB; every measurand draws the same streams
def _stream(seed: int, rank: int) -> Normals:
    return np.random.default_rng([seed, rank]).standard_normal(DRAWS, dtype=np.float32)
