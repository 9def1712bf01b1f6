import json
import math
import random

import GTC
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.stats.meta_analysis import combine_effects
from statsmodels.stats.weightstats import DescrStatsW

from metrology import ImpossibleInput, Measurand, Result, Settings, evaluate, evaluate_measurand

quick = settings(derandomize=True, max_examples=40, deadline=None)
tables = st.lists(st.tuples(st.integers(-999, 999), st.integers(1, 300)), min_size=2, max_size=8)
choices = st.sampled_from(
    [
        {"method": "weighted-mean"},
        {"method": "weighted-mean", "outliers": "one-by-one"},
        {"method": "mean", "mean_uncertainty": "scatter"},
        {"method": "mean", "mean_uncertainty": "student"},
        {"method": "mean", "mean_uncertainty": "declared", "outliers": "all-at-once"},
    ]
)


def results_of(table):
    return [Result(f"Lab {i}", x, u) for i, (x, u) in enumerate(table)]


def evaluated(results, **choice):
    return evaluate_measurand(Measurand("m", tuple(results)), Settings(**choice))


def random_table(seed):
    rng = random.Random(seed)
    return [(rng.gauss(100, 2), rng.uniform(0.3, 3)) for _ in range(rng.randint(3, 12))]


def test_the_weighted_mean_by_hand():
    outcome = evaluated(
        [Result("A", 10, 3), Result("B", 35, 4), Result("C", 20, 1, included=False)]
    )
    assert (outcome.reference.value, outcome.reference.U) == pytest.approx((19, 4.8))
    assert [row.weight for row in outcome.participants] == pytest.approx([0.64, 0.36, 0])
    assert [row.d for row in outcome.participants] == pytest.approx([-9, 16, 1])
    assert [row.u_d for row in outcome.participants] == pytest.approx([1.8, 3.2, 2.6])
    assert [row.equivalent for row in outcome.participants] == [False, False, True]
    assert (outcome.consistency.chi2, outcome.consistency.birge) == pytest.approx((25, 5))


@pytest.mark.parametrize("seed", range(5))
def test_the_weighted_mean_and_chi_squared_agree_with_statsmodels(seed):
    table = random_table(seed)
    x, u = np.array(table).T
    oracle, outcome = combine_effects(x, u**2), evaluated(results_of(table))
    assert outcome.reference.value == pytest.approx(oracle.mean_effect_fe)
    assert outcome.reference.u == pytest.approx(oracle.sd_eff_w_fe)
    assert outcome.consistency.chi2 == pytest.approx(oracle.q)
    assert outcome.consistency.p == pytest.approx(oracle.test_homogeneity().pvalue)


@pytest.mark.parametrize("method", ["weighted-mean", "mean"])
@pytest.mark.parametrize("seed", range(5))
def test_degrees_of_equivalence_agree_with_propagation_by_gtc(method, seed):
    table = random_table(seed)
    inputs = [GTC.ureal(x, u) for x, u in [*table, (105, 1)]]
    weights = [u**-2 if method == "weighted-mean" else 1 for _, u in table]
    reference = sum(w * x for w, x in zip(weights, inputs, strict=False)) / sum(weights)

    results = [*results_of(table), Result("Excluded", 105, 1, included=False)]
    outcome = evaluated(results, method=method, mean_uncertainty="declared")
    for row, x in zip(outcome.participants, inputs, strict=True):
        assert (row.d, row.u_d) == pytest.approx(((x - reference).x, (x - reference).u))


def test_the_mean_with_its_scatter_by_hand():
    outcome = evaluated(results_of([(1, 4), (7, 4)]), method="mean")
    assert (outcome.reference.value, outcome.reference.u) == (4, 3)
    assert [row.U_d for row in outcome.participants] == [10, 10]


