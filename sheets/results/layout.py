"""Where a results table's headings are, and which column has which role."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sheets.cells.headings import Heading, key
from sheets.cells.marks import without_brackets, without_marks
from sheets.errors import Problem, SheetError, quoted
from sheets.files.grid import Cell, Row, Sheet
from sheets.limits import TOP_ROWS
from sheets.region import is_marked_as_note, is_numeric, is_qualifier
from sheets.results.columns import (
    inferred,
    may_hold,
    name_of,
    standing_alone,
    with_codes,
    without_deviations,
    without_factors,
)
from sheets.results.heading_rows import begins, continues, joined, names_nobody
from sheets.results.notation import notation_of
from sheets.results.roles import (
    EITHER,
    ROLES,
    UNCERTAINTIES,
    Column,
    column_of,
    role_named,
    with_trailing_unit,
)
from sheets.results.turned import turned
from sheets.results.wide import grouped, stacked

_MOST_CELLS_TRIED = 1000  # as headings, in one sheet
_TALLEST = 4  # rows of headings
NO_HEADINGS = "No row of headings was found."


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    top: tuple[Row, ...]  # the heading rows
    columns: tuple[Column, ...]
    gaps: tuple[Problem, ...]  # the roles that have no column, or several
    title: str = ""  # where the file has several tables
    around: tuple[Row, ...] = ()  # titles and notes that are not among the sheet's rows
    is_stacked: bool = False
    scored: bool = False  # of a proficiency test

    @cached_property
    def body(self) -> list[Row]:
        return [row for row in self.sheet.rows if row.number > self.top[-1].number]

    @property
    def is_wide(self) -> bool:
        """Whether a row holds several results."""
        return any(column.label for column in self.columns)

    @cached_property
    def unread(self) -> list[Column]:
        """The columns that have no role, and are not the unit of an uncertainty."""
        units = {column.unit_at for column in self.columns}
        return [c for c in self.columns if c.role is None and c.index not in units]

    @property
    def unexplained(self) -> list[Column]:
        """The unread columns, without deviations and their uncertainties."""
        return [column for column in self.unread if not (column.of_deviation or column.follows)]

    @property
    def name_columns(self) -> list[int]:
        return self.indices("participant", "measurand")

    def indices(self, *roles: str) -> list[int]:
        return [column.index for column in self.columns if column.role in roles]

    def groups(self) -> dict[str, dict[str, Column]]:
        """The columns of each result in a row, by label and role. A long table has one group."""
        own: dict[str, dict[str, Column]] = defaultdict(dict)
        for column in self.columns:
            if column.role:
                own[column.label][column.role] = column
        shared = own.pop("", {})
        return {label: shared | columns for label, columns in own.items()} or {"": shared}


def find_layout(sheet: Sheet, chosen: Mapping[str, str], scored: bool = False) -> Layout | None:
    """The first headings that leave no gap, or else those that come nearest.

    A table that is `scored` needs no uncertainties, though headings that have them come first.
    """
    finder = _Finder(sheet, {_role(name): text for name, text in chosen.items()}, scored)
    found = _found(finder)
    if scored and (found is None or found.gaps):
        return _found(replace(finder, is_bare=True))
    return found


def _found(finder: "_Finder") -> Layout | None:
    sheet, best = finder.sheet, _best(finder)
    if best and _is_headed_by_a_result(best):
        return finder.without_headings()
    if best and not best.gaps:
        return best
    if found := turned(sheet):
        other = _best(replace(finder, sheet=found[0]))
        if other and (not other.gaps or _roles_in(other) > (_roles_in(best) if best else 0)):
            return replace(other, around=tuple(found[1]))
    return best if best and _merit(best) > (1, False) else finder.without_headings() or best


def is_heading(row: Row) -> bool:
    cells = row.cells()
    return len(cells) > 1 and len({column_of(cell).role for cell in cells} - {None}) > 1


def _is_headed_by_a_result(layout: Layout) -> bool:
    """Columns that are chosen by their letters would make any row a row of headings."""
    values, top = layout.indices("value"), layout.top[0]
    return len(values) == 1 and is_numeric(top.text(values[0])) and _is_result(top)


def _best(finder: "_Finder") -> Layout | None:
    sheet = finder.sheet
    best: Layout | None = None
    cells_left = _MOST_CELLS_TRIED
    for i, row in enumerate(sheet.rows[:TOP_ROWS]):
        has_begun = _numbers_in(row) > 1 and best and _roles_in(best) > 1
        if has_begun or cells_left < 0:
            break
        cells_left -= len(row.texts)
        for layout in finder.starting_at(i):
            if not layout.gaps:
                return layout
            if best is None or (_merit(layout) > _merit(best) and not _is_result(row)):
                best = layout
    return best if best and _merit(best) > (0, False) else None


def _role(name: str) -> str:
    if role := role_named(name):
        return role
    raise SheetError(f"There is no role {quoted(name)}; choose one of {', '.join(ROLES)}.")


def _numbers_in(row: Row) -> int:
    return sum(map(is_numeric, row.texts))


def _is_result(row: Row) -> bool:
    has_spread = any(notation_of(text).spread for text in row.texts[1:10])
    return (_numbers_in(row) > 1 or has_spread) and not is_marked_as_note(row.first)


def _roles_in(layout: Layout) -> int:
    return len({column.role for column in layout.columns} - {None})


def _merit(layout: Layout) -> tuple[int, bool]:
    """Unknown headings are still the words that stand right above the numbers."""
    last = layout.top[-1]
    below = next((row for row in layout.sheet.rows if row.number > last.number), last)
    return _roles_in(layout), _numbers_in(last) == 0 < _numbers_in(below) and len(last.texts) > 1


@dataclass(frozen=True)
class _Finder:
    sheet: Sheet
    chosen: Mapping[str, str]
    scored: bool = False
    is_bare: bool = False  # a value needs no uncertainty beside it

    def is_result(self, row: Row) -> bool:
        has_value = self.is_bare and any(map(is_numeric, row.texts[1:]))
        return _is_result(row) or (has_value and not is_marked_as_note(row.first))

    def starting_at(self, i: int) -> Iterator[Layout]:
        upper, *below = self.sheet.rows[i : i + 2]
        if len(upper.cells()) < 2:
            return
        alone = self._layout(upper.cells(), i, 1)
        yield self._with_row_above(alone, i)
        if below and self._layout(below[0].cells(), i + 1, 1).gaps:
            wide = self._layout(stacked(self.sheet, upper, below[0]), i, 2)
            if len(wide.groups()) > 1:
                yield wide
            if not _numbers_in(below[0]):
                long = self._layout(joined(upper.cells(), below[0]), i, 2)
                if not long.gaps and names_nobody(below[0], long.name_columns):
                    yield long

    def without_headings(self) -> Layout | None:
        """The user names the columns, by their letters."""
        first = next((row for row in self.sheet.rows[:TOP_ROWS] if self.is_result(row)), None)
        if first is None:
            return None
        at = self.sheet.rows.index(first)
        if at and len(self.sheet.rows[at - 1].cells()) >= len(first.cells()):
            return None
        top = Row(first.sheet, first.number - 1, ())
        titles = tuple(self.sheet.rows[:at])
        sheet = replace(self.sheet, rows=(top, *self.sheet.rows[at:]))
        layout = replace(self, sheet=sheet)._assigned([], 0, 1)
        gaps = (replace(gap, message=f"{NO_HEADINGS} {gap.message}") for gap in layout.gaps)
        return replace(layout, gaps=tuple(gaps), around=titles)

    def _with_row_above(self, layout: Layout, i: int) -> Layout:
        """Headings that are complete may still have their units or their words above them."""
        above = self.sheet.rows[i - 1]
        is_next = i > 0 and above.number == layout.top[0].number - 1
        if layout.gaps or not is_next or not begins(above, layout.indices("value", *UNCERTAINTIES)):
            return layout
        taller = self._layout(joined(above.cells(), layout.top[0]), i - 1, 2)
        return layout if taller.gaps or taller.groups().keys() != layout.groups().keys() else taller

    def _layout(self, cells: Sequence[Cell], start: int, height: int) -> Layout:
        layout = self._assigned(cells, start, height)
        for row in self.sheet.rows[start + height : start + min(height + 1, _TALLEST)]:
            numbers = layout.indices("value", *UNCERTAINTIES)
            is_units = all(map(is_qualifier, filter(None, map(row.text, numbers))))
            is_new = row.texts != layout.top[-1].texts and (is_units or not layout.gaps)
            if is_new and continues(row, numbers, layout.name_columns):
                return self._layout(joined(cells, row), start, height + 1)
        return layout

    def _assigned(self, cells: Sequence[Cell], start: int, height: int) -> Layout:
        top = self.sheet.rows[start : start + height]
        sample = self.sheet.rows[start + height : start + height + 10]

        def holds_both(index: int) -> bool:
            texts = (without_brackets(without_marks(row.text(index))[0]) for row in sample)
            return any(notation_of(text).spread for text in texts)

        # A column of names or numbers may have no heading, and can still be chosen.
        headed = {cell.column: cell for cell in cells}
        filled = {i for row in sample for i, text in enumerate(row.texts) if text}
        everything = (headed.get(i) or top[-1].cell(i) for i in sorted(filled | set(headed)))
        columns, gaps = _with_choices(
            without_deviations([*map(column_of, everything)]), self.chosen
        )

        if self.scored and "participant" not in self.chosen:
            columns = with_codes(columns)
        results = [row for row in sample if self.is_result(row)]
        alone = set()
        if self.is_bare:
            columns = without_factors(columns)
            alone = standing_alone(columns, results)

        def is_whole(index: int) -> bool:
            return index in alone or holds_both(index)

        roles = [column.role for column in columns]
        is_long = "participant" in roles and roles.count("value") == 1
        if not is_long and "value" not in self.chosen and (wide := grouped(columns, is_whole)):
            columns = _with_row_names(wide, self.chosen)
        else:
            columns = inferred(columns, results, self.chosen)
            gaps += _missing(columns, holds_both, self.chosen, self.is_bare)
        columns, doubles = _one_per_role(columns)
        gaps = [_with_possible_answers(gap, columns, results) for gap in (*gaps, *doubles)]
        return Layout(self.sheet, top, tuple(columns), tuple(gaps), scored=self.scored)


def _with_choices(
    columns: list[Column], chosen: Mapping[str, str]
) -> tuple[list[Column], list[Problem]]:
    replaced = set(chosen)
    if any(chosen.get(role) for role in UNCERTAINTIES):
        replaced.update(UNCERTAINTIES)
    result = [replace(c, role=None) if c.role in replaced else c for c in columns]
    gaps = []
    for role, text in chosen.items():
        at = position_of([column.heading for column in columns], text.strip())
        if at is not None:
            kind = columns[at].role if role == "u_reference" else None
            kind = columns[at].follows or (kind if kind in UNCERTAINTIES else None)
            read = with_trailing_unit(columns[at])
            result[at] = replace(read, role=role, symbol=False, follows=kind)
        elif text:
            gaps.append(_ask(f"No column is headed {quoted(text)}.", role, columns, columns))
    return result, gaps


def position_of(headings: Sequence[Heading], text: str) -> int | None:
    """Of the heading that a user means by its text, its name or its place."""
    for spellings in (
        lambda h: (h.text, h.place),
        lambda h: (h.name,),
        lambda h: (key(h.text), key(h.name)),
    ):
        for wanted in filter(None, (text, key(text))):
            for at, heading in enumerate(headings):
                if wanted in spellings(heading):
                    return at
    return None


def _with_row_names(columns: list[Column], chosen: Mapping[str, str]) -> list[Column]:
    """The first column of a wide table names its rows, whatever it is headed."""
    is_named = "measurand" in chosen or {"measurand", "participant"} & {c.role for c in columns}
    if is_named or columns[0].role:
        return columns
    labels = [column.label for column in columns if column.role == "value"]
    may_be_codes = columns[0].heading.text and not all(" " in label for label in labels)
    are_levels = all(map(is_numeric, labels)) and not may_be_codes
    return [replace(columns[0], role="participant" if are_levels else "measurand"), *columns[1:]]


def _missing(
    columns: Sequence[Column],
    holds_both: Callable[[int], bool],
    chosen: Mapping[str, str],
    is_bare: bool,
) -> Iterator[Problem]:
    roles = {column.role for column in columns}
    has_uncertainty = (
        roles.intersection(UNCERTAINTIES)
        or any(chosen.get(role) for role in UNCERTAINTIES)
        or any(holds_both(c.index) for c in columns if c.role == "value")
        or ("value" not in roles and any(holds_both(c.index) for c in columns if not c.role))
    )
    needed = ["participant", "value"]
    if not (has_uncertainty or is_bare):
        needed.append(EITHER)
    for role in needed:
        if role not in roles and not chosen.get(role):
            free = [column for column in columns if column.role is None]
            cause = f"No column is recognised as the {role}."
            if role == EITHER and (other := next((c for c in free if c.follows), None)):
                cause += f" {quoted(other.heading.text)} is that of a deviation."
            yield _ask(cause, role, free, columns)


def _one_per_role(columns: Sequence[Column]) -> tuple[list[Column], list[Problem]]:
    """Of "value" and "mean", the role's own name wins; and U in HV wins over U in %."""
    rivals: dict[tuple[str, str], list[Column]] = defaultdict(list)
    for column in columns:
        if column.role:
            rivals[column.label, column.role].append(column)
    losers, doubles = set[int](), []
    for (label, role), same in rivals.items():
        best = [c for c in same if not (c.relative or c.unit == "%")] or same
        best = [c for c in best if key(c.heading.name) == key(role)] or best
        if len(best) == 1 or role in ("measurand", "date", "reference", "u_reference"):
            kept = best if role == "measurand" else best[:1]
            losers.update(column.index for column in same if column not in kept)
        elif label:
            message = f"{quoted(label)} has {len(best)} columns for the {ROLES[role]}; keep one."
            doubles.append(best[1].heading.cell.problem(message))
        else:
            doubles.append(
                _ask(f"Several columns could be the {ROLES[role]}.", role, best, columns)
            )
    return [replace(c, role=None) if c.index in losers else c for c in columns], doubles


def _ask(cause: str, role: str, choices: Sequence[Column], columns: Sequence[Column]) -> Problem:
    names = (name_of(column, columns) for column in choices)
    return Problem.asking("columns", f"{cause} Which column holds the {ROLES[role]}?", names, role)


def _with_possible_answers(
    gap: Problem, columns: Sequence[Column], sample: Sequence[Row]
) -> Problem:
    """Only columns whose cells fit the role are offered: the unread ones, or else spare ones."""
    if not (question := gap.question):
        return gap
    fitting = [column for column in columns if may_hold(question.role, column, sample)]
    offered = [column for column in fitting if name_of(column, columns) in question.choices]
    spare = [column for column in fitting if column.role not in ("participant", "value")]
    choices = [name_of(column, columns) for column in offered or spare]
    return gap.with_question(replace(question, choices=tuple(choices)))
