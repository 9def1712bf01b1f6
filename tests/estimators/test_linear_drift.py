import datetime
import json
from dataclasses import replace

import numpy as np
import pytest
from GTC import type_a, ureal
from statsmodels.regression.linear_model import GLS, OLS

from metrology import Correlation, Measurand, Result, RoundResult, Settings, evaluate

DAYS, VALUES = [0, 100, 250, 402], [10.0, 10.5, 10.7, 11.6]


def day(number):
    return datetime.date(2021, 3, 1) + datetime.timedelta(number)


def repeating(name="P", days=DAYS, values=VALUES, **more):
    rounds = zip(days, values, strict=True)
    return Result.from_rounds(
        name, [RoundResult(str(t), x, 0.3, date=day(t), **more) for t, x in rounds]
    )


OTHERS = (Result("A", 10.1, 0.2, date=day(30)), Result("B", 11.5, 0.1, date=day(380)))
MEASURAND = Measurand("m", (repeating(), *OTHERS))


def test_agrees_with_gtc(run):
    slope = type_a.line_fit(DAYS, VALUES).slope
    corrected = [
        ureal(np.mean(VALUES), 0.3),
        ureal(10.1, 0.2) - slope * (30 - 188),
        ureal(11.5, 0.1) - slope * (380 - 188),
    ]
    outcome = run(MEASURAND, "mean", mean_uncertainty="declared", drift="linear")
    drift, mean = outcome.drift, sum(corrected) / 3
    assert (drift.slope, drift.u_slope, drift.dof) == pytest.approx((slope.x, slope.u, slope.df))
    assert drift.date == day(188)
    assert (outcome.reference.value, outcome.reference.u) == pytest.approx((mean.x, mean.u))
    for row, x in zip(outcome.participants, corrected, strict=True):
        assert (row.value, row.u, row.d, row.u_d) == pytest.approx(
            (x.x, x.u, (x - mean).x, (x - mean).u)
        )
    assert outcome.participants[1].correction == pytest.approx(158 * slope.x)
    assert outcome.pairs()[2].U_d == pytest.approx(2 * (corrected[1] - corrected[2]).u)


def test_a_stated_correlation_adds_to_the_covariance_of_the_drift(run):
    slope, t = type_a.line_fit(DAYS, VALUES).slope, np.array([0, -158, 192])
    covariance = np.diag([0.3, 0.2, 0.1]) ** 2 + slope.u**2 * np.outer(t, t)
    covariance[[1, 2], [2, 1]] += 0.5 * 0.2 * 0.1
    x = np.array([np.mean(VALUES), 10.1, 11.5]) - slope.x * t
    peer = GLS(x, np.ones(3), sigma=covariance).fit(cov_type="fixed scale")
    outcome = run(replace(MEASURAND, correlations=(Correlation("A", "B", 0.5),)), drift="linear")
    assert [outcome.reference.value, outcome.reference.u] == pytest.approx(
        [*peer.params, *peer.bse]
    )


def test_two_repeating_laboratories_share_one_slope(run):
    days, values = [50, 150, 300], [12.2, 12.4, 13.1]
    design = [[t, 1, 0] for t in DAYS] + [[t, 0, 1] for t in days]
    peer = OLS(VALUES + values, design).fit()
    drift = run(Measurand("m", (repeating(), repeating("Q", days, values))), drift="linear").drift
    assert (drift.slope, drift.u_slope, drift.dof) == pytest.approx(
        (peer.params[0], peer.bse[0], 4)
    )


def test_rounds_that_happen_to_line_up_still_have_their_repeatability(run):
    pilot = repeating(days=[0, 100, 200], values=[1, 2, 3], repeatability=0.1)
    peer = type_a.line_fit_wls([0, 100, 200], [1, 2, 3], [0.1] * 3).slope
    assert run(Measurand("m", (pilot, *OTHERS)), drift="linear").drift.u_slope == pytest.approx(
        peer.u
    )


@pytest.mark.parametrize("days", [[0, 100], [0, 0, 100]])
def test_it_takes_three_dates(run, found, days):
    measurand = Measurand("m", (repeating(days=days, values=VALUES[: len(days)]), *OTHERS))
    outcome = run(measurand, drift="linear")
    assert (outcome.drift, outcome.reference) == (None, run(measurand).reference)
    assert found(outcome, "drift-not-corrected")[0].is_warning


def test_an_undated_result_stands_as_it_is_with_a_warning(run, found):
    outcome = run(Measurand("m", (*MEASURAND.results, Result("C", 10.9, 0.2))), drift="linear")
    assert (outcome.participants[3].value, outcome.participants[3].correction) == (10.9, None)
    assert [f.participant for f in found(outcome, "drift-not-corrected")] == ["C"]


def test_a_method_that_cannot_honour_the_covariance_warns(run, found):
    (finding,) = found(run(MEASURAND, "median", drift="linear"), "correlation-not-honoured")
    assert "the covariances of the drift correction" in finding.message


def test_dates_are_json_ready():
    text = json.dumps(evaluate([MEASURAND], Settings(drift="linear")).to_dict())
    (measurand,) = json.loads(text)["measurands"]
    assert measurand["drift"]["date"] == "2021-09-05"
    assert measurand["stability"][0]["rounds"][0]["date"] == "2021-03-01"


def test_rounds_give_their_mean_date_and_least_degrees_of_freedom():
    first, last = RoundResult("1", 1, 1, dof=9, date=day(0)), RoundResult("2", 1, 1, date=day(10))
    result = Result.from_rounds("P", [first, last])
    assert (result.date, result.dof) == (day(5), 9)
    assert Result.from_rounds("P", [first, replace(last, date=None)]).date is None
