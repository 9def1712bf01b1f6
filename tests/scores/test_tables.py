"""Reading the tables of a proficiency test. All data are simulated."""

import random

import pytest

from metrology import BareResult, ItemValues
from sheets.errors import SheetError
from sheets.items_table import read_items
from sheets.results_table import ReadOptions, inspect_results, read_results
from tests.sheets.styled import as_xlsx

SCORED = ReadOptions(scored=True)


def read(text, options=SCORED):
    """Each measurand's results as (name, value or limit, u)."""
    found = {}
    for m in read_results(text, options=options).measurands():
        found[m.name] = [
            (r.participant, r.limit or r.value, None)
            if isinstance(r, BareResult)
            else (r.participant, r.value, r.u)
            for r in m.all_results
        ]
    return found


def test_empty_uncertainties_and_limits():
    text = (
        "Lab;Result (mg/kg);U;k\nA;1,5;0,2;2\nB;1,6;;\nC;< 0,5;;\nD;<LoQ;-;\nE;>= 12 mg/kg;0,3;2\n"
        "F;1,4;n/a;2\n"
    )
    assert read(text)["Measurand"] == [
        *(("A", 1.5, 0.1), ("B", 1.6, None), ("C", "<0.5", None)),
        *(("D", "<LOQ", None), ("E", "≥12", None), ("F", 1.4, None)),
    ]
    with pytest.raises(SheetError, match="is not a number"):
        read(text, ReadOptions())


@pytest.mark.parametrize(
    "text",
    [
        "Code,Pb,Cd\n1,10.1,0.52\n2,9.9,<0.5\n3,10.0,\n",
        "measurand,1,2,3\nPb,10.1,9.9,10.0\nCd,0.52,<0.5,-\n",
        "Round 7\n\nanalyte,lab code,result\nPb,1,10.1\n,2,9.9\n,3,10.0\nCd,1,0.52\n,2,<0.5\n",
    ],
)
def test_long_and_wide_tables_without_uncertainties(text):
    assert read(text) == {
        "Pb": [("1", 10.1, None), ("2", 9.9, None), ("3", 10.0, None)],
        "Cd": [("1", 0.52, None), ("2", "<0.5", None)],
    }


def test_elements_are_no_counts_or_coverage_factors():
    text = "Lab,No,Na,K,N,S,Urea\nL1,1,1.1,2.1,3.1,4.1,5.1\nL2,2,1.2,2.2,3.2,4.2,5.2\n"
    assert list(read(text)) == ["Na", "K", "N", "S", "Urea"]


@pytest.mark.parametrize("has_u", [False, True])
@pytest.mark.parametrize(
    "names",
    [
        [str(i) for i in range(1, 41)],
        [f"{i:04}" for i in range(1000)],
        [f"PT{i}" for i in range(1, 41)],
        [f"Lab-{i}" for i in range(1, 41)],
        list("ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
        [f"7K{letter}{digit}" for letter in "MNPQ" for digit in "2345"],
    ],
    ids=lambda names: names[-1],
)
def test_a_clean_table_of_codes_raises_no_doubt(names, has_u):
    chance = random.Random(len(names))
    rows = [f"{name},{chance.gauss(45, 0.4):.1f}{',0.3' * has_u}\n" for name in names]
    text = f"participant,value{',standard_uncertainty' * has_u}\n" + "".join(rows)
    table = read_results(text, options=ReadOptions(scored=True, repeated="rounds"))
    assert table.notes == ()
    assert [r.participant for r in table.measurands()[0].all_results] == names


def test_statistics_beneath_the_results_are_no_laboratories():
    text = "lab,value\nA,1.0\nB,1.2\nS,1.4\nMean,1.2\nSD,0.2\nN,3\n"
    assert [name for name, *_ in read(text)["Measurand"]] == ["A", "B", "S"]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("lab,value,MU\nL1,10.0,0.3\nL2,10.2,0.4\nL3,10.1,0.2\n", "size of an uncertainty"),
        ("lab,value\nL1,10.0\nL2,10.4\nL3,10.5\nGemiddelde,10.3\n", "mean or median"),
    ],
)
def test_what_may_change_a_score_is_a_doubt(text, doubt):
    [assumption] = inspect_results(text, options=SCORED).assumptions
    assert doubt in assumption.message


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("sigma_pt", ("0.2", "0.20"), "0.2"),
        ("σ_pt", ("15 %", ""), "15%"),
        ("sigma_pt / %", ("15", "15"), "15%"),
        ("SDPA (µg)", ("", "200"), "0.200"),
        ("sigma_pt", ("Robust", "robust"), "robust"),
    ],
)
def test_a_column_sigma_pt_asks_for_scores(heading, cells, expected):
    text = f"lab,value / mg,{heading}\nA,1.0,{cells[0]}\nB,1.1,{cells[1]}\n"
    [measurand] = read_results(text, options=ReadOptions(scored=None)).measurands()
    assert (measurand.sigma_pt, measurand.scored) == (expected, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lab,value,sigma_pt\nA,1,0.2\nB,1.1,0.3\n", "Row 3: σ_pt is 0.3 here, but 0.2 in row 2"),
        ("lab,value / %,sigma_pt\nA,1,5%\nB,1.1,5%\n", "may be absolute or relative"),
        ("lab,value,sigma_pt\nA,1,0\nB,1.1,0\n", "greater than zero"),
        ("lab,value\nA,1\nB,<blank\n", "cell B3: The limit"),
        ('lab,value\nA,1\nB,"<1,000"\n', "could be 1.000 or 1000"),
        ("lab,value / mg\nA,1\nB,<5 µg\n", "cell B3: The limit"),
        ("lab,value,u\nA,1,0\nB,2,0.1\n", "greater than zero"),
        ("lab,value\nA,1\nB,2\nAssigned value,1.5\n", "reference value has no uncertainty"),
        ("lab,value\n" + "".join(f"L{i},1\n" for i in range(1001)), "limit of 1,000"),
    ],
    ids=lambda text: text[:30],
)
def test_faults_are_named(text, message):
    with pytest.raises(SheetError, match=message):
        read(text, ReadOptions(scored=True, reference_used=True))


