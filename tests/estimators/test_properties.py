"""What holds for every method."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metrology import METHODS, Correlation, Measurand, Result, Settings, evaluate
from metrology.settings import OUTLIER_RULES

VARIANTS = {name: {"method": name} for name in METHODS} | {
    "tree's prior": {"method": "bayes", "prior": "decision-tree"},
    "bootstrap": {"method": "dersimonian-laird", "doe": "bootstrap"},
    "leave-one-out": {"method": "reml", "doe": "leave-one-out", "coverage": "student"},
    "student": {"method": "weighted-mean", "coverage": "student", "tests": True},
}
pytestmark = pytest.mark.parametrize("chosen", VARIANTS.values(), ids=VARIANTS)
quick = settings(max_examples=10, derandomize=True, deadline=None, database=None)

# Coarse steps, so that ties and identical results are common.
ROWS = st.tuples(st.integers(-8, 8), st.sampled_from([0.3, 1, 1.7]), st.sampled_from([None, 4]))


@st.composite
def measurands(draw):
    rows = draw(st.lists(ROWS, min_size=3, max_size=6))
    results = (Result(f"L{i}", 0.7 * x, u, dof=dof) for i, (x, u, dof) in enumerate(rows))
    r = draw(st.sampled_from([0, 0.5]))
    return Measurand("m", tuple(results), correlations=(Correlation("L0", "L2", r),))


def numbers(outcome, origin=0.0, scale=1.0):
    """Everything that a report would print, taken back to the original units."""
    found = {(f.code, f.participant): 1 for f in outcome.findings}
    if outcome.reference:
        found["x_ref"] = (outcome.reference.value - origin) / scale
        found["u_ref"], found["tau"] = outcome.reference.u / scale, (outcome.tau or 0) / scale
        for row in outcome.participants:
            found[row.name, "d"], found[row.name, "U_d"] = row.d / scale, row.U_d / scale
            found[row.name, "u_d"] = row.u_d / scale
            found[row.name, "included"] = int(row.included)
    if tests := outcome.tests:
        found["symmetry"], found["shape"] = tests.symmetry_p, tests.shapiro_p or 0
    return found | {frozenset((p.a, p.b)): p.U_d / scale for p in outcome.pairs()}


@pytest.mark.slow
@quick
@given(measurands(), st.randoms(use_true_random=False))
def test_order_does_not_matter(run, chosen, measurand, random):
    shuffled = random.sample(measurand.results, len(measurand.results))
    outcome = run(replace(measurand, results=tuple(shuffled)), **chosen)
    assert numbers(outcome) == pytest.approx(
        numbers(run(measurand, **chosen)), rel=1e-12, abs=1e-12
    )


@pytest.mark.slow
@quick
@given(measurands(), st.sampled_from([(6.62607013, 6e-8), (-1e6, 3.0), (0, 1e-30), (1e30, 7e25)]))
def test_shift_and_scale_do_not_matter(run, chosen, measurand, units):
    origin, scale = units
    moved = (replace(r, value=origin + scale * r.value, u=scale * r.u) for r in measurand.results)
    outcome = run(replace(measurand, results=tuple(moved)), **chosen)
    assert numbers(outcome, origin, scale) == pytest.approx(
        numbers(run(measurand, **chosen)), abs=1e-5
    )


@pytest.mark.slow
@quick
@given(measurands(), st.integers(-100, 100), st.sampled_from([1e-3, 1, 50]))
def test_an_excluded_result_moves_nothing_and_gets_a_doe(run, chosen, measurand, x, u):
    extra = Result("A", x, u, dof=3, included=False)
    before = numbers(run(measurand, **chosen))
    after = numbers(run(replace(measurand, results=(extra, *measurand.results)), **chosen))
    before.pop(("pair-not-equivalent", None), None)
    assert {key: after[key] for key in before} == pytest.approx(before, rel=1e-12, abs=1e-12)
    assert "x_ref" not in before or after["A", "d"] == pytest.approx(x - before["x_ref"])


def test_a_standard_uncertainty_does_not_depend_on_k(table, run, chosen):
    measurand = table([0, 1, 4, 2, 9], [1, 2, 0.5, 1, 1], dof=6, excluded=[4])
    at_2, at_3 = (run(measurand, **chosen, mean_uncertainty="student", k=k) for k in (2, 3))
    assert [r.u_d for r in at_2.participants] == pytest.approx([r.u_d for r in at_3.participants])


@pytest.mark.slow
@pytest.mark.parametrize("outliers", OUTLIER_RULES)
@pytest.mark.parametrize(
    ("x", "u"),
    [
        ([], []),
        ([1], 1),
        ([1, 1], 1),
        ([0, 50], 1),
        ([3, 3, 3, 3], 1),
        ([0, 0, 9, 9], 1),
        ([0, 1, 2], [1e-6, 1, 1]),
        ([0, 1, 2], [1e-6, 1e-6, 1]),
        ([0, 1, 2, 3], [1, 1, 1, 1e6]),
        ([0, 1, 2, 1e9], 1),
    ],
)
def test_awkward_data_give_a_finite_answer_or_say_why_not(table, found, chosen, x, u, outliers):
    method, chosen = chosen["method"], Settings(**chosen, outliers=outliers)
    outcome = evaluate([table(x, u, dof=None if outliers == "keep" else 5)], chosen)
    json.dumps(outcome.to_dict(pairs=True), allow_nan=False)
    (only,) = outcome.measurands
    if only.reference is None:
        assert found(only, "too-few-results")
        assert len(x) < METHODS[method].fewest or method == "lcs"
    else:
        assert min(x) - only.reference.U <= only.reference.value <= max(x) + only.reference.U
        assert np.isfinite([row.U_d for row in only.participants]).all()


def test_numbers_beyond_the_range_of_floats_give_a_finding(table, run, chosen):
    outcome = run(table([0, 1e300, -1e300], 1e-300, dof=4), **chosen)
    assert [f.code for f in outcome.findings] == ["not-evaluable"]
