from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from metrology.sample import Estimate, Floats, Sample
from metrology.settings import Settings

DRAWS = 100_000
COVERED = 95_000
BLOCK = 2_000  # draws sorted at a time: few enough to stay in the processor's cache

Normals = NDArray[np.float32]


def monte_carlo_median(sample: Sample, settings: Settings) -> Estimate:
    """The median of results drawn from their distributions (Cox 2002, procedure B)."""
    order = sample.ranked()
    normals = _normals(sample, order, settings.seed)
    medians = _medians(sample, order[: sample.n], normals)
    U_d = np.empty(len(order))
    for i, z in zip(order, normals, strict=True):
        d = np.sort(z.astype(float) * sample.u[i] + sample.x[i] - medians)
        U_d[i] = (d[COVERED - 1 :] - d[: DRAWS - COVERED + 1]).min() / 2
    value, u = _moments(medians)
    return Estimate(value=value, u=u, U=settings.k * u, U_d=U_d, honours_correlations=True)


def monte_carlo_reference(sample: Sample, settings: Settings) -> tuple[float, float]:
    kept = sample.ranked()[: sample.n]
    return _moments(_medians(sample, kept, _normals(sample, kept, settings.seed)))


def _moments(medians: Floats) -> tuple[float, float]:
    return float(medians.mean()), float(medians.std(ddof=1))


def _medians(sample: Sample, kept: list[int], normals: Normals) -> Floats:
    n, x, u = len(kept), sample.x[kept], sample.u[kept]
    medians, block = np.empty(DRAWS), np.empty((BLOCK, n))
    for start in range(0, DRAWS, BLOCK):
        block[:] = normals[:n, start : start + BLOCK].T
        block *= u
        block += x
        block.sort(axis=1)
        medians[start : start + BLOCK] = (block[:, (n - 1) // 2] + block[:, n // 2]) / 2
    return medians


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


@lru_cache(maxsize=64)  # 26 MB; drawing anew for every measurand would double the time
def _stream(seed: int, rank: int) -> Normals:
    return np.random.default_rng([seed, rank]).standard_normal(DRAWS, dtype=np.float32)
