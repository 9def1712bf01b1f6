import math

import numpy as np
import pytest

from metrology import Correlation, ImpossibleInput, Settings

METHOD = "monte-carlo-median"


def test_three_equal_results_have_the_variance_of_the_middle_order_statistic(table, run):
    outcome = run(table([7, 7, 7]), METHOD)
    assert outcome.reference.value == pytest.approx(7, abs=0.01)
    assert outcome.reference.u == pytest.approx(math.sqrt(1 - math.sqrt(3) / math.pi), rel=0.01)


@pytest.mark.parametrize("r", [0, 0.7])
def test_agrees_with_a_plain_simulation(table, run, r):
    x, u = np.array([0, 1, 1.5, 4, 9]), np.array([1, 0.5, 2, 1, 1])
    covariance = np.diag(u**2)
    covariance[1, 2] = covariance[2, 1] = r * u[1] * u[2]
    draws = np.random.default_rng(5).multivariate_normal(x, covariance, 200_000)
    medians = np.median(draws[:, :4], axis=1)
    lower = np.linspace(0, 0.05, 51)
    ends = np.quantile(draws - medians[:, None], [lower, lower + 0.95], axis=0)

    outcome = run(table(x, u, excluded=[4], correlations=(Correlation("L1", "L2", r),)), METHOD)
    assert outcome.reference.value == pytest.approx(medians.mean(), abs=0.01)
    assert outcome.reference.u == pytest.approx(medians.std(), rel=0.01)
    shortest = (ends[1] - ends[0]).min(axis=0)
    assert [row.U_d for row in outcome.participants] == pytest.approx(shortest / 2, rel=0.02)


def test_the_seed_decides_the_draws(table, run):
    measurand = table([0, 1, 3])
    first, other, again = (run(measurand, METHOD, seed=seed) for seed in (5, 6, 5))
    assert first == again
    assert first.reference.value != other.reference.value


@pytest.mark.parametrize("seed", [-1, 2**32, 1.5, True])
def test_a_seed_is_a_whole_number(seed):
    with pytest.raises(ImpossibleInput, match="whole number from 0 to 4294967295"):
        Settings(seed=seed)


def test_a_result_that_is_always_the_median_has_no_verdict(table, run):
    middle = run(table([0, 100, 200]), METHOD).participants[1]
    assert (middle.U_d, middle.en, middle.equivalent) == (0, None, None)
