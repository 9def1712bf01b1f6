"""The posterior of the hierarchical model xᵢ ~ N(μ + λᵢ, σᵢ²), on a grid placed from the data.

Every axis is evenly spaced in a variable in which the density is smooth and dies out at both
ends. There the plain sum over the nodes converges exponentially with their number.
"""

import math
import statistics
from dataclasses import dataclass, replace

import numpy as np

from metrology.estimators.effects import GAUSSIAN, Gaussian
from metrology.estimators.median import median_and_mad
from metrology.estimators.priors import StudentPrior
from metrology.estimators.sample import Floats

KNOWN = 1e6  # from this many degrees of freedom, σᵢ is uᵢ
TAIL = 14.0  # a density is followed until its logarithm has fallen by this much
MU_STEP = 0.6  # in conditional standard deviations of μ
MU_CORE = 3.0  # beyond this many of them the nodes of μ thin out
TOLERANCE = 0.01  # of u_ref, between the grid and every second node of it
REFINEMENTS = 4
MOST_NODES = 20_000_000  # for one laboratory; only data that span 20 decades come near it


@dataclass(frozen=True)
class Sigma:
    """Nodes for one laboratory's σ², weighted by the prior and by its stated u and ν."""

    variance: Floats
    log_weight: Floats

    def log_joint(self, residual: Floats, tau: Floats, effects: Gaussian = GAUSSIAN) -> Floats:
        """log p(x, σ | μ, τ), with σ along a new first axis."""
        shape = (-1,) + (1,) * residual.ndim
        terms = effects.log_density(residual, self.variance.reshape(shape), tau)
        terms += self.log_weight.reshape(shape)
        return terms

    def log_likelihood(self, residual: Floats, tau: Floats, effects: Gaussian = GAUSSIAN) -> Floats:
        terms = self.log_joint(residual, tau, effects)
        if len(terms) == 1:
            return terms.reshape(terms.shape[1:])
        peak = terms.max(axis=0)
        terms -= peak
        np.maximum(terms, -50.0, out=terms)  # exp is many times slower where it underflows
        return peak + np.log(np.exp(terms, out=terms).sum(axis=0))


@dataclass(frozen=True)
class Posterior:
    """Masses on a grid with a row for each τ."""

    tau: Floats  # one column
    mu: Floats
    mass: Floats
    mu_variance: Floats  # about each node: not zero where μ was integrated exactly
    mu_step: float = 0.0
    sigmas: tuple[Sigma, ...] = ()
    converged: bool = True
    effects: Gaussian = GAUSSIAN

    def moments(self, nodes: slice = slice(None)) -> tuple[float, float]:
        """The mean and standard deviation of μ."""
        mu, mass = self.mu[:, nodes], self.mass[:, nodes]
        mass = mass / (mass.sum() or 1.0)
        mean = float((mass * mu).sum())
        return mean, math.sqrt((mass * ((mu - mean) ** 2 + self.mu_variance)).sum())

    def mean_tau(self) -> float:
        mass, tau = self.mass.sum(axis=1), self.tau[:, 0]
        # τ times the density has a kink at 0. This is the Euler-Maclaurin term for it.
        return float(mass @ tau - mass[0] * tau[0] / 12)


def posterior(
    x: Floats,
    u: Floats,
    dof: Floats,
    fineness: float = 1.0,
    *,
    effects: Gaussian = GAUSSIAN,
    prior: StudentPrior | None = None,
    halvings: int = 0,  # of μ's step, to begin with
) -> Posterior:
    """Without a `prior`, μ's is flat. `fineness` multiplies the nodes on every axis."""
    typical_u = statistics.median(u.tolist())
    tau, log_prior = _tau_nodes(x, u, median_and_mad(x)[1] or typical_u, fineness)
    if effects is GAUSSIAN and prior is None and (dof >= KNOWN).all():
        return _with_known_sigmas(x, u, tau, log_prior)

    centre, width = _locate_mu(x, u, dof, tau, effects, prior)
    unexplained = ((x - centre) ** 2 - tau**2).max(axis=0).clip(0)
    # A σ so unlikely that a τ as wide as the data would cost less needs no node.
    depth = len(x) * math.log(2 + np.ptp(x) / u.min()) + TAIL * fineness
    sigmas = tuple(
        sigma_nodes(*lab, typical_u, fineness, depth)
        for lab in zip(u.tolist(), dof.tolist(), unexplained.tolist(), strict=True)
    )
    reach = np.abs(x - centre).max(axis=1, keepdims=True) + 8 * fineness * np.hypot(tau, u.max())
    tolerance = TOLERANCE / min(fineness, 1.0) ** 4  # a coarse grid is meant to stay coarse

    for refinement in range(halvings, REFINEMENTS + 1):
        step = MU_STEP / fineness / 2**refinement
        half = 2 * math.ceil(MU_CORE * math.asinh((reach / width).max() / MU_CORE) / step / 2)
        t = np.arange(-half, half + 1) * step / MU_CORE
        if len(tau) * len(t) * max(len(s.variance) for s in sigmas) > MOST_NODES * fineness**6:
            raise OverflowError
        mu = centre + width * MU_CORE * np.sinh(t)
        log_mass = log_prior + np.log(width * np.cosh(t))
        if prior:
            log_mass += prior.log_density(mu)
        for value, sigma in zip(x, sigmas, strict=True):
            log_mass += sigma.log_likelihood(value - mu, tau, effects)
        mass = _normalised(log_mass)
        grid = Posterior(tau, mu, mass, np.zeros_like(tau), step, sigmas, effects=effects)
        (mean, sd), (rough_mean, rough_sd) = grid.moments(), grid.moments(slice(None, None, 2))
        if max(abs(mean - rough_mean), abs(sd - rough_sd)) <= tolerance * sd:
            return grid
        rows = (mass * (1 + ((mu - mean) / sd) ** 2)).sum(axis=1) > 1e-14
        tau, log_prior, centre, width, reach = (
            a[rows] for a in (tau, log_prior, centre, width, reach)
        )
    return replace(grid, converged=False)


