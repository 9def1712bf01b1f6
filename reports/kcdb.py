"""The degrees of equivalence as the BIPM's key comparison database (KCDB) tabulates them.

A cell holds its number unrounded, and shows the report's digits.
"""

from collections.abc import Iterable, Sequence

from metrology import MeasurandOutcome, Settings, method_label
from metrology.display.across import notes_on_loops
from metrology.display.digits import Digits
from metrology.estimators.choices import GIVEN
from metrology.outcome import Reference
from metrology.rounding import Shown
from reports.dossier import Dossier
from reports.presentation.evaluated import DoeLevel, Evaluated
from reports.presentation.family import members
from reports.presentation.notation import format_stated
from reports.presentation.phrases import has_intervals
from reports.presentation.rows import PairRow
from reports.workbook.sheet import Book, Sheet, Table

MOST_PAIRS = 100_000
_PAIRS_ACROSS = 4  # laboratories j in one part of the matrix, so that it fits a page

Figure = tuple[float | None, str]  # a number, and how the report prints it


def write_kcdb(evaluated: Evaluated, dossier: Dossier) -> bytes:
    """A sheet for each measurand, which its loops share."""
    book, with_pairs = Book(dossier, evaluated.provenance), evaluated.pair_count <= MOST_PAIRS
    for number, level in enumerate(evaluated.levels(evaluated.items), 1):
        sheet, outcomes = book.sheet(level.name, number), [item.outcome for item in level.items]
        _introduce(sheet, outcomes[0])
        if any(m.has_does for m in outcomes):
            _references(sheet, evaluated, outcomes)
            _equivalence(sheet, level)
            for m in outcomes:
                _family(sheet, evaluated, m, dossier)
        else:
            warnings = (f.message for m in outcomes for f in m.findings if f.is_warning)
            sheet.section("No reference value", *warnings)
        if not with_pairs:
            sheet.section("Pairs", f"They are left out, because there are over {MOST_PAIRS:,}.")
        elif pairs := evaluated.pairs(level):
            _pairs(sheet, [row.name for row in level.rows], pairs)
    return book.close()


def _add(table: Table, heading: str, figures: Iterable[Figure]) -> None:
    column = table.head(heading)
    for row, (number, text) in enumerate(figures, table.top + 1):
        table.sheet.printed(row, column, number, "" if number is None else text)


def _introduce(sheet: Sheet, m: MeasurandOutcome) -> None:
    if m.unit:
        sheet.note(f"Unit: {m.unit}", "prose")
    if point := m.set_point:
        sheet.note(f"Set point: {format_stated(point.value)} {point.unit}", "prose")
    if m.from_nominal:
        sheet.note("The values are deviations from the nominal value.", "prose")


def _references(sheet: Sheet, evaluated: Evaluated, outcomes: Sequence[MeasurandOutcome]) -> None:
    notes = (note for m in outcomes for note in _notes(m, evaluated.digits[m.name]))
    sheet.section("Reference value", *dict.fromkeys(notes))
    found: list[tuple[MeasurandOutcome, str, Reference]] = []
    for m in outcomes:
        found += [(m, m.loop or "", m.reference)] if m.reference else []
        found += [(m, row.name, row.reference) for row in m.participants if row.reference]
    table = sheet.table("Method", [method_label(m.method) for m, _, _ in found])
    if any(whose for _, whose, _ in found):
        heading = "Loop" if all(m.reference for m, _, _ in found) else "For"
        table.labels(heading, [whose for _, whose, _ in found])
    shown = [(ref, evaluated.digits[m.name]) for m, _, ref in found]
    _add(table, "x_R", ((ref.value, digits.reference(ref).value) for ref, digits in shown))
    _add(table, "u_R", ((ref.u, digits.uncertainty(ref.u)) for ref, digits in shown))
    _add(table, "U_R", ((ref.U, digits.reference(ref).U) for ref, digits in shown))


