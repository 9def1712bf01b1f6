"""The tables of degrees of equivalence. A new score is one more column in `SCORES`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, cast

from metrology import Result
from metrology.display.across import notes_on_loops
from metrology.findings import listed_briefly
from metrology.rounding import (
    NOT_APPLICABLE,
    format_significant,
    format_statistic,
    format_uncertainty,
    format_value,
)
from reports.document import Text, rich
from reports.presentation.evaluated import DoeLevel
from reports.presentation.items import Item
from reports.presentation.phrases import joined
from reports.presentation.rows import DoeRow, LaboratoryRow, PairRow
from reports.presentation.tables import (
    LABORATORY,
    UNIT,
    TableColumn,
    Tabulation,
    notes,
    over_unit,
    unit_of,
)

MOST_NAMED = 25  # laboratories in a note


def statistic(key: str, symbol: str, formula: Callable[[Any], float | None]) -> TableColumn[DoeRow]:
    """A column of pure numbers. `formula` takes an `Equivalence`, or a `Combined` across loops."""

    def text(row: DoeRow) -> str:
        number = formula(row.numbers)
        return "" if number is None else format_statistic(number)

    return TableColumn(rich(symbol), text, key=key, formula=formula)


def _weight(row: LaboratoryRow) -> str:
    if not row.included:
        return "excluded"
    if row.numbers.weight is None:
        return ""
    return f"{100 * row.numbers.weight:.0f}\u202f%"


def _dof(row: DoeRow) -> str:
    if not isinstance(row, LaboratoryRow) or row.item.outcome.coverage != "student":
        return ""
    if not row.numbers.k_d:
        return NOT_APPLICABLE
    return format_significant(row.numbers.dof_d, 2) if row.numbers.dof_d else "∞"


def _relative_unit(row: DoeRow) -> str:
    return row.item.relative_unit.label


OF_LEVEL = TableColumn[DoeRow](
    "Measurand", lambda row: row.measurand, numeric=False, about=lambda row: [row.item]
)
LOOPS = TableColumn[DoeRow]("Loops", lambda row: row.source, numeric=False)
D = TableColumn[DoeRow](rich("$d$"), lambda row: row.doe.value, unit_of, key="d")
U_D = TableColumn[DoeRow](rich("$U(d)$"), lambda row: row.doe.U, unit_of, key="U_d")
EN = TableColumn[DoeRow](rich("$E_n$"), lambda row: row.en, key="en")
VERDICT = TableColumn[DoeRow]("Verdict", lambda row: row.verdict, key="verdict", numeric=False)
D_PAIR, U_PAIR = replace(D, heading=rich("$d_ij$")), replace(U_D, heading=rich("$U(d_ij)$"))

SCORES = [EN]

RESULT: list[TableColumn[LaboratoryRow]] = [
    TableColumn(rich("$x$"), lambda row: row.result.value, unit_of, key="value"),
    TableColumn(rich("$U$"), lambda row: row.result.U, unit_of, key="U"),
]
_BEFORE_DRIFT: list[TableColumn[LaboratoryRow]] = [
    TableColumn(rich("Reported $x$"), lambda row: row.before_drift.value, unit_of),
    TableColumn(rich("Reported $U$"), lambda row: row.before_drift.U, unit_of),
]
_OWN_REFERENCE: list[TableColumn[LaboratoryRow]] = [
    TableColumn(rich("$x_ref$"), lambda row: row.reference.value, unit_of),
    TableColumn(rich("$U_ref$"), lambda row: row.reference.U, unit_of),
]
_WEIGHT = TableColumn("Weight", _weight, only=("page",))
_COVERAGE: list[TableColumn[DoeRow]] = [
    statistic("k_d", "$k$", lambda numbers: numbers.k_d),
    TableColumn(rich("$ν$"), _dof, key="dof_d", only=("terminal", "csv")),
]
_RELATIVE: list[TableColumn[DoeRow]] = [
    TableColumn(rich("$d_rel$"), lambda row: row.relative.value, _relative_unit, key="d_relative"),
    TableColumn(rich("$U(d_rel)$"), lambda row: row.relative.U, _relative_unit, key="U_d_relative"),
]


def doe_columns(relative: bool) -> list[TableColumn[DoeRow]]:
    """What follows a laboratory's name and its result, in any table."""
    return [D, U_D, *_COVERAGE, *(_RELATIVE if relative else []), *SCORES, VERDICT]


