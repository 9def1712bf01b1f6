"""The routes and shapes that scripts are written against."""

import hashlib
import json
import re
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone
from knox.models import AuthToken
from rest_framework.test import APIClient

from accounts.throttling import ApiThrottle
from comparisons.models import Comparison, Contact, Participation
from tests.data_sheets.filling import attached
from tests.support.cast import errors_of

V1 = "/api/v1/"
CORE = {
    "comparisons/": {"get"},
    "comparisons/{id}/": {"get"},
    "comparisons/import/": {"post"},
    "comparisons/{id}/rounds/": {"get"},
    "rounds/{id}/data-sheet/": {"get"},
    "rounds/{id}/submissions/": {"get", "post"},
    "comparisons/{id}/evaluations/": {"get", "post"},
    "evaluations/{id}/": {"get"},
    **{
        f"evaluations/{{id}}/{name}": {"get"}
        for name in ("report.pdf", "report.docx", "report.xlsx", "kcdb.xlsx", "archive.zip")
    },
}


def routes(schema, world):
    """Each method and path, with the ids of things that exist."""
    for path, methods in schema["paths"].items():
        known = path.replace("{id}", str(world.get(path.split("/")[3], [0])[0]))
        for method in methods:
            yield method, re.sub(r"{\w+}", "1", known)


def pick(found, *names):
    return [found[name] for name in names]


class TestEveryRoute:
    @pytest.mark.slow
    def test_the_schema_is_valid_without_a_warning_and_holds_the_core(self, db, tmp_path):
        flags = ["--validate", "--fail-on-warn", "--format", "openapi-json"]
        call_command("spectacular", *flags, "--file", tmp_path / "schema.json")
        paths = json.loads((tmp_path / "schema.json").read_text(encoding="utf-8"))["paths"]
        assert {path: CORE[path] & paths.get(V1 + path, {}).keys() for path in CORE} == CORE
        operations = (operation for methods in paths.values() for operation in methods.values())
        assert not [each["operationId"] for each in operations if not each.get("description")]

    def test_without_a_token_it_is_401_even_when_signed_in(self, cast, schema):
        for method, path in routes(schema, {}):
            response = getattr(cast.pilot.browser, method)(path)
            assert (response.status_code, response["WWW-Authenticate"]) == (401, "Token"), path
            assert response.json().keys() == {"detail", "errors"}
        assert APIClient().get(f"{V1}schema/").status_code == 401

    @pytest.mark.slow
    def test_a_request_without_a_body_is_answered(self, cast, schema, world):
        for method, path in routes(schema, world):
            response = cast.pilot.api.generic(method, path)
            assert response.status_code < 500, path
            if response.status_code >= 400:
                assert response.json().keys() == {"detail", "errors"}, path


class TestTokens:
    def test_one_is_made_used_and_revoked(self, cast):
        made = cast.a.api.post(f"{V1}tokens/", {"days": 1}).json()
        script = APIClient(headers={"Authorization": f"Token {made['token']}"})
        listed = script.get(f"{V1}tokens/")
        assert made["id"] in [token["id"] for token in listed.json()["results"]]
        assert made["token"] not in listed.text
        assert cast.b.api.delete(f"{V1}tokens/{made['id']}/").status_code == 404
        assert cast.a.api.delete(f"{V1}tokens/{made['id']}/").status_code == 204
        assert script.get(f"{V1}tokens/").status_code == 401

    def test_one_expires(self, cast):
        AuthToken.objects.update(expiry=timezone.now() - timedelta(seconds=1))
        assert cast.a.api.get(f"{V1}comparisons/").status_code == 401

    @pytest.mark.parametrize("header", ["Token", "Token abc", "Token a b", "Token é", "Bearer a"])
    def test_a_wrong_one_is_401(self, db, header):
        response = APIClient().get(f"{V1}comparisons/", headers={"Authorization": header})
        assert response.status_code == 401


def test_past_the_rate_limit_one_user_is_told_when_to_come_back(cast, monkeypatch):
    monkeypatch.setitem(ApiThrottle.THROTTLE_RATES, "user", "3/min")
    answers = [cast.a.api.get(f"{V1}comparisons/") for _ in range(4)]
    assert [answer.status_code for answer in answers] == [200, 200, 200, 429]
    assert 0 < int(answers[-1]["Retry-After"]) <= 60
    assert cast.b.api.get(f"{V1}comparisons/").status_code == 200


def test_a_list_comes_100_to_a_page(cast):
    made = Comparison.objects.bulk_create(Comparison(identifier=f"C{i}") for i in range(101))
    labs = Participation.objects.bulk_create(Participation(comparison=c, acronym="A") for c in made)
    Contact.objects.bulk_create(Contact(participation=lab, user=cast.a.user) for lab in labs)
    first = cast.a.api.get(f"{V1}comparisons/").json()
    second = cast.a.api.get(first["next"]).json()
    assert (list(first), len(first["results"]), second["next"]) == (["next", "results"], 100, None)
    assert [c["id"] for c in first["results"] + second["results"]] == [c.pk for c in made]


