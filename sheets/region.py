"""The table within a sheet: its heading row, its data rows, and what else stands around them."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from metrology.printed_units import unit_of
from sheets import limits
from sheets.cells.headings import Heading, key
from sheets.cells.looks import as_answered, doubt_looks
from sheets.cells.marks import is_absent
from sheets.cells.reader import CellReader
from sheets.cells.terms import terms_of
from sheets.errors import Problem, SheetError, quoted
from sheets.files.grid import Cell, Row, Sheet, unmerged
from sheets.files.pages import is_page_number
from sheets.files.source import Source
from sheets.options import EVERY_SHEET, ReadOptions, doubt

_NUMERIC = re.compile(r"[-−–+±'(\[<>≈~/ ]{0,4}[.,]?\d|(?:[<>]=?|=<|[≤≥＜＞⩽⩾]) ?[-−.,]?\w")
_WORDY = re.compile(r"[^\W\d_]{4}|\d[-/.]\d+[-/.]\d")
_MOST_SHEETS = 30
_OF_MANY_ROWS = ("budget", "measurand", "loop")
_COMMENT = re.compile(r"#(?![\d#]|N/A|NV|[A-Z/0¡]+[!?])|//")
_TO_SKIP = "To skip the row, put a space after the #."
_MARKED = re.compile(
    r"\(?[*†‡§¹²³⁴-⁹ᵃᵇᶜᵈᵉ⁽#©]|\(?\w\) |\[\w\] |[^:]{1,40}:( |$)|[-=_:+ ]{3,}$|```"
    r"|(notes?|remarks?|comments?|sources?|table|legend|end of|page|generated|exported)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Table:
    headings: Mapping[str, Heading]  # by role
    rows: tuple[Row, ...]
    skipped: tuple[Problem, ...]  # titles and notes, for the user to see
    problems: tuple[Problem, ...]  # rows that do not fit the headings
    unread: tuple[Cell, ...] = ()  # the headings that have no role

    def reader(self, numeric: Collection[str], options: ReadOptions) -> CellReader:
        """With the table's decimal mark, and its problems so far."""
        reader = CellReader(self.cells(numeric), options.decimal_mark)
        for problem in self.problems:
            reader.refuse(problem)
        return reader

    def visible_rows(self, options: ReadOptions, reader: CellReader) -> Iterator[Row]:
        """Those that are to be read, after the doubts on their looks."""
        self.doubt_looks(self.rows, options, reader)
        for row in self.rows_as_answered(options, reader):
            if self.is_unseen(row, options, reader):
                reader.note(skipped_row(row, "hidden or struck out"))
            else:
                yield row

    def not_read(self) -> Iterator[Problem]:
        """A misspelt heading would otherwise drop its column without a word."""
        if self.unread:
            names = ", ".join(quoted(cell.text) for cell in self.unread)
            yield self.unread[0].problem(f"Not read: {names}.")

    def rows_as_answered(self, options: ReadOptions, reader: CellReader) -> list[Row]:
        """Its rows, with a doubt for each cell that shows something other than it holds."""
        columns = {heading.column for heading in self.headings.values()}
        return [as_answered(row, columns, options, reader) for row in self.rows]

    def doubt_looks(self, rows: Sequence[Row], options: ReadOptions, reader: CellReader) -> None:
        """The comments and colours of those rows that are used together."""
        columns = [h.column for role, h in self.headings.items() if role not in _OF_MANY_ROWS]
        doubt_looks([row for row in rows if not row.unseen], columns, options, reader)

    def is_unseen(self, row: Row, options: ReadOptions, reader: CellReader) -> bool:
        columns = [heading.column for heading in self.headings.values()]
        return is_unseen(row, columns, options, reader)

    def cell(self, row: Row, role: str) -> Cell:
        """Empty where the table has no such column."""
        if role in self.headings:
            return row.cell(self.headings[role].column)
        return Cell(row.sheet, row.number, len(row.texts), "")

    def cells(self, roles: Collection[str]) -> Iterator[Cell]:
        return (
            self.cell(row, role) for role in roles if role in self.headings for row in self.rows
        )


