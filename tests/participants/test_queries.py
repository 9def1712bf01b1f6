import pytest

from tests.support.cast import errors_of


def url(scene):
    return f"/api/v1/comparisons/{scene.id}/queries/"


def states(scene, acronym):
    return [
        query["state"] for query in scene.cast.of(acronym).api.get(url(scene)).json()["results"]
    ]


@pytest.fixture
def query(submitted):
    asked = submitted.cast.pilot.api.post(url(submitted), {"round": 2, "measurand": "45 HRC"})
    assert asked.status_code == 201
    return asked.json()


def test_only_the_laboratory_learns_of_a_query(outbox, submitted, query):
    assert (states(submitted, "A"), states(submitted, "B")) == (["open"], [])
    assert "check your result for 45 HRC" in submitted.cast.a.browser.get("/").text
    assert "check a result" in outbox.to("a@example.org")[-1]
    assert not any("check" in mail for mail in outbox.to("b@example.org"))


def test_the_pilot_cannot_add_words_of_its_own(submitted):
    hinting = {"round": 2, "measurand": "45 HRC", "text": "It is too high"}
    assert "text" in errors_of(submitted.cast.pilot.api.post(url(submitted), hinting))


def test_only_the_laboratory_confirms_and_only_once(submitted, query):
    confirmation = f"/api/v1/queries/{query['id']}/confirmation/"
    answers = [submitted.cast.of(who).api.post(confirmation).status_code for who in "BPAA"]
    assert answers == [404, 403, 200, 409]
    assert states(submitted, "P") == ["confirmed"]


def test_a_correction_answers_only_the_query_on_what_it_changes(submitted, query):
    submitted.submit("A", 25.3, "45.2222", reason="The other block")
    assert states(submitted, "P") == ["open"]
    submitted.submit("A", 25.3, 45.3, reason="Swapped digits")
    assert states(submitted, "P") == ["corrected"]
    assert submitted.round("A").submissions.count() == 3


def test_a_sealed_pilot_cannot_ask(measuring):
    measuring.submit("A", 25, 45)
    asked = measuring.cast.pilot.api.post(url(measuring), {"round": 2, "measurand": "45 HRC"})
    assert asked.status_code == 403
