from itertools import permutations

import pytest

from metrology import Measurand, Result, Settings, evaluate_measurand


def results(*values):
    return tuple(Result(name, value, 1) for name, value in zip("ABCDEFGH", values, strict=False))


def evaluated(rows, rule):
    return evaluate_measurand(Measurand("m", rows), Settings(outliers=rule))


def dropped(rows, rule):
    return [row.name for row in evaluated(rows, rule).participants if not row.included]


def test_one_by_one_spares_those_that_the_outlier_made_fail():
    outcome = evaluated(results(0, 0, 0, 10), "one-by-one")
    assert [row.included for row in outcome.participants] == [True, True, True, False]
    assert outcome.reference.value == 0
    assert outcome.participants[-1].u_d ** 2 == pytest.approx(1 + 1 / 3)
    assert (outcome.consistency.chi2, outcome.consistency.dof) == (0, 2)
    assert [f.participant for f in outcome.findings if f.code == "excluded"] == ["D"]


def test_keep_drops_nothing():
    assert dropped(results(0, 0, 0, 10), "keep") == []


def test_all_at_once_makes_one_pass():
    # Around the mean of 1.3, U(d) is 1.87: only H fails. Without H, G fails in its turn.
    rows = results(0, 0, 0, 0, 0, 0, 2.4, 8)
    assert dropped(rows, "all-at-once") == ["H"]
    assert dropped(rows, "one-by-one") == ["G", "H"]


def test_two_results_always_remain():
    assert dropped(results(0, 0, 0, 10), "all-at-once") == []
    assert dropped(results(0, 10, 100), "one-by-one") == ["C"]


def test_a_tie_drops_the_first_name_in_any_order():
    for rows in permutations(results(-10, 0, 10)):
        assert dropped(rows, "one-by-one") == ["A"]


def test_a_tie_drops_the_larger_uncertainty_first():
    # The mean is 0 with u² = 4/9, so u(d) is √5/3 for A and 4√2/3 for Z: both have |Eₙ| = 15.
    a, z = -10 * 5**0.5, 40 * 2**0.5
    rows = (Result("A", a, 1), Result("M", -a - z / 4, 1), Result("Z", z, 2))
    assert dropped(rows, "one-by-one") == ["Z"]
