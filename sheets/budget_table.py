"""A table of uncertainty budgets: one row per input quantity, and any number of budgets."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import PurePath

from metrology import Finding
from metrology.budget.combine import BudgetError, BudgetOutcome, BudgetRow, evaluate_budget
from sheets.budget.columns import NAMES, NUMERIC, role_of, with_spreads
from sheets.budget.contributions import Contributions
from sheets.budget.inputs import Inputs, size_of
from sheets.budget.line import Line, line_of
from sheets.budget.totals import is_no_input, result_among, subtotals_among
from sheets.cells.reader import CellReader
from sheets.errors import Problem, SheetError, quoted
from sheets.files.grid import Cell
from sheets.files.source import open_source
from sheets.options import NO_OPTIONS, ReadOptions, doubt
from sheets.region import Table, find_table, skipped_row
from sheets.results.table import assumed

_IS_A_SUM = "This row is the quadratic sum of those above it, and is skipped."


@dataclass(frozen=True)
class TypedRow:
    """A row as it stood in the file. Both mappings go by the column's own name."""

    cells: Mapping[str, Cell]  # of every column that the table has
    numbers: Mapping[str, Decimal]  # of the filled ones, with their typed digits


@dataclass(frozen=True)
class Budget:
    name: str
    hardness: float | None
    rows: tuple[BudgetRow, ...]
    typed: tuple[TypedRow, ...]  # one for each of `rows`
    findings: tuple[Finding, ...] = ()  # what the reading assumed

    def evaluate(self) -> BudgetOutcome:
        """Raises SheetError, which names the cell at fault."""
        try:
            outcome = evaluate_budget(self.rows, name=self.name, hardness=self.hardness)
        except BudgetError as error:
            cells = self.typed[error.row or 0].cells
            message = str(error)
            if error.row is None and self.name:
                message = f"In the budget {quoted(self.name)}, {message[0].lower()}{message[1:]}"
            first, cell = cells["quantity"], cells.get(error.field or "")
            problem = (
                cell.problem(message) if cell else Problem(message, first.sheet, row=first.row)
            )
            if error.field == "sensitivity" and self.rows[error.row or 0].sensitivity is None:
                problem = problem.with_question(doubt("sensitivity", f"{message} Is it 1?"))
            raise SheetError(problem) from None
        return replace(outcome, findings=(*outcome.findings, *self.findings))


@dataclass(frozen=True)
class BudgetTable:
    budgets: tuple[Budget, ...]
    notes: tuple[Problem, ...]  # what was skipped or decided, for the user to see


def read_budgets(
    data: bytes,
    filename: str = "",
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal_mark: str | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> BudgetTable:
    """Raises SheetError. A table without a `budget` column is one budget, named after its file."""
    given = {"sheet": sheet, "encoding": encoding, "decimal_mark": decimal_mark}
    options = replace(options, **{k: v for k, v in given.items() if v})  # type: ignore[arg-type]
    source = open_source(data, options.encoding)
    found = find_table(
        source, NAMES, required=("quantity",), numeric=NUMERIC, sheet=options.sheet, role_of=role_of
    )
    table = with_spreads(found)
    reader = table.reader(NUMERIC, options)
    groups = _lines(table, PurePath(filename).stem, reader, options)
    budgets = [_budget(name, lines, table, reader, options) for name, lines in groups.items()]
    reader.check()
    if not budgets:
        raise SheetError("The table has headings, but no rows under them.")
    notes = [*table.skipped, *_unread_columns(table), *reader.notes]
    if source.encoding and not options.encoding and not source.encoding.startswith("utf"):
        guess = f"The file is read as {source.encoding}; if names look wrong, choose its encoding."
        notes.append(Problem(guess))
    findings = assumed(notes)
    return BudgetTable(tuple(replace(b, findings=findings) for b in budgets), tuple(notes))


def _lines(
    table: Table, name: str, reader: CellReader, options: ReadOptions
) -> dict[str, list[Line]]:
    groups: dict[str, list[Line]] = {}
    for row in table.rows_as_answered(options, reader):
        # A name often stands beside the first of its rows only, or in a merged cell.
        if (cell := table.cell(row, "budget")).text:
            name = reader.name(cell, "budget's name") or name
        if is_no_input(table, row):
            reader.note(skipped_row(row, "no input"))
        elif not table.is_unseen(row, options, reader):
            groups.setdefault(name, []).append(line_of(table, row, reader))
    return groups


def _without_sums(
    lines: list[Line], table: Table, reader: CellReader, options: ReadOptions
) -> list[Line]:
    rows = _rows(lines, table, reader.aside(), options)
    sizes = [abs(1 if r.sensitivity is None else r.sensitivity) * size_of(r) for r in rows]
    sums = subtotals_among(lines, sizes)
    end = result_among(lines, [0 if i in sums else size for i, size in enumerate(sizes)])
    inputs = []
    for i, line in enumerate(lines):
        if i < end and i not in sums:
            inputs.append(line)
            continue
        reader.note(skipped_row(line.row, "a sum" if i < end else "the result"))
        if not options.summary_rows and (i < end or "sensitivity" not in line.cells):
            reader.doubt(line.row.problem(""), doubt("summary_rows", _IS_A_SUM, "skip"))
    return inputs


def _rows(
    lines: list[Line], table: Table, reader: CellReader, options: ReadOptions
) -> list[BudgetRow]:
    rows = [Inputs(table, reader, options).row(line) for line in lines]
    return Contributions(table, reader, options).in_one_unit(lines, rows)


def _budget(
    name: str, lines: list[Line], table: Table, reader: CellReader, options: ReadOptions
) -> Budget:
    if options.summary_rows != "read":
        lines = _without_sums(lines, table, reader, options)
    table.doubt_looks([line.row for line in lines], options, reader)
    for line in lines:
        reader.name(line.cells["quantity"], "quantity")
    rows = _rows(lines, table, reader, options)
    typed = tuple(TypedRow(line.cells, line.numbers) for line in lines)
    return Budget(name, _hardness(typed, reader), tuple(rows), typed)


def _hardness(rows: Sequence[TypedRow], reader: CellReader) -> float | None:
    stated = [(r.numbers["hardness"], r.cells["hardness"]) for r in rows if "hardness" in r.numbers]
    if not stated:
        return None
    hardness, first = stated[0]
    if other := next((cell for number, cell in stated if number != hardness), None):
        message = (
            f"The hardness is {quoted(other.text)} here, but {quoted(first.text)} in row "
            f"{first.row} of the same budget; give each budget its own name."
        )
        reader.refuse(other.problem(message))
    return float(hardness)


def _unread_columns(table: Table) -> Iterator[Problem]:
    """A misspelt heading would otherwise drop its column without a word."""
    for cell in table.unread:
        yield cell.problem(f"The column {quoted(cell.text)} is not read.")
