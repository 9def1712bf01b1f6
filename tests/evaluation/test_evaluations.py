"""From submissions to numbers. Each expected value is worked by hand."""

import math

import pytest

from comparisons.setup.laboratories import LABORATORIES
from comparisons.setup.measurands import MEASURANDS
from comparisons.setup.protocol import PROTOCOL
from comparisons.setup.rounds import ROUNDS
from evaluation.evaluations import changes_since
from evaluation.setup.correlations import CORRELATIONS
from evaluation.setup.exclusions import EXCLUSIONS
from metrology import METHODS
from tests.support.cast import errors_of


def rows(outcome):
    return {row.name: row for row in outcome.participants}


@pytest.fixture
def three(measuring):
    """With u = 0.2 each, at 25.0, 25.3 and 25.9."""
    for acronym, value in zip("PAB", (25.0, 25.3, 25.9), strict=True):
        measuring.submit(acronym, value, value + 20)
    return measuring


def test_the_api_queues_an_evaluation_and_then_gives_its_result(three, sweep):
    api, url = three.cast.pilot.api, f"/api/v1/comparisons/{three.id}/evaluations/"
    queued = api.post(url, {"method": "mean"})
    assert (queued.status_code, queued.json()["status"]) == (202, "queued")
    detail = f"/api/v1/evaluations/{queued.json()['id']}/"
    assert api.get(detail).json()["result"] is None
    sweep()
    first = api.get(detail).json()["result"]["measurands"][0]
    assert (first["method"], first["unit"]) == ("mean", "HRC")
    assert first["reference"]["value"] == pytest.approx(25.4)
    assert first["reference"]["u"] == pytest.approx(math.sqrt(0.42 / 2 / 3))
    assert first["pairs"][0] == pytest.approx(
        {"a": "P", "b": "A", "d": -0.3, "U_d": 0.4 * 2**0.5, "en": -0.75 / 2**0.5}
    )
    assert "method" in errors_of(api.post(url, {"method": "mode"}))


def test_settings_default_to_the_protocols(three):
    three.change(PROTOCOL, method="median", k=3, reason="Agreed")
    settings = three.evaluated(outliers="one-by-one").settings
    assert (settings.method, settings.k, settings.outliers) == ("median", 3, "one-by-one")


def test_an_evaluation_is_frozen_and_says_when_it_is_out_of_date(three, sweep):
    evaluation = three.evaluate()
    three.submit("B", 30, 50, reason="A slip")
    sweep()
    evaluation.refresh_from_db()
    assert rows(evaluation.outcome.measurands[0])["B"].value == 25.9
    page = three.cast.pilot.browser.get(f"/comparisons/{three.id}/dashboard/").text
    assert "out of date.</strong> B submitted version 2" in page


def test_a_new_contact_outdates_nothing(three):
    evaluation = three.evaluated()
    labs = LABORATORIES.read(three.comparison)["participants"]
    labs[1]["contacts"].append("another@example.org")
    three.change(LABORATORIES, participants=labs)
    assert not changes_since(evaluation).exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("drift", "u_A", "u_P"),
    [
        ("nobody", 0.25, 0.2),
        ("repeating", math.sqrt(0.0925), 0.2),
        ("everyone", math.sqrt(0.0925), math.sqrt(0.07)),
    ],
)
def test_a_laboratory_with_two_rounds_counts_once_and_drift_is_added_once(
    measuring, drift, u_A, u_P
):
    measuring.plan_rounds([*ROUNDS.read(measuring.comparison)["rounds"], {"participant": "A"}])
    measuring.submit("P", 25.0, 45.0)
    measuring.submit("A", 25.0, 45.0)
    measuring.submit("A", 25.6, 45.0, U=0.6, index=1)  # u²_drift = 0.6²/12 = 0.03
    measuring.evaluated(drift=drift)
    outcome = measuring.evaluated(drift=drift).outcome.measurands[0]
    assert list(rows(outcome)) == ["P", "A"]
    assert (rows(outcome)["A"].value, rows(outcome)["A"].u) == pytest.approx((25.3, u_A))
    assert rows(outcome)["P"].u == pytest.approx(u_P)


