"""Comparisons that were run elsewhere. The figures are simulated."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from institutes.models import OutsideComparison
from tests.institutes.test_record import record
from tests.support.cast import errors_of
from tests.web.test_tables import kept

DETAILS = {"identifier": "SIM-K7", "year": 2011}
TYPED = [{"measurand": "1 mm", "d": "-3.0", "U_d": "12.0", "unit": "nm"}]
OF_SEVERAL = "Lab\tDi / nm\tUi / nm\nX\t5.5\t20\nY\t-3.0\t12.0\nZ\t1.5\t18\n"
LINKED = "Comparison,Laboratory,Measurand,d,U(d),Unit\nSIM-K7,Y,1 mm,-3.0,12,nm\nK8,Y,m,1,9,nm\n"


def enter(institute, person, format="json", **data):
    path = f"/api/v1/institutes/{institute.pk}/outside-comparisons/"
    return person.api.post(path, DETAILS | data, format=format)


@pytest.mark.parametrize(
    "given",
    [
        {"results": TYPED},
        {"table": LINKED},
        {"table": "Measurand;d / nm;U(d) / nm\n1 mm;-3,0;12,0\n"},
        {"table": "Measurand,Laboratory,d,U(d),Unit\n1 mm,Y,-3.0,12.0,nm\n"},
        {"table": OF_SEVERAL, "laboratory": "y", "measurand": "1 mm"},
    ],
)
def test_published_figures_enter_the_record_as_they_are(institute, cast, given):
    assert enter(institute, cast.outsider, **given).status_code == 201
    [row] = record(institute, cast.b)
    assert (row["year"], row["measurand"], row["unit"]) == (2011, "1 mm", "nm")
    assert (row["d"], row["U_d"], row["en"], row["entered_by_institute"]) == (-3, 12, -0.25, True)
    page = cast.b.browser.get(institute.get_absolute_url()).text
    assert (">−3.0<" in page, "Entered by the institute" in page) == (True, True)


def test_a_file_is_read_like_a_pasted_table(institute, cast):
    file = SimpleUploadedFile("table.txt", OF_SEVERAL.encode("utf-16"))
    answer = enter(institute, cast.b, "multipart", file=file, laboratory="Y", measurand="1 mm")
    assert answer.json()["results"][0]["U_d"] == 12


@pytest.mark.parametrize(
    ("given", "field", "words"),
    [
        ({}, "results", "at least one result"),
        ({"results": TYPED, "year": 11}, "year", "four digits"),
        ({"results": TYPED * 2}, "results.1.measurand", "two results"),
        ({"table": OF_SEVERAL}, "laboratory", "Which of these is your laboratory?"),
        ({"table": OF_SEVERAL, "laboratory": "Y"}, "measurand", "names no measurand"),
        ({"table": "Measurand\td\tU(d)\nm\t1,234\t2,345\n"}, "decimal_mark", "point or a comma"),
        ({"table": LINKED, "identifier": "K9"}, "identifier", "Choose from: SIM-K7, K8."),
        ({"table": "Measurand;d;U(d);CMC\nm;1;2;1 %\n"}, "table", "Give its U as a number"),
        ({"table": "Some words"}, "table", "headings"),
    ],
)
def test_what_is_unclear_is_asked_at_the_field_that_answers(institute, cast, given, field, words):
    assert words in errors_of(enter(institute, cast.b, **given))[field]
    assert not OutsideComparison.objects.exists()


def test_the_page_asks_a_doubt_and_takes_its_answer(institute, cast):
    path = f"/institutes/{institute.pk}/outside-comparisons/"
    typed = DETAILS | {"table": "Measurand\td\tU(d)\nm\t1,234\t2,345\n"}
    assert '<select name="decimal_mark"' in cast.b.browser.post(path, typed).text
    assert cast.b.browser.post(path, typed | {"decimal_mark": "comma"}).status_code == 302
    assert record(institute, cast.b)[0]["d"] == 1.234


def test_the_page_keeps_a_file_while_it_asks(institute, cast):
    path = f"/institutes/{institute.pk}/outside-comparisons/"
    file = SimpleUploadedFile("table.txt", OF_SEVERAL.encode("utf-16"))
    asked = cast.b.browser.post(path, DETAILS | {"file": file})
    answers = {"laboratory": "Y", "measurand": "1 mm"}
    assert cast.b.browser.post(path, DETAILS | answers | kept(asked)).status_code == 302
    assert record(institute, cast.b)[0]["U_d"] == 12


def test_it_is_corrected_and_removed_but_not_entered_twice(institute, cast):
    read = enter(institute, cast.b, results=TYPED).json()
    assert "already" in errors_of(enter(institute, cast.b, results=TYPED))["identifier"]
    path = f"/api/v1/outside-comparisons/{read['id']}/"
    seen = {"If-Match": cast.b.api.get(path)["ETag"]}
    read["results"][0]["d"] = 24
    assert cast.outsider.api.put(path, read, headers=seen).status_code == 200
    assert record(institute, cast.b)[0]["en"] == 2
    assert cast.b.api.delete(path, headers=seen).status_code == 412
    assert cast.b.api.delete(path).status_code == 204
    assert record(institute, cast.b) == []


def test_a_tables_cmcs_enter_the_record_in_the_unit_of_d(institute, cast):
    table = "Measurand;d;U(d);Unit;CMC\na;1;20;nm;25\nb;1;20;nm;0.03 µm\nc;1;20;nm;none\n"
    assert enter(institute, cast.b, table=table).status_code == 201
    assert [row["cmc"] for row in record(institute, cast.b)] == [25, 30, None]


def test_a_tables_cmc_gets_k_2_and_a_planned_one_is_not_held(institute, cast):
    table = "Measurand;d;U(d);Unit;CMC\na;1;20;nm;30 (k = 3)\nb;1;20;nm;planned 25\n"
    assert enter(institute, cast.b, table=table).status_code == 201
    assert [row["cmc"] for row in record(institute, cast.b)] == [20, None]


def test_a_malformed_answer_for_a_cell_is_refused_with_its_form(institute, cast):
    refused = enter(institute, cast.b, table="measurand,d,U(d)\nM,0.1,0.4\n", cells="A2=maybe")
    assert "as in “A4=skip”" in errors_of(refused)["cells"]
