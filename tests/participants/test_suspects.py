"""Slips that need no other laboratory's data to be seen."""

import numpy as np
import pytest

from metrology.review.suspects import suspect_uncertainty, suspect_value
from tests.support.cast import Scene


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "U", "codes", "words"),
    [
        (("25.3", "45.3", "62.2"), 0.3, [], ""),
        (("62.2", "45.3", "25.3"), 0.3, ["value-suspect"] * 2, "it would fit 62 HRC"),
        (("25.3", "-45.3", "62.2"), 0.3, ["value-suspect"], "check its sign"),
        (("253", "45.3", "62.2"), 0.3, ["unit-suspect"], "decimal point"),
        (("25.3", "45.3", "62.2"), 30, ["uncertainty-suspect"] * 3, "U = 30 HRC is above"),
        (("25.3", "45.3", "62.2"), 0.003, ["uncertainty-suspect"] * 3, "U = 0.003 HRC is below"),
    ],
)
def test_the_hardness_defaults_flag_a_slip_and_take_it_all_the_same(cast, values, U, codes, words):
    scene = Scene(cast, blocks=("25 HRC", "45 HRC", "62 HRC"))
    scene.move("measuring")
    url = f"/api/v1/rounds/{scene.round('A').pk}/submissions/"
    answer = cast.a.api.post(url, scene.results(*values, U=U))
    findings = answer.json()["findings"]
    assert (answer.status_code, [finding["code"] for finding in findings]) == (201, codes)
    assert words in " ".join(finding["message"] for finding in findings)


@pytest.mark.parametrize(
    ("value", "words"), [(10.02, None), (14, None), (-10.02, "sign"), (20.01, "fit 20 g")]
)
def test_without_a_range_only_a_value_with_a_likely_cause_is_suspect(value, words):
    found = suspect_value(value, nominal=10, others={"10 g": 10, "20 g": 20}, unit="g")
    assert [words in finding.message for finding in found] == ([True] if words else [])


@pytest.mark.parametrize(("constant", "relative"), [(0.01, 0), (0, 1e-4), (0.01, 1e-4)])
def test_sound_uncertainties_over_five_decades_pass_and_a_slipped_one_does_not(constant, relative):
    values = np.logspace(0, 5, 11)
    results = list(zip(np.hypot(constant, relative * values), values, strict=True))
    for index, (U, value) in enumerate(results):
        others = results[:index] + results[index + 1 :]
        assert not suspect_uncertainty(U, value, others=others)
    close = [(0.3, 25.0), (0.35, 45.0), (0.3, 62.0)]
    assert [bool(suspect_uncertainty(U, 35, others=close)) for U in (0.003, 0.3, 30)] == [1, 0, 1]


def test_an_uncertainty_cannot_be_less_than_the_readings_allow():
    assert suspect_uncertainty(0.02, 25, repeatability=0.05)
    assert not suspect_uncertainty(0.2, 25, repeatability=0.05)


def test_an_evaluation_tells_of_a_suspect_value_but_guesses_no_cause(cast):
    scene = Scene(cast, blocks=("25 HRC", "45 HRC", "62 HRC"))
    scene.move("measuring")
    for lab, person, first in (("P", cast.pilot, "25.3"), ("A", cast.a, "-25.3")):
        url = f"/api/v1/rounds/{scene.round(lab).pk}/submissions/"
        person.api.post(url, scene.results(first, "45.3", "62.2", U=0.3))
    cast.pilot.api.post(f"/api/v1/comparisons/{scene.comparison.pk}/evaluations/", {})
    findings = scene.comparison.evaluations.get().inputs.measurands[0].findings
    (message,) = (finding.message for finding in findings if finding.code == "value-suspect")
    assert message.endswith("that the protocol expects at least.")
