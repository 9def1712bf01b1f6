"""The median and the linear pool, and the methods that few results cannot fail."""

import math

import numpy as np
import pytest
from scipy.stats import median_abs_deviation


@pytest.mark.parametrize("n", [7, 8])
def test_median_agrees_with_scipy(table, run, n):
    x = np.random.default_rng(n).normal(10, 2, n)
    outcome = run(table(x, 0.5), "median")
    u = math.sqrt(math.pi / (2 * n)) * median_abs_deviation(x, scale="normal")
    assert outcome.reference.value == pytest.approx(np.median(x))
    assert outcome.reference.u == pytest.approx(u, rel=1e-5)
    assert outcome.participants[0].u_d == pytest.approx(math.hypot(0.5, u), rel=1e-5)


def test_a_median_without_scatter_is_flagged(table, run, found):
    outcome = run(table([5, 5, 5, 6]), "median")
    assert outcome.reference.u == 0
    assert found(outcome, "no-scatter")[0].is_warning


def test_linear_pool_has_the_moments_of_the_mixture(table, run):
    x, u, rng = np.array([1.0, 2, 6]), np.array([0.5, 3, 1]), np.random.default_rng(1)
    mixture = rng.normal(x, u, (200_000, 3))
    outcome = run(table(x, u), "linear-pool")
    assert outcome.reference.value == pytest.approx(mixture.mean(), abs=0.01)
    assert outcome.reference.u == pytest.approx(mixture.std(), rel=0.005)
    assert outcome.participants[1].u_d == pytest.approx(math.hypot(3, mixture.std()), rel=0.005)


@pytest.mark.parametrize(
    ("method", "most"),
    [("linear-pool", 5), ("mandel-paule", 5), ("dersimonian-laird", 2), ("median", 2)],
)
def test_it_says_when_not_even_a_gross_error_could_fail(table, run, found, method, most):
    blind = run(table([0] * (most - 1) + [1e4]), method)
    assert all(row.equivalent for row in blind.participants)
    assert found(blind, "criterion-cannot-fail")

    one_more = run(table([0] * most + [1e4], [1] * most + [1e3]), method)
    assert not one_more.participants[-1].equivalent
    assert not found(one_more, "criterion-cannot-fail")
