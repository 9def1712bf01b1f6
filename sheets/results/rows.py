"""The rows beneath a results table's headings."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice, takewhile

from sheets.cells.apart import is_like_a_laboratory, shape_of
from sheets.cells.dates import day_first_of
from sheets.cells.doubts import decide, stated
from sheets.cells.marks import is_absent, is_no_unit, is_stated, without_brackets, without_marks
from sheets.cells.periods import period_of
from sheets.cells.reader import CellReader
from sheets.errors import Problem, quoted
from sheets.files.grid import Cell, Row, unmerged
from sheets.limits import MAX_MEASURANDS, MAX_ROWS, most_participants, too_many, too_many_rows
from sheets.options import ReadOptions
from sheets.region import is_marked_as_note, is_numeric, is_unseen, skipped_row, sort_rows
from sheets.results.cmcs import cmc_of, holds_formulas
from sheets.results.context import context_of, stated_k
from sheets.results.given import GivenReader
from sheets.results.inclusion import YesAndNo
from sheets.results.layout import Layout, is_heading
from sheets.results.measurement import Measurement, MeasurementReader
from sheets.results.naming import DITTO, Namer
from sheets.results.notation import notation_of
from sheets.results.own_coverage import columns_on_coverage
from sheets.results.roles import (
    STANDARD,
    UNCERTAINTIES,
    Column,
    column_of,
    is_reference,
    is_statistic,
    is_summary,
)
from sheets.results.row import name_cell_in
from sheets.results.shown import rows_as_answered
from sheets.results.sigma_pt import sigma_pt_in
from sheets.results.table import ASSUMED_K, UNNAMED_MEASURAND, ResultRow

_MERGEABLE = (
    "measurand",
    "participant",
    "unit",
    "date",
    "coverage_factor",
    "loop",
    "dof",
    "sigma_pt",
    "cmc",
    *UNCERTAINTIES,
)


@dataclass(frozen=True)
class _Group:
    """The columns of one result in each row."""

    label: str
    columns: Mapping[str, Column]
    numbers: Sequence[int]
    measurements: MeasurementReader
    given: GivenReader


def cell_reader(layouts: Sequence[Layout], options: ReadOptions) -> CellReader:
    """One for all the tables, whose numbers together show the decimal mark."""
    roles = ("value", *UNCERTAINTIES, "coverage_factor", "dof", "sigma_pt", "cmc")
    numbers: dict[str, Cell] = {}
    for layout in layouts:
        columns = layout.indices(*roles)
        for row in (row for row in layout.body if not is_marked_as_note(row.texts[0])):
            for i in columns:
                if i not in row.kinds and (text := row.text(i)) not in numbers and is_numeric(text):
                    numbers[text] = row.cell(i)
    reader = CellReader(numbers.values(), options.decimal_mark)
    reader.answers_by_cell = True
    return reader


def refuse_a_crowd(layout: Layout) -> None:
    """From one row of each name, before all are read. `settle` counts what this passes over."""
    numbers = layout.indices("value", *UNCERTAINTIES)

    def counts(name: str, row: Row) -> bool:
        is_note = is_marked_as_note(row.first) or is_summary(name) or is_statistic(name)
        return name not in DITTO and not is_note and any(is_numeric(row.text(i)) for i in numbers)

    limits = {"measurand": MAX_MEASURANDS, "participant": most_participants(layout.scored)}
    for role, limit in limits.items():
        for index in layout.indices(role):
            typed = {row.text(index): row for row in layout.body}
            named = {without_marks(name)[0]: row for name, row in typed.items()}
            results = (row for name, row in named.items() if counts(name, row))
            if len(named) > limit and any(islice(results, limit, None)):
                raise too_many(f"{role}s", limit)


def _k_above_the_uncertainty(layout: Layout) -> Decimal | None:
    """That of a heading which is merged over the table's only column of uncertainties."""
    spreads, rows = layout.indices(*UNCERTAINTIES), {row.number: row for row in layout.top}
    for merged in layout.sheet.merged if len(spreads) == 1 else ():
        if spreads[0] in merged.columns[1:] and (row := rows.get(merged.rows.start)):
            return stated_k(row.text(merged.columns.start))
    return None


