"""One measurand's sheet, from its inputs down to its degrees of equivalence."""

from dataclasses import dataclass, field, replace
from decimal import Decimal

from metrology import Measurand, MeasurandOutcome, method_label
from metrology.estimators.decision_tree import sentences
from metrology.steps.offset import less_offset
from reports.dossier import NO_DOSSIER, Dossier
from reports.presentation.evaluated import Evaluated
from reports.presentation.items import Item
from reports.presentation.notation import format_stated
from reports.remarks import quoted_remark
from reports.workbook import digits
from reports.workbook.coverage import Student
from reports.workbook.equivalence import write_equivalence, write_family, write_pairs
from reports.workbook.given import write_given
from reports.workbook.leave_one_out import leave_one_out
from reports.workbook.links import write_link
from reports.workbook.means import Means, Test
from reports.workbook.methods import FORMULAS, as_values
from reports.workbook.proficiency.scores import write_scores
from reports.workbook.results import Answer, Results, write_results
from reports.workbook.sheet import Sheet
from reports.workbook.terms import Cells, Term, fixed

TOO_LARGE = "The covariance matrices are too large for a workbook."


@dataclass(frozen=True, kw_only=True)
class Room:
    """What grows with the square of the laboratories, and so may not fit."""

    matrices: bool
    pairs: bool


@dataclass(kw_only=True)
class Written:
    """The cells that other sheets refer to."""

    sheet: Sheet
    outcome: MeasurandOutcome
    test: Test | None = None
    answer: Answer | None = None
    changed: Cells | None = None
    results: Results | None = None
    # Each laboratory's published d and U(d), with their sheet. With loops, those across them.
    d: dict[str, Term] = field(default_factory=dict)
    U_d: dict[str, Term] = field(default_factory=dict)


def write_proficiency(sheet: Sheet, item: Item, k: Term, dossier: Dossier) -> Written:
    """A measurand that has scores or a consensus method."""
    answer, changed = write_scores(sheet, item, _introduce(sheet, item.outcome, k))
    _findings(sheet, item.outcome, dossier)
    return Written(sheet=sheet, outcome=item.outcome, answer=answer, changed=changed)


def begin_measurand(
    sheet: Sheet, evaluated: Evaluated, outcome: MeasurandOutcome, k: Term, room: Room
) -> Written:
    """Up to the results, which a joint fit of loops takes from here."""
    written = Written(sheet=sheet, outcome=outcome)
    k = _introduce(sheet, outcome, k)
    by_name = {r.participant: r for r in _inputs(evaluated, outcome).results}
    if inputs := [by_name[name] for name in evaluated.laboratories if name in by_name]:
        written.results = write_results(
            *(sheet, inputs, outcome, evaluated.settings, k),
            with_covariance=room.matrices and outcome.correlation_matrix() is not None,
            printed=evaluated.digits[outcome.name],
        )
    return written


def finish_measurand(
    written: Written, evaluated: Evaluated, room: Room, dossier: Dossier | None = None
) -> None:
    dossier = dossier or NO_DOSSIER
    outcome, results, student = written.outcome, written.results, None
    if results and written.answer is None:
        _refer(written, results, _inputs(evaluated, outcome), room)
    if results and written.answer:
        student = Student(results) if outcome.coverage == "student" else None
        answer = student.expand(written.answer) if student else written.answer
        written.answer, written.changed, d, U_d = write_equivalence(results, answer, evaluated)
        if not evaluated.across_of(outcome):
            written.d = {name: written.sheet.abroad(cell) for name, cell in d.items()}
            written.U_d = {name: written.sheet.abroad(cell) for name, cell in U_d.items()}
        write_family(results, d, U_d, evaluated, dossier.identifier)
    if outcome.tests:
        written.sheet.section("The Decision Tree’s tests, as evaluated", *sentences(outcome.tests))
    _findings(written.sheet, outcome, dossier)
    if results and room.pairs and len(outcome.participants) > 1:
        write_pairs(results, written.answer, student)


def _inputs(evaluated: Evaluated, outcome: MeasurandOutcome) -> Measurand:
    offset = None if outcome.offset is None else Decimal(outcome.offset)
    return less_offset(evaluated.inputs[outcome.name], offset)


def _introduce(sheet: Sheet, m: MeasurandOutcome, k: Term) -> Cells:
    """Gives the sheet's own cell of the coverage factor."""
    unit = f" Values and uncertainties are in {m.unit}." if m.unit else ""
    sheet.note(f"Yellow cells are inputs, white ones formulas and grey ones values.{unit}")
    if m.set_point:
        sheet.note(f"Set point: {format_stated(m.set_point.value)} {m.set_point.unit}")
    if m.offset:
        sheet.note(f"A cell cannot hold all of the digits, so {m.offset} is taken off each value.")
    return sheet.step("k", k, "Coverage factor, from the summary", digits.ENTERED)


def _refer(written: Written, results: Results, measurand: Measurand, room: Room) -> None:
    """The χ² test and the reference value, from this measurand alone."""
    outcome = written.outcome
    live = room.matrices or outcome.correlation_matrix() is None
    means = Means(results) if outcome.consistency and live else None
    written.test = means.test if means else consistency_as_values(results, TOO_LARGE)
    if not outcome.has_does:
        return
    results.sheet.section(f"Reference value: {method_label(outcome.method)}")
    if not live and outcome.reference:
        written.answer = as_values(results, TOO_LARGE)
    elif outcome.link and outcome.link.used and measurand.link:
        written.answer = write_link(results, measurand.link)
    elif outcome.method == "given":
        written.answer = write_given(results, measurand)
    elif means and outcome.method in FORMULAS:
        written.answer = _as_chosen(means, FORMULAS[outcome.method](means))
    else:
        why = "No formula can express this method."
        if outcome.prior == "decision-tree":
            why += " Its prior is that of NIST's Decision Tree."
        written.answer = as_values(results, why)


def _as_chosen(means: Means, answer: Answer) -> Answer:
    """With the degrees of equivalence that the setting `doe` asks for."""
    results = means.results
    if results.outcome.doe == "leave-one-out":
        return leave_one_out(means, answer)
    if results.outcome.doe == "bootstrap":
        results.sheet.note("u_ref and U(d) come from the bootstrap, and are values.")
        U_d = fixed([row.U_d for row in results.outcome.participants])
        return replace(answer, U_d=U_d, as_values="u_ref and U(d)")
    return answer


def consistency_as_values(results: Results, why: str) -> Test | None:
    sheet, test = results.sheet, results.outcome.consistency
    if test is None:
        return None
    sheet.section("Consistency", f"These are values. {why}")
    chi2 = sheet.step("χ²", fixed(test.chi2), "About the weighted mean", digits.STATISTIC)
    return Test(chi2, sheet.step("p", fixed(test.p), "Probability of a larger χ²", digits.P))


def _findings(sheet: Sheet, outcome: MeasurandOutcome, dossier: Dossier) -> None:
    if outcome.findings:
        sheet.section("Findings of the evaluation")
    for finding in outcome.findings:
        remark = dossier.remarks.on(outcome.name, finding)
        sheet.note(f"• {finding.message}{quoted_remark(remark)}")