def test_rounds_without_an_uncertainty_give_their_mean():
    rounds = ReadOptions(scored=True, repeated="rounds")
    assert read("lab,value,u\nA,1.1,0.1\nA,1.2,\n", rounds)["Measurand"] == [("A", 1.15, None)]
    with pytest.raises(SheetError, match="have no mean"):
        read("lab,value\nA,1.1\nA,<1\n", rounds)


@pytest.mark.parametrize(
    "text",
    [
        "item,value\n1,0.18\n2,0.20\n1,0.19\n2,0.21\n",
        "Bottle no;Replicate;Result (mg/kg)\n1;1;0,18\n1;2;0,19\n2;1;0,20\n2;2;0,21\n",
        "Test\n\nSample,Rep 1,Rep 2,Mean\n1,0.18,0.19,0.185\n2,0.20,0.21,0.205\nMean,0.19,0.2,\n",
        "item\t1\t2\n1\t0.18\t0.19\n2\t0.20\t0.21\n",
        "item,A,B\n1,0.18,0.19\n2,0.20,0.21\n",
    ],
)
def test_items_long_or_wide(text):
    expected = (ItemValues("1", (0.18, 0.19)), ItemValues("2", (0.20, 0.21)))
    assert read_items(text).by_measurand == {"": expected}


@pytest.mark.parametrize(
    ("text", "later", "message"),
    [
        ("item,a,b\nx1,1,2\nx2,1,\nx3,1,2\n", None, "is 1 for the item x2, and 2 for others"),
        ("item,value\n1,1\n2,2\n", None, "Each item has one value"),
        ("item,value\n1,1\n1,2\n", None, "two or more items"),
        ("item,value\n1,1\n1,<2\n", None, "cell B3"),
        ("item,mass\n1,1\n", None, "No column is headed value"),
        ("item,a,b,value\n1,1,2,1.5\n", None, "may be their mean"),
        ("item,a,b,again\n1,1.1,1.2,1.3\n2,1.2,1.4,1.1\n", None, "size of the values"),
        ("item,a (g),b (mg)\n1,1,1000\n", None, "one unit"),
        ("item,a (g),b (g)\n1,1,2\n2,1,2\n", "item,value (mg)\n1,1000\n", "both in one unit"),
        ("analyte,item,a,b\nPb,1,1,2\nPb,2,1,2\n", "analyte,item,value\nCd,1,1\n", "lacks"),
    ],
)
def test_items_that_cannot_be_tested_are_refused(text, later, message):
    with pytest.raises(SheetError, match=message):
        read_items(text).studies(later and read_items(later))


def test_a_hidden_row_of_items_still_names_the_measurand_beneath_it():
    rows = "analyte|item|a|b\nPb|1|1|2\n|2|1|2\n!Cd|3|7|8\n|4|7|8\n|5|7|9"
    found = read_items(as_xlsx(rows)).by_measurand
    assert {name: len(items) for name, items in found.items()} == {"Pb": 2, "Cd": 2}
