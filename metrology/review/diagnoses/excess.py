"""How much more the laboratories may scatter than they state: τ, pooled over the measurands."""

import math

import numpy as np
from scipy.special import chdtrc, chdtri, fdtrc

from metrology.review.diagnoses.grid import Floats, Grid, Mask, medians, of_the_others

_NONE_A_PRIORI = 0.5  # the probability that there is no τ
_BEYOND = 0.15  # the probability of a larger τ than a single result is judged with
_DISMISSED, _DISMISSED_WITHIN = 0.009, (0.1, 0.7)  # the probability of a τ that is still ignored
_NEGLIGIBLE = 0.2  # τ/u
_STEPS = 20  # of τ/u, from the negligible to well beyond the scatter
_AS_LIKELY = 0.05  # a form of τ counts if it is this likely, relative to the best
_GROSS = 6.0  # robust standard deviations from the median
_DOUBTED = 1.5  # a laboratory's mean z² about the medians
_OFFSET_APART, _SCATTER_APART = 3.2, 1e-4  # z and p at which a laboratory is not like the rest
_WILD = 0.002  # that any measurand of a comparison is taken to scatter more than the rest


def cautious_tau(grid: Grid) -> Floats:
    """For each result, the largest τ that the laboratories other than the worst make plausible.

    It is 0 where many results agree. Few results cannot show that, so they leave room for a τ.
    """
    if not (grid.included.sum(axis=0) > 2).any():
        return np.zeros_like(grid.u)
    return _Pool(grid).cautious_tau()


def design_effect(z: Floats, among: Mask, members: Floats) -> float:
    """How many results count as one in a χ², since a laboratory's errors are partly common."""
    z = np.where(among, z, 0.0)
    squares, count = float((z**2).sum()), float(among.sum())
    if squares < 1e-12:
        return 1.0
    sums, counts = z @ members, among @ members
    in_series = float((sums**2).sum()), float((counts**2).sum())
    in_all = float((sums.sum(axis=1) ** 2).sum()), float((counts.sum(axis=1) ** 2).sum())
    effect = 1.0
    for products, pairs in (
        (in_series[0] - squares, in_series[1] - count),
        (in_all[0] - in_series[0], in_all[1] - in_series[1]),
    ):
        if pairs:
            correlation = min(max(products / pairs / (squares / count), 0.0), 1.0)
            effect += correlation**2 * pairs / count
    return effect