def find_table(
    source: Source,
    columns: Mapping[str, Collection[str]],
    *,
    required: Collection[str],
    numeric: Collection[str],
    sheet: str | None = None,
    role_of: Callable[[Heading], str | None] | None = None,
    mergeable: Collection[str] = (),
) -> Table:
    """The table whose headings have the `required` roles. Raises SheetError if there is none.

    `columns` gives each role's other names. Case, punctuation and units in headings do not matter,
    unless two roles have names that differ in case alone. `numeric` roles tell data from notes.
    `role_of` takes the place of the names. A merged cell of a `mergeable` role holds in each row.
    """
    exact = {name: role for role, names in columns.items() for name in (role, *names)}
    loose = {key(name): role for name, role in reversed(exact.items())}

    def by_name(heading: Heading) -> str | None:
        text, terms = heading.text, terms_of(heading.text)
        name = terms.name
        spellings = (text, f"{name}({terms.of})", name) if terms.of else (text, name)
        found = (exact.get(each) or loose.get(key(each)) for each in spellings)
        return next(filter(None, found), None)

    def roles_in(row: Row) -> list[tuple[str, Heading]]:
        headings = map(Heading.of, (cell for cell in row.cells() if not is_numeric(cell.text)))
        return [(role, h) for h in headings if (role := (role_of or by_name)(h))]

    def fit(row: Row) -> tuple[int, int]:
        roles = dict(roles_in(row))
        return sum(role in roles for role in required), len(roles)

    tops = [(s, max(s.rows[: limits.TOP_ROWS], key=fit)) for s in sheets_to_try(source, sheet)]
    complete = [(s, row) for s, row in tops if fit(row)[0] == len(required)]
    if len(complete) > 1:
        raise which_sheet([s for s, _ in complete])
    found, top = complete[0] if complete else max(tops, key=lambda pair: fit(pair[1]))

    above = [top]
    wanted = dict(roles_in(top))
    for row in found.rows[found.rows.index(top) + 1 :][:3]:
        if not _continues(row, wanted, numeric):
            break
        above.append(row)
    headings, problems = by_role(roles_in(_as_one(above)))
    problems += [top.problem(f"No column is headed {r}.") for r in required if r not in headings]
    if problems:
        raise SheetError(problems)

    def is_heading(row: Row) -> bool:
        return fit(row)[1] > 1

    numbers = [heading.column for role, heading in headings.items() if role in numeric]
    names = [headings[role].column for role in required if role not in numeric]
    read = {heading.column for heading in headings.values()}
    unread = tuple(cell for cell in top.cells() if cell.column not in read and key(cell.text))
    rows, skipped, misfits = sort_rows(found, above, numbers, names, is_heading, source.separator)
    shared = [heading.column for role, heading in headings.items() if role in mergeable]
    return Table(headings, tuple(unmerged(rows, found.merged, shared)), skipped, misfits, unread)


def by_role(found: Iterable[tuple[str, Heading]]) -> tuple[dict[str, Heading], list[Problem]]:
    """The first heading of each role, and a problem for each further one."""
    headings: dict[str, Heading] = {}
    problems = []
    for role, heading in found:
        if (first := headings.setdefault(role, heading)) is not heading:
            both = f"{quoted(first.text)} and {quoted(heading.text)}"
            problems.append(heading.cell.problem(f"{both} both mean {role}; keep only one."))
    return headings, problems


def _continues(row: Row, headings: Mapping[str, Heading], numeric: Collection[str]) -> bool:
    """A row of units or symbols beneath the headings."""
    texts = {role: text for role, heading in headings.items() if (text := row.text(heading.column))}
    under_numbers = [text for role, text in texts.items() if role in numeric]
    is_short = all(len(t) < 3 or is_qualifier(t) for r, t in texts.items() if r not in numeric)
    is_text = all(is_qualifier(t) or not (is_numeric(t) or is_absent(t)) for t in under_numbers)
    return bool(under_numbers) and is_short and is_text and not row.kinds


def _as_one(rows: Sequence[Row]) -> Row:
    """The first row's headings, each with what the rows beneath add to it."""
    top = rows[0]
    for cell in (cell for row in rows[1:] for cell in row.cells()):
        if is_qualifier(cell.text) or re.search(r"\([yY]\)", cell.text):
            remark = cell.text if cell.text[0] in "([/×" else f"({cell.text})"
            top = top.with_cell(cell._replace(text=f"{top.text(cell.column)} {remark}".strip()))
    return top


