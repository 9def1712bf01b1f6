import datetime
import json
import math
from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from metrology import (
    Correlation,
    Given,
    ImpossibleInput,
    Measurand,
    OffsetLink,
    Result,
    RoundResult,
    Settings,
    as_evaluated,
    evaluate,
)
from tests.metrology.designs import by_name, codes, loop, random_loops, table

TIED = Settings(own_correlation=0.5)
A = loop("A", ("P", 10, 1), ("A1", 11, 1), ("A2", 8, 2))
B = loop("B", ("P", 21, 1), ("B1", 20, 1), ("B2", 19, 2))


def test_two_loops_as_metafor_fits_them():
    rows = table("loops/results.csv")
    loops = [
        loop(
            name,
            *(
                Result(
                    r["participant"],
                    float(r["value"]),
                    float(r["standard_uncertainty"]),
                    own_correlation=float(r["own_correlation"]),
                )
                for r in rows
                if r["loop"] == name
            ),
        )
        for name in "AB"
    ]
    found = {m.loop: m for m in evaluate(loops).measurands}
    for row in table("loops/expected.csv"):
        m = found[row["loop"]]
        figures = {"reference": m.reference.value, "u_reference": m.reference.u}
        figures |= {"chi2": m.consistency.chi2}
        number = (
            getattr(by_name(m)[row["participant"]], row["quantity"])
            if row["participant"]
            else figures[row["quantity"]]
        )
        assert number == pytest.approx(float(row["printed"]), abs=float(row["tolerance"]))
    assert [(m.name, m.measurand, m.consistency.dof) for m in found.values()] == [
        ("m (A)", "m", 6),
        ("m (B)", "m", 6),
    ]


def arrays(loops):
    results = [r for m in loops for r in m.results]
    design = np.eye(len(loops))[[i for i, m in enumerate(loops) for _ in m.results]]
    V = np.array(
        [
            [
                a.u
                * b.u
                * (1 if a is b else (a.participant == b.participant) * (a.own_correlation or 0))
                for a in results
            ]
            for b in results
        ]
    )
    return results, np.array([r.value for r in results]), design, V


def gls(x, design, V, kept):
    return sm.GLS(x[kept], design[kept], sigma=V[np.ix_(kept, kept)]).fit()


@pytest.mark.parametrize("seed", range(12))
def test_random_designs_agree_with_statsmodels(seed):
    loops = random_loops(seed)
    results, x, design, V = arrays(loops)
    kept = np.array([r.included for r in results])
    outcome, expected = evaluate(loops), gls(x, design, V, kept)
    assert [m.reference.value for m in outcome.measurands] == pytest.approx(expected.params)
    u = np.sqrt(expected.normalized_cov_params.diagonal())
    assert [m.reference.u for m in outcome.measurands] == pytest.approx(u)
    test = outcome.measurands[0].consistency
    assert (test.chi2, test.dof) == pytest.approx((expected.ssr, expected.df_resid))

    # The fit is linear, so fitting each unit vector gives the coefficients of d.
    unit = np.eye(len(x))
    M = unit - design @ np.array([gls(e, design, V, kept).params for e in unit]).T
    covariance = M @ V @ M.T
    rows = [row for m in outcome.measurands for row in m.participants]
    assert [row.d for row in rows] == pytest.approx(M @ x)
    assert [row.u_d for row in rows] == pytest.approx(np.sqrt(covariance.diagonal()))

    (across,) = outcome.across_loops
    means = {}
    for lab in across.participants:
        own = np.array([r.participant == lab.name for r in results])
        own = own & kept if (own & kept).any() else own
        weights = np.zeros(len(x))
        weights[own] = np.linalg.solve(covariance[np.ix_(own, own)], np.ones(own.sum()))
        means[lab.name] = g = weights / weights.sum()
        assert (lab.d, lab.u_d) == pytest.approx((g @ M @ x, math.sqrt(g @ covariance @ g)))
    assert means.keys() == {r.participant for r in results}
    pairs = outcome.pairs_across(across)
    assert len(pairs) == math.comb(len(means), 2)
    for pair in pairs:
        g = means[pair.a] - means[pair.b]
        assert (pair.d, pair.U_d) == pytest.approx((g @ M @ x, 2 * math.sqrt(g @ covariance @ g)))


def test_leaving_one_out_is_a_fit_without_it():
    loops = random_loops(20, excluding=0)
    _, x, design, V = arrays(loops)
    outcome = evaluate(loops, Settings(doe="leave-one-out"))
    for i, row in enumerate(row for m in outcome.measurands for row in m.participants):
        assert row.d == pytest.approx(
            x[i] - design[i] @ gls(x, design, V, np.arange(len(x)) != i).params
        )


