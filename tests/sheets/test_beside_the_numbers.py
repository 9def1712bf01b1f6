"""What a table says of a result outside its value and its uncertainty."""

import io
import math
import zipfile
from decimal import Decimal

import pytest

from sheets.budget_table import read_budgets
from sheets.results_table import ReadOptions, inspect_results


def seen(text, **options):
    return inspect_results(
        text.replace("|", "\t").replace(" // ", "\n"), options=ReadOptions(**options)
    )


def doubts(inspection):
    return [note.question.option for note in inspection.assumptions]


@pytest.mark.parametrize(
    "text",
    [
        "Lab|x|U|k_lab // AA|70|4|2 // BB|71|9|3",
        "Lab|x|U95|t95 // AA|70|4|2 // BB|71|9|3",
        "Lab|x|U|Student's t // AA|70|4|2 // BB|71|9|3",
        "Level|AA|||BB|| // |x|U|t95|x|U|t95 // high|70|4|2|71|9|3",
        "Lab|x|U // AA|70|4 (k=2) // BB|71|9 (k = 3)",
        "Lab|x|U|Remarks // AA|70|4| // BB|71|9|k = 3",
        "Lab|x|U // AA|70|4 // BB*|71|9 // * k = 3",
        "Lab|x|U // AA|70|4 // BB|71|9 //  // BB reported its uncertainty with k = 3.",
        "Lab|x|U // AA|70|8 // BB|71|9 // Note: uncertainties have k = 4, except BB (k = 3).",
        "Lab|x|U (k=2) // AA|70|4 // BB|71|3* // * standard uncertainty",
        "Lab|x|U|Confidence level // AA|70|4|95 % // BB|71|3|68 %",
        "Lab|x|U|Type of uncertainty // AA|70|4|expanded // BB|71|3|standard",
        "Lab|x|U (k=2)|Method // AA|70|4|fast // BB|71|6|standard",
        "Lab|x|U (k=2)|Purity // AA|70|4|99 % // BB|71|6|68 %",
        "Lab|x|U (k=2) // AA|70|4 // BB*|71|6 // * converted from k = 3",
        "Lab|x|Unit|u|Unit // AA|70|g|2000|mg // BB|71|g|3|g",
        "Lab|x / g|u|Unit of u // AA|70|2000|mg // BB|71|3000|mg",
        "Lab|x / g|u| // AA|70|2000|mg // BB|71|3000|mg",
        "Uncertainties are relative and given in per cent. // Lab|x / g|u // AA|50|4 // BB|60|5",
        "Relative uncertainties in parts in 10³ // Lab|x / g|u // AA|50|40 // BB|60|50",
    ],
)
def test_each_result_has_its_own_coverage_and_unit(text):
    assert [row.u for row in seen(text).table.rows] == [2, 3]


def test_a_k_from_a_remark_is_listed_and_holds_for_its_row_alone():
    text = "Lab|x|U|Remarks // AA|70|4| // BB|71|9|k = 3"
    assert any("k is taken as 3" in note.message for note in seen(text).notes)
    assert [row.u for row in seen(text, stated_k="4").table.rows] == [1, 3]


def test_a_result_that_is_kept_does_not_hide_one_that_is_left_out():
    found = seen("Lab|x|u // AA†|7|1 // BB|8|1 // CC*|9|2 // * withdrawn")
    assert [note.question.assumed for note in found.assumptions] == ["included", "excluded"]


def test_a_relative_uncertainty_by_the_title_alone_is_asked_for_its_unit():
    text = "All uncertainties are relative. // Lab|x / g|u // AA|50|4 // BB|60|5"
    assert [question.option for question in seen(text).questions] == ["uncertainty_unit"]


def test_the_divisor_of_a_relative_change_is_no_unit():
    found = seen("Lab|ΔC/C (µF/F)|u (µF/F) // AA|1.2|0.1 // BB|1.3|0.1")
    assert (found.table.rows[0].unit, doubts(found)) == ("µF/F", [])