class _Pool:
    """The likelihood of each size and form of τ, for any choice of results.

    All numbers are in units of their measurand's median uncertainty.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        used = grid.included & (grid.included.sum(axis=0) > 1)
        self.unit = np.maximum(medians(grid.u, used), 1.0)
        self.x = (grid.x - medians(grid.x, used)) / self.unit
        self.variance = _own_variances(grid) / self.unit**2

        deviations = medians(np.abs(self.x), used)[used.any(axis=0)]
        spread = max(1.8 * float(np.median(deviations)), 0.5)
        self.tame = used & (self.x**2 < _GROSS**2 * (self.variance + spread**2))
        self.x[~self.tame] = 0.0

        self.step = (max(20.0, 5 * spread) / _NEGLIGIBLE) ** (1 / _STEPS)
        self.sizes = _NEGLIGIBLE * self.step ** (np.arange(_STEPS) + 0.5)
        self.forms = self._forms()
        added = self.sizes[:, None, None] ** 2 * self.forms[:, None]
        # The first is without τ. Then come all sizes of each form.
        added = np.concatenate([np.zeros((1, *self.x.shape)), *added])
        self.weights = 1 / (self.variance + added)
        self.log_weights = np.log(self.weights)

    def _forms(self) -> Floats:
        """τ² but for a factor: as the measurand's u², as the result's own, or the same for all."""
        forms = [np.ones_like(self.x), self.variance]
        absolute = np.log(self.unit) + np.log(self.grid.scale)
        if len({m.unit for m in self.grid.outcomes}) == 1 and np.ptp(absolute) > 0.1:
            ratios = np.exp(np.clip(np.median(absolute) - absolute, -7, 7))
            forms.append(forms[0] * ratios**2)
        return np.array(forms)

    def cautious_tau(self) -> Floats:
        """Start from those not in doubt, and admit each laboratory that is like those admitted."""
        counts = np.maximum(self.tame.sum(axis=1), 1)
        of_median = math.pi / 2 / np.maximum(self.tame.sum(axis=0), 1)  # its variance
        distances = (self.x**2 / (self.variance + of_median)).sum(axis=1) / counts
        doubted = np.zeros(len(counts), bool)
        doubted[np.argsort(-distances)[: (int(self.tame.any(axis=1).sum()) - 1) // 2]] = True
        doubted &= distances > _DOUBTED
        if not doubted.any():
            doubted[distances.argmax()] = True
        while True:
            kept = self._calm(self.tame & ~doubted[:, None])
            likelihood, z = self._fit(kept)
            apart = doubted & self._apart(z, kept)
            if not apart.any():  # the worst is judged by the others, so it must not be among them
                apart[np.where(doubted, (z**2).sum(axis=1) / counts, -1.0).argmax()] = True
            if (apart == doubted).all():
                break
            doubted = apart
        return self._upper(likelihood / design_effect(z, kept, self.grid.members))

    def _calm(self, kept: Mask) -> Mask:
        """Without the measurands that scatter far more than most: they have causes of their own."""
        dof = kept.sum(axis=0) - 1
        if (dof > 0).sum() < 3:
            return kept
        chi2 = _chi2(self.x, kept / self.variance)
        typical = max(float(np.median(chi2[dof > 0] / chdtri(dof[dof > 0], 0.5))), 1.0)
        return np.asarray(kept & (chdtrc(np.maximum(dof, 1), chi2 / typical) > _WILD / len(dof)))

    def _fit(self, kept: Mask) -> tuple[Floats, Floats]:
        """ln of each τ's restricted likelihood over that of none, and z with the likeliest τ."""
        likelihood = _log_likelihood(self.x, self.weights, self.log_weights, kept)
        weights = self.weights[likelihood.argmax()]
        likelihood = (likelihood[1:] - likelihood[0]).reshape(len(self.forms), _STEPS)
        total = of_the_others(weights * kept)
        known = self.tame & (total > 0)
        total[total == 0] = 1.0
        d = self.x - of_the_others(weights * kept * self.x) / total
        return likelihood, np.where(known, d / np.sqrt(1 / weights + 1 / total), 0.0)

    def _apart(self, z: Floats, kept: Mask) -> Mask:
        """The laboratories whose offset or scatter is far beyond that of the kept results."""
        counts = self.tame.sum(axis=1)
        mean = z.sum(axis=1) / np.maximum(counts, 1)
        dof = np.maximum(counts - 1, 1)
        scatter = np.maximum((z**2).sum(axis=1) - counts * mean**2, 0.0) / dof
        pooled = max(int(kept.sum() - kept.any(axis=0).sum()), 1)
        is_wide = fdtrc(dof, pooled, scatter) < _SCATTER_APART
        return np.asarray(is_wide | (np.abs(mean) > _OFFSET_APART * (1 + 2 / pooled)))

    def _upper(self, likelihood: Floats) -> Floats:
        """The posterior's quantile in each plausible form, and of these the largest."""
        # Half of Cauchy's distribution, about the size of the uncertainties, on a logarithmic axis.
        prior = self.sizes / (1 + self.sizes**2)
        prior *= (1 - _NONE_A_PRIORI) / prior.sum()
        top = max(float(likelihood.max()), 0.0)
        none = _NONE_A_PRIORI * math.exp(-top)
        below = none + np.cumsum(prior * np.exp(likelihood - top), axis=1)
        edges = _NEGLIGIBLE * self.step ** np.arange(_STEPS + 1)
        labs, measurands = self.tame.any(axis=1).sum(), max(self.tame.any(axis=0).sum(), 1)
        # A small error in τ adds up over a laboratory's results, so more of them need more margin.
        quantile = 1 - _BEYOND / math.sqrt(measurands)
        # The more results agree, the less a τ that they do not show can excuse a laboratory.
        dismissed = np.clip(_DISMISSED * (labs - 2) * math.sqrt(measurands), *_DISMISSED_WITHIN)
        tau = np.zeros_like(self.x)
        for form, mass in zip(self.forms, below, strict=True):
            if mass[-1] >= _AS_LIKELY * below[:, -1].max() and none < (1 - dismissed) * mass[-1]:
                size = np.interp(quantile * mass[-1], [none, *mass], edges)
                tau = np.maximum(tau, size * np.sqrt(form))
        return tau * self.unit


def _own_variances(grid: Grid) -> Floats:
    """What makes results differ: u² less the part that they share, and wider for few dof."""
    variance = grid.u**2 + grid.u_given**2
    for j, (rows, matrix) in grid.correlations.items():
        own = variance[rows, j]
        covariance = matrix * np.outer(grid.u[rows, j], grid.u[rows, j])
        shared = (covariance.sum(axis=1) - own) / max(len(rows) - 1, 1)
        variance[rows, j] = np.maximum(own - 2 * shared + shared.mean(), 0.1 * own)
    return np.asarray(variance / (1 - 2 / np.maximum(grid.dof, 4)))


def _chi2(x: Floats, weights: Floats) -> Floats:
    total = weights.sum(axis=0)
    mean = (weights * x).sum(axis=0) / np.where(total > 0, total, 1.0)
    return np.asarray((weights * (x - mean) ** 2).sum(axis=0))


def _log_likelihood(x: Floats, weights: Floats, log_weights: Floats, kept: Mask) -> Floats:
    """Of each layer of weights, with each measurand's mean integrated out."""
    chosen = kept.astype(float)
    total = np.einsum("tij,ij->tj", weights, chosen) + ~kept.any(axis=0)
    sums = np.einsum("tij,ij->tj", weights, chosen * x)
    squares = weights.reshape(len(weights), -1) @ (chosen * x**2).ravel()
    logs = log_weights.reshape(len(weights), -1) @ chosen.ravel()
    return np.asarray(logs - squares + (sums**2 / total - np.log(total)).sum(axis=1)) / 2
