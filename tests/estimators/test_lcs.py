from importlib import import_module
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import chi2

lcs = import_module("metrology.estimators.lcs")  # the package's own `lcs` is the function

LIMITS = chi2.isf(0.05, np.arange(20) - 1)  # by the number of results


def enumerated(x, u):
    """The χ² of every consistent subset of the largest size, least first."""
    for size in range(len(x), 1, -1):
        subsets = np.array(list(combinations(range(len(x)), size)))
        values, weights = x[subsets], u[subsets] ** -2
        means = np.average(values, weights=weights, axis=1, keepdims=True)
        statistic = (weights * (values - means) ** 2).sum(axis=1)
        if (consistent := statistic[statistic <= LIMITS[size]]).size:
            return size, sorted(consistent)
    return 0, []


@pytest.mark.slow
@pytest.mark.parametrize("block", [lcs.BLOCK, 3])
@pytest.mark.parametrize("kind", ["alike", "unequal", "six decades", "ties"])
def test_matches_enumeration(table, run, found, monkeypatch, kind, block):
    monkeypatch.setattr(lcs, "BLOCK", block)  # small blocks are ruled out in small tables too
    rng = np.random.default_rng(block)
    for _ in range(80):
        n = rng.integers(2, 13)
        u = 10 ** (rng.uniform(-1, 1, n) * {"unequal": 1, "six decades": 3}.get(kind, 0.2))
        x = rng.normal(0, np.hypot(u, rng.choice([1, 3, 10])))
        if kind == "ties":
            x, u = np.round(x), np.ceil(u)
        size, statistics = enumerated(x, u)
        outcome = run(table(x, u), "lcs")
        assert bool(found(outcome, "too-few-results")) == (size == 0)
        assert bool(found(outcome, "subset-not-unique")) == (len(statistics) > 1)
        if size:
            assert sum(row.included for row in outcome.participants) == size
            assert outcome.consistency.chi2 == pytest.approx(statistics[0], abs=1e-9)


def test_a_dropped_result_is_treated_as_excluded(table, run, found):
    outcome = run(table([0, 1, 2, 10]), "lcs")
    by_hand = run(table([0, 1, 2, 10], excluded=[3]))
    assert outcome.participants == by_hand.participants
    assert outcome.consistency == by_hand.consistency
    assert [f.participant for f in found(outcome, "excluded")] == ["L3"]


def test_an_exact_tie_goes_to_the_first_names_wherever_the_data_lie(table, run, found):
    for origin in (0, 0.1, 1234.567):
        outcome = run(table(origin + np.array([5, 2.5, 0])), "lcs")
        assert [row.included for row in outcome.participants] == [True, True, False]
        assert "with L2 in place of L0" in found(outcome, "subset-not-unique")[0].message


def test_without_a_consistent_pair_there_is_still_a_chi_squared(table, run, found):
    outcome = run(table([0, 10, 20]), "lcs")
    assert outcome.reference is None
    assert "no two results are consistent" in found(outcome, "too-few-results")[0].message
    assert outcome.consistency.chi2 == pytest.approx(200)


def test_finds_a_cluster_among_200(table, run):
    x = np.concatenate([np.linspace(-1, 1, 60), 100 + 20 * np.arange(140)])
    outcome = run(table(x, np.linspace(1, 2, 200)), "lcs")
    assert [row.included for row in outcome.participants] == [True] * 60 + [False] * 140
