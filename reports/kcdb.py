"""The degrees of equivalence as the BIPM's key comparison database (KCDB) tabulates them.

The numbers are rounded, because they are to be published as the report prints them.
"""

from collections.abc import Iterable

from metrology import MeasurandOutcome, Settings
from metrology.rounding import format_uncertainty, format_value
from reports.dossier import Dossier
from reports.evaluated import Evaluated, method_label, pair_count
from reports.workbook.digits import format_for, number_in
from reports.workbook.sheet import Book, Sheet, Table

MOST_PAIRS = 100_000
_PAIRS_ACROSS = 4  # laboratories j in one block of the matrix, so that it fits a page


def write_kcdb(evaluated: Evaluated, dossier: Dossier) -> bytes:
    book = Book(dossier, evaluated.provenance)
    with_pairs = pair_count(evaluated.outcomes) <= MOST_PAIRS
    for number, outcome in enumerate(evaluated.outcomes, 1):
        sheet = book.sheet(outcome.name, number)
        if outcome.unit:
            sheet.note(f"Unit: {outcome.unit}", "prose")
        _equivalence(sheet, outcome, evaluated.settings)
        if not with_pairs:
            sheet.section("Pairs", f"They are left out, because there are over {MOST_PAIRS:,}.")
        elif len(outcome.participants) > 1:
            _pairs(sheet, outcome, evaluated.settings)
    return book.close()


def _add(table: Table, heading: str, shown: Iterable[str]) -> None:
    column = table.head(heading)
    for row, text in enumerate(shown, table.top + 1):
        if text:
            table.sheet.number(row, column, "", float(number_in(text)), format_for(text))
        else:
            table.sheet.text(row, column, "")


def _equivalence(sheet: Sheet, outcome: MeasurandOutcome, settings: Settings) -> None:
    reference, rows = outcome.reference, outcome.participants
    if reference is None:
        sheet.section("No reference value", *(f.message for f in outcome.findings if f.is_warning))
        return
    notes = []
    if link := outcome.link if outcome.link and outcome.link.used else None:
        notes.append(f"Linked to {link.parent or 'the parent'} through {link.participant}.")
    elif excluded := [row.name for row in rows if not row.included]:
        notes.append(f"Not in the reference value: {', '.join(excluded)}.")
    if outcome.dark_uncertainty:
        part = "include" if outcome.dark_uncertainty == "include" else "do not include"
        tau = format_uncertainty(outcome.tau)
        notes.append(f"The degrees of equivalence {part} the dark uncertainty τ = {tau}.")
    sheet.section("Reference value", *notes)
    table = sheet.table("Method", [method_label(outcome.method)])
    _add(table, "x_R", [format_value(reference.value, reference.U)])
    _add(table, "u_R", [format_uncertainty(reference.u)])
    _add(table, "U_R", [format_uncertainty(reference.U)])

    sheet.section(
        "Degrees of equivalence",
        "D is the deviation from the reference value.",
        f"Its interval is from U(neg) below to U(pos) above it, {_coverage(outcome, settings)}.",
    )
    table = sheet.table("LAB_i", [row.name for row in rows], plain=True)
    _add(table, "D_i", (format_value(row.d, row.U_d) for row in rows))
    for heading in ("U_neg,i", "U_pos,i"):
        _add(table, heading, (format_uncertainty(row.U_d) for row in rows))


def _coverage(outcome: MeasurandOutcome, settings: Settings) -> str:
    if outcome.method in ("bayes", "monte-carlo-median"):
        return "for a coverage probability of 95 %"
    if outcome.method == "mean" and settings.mean_uncertainty == "student":
        return f"with k = {settings.k:g} for the result and Student's t for the reference value"
    return f"with k = {settings.k:g}"


def _pairs(sheet: Sheet, outcome: MeasurandOutcome, settings: Settings) -> None:
    rows, U = outcome.participants, outcome.pair_uncertainties().tolist()
    sheet.section(
        "Pairs",
        "D is the result of the row's laboratory i less that of the column's laboratory j.",
        f"U is its expanded uncertainty, with k = {settings.k:g}.",
    )
    for first in range(0, len(rows), _PAIRS_ACROSS):
        if first:
            sheet.keep_from_here()
        above = sheet.next_row()
        table = sheet.table("LAB_i", [row.name for row in rows], plain=True)
        sheet.text(above, 0, "LAB_j", "heading")
        for j, b in enumerate(rows[first : first + _PAIRS_ACROSS], first):
            sheet.across_two(above, table.column + 1, b.name)
            pairs = [None if i == j else (a.value - b.value, U[i][j]) for i, a in enumerate(rows)]
            _add(table, "D_ij", (format_value(*pair) if pair else "" for pair in pairs))
            _add(table, "U_ij", (format_uncertainty(pair[1]) if pair else "" for pair in pairs))
