"""A table becomes a proficiency test."""

from importlib import import_module

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile

from comparisons.models import Comparison
from evaluation.evaluations import request_evaluation
from participants.models import Result
from participants.submissions import latest_of, submit
from tests.proficiency.test_dashboard import text_of
from tests.support.cast import errors_of

TABLE = "lab,value,U,k\nA,10.0,0.2,2\nB,10.20,,\nC,<5,,\nD,10.4,,\nE,10.6,,\nF,10.8,,\n"
AS_TEST = {"identifier": "PT-1", "kind": "proficiency-test"}


def send(cast, table, route="comparisons/import/", **data):
    file = SimpleUploadedFile("table.csv", table.encode())
    return cast.pilot.api.post(f"/api/v1/{route}", {"file": file, **data}, format="multipart")


def test_the_api_imports_limits_and_bare_values_and_gives_codes(cast, sweep):
    assert send(cast, TABLE, identifier="K-1").status_code == 400
    rows = send(cast, TABLE, "comparisons/import/check/", kind="proficiency-test").json()["rows"]
    assert [(r["value"], r["limit"], r["u"]) for r in rows[1:3]] == [
        (10.2, "", None),
        (None, "<5", None),
    ]
    assert send(cast, TABLE, sigma_pt="0.2", **AS_TEST).status_code == 201
    sweep()
    comparison = Comparison.objects.get()
    assert all(lab.code for lab in comparison.participations.all())
    assert [str(r.typed_value) for r in Result.objects.all()[:3]] == ["10.0", "10.20", "<5"]
    (measurand,) = comparison.evaluations.get().outcome.measurands
    z = [result.scores.z and round(result.scores.z, 9) for result in measurand.results]
    assert (measurand.method, z) == ("algorithm-a", [-2, -1, None, 0, 1, 2])  # by symmetry


def test_a_tables_own_assigned_values_and_sigma_pt_are_used(cast, sweep):
    table = "lab,value,reference,u_reference,sigma_pt\nA,10.4,10,0,0.2\nB,9.9,10,0,0.2\n"
    assert send(cast, table, **AS_TEST).status_code == 201
    sweep()
    (measurand,) = Comparison.objects.get().evaluations.get().outcome.measurands
    assert [result.scores.z for result in measurand.results] == [2, -0.5]


def test_more_than_a_thousand_participants_are_refused(cast):
    table = "lab,value\n" + "".join(f"L{i},{10 + i / 1000}\n" for i in range(1001))
    assert "limit of 1,000" in " ".join(errors_of(send(cast, table, **AS_TEST)).values())


def test_the_page_offers_to_read_such_a_table_as_a_proficiency_test(cast, sweep):
    browser = cast.pilot.browser
    page = browser.post("/comparisons/import/", {"text": TABLE}, follow=True)
    assert "Read as a proficiency test" in page.text
    url, form = page.request["PATH_INFO"], {"identifier": "PT-1", "method": "weighted-mean"}
    for changed in ({"action": "score"}, {"action": "evaluate", "kind": "proficiency-test"}):
        page = browser.post(url, form | {"shown_kind": "other"} | changed)
        assert '<option value="algorithm-a" selected>' in page.text
        assert "&lt;5" in page.text
    form = AS_TEST | {"shown_kind": "proficiency-test", "method": "q-hampel", "action": "evaluate"}
    dashboard = browser.post(url, form).url
    sweep()
    assert "6 results: 5 satisfactory" in text_of(browser.get(dashboard))


def en_of(comparison):
    measurands = comparison.evaluations.first().outcome.measurands
    return [measurand.results[0].scores.en for measurand in measurands]


@pytest.mark.parametrize(
    ("heading", "cells", "en"),
    [
        ("U,k", "0.2,1", 1.5),
        ("standard_uncertainty", "0.2", 0.75),
        ("u,U,k", "0.2,0.6,3", 0.5),
        ("u,U", "0.2,0.6", 0.5),
    ],
)
def test_en_has_the_tables_own_U_or_else_twice_its_u(cast, sweep, heading, cells, en):
    table = f"lab,value,{heading},reference,u_reference\nA,10.3,{cells},10,0\nB,9.9,{cells},10,0\n"
    assert send(cast, table, sigma_pt="0.2", **AS_TEST).status_code == 201
    sweep()
    assert en_of(Comparison.objects.get()) == pytest.approx([en])


def test_a_correction_leaves_a_standard_uncertainty_standard(cast, sweep):
    table = "measurand,lab,value,standard_uncertainty,reference,u_reference\n"
    table += "".join(f"{m},{lab},10.3,0.2,10,0\n" for m in ("Cd", "Pb") for lab in "AB")
    assert send(cast, table, sigma_pt="0.2", **AS_TEST).status_code == 201
    comparison = Comparison.objects.get()
    round = comparison.rounds.first()
    data = latest_of(round).as_data() | {"reason": "A wrong digit."}
    data["results"][1]["value"] = "10.1"
    submit(round, data, by=cast.pilot.user)
    request_evaluation(comparison, by=cast.pilot.user)
    sweep()
    assert en_of(comparison) == pytest.approx([0.3 / 0.4, 0.1 / 0.4])

    data["results"][1]["expanded_uncertainty"] = "0.5"
    receipt = submit(round, data, by=cast.pilot.user)
    request_evaluation(comparison, by=cast.pilot.user)
    sweep()
    assert en_of(comparison) == pytest.approx([0.3 / 0.4, 0.1 / 0.5])
    page = text_of(cast.pilot.browser.get(receipt.content.submission.get_absolute_url()))
    assert page.count("Imported as a standard uncertainty.") == 1


def test_standard_uncertainties_that_were_imported_earlier_are_marked(cast):
    table = "lab,value,U,k\nA,10.3,0.2,1\nB,9.9,0.2,1.0\nC,10,0.4,1.96\nD,10.1,0.2,\n"
    assert send(cast, table, **AS_TEST).status_code == 201
    import_module("participants.migrations.0008_is_standard").mark_imported(apps, None)
    assert [r.is_standard for r in Result.objects.all()] == [True, True, False, False]
