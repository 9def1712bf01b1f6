"""The pilot files B's values under A."""

import io
import zipfile

import pytest

from participants.queries.actions import ask
from participants.submissions import submit

MARK = "25.7777"


@pytest.fixture
def scene(measuring):
    measuring.submit("P", "25.1", "45.1")
    return measuring


def misfile(scene):
    data = scene.results(MARK, "45.7") | {"reason": "By e-mail."}
    return submit(scene.round("A"), data, by=scene.user).content.submission


def strike(person, submission, reason="It was B's sheet."):
    return person.api.post(f"/api/v1/submissions/{submission.pk}/strike/", {"reason": reason})


def readable_by(person, scene, submission):
    round, version = f"/rounds/{submission.round_id}/", f"/submissions/{submission.pk}/"
    answers = [
        *map(person.browser.get, (round, f"{round}enter/", version, f"{version}original/")),
        *(person.api.get(f"/api/v1{p}") for p in (version, f"{version}original/")),
        person.api.get(f"/api/v1{round}submissions/"),
    ]
    with zipfile.ZipFile(io.BytesIO(person.browser.get(f"{round}data-sheet/").content)) as book:
        sheet = str([book.read(name) for name in book.namelist()])
    return sum(MARK in text for text in (sheet, *(answer.text for answer in answers)))


@pytest.mark.slow
def test_a_struck_version_leaves_the_laboratorys_view_and_stays_on_record(scene):
    wrong, a, pilot = misfile(scene), scene.cast.a, scene.cast.pilot
    ask(scene.comparison, {"round": 2, "measurand": "25 HRC"}, by=scene.user)
    assert readable_by(a, scene, wrong) == 7
    assert strike(pilot, wrong).json()["struck"] == "It was B's sheet."
    assert readable_by(a, scene, wrong) == 0
    assert readable_by(pilot, scene, wrong) == 5  # not its form or data sheet
    assert a.api.get(f"/api/v1/comparisons/{scene.id}/queries/").json()["results"] == []
    assert (
        "It was B&#x27;s sheet."
        in scene.cast.b.browser.get(f"/comparisons/{scene.id}/events/").text
    )
    assert not scene.round("A").submitted

    assert scene.submit("A", "25.2", "45.2").submission.version == 2  # and needs no reason
    assert [r.value for r in scene.evaluated().outcome.measurands[0].participants] == [25.1, 25.2]


def test_the_version_before_it_counts_again(scene):
    scene.submit("A", "25.2", "45.2")
    page = scene.cast.pilot.browser.post(misfile(scene).get_absolute_url(), {"reason": "B's."})
    assert page.status_code == 302
    assert [r.value for r in scene.evaluated().outcome.measurands[0].participants] == [25.1, 25.2]
    assert scene.submit("A", "25.3", "45.2", reason="A slip.").submission.version == 3


def test_only_the_pilot_strikes_and_only_what_it_filed(scene):
    own = scene.submit("A", "25.2", "45.2").submission
    wrong, pilot = misfile(scene), scene.cast.pilot
    assert strike(pilot, own).status_code == 409
    assert strike(pilot, wrong, reason="").status_code == 400
    assert [strike(p, wrong).status_code for p in (scene.cast.a, scene.cast.b)] == [403, 404]
    assert [strike(pilot, wrong).status_code for _ in range(2)] == [200, 409]
