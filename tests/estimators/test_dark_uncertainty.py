"""DerSimonian-Laird and Mandel-Paule."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from statsmodels.stats.meta_analysis import combine_effects

BOTH = pytest.mark.parametrize("method", ["dersimonian-laird", "mandel-paule"])


def scattered(seed, decades=0.5):
    rng = np.random.default_rng(seed)
    u = 10 ** rng.uniform(-decades, decades, rng.integers(4, 30))
    return rng.normal(50, np.hypot(u, 4)), u


@pytest.mark.parametrize(
    ("method", "theirs"), [("dersimonian-laird", "dl"), ("mandel-paule", "pm")]
)
def test_agrees_with_statsmodels(table, run, method, theirs):
    for x, u in map(scattered, range(50)):
        # With a tighter tolerance statsmodels steps past the root by rounding, and returns 0.
        options = {"atol": 1e-7, "maxiter": 500} if theirs == "pm" else {}
        peer = combine_effects(x, u**2, method_re=theirs, **options)
        outcome = run(table(x, u), method)
        assert outcome.consistency.chi2 == pytest.approx(peer.q)
        assert outcome.tau**2 == pytest.approx(max(peer.tau2, 0))
        if peer.tau2 > 0:  # statsmodels goes on with a negative τ²
            assert outcome.reference.value == pytest.approx(peer.mean_effect_re, abs=1e-6)
            assert outcome.reference.u == pytest.approx(peer.sd_eff_w_re)


def test_mandel_paule_finds_the_root_over_eight_decades(table, run):
    for x, u in (scattered(seed, decades=4) for seed in range(30)):

        def excess(dark, x=x, u=u):
            w = 1 / (u**2 + dark)
            return w @ (x - np.average(x, weights=w)) ** 2 - (len(x) - 1)

        root = brentq(excess, 0, 1e12, xtol=1e-20, maxiter=500) if excess(0) > 0 else 0
        assert run(table(x, u), "mandel-paule").tau ** 2 == pytest.approx(root, rel=1e-9)


@BOTH
def test_equal_uncertainties_leave_the_excess_variance(table, run, method):
    assert run(table([-1.2, 0, 1.2]), method).tau ** 2 == pytest.approx(1.44 - 1)


@BOTH
def test_two_results_of_very_unequal_uncertainty_keep_their_digits(table, run, method):
    assert run(table([0, 5], [1e-8, 1]), method).tau ** 2 == pytest.approx((25 - 1) / 2, rel=1e-12)


@BOTH
def test_consistent_results_get_the_weighted_mean(table, run, method):
    measurand = table([0, 0.3, 0.5], [1, 2, 0.5])
    outcome, plain = run(measurand, method), run(measurand)
    assert outcome.tau == 0
    assert (outcome.reference, outcome.participants) == (plain.reference, plain.participants)


@BOTH
@pytest.mark.parametrize(("rule", "variance"), [("include", 9), ("ignore", 1)])
def test_tau_enters_the_does_and_pairs_only_if_included(table, run, method, rule, variance):
    # −3, 0, 3 with u = 1 have τ² = 8 and u_ref² = 3.
    outcome = run(table([-3, 0, 3, 7], excluded=[3]), method, dark_uncertainty=rule, k=3)
    assert outcome.dark_uncertainty == rule
    assert [row.u_d**2 for row in outcome.participants] == pytest.approx(
        [variance / 3 + 3] * 3 + [variance + 3]
    )
    assert [pair.U_d for pair in outcome.pairs()] == pytest.approx(
        [3 * math.sqrt(2 * variance)] * 6
    )


@BOTH
def test_the_pair_finding_follows_the_rule_for_tau(table, run, found, method):
    measurand = table([-3, 0, 3])
    assert not found(run(measurand, method), "pair-not-equivalent")
    (finding,) = found(run(measurand, method, dark_uncertainty="ignore"), "pair-not-equivalent")
    assert "L0 and L2 differ by −6.0 ± 2.8" in finding.message
    assert "worst of 3 pairs" in finding.message