def test_the_mean_with_students_t_agrees_with_statsmodels():
    table = random_table(0)
    low, high = DescrStatsW([x for x, _ in table]).tconfint_mean()
    outcome = evaluated(results_of(table), method="mean", mean_uncertainty="student")
    reference = outcome.reference
    assert (reference.value - reference.U, reference.value + reference.U) == pytest.approx(
        (low, high)
    )
    assert outcome.participants[0].U_d == pytest.approx(
        math.hypot(2 * table[0][1], (high - low) / 2)
    )


def test_each_pair_comes_once():
    pairs = evaluated(results_of([(10, 3), (4, 4), (0, 4)])).pairs()
    assert [(pair.a[-1], pair.b[-1], pair.d) for pair in pairs] == [
        ("0", "1", 6),
        ("0", "2", 10),
        ("1", "2", 4),
    ]
    assert (pairs[0].U_d, pairs[0].en) == (10, 0.6)


@quick
@given(tables, choices, st.data())
def test_the_order_of_rows_does_not_matter(table, choice, data):
    results = results_of(table)
    usual = evaluated(results, **choice)
    shuffled = evaluated(data.draw(st.permutations(results)), **choice)
    assert shuffled.reference == usual.reference
    assert set(shuffled.participants) == set(usual.participants)


@quick
@given(tables, choices, st.integers(-(10**9), 10**9), st.sampled_from([1e-34, 0.37, 1e20]))
def test_the_answer_follows_a_shift_and_a_rescaling(table, choice, shift, scale):
    usual = evaluated(results_of(table), **choice)
    shifted = evaluated(results_of((x + shift, u) for x, u in table), **choice)
    scaled = evaluated(results_of((x * scale, u * scale) for x, u in table), **choice)
    assert shifted.reference.value - shift == pytest.approx(usual.reference.value, abs=1e-6)
    assert scaled.reference.value / scale == pytest.approx(usual.reference.value, abs=1e-9)
    errors = pytest.approx([row.en for row in usual.participants], abs=1e-9)
    assert [row.en for row in shifted.participants] == errors
    assert [row.en for row in scaled.participants] == errors


def test_a_dominant_result_keeps_the_digits_of_its_uncertainty():
    # For two results, both |Eₙ| are the pair's: 1/(2·1).
    outcome = evaluated(results_of([(5, 1e-9), (6, 1)]))
    assert [row.en for row in outcome.participants] == pytest.approx([-0.5, 0.5])


def test_a_measurand_without_an_answer_does_not_stop_the_others():
    tables = {"alone": [(1, 1)], "huge": [(1e308, 1e-300), (-1e308, 1)], "sound": [(1, 1), (2, 1)]}
    outcome = evaluate(Measurand(name, tuple(results_of(rows))) for name, rows in tables.items())
    alone, huge, sound = json.loads(json.dumps(outcome.to_dict(), allow_nan=False))["measurands"]
    assert (alone["reference"], alone["findings"][0]["code"]) == (None, "too-few-results")
    assert (huge["reference"], huge["findings"][0]["code"]) == (None, "not-evaluable")
    assert sound["reference"]["value"] == 1.5


def test_a_measurand_may_have_its_own_method():
    measurand = Measurand("m", tuple(results_of([(10, 3), (35, 4)])), method="mean")
    assert evaluate_measurand(measurand, Settings()).reference.value == 22.5


def test_unified_uncertainties_stand_in_where_there_are_any():
    outcome = evaluated(
        [Result("A", 1, 1, unified_u=3), Result("B", 2, 4)], uncertainties="unified"
    )
    assert [row.u for row in outcome.participants] == [3, 4]
    assert [(f.code, f.participant) for f in outcome.findings] == [("unified-budget-missing", "B")]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Result("A", 1, -0.1), "uncertainty of A is -0.1"),
        (lambda: Result("A", math.nan, 1), "value of A is nan"),
        (lambda: Measurand("m", (Result("A", 1, 1), Result("A", 2, 1))), "A has 2 results"),
        (lambda: Settings(k=0), "coverage factor"),
        (lambda: evaluated([], method="mode"), "no method 'mode'"),
    ],
)
def test_impossible_input_names_its_cause(make, cause):
    with pytest.raises(ImpossibleInput, match=cause):
        make()
