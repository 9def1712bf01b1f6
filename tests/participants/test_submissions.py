import hashlib
import json

import pytest

from tests.support.cast import errors_of


def url(scene, acronym):
    return f"/api/v1/rounds/{scene.round(acronym).pk}/submissions/"


def post(scene, acronym, data, to=None):
    return scene.cast.of(acronym).api.post(url(scene, to or acronym), data)


def test_a_submission_keeps_its_digits_and_its_original(measuring):
    a = measuring.cast.a
    body = json.dumps(measuring.results(25.1, 45.2)).replace("25.1", "25.100").encode()
    receipt = a.api.post(url(measuring, "A"), body, content_type="application/json")
    assert receipt.status_code == 201
    answer = receipt.json()
    assert (answer["version"], answer["findings"]) == (1, [])
    assert answer["sha256"] == hashlib.sha256(body).hexdigest()
    assert [result["value"] for result in answer["results"]] == [25.1, 45.2]
    assert a.api.get(f"/api/v1/submissions/{answer['id']}/original/").content == body
    assert ">25.100<" in a.browser.get(f"/submissions/{answer['id']}/").text


def test_a_correction_is_a_new_version_with_a_reason(submitted):
    corrected = submitted.results(25.3, 45.3)
    assert "reason" in errors_of(post(submitted, "A", corrected))
    assert post(submitted, "A", corrected | {"reason": "A slip"}).json()["version"] == 2
    versions = submitted.cast.a.api.get(url(submitted, "A")).json()["results"]
    assert [(v["results"][0]["value"], v["reason"]) for v in versions] == [
        (25.2222, ""),
        (25.3, "A slip"),
    ]
    with pytest.raises(TypeError, match="never changed"):
        submitted.round("A").submissions.first().save()


def test_the_results_that_a_script_got_can_be_sent_back(submitted):
    results = submitted.cast.a.api.get(url(submitted, "A")).json()["results"][0]["results"]
    results[0]["value"] = 25.5
    assert post(submitted, "A", {"results": results, "reason": "A slip"}).status_code == 201


def test_a_correction_cannot_drop_a_result_by_leaving_it_out(submitted):
    partial = submitted.results(25.3) | {"reason": "A slip"}
    assert "leaves out 45 HRC" in errors_of(post(submitted, "A", partial))["results"]
    partial["results"].append({"measurand": "45 HRC", "not_measured": True})
    assert post(submitted, "A", partial).status_code == 201


def test_what_is_left_open_gives_a_finding(measuring):
    result = {"measurand": "25 hrc", "value": 25.1, "expanded_uncertainty": 0.3}
    findings = post(measuring, "A", {"results": [result]}).json()["findings"]
    expected = {("coverage-factor-assumed", "25 HRC"), ("result-missing", "45 HRC")}
    assert {(f["code"], f["measurand"]) for f in findings} == expected


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"expanded_uncertainty": -0.3}, "expanded_uncertainty", "greater than zero"),
        ({"expanded_uncertainty": 0}, "expanded_uncertainty", "greater than zero"),
        ({"expanded_uncertainty": None}, "expanded_uncertainty", "Give the expanded"),
        ({"coverage_factor": 0}, "coverage_factor", "greater than zero"),
        ({"value": "NaN"}, "value", "not a number"),
        ({"value": True}, "value", "Give a number"),
        ({"value": 1e300}, "value", "out of range"),
        ({"value": "45,123"}, "value", "could be 45.123 or 45123"),
        ({"value": None}, "value", "not measured"),
        ({"not_measured": True}, "not_measured", "clear"),
        ({"measurand": "46 HRC"}, "measurand", "25 HRC, 45 HRC"),
        ({"measurand": "25 HRC"}, "measurand", "twice"),
        ({"coverage_facter": 3}, "coverage_facter", "coverage_factor"),
        ({"readings": [45.1] * 1001}, "readings", "1,000"),
        ({"readings": [45.1, 45.2]}, "readings", "first 2 are discarded"),
    ],
)
def test_a_bad_entry_is_named_at_its_field(measuring, change, field, words):
    data = measuring.results(25.1, 45.1)
    data["results"][1] |= change
    assert words in errors_of(post(measuring, "A", data))[f"results.1.{field}"]
    assert not measuring.round("A").submitted


def test_other_numbers_settle_a_decimal_comma(measuring):
    content = measuring.submit("A", "25,123", "45,123", U="0,3")
    assert [result.x for result in content.results] == [25.123, 45.123]


def test_an_empty_first_version_lifts_no_seal(measuring):
    nothing = {"results": [{"measurand": "25 HRC", "not_measured": True}]}
    assert "results" in errors_of(post(measuring, "P", nothing))


def test_results_are_taken_only_in_their_phases(planning):
    data = planning.results(25, 45)
    assert post(planning, "A", data).status_code == 409
    planning.move("measuring")
    planning.submit("A", 25.1, 45.1)
    planning.move("evaluating")
    assert "closed" in post(planning, "B", data).json()["detail"]
    assert post(planning, "A", data | {"reason": "A slip"}).status_code == 201


def test_the_pilot_enters_for_others_once_its_own_is_in(measuring, outbox):
    data = measuring.results(25, 45)
    assert post(measuring, "B", data, to="A").status_code == 404
    assert post(measuring, "P", data, to="A").status_code == 403
    measuring.submit("P", 25, 45)
    assert post(measuring, "P", data, to="A").json()["on_behalf"] is True
    assert "The pilot entered for A" in outbox.to("a@example.org")[0]


class TestTheForm:
    def test_a_correction_starts_from_the_latest_version(self, submitted):
        page = submitted.cast.a.browser.get(f"/rounds/{submitted.round('A').pk}/enter/")
        assert 'value="25.2222"' in page.text

    def test_a_draft_is_its_authors_alone_and_ends_with_the_submission(self, measuring):
        cast, round = measuring.cast, measuring.round("A")
        measuring.submit("P", 25, 45)
        half = {"results.0.measurand": "25 HRC", "results.0.value": "25.987"}
        cast.a.browser.post(f"/rounds/{round.pk}/draft/", half)
        assert "25.987" in cast.a.browser.get(f"/rounds/{round.pk}/enter/").text
        assert "25.987" not in cast.pilot.browser.get(f"/rounds/{round.pk}/enter/").text
        assert "Not submitted" in cast.a.browser.get(f"/rounds/{round.pk}/").text
        measuring.submit("A", 25, 45)
        assert not round.drafts.exists()

    def test_a_refusal_keeps_what_was_typed(self, measuring):
        measuring.move("evaluating")
        form = {"results.0.measurand": "25 HRC", "results.0.value": "25.987", "remarks": "Kept"}
        page = measuring.cast.a.browser.post(f"/rounds/{measuring.round('A').pk}/enter/", form)
        assert page.status_code == 409
        assert "25.987" in page.text
        assert "Kept</textarea>" in page.text
