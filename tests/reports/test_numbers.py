"""The report's generated tables and figures, as they are handed to the renderers. All simulated."""

import datetime
import random
from dataclasses import replace
from decimal import Decimal

import pytest

from metrology import Given, Measurand, Reported, Result, RoundResult, SetPoint, Settings, evaluate
from metrology.budget.combine import BudgetRow, evaluate_budget
from reports.charts import Chart, Scale
from reports.content.report import report
from reports.document import Paragraph, Table, plain
from reports.dossier import Budget, DataSheet, Laboratory, Turn
from reports.kcdb import write_kcdb
from reports.remarks import ChosenDiagnosis, FindingRemark, Remarks
from reports.render.figures import draw
from reports.workbook import write_workbook
from tests.reports import workbook_cases as cases
from tests.reports.workbook_reading import pages

DRAFT = replace(cases.DOSSIER, stage="draft-a", edition="Draft A")


def parts_of(measurands, settings=None, dossier=cases.DOSSIER, **more):
    return report(dossier, cases.evaluated(measurands, settings, **more)).parts


def rows_of(parts, caption):
    tables = (p for p in parts if isinstance(p, Table) and caption in plain(p.caption))
    return [list(map(plain, row)) for t in tables for group in t.groups for row in group]


def words_of(parts):
    said = [plain(part.text) for part in parts if isinstance(part, Paragraph)]
    cells = (cell for row in rows_of(parts, "") for cell in row)
    return " ".join([*said, *cells]).replace("\u00a0", " ")


def charts_of(parts):
    return [part for part in parts if isinstance(part, Chart)]


def sound(laboratories, measurands):
    draw = random.Random(3)
    return [
        Measurand(
            f"M{m}",
            [Result(f"L{i}", round(draw.gauss(100 * m, 1), 2), 1) for i in range(laboratories)],
        )
        for m in range(1, measurands + 1)
    ]


def with_slip():
    first, *rest = sound(8, 4)
    slipped = replace(first.results[0], value=-first.results[0].value)
    return [replace(first, results=(slipped, *first.results[1:])), *rest]


def test_a_bilateral_disagreement_is_one_finding_with_the_pilots_remark():
    pair = [Measurand("M", (Result("A", 0, 3), Result("B", 30, 4)))]
    remarks = Remarks(findings=(FindingRemark("not-equivalent", "M", "B", "Its cable broke."),))
    parts = parts_of(pair, dossier=replace(DRAFT, remarks=remarks))
    ((*_, finding, remark),) = rows_of(parts, "Observations on the results")
    assert finding.replace("\u00a0", " ").startswith("A and B differed by −30 ± 10")
    assert remark == "Its cable broke."
    assert "for M (A − B = −30, En = −3.00)." in words_of(parts)


@pytest.mark.parametrize(
    ("methods", "doe", "coverage"),
    [
        (["mean", "mean"], "closed-form", "k = 3"),
        (["bayes", "bayes"], "closed-form", "coverage probability 95 %"),
        (["bayes", "mean"], "closed-form", "k = 3, or coverage probability 95 %"),
        (["bayes", "bayes"], "leave-one-out", "k = 3"),
    ],
)
def test_the_summary_states_no_k_for_an_interval_that_has_none(methods, doe, coverage):
    measurands = [replace(m, method=own) for m, own in zip(sound(5, 2), methods, strict=True)]
    words = words_of(parts_of(measurands, Settings(k=3, doe=doe)))
    assert f"within the expanded uncertainty ({coverage})." in words


def test_a_working_report_folds_findings_under_their_cause():
    parts = parts_of(with_slip())
    assert "suggests that L0 reversed the sign in M1" in words_of(parts)
    ((cause, measurand, _),) = rows_of(parts, "Deviations by probable cause")
    assert (cause, measurand) == ("Sign reversed: L0", "M1")


def every_file(dossier):
    evaluated = cases.evaluated(with_slip())
    books = (write(evaluated, dossier) for write in (write_workbook, write_kcdb))
    workbook, kcdb = (" ".join(page.text for page in pages(book)) for book in books)
    return words_of(report(dossier, evaluated).parts), workbook, kcdb


