"""A links table for results in several loops, and given values of a laboratory's rounds."""

import io

import openpyxl
import pytest

from metrology import Settings, evaluate
from metrology.display.digits import Digits
from sheets.errors import SheetError
from sheets.links_table import read_links
from sheets.results_table import ReadOptions, read_results

RESULTS = "measurand,lab,value,u,loop\nM,P,10,1,A\nM,Q,11,1,A\nM,P,20,1,B\nM,Q,21,1,B\n"
CORRELATED = "lab,loop,kcrv,u_kcrv,value_in_parent,u_in_parent,correlation\n"


def links_in(text, results=RESULTS):
    table = read_results(results)
    links = read_links(text, units=table.units, loops=table.loops)
    return [measurand.link for measurand in table.measurands(links)]


@pytest.mark.parametrize(
    ("text", "deviations"),
    [
        ("lab,d,U\nP,1,2", [1, 1]),
        ("lab,loop,d,U\nP,,1,2", [1, 1]),
        ("lab,loop,d,U\nP,b,1,2", [None, 1]),
        ("lab,Petal,d,U\nP,A,1,2\nQ,B,3,4", [1, 3]),
        ("lab,loop,d,U\nP,,1,2\nQ,B,3,4", [1, 3]),
        ("measurand,lab,loop,d,U\nM,P,A,1,2\nM (B),P,B,3,4", [1, 3]),
        ("measurand,lab,d,U\nM (B),P,3,4", [None, 3]),
    ],
)
def test_a_row_holds_in_its_loop_or_else_in_all(text, deviations):
    assert [link and link.deviation for link in links_in(text)] == deviations
    table = read_results(RESULTS)
    assert read_links(text, units=table.units) == read_links(text, loops=table.loops)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lab,loop,d,U\nP,C,1,2", "B2.*no loop .C.. Its loops are .A. and .B."),
        ("lab,loop,d,U\nP,A,1,2\nQ,a,1,2", "two links, in row 2 and in row 3"),
        ("measurand,lab,loop,d,U\nM (A),P,B,1,2", "is not in loop .B."),
        (f"{CORRELATED}P,,5,1,6,2,0\nQ,B,7,1,6,2,0", "Row 2 names no loop"),
    ],
)
def test_what_is_refused(text, words):
    with pytest.raises(SheetError, match=words):
        links_in(text)


def test_a_loop_is_refused_where_the_results_have_none():
    with pytest.raises(SheetError, match="leave the cell empty"):
        links_in("lab,loop,d,U\nP,A,1,2", "lab,value,u\nP,1,1\nQ,2,1")


def test_measurands_that_are_only_named_like_loops_need_their_column():
    results = "measurand,lab,value,u\nCd,P,1,1\nCd (total),P,2,1\nCd (free),P,3,1"
    with pytest.raises(SheetError, match="No column is headed measurand"):
        links_in("lab,d,U\nP,1,2", results)


def test_a_laboratory_for_every_loop_links_together_with_one_for_a_single_loop():
    links = links_in(f"{CORRELATED}P,,5,1,6,2,0\nQ,B,5,1,6,2,0")
    assert [link.participant for link in links] == ["P", "P and Q"]


def test_a_merged_loop_holds_in_each_of_its_rows():
    book, content = openpyxl.Workbook(), io.BytesIO()
    rows = CORRELATED.strip().split(","), ["P", "B", 5, 1, 6, 2, 0], ["Q", None, 5, 1, 6, 2, 0]
    for row in rows:
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.save(content)
    assert [link and link.participant for link in links_in(content.getvalue())] == [None, "P and Q"]


def test_loops_under_an_unknown_heading_are_pointed_out():
    notes, loops = [], read_results(RESULTS).loops
    read_links("lab,Schleife,d,U\nP,B,1,2", loops=loops, report=notes.append)
    assert ["give it the heading loop" in note.message for note in notes] == [True]


def given(rows):
    text = f"lab,date,value,u,reference,u_reference\nB,2020-02-01,10.6,0.4,10.5,0.3\n{rows}"
    (measurand,) = read_results(text, options=ReadOptions(repeated="rounds")).measurands()
    settings = Settings(method="given")
    (outcome,) = evaluate([measurand], settings).measurands
    return outcome, Digits(outcome, settings, measurand)


def test_each_round_is_compared_with_its_own_given_value():
    outcome, digits = given(
        "A,2020-01-01,10.1,0.4,10.0,0.2\nA,2020-03-01,11.2,0.4,11.0,0.3\n"
        "A,2020-05-01,11.3,0.4,11.0,0.4"
    )
    row = outcome.participants[1]
    assert (row.d, row.U_d) == pytest.approx((0.2, 1.0))
    assert str(digits.reference(row.reference)) == "10.67 ± 0.60"


@pytest.mark.parametrize("cells", [("10.0,0.2", ","), (",", "10.0,0.2")])
def test_a_round_without_a_given_value_leaves_its_laboratory_without_a_verdict(cells):
    outcome, _ = given("A,2020-01-01,10.1,0.4,{}\nA,2020-03-01,11.2,0.4,{}".format(*cells))
    assert outcome.participants[1].d is None
    assert ("reference-missing", "A") in [(f.code, f.participant) for f in outcome.findings]