def does(outcome, scale=1):
    return {
        lab.name: pytest.approx((lab.d / scale, lab.U_d / scale))
        for lab in outcome.across_loops[0].participants
    }


def test_order_shift_and_scale_change_nothing():
    loops = random_loops(3)
    moved = [
        replace(
            m,
            results=[
                replace(r, value=1e-9 * (r.value + 50 * i), u=1e-9 * r.u)
                for r in reversed(m.results)
            ],
        )
        for i, m in enumerate(reversed(loops))
    ]
    expected = {lab.name: (lab.d, lab.U_d) for lab in evaluate(loops).across_loops[0].participants}
    assert does(evaluate(moved), 1e-9) == expected


def test_loops_without_a_correlation_are_each_a_weighted_mean_and_say_so():
    outcome = evaluate([A, B])
    for together, measurand in zip(outcome.measurands, (A, B), strict=True):
        (alone,) = evaluate([measurand]).measurands
        assert [(r.d, r.U_d) for r in together.participants] == [
            pytest.approx((r.d, r.U_d)) for r in alone.participants
        ]
        assert "loops-not-linked" in codes(together)
        assert "loops-not-linked" not in codes(alone)
    assert not any(map(codes, evaluate([A, B], TIED).measurands))


def test_a_correlation_may_name_a_laboratory_of_another_loop():
    outcome = evaluate([replace(A, correlations=[Correlation("A1", "B1", 0.6)]), B])
    results, x, design, V = arrays([A, B])
    V[1, 4] = V[4, 1] = 0.6
    expected = gls(x, design, V, np.ones(len(results), bool))
    assert [m.reference.value for m in outcome.measurands] == pytest.approx(expected.params)
    assert not any(map(codes, outcome.measurands))


def test_another_method_takes_each_loop_alone_and_says_so():
    outcome = evaluate([A, B], replace(TIED, method="median"))
    assert [m.reference.value for m in outcome.measurands] == [10, 20]
    assert all("loops-not-linked" in codes(m) for m in outcome.measurands)
    assert len(outcome.across_loops[0].participants) == 5


def test_loops_with_given_values_need_no_tie():
    loops = [replace(A, given=Given(10, 0)), replace(B, given=Given(20, 0))]
    outcome = evaluate(loops, replace(TIED, method="given"))
    assert not any(map(codes, outcome.measurands))
    assert does(outcome)["P"] == (0.5, 2 * math.sqrt(0.75))


def test_a_link_that_is_refused_leaves_its_loop_in_the_fit():
    refused = replace(A, link=OffsetLink("nobody", 0, 1))
    outcome, plain = evaluate([refused, B], TIED), evaluate([A, B], TIED)
    assert codes(outcome.measurands[0]) == ["link-refused"]
    assert [m.reference for m in outcome.measurands] == [m.reference for m in plain.measurands]


def test_the_outlier_rule_works_on_the_joint_fit():
    far = replace(B, results=(*B.results, Result("B3", 60, 1)))
    outcome = evaluate([A, far], replace(TIED, outliers="one-by-one"))
    assert [r.name for m in outcome.measurands for r in m.participants if not r.included] == ["B3"]
    assert outcome.measurands[0].reference.value == pytest.approx(
        evaluate([A, B], TIED).measurands[0].reference.value
    )


@pytest.mark.parametrize("results", [(), (("B1", 20, 1),)])
def test_a_loop_that_has_hardly_begun_spoils_no_other(results):
    first, second = evaluate([A, loop("B", *results)], TIED).measurands
    assert first.reference.value == pytest.approx(evaluate([A]).measurands[0].reference.value)
    assert (second.reference, codes(second)) == (None, ["too-few-results"])


def test_a_laboratory_alone_in_a_loop_is_judged_by_its_other_loop():
    outcome = evaluate([A, loop("B", ("P", 21, 1))], TIED)
    own = by_name(outcome.measurands[0])["P"]
    assert does(outcome)["P"] == (own.d, own.U_d)


def test_an_own_correlation_of_one_is_refused_with_the_name():
    for m in evaluate([A, B], Settings(own_correlation=1)).measurands:
        assert codes(m) == ["not-positive-definite"]
        assert " P " in m.findings[0].message


