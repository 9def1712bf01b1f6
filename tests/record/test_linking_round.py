"""The round that a replaced artefact gives the pilot is stated, like its planned closing round."""

import pytest

from comparisons.circulation.replacing import replace_artefact
from tests.comparisons.test_loops import GAUGE, enter
from tests.support.cast import Scene


@pytest.mark.slow
@pytest.mark.parametrize(("order", "codes"), [((2, 3), []), ((3, 2), ["late-result"])])
def test_it_is_an_exception_only_if_another_reported_the_replacement_first(cast, order, codes):
    scene = Scene(cast, blocks=[GAUGE | {"name": f"{n} mm"} for n in (1, 5)], preset="general")
    scene.move("measuring")
    for lab in "PA":
        enter(scene, scene.round(lab), _1=10, _5=11)
    failure = {"artefact": "5 mm", "round": 3, "reason": "It was dropped."}
    replace_artefact(scene.comparison, failure, by=scene.user)
    rounds = list(scene.comparison.rounds.all())
    for index in order:
        enter(scene, rounds[index], _1=12, _5=70)
    told = cast.pilot.api.get(f"/api/v1/comparisons/{scene.id}/blindness/")
    assert [exception["code"] for exception in told.json()["exceptions"]] == codes
    assert "added to link the replacement" in told.text