@pytest.mark.parametrize(
    "text",
    [
        "Lab|x|u // AA|7|1 // BB|8|1 // Results not included in the KCRV: // CC|9|2",
        "Lab|x|u|Status // AA|7|1|accepted // BB|8|1|accepted // CC|9|2|pilot study only",
        "Lab|x|u // AA|7|1 // BB|8|1 // CC (not used)|9|2",
        "Table 1. Used for the KCRV // Lab|x|u // AA|7|1 // BB|8|1"
        " // Table 2. Not used for the KCRV // Lab|x|u // CC|9|2",
    ],
)
def test_words_above_or_beside_a_result_leave_it_out(text):
    assert [row.included for row in seen(text).table.rows] == [True, True, False]
    assert "marked_results" in doubts(seen(text))
    assert all(row.included for row in seen(text, marked_results="included").table.rows)


def test_a_note_beneath_one_measurand_is_not_on_the_next():
    text = "Level|Lab|x|u // p|AA|7|1 // p|BB|8|1 // Note: outliers were excluded. // q|AA|9|2"
    assert [row.included for row in seen(text).table.rows] == [True] * 3


@pytest.mark.parametrize(
    "text",
    [
        "Lab|x|u|Status // AA|7|1|final // BB|8|1|final // CC|9|2|late",
    ],
)
def test_an_odd_status_is_told(text):
    assert doubts(seen(text)) == ["marked_results"]
    rows = seen(text, marked_results="excluded").table.rows
    assert [row.included for row in rows] == [True, True, False]


def test_no_laboratory_is_called_a_value():
    found = seen("Level|Lab|x|u // p|AA|7|1 // q|BB|8|1 // q|Gravimetric value|9|0.1")
    assert [row.participant for row in found.table.rows] == ["AA", "BB"]
    assert doubts(found) == ["summary_rows"]


def test_a_subtotal_of_a_budget_is_not_counted_again():
    data = b"Component,u(xi),ci\nMass,0.03,1\nPurity,0.04,1\nSubtotal one,0.05,1\nTotal lag,0.2,1\n"
    (budget,) = read_budgets(data).budgets
    assert budget.evaluate().u == pytest.approx(math.hypot(0.03, 0.04, 0.2))
    (budget,) = read_budgets(data, options=ReadOptions(summary_rows="read")).budgets
    assert len(budget.rows) == 4


def test_digits_struck_out_within_an_ods_cell_are_dropped():
    """LibreOffice gives such a span a line's type, and no style."""
    corrected = '<text:span text:style-name="T1">251</text:span> 250.4'
    rows = "".join(
        "<table:table-row>"
        + "".join(f"<table:table-cell><text:p>{text}</text:p></table:table-cell>" for text in row)
        + "</table:table-row>"
        for row in (("Lab", "x", "u"), ("AA", corrected, "0.2"))
    )
    content = (
        '<office:document-content><style:style style:name="T1">'
        '<style:text-properties style:text-line-through-type="single"/></style:style>'
        f"<office:spreadsheet><table:table>{rows}</table:table></office:spreadsheet>"
        "</office:document-content>"
    )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("content.xml", content)
    assert str(inspect_results(data.getvalue()).table.rows[0].value) == "250.4"


def test_a_mark_on_the_uncertainty_that_is_not_used_counts_too():
    found = seen("Lab|x|u|U (k=2) // AA|7|1|2 // BB|8|1|2* // * withdrawn")
    assert [row.included for row in found.table.rows] == [True, False]


def test_a_note_offers_its_number_through_a_mark_on_the_uncertainty():
    text = "Lab|x|u // AA|7.1|0.2 // BB|7.9|0.2* // * oikea arvo 7.2"
    assert seen(text, other_numbers="value").table.rows[1].value == Decimal("7.2")
