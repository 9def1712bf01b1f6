import io

import pytest
from openpyxl import Workbook

from comparisons.models import Comparison
from evaluation.importing.models import Upload
from tests.support.cast import errors_of

GOOD = "lab,value,u\nA,1.0,0.1\nB,2.0,0.2\n"


def workbook(**sheets):
    book, file = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_every_error_comes_at_once_with_its_place_and_nothing_is_stored(post):
    table = "level,lab,value,u\nx,A,abc,0.1\nx,B,2.0,0\nx,C,1,1\nx,C,2,1\n"
    errors = errors_of(post(table, "level,lab,d,U\nx,A,0.1,-1\n", identifier="", method="best"))
    assert list(errors) == [
        *("identifier", "method", "file, row 2, cell C2", "file, row 3, cell D3", "file, row 5"),
        "links, row 2, cell D2",
    ]
    assert '"abc"' in errors["file, row 2, cell C2"]
    assert "row 4" in errors["file, row 5"]
    assert not Comparison.objects.exists()
    assert not Upload.objects.exists()


HEAD = ["lab", "value", "u"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "field", "answer", "column", "expected"),
    [
        ("lab,value,uncertainty\nA,1,0.4\n", "uncertainty", "expanded", "u", 0.2),
        ("lab\tvalue\tu\nA\t1,234\t1\n", "decimal_mark", "comma", "value", 1.234),
        ("lab,value,u,date\nA,1,1,03/04/2019\n", "date_order", "day-first", "date", "2019-04-03"),
        ("lab,value,u,date\nA,1,1,03/04/2019\n", "date_order", "month-first", "date", "2019-03-04"),
        ("lab,A,u\nA,5973,17\n", "value_column", "A", "value", 5973),
        ("lab,x,u\nВНИИМ,1,1\n".encode("cp1251"), "encoding", "cp1251", "participant", "ВНИИМ"),
        (workbook(a=[HEAD, ["A", 1, 1]], b=[HEAD, ["A", 2, 1]]), "sheet", "b", "value", 2),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 15 else "",
)
def test_a_question_names_the_field_that_answers_it(post, table, field, answer, column, expected):
    errors = errors_of(post(table))
    assert list(errors) == [field]
    assert f"Answer with {field}" in errors[field]
    assert post(table, route="check/", **{field: answer}).json()["rows"][0][column] == expected
    assert post(table, **{field: answer}).status_code == 201


def test_a_question_names_its_cell_and_its_file(post):
    assert "cell B2" in errors_of(post("lab\tvalue\tu\nA\t1,234\t1\n"))["decimal_mark"]
    rows = [["level", "lab", "d", "U"], ["Measurand", "A", 0, 1]]
    links = workbook(old=rows, new=rows)
    assert "In the links" in errors_of(post(GOOD, links))["links_sheet"]
    assert post(GOOD, links, links_sheet="new").status_code == 201


def test_a_check_tells_what_was_skipped_and_stores_nothing(post):
    table = "Results of 2019\nlab,value,u,KCRV\nA,1.0,0.1,no\nB,2.0,0.2,yes\nMean,1.5,0.1,\n"
    seen = post(table, route="check/", included_column="none").json()
    roles = [column["role"] for column in seen["columns"]]
    assert roles == ["participant", "value", "standard_uncertainty", None]
    assert [note[:5] for note in seen["skipped"]] == ["Row 1", "Row 5"]
    assert [row["included"] for row in seen["rows"]] == [True, True]
    assert not Upload.objects.exists()


@pytest.mark.parametrize(
    ("rows", "limit"),
    [
        ([f"x,L{i},1,1," for i in range(201)], "limit of 200"),
        ([f"m{i},A,1,1," for i in range(1001)], "limit of 1,000"),
        ([f"m{i},L{i},1,1,{y}" for i in range(2) for y in range(1900, 2001)], "of 200"),
        ([f"x,{'L' * 199},1,1,{year}" for year in (2001, 2002)], "limit of 200 characters"),
    ],
)
def test_a_limit_is_named(post, rows, limit):
    errors = errors_of(post("\n".join(["level,lab,value,u,date", *rows])))
    assert all(limit in message for message in errors.values())
    assert errors


def test_a_link_to_no_measurand_is_refused(post):
    assert '"y"' in errors_of(post(GOOD, "level,lab,d,U\ny,A,0,1\n"))["links"]


def test_a_request_that_is_not_as_described_is_refused(cast, post):
    assert "empty" in errors_of(post(""))["file"]
    assert "file=@" in errors_of(post(GOOD, file=GOOD))["file"]
    assert "method" in errors_of(post(GOOD, metod="mean"))["metod"]
    assert "twice" in errors_of(post(GOOD, method=["mean", "median"]))["method"]
    assert "standard, expanded" in errors_of(post(GOOD, uncertainty="both"))["uncertainty"]
    route = "/api/v1/comparisons/import/"
    assert list(errors_of(cast.pilot.api.post(route, {}, format="multipart"))) == ["file"]
    assert "multipart/form-data" in cast.pilot.api.post(route, {"file": GOOD}).json()["detail"]


def test_the_same_identifier_twice_makes_one_comparison(post):
    assert post(GOOD).status_code == 201
    assert "already" in errors_of(post(GOOD))["identifier"]
    assert Comparison.objects.count() == 1


@pytest.mark.slow
def test_odd_cells_give_a_message_or_a_comparison_that_opens(cast, post, sweep):
    """The database and the pages have bounds of their own, which the reader does not know."""
    long, table = "é" * 200, "level,lab,value,U,k,dof,unit\n{},{},{},{},{},{},{}\nx,B,1,1,2,,\n"
    plain = ["x", "A", "1", "1", "2", "", ""]
    odd = {0: [long], 1: [long], 6: [long]} | dict.fromkeys(
        (2, 3, 4, 5), ("1e300", "1e-300", "1e59", "1." + "3" * 150)
    )
    cases = [
        (table.format(*plain[:column], text, *plain[column + 1 :]), None)
        for column, texts in odd.items()
        for text in texts
    ]
    for link in (f"A,0,1,{long}", f"{long},0,1,K1", "A,1e300,1,K1", "A,1e59,1e-59,K1"):
        cases.append((table.format(*plain), f"level,lab,d,U,parent\nx,{link}\n"))
    statuses = set()
    for number, (results, links) in enumerate(cases):
        response = post(results, links, identifier=f"T{number}")
        statuses.add(response.status_code)
        if response.status_code == 201:
            sweep()
            page = f"/comparisons/{response.json()['id']}/dashboard/"
            assert cast.pilot.browser.get(page, follow=True).status_code == 200, results
    assert statuses == {201, 400}
