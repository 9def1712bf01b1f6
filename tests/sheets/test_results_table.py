from datetime import date
from decimal import Decimal

import pytest

from sheets.errors import SheetError
from sheets.results_table import ReadOptions, inspect_results, read_results


def rows(text, **options):
    return read_results(text, options=ReadOptions(**options)).rows


def refusal(text, **options):
    with pytest.raises(SheetError) as caught:
        rows(text, **options)
    return str(caught.value)


def test_a_row_holds_what_was_typed():
    text = (
        "measurand,lab,value,U,k,ν,in KCRV,unit,date\n\nPCB,IRMM,34.30,2.060,2.0,60,no,ng/g,4.3.19"
    )
    (row,) = rows(text)
    numbers = (row.value, row.expanded_uncertainty, row.coverage_factor, row.dof)
    assert list(map(str, numbers)) == ["34.30", "2.060", "2.0", "60"]
    assert (row.u, row.standard_uncertainty, row.included) == (1.03, None, False)
    assert (row.unit, row.date, row.row) == ("ng/g", date(2019, 3, 4), 3)


@pytest.mark.parametrize(
    ("headings", "cells", "value", "u"),
    [
        ("value", "34.30(103)", "34.30", 1.03),
        ("value", "34,30(1,03)", "34.30", 1.03),
        ("value", "6.62607013(6)e-34", "6.62607013E-34", 6e-42),
        ("value (k=2)", "34.30 ± 2.06", "34.30", 1.03),
        ("x ± u", "34.30+/-1.03", "34.30", 1.03),
        ("x ± U", "(3.430 ± 0.206) × 10¹", "34.30", 1.03),
        ("value;k", "200 ± 3 %;3", "200", 2),
        ("value;u", "-200;1.5%", "-200", 3),
        ("value;U (%)", "200;3", "200", 3),
        ("value;u_rel / ppm", "200;5", "200", 0.001),
        ("value;Relative expanded uncertainty, % (k=3)", "200;3", "200", 2),
        ("value (%);u (%)", "20;3", "20", 3),
        ("value;u", "20 %;3 %", "20", 3),
        ("value (%);u (% rel.)", "20;3", "20", 0.6),
        ("value / mm;u / µm", "1.5;20", "1.5", 0.02),
        ("value;u (mg/kg)", "1.5;2", "1.5", 2),
        ("value;u", "240 HV;± 3 HV", "240", 3),
        ("value;U;U (%)", "200;4;2", "200", 2),
        ("value;u;U;k", "200;1.5;3.1;2.05", "200", 1.5),
        ("value;u;U;k", "200;;3;2", "200", 1.5),
        ("value;U;d;U(d)", "200;3;1;9", "200", 1.5),
    ],
)
def test_ways_to_state_an_uncertainty(headings, cells, value, u):
    (row,) = rows(f"lab;{headings}\nA;{cells}")
    assert (str(row.value), row.u) == (value, u)


@pytest.mark.parametrize(
    "text",
    [
        "lab,value,uncertainty\nA,10,4",
        "LAB,VALUE,U\nA,10,4",
        "lab,value,u,k\nA,10,4,2",
        "lab,value,u (k=2)\nA,10,4",
        "lab,value\nA,10 ± 4",
    ],
)
def test_an_uncertainty_of_unknown_kind_is_a_question(text):
    found = inspect_results(text)
    assert (found.table, found.problems) == (None, ())
    assert [(q.option, q.choices) for q in found.questions] == [
        ("uncertainty", ("standard", "expanded"))
    ]
    assert rows(text, uncertainty="standard")[0].u == 4
    assert rows(text, uncertainty="expanded")[0].u == 2


def test_a_missing_coverage_factor_is_a_finding():
    text = "level,lab,value,U,k\nlow,A,1,3,3\nlow,B,1,3,\nhigh,A,1,3,3"
    low, high = read_results(text).measurands()
    assert [result.u for result in low.results] == [1, 1.5]
    assert [(f.code, f.participant) for f in low.findings] == [("coverage-factor-assumed", "B")]
    assert high.findings == ()
    assert read_results("LAB,VALUE,U (K=2)\nA,1,3").measurands()[0].findings == ()


def test_answering_each_question_leads_to_the_table():
    text, options = "Who;Date;A;Uncertainty\nX;03/04/2019;1,234;5", ReadOptions()
    answers = {"participant": "Who", "value": "A", "uncertainty": "standard"}
    answers |= {"decimal_mark": ",", "day_first": "month-first"}
    while questions := inspect_results(text, options=options).questions:
        for question in questions:
            choice = answers.pop(question.role or question.option)
            assert choice in question.choices
            options = options.answering(question, choice)
    (row,) = read_results(text, options=options).rows
    assert answers == {}
    assert (row.participant, row.date, str(row.value)) == ("X", date(2019, 3, 4), "1.234")


