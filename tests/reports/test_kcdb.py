"""The KCDB table, read back and compared with the published reports."""

import csv
import io

import openpyxl
import pytest

from keycomp.published import FOLDER
from metrology import (
    Correlation,
    Given,
    Measurand,
    OffsetLink,
    ParentDoe,
    ParentTable,
    Result,
    Settings,
)
from reports import kcdb
from reports.kcdb import write_kcdb
from tests.reports import workbook_cases as cases
from tests.reports.workbook_reading import pages


def table_of(measurands, settings=None):
    return pages(write_kcdb(cases.evaluated(measurands, settings), cases.DOSSIER))


def results(*pairs):
    return tuple(Result(name, x, u) for name, (x, u) in zip("ABCDEFGHIJ", pairs, strict=False))


def pairs_in(page):
    """D and U by the laboratories i and j, from every block of the matrix."""
    found, columns = {}, None
    for first, *cells in filter(any, page.rows):
        if first == "LAB_j":
            columns = [name for name in cells[::2] if name]
        elif columns and first != "LAB_i":
            found |= {(first, j): tuple(cells[2 * n : 2 * n + 2]) for n, j in enumerate(columns)}
    return found


@pytest.mark.parametrize("name", ["k1", "s1", "s2"])
def test_it_holds_the_published_figures(name):
    content = write_kcdb(cases.published(*cases.PUBLISHED[name]), cases.DOSSIER)
    figures = {}
    for page in pages(content):
        measurand, (reference,) = page.rows[0][0], page.table("Reference value", "Method")
        figures[measurand, "", "reference"] = reference["xR"]
        figures[measurand, "", "U_reference"] = reference["UR"]
        for row in page.table("Degrees of equivalence", "LAB_i"):
            assert row["U_neg,i"] == row["U_pos,i"]
            figures[measurand, row["LAB_i"], "d"] = row["D_i"]
            figures[measurand, row["LAB_i"], "U_d"] = row["U_pos,i"]

    with (FOLDER / f"euramet-m-h-{name}/expected.csv").open(encoding="utf-8") as file:
        printed = [row for row in csv.DictReader(file) if "en" not in row["quantity"].split("_")]
    assert len(printed) > 20
    for row in printed:
        number = figures[row["measurand"], row["participant"], row["quantity"]]
        expected = float(row["correct_value_if_misprinted"] or row["printed"])
        assert number == pytest.approx(expected, abs=float(row["tolerance"])), row


def test_every_pair_stands_both_ways_with_its_correlation():
    six = results((10, 0.3), (11.5, 0.4), *[(12, 1.2)] * 4)
    (page,) = table_of([Measurand("M", six, correlations=(Correlation("E", "F", 0.5),))])
    pairs = pairs_in(page)
    assert len(pairs) == 36
    assert (pairs["A", "B"], pairs["B", "A"]) == ((-1.5, 1.0), (1.5, 1.0))
    assert [*pairs["C", "F"], *pairs["E", "F"]] == pytest.approx([0, 2.4 * 2**0.5, 0, 2.4])
    assert pairs["A", "A"] == (None, None)


def test_cells_hold_whole_numbers_and_show_the_reports_digits():
    fine = Measurand("fine", results((10000.00123, 0.00003), (10000.00123, 0.00004)))
    coarse = Measurand("coarse", results((12345, 150), (12345, 200)))
    content = write_kcdb(cases.evaluated([fine, coarse]), cases.DOSSIER)
    first, second = (page.table("Reference value", "Method")[0] for page in pages(content))
    assert (first["xR"], first["UR"]) == pytest.approx((10000.00123, 0.000048), rel=1e-12)
    assert (second["xR"], second["UR"]) == pytest.approx((12345, 240))
    cells = (cell for row in openpyxl.load_workbook(io.BytesIO(content)).active for cell in row)
    assert next(c for c in cells if c.value == 10000.00123).number_format == "0.000000"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (Settings(k=3), "above it, with k = 3."),
        (Settings(method="bayes"), "coverage probability of 95 %"),
        (Settings(method="mean", mean_uncertainty="student"), "Student's t"),
        (Settings(method="mandel-paule", dark_uncertainty="ignore"), "do not include the dark"),
        (Settings(outliers="one-by-one"), "Not in the reference value: D."),
    ],
)
def test_it_says_what_the_numbers_mean(settings, words):
    (page,) = table_of([Measurand("M", results((0, 1), (0, 1), (0, 1), (10, 1)))], settings)
    assert words in page.text


def test_the_loops_of_a_measurand_share_a_sheet_with_one_row_for_each_laboratory():
    loops = [
        Measurand("M", (Result("P", 10, 1), Result("A", 12, 1)), loop="1"),
        Measurand("M", (Result("P", 20, 1), Result("B", 24, 1)), loop="2"),
    ]
    (page,) = table_of(loops, Settings(relative=True))
    references = page.table("Reference value", "Method")
    assert [(row["Loop"], row["xR"]) for row in references] == [("1", 11), ("2", 22)]
    rows = page.table("Degrees of equivalence", "LAB_i")
    assert {r["LAB_i"]: r["D_i"] for r in rows} == pytest.approx({"P": -1.5, "A": 1, "B": 2})
    assert page.table("Relative degrees of equivalence", "LAB_i")[1]["D_i"] == pytest.approx(
        100 / 11
    )
    assert pairs_in(page)["A", "B"] == pytest.approx((-1, 2))


def test_each_laboratorys_own_reference_value_is_listed():
    own = [Result(name, 10.5, 0.3, given=Given(x, 0.4)) for name, x in (("A", 10), ("B", 11))]
    (page,) = table_of([Measurand("M", own)], Settings(method="given"))
    references = page.table("Reference value", "Method")
    assert [(row["For"], row["xR"]) for row in references] == [("A", 10), ("B", 11)]
    rows = page.table("Degrees of equivalence", "LAB_i")
    assert [(row["D_i"], row["U_pos,i"]) for row in rows] == [(0.5, 1), (-0.5, 1)]


def test_the_parents_table_is_joined():
    parent = ParentTable("K1", (ParentDoe("A", 0.5, 2.0), ParentDoe("Z", -1.0, 3.0)))
    linked = Measurand("M", results((10, 1), (12, 1)), link=OffsetLink("A", 0.5, 2), parent=parent)
    rows = table_of([linked])[0].table("With the parent comparison", "LAB_i")
    assert [(r["Comparison"], r["LAB_i"], r["D_i"]) for r in rows] == [
        *(("K1", "A", 0.5), ("K1", "Z", -1), ("TEST-K1", "B", 2.5))
    ]


def test_a_measurand_without_a_reference_value_says_why():
    (page,) = table_of([Measurand("M", results((1, 1)))])
    assert "only one result is included" in page.text
    assert "D_i" not in page.text


def test_too_many_pairs_are_said_to_be_left_out(monkeypatch):
    monkeypatch.setattr(kcdb, "MOST_PAIRS", 2)
    (page,) = table_of([Measurand("M", results((1, 1), (2, 1), (3, 1)))])
    assert not pairs_in(page)
    assert "left out" in page.text


def test_names_stay_text():
    content = write_kcdb(cases.evaluated(cases.awkward()), cases.DOSSIER)
    rows = pages(content)[0].table("Degrees of equivalence", "LAB_i")
    # openpyxl leaves the escape of a control character in place.
    assert [row["LAB_i"].replace("_x0007_", "\x07") for row in rows] == list(cases.AWKWARD)
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
