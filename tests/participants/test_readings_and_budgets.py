import math
import statistics

import pytest

from comparisons.setup.protocol import PROTOCOL
from participants.review import Reviewer
from participants.submissions import submit
from tests.support.cast import Scene
from web.refusals import Invalid

KEPT = [45.1, 45.3, 45.2, 45.0, 45.4]


def enter(scene, result, **more):
    if scene.comparison.phase == "planning":
        scene.move("measuring")
    name = scene.comparison.measurands.first().name
    row = {"measurand": name, "expanded_uncertainty": 0.4, "coverage_factor": 2} | result
    for table in ("budget", "unified_budget"):
        more[table] = [line | {"measurand": name} for line in more.get(table, [])]
    return submit(scene.round("A"), {"results": [row], **more}, by=scene.cast.a.user).content


def codes(scene, content):
    return [note.finding.code for note in Reviewer(scene.comparison.protocol).review(content)]


def refusal(scene, result, **more):
    with pytest.raises(Invalid) as refused:
        enter(scene, result, **more)
    return refused.value.errors


@pytest.fixture
def rockwell(cast):
    return Scene(cast, blocks=["45 HRC"])


@pytest.fixture
def vickers(cast):
    return Scene(cast, blocks=["240 HV1"], preset="vickers")


@pytest.mark.parametrize("discarded", [[47, 46], [None, None]])
def test_the_value_is_the_mean_of_the_kept_readings(rockwell, discarded):
    content = enter(rockwell, {"readings": [*discarded, *KEPT]})
    [result] = content.results
    assert result.x == pytest.approx(45.2)
    assert result.summary.s == pytest.approx(statistics.stdev(KEPT))
    assert result.summary.non_uniformity == pytest.approx(0.4)
    assert codes(rockwell, content) == []


def test_discarded_readings_stay_on_record(rockwell):
    submission = enter(rockwell, {"readings": [47, 46, *KEPT]}).submission
    assert "<s>47</s>" in rockwell.cast.a.browser.get(submission.get_absolute_url()).text


@pytest.mark.parametrize(("unit", "diagonal"), [("mm", 0.088), ("um", 88)])
def test_diagonals_give_the_hardness(vickers, unit, diagonal):
    content = enter(vickers, {"readings": [diagonal] * 5}, readings_as=unit)
    assert content.results[0].x == pytest.approx(2 * math.sin(math.radians(68)) / 0.088**2)
    assert codes(vickers, content) == []


def test_a_diagonal_in_micrometres_under_millimetres_is_suspect(vickers):
    assert codes(vickers, enter(vickers, {"readings": [88] * 5}, readings_as="mm")) == [
        "unit-suspect"
    ]


def test_an_indentation_wider_than_its_ball_is_refused(cast):
    scene = Scene(cast, blocks=["165 HBW1/30"], preset="brinell")
    errors = refusal(scene, {"readings": [0.47, 1.2, 0.47, 0.47, 0.47]}, readings_as="mm")
    assert "Reading 2" in errors["results.0.readings"]
    assert "ball" in errors["results.0.readings"]


@pytest.mark.parametrize(
    ("result", "more", "code"),
    [
        ({"value": 45.9, "readings": [47, 46, *KEPT]}, {}, "value-mismatch"),
        ({"readings": KEPT}, {}, "readings-differ"),
        ({"value": 452}, {}, "unit-suspect"),
        ({"value": 45}, {"temperature_after": 28.1}, "condition-out-of-tolerance"),
    ],
)
def test_slips_give_findings(rockwell, result, more, code):
    assert codes(rockwell, enter(rockwell, result, **more)) == [code]


def test_an_influence_parameter_is_held_against_the_protocol(vickers):
    realised = [{"name": "Force duration", "value": 15.1}, {"name": "Approach speed", "value": 50}]
    [note] = Reviewer(vickers.comparison.protocol).review(
        enter(vickers, {"value": 240}, parameters=realised)
    )
    assert "Force duration is 15.1 s" in note.finding.message


# u = √((0.24·0.5)² + 0.16²) = 0.2
BUDGET = [
    {"quantity": "Depth", "unit": "µm", "standard_uncertainty": 0.24, "sensitivity": -0.5},
    {"quantity": "Block", "half_width": 0.32, "distribution": "normal", "sensitivity": 1},
]


@pytest.mark.parametrize(("U", "found"), [(0.4, []), (0.2, ["budget-mismatch"])])
def test_the_declared_uncertainty_is_held_against_its_budget(rockwell, U, found):
    content = enter(rockwell, {"value": 45, "expanded_uncertainty": U}, budget=BUDGET)
    assert content.results[0].general.u == pytest.approx(0.2)
    assert codes(rockwell, content) == found
    page = rockwell.cast.a.browser.get(content.submission.get_absolute_url()).text
    assert '<meter value="0.3600"' in page


def test_a_bad_budget_row_is_named(rockwell):
    incomplete = {"quantity": "Force", "sensitivity": 1}
    [place] = refusal(rockwell, {"value": 45}, budget=[*BUDGET, incomplete])
    assert place.startswith("budget.2")


def test_the_unified_budget_takes_the_laboratorys_units(vickers):
    """PTB's budget at 240 HV1 in COOMET.M.H-K1, which prints U + |bias| = 5.6."""
    rows = [
        {"quantity": "force", "unit": "N", "value": 9.81, "half_width": 0.0098, "dof": 8},
        {"quantity": "diagonal", "unit": "µm", "value": 88, "half_width": 0.7, "dof": 9},
        {"quantity": "angle", "unit": "°", "deviation": -0.05, "half_width": 0.1, "dof": 10},
        {"quantity": "tip_radius", "unit": "µm", "deviation": 0.3, "half_width": 0.1, "dof": 10},
        {"quantity": "junction", "unit": "µm", "deviation": 0.4, "half_width": 0.1, "dof": 10},
    ]
    content = enter(vickers, {"value": 244.06, "expanded_uncertainty": 5.6}, unified_budget=rows)
    assert content.results[0].unified.U_with_bias == pytest.approx(5.6, abs=0.05)
    assert codes(vickers, content) == []


@pytest.mark.parametrize(
    ("demand", "place"),
    [("readings_required", "results.0.readings"), ("budget_required", "results.0")],
)
def test_the_protocol_can_require_readings_or_a_budget(rockwell, demand, place):
    rockwell.change(PROTOCOL, **{demand: True})
    assert list(refusal(rockwell, {"value": 45})) == [place]
