"""The layouts of a table of CMCs: a row for each claim, or laboratories against measurands."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from sheets import limits
from sheets.cells.cmc import is_cmc_heading
from sheets.cells.headings import Heading, key
from sheets.cells.names import NameFinder
from sheets.cells.terms import terms_of
from sheets.cmcs.targets import EVERY, ClaimTargets
from sheets.errors import Problem, SheetError
from sheets.files.grid import Cell, Row, Sheet, unmerged
from sheets.files.source import Source
from sheets.region import Table, by_role, is_marked_as_note, sheets_to_try, skipped_row, which_sheet
from sheets.results.roles import column_of

_IDENTIFIER = re.compile(r"(?:kcdb|cmc|nmi|service)*(?:id|identifier|identification)|kcdb")
_OF_RESULTS = ("participant", "measurand", "coverage_factor", "unit")
_NO_TABLE = (
    "No table of CMCs was found. Use the headings participant and cmc, and optionally measurand "
    "and identifier; or name the laboratories along one side and the measurands along the other."
)


class ClaimCells(NamedTuple):
    """The cells of one claim. Those that the table lacks are empty."""

    participant: Cell
    measurand: Cell
    cmc: Cell
    identifier: Cell
    k: Cell
    unit: Cell
    heading: Cell | None  # which may state a unit or k


@dataclass(frozen=True)
class ClaimsLayout:
    """In a wide table, the headings of `across` name whichever of the two its rows do not."""

    sheet: Sheet
    top: Row
    roles: Mapping[str, Heading]
    across: tuple[Cell, ...] = ()

    def table(self, separator: str | None) -> Table:
        """Its rows, without titles, notes and repeated headings."""
        across = {f"cmc {cell.column}": Heading.of(cell) for cell in self.across}
        headings, width = {**self.roles, **across}, len(self.top.texts)
        naming = [h.column for role, h in self.roles.items() if role in _OF_RESULTS[:2]]
        rows, skipped, misfits = [], [], []
        for row in unmerged(self.sheet.rows, self.sheet.merged, naming):
            row = _with_formulas_whole(row) if separator == "," else row
            if row.number < self.top.number:
                skipped.append(skipped_row(row, "a title"))
            elif row.texts == self.top.texts:
                continue
            elif _is_note(row):
                skipped.append(skipped_row(row, "a note"))
            elif len(row.texts) > width or (separator == "," and self._is_split(row)):
                misfits.append(_misfit(row, width, separator))
            else:
                rows.append(row)
        read = {heading.column for heading in headings.values()}
        unread = tuple(cell for cell in self.top.cells() if cell.column not in read)
        return Table(headings, tuple(rows), tuple(skipped), tuple(misfits), unread)

    def _is_split(self, row: Row) -> bool:
        """A decimal comma would make 1 the CMC of “1,5”, and 5 its identifier."""
        if self.across:
            return False
        at = self.roles["cmc"].column
        is_named = any(self.roles[r].column == at + 1 for r in _OF_RESULTS if r in self.roles)
        return not is_named and row.text(at).isdigit() and row.text(at + 1).rstrip(" %").isdigit()

    def entries(self, table: Table, row: Row) -> Iterator[ClaimCells]:
        """An empty cell states nothing."""
        roles = ("participant", "measurand", "cmc", "identifier", "coverage_factor", "unit")
        heading = self.roles["cmc"].cell if "cmc" in self.roles else None
        participant, measurand, cmc, identifier, k, unit = (table.cell(row, r) for r in roles)
        entry = ClaimCells(participant, measurand, cmc, identifier, k, unit, heading)
        found = [] if self.across else [entry]
        for name in self.across:
            entry = entry._replace(cmc=row.cell(name.column))
            is_measurand = "participant" in self.roles
            found.append(
                entry._replace(measurand=name) if is_measurand else entry._replace(participant=name)
            )
        return (entry for entry in found if entry.cmc.text or entry.cmc.fault)


def find_layout(
    source: Source, sheet: str | None, laboratories: NameFinder, targets: ClaimTargets
) -> ClaimsLayout:
    """Raises SheetError unless exactly one sheet holds such a table."""
    found = []
    for each in sheets_to_try(source, sheet):
        tops = each.rows[: limits.TOP_ROWS]
        layout = next(filter(None, (_long(each, top) for top in tops)), None)
        wide = (_wide(each, top, laboratories, targets) for top in tops)
        if layout := layout or next(filter(None, wide), None):
            found.append(layout)
    if len(found) > 1:
        raise which_sheet([layout.sheet for layout in found])
    if not found:
        raise SheetError(_NO_TABLE)
    return found[0]


def _role_of(cell: Cell) -> str | None:
    name = key(terms_of(cell.text).name)
    if _IDENTIFIER.fullmatch(name):
        return "identifier"
    if is_cmc_heading(cell.text):
        return "cmc"
    role = "measurand" if name in ("scale", "series") else column_of(cell).role
    return role if role in _OF_RESULTS else None


def _long(sheet: Sheet, top: Row) -> ClaimsLayout | None:
    found = [(role, cell) for cell in top.cells() if (role := _role_of(cell))]
    if all(role != "cmc" for role, _ in found):
        found += [("cmc", cell) for cell in _headed_as_uncertainty(top)]
    if not {"participant", "cmc"} <= {role for role, _ in found}:
        return None
    roles, doubles = by_role((role, Heading.of(cell)) for role, cell in found)
    if doubles:
        raise SheetError(doubles)
    return ClaimsLayout(sheet, top, roles)


def _headed_as_uncertainty(top: Row) -> list[Cell]:
    """The KCDB heads a CMC “Expanded uncertainty”. Beside a value, that is the U of a result."""
    roles = [(column_of(cell).role, cell) for cell in top.cells()]
    if any(role == "value" for role, _ in roles):
        return []
    return [cell for role, cell in roles if role == "expanded_uncertainty"]


def _wide(
    sheet: Sheet, top: Row, laboratories: NameFinder, targets: ClaimTargets
) -> ClaimsLayout | None:
    """The names of its rows are in the first column that is used."""
    below = [row for row in sheet.rows[: limits.TOP_ROWS] if row.number > top.number]
    first = min((row.cells()[0].column for row in below if row.cells()[1:]), default=0)
    if laboratories.get(top.text(first)):
        return None  # it is a laboratory's row, under headings that are not known
    names = [cell for cell in top.cells() if cell.column > first]
    chosen = [targets.get(cell.text) for cell in names]
    if any(each and each.rank != EVERY for each in chosen):
        roles = {"participant": Heading.of(top.cell(first))}
    elif any(laboratories.get(cell.text) for cell in names):
        roles = {"measurand": Heading.of(top.cell(first))}
    else:
        return None
    others = ("identifier", "coverage_factor") if "participant" in roles else ("unit",)
    across = []
    for cell in names:
        is_name = laboratories.get(cell.text) or targets.get(cell.text)
        role = None if is_name else _role_of(cell)
        if role and role in others and role not in roles:
            roles[role] = Heading.of(cell)
        else:
            across.append(cell)
    return ClaimsLayout(sheet, top, roles, tuple(across))


def _with_formulas_whole(row: Row) -> Row:
    """The comma of a Q[a, b] without quotation marks separates no cells."""
    texts: list[str] = []
    for text in row.texts:
        before = texts[-1] if texts else ""
        if re.search(r"(?i)\b(?:q|max|min) ?[(\[]", before) and _is_open(before):
            texts[-1] = f"{before}, {text}" if _is_clear(before, text) else f"{before},{text}"
        else:
            texts.append(text)
    return replace(row, texts=tuple(texts))


def _is_open(text: str) -> bool:
    return text.count("(") + text.count("[") > text.count(")") + text.count("]")


def _is_clear(before: str, after: str) -> bool:
    """Between two digits it may be a decimal comma, and the formula's reader decides."""
    return not (before[-1:].isdigit() and after[:1].isdigit()) or "." in before + after


def _is_note(row: Row) -> bool:
    first, *others = row.cells()
    if first.text.startswith(("# ", "//")):
        return True
    return not others and (is_marked_as_note(first.text) or len(first.text.split()) > 3)


def _misfit(row: Row, width: int, separator: str | None) -> Problem:
    if separator == ",":
        return row.problem("A comma may have split a cell; put that cell in quotation marks.")
    count = f"The row has {len(row.texts)} cells under {width} headings"
    return row.problem(f"{count}; head each column, and separate the cells by tabs or semicolons.")
