import math

import pytest

from metrology import (
    ImpossibleInput,
    Measurand,
    OffsetLink,
    Result,
    SameBlocksLink,
    Settings,
    evaluate_measurand,
)

LINKING, OTHER = Result("L", 100, 3), Result("A", 104, 12)


def linked(link, results=(LINKING, OTHER), **settings):
    return evaluate_measurand(Measurand("m", results, link=link), Settings(**settings))


def same_blocks(**changes):
    figures = {"kcrv": 101, "u_kcrv": 4, "correction": 2, "u_correction": 5, "u_in_parent": 5}
    return SameBlocksLink("L", **{**figures, **changes})


def messages(outcome):
    return {finding.code: finding.message for finding in outcome.findings}


def test_an_offset_link_by_hand():
    outcome = linked(OffsetLink("L", deviation=1.5, expanded_uncertainty=8))
    linking, other = outcome.participants
    assert outcome.method == "offset-link"
    assert (outcome.reference.value, outcome.reference.U) == (98.5, 10)
    assert (other.d, other.U_d) == (5.5, 26)
    assert (linking.d, linking.U_d) == (1.5, 8)  # as in the parent
    assert [step.value for step in outcome.link.steps] == [100, 1.5, 98.5]


def test_the_parents_uncertainty_has_k_two_whatever_k_is_here():
    outcome = linked(OffsetLink("L", 1.5, 8), k=3)
    assert outcome.reference.u == 5
    assert [row.U_d for row in outcome.participants] == [12, 39]


def test_an_offset_link_from_the_parents_own_figures():
    link = OffsetLink.from_parent_result("L", value=241.5, U_value=4, kcrv=240, U_kcrv=3)
    assert (link.deviation, link.expanded_uncertainty) == (1.5, 5)


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        (OffsetLink("L", -8.1, 8), "L was not equivalent in the parent"),
        (OffsetLink("X", 1, 8), "X has no result here"),
        (same_blocks(u_in_parent=2), "variance is not positive"),
    ],
)
def test_a_refused_link_falls_back_to_the_comparisons_method(link, cause):
    outcome = linked(link, method="mean")
    assert (outcome.method, outcome.reference.value, outcome.link.used) == ("mean", 102, False)
    assert cause in messages(outcome)["link-refused"]


def test_a_laboratory_just_equivalent_in_the_parent_may_link():
    assert linked(OffsetLink("L", 8, 8)).method == "offset-link"


def test_an_excluded_result_cannot_carry_the_link():
    outcome = linked(OffsetLink("L", 1, 8), (Result("L", 100, 3, included=False), OTHER))
    assert outcome.reference is None
    assert {"link-refused", "too-few-results"} <= set(messages(outcome))


def test_links_can_be_set_aside():
    outcome = linked(OffsetLink("L", 1, 8), use_links=False)
    assert (outcome.method, outcome.link) == ("weighted-mean", None)


def test_a_same_blocks_link_by_hand():
    outcome = linked(same_blocks(), (OTHER,))
    (row,) = outcome.participants
    assert (outcome.method, outcome.reference.value) == ("same-blocks-link", 99)
    assert row.d == 104 + 2 - 101
    assert row.u_d == pytest.approx(math.sqrt(144 + 16 + 25 * (1 - 16 / 25)))
    assert outcome.findings == ()


def test_a_kcrv_less_certain_than_the_linking_laboratory_is_doubtful_but_used():
    outcome = linked(same_blocks(u_in_parent=3.9, inferred=True))
    assert outcome.method == "same-blocks-link"
    assert "3.9 (inferred)" in messages(outcome)["link-doubtful"]


def test_a_negative_uncertainty_is_refused():
    with pytest.raises(ImpossibleInput, match="uncertainty of the correction is -1"):
        same_blocks(u_correction=-1)
