"""The pages publish one degree of equivalence for a laboratory that is in several loops."""

import re

import pytest

from evaluation.presentation.board import Board
from tests.support import crowd

pytestmark = pytest.mark.slow

PILOT = crowd.NAMES[0]


@pytest.fixture
def gauges(cast):
    """Simulated: four set points in two loops. Only the pilot is in both."""
    return crowd.two_loops(cast.pilot.user)


def page_of(name, evaluation, cast):
    number = Board(evaluation).numbers[name]
    return cast.pilot.browser.get(f"{evaluation.get_absolute_url()}laboratories/{number}/").text


def test_a_laboratorys_page_counts_each_level_once(gauges, cast):
    evaluation = crowd.evaluated(gauges)
    page = page_of(PILOT, evaluation, cast)
    assert re.search(r"of (\d+) results exceed", page)[1] == "4"
    assert (page.count("<td>A and B</td>"), page.count("Given across the loops")) == (4, 8)

    in_one_loop = page_of(crowd.NAMES[1], evaluation, cast)
    assert re.search(r"of (\d+) results exceed", in_one_loop)[1] == "4"
    assert "cross the loops" not in in_one_loop
