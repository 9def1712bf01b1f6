"""An evaluation as a workbook whose formulas a participant can follow and change."""

from collections.abc import Callable, Sequence

import numpy as np

from metrology import Settings
from metrology import settings as choices
from reports.dossier import Dossier
from reports.evaluated import Evaluated, method_label, pair_count
from reports.workbook import digits
from reports.workbook.measurand import Room, Written, write_measurand
from reports.workbook.sheet import Book, Sheet
from reports.workbook.terms import SUM, Cells, Term, given, stack

MOST_PAIRS = 30_000


def write_workbook(evaluated: Evaluated, dossier: Dossier) -> bytes:
    book, outcomes = Book(dossier, evaluated.provenance), evaluated.outcomes
    correlated = [m for m in outcomes if m.correlation_matrix() is not None]
    room = Room(
        matrices=pair_count(correlated) <= MOST_PAIRS, pairs=pair_count(outcomes) <= MOST_PAIRS
    )
    summary = book.sheet("Summary")
    k = summary.abroad(_introduce(summary, evaluated.settings, dossier, room))
    with np.errstate(
        all="ignore"
    ):  # as in a spreadsheet, the branch that IF does not take may fail
        written = [
            write_measurand(book.sheet(outcome.name, number), evaluated, outcome, k, room)
            for number, outcome in enumerate(outcomes, 1)
        ]
    _list(summary, written)
    return book.close()


def _introduce(sheet: Sheet, settings: Settings, dossier: Dossier, room: Room) -> Cells:
    """Gives the coverage factor, which every sheet takes from here."""
    sheet.note(dossier.title, "prose")
    sheet.section(
        "How to read this workbook",
        "Each measurand has a sheet that leads from the results to their degrees of equivalence. "
        "Yellow cells are inputs: change one, and the white cells, which are formulas, follow. "
        "Grey cells are values from the evaluation, and do not follow.",
        "No number is rounded; the cells only show fewer digits. “Changed” counts results whose "
        "d or U(d) no longer is what the evaluation found.",
        "" if room.pairs else f"The pairs are left out, because there are over {MOST_PAIRS:,}.",
    )
    sheet.section(
        "Settings",
        f"Outliers: {choices.OUTLIER_RULES[settings.outliers]}.",
        f"Drift term: {choices.DRIFT_RULES[settings.drift]}.",
        f"Uncertainties: {choices.UNCERTAINTY_SOURCES[settings.uncertainties]}.",
    )
    return sheet.step("k", given(settings.k), "Coverage factor", digits.ENTERED)


def _list(sheet: Sheet, written: Sequence[Written]) -> None:
    def column(cell_of: Callable[[Written], Cells | None]) -> Term:
        cells = ((each.sheet, cell_of(each)) for each in written)
        return stack([own.abroad(cell) if cell else "" for own, cell in cells])

    if not written:
        return
    sheet.section("Measurands")
    table = sheet.table("Measurand", [each.outcome.name for each in written])
    for row, each in enumerate(written, table.top + 1):
        sheet.link(row, each.outcome.name, each.sheet)
    table.labels("Unit", [each.outcome.unit or "" for each in written])
    table.labels("Method", [method_label(w.outcome.method) if w.answer else "" for w in written])
    U = column(lambda each: each.answer.U if each.answer else None)
    table.add(
        "x_ref",
        column(lambda each: each.answer.value if each.answer else None),
        digits.beside(U.value),
    )
    table.add("U_ref", U, digits.UNCERTAINTY)
    table.add("χ²", column(lambda each: each.test.chi2 if each.test else None), digits.STATISTIC)
    table.add("p", column(lambda each: each.test.p if each.test else None), digits.P)
    changed = (SUM(w.sheet.abroad(w.changed.range)) if w.changed else "" for w in written)
    table.add("Changed", stack(list(changed)), digits.WHOLE)
    values = [each.answer.as_values if each.answer else "" for each in written]
    if any(values):
        table.labels("Values, not formulas", values)
    table.repeat_headings()