@pytest.mark.parametrize(
    ("loops", "words"),
    [
        ([A, A], "in one loop twice"),
        ([replace(A, unit="nm"), replace(B, unit="µm")], "give them one unit"),
        (
            [loop(n, Result("P", 1, 1, own_correlation=r)) for n, r in (("A", 0.1), ("B", 0.2))],
            "both 0.1 and 0.2",
        ),
    ],
)
def test_loops_that_contradict_each_other_are_refused(loops, words):
    with pytest.raises(ImpossibleInput, match=words):
        evaluate(loops)


def test_the_json_has_each_loop_and_the_pairs_across():
    data = json.loads(json.dumps(evaluate([A, B], TIED).to_dict(pairs=True), allow_nan=False))
    assert [(m["measurand"], m["loop"]) for m in data["measurands"]] == [("m", "A"), ("m", "B")]
    (across,) = data["across_loops"]
    assert (across["measurand"], len(across["participants"]), len(across["pairs"])) == ("m", 5, 10)


def day(number):
    return datetime.date(2024, 1, 1) + datetime.timedelta(number)


def pilot(*rounds):
    return Result.from_rounds(
        "P", (RoundResult(f"Round {t}", x, 2, date=day(t)) for t, x in rounds)
    )


THROUGH = Settings(loops="through-pilot", pilot="P", own_correlation=0.75)
STAR = [
    loop("A", pilot((0, 10), (100, 16)), Result("A1", 12, 1, date=day(25)), Result("A2", 12, 3)),
    loop("B", pilot((0, 50), (10, 50), (20, 62)), Result("B1", 49, 1, date=day(5))),
]


def test_differences_from_the_pilot_by_hand():
    (m,) = evaluate(STAR, THROUGH).measurands
    rows = by_name(m)
    assert (m.name, m.loop, m.through_pilot) == ("m", None, ("m (A)", "m (B)"))
    assert (rows["P"].value, rows["P"].u) == (0, 2)
    # (1 − r)·u²(p) is 1, and the artefact of loop A moved by 6.
    assert (rows["A1"].value, rows["A1"].u ** 2) == pytest.approx((12 - 11.5, 1 + 10 / 16 + 3))
    assert (rows["A2"].value, rows["A2"].u ** 2) == pytest.approx((12 - 13, 9 + 1 / 2 + 3))
    assert (rows["B1"].value, rows["B1"].u ** 2) == pytest.approx((-1, 1 + 1 / 2))
    (shared,) = m.correlations
    assert (shared.a, shared.b) == ("A1", "A2")
    assert shared.r * rows["A1"].u * rows["A2"].u == pytest.approx(0.75 / 2 + 0.25 / 2)
    assert [m.name for m in as_evaluated(STAR, THROUGH)] == ["m"]


def test_any_method_takes_the_differences_and_no_drift_is_added_twice():
    (m,) = evaluate(STAR, replace(THROUGH, method="median", drift="everyone")).measurands
    assert m.reference.value == -0.5
    assert by_name(m)["B1"].u == pytest.approx(math.sqrt(1.5))


def test_a_relative_doe_through_the_pilot_is_of_the_artefacts_level():
    (m,) = evaluate(STAR, THROUGH).measurands
    row = by_name(m)["B1"]
    assert row.d_relative == pytest.approx(row.d / ((13 + 54) / 2 + m.reference.value))


def test_a_laboratory_in_two_loops_enters_once():
    loops = [
        loop(n, pilot((0, x), (9, x)), ("L", x + d, 1)) for n, x, d in (("A", 5, 1), ("B", 9, 3))
    ]
    row = by_name(evaluate(loops, THROUGH).measurands[0])["L"]
    assert (row.value, row.u**2) == pytest.approx((2, (1.5 + 0.75) / 2))


def test_a_result_after_the_pilots_last_is_not_extrapolated():
    late = loop("A", pilot((0, 10), (10, 11)), Result("L", 13, 1, date=day(90)))
    (m,) = evaluate([late], THROUGH).measurands
    assert (by_name(m)["L"].value, "pilot-round-missing" in codes(m)) == (2, True)


def test_a_loop_without_the_pilot_and_a_pilot_without_a_name():
    outcome = evaluate([STAR[0], loop("B", ("X", 1, 1), ("Y", 2, 1))], THROUGH)
    assert all("pilot-round-missing" in codes(m) for m in outcome.measurands)
    with pytest.raises(ImpossibleInput, match="no pilot is named"):
        evaluate(STAR, replace(THROUGH, pilot=""))
    assert evaluate([Measurand("m", A.results)], THROUGH).measurands[0].through_pilot == ()