def sheets_to_try(source: Source, chosen: str | None, or_all: bool = False) -> list[Sheet]:
    filled = [sheet for sheet in source.sheets if sheet.rows]
    shown = [sheet for sheet in filled if not sheet.hidden] or filled
    if chosen is None or not filled[0].name:
        if len(shown) > _MOST_SHEETS:
            raise which_sheet(shown, f"There are more than {_MOST_SHEETS} sheets.", or_all)
        return shown
    if named := [sheet for sheet in filled if sheet.name.casefold() == chosen.strip().casefold()]:
        return named[:1]
    if or_all and chosen.strip().casefold() == EVERY_SHEET:
        return shown[: limits.MAX_MEASURANDS + 1]
    raise which_sheet(filled, f"No sheet {quoted(chosen)} has anything in it.")


def which_sheet(
    sheets: Sequence[Sheet], cause: str = "Several sheets hold a table.", or_all: bool = False
) -> SheetError:
    names = [sheet.name for sheet in sheets]
    sentence = f"{cause} Which sheet is to be read?"
    if or_all:
        sentence += f" With {quoted(EVERY_SHEET)}, each is a measurand."
        names.insert(min(len(names), 19), EVERY_SHEET)  # a message lists twenty
    return SheetError(Problem.asking("sheet", sentence, names))


def is_numeric(text: str) -> bool:
    """Meant as a number, though perhaps not a good one."""
    return bool(_NUMERIC.match(text))


def is_qualifier(text: str) -> bool:
    """What a row of units holds: "mg", "/ 10⁻⁶", "(k = 2)", "× 10⁶", "µΩ/Ω, 95 %"."""
    if not text or re.fullmatch(r"[\d., ]+|(?!9[59])[\d.,]+ ?%", text):
        return False
    terms = terms_of(text)
    units = [part for part in (terms.name.removeprefix("in "), *terms.remarks) if part]
    says = units or terms.k or terms.probability or terms.factor
    return bool(unit_of(text.lstrip("/ ")) or (says and all(map(unit_of, units))))


def is_unseen(
    row: Row,
    columns: Collection[int],
    options: ReadOptions,
    cells: CellReader,
    hidden: bool = False,
) -> bool:
    """Whether to skip what is hidden or struck out in these columns. Its author may not mean it."""
    if not hidden and not any(column in row.unseen for column in columns):
        return False
    if options.hidden_cells is None:
        sentence = "This is hidden or struck out. All such cells are skipped."
        place = row.cell(min(columns)) if hidden else row.problem("")
        cells.doubt(place, doubt("hidden_cells", sentence, "skip"))
    return options.hidden_cells != "read"


def is_marked_as_note(text: str) -> bool:
    """By a footnote mark, a word such as "Note", or a page number."""
    return bool(_MARKED.match(text[:200])) or (
        text[-1:] in "0123456789-–—" and is_page_number(text)
    )


def skipped_row(row: Row, kind: str) -> Problem:
    text = " | ".join(text[:80] for text in row.texts if text)
    return row.problem(f"Skipped as {kind}: {quoted(text)}.")