class ResultsReader:
    """Reads as far as it can. What went wrong is in `cells.problems`."""

    def __init__(
        self,
        layout: Layout,
        options: ReadOptions,
        separator: str | None,
        cells: CellReader | None = None,
        footnotes: Sequence[Row] = (),
    ) -> None:
        refuse_a_crowd(layout)
        self.layout, self.options = layout, options
        self.cells = cells or cell_reader([layout], options)
        self._numbers = layout.indices("value", *UNCERTAINTIES)
        self._names = layout.indices("participant") or layout.indices("measurand")[:1]
        rows, skipped, problems = sort_rows(
            layout.sheet, layout.top, self._numbers, self._names, is_heading, separator
        )
        self.skipped = [*(skipped_row(row, "a title") for row in layout.around), *skipped]
        answered = rows_as_answered(rows, layout, options, self.cells)
        self.rows = unmerged(answered, layout.sheet.merged, layout.indices(*_MERGEABLE))
        by_number = {row.number: row for row in layout.body}
        for problem in problems:
            misfit = by_number.get(problem.row or 0)
            if not (misfit and self._is_skipped(misfit.cells())):
                self.cells.refuse(problem)

        data = {row.number for row in (*rows, *layout.top)}
        self.around = (*layout.around, *(r for r in layout.sheet.rows if r.number not in data))
        typed = {row.text(i) for row in rows for i in layout.indices("participant")}
        self.names = {without_marks(name)[0] for name in typed or layout.groups()}
        headings = [column.heading.text for column in layout.columns]
        self.unread = _unread_columns(layout, rows)
        self.context = context_of(self.around, footnotes, headings, self.names)
        if not self.context.kind and (k := _k_above_the_uncertainty(layout)):
            self.context.kind, self.context.k = ("standard", None) if k == 1 else ("expanded", k)
        self.context.is_expanded = not layout.indices(STANDARD)
        self.context.on_coverage = columns_on_coverage(self.unread, rows)
        self._marks = YesAndNo(self.rows, self.cells)
        self._day_first = options.day_first
        if self._day_first is None:
            self._day_first = day_first_of(r.text(i) for i in layout.indices("date") for r in rows)
        self._units_in_cells: dict[str, list[Cell | None]] = {}
        self._last_lone: set[int] = set()  # the rows that end a list of acronyms, and lack a number
        if sum(map(is_like_a_laboratory, typed)) > 1 and not layout.scored:
            lacking = takewhile(lambda row: not all(map(row.text, self._numbers)), rows[::-1])
            self._last_lone = {row.number for row in lacking}
        self._shapes = Counter(shape_of(name) for name in typed if not is_statistic(name))
        summaries = (row.number for row in rows if is_summary(self._name_of(row)))
        self._summaries_from = next(summaries, MAX_ROWS) if layout.scored else 0
        self._nominals: dict[str, str] = {}
        self._loop = ""
        self.answered_away: list[tuple[str, str]] = []  # each skipped result's measurand and name

    def results(self) -> list[ResultRow]:
        groups = [self._group(label, columns) for label, columns in self.layout.groups().items()]
        results, references, loops = [], {}, self.layout.indices("loop")
        for row, measurand, sums_up in self._named_rows():
            self._loop = next(filter(None, map(row.text, loops)), self._loop)
            if sums_up:
                self.skipped.append(skipped_row(row, "a summary"))
                if not (self.options.reference_used and is_reference(self._name_of(row))):
                    continue
            for group in groups:
                if self.options.cells:
                    name = name_cell_in(row, group.columns)
                    if self._is_skipped([row.cell(group.columns["value"].index), name]):
                        self.answered_away.append((measurand or UNNAMED_MEASURAND, name.text))
                        continue
                found = not self._is_absent(row, group) and self._result(row, measurand, group)
                if found and not sums_up:
                    results.append(found)
                elif found and not found.is_bare:
                    references[found.measurand, found.loop] = found
                elif found:
                    cure = "Give it, or use the columns reference and u_reference."
                    message = f"The reference value has no uncertainty. {cure}"
                    self.cells.refuse(row.problem(message))
            if len(results) > MAX_ROWS:
                raise too_many_rows(row.sheet)
        self._check_units_in_cells()
        return [row.against(references.get((row.measurand, row.loop))) for row in results]

    def _is_skipped(self, cells: Sequence[Cell]) -> bool:
        """By an answer for one of these cells. Its numbers then need not be readable."""
        if "skip" not in [stated(cell, self.options, self.cells) for cell in cells]:
            return False
        self.skipped.append(cells[0].problem("Skipped, according to your answer."))
        return True

    def _group(self, label: str, columns: Mapping[str, Column]) -> _Group:
        if (cmc := columns.get("cmc")) and not holds_formulas(cmc, self.rows):
            self.cells.note(cmc.heading.cell.problem("Not read: it holds no uncertainties."))
            columns = {role: column for role, column in columns.items() if column is not cmc}
        names = [column.heading.name for column in self.layout.columns]
        capitals, options = all(name == name.upper() for name in names), self.options
        reader = MeasurementReader(
            columns, self.cells, options.uncertainty, capitals, options, self.context
        )
        numbers = [column.index for column in columns.values() if column.index in self._numbers]
        return _Group(label, columns, numbers, reader, GivenReader(columns, self.cells, options))

    def _named_rows(self) -> Iterator[tuple[Row, str | None, bool]]:
        """Each row, its measurand (for a blank cell, that above), and whether it is a summary."""
        columns = [column for column in self.layout.columns if column.role == "measurand"]
        at = columns[0].index if columns else -1
        titles = {row.number: row for row in self.layout.body if _is_subtitle(row, at)}
        is_used = titles or any(row.text(c.index) for c in columns for row in self.rows)
        data, namer = {row.number: row for row in self.rows}, Namer(columns)
        self.skipped = [note for note in self.skipped if note.row not in titles]
        for number, row in sorted((titles | data).items()):
            if number in titles:  # or, in a wide table, a measurand that nobody has measured
                namer.name(row)
                if (after := data.get(number + 1)) is None or after.text(at):
                    self.skipped.append(skipped_row(row, "a note"))
            elif not is_used:
                yield row, "", self._is_summary(row)
            elif self._is_summary(row):
                name = namer.name(row) if row.text(at) != self._name_of(row) else namer.last
                yield row, name, True
            else:
                cell = row.cell(at)
                yield row, self.cells.name(cell._replace(text=namer.name(row)), "measurand"), False
                if cell.text in DITTO:
                    message = "An empty measurand cell continues the measurand above it."
                    self.cells.note(Problem(message, row.sheet))

    def _name_of(self, row: Row) -> str:
        return next(filter(None, map(row.text, self._names)), "") or row.first

    def _is_summary(self, row: Row) -> bool:
        """A mean or a reference value; or a statistic such as n, which has no uncertainty."""
        name = self._name_of(row)
        known = is_summary(name) and not is_numeric(name)
        if known or (all(map(row.text, self._numbers)) and len(self._numbers) > 1):
            return known
        filled = list(filter(is_stated, map(row.text, self._numbers)))
        is_lone = len(filled) <= max(len(self.layout.indices("value")), 1)
        if not is_lone or any(notation_of(text).spread for text in filled):
            return False
        if is_statistic(name):
            # Among the codes A, B and C of a proficiency test, N and S are laboratories too.
            return row.number > self._summaries_from or not self._shapes[shape_of(name)]
        if not filled or row.number not in self._last_lone or is_like_a_laboratory(name):
            return False
        cause = f"{quoted(name)} has no uncertainty, and is skipped as a statistic."
        return bool(
            decide(row.cells()[0], "unknown_text", cause, "ignore", self.options, self.cells)
        )

    def _is_absent(self, row: Row, group: _Group) -> bool:
        """Not every laboratory measures everything. In a long table, a dash must say so."""
        value = row.cell(group.columns["value"].index)
        is_hidden = bool(group.label) and value.column in self.layout.sheet.hidden_columns
        if row.unseen or is_hidden:
            columns = (*group.numbers, *self._names)
            if is_unseen(row, columns, self.options, self.cells, is_hidden):
                self.skipped.append(value.problem("Skipped as hidden or struck out."))
                return True
        if is_numeric(value.text):
            return False
        texts = [row.text(i) for i in group.numbers]
        nameless = not any(map(row.text, self._names))
        is_blank = all(not text or is_absent(text, may_be_unit=nameless) for text in texts)
        if not is_blank or not (group.label or any(texts)):
            return False
        if len(self.skipped) < MAX_ROWS:
            whose = f"of {quoted(self._name_of(row))}"
            if group.label:
                whose = f"under {quoted(group.label)}"
            self.skipped.append(value.problem(f"There is no result {whose}."))
        return True

    def _result(self, row: Row, measurand: str | None, group: _Group) -> ResultRow | None:
        columns = group.columns

        def cell(role: str) -> Cell:
            return row.cell(columns[role].index)

        typed: str | None = group.label
        if "participant" in columns:
            typed = self.cells.name(cell("participant"), "participant")
            measurand = None if measurand is None else f"{measurand} {group.label}".strip()
        has_unit = "unit" in columns and (text := cell("unit").text) and not is_no_unit(text)
        unit = self.cells.name(cell("unit"), "unit") if has_unit else ""
        measured = group.measurements.read(row, unit or "")
        dof = self.cells.dof(cell("dof")) if "dof" in columns else None
        date, period = None, ""
        if "date" in columns and is_stated(cell("date").text):
            date, period = period_of(cell("date"), self._day_first, self.options, self.cells)
        included = self._marks.by_columns(row, columns)
        if not typed or measurand is None or measured is None:
            return None
        shown, marks = without_marks(typed)
        name, value = without_brackets(shown) or shown, cell("value")
        is_bracketed, marks = measured.bracketed or name != shown, marks + measured.marks
        if measured.nominal:
            self.cells.note(Problem(f"Values are read as deviations from {measured.nominal}."))
        if not measured.limit:
            self._compare_with_those_above(value, measurand, measured)
        sigma_pt = ""
        if self.layout.scored and "sigma_pt" in columns:
            sigma_pt = sigma_pt_in(row, columns["sigma_pt"], measured.unit, self.cells)
        result = ResultRow(
            measurand=measurand or UNNAMED_MEASURAND,
            participant=typed,
            laboratory=name,
            value=measured.value,
            standard_uncertainty=None if measured.expanded else measured.uncertainty or None,
            expanded_uncertainty=measured.uncertainty if measured.expanded else None,
            coverage_factor=(measured.k or ASSUMED_K) if measured.expanded else None,
            coverage_factor_assumed=measured.expanded and measured.k is None,
            dof=dof,
            included=included,
            unit=measured.unit or None,
            date=date,
            period=period,
            sheet=row.sheet,
            row=value.problem("").row or 0 if row.turned else row.number,
            loop=self._loop[:100],
            own_correlation=self._correlation(row, columns),
            limit=measured.limit,
            sigma_pt=sigma_pt,
            cmc=cmc_of(row, columns, measured, self.cells) if "cmc" in columns else "",
            is_relative=measured.is_relative,
            is_marked=bool(marks) or is_bracketed,
            marks=marks,
            is_bracketed=is_bracketed,
            source=(row, columns),
        )
        given = group.given.read(row, measured.unit)
        return replace(result, reference=given[0], u_reference=given[1]) if given else result

    def _compare_with_those_above(self, value: Cell, measurand: str, measured: Measurement) -> None:
        if self._nominals.setdefault(measurand, measured.nominal) != measured.nominal:
            message = f"The value {quoted(value.text)} does not begin like those above it."
            self.cells.refuse(value.problem(message))
        self._units_in_cells.setdefault(measurand, []).append(
            value if measured.unit_in_cell else None
        )

    def _correlation(self, row: Row, columns: Mapping[str, Column]) -> Decimal | None:
        column = columns.get("own_correlation")
        if not column or not is_stated(row.text(column.index)):
            return None
        cell = row.cell(column.index)
        r = self.cells.number(cell, "correlation")
        if r is not None and abs(r) > 1:
            self.cells.refuse(
                cell.problem(f"The correlation is {r}; it must lie between −1 and 1.")
            )
        return r

    def _check_units_in_cells(self) -> None:
        """A word after one number alone is a footnote or a slip, sooner than a unit."""
        for cells in self._units_in_cells.values():
            for cell in filter(None, cells) if None in cells else ():
                self.cells.refuse(cell.problem(f"The value {quoted(cell.text)} is not a number."))


def _unread_columns(layout: Layout, rows: Sequence[Row]) -> list[Column]:
    """With those that have no heading, and nothing in their first rows."""
    known = {column.index for column in layout.columns}
    width = max((len(row.texts) for row in rows), default=0)
    others = (column_of(layout.top[-1].cell(i), "") for i in range(width) if i not in known)
    return sorted((*layout.unread, *others), key=lambda column: column.index)


def _is_subtitle(row: Row, at: int) -> bool:
    """A measurand on a row of its own names the rows beneath it that name none."""
    is_alone = len(row.texts) == at + 1 and not any(row.texts[:at])
    return is_alone and not is_marked_as_note(row.text(at))