def test_a_linear_drift_takes_its_dates_from_the_rounds(measuring):
    days = {"2024-01-01": "A", "2024-01-11": "A", "2024-01-21": "A", "2024-01-31": "P"}
    measuring.plan_rounds(
        [{"participant": lab, "starts": day, "ends": day} for day, lab in days.items()]
    )
    for index in range(3):
        measuring.submit("A", 25 + index / 10, 45, index=index)
    measuring.submit("P", 25.3, 45)
    outcome = measuring.evaluated(drift="linear").outcome.measurands[0]
    assert outcome.drift.slope == pytest.approx(0.01)
    assert rows(outcome)["P"].value == pytest.approx(rows(outcome)["A"].value)


def test_an_exclusion_takes_a_reason_and_the_result_keeps_its_doe(three):
    exclusion = {"measurand": "25 HRC", "participant": "B"}
    url = f"/api/v1/comparisons/{three.id}/setup/exclusions/"
    assert "exclusions.0.reason" in errors_of(
        three.cast.pilot.api.put(url, {"exclusions": [exclusion]})
    )
    three.change(EXCLUSIONS, exclusions=[exclusion | {"reason": "A worn indenter"}])
    evaluation = three.evaluated()
    first, second = evaluation.outcome.measurands
    assert (first.reference.value, second.reference.value) == pytest.approx((25.15, 45.4))
    assert (rows(first)["B"].d, rows(first)["B"].u_d) == pytest.approx((0.75, math.sqrt(0.06)))
    assert any("A worn indenter" in finding.message for finding in first.findings)
    chart = three.cast.pilot.browser.get(evaluation.get_absolute_url()).context["charts"][0]
    assert [colour == "#ffffff" for colour in chart.figure["data"][0]["marker"]["color"]] == [
        False,
        False,
        True,
    ]


def test_a_measurand_can_have_its_own_method(three):
    first, second = MEASURANDS.read(three.comparison)["measurands"]
    three.change(MEASURANDS, measurands=[first, second | {"method": "median"}], reason="Outliers")
    assert [m.method for m in three.evaluated().outcome.measurands] == ["weighted-mean", "median"]
    assert [m.method for m in three.evaluated(method="mean").outcome.measurands] == ["mean", "mean"]


def test_a_correlation_for_one_measurand_overrides_that_for_all(three):
    stated = [
        {"a": "A", "b": "P", "r": 0.875, "measurand": "45 HRC"},
        {"a": "P", "b": "A", "r": 0.5},
    ]
    three.change(CORRELATIONS, correlations=stated)
    pairs = [m.pairs()[0].U_d for m in three.evaluated().outcome.measurands]
    assert pairs == pytest.approx([0.4, 0.2])  # U·√(2(1 − r))


def test_one_measurand_without_an_answer_does_not_stop_the_others(measuring):
    measuring.submit("P", 25.0, 45.0)
    measuring.submit("A", 25.2)
    evaluation = measuring.evaluated()
    first, second = evaluation.outcome.measurands
    assert first.reference.value == pytest.approx(25.1)
    assert [finding.code for finding in second.findings] == ["too-few-results"]
    item = f"measurands/{measuring.comparison.measurands.last().pk}/"
    for page in (
        "",
        "scales/1/",
        item,
        f"{item}methods/",
        "stability/",
        "across/",
        "laboratories/1/",
    ):
        assert (
            measuring.cast.pilot.browser.get(evaluation.get_absolute_url() + page).status_code
            == 200
        )


def test_sound_data_raise_no_finding(submitted):
    assert [m.findings for m in submitted.evaluated().outcome.measurands] == [(), ()]


def test_two_evaluations_stand_side_by_side(three):
    three.evaluated()
    three.evaluated(method="linear-pool")
    page = three.cast.pilot.browser.get(f"/comparisons/{three.id}/evaluations/compare/?a=1&b=2")
    assert "4 verdicts differ" in page.text  # |d| = 0.4 and 0.5 exceed U(d) = 0.33, twice
    assert page.context["settings"] == [("Reference value", "Weighted mean", "Linear pool")]


def test_trying_without_a_result_changes_no_record(three):
    evaluation, events = three.evaluated(), three.comparison.events.count()
    measurand = three.comparison.measurands.first()
    url = f"/api/v1/evaluations/{evaluation.pk}/measurands/{measurand.pk}/methods/"
    trial = three.cast.pilot.api.get(f"{url}?without=B").json()
    assert trial["chosen"]["reference"]["value"] == pytest.approx(25.15)
    assert len(trial["outcomes"]) == len(METHODS)
    assert three.comparison.events.count() == events
    assert "without" in errors_of(three.cast.pilot.api.get(f"{url}?without=Z"))