def sort_rows(
    sheet: Sheet,
    top: Sequence[Row],
    numbers: Collection[int],
    names: Collection[int],
    is_heading: Callable[[Row], bool],
    separator: str | None,
) -> tuple[tuple[Row, ...], tuple[Problem, ...], tuple[Problem, ...]]:
    """The data rows, what was skipped, and the rows that do not fit the heading rows `top`.

    A doubtful row counts as data: it is then refused aloud, where a note would only be listed.
    """
    skipped = [skipped_row(row, "a title") for row in sheet.rows if row.number < top[0].number]
    below = [row for row in sheet.rows if row.number > top[-1].number]
    repeats = {_spelling(row) for row in top}
    width = max(len(row.texts) for row in top)
    has_number = [_has_number(row, numbers) for row in below]
    end = _end_of_data(below, has_number)

    rows, problems = [], []
    for i, row in enumerate(below):
        first = row.first
        if (not has_number[i] or first in top[0].texts) and _spelling(row) in repeats:
            skipped.append(skipped_row(row, "a repeated heading"))
        elif _is_total(first) and all(row.text(column) in ("", first) for column in names):
            skipped.append(skipped_row(row, "a summary"))
        elif i == 0 and not has_number[i] and not any(key(row.text(c)) for c in names or [0]):
            skipped.append(skipped_row(row, "a note"))  # such as units
        elif _is_comment(first, has_number[i]) or (
            not has_number[i] and not is_heading(row) and _is_note(row, numbers, names, i >= end)
        ):
            skipped.append(skipped_row(row, "a note"))
        elif not has_number[i] and is_heading(row):
            message = f"These headings differ from those in row {top[-1].number}; make one table."
            problems.append(row.problem(message))
        elif top[0].texts and (misfit := _misfit(row, width, separator)):
            problems.append(row.problem(misfit))
        else:
            rows.append(row)
            if _COMMENT.match(first):
                skipped.append(row.problem(f"{quoted(first)} is read as a name. {_TO_SKIP}"))
    if len(rows) > limits.MAX_ROWS:
        raise limits.too_many_rows(sheet.name)
    return tuple(rows), tuple(skipped), tuple(problems)


def _is_comment(first: str, has_number: bool) -> bool:
    """Before numbers, "#x" may be a name, and "# x" is not."""
    return bool(_COMMENT.match(first)) and not (has_number and re.match(r"#\S", first))


def _is_total(text: str) -> bool:
    return text.casefold().rstrip(":") in ("total", "totals", "sum")


def _has_number(row: Row, numbers: Collection[int]) -> bool:
    """Commas split "Note: k = 2, 95 % coverage" into cells, of which one starts like a number."""
    if not any(is_numeric(row.text(column)) for column in numbers):
        return False
    if not is_marked_as_note(row.first):
        return True
    return any(is_numeric(text) and not _WORDY.search(text) for text in map(row.text, numbers))


def _spelling(row: Row) -> tuple[str, ...]:
    """Case is kept in a short heading, where it tells u from U."""
    return tuple(t if len(t.partition(" ")[0]) == 1 else t[:200].casefold() for t in row.texts)


def _end_of_data(rows: Sequence[Row], has_number: Sequence[bool]) -> int:
    """Where the first empty row after the last number is."""
    end = max((i for i, has in enumerate(has_number) if has), default=len(rows)) + 1
    while end < len(rows) and rows[end].number == rows[end - 1].number + 1:
        end += 1
    return end


def _is_note(row: Row, numbers: Collection[int], names: Collection[int], apart: bool) -> bool:
    """For a row without a number. One that names somebody is a result that lacks its numbers."""
    first, *others = row.cells()
    if any(row.cell(column).fault for column in numbers):
        return False
    if is_marked_as_note(first.text):
        return True
    if not any(row.text(column) for column in numbers) and not all(map(row.text, names)):
        return True
    return apart or (_is_prose(first.text) and (not others or first.column in names))


def _is_prose(text: str) -> bool:
    """An institute's name may be as long, but is in capitals."""
    words = text[:200].split()
    small = sum(word[0].islower() for word in words)
    return text.endswith(".") or (len(words) >= 3 and 2 * small >= len(words))


def _misfit(row: Row, width: int, separator: str | None) -> str:
    """A separator within a cell shifts the rest of its row under the wrong headings."""
    count = f"The row has {len(row.texts)} cells under {width} headings"
    if separator == "," and any(map(is_numeric, row.texts[width:])):
        return f"{count}; a decimal comma, or a comma in a name, needs quotation marks."
    for sign, number in pairwise(row.texts) if len(row.texts) > width else ():
        if separator in (" ", "  ") and sign in ("-", "−", "–", "—") and is_numeric(number):
            return (
                f"{quoted(sign)} is separate from {quoted(number)}. If it is a minus sign, "
                "remove the space after it; if not, remove the dash."
            )
    if separator in (" ", "  ") and len(row.texts) != width:
        return f"{count}; separate the cells with tabs, commas or semicolons."
    return ""