@pytest.mark.slow
def test_an_issued_file_guesses_at_no_cause_and_blames_chance_for_no_slip():
    assert "Sign reversed" in every_file(cases.DOSSIER)[1]
    assert not any("sign" in text.lower().split() or "Sign" in text for text in every_file(DRAFT))
    assert not rows_of(parts_of(with_slip(), dossier=DRAFT), "compatible with chance")


def test_an_issued_file_tells_the_diagnosis_that_the_pilot_chose():
    (d,) = evaluate(with_slip()).diagnoses
    chosen = ChosenDiagnosis(d.code, d.participants, d.measurands, d.message, "L0 confirms it.")
    document, workbook, _ = every_file(replace(DRAFT, remarks=Remarks(diagnoses=(chosen,))))
    for text in (document, workbook):
        assert "Sign reversed" in text
        assert "L0 confirms it." in text


@pytest.mark.slow
def test_a_large_report_has_every_result_and_every_panel():
    measurands = sound(25, 110)
    parts = parts_of(measurands)
    for m in (measurands[0], measurands[-1]):
        cells = [c for row in rows_of(parts, f"{m.name}: results and degrees") for c in row]
        printed = {name: cells[cells.index(name) + 1] for name in cells if name.startswith("L")}
        assert {name: float(x) for name, x in printed.items()} == {
            r.participant: r.value for r in m.results
        }
    drawn = {panel.title for chart in charts_of(parts) for panel in chart.panels}
    assert drawn >= {m.name for m in measurands}


def test_relative_degrees_of_equivalence_take_the_unit_that_suits():
    def relative(u):
        given = Measurand("R", (Result("A", 200 + 3 * u, 4 * u),), given=Given(200, 3 * u))
        parts = parts_of([given], Settings(method="given", relative=True))
        (chart,) = charts_of(parts)
        return chart.y, rows_of(parts, "R: results")[0][5:7]

    assert relative(1) == ("Relative 𝑑 / %", ["1.5", "5.0"])
    assert relative(1e-4) == ("Relative 𝑑 / 10⁻⁶", ["1.5", "5.0"])


def test_each_laboratorys_own_reference_value_stands_beside_its_result():
    own = [Result(name, 10.5, 0.3, given=Given(x, 0.4)) for name, x in (("A", 10), ("B", 12))]
    parts = parts_of([Measurand("M", own)], Settings(method="given"))
    assert [row[3:7] for row in rows_of(parts, "M: results")] == [
        ["10.00", "0.80", "0.5", "1.0"],
        ["12.00", "0.80", "−1.5", "1.0"],
    ]
    assert "no reference value" not in words_of(parts).lower()


@pytest.mark.parametrize(("points", "log"), [((10, 100, 1000, 1e4), True), ((0, 5, 10), False)])
def test_degrees_of_equivalence_are_drawn_against_the_set_point(points, log):
    measurands = [
        Measurand(f"{f}", (Result("A", 1, 1), Result("B", -1, 1)), set_point=SetPoint("S", f, "Hz"))
        for f in points
    ]
    chart = charts_of(parts_of(measurands))[0]
    assert chart.x == Scale("Set point / Hz", log)
    assert [(mark.x, mark.y) for mark in chart.panels[1].traces[0].marks] == [
        (f, -1) for f in points
    ]
    assert draw(chart, "svg").content


def test_loops_give_each_laboratory_one_row_and_pairs_across_them():
    parts = parts_of(cases.loops(), cases.LOOPS["loops"])
    rows = rows_of(parts, "1 mm: degrees of equivalence across the loops")
    assert [row[:2] for row in rows[:2]] == [["L0", "A, B and C"], ["A1", "A"]]
    assert len(rows) == 9
    assert sum("±" in cell for row in rows_of(parts, "1 mm: dij") for cell in row) == 36
    assert ["A1", "B1", "0.2", "All"] in rows_of(parts, "Correlation coefficients")


