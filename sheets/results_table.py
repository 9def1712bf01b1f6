"""A results table, from a file or from pasted text. docs/tables.md says what is accepted."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from metrology.findings import listed_briefly
from sheets.cells.reader import CellReader
from sheets.errors import Problem, Question, SheetError, quoted
from sheets.files.grid import Sheet
from sheets.files.source import Source, is_workbook, open_source
from sheets.leftovers.columns import doubt_unread_columns
from sheets.leftovers.headings import doubt_headings
from sheets.leftovers.strays import with_strays_joined
from sheets.leftovers.summaries import without_means
from sheets.options import ASK_FOR_SCORES, DOUBTS, NO_OPTIONS, ReadOptions
from sheets.results.layout import Layout
from sheets.results.ncb import is_ncb, read_ncb
from sheets.results.roles import EITHER, ROLES, UNCERTAINTIES
from sheets.results.rows import refuse_a_crowd
from sheets.results.sigma_pt import has_sigma_pt
from sheets.results.table import ResultRow, ResultsTable, settle
from sheets.steps import layouts_in, parts_in, results_in

__all__ = [
    "ROLES",
    "ColumnUse",
    "Inspection",
    "Question",
    "ReadOptions",
    "ResultRow",
    "ResultsTable",
    "inspect_results",
    "read_results",
]

_SLOW_WORKBOOK = 200_000  # bytes


@dataclass(frozen=True)
class ColumnUse:
    heading: str
    place: str  # "column C", which ReadOptions.columns takes in place of a heading
    role: str | None  # a key of ROLES; None if the column is not read
    label: str = ""  # in a wide table, whose column it is
    unit: str = ""


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """How a file was understood. There is a table once no question and no problem is left."""

    encoding: str | None = None
    separator: str | None = None
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    headings: tuple[ColumnUse, ...] = ()
    obstacles: tuple[Problem, ...] = ()  # the problems, and each question at its cell
    skipped: tuple[Problem, ...] = ()  # titles, notes, summaries
    notes: tuple[Problem, ...] = ()  # what was decided without asking
    table: ResultsTable | None = None
    grids: tuple[Sheet, ...] = field(default=(), compare=False, repr=False)  # as in the file

    @property
    def questions(self) -> tuple[Question, ...]:
        return tuple(problem.question for problem in self.obstacles if problem.question)

    @property
    def assumptions(self) -> tuple[Problem, ...]:
        """The notes on what was in doubt. Each has the question that would settle it."""
        return tuple(note for note in self.notes if note.is_assumption)

    @property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(problem for problem in self.obstacles if not problem.question)


def inspect_results(
    data: bytes | str, filename: str = "", options: ReadOptions = NO_OPTIONS
) -> Inspection:
    """Never raises for a bad file."""
    reading = _Reading(options)
    try:
        table = reading.table(data, filename)
    except SheetError as error:
        return replace(reading.seen, obstacles=error.problems)
    return replace(reading.seen, table=table)


def read_results(
    data: bytes | str, filename: str = "", options: ReadOptions = NO_OPTIONS
) -> ResultsTable:
    """Raises SheetError, in which an open question is a problem too."""
    return _Reading(options).table(data, filename)


class _Reading:
    """`seen` holds whatever was understood before the reading stopped."""

    def __init__(self, options: ReadOptions) -> None:
        self.options, self.seen = options, Inspection()

    def table(self, data: bytes | str, filename: str) -> ResultsTable:
        if isinstance(data, bytes) and is_workbook(data) and len(data) > _SLOW_WORKBOOK:
            self._skim(data)
        source = open_source(data, self.options.encoding)
        self._see_if_scored(source)
        names = tuple(sheet.name for sheet in source.sheets if sheet.name and sheet.rows)
        self.seen = Inspection(
            encoding=source.encoding, separator=source.separator, sheets=names, grids=source.sheets
        )
        if source.encoding == "windows-1252" and not self.options.encoding:
            self._note(Problem("The file is not UTF-8, and is read as Windows-1252."))

        if is_ncb(source.text) or (source.text and filename.lower().endswith(".ncb")):
            self.seen = replace(self.seen, separator=None)
            cells = CellReader(decimal_mark=".")
            rows = read_ncb(source.text, cells)
        else:
            rows, cells = self._rows(source)

        settled = settle(rows, cells, self.options.repeated, bool(self.options.scored))
        self._note(*cells.notes)
        cells.check()
        if not settled:
            raise SheetError("There are headings, but no results beneath them.")
        return ResultsTable(settled, (*self.seen.skipped, *self.seen.notes), self.options.repeated)

    def _see_if_scored(self, source: Source) -> None:
        if self.options.scored is None:
            is_chosen = self.options.columns.get("sigma_pt")
            if is_chosen or (is_chosen is None and has_sigma_pt(source)):
                self.options = replace(self.options, scored=True)

    def _skim(self, workbook: bytes) -> None:
        """Too many participants or measurands show in a few of its rows."""
        try:
            source = open_source(workbook, skim=True)
            self._see_if_scored(source)
            layouts = layouts_in(source, self.options)
        except SheetError:
            return  # the full reading says why
        for layout in (layout for layout in layouts if not layout.gaps):
            refuse_a_crowd(layout)

    def _rows(self, source: Source) -> tuple[list[ResultRow], CellReader]:
        parts = parts_in(source, self.options)
        layout = next((part for part in parts if part.gaps), parts[0])
        uses = (
            ColumnUse(c.heading.text, c.heading.place, c.role, c.label, c.unit)
            for c in layout.columns
        )
        self.seen = replace(self.seen, sheet=layout.sheet.name or None, headings=tuple(uses))
        lacking = [gap.question and gap.question.role for gap in layout.gaps]
        if self.options.scored is None and lacking == [EITHER] and not layout.indices(EITHER):
            raise SheetError([*layout.gaps, ASK_FOR_SCORES])
        if layout.gaps:
            raise SheetError(layout.gaps)
        self._note(*dict.fromkeys(_layout_notes(parts, self.seen.sheets, self.options)))
        rows, cells, skipped = results_in(parts, self.options, source.separator)
        self.seen = replace(self.seen, skipped=skipped)
        rows = without_means(with_strays_joined(rows, self.options, cells), self.options, cells)
        for part, own in zip(parts, _by_part(parts, rows), strict=True):
            doubt_headings(part, self.options, cells)
            doubt_unread_columns(part, own, self.options, cells)
        for place, answer in self.options.cells.items():
            if place not in cells.answered and answer != "ignore" and not cells.problems:
                is_of_a_number = answer in DOUBTS["other_numbers"].choices
                lack = (
                    "has no number that is in doubt" if is_of_a_number else "belongs to no result"
                )
                cells.refuse(Problem(f"The cell {quoted(place)} is answered, but {lack}."))
        return rows, cells

    def _note(self, *notes: Problem) -> None:
        self.seen = replace(self.seen, notes=(*self.seen.notes, *notes))


def _by_part(parts: Sequence[Layout], rows: Sequence[ResultRow]) -> list[list[ResultRow]]:
    """The results that were read from each."""
    by_row = defaultdict(list)
    for result in rows:
        if result.source:
            row, columns = result.source
            by_row[row.sheet, row.number, columns["value"].index].append(result)
    found = []
    for part in parts:
        places = product([part.sheet.name], (r.number for r in part.body), part.indices("value"))
        found.append([result for place in places for result in by_row.get(place, ())])
    return found


def _layout_notes(
    parts: Sequence[Layout], sheets: tuple[str, ...], options: ReadOptions
) -> Iterator[Problem]:
    read = {layout.sheet.name for layout in parts}
    if others := ", ".join(quoted(name) for name in sheets if name not in read):
        only = Problem(f"Only this sheet is read, not {others}.", parts[0].sheet.name)
        yield only if len(read) == 1 else Problem(f"These sheets are not read: {others}.")
    unused: list[str | None] = [None]
    if not options.scored:  # a consensus is compared with a given value
        unused += (
            ["sigma_pt"] if options.reference_used else ["sigma_pt", "reference", "u_reference"]
        )
    for layout in parts:
        if layout.top[0].turned:
            yield Problem("Each column is read as a laboratory.", layout.sheet.name)
        else:
            yield from (row.problem("Read as part of the headings.") for row in layout.top[1:])
        labels = layout.groups()
        if layout.scored and len(labels) > 1 and not layout.indices(*UNCERTAINTIES):
            what = "measurand" if layout.indices("participant") else "laboratory"
            names = listed_briefly([quoted(label) for label in labels])
            yield layout.top[-1].problem(f"Each of {names} is read as a {what}.")
        units = {column.unit_at for column in layout.columns}
        headings = (c.heading for c in layout.columns if c.role in unused and c.index not in units)
        if unread := [quoted(h.text) if h.text else h.place for h in headings]:
            yield layout.top[-1].problem(f"Not read: {', '.join(unread)}.")
