"""One measurand's sheet, from its inputs down to its degrees of equivalence."""

from dataclasses import dataclass

import numpy as np

from metrology import MeasurandOutcome
from metrology.outcome import BORDERLINE
from reports.evaluated import Evaluated, method_label
from reports.workbook import digits
from reports.workbook.links import write_link
from reports.workbook.means import Means, Test
from reports.workbook.methods import FORMULAS, as_values
from reports.workbook.results import Answer, Results, write_results
from reports.workbook.sheet import Sheet, Table
from reports.workbook.terms import ABS, IF, SQRT, Cells, Term, fixed

_PRINTED_PAIRS = 28  # of eight laboratories
_UNCHANGED = 1e-6  # of U(d): far above rounding, and far below any digit that is shown


@dataclass(frozen=True, kw_only=True)
class Room:
    """What grows with the square of the laboratories, and so may not fit."""

    matrices: bool
    pairs: bool


@dataclass(kw_only=True)
class Written:
    """The cells that the summary refers to."""

    sheet: Sheet
    outcome: MeasurandOutcome
    test: Test | None = None
    answer: Answer | None = None
    changed: Cells | None = None


def write_measurand(
    sheet: Sheet, evaluated: Evaluated, outcome: MeasurandOutcome, k: Term, room: Room
) -> Written:
    measurand, written = evaluated.inputs[outcome.name], Written(sheet=sheet, outcome=outcome)
    unit = f" Values and uncertainties are in {outcome.unit}." if outcome.unit else ""
    sheet.note(f"Yellow cells are inputs, white ones formulas and grey ones values.{unit}")
    k = sheet.step("k", k, "Coverage factor, from the summary", digits.ENTERED)

    by_name = {r.participant: r for r in measurand.results}
    inputs = [by_name[name] for name in evaluated.laboratories if name in by_name]
    if not inputs:
        _findings(sheet, outcome)
        return written
    correlated = outcome.correlation_matrix() is not None
    results = write_results(
        sheet, inputs, outcome, evaluated.settings, k, with_covariance=correlated and room.matrices
    )
    live = room.matrices or not correlated
    means = Means(results) if outcome.consistency and live else None
    written.test = means.test if means else _test_as_values(results)

    if outcome.reference:
        sheet.section(f"Reference value: {method_label(outcome.method)}")
        if not live:
            answer = as_values(results, "The covariance matrices are too large for a workbook.")
        elif outcome.link and outcome.link.used and measurand.link:
            answer = write_link(results, measurand.link)
        elif means and outcome.method in FORMULAS:
            answer = FORMULAS[outcome.method](means)
        else:
            answer = as_values(results, "No formula can express this method.")
        written.answer, written.changed = answer, _equivalence(results, answer)
    _findings(sheet, outcome)
    if room.pairs and len(outcome.participants) > 1:
        _pairs(results, written.answer.dark if written.answer else None)
    return written


def _test_as_values(results: Results) -> Test | None:
    sheet, test = results.sheet, results.outcome.consistency
    if test is None:
        return None
    sheet.section(
        "Consistency", "These are values: the covariance matrices are too large for a workbook."
    )
    chi2 = sheet.step("χ²", fixed(test.chi2), "About the weighted mean", digits.STATISTIC)
    return Test(chi2, sheet.step("p", fixed(test.p), "Probability of a larger χ²", digits.P))


def _judge(table: Table, d: Term, U_d: Term) -> tuple[Cells, Cells]:
    d = table.add("d", d, digits.beside(U_d.value))
    U_d = table.add("U(d)", U_d, digits.UNCERTAINTY)
    en = table.add("E_n = d/U(d)", IF(U_d.equals(0), "", d / U_d), digits.EN)
    table.mark_failures(en)
    table.add("Equivalent", IF(U_d.equals(0), "", IF(ABS(en) <= 1 + BORDERLINE, "yes", "no")))
    return d, U_d


def _equivalence(results: Results, answer: Answer) -> Cells:
    """Gives the column that says which rows no longer are what the evaluation found."""
    rows = results.outcome.participants
    results.sheet.section(
        "Degrees of equivalence", "A result is equivalent if |Eₙ| ≤ 1, unrounded."
    )
    table = results.table()
    d, U_d = _judge(table, answer.d, answer.U_d)
    U_found = fixed([row.U_d for row in rows])
    found = table.add(
        "d as evaluated", fixed([row.d for row in rows]), digits.beside(U_found.value)
    )
    U_found = table.add("U(d) as evaluated", U_found, digits.UNCERTAINTY)
    # A file keeps some 15 digits of x, which may be only a few of d.
    slack = _UNCHANGED * U_found + 1e-15 * ABS(results.x)
    return table.add(
        "Changed", IF(ABS(d - found) + ABS(U_d - U_found) <= slack, 0, 1), digits.WHOLE
    )


def _findings(sheet: Sheet, outcome: MeasurandOutcome) -> None:
    if outcome.findings:
        sheet.section("Findings of the evaluation")
    for finding in outcome.findings:
        sheet.note(f"• {finding.message}")


def _pairs(results: Results, dark: Term | None) -> None:
    a, b = np.triu_indices(len(results.names), 1)
    if len(a) > _PRINTED_PAIRS:
        results.sheet.end_print()
    variance, equation = results.u[a] ** 2 + results.u[b] ** 2, "u_i² + u_j²"
    if results.covariance is not None:
        variance, equation = variance - 2 * results.covariance[a, b], f"{equation} − 2V_ij"
    if dark is not None:
        variance, equation = variance + 2 * dark, f"{equation} + 2τ²"
    results.sheet.section("Pairs")
    results.sheet.equation(f"d = x_i − x_j, and U(d) = k·√({equation})")
    table = results.sheet.table("Laboratory i", [results.names[i] for i in a])
    table.labels("Laboratory j", [results.names[i] for i in b])
    _judge(table, results.x[a] - results.x[b], results.k * SQRT(variance))