def _notes(m: MeasurandOutcome, digits: Digits) -> Iterable[str]:
    if m.link and m.link.used:
        linked = f"Loop {m.loop} is linked" if m.loop else "Linked"
        yield f"{linked} to {m.link.parent or 'the parent'} through {m.link.participant}."
    elif m.method != GIVEN and (excluded := [r.name for r in m.participants if not r.included]):
        where = f" of loop {m.loop}" if m.loop else ""
        yield f"Not in the reference value{where}: {', '.join(excluded)}."
    if m.dark_uncertainty:
        part = "include" if m.dark_uncertainty == "include" else "do not include"
        tau = digits.uncertainty(m.tau)
        yield f"The degrees of equivalence {part} the dark uncertainty τ = {tau}."
    if m.prior == "decision-tree":
        yield "The prior is that of NIST's Decision Tree."
    if m.through_pilot:
        yield "The loops are joined through the pilot, so x_R is a difference from its results."
    if m.offset and m.reference:
        yield f"With more digits than a cell holds, the value is {digits.reference().value}."


def _equivalence(sheet: Sheet, level: DoeLevel) -> None:
    item, rows, names = level.items[0], level.rows, [row.name for row in level.rows]
    without = " without that laboratory" if item.outcome.doe == "leave-one-out" else ""
    on_loops = notes_on_loops(level.across) if level.across else []
    coverage = _coverage(item.outcome, item.settings)
    sheet.section(
        "Degrees of equivalence",
        f"D is the deviation from the reference value{without}.",
        "A laboratory in several loops has one D." if level.across else "",
        *on_loops,
        f"Its interval is from U(neg) below to U(pos) above it, {coverage}.",
    )
    table = sheet.table("LAB_i", names, plain=True)
    _does(table, [(row.numbers.d, row.numbers.U_d, row.doe) for row in rows])
    if on_loops:
        table.labels("Loop", [row.source for row in rows])
    if item.shows_relative:
        sheet.section("Relative degrees of equivalence", f"Unit: {item.relative_unit.label}")
        scaled = [(*row.scaled(relative=True), row.relative) for row in rows]
        _does(sheet.table("LAB_i", names, plain=True), scaled)


def _does(table: Table, rows: Sequence[tuple[float | None, float | None, Shown]]) -> None:
    _add(table, "D_i", ((d, shown.value) for d, _, shown in rows))
    for heading in ("U_neg,i", "U_pos,i"):
        _add(table, heading, ((U, shown.U) for _, U, shown in rows))


def _coverage(outcome: MeasurandOutcome, settings: Settings) -> str:
    if outcome.coverage == "student":
        return "with Student's t for 95 % and its effective degrees of freedom"
    if has_intervals(outcome):
        return "for a coverage probability of 95 %"
    if outcome.method == "mean" and settings.mean_uncertainty == "student":
        return f"with k = {settings.k:g} for the result and Student's t for the reference value"
    return f"with k = {settings.k:g}"


def _family(sheet: Sheet, evaluated: Evaluated, m: MeasurandOutcome, dossier: Dossier) -> None:
    if rows := members(evaluated, m, dossier.identifier):
        sheet.section("With the parent comparison", "A linking laboratory is listed once.")
        table = sheet.table("LAB_i", [each.row.participant for each in rows], plain=True)
        _does(table, [(each.row.d, each.row.U_d, each.shown) for each in rows])
        table.labels("Comparison", [each.comparison for each in rows])


def _pairs(sheet: Sheet, names: Sequence[str], pairs: Sequence[PairRow]) -> None:
    m, digits = pairs[0].item.outcome, pairs[0].item.digits
    what = "deviations" if m.loop or (not m.reference and m.has_does) else "results"
    sheet.section(
        "Pairs",
        f"D is the difference of the {what}, row i minus column j.",
        f"U is its expanded uncertainty, with k = {digits.settings.k:g}.",
    )
    cells: dict[tuple[str, str], tuple[Figure, Figure]] = {}
    for row in pairs:
        pair, shown = row.numbers, row.doe
        cells[pair.a, pair.b] = (pair.d, shown.value), (pair.U_d, shown.U)
        cells[pair.b, pair.a] = (-pair.d, digits.doe(-pair.d, pair.U_d).value), (pair.U_d, shown.U)
    blank: tuple[Figure, Figure] = (None, ""), (None, "")
    for first in range(0, len(names), _PAIRS_ACROSS):
        if first:
            sheet.keep_from_here()
        above = sheet.next_row()
        table = sheet.table("LAB_i", names, plain=True)
        sheet.text(above, 0, "LAB_j", "heading")
        for b in names[first : first + _PAIRS_ACROSS]:
            sheet.across_two(above, table.column + 1, b)
            column = [cells.get((a, b), blank) for a in names]
            _add(table, "D_ij", (d for d, _ in column))
            _add(table, "U_ij", (U for _, U in column))
