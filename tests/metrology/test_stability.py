import math

import pytest

from metrology import Measurand, Result, RoundResult, Settings, evaluate_measurand


def repeated(*values, repeatability=None, **settings):
    rounds = [
        RoundResult(f"round {i}", value, u=1, repeatability=repeatability)
        for i, value in enumerate(values, 1)
    ]
    results = (Result.from_rounds("Pilot", rounds), Result("A", 103, 2))
    return evaluate_measurand(Measurand("m", results), Settings(**settings))


def test_a_laboratory_counts_once_and_gains_nothing_by_repeating():
    result = Result.from_rounds("Pilot", [RoundResult("1", 100, 1), RoundResult("2", 103, 2)])
    assert (result.value, result.u) == (101.5, 1.5)


def test_the_drift_is_last_less_first():
    (stability,) = repeated(106, 100).stability
    assert (stability.participant, stability.drift) == ("Pilot", -6)
    assert stability.u_drift == pytest.approx(math.sqrt(3))


def test_more_rounds_take_their_range():
    (stability,) = repeated(100, 106, 101).stability
    assert stability.drift == 1
    assert stability.u_drift == pytest.approx(math.sqrt(3))


@pytest.mark.parametrize(
    ("rule", "variances"), [("nobody", [1, 4]), ("repeating", [4, 4]), ("everyone", [4, 7])]
)
def test_the_drift_is_added_once_and_as_the_protocol_says(rule, variances):
    rows = repeated(100, 106, drift=rule).participants
    assert [row.u**2 for row in rows] == pytest.approx(variances)


@pytest.mark.parametrize(
    ("last", "repeatability", "significant"),
    [
        (102.9, 1, True),
        (102.8, 1, False),
        (106, None, True),
        (102, None, False),
    ],  # the limit is 2√2 = 2.83
)
def test_a_drift_is_judged_by_repeatability(last, repeatability, significant):
    findings = repeated(100, last, repeatability=repeatability).findings
    assert ("drift-significant" in [f.code for f in findings]) is significant


def test_one_round_says_nothing_about_stability():
    assert repeated(100).stability == ()


@pytest.mark.parametrize(("digits", "drift", "limit"), [("2", 6.1, 2.8), ("3", 6.12, 2.83)])
def test_a_significant_drift_is_told_with_the_chosen_digits(digits, drift, limit):
    findings = repeated(100, 106.123, digits=digits).findings
    (message,) = (f.message for f in findings if f.code == "drift-significant")
    assert f"moved by {drift}, more than the {limit} that" in message