def drift_notes(items: Iterable[Item]) -> dict[str, bool]:
    """What U may include of a drift, and whether it does. A fitted drift gets no allowance."""
    are_fitted = {bool(item.outcome.drift) for item in items if item.has_drift_allowance}
    return {
        "$U$ includes the drift allowance.": False in are_fitted,
        "$U$ includes the uncertainty of the drift correction.": True in are_fitted,
    }


def results_table(rows: Sequence[LaboratoryRow]) -> Tabulation:
    """The results of one or several measurands, with their degrees of equivalence."""
    items = {row.item for row in rows}
    outcomes = [item.outcome for item in items]
    columns: list[TableColumn[Any]] = [LABORATORY, *_BEFORE_DRIFT, *RESULT]
    if any(item.has_own_references for item in items):
        columns += _OWN_REFERENCE
    columns.append(_WEIGHT)
    columns += doe_columns(any(item.shows_relative for item in items))
    sentences = {
        **drift_notes(items),
        "$x$ is corrected for the drift.": any(row.numbers.correction for row in rows),
        "$x$ is the difference from the pilot's results.": any(m.through_pilot for m in outcomes),
        "$k$ is that of $U(d)$.": any(row.numbers.k_d for row in rows),
        "$d$ refers to the reference value without that laboratory.": any(
            m.doe == "leave-one-out" for m in outcomes
        ),
    }
    note: list[Text] = [notes(sentences)]
    if converted := _named(row for row in rows if row.name in row.item.converted):
        text = "The $U$ of {} was converted to $k$ = {} from the declared coverage factor."
        note.append(rich(text, converted, format_value(rows[0].item.settings.k, None)))
    if kept := _named(row for row in rows if row.is_from_parent):
        text = "Where linked, the $d$ and $U(d)$ of {} are those of the parent comparison."
        note.append(rich(text, kept))
    return Tabulation(columns, rows, joined(note))


def _named(rows: Iterable[DoeRow]) -> str:
    return listed_briefly(list(dict.fromkeys(row.name for row in rows)), MOST_NAMED)


def level_table(level: DoeLevel) -> Tabulation:
    """Across loops, each laboratory has one degree of equivalence, whichever it was in."""
    if not level.across:
        return results_table(cast(Sequence[LaboratoryRow], level.rows))
    columns = [LABORATORY, LOOPS, *doe_columns(any(i.shows_relative for i in level.items))]
    return Tabulation(columns, level.rows, " ".join(notes_on_loops(level.across)))


def laboratory_table(rows: Sequence[DoeRow], relative: bool) -> Tabulation:
    """One laboratory's results, or its degrees of equivalence across the loops."""
    columns: list[TableColumn[Any]] = [OF_LEVEL, UNIT]
    if all(isinstance(row, LaboratoryRow) for row in rows):
        columns += [*RESULT, TableColumn("Reference value", lambda row: row.reference.value)]
    return Tabulation([*columns, LOOPS, *doe_columns(relative)], rows)


def pairs_table(rows: Sequence[PairRow]) -> Tabulation:
    """Degrees of equivalence between two laboratories, as a list."""
    columns: list[TableColumn[PairRow]] = [
        TableColumn("Pair", lambda row: row.name, numeric=False, only=("terminal",)),
        TableColumn(rich("Laboratory $i$"), lambda r: r.numbers.a, numeric=False, only=("report",)),
        TableColumn(rich("Laboratory $j$"), lambda r: r.numbers.b, numeric=False, only=("report",)),
    ]
    return Tabulation([*columns, D_PAIR, U_PAIR, EN, VERDICT], rows)


def loops_table(level: DoeLevel) -> Tabulation:
    """The reference value of each loop."""
    columns: list[TableColumn[Item]] = [
        TableColumn(
            "Loop", lambda item: item.outcome.loop or "", numeric=False, about=lambda i: [i]
        ),
        TableColumn("Laboratories", lambda item: str(len(item.rows))),
        TableColumn("Reference value", lambda item: item.reference or NOT_APPLICABLE),
    ]
    return Tabulation(columns, level.items)


def unified_table(item: Item) -> Tabulation:
    """The declared u beside that of the unified budget. No rows if nobody gave one."""
    results, unit = item.inputs.results, item.unit
    columns: list[TableColumn[Result]] = [
        TableColumn("Laboratory", lambda result: result.participant, numeric=False),
        TableColumn(over_unit(rich("Declared $u$"), unit), lambda r: format_uncertainty(r.u)),
        TableColumn(
            over_unit(rich("Unified $u$"), unit), lambda r: format_uncertainty(r.unified_u)
        ),
    ]
    return Tabulation(columns, results if any(r.unified_u for r in results) else [])
