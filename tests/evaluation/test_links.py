"""Links as the pilot enters them. Each expected value is worked by hand."""

import math

import pytest

from evaluation.models import Evaluation
from evaluation.renaming import have_same_numbers
from evaluation.setup.links import LINKS
from tests.support.cast import Scene, errors_of

THROUGH_P = {"measurand": "25 HRC", "participant": "P"}


@pytest.fixture
def scene(measuring):
    measuring.submit("P", 25.0, 45.0)
    measuring.submit("A", 25.3, 45.3)
    return measuring


def linked(scene, **links):
    scene.change(LINKS, **links)
    return scene.evaluated().outcome.measurands[0]


def refused(scene, **links):
    return errors_of(
        scene.cast.pilot.api.put(f"/api/v1/comparisons/{scene.id}/setup/links/", links)
    )


@pytest.mark.parametrize(
    "figures",
    [
        {"deviation": 0.1, "expanded_uncertainty": 0.3},
        {"parent_value": 24.1, "U_parent_value": 0.24, "kcrv": 24.0, "U_kcrv": 0.18},
    ],
)
def test_an_offset_link_from_typed_figures(scene, figures):
    outcome = linked(scene, offset=[THROUGH_P | figures])
    assert outcome.method == "offset-link"
    assert (outcome.reference.value, outcome.reference.U) == pytest.approx((24.9, 0.5))
    assert [(row.d, row.U_d) for row in outcome.participants] == [
        pytest.approx((0.1, 0.3)),
        pytest.approx((0.4, math.sqrt(0.41))),
    ]


def test_a_laboratory_that_was_not_equivalent_cannot_link(scene):
    outcome = linked(scene, offset=[THROUGH_P | {"deviation": 0.31, "expanded_uncertainty": 0.3}])
    assert (outcome.method, outcome.reference.value) == ("weighted-mean", pytest.approx(25.15))
    assert outcome.findings[0].code == "link-refused"


class TestAParentOnThisServer:
    ROW = THROUGH_P | {"parent_comparison": "PARENT", "parent_measurand": "30 HRC"}

    def test_its_figures_are_taken_with_their_source(self, scene):
        parent = Scene(scene.cast, blocks=["30 HRC"], identifier="PARENT")
        parent.move("measuring")
        parent.submit("P", 30.2)
        parent.submit("B", 30.0)
        parent.evaluated()  # d = 0.1 and U(d) = 0.4/√2
        outcome = linked(scene, offset=[self.ROW])
        assert (outcome.reference.value, outcome.reference.U) == pytest.approx(
            (24.9, math.sqrt(0.24))
        )
        assert outcome.link.parent == "PARENT"
        now = scene.comparison.evaluations.first()
        assert now.inputs.facts[0].link_source == "30 HRC, evaluation 1"
        formerly = now.outcome_json.replace('"PARENT"', '"PARENT, 30 HRC, evaluation 1"')
        assert have_same_numbers(
            Evaluation(inputs_json=now.inputs_json, outcome_json=formerly), now
        )
        another = now.outcome_json.replace('"PARENT"', '"PARENT, second part"')
        assert not have_same_numbers(
            Evaluation(inputs_json=now.inputs_json, outcome_json=another), now
        )
        assert not LINKS.save(scene.comparison, LINKS.read(scene.comparison), by=scene.user)

    def test_one_whose_results_the_pilot_cannot_see_is_like_one_that_does_not_exist(self, scene):
        absent = refused(scene, offset=[self.ROW])
        Scene(scene.cast, blocks=["30 HRC"], identifier="PARENT")  # and the pilot is sealed there
        assert refused(scene, offset=[self.ROW]) == absent


SAME = THROUGH_P | {"kcrv": 25.2, "u_kcrv": 0.1, "correction": 0.2, "u_in_parent": 0.2}


@pytest.mark.parametrize(
    ("scatter", "variance"),
    [
        ({"u_correction": 0.5}, 0.25),
        ({"s_now": 0.1}, 0.02),
        ({"s_parent": 0.3, "s_now": 0.4}, 0.25),
    ],
)
def test_a_same_blocks_link(scene, scatter, variance):
    reference = linked(scene, same_blocks=[SAME | scatter]).reference
    assert (reference.value, reference.u**2) == pytest.approx((25.0, 0.01 + variance * 0.75))


def test_a_link_with_negative_variance_names_its_cause(scene):
    outcome = linked(scene, same_blocks=[SAME | {"u_correction": 0.5, "u_in_parent": 0.05}])
    assert "variance is not positive, because u(KCRV) = 0.1 exceeds" in outcome.findings[0].message


def test_a_correlated_link_through_two_laboratories(scene):
    common = {
        "measurand": "25 HRC",
        "kcrv": 24.0,
        "u_kcrv": 0.1,
        "u_in_parent": 0.2,
        "correlation": 0.5,
    }
    both = [
        common | {"participant": "P", "parent_value": 23.9},
        common | {"participant": "A", "parent_value": 24.0},
    ]
    outcome = linked(scene, correlated=both)  # Δ is the mean of −1.1 and −1.3
    assert (outcome.method, outcome.reference.value) == ("correlated-link", pytest.approx(25.2))
    both[1]["kcrv"] = 24.1
    assert list(refused(scene, correlated=both)) == ["correlated.1.kcrv"]


@pytest.mark.parametrize(
    ("links", "place"),
    [
        ({"offset": [THROUGH_P]}, "offset.0"),
        ({"offset": [THROUGH_P | {"deviation": 0.1}]}, "offset.0.expanded_uncertainty"),
        (
            {"offset": [THROUGH_P | {"deviation": 0, "expanded_uncertainty": 1, "kcrv": 2}]},
            "offset.0",
        ),
        ({"same_blocks": [SAME]}, "same_blocks.0.u_correction"),
        ({"same_blocks": [SAME | {"s_now": 1}] * 2}, "same_blocks.1.measurand"),
    ],
)
def test_an_incomplete_or_ambiguous_link_is_refused(scene, links, place):
    assert list(refused(scene, **links)) == [place]