def test_through_the_pilot_the_results_are_also_printed_as_reported():
    dates = [datetime.date(2024, month, 1) for month in (1, 3)]
    rounds = [
        RoundResult("r", x, 0.1, date=day) for x, day in zip((7.01, 7.03), dates, strict=True)
    ]
    results = (Result.from_rounds("P", rounds), Result("A", 7.125, 0.1))
    parts = parts_of(
        [Measurand("M", results, loop="1")], Settings(loops="through-pilot", pilot="P")
    )
    assert [row[3] for row in rows_of(parts, "as reported")] == ["7.01", "7.03", "7.125"]
    assert rows_of(parts, "between the measurements of P, loop 1")
    assert not rows_of(parts, "Correlation coefficients")


def test_a_second_evaluation_stands_beside_the_first_and_names_changed_verdicts():
    measurands = [Measurand("M", (Result("A", 0, 0.1), Result("B", 3, 1), Result("C", 0, 1)))]
    parts = parts_of(measurands, other=cases.evaluated(measurands, Settings(method="mean")))
    assert "second time. The reference value was the arithmetic mean" in words_of(parts)
    assert rows_of(parts, "of the two evaluations") == [
        ["M", "Weighted mean", "0.03", "0.20", "Arithmetic mean", "1.0", "2.0"]
    ]
    assert "differed between the two evaluations for M (A and B)." in words_of(parts)


def test_a_laboratorys_budgets_share_one_table_and_what_is_alike_stands_once():
    def budget(name, scatter):
        rows = [
            BudgetRow(quantity="Force", standard_uncertainty=0.3, sensitivity=1),
            BudgetRow(quantity="Scatter", standard_uncertainty=scatter, sensitivity=1),
        ]
        return Budget(measurand=name, outcome=evaluate_budget(rows), declared=Decimal(1))

    budgets = (budget("M1", 0.4), budget("M2", 0.4), budget("M3", 0.1))
    dossier = replace(
        cases.DOSSIER, sheets=(DataSheet(laboratory="L0", label="L0", budgets=budgets),)
    )
    rows = rows_of(parts_of(sound(2, 3), dossier=dossier), "L0: uncertainty budgets")
    assert rows[0] == ["Force", "0.30", "1.000", "0.30", "∞", "", "", ""]
    assert rows[3][-3:] == ["u", "0.50", "0.32"]


def test_nothing_is_relative_to_a_deviation_or_a_rockwell_value():
    def relative_rows(**changes):
        measurands = [replace(m, **changes) for m in sound(3, 3)]
        return rows_of(parts_of(measurands), "Relative uncertainty")

    assert relative_rows(unit="HV")[1] == ["M2", "1.0", "1.0", "1.0"]
    assert not relative_rows(unit="HRC")
    assert not relative_rows(from_nominal=True)


def test_a_result_that_is_corrected_for_drift_is_also_printed_as_reported():
    days = [datetime.date(2024, month, 1) for month in (1, 5, 9)]
    rounds = [RoundResult("r", x, 0.1, date=d) for x, d in zip((1, 2.1, 3), days, strict=True)]
    late = Result("A", 3.1, 0.2, date=days[2], reported=Reported("3.100", "0.4", "2"))
    parts = parts_of(
        [Measurand("M", (Result.from_rounds("P", rounds), late))], Settings(drift="linear")
    )
    assert rows_of(parts, "M: results")[1][:4] == ["A", "3.100", "0.4", "2.10"]


def test_a_second_evaluation_of_loops_names_its_tables_and_draws_no_figure():
    first = parts_of(cases.loops(), cases.LOOPS["loops"])
    other = cases.evaluated(cases.loops(), replace(cases.LOOPS["loops"], method="mean"))
    both = parts_of(cases.loops(), cases.LOOPS["loops"], other=other)
    assert rows_of(both, "1 mm: degrees of equivalence across the loops, second evaluation")
    assert len(charts_of(both)) == len(charts_of(first))


def test_the_summary_tells_a_withdrawal_from_a_missing_result():
    gone = Laboratory("W", withdrew=True)
    dossier = replace(
        cases.DOSSIER,
        laboratories=(gone,),
        turns=(Turn(number=1, laboratory="W"), Turn(number=2, laboratory="Q")),
    )
    words = words_of(parts_of(sound(3, 1), dossier=dossier))
    assert "no result of Q." in words
    assert "W withdrew from the comparison." in words