def test_a_comparison_and_its_rounds(cast, measuring):
    measuring.submit("P", 25, 45)
    path = f"{V1}comparisons/{measuring.id}/"
    for person, role in ((cast.pilot, "pilot"), (cast.a, "participant")):
        [listed] = person.api.get(f"{V1}comparisons/").json()["results"]
        for found in (listed, person.api.get(path).json()):
            about = pick(found, "id", "identifier", "phase", "role")
            assert about == [measuring.id, "TEST-K1", "measuring", role]
    measurands = [pick(m, "name", "unit", "nominal") for m in found["measurands"]]
    assert measurands == [["25 HRC", "HRC", 25], ["45 HRC", "HRC", 45]]
    rounds = cast.a.api.get(f"{path}rounds/").json()["results"]
    assert [pick(round, "id", "participant", "mine", "submitted") for round in rounds] == [
        [measuring.round(lab).pk, lab, lab == "A", lab == "P"] for lab in "PAB"
    ]


class TestSubmissions:
    @pytest.fixture
    def path(self, measuring):
        return f"{V1}rounds/{measuring.round('A').pk}/submissions/"

    def test_the_same_again_is_one_version_and_a_correction_is_another(self, cast, measuring, path):
        data = measuring.results(25.31, None)
        data["results"][1]["readings"] = [40, 41, 45.1, 45.2, 45.3, 45.4, 45.5]
        body = json.dumps(data).encode()
        first = cast.a.api.post(path, body, content_type="application/json")
        assert (first.status_code, first.json()["version"]) == (201, 1)
        assert first.json()["sha256"] == hashlib.sha256(body).hexdigest()
        assert all({"code", "message"} <= finding.keys() for finding in first.json()["findings"])

        again = cast.a.api.post(path, data | {"results": data["results"][::-1]})
        assert (again.status_code, again.json()) == (200, first.json())
        data["results"][0]["value"] = 25.13
        assert list(errors_of(cast.a.api.post(path, data))) == ["reason"]
        for status in (201, 200):
            assert cast.a.api.post(path, data | {"reason": "A slip"}).status_code == status

        versions = cast.a.api.get(path).json()["results"]
        names = ("value", "expanded_uncertainty", "coverage_factor")
        assert [[pick(r, *names) for r in version["results"]] for version in versions] == [
            [[value, 0.4, 2], [pytest.approx(45.3), 0.4, 2]] for value in (25.31, 25.13)
        ]
        assert versions[0]["results"][1]["readings"] == data["results"][1]["readings"]

    def test_a_refusal_names_every_field(self, cast, path):
        body = b"""{"results": [
            {"measurand": "25 HRC", "value": NaN, "expanded_uncertainty": 0},
            {"measurand": "54 HRC", "readings": [1, "x"], "uncertainty": 1}]}"""
        errors = errors_of(cast.a.api.post(path, body, content_type="application/json"))
        assert errors.keys() == {
            *("results.0.value", "results.0.expanded_uncertainty"),
            *("results.1.measurand", "results.1.readings.1", "results.1.uncertainty"),
        }
        assert cast.a.api.get(path).json() == {"next": None, "results": []}

    @pytest.mark.parametrize(
        ("body", "kind", "status", "words"),
        [
            (b'{"results": [', "application/json", 400, "line 1 column 14"),
            (b'{"reason": "a", "reason": "b"}', "application/json", 400, "twice"),
            (b"\xff\xfe\xfd", "application/json", 400, "not valid JSON"),
            (b"[]", "application/json", 400, "dictionary"),
            (b"{}", "application/x-www-form-urlencoded", 415, "Content-Type: application/json"),
            (b"--x", "multipart/form-data", 400, "boundary"),
        ],
    )
    def test_a_body_that_cannot_be_read(self, cast, path, body, kind, status, words):
        response = cast.a.api.generic("POST", path, body, kind)
        assert (response.status_code, words in response.text) == (status, True)


def test_an_evaluation_of_what_is_in_so_far(cast, measuring, sweep):
    measuring.submit("P", 25.0, 45.0, U=0.2)
    measuring.submit("A", 25.5, 45.0, U=0.4)
    path, api = f"{V1}comparisons/{measuring.id}/evaluations/", cast.pilot.api
    asked = [api.post(path), api.post(path, {"method": "mean"})]
    assert [(each.status_code, each.json()["status"]) for each in asked] == [(202, "queued")] * 2
    ids = [each.json()["id"] for each in asked]
    assert api.get(f"{V1}evaluations/{ids[0]}/").json()["result"] is None
    assert [each["id"] for each in api.get(path).json()["results"]] == ids[::-1]

    sweep()
    for pk, expected in zip(ids, ((4 * 25.0 + 25.5) / 5, 25.25), strict=True):
        done = api.get(f"{V1}evaluations/{pk}/").json()
        assert done["status"] == "done"
        assert done["result"]["measurands"][0]["reference"]["value"] == pytest.approx(expected)
    assert list(errors_of(api.post(path, {"method": "best"}))) == ["method"]


def test_an_import_is_the_callers_and_its_refusal_names_the_cell(cast):
    def post(table):
        data = {"file": attached(table, "table.csv"), "identifier": "TABLE"}
        return cast.outsider.api.post(f"{V1}comparisons/import/", data, format="multipart")

    [(place, message)] = errors_of(post(b"lab,value,u\nA,1,0.1\nB,two,0.1\n")).items()
    assert (place, '"two"' in message) == ("file, row 3, cell B3", True)
    made = post(b"lab,value,u\nA,1,0.1\nB,2,0.1\n")
    assert [made.status_code, *pick(made.json(), "phase", "role")] == [201, "evaluating", "pilot"]


def test_a_route_without_its_slash_says_so(cast):
    response = cast.a.api.post(f"{V1}comparisons", {})
    assert (response.status_code, "slash" in response.json()["detail"]) == (404, True)