def sigma_nodes(
    u: float,
    dof: float,
    unexplained: float,
    typical_u: float,
    fineness: float = 1.0,
    depth: float = math.inf,
) -> Sigma:
    """Even in log σ, for νu²/σ² ~ χ²(ν) and σ ~ half-Cauchy(typical_u).

    They reach far enough for σ alone to account for the squared deviation `unexplained`.
    """
    if dof >= KNOWN:
        return Sigma(np.array([u**2]), np.zeros(1))
    tail, step = TAIL * fineness, 1.1 / math.sqrt(2 * (dof + 3)) / fineness
    stretched = 0.5 * math.log((dof + unexplained / u**2 + 1) / (dof + 1))
    low = -0.5 * math.log(1 + 3 * tail / dof + 2.5 * math.sqrt(tail / dof))
    high = stretched + math.sqrt(tail / max(dof, 1)) + tail / max(dof - 1, 1)
    if dof < 2:  # then only the prior bounds σ
        high += max(0.0, math.log(typical_u / u))
    s = np.arange(math.floor(low / step), math.ceil(high / step) + 1) * step
    variance = u**2 * np.exp(2 * s)
    log_weight = (1 - dof) * s - dof / 2 * np.expm1(-2 * s) - np.log1p(variance / typical_u**2)
    log_weight -= log_weight.max()
    floor = np.where(s > 0, max(log_weight[s >= stretched].max() - tail, -depth), -tail)
    kept = log_weight > floor
    return Sigma(variance[kept], log_weight[kept])


def _tau_nodes(x: Floats, u: Floats, prior_scale: float, fineness: float) -> tuple[Floats, Floats]:
    """τ = c·sinh t: even near 0, and logarithmic where the data put it. With the log prior mass."""
    n = len(x)
    step = 1 / math.sqrt(2 * n + 4) / fineness  # no peak in log τ is narrower than 1/√2n
    c = min(prior_scale, u.min()) / 2
    # The variance of μ gathers mass as slowly as τ^(2 − n).
    top = max(np.ptp(x), u.max()) * math.exp(fineness * (1 + TAIL / (n - 2)))
    t = (np.arange(math.ceil(math.asinh(top / c) / step))[:, None] + 0.5) * step
    tau = c * np.sinh(t)
    return tau, np.log(np.cosh(t)) - np.log1p((tau / prior_scale) ** 2)


def _with_known_sigmas(x: Floats, u: Floats, tau: Floats, log_prior: Floats) -> Posterior:
    """Given τ, μ is normal about the weighted mean, so only τ needs nodes."""
    precision = 1 / (u**2 + tau**2)
    total = precision.sum(axis=1, keepdims=True)
    mean = (precision * x).sum(axis=1, keepdims=True) / total
    terms = np.log(precision) - precision * (x - mean) ** 2
    log_mass = log_prior + (terms.sum(axis=1, keepdims=True) - np.log(total)) / 2
    return Posterior(tau, mean, _normalised(log_mass), 1 / total)


def _locate_mu(
    x: Floats, u: Floats, dof: Floats, tau: Floats, effects: Gaussian, prior: StudentPrior | None
) -> tuple[Floats, Floats]:
    """Roughly the mode and width of μ for each τ, by expectation-maximisation from the median."""
    dof = np.minimum(dof, KNOWN)
    centre = np.full_like(tau, statistics.median(x.tolist()))
    variance = (dof * u**2 + (x - centre) ** 2) / (dof + 1)
    for _ in range(12):
        dark = effects.working_variance(x - centre, tau)
        precision = 1 / (variance + dark)
        total = precision.sum(axis=1, keepdims=True)
        moment = (precision * x).sum(axis=1, keepdims=True)
        if prior:
            pull = prior.precision(centre)
            total, moment = total + pull, moment + pull * prior.centre
        centre = moment / total
        share = variance * precision
        variance = (dof * u**2 + (share * (x - centre)) ** 2 + share * dark) / (dof + 1)
    return centre, total**-0.5


def _normalised(log_mass: Floats) -> Floats:
    mass = np.exp(log_mass - log_mass.max())
    return mass / mass.sum()