def test_other_numbers_settle_a_comma_but_mixed_marks_do_not():
    assert rows("lab;x;u\nA;1,234;0,5")[0].value == Decimal("1.234")
    found = inspect_results("lab;x;u\nA;5.973;17,5")
    assert found.table.rows[0].value == 5973
    assert '"5.973" is read as 5973' in found.notes[0].message
    assert "point or a comma" in refusal("lab;x;u\nA;5.973;17,5\nB;5973;17.5")


def test_columns_are_chosen_by_heading_or_by_place():
    text = "lab,x,x,u,KCRV\nA,1,2,3,1.5"
    assert inspect_results(text).questions[0].choices == ("column B", "column C")
    assert rows(text, columns={"value": "column C", "included": ""})[0].value == 2
    assert 'No column is headed "y"' in refusal(text, columns={"value": "y"})
    assert 'no role "colour"' in refusal(text, columns={"colour": "x"})


def test_every_error_comes_at_once_with_row_meaning_and_text():
    text = "lab,value,U,k,dof,KCRV\nA,NaN,1,2,,1\nB,1,0,2,,1\nC,1,,2,,1\nD,1,1,-2,many,maybe"
    assert refusal(text).splitlines() == [
        'Row 2, cell B2: The value "NaN" is not a number.',
        'Row 3, cell C3: The expanded uncertainty is "0"; it must be greater than zero.',
        "Row 4, cell C4: The expanded uncertainty is empty; a number is needed.",
        'Row 5, cell D5: The coverage factor is "-2"; it must be greater than zero.',
        'Row 5, cell E5: The number of degrees of freedom "many" is not a number.',
        'Row 5, cell F5: The mark of inclusion under "KCRV" is "maybe"; it must be yes or no.',
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lab,x,u,unit\nA,1,1,mm\nB,1000,1,µm", "a measurand has one unit"),
        ("lab,x (HV),u (µm)\nA,1,1", 'is in "µm", but the value is in "HV"'),
        ("lab,x,u_rel\nA,1,1", "add (%) or (ppm)"),
        ("lab,x,u\nA,1 a,1\nB,2,1", '"1 a" is not a number'),
        ("lab,x,u\nA,1.0(2),1", "keep one"),
        ("lab,x\nA,1.0(2)\nB,1.1", '"1.1" has no uncertainty'),
        ("lab,x,u,U,k\nA,1,1.00,3.00,2", "is not k·u"),
        ("lab,x,U (k=2),k\nA,1,1,3", "against the heading"),
        ("lab,x,u (%)\nA,0,1", "The uncertainty is zero"),
        ("lab,x,u,included\nA,1,1,yes\nB,1,1,\nC,1,1,no", "yes or no is needed"),
        ("level,lab,x,u\n,A,1,1\nlow,B,1,1", "The measurand is empty"),
        ("A,1,1\nB,2,1", "No row of headings"),
        ("lab,x,u\n", "no results"),
    ],
)
def test_contradictions_and_gaps_are_refused(text, cause):
    assert cause in refusal(text)


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [
        ("included", "Yes", "NO"),
        ("in KCRV", "TRUE", "false"),
        ("KCRV", "1", "0"),
        ("included", "x", ""),
        ("included", "", "no"),
        ("excluded", "", "x"),
    ],
)
def test_marks_of_inclusion(heading, yes, no):
    found = rows(f"lab,x,u,{heading}\nA,1,1,{yes}\nB,1,1,{no}")
    assert [row.included for row in found] == [True, False]


@pytest.mark.parametrize(("one", "two"), [("", ""), ("2019-03-04", "4.3.2019"), ("2019", "")])
def test_a_participant_twice_is_refused_naming_both_rows(one, two):
    text = f"lab,x,u,date\nPTB,1,1,{one}\nUME,1,1,\nptb ,2,1,{two}"
    assert "in row 2 and in row 4" in refusal(text)


def test_different_dates_make_results_of_their_own():
    text = "Lab;Date;x;u\nA;04/03/2019;1;1\nB;13/12/1983;1;1\nA;May 2021;2;1\n;;;\n"
    assert [row.participant for row in rows(text)] == ["A (2019-03-04)", "B", "A (May 2021)"]


@pytest.mark.parametrize(
    ("measurands", "participants", "limit"),
    [(1, 201, "participants than the limit of 200"), (1001, 1, "limit of 1,000")],
)
def test_limits_of_a_comparison(measurands, participants, limit):
    def table(m, p):
        lines = (f"m{i},L{j},1,1\n" for i in range(m) for j in range(p))
        return "level,lab,x,u\n" + "".join(lines)

    assert limit in refusal(table(measurands, participants))
    assert len(rows(table(min(measurands, 1000), min(participants, 200)))) in (200, 1000)


def test_reading_stops_after_a_thousand_problems():
    problems = inspect_results("lab,x,u\n" + "A,1,0\n" * 5000).problems
    assert len(problems) == 1001
    assert problems[-1].message == "Reading stopped after 1,000 problems."
