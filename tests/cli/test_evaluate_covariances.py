"""`keycomp evaluate` with correlations, a drift and a correlated link."""

import json
import math

import pytest

from keycomp.cli import main

# The block gains 1 in 100 days. P's rows are out of order, as a table's may be.
DATED = (
    "lab,x,u,date\nP,12,1,2020-07-19\nP,10,1,2020-01-01\nP,11,1,2020-04-10\n"
    "A,10.5,1,2020-02-20\nB,11.5,1,2020-05-30\n"
)
TWO = "level,lab,x,u\nlow,A,0,1\nlow,B,2,1\n"


@pytest.fixture
def run(tmp_path, capsys):
    def run(table, *flags, **files):
        for name, text in {"results": table, **files}.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        named = [f"--{name}={tmp_path / name}" for name in files]
        return main(["evaluate", str(tmp_path / "results"), *flags, *named]), *capsys.readouterr()

    return run


@pytest.fixture
def measurand(run):
    def measurand(table, *flags, **files):
        status, out, err = run(table, *flags, "--format=json", **files)
        assert status == 0, err
        return json.loads(out)["measurands"][0]

    return measurand


def column(measurand, name):
    return [row[name] for row in measurand["participants"]]


def test_a_correlation_widens_the_mean_and_narrows_the_pair(run, measurand):
    outcome = measurand(TWO, "--pairs", correlations="a,b,r\nA,B,0.5")
    assert outcome["reference"]["u"] == pytest.approx(math.sqrt(0.75))
    assert outcome["pairs"][0]["U_d"] == pytest.approx(2)
    assert "r(A, B) = 0.5" in run(TWO, correlations="a,b,r\nA,B,0.5")[1]


def test_a_slip_in_the_correlations_is_bad_input(run):
    status, out, err = run(TWO, correlations="a,b,r\nA,C,0.5")
    assert (status, out) == (2, "")
    assert 'correlations: Row 2, cell B2: The participant "C" has no results.' in err


def test_dated_rows_give_the_linear_drift(run, measurand):
    outcome = measurand(DATED, "--drift=linear")
    assert outcome["drift"]["slope"] == pytest.approx(0.01)
    assert outcome["stability"][0]["drift"] == 2
    assert column(outcome, "name") == ["P", "A", "B"]
    assert column(outcome, "value") == pytest.approx([11, 11, 11])
    assert "corrected to 2020-04-10" in run(DATED, "--drift=linear")[1]


def test_without_a_drift_rule_each_row_is_a_result(measurand):
    assert column(measurand(DATED), "value") == [12, 10, 11, 10.5, 11.5]


def test_the_range_of_the_rounds_widens_everyone(measurand):
    assert column(measurand(DATED, "--drift=everyone"), "u") == pytest.approx(
        [math.sqrt(4 / 3)] * 3
    )


def test_an_excluded_round_stays_out_of_the_fit(measurand):
    outcome = measurand(DATED + "P,99,1,2020-12-01", "--drift=linear", "--exclude=P (2020-12-01)")
    assert outcome["drift"]["slope"] == pytest.approx(0.01)
    assert column(outcome, "name") == ["P", "P (2020-12-01)", "A", "B"]
    assert column(outcome, "included") == [True, False, True, True]


def test_an_excluded_laboratory_still_shows_the_drift(measurand):
    outcome = measurand(DATED, "--drift=linear", "--exclude=P")
    assert outcome["drift"]["slope"] == pytest.approx(0.01)
    assert column(outcome, "included") == [False, True, True]


def test_a_correlated_link(measurand):
    # v = 1 + 1 − 2·0.5, and C = 0.25·(1 − 0.5).
    links = "level,lab,kcrv,u_kcrv,value_in_parent,u_in_parent,r\nlow,A,100,0.5,100.3,1,0.5"
    outcome = measurand(TWO, links=links)
    assert outcome["method"] == "correlated-link"
    assert column(outcome, "d") == pytest.approx([0.3, 2.3])
    assert column(outcome, "u_d") == pytest.approx(
        [math.sqrt(0.75), math.sqrt(1 + 1 + 0.25 - 0.25)]
    )
