import pytest

from tests.support.cast import errors_of


@pytest.fixture
def path(measuring):
    return f"/rounds/{measuring.round('A').pk}/"


def test_a_draft_from_the_api_opens_in_the_form(cast, path):
    url = f"/api/v1{path}draft/"
    assert cast.a.api.get(url).status_code == 404
    rows = [
        {"measurand": "45 hrc", "value": "about 45", "readings": [45.125, None, "?"]},
        {"measurand": "25 HRC", "not_measured": True},
    ]
    saved = cast.a.api.put(url, {"results": rows, "budget": [{"quantity": "Force"}, {}]})
    assert saved.status_code == 200
    content = cast.a.api.get(url).json()["content"]
    assert content["results"][0] == {
        "measurand": "45 HRC",
        "value": "about 45",
        "readings": ["45.125", "", "?"],
    }
    assert cast.a.api.put(url, content).json()["content"] == content
    form = cast.a.browser.get(f"{path}enter/").text
    assert all(text in form for text in ("not submitted", "about 45", "45.125", "Force", "checked"))

    assert cast.a.api.delete(url).status_code == 204
    assert cast.a.api.get(url).status_code == 404


def test_a_draft_is_its_authors_alone(cast, measuring, path):
    url = f"/api/v1{path}draft/"
    measuring.submit("P", 25, 45)
    cast.a.api.put(url, {"machine": "Mine"})
    assert cast.pilot.api.get(url).status_code == 404
    for call in (cast.b.api.get, cast.b.api.put, cast.b.api.delete):
        assert call(url).status_code == 404
    cast.pilot.api.delete(url)
    assert cast.a.api.get(url).json()["content"] == {"machine": "Mine"}


def test_what_the_form_could_not_show_is_refused(cast, path):
    for data, field in (
        ([], ""),
        ({"results": "none"}, "results"),
        ({"results": [3]}, "results.0"),
        ({"results": [{"measurand": ["25 HRC"]}]}, "results.0.measurand"),
        ({"results": [{"measurand": "99 HRC"}]}, "results.0.measurand"),
        ({"results": [{"measurand": "25 HRC"}] * 2}, "results.1"),
        ({"results": [{"measurand": "25 HRC", "readings": 7}]}, "results.0.readings"),
        ({"results": [{"measurand": "25 HRC", "value": {}}]}, "results.0.value"),
        ({"machine": "\0"}, "machine"),
        ({"mashine": "M"}, "mashine"),
    ):
        assert list(errors_of(cast.a.api.put(f"/api/v1{path}draft/", data))) == [field]
