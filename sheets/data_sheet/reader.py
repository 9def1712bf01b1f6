"""A filled data sheet as a submission's data, with the cell that each part of it came from.

Only what is wrong with a cell as such is found here. The data go on to the validator of every
submission, whose paths `Filled.problem` turns back into cells.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from metrology.budget.units import vickers_quantity
from sheets.data_sheet import layout
from sheets.data_sheet.entries import NOT_MEASURED, NUMERIC, Entries, EntryError, is_blank
from sheets.data_sheet.form import Data, Form
from sheets.data_sheet.keys import measurands_by_name
from sheets.data_sheet.layout import Column, Table, plain
from sheets.data_sheet.stamp import stamped_tabs
from sheets.data_sheet.tables import Found, find_tables, unread_parts
from sheets.errors import Problem, SheetError, quoted
from sheets.files.grid import PLAIN, Cell, Sheet, tidy
from sheets.files.xlsx import read_workbook

_MOST_READINGS = 1000
_CMCS_VERSION = re.compile(re.escape(layout.CMCS_VERSION) + "([0-9]{1,9})")
_COUNTED = (*NUMERIC, "formula")  # kinds whose looks could mislead
_NOT_IN_THE_UNIT = ("readings.", "sensitivity", "coverage_factor", "dof")
_ITEMS = {plain(item.heading): item for item in layout.ITEMS}
_READINGS_AS = {plain(words): key for key, words in layout.READINGS_AS_WORDS.items()} | {
    plain(word): key
    for word, key in (("mm", "mm"), ("µm", "um"), ("um", "um"), ("size in um", "um"))
}


class Place(NamedTuple):
    cell: Cell
    column: Column
    row_name: str = ""

    @property
    def meaning(self) -> str:
        named = self.row_name and self.row_name != self.cell.text
        return self.column.heading + (f" of {quoted(self.row_name)}" if named else "")

    @property
    def is_filled(self) -> bool:
        return not is_blank(self.cell, self.column.kind)

    def problem(self, predicate: str) -> Problem:
        return self.cell.problem(f"{self.meaning} {predicate}")


Line = dict[str, Place]  # one row of a table, by field


@dataclass
class Filled:
    data: Data = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)  # by path, such as results.2.value
    faults: dict[str, Problem] = field(default_factory=dict)  # by path; the data hold its text
    problems: list[Problem] = field(default_factory=list)  # of cells that have no path
    unread: list[Problem] = field(default_factory=list)  # no fault, but the user should know
    renamed: dict[str, str] = field(default_factory=dict)  # today's names, by the sheet's
    cmcs: list[Data] = field(default_factory=list)  # they are no part of the submission
    cmcs_version: int = 0  # of the record when the sheet was made; 0 if that is not known

    def problem(self, path: str, message: str) -> Problem:
        """The validator's message at the path's cell, or else at its row or its table."""
        if place := self.places.get(path):
            if not place.is_filled:
                return place.problem(f"is empty. {message}")
            return place.cell.problem(f"{place.meaning}: {message}")
        while path and path not in self.places:
            path = path.rpartition(".")[0]
        return self.places[path].cell.problem(message) if path else Problem(message)


def read_data_sheet(content: bytes, form: Form) -> Filled:
    """Raises SheetError if this is not the round's sheet, is not filled in, or lost its shape."""
    sheets = read_workbook(content)
    found = find_tables(sheets, stamped_tabs(sheets, form.stamp))
    return _Reader(sheets, found, form).read()


class _Reader:
    def __init__(self, sheets: Sequence[Sheet], found: Sequence[Found], form: Form) -> None:
        self.sheets, self.found, self.form = sheets, found, form
        self.filled = Filled(unread=list(unread_parts(sheets, found)))
        self.entries = Entries(
            row.cell(index)
            for each in found
            for index, column in each.columns.items()
            if column.kind in NUMERIC or column.field == "entry"
            for row in each.rows
            if column.kind in NUMERIC or _names_a_number(row.texts)
        )
        # Whoever looks at the sheet would not count these.
        self.unseen = {
            (sheet.name, row.number, column)
            for sheet in sheets
            for row in sheet.rows
            for column in (*row.unseen, *sheet.hidden_columns)
        }
        self.measurands = measurands_by_name(sheets, form)
        self.looks = {
            (sheet.name, row.number, column): look
            for sheet in sheets
            for row in sheet.rows
            for column, look in row.looks.items()
            if look.held or look.may_be_disguised or look.comment
        }
        # A cell's text is tidied, so the protocol's names are found by their tidy forms.
        self.parameters = {tidy(p.name).casefold(): p for p in form.parameters}

    def read(self) -> Filled:
        self._results()
        self._readings_as()
        self._budget(layout.BUDGET)
        self._budget(layout.UNIFIED_BUDGET)
        self._conditions()
        self._parameters()
        self._cmcs()
        return self.filled

    def _lines(self, table: Table) -> Iterator[Line]:
        for each in self.found:
            if each.table is table:
                first = next(i for i, c in each.columns.items() if c is table.columns[0])
                heading = Column("", table.title, "label")
                self.filled.places.setdefault(table.name, Place(each.corner, heading))
                for row in each.rows:
                    yield {
                        column.field: Place(row.cell(index), column, row.text(first))
                        for index, column in each.columns.items()
                        if column.kind != "shown"
                    }

    def _entry(self, path: str, place: Place, unit: str = "") -> Any:
        self.filled.places[path] = place
        if not place.is_filled:
            return None
        look = self.looks.get(place.cell[:3], PLAIN)
        if look.comment:
            message = f"This cell's comment was not read: {quoted(look.comment)}."
            self.filled.unread.append(place.cell.problem(message))
        try:
            if look.held:
                both = f"shows {quoted(place.cell.text)}, but holds {quoted(look.held)}"
                raise EntryError(f"{both}; unmerge it or clear its format, and type it again.")
            if look.may_be_disguised and place.column.kind in _COUNTED:
                raise EntryError("has a conditional format that may hide it; clear that format.")
            if place.cell[:3] in self.unseen and place.column.kind in _COUNTED:
                raise EntryError("is hidden or struck out; show it plainly, or empty the cell.")
            if self.form.values_suffice and place.column is layout.VALUE:
                return self.entries.value_or_limit(place.cell, unit)
            return self.entries.read(place.cell, place.column.kind, unit)
        except EntryError as error:
            self.filled.faults[path] = place.problem(str(error))
            return place.cell.text

    def _add(self, table: Table, line: Line) -> Data:
        """Append the line to the table's list in the data."""
        rows = self.filled.data.setdefault(table.name, [])
        path, name = f"{table.name}.{len(rows)}", table.columns[0].field
        self.filled.places[path] = line[name]
        unit = line["unit"].cell.text if "unit" in line else ""
        entries = {
            key: self._entry(
                f"{path}.{key}", place, "" if key.startswith(_NOT_IN_THE_UNIT) else unit
            )
            for key, place in line.items()
            if place.column.kind != "unit"
        }
        row = {key: entry for key, entry in entries.items() if entry is not None}

        taken = {int(key.partition(".")[2]): row.pop(key) for key in list(row) if "." in key}
        if taken:  # a reading that was not taken leaves a gap
            row["readings"] = [taken.get(index) for index in range(max(taken) + 1)]
        if "readings.0" in line:
            first = line[f"readings.{min(taken, default=0)}"]
            all_of_them = first.column._replace(heading="The row of readings")
            self.filled.places[f"{path}.readings"] = first._replace(column=all_of_them)

        asked = self.parameters if table is layout.PARAMETERS else self.measurands
        if known := asked.get(line[name].cell.text.casefold()):
            row[name] = known.name
            if line[name].cell.text.casefold() != tidy(known.name).casefold():
                self.filled.renamed[line[name].cell.text] = known.name
            self._check_unit(line, known.unit)
        if table is layout.UNIFIED_BUDGET and "quantity" in row:
            row["quantity"] = vickers_quantity(row["quantity"]) or row["quantity"]
        rows.append(row)
        return row

    def _check_unit(self, line: Line, unit: str) -> None:
        place = line.get("unit")
        if not place or place.column.kind != "unit" or not place.is_filled:
            return
        if len({unicodedata.normalize("NFKC", tidy(text)) for text in (place.cell.text, unit)}) > 1:
            agreed = f"is {quoted(unit)}" if unit else "has none"
            cure = "Give the row's numbers as the protocol asks, and restore this cell."
            found = f"is {quoted(place.cell.text)}, but the protocol's {agreed}. {cure}"
            self.filled.problems.append(place.problem(found))

    def _results(self) -> None:
        listed = self._listed_readings()
        lines = []
        for line in self._lines(layout.RESULTS):
            name = line["measurand"].cell.text.casefold()
            line |= listed.pop(name, {})
            if name in self.measurands or _has_input(line):  # any other row is a note
                lines.append(line)
        for readings in listed.values():
            if place := next((place for place in readings.values() if place.is_filled), None):
                self.filled.problems.append(place.problem("has no row in the table of results."))

        if not self.filled.problems and not any(map(_has_input, lines)):
            place = lines[0]["value"] if lines else self.filled.places["results"]
            expected = "Give each measurand's value or readings, and its expanded uncertainty."
            if self.form.values_suffice:
                expected = "Give each measurand's value or readings."
            raise SheetError(place.cell.problem(f"The sheet is not filled in. {expected}"))
        self.filled.data["results"] = []
        for line in lines:
            if line["value"].cell.text.casefold() == NOT_MEASURED:
                written = line.pop("value")
                line["not_measured"] = written._replace(column=written.column._replace(kind="mark"))
            self._add(layout.RESULTS, line)

    def _listed_readings(self) -> dict[str, Line]:
        """Those on a tab of their own, as if they stood beside their measurand."""
        listed: dict[str, Line] = {}
        for line in self._lines(layout.READINGS):
            number, reading = line["number"], line["reading"]
            own = listed.setdefault(line["measurand"].cell.text.casefold(), {})
            index = int(text) - 1 if (text := number.cell.text[:9]).isdecimal() else -1
            column = layout.reading_column(index)
            if 0 <= index < _MOST_READINGS and not (
                column.field in own and own[column.field].is_filled
            ):
                own[column.field] = reading._replace(column=column)
            elif reading.is_filled:
                expected = f"count each measurand's readings from 1, up to {_MOST_READINGS:,}"
                found = quoted(number.cell.text) if number.is_filled else "empty"
                self.filled.problems.append(number.problem(f"is {found}; {expected}."))
        return listed

    def _readings_as(self) -> None:
        column, corner = layout.READINGS_AS, self.filled.places["results"].cell
        tab = next(sheet for sheet in self.sheets if sheet.name == corner.sheet)
        above = [row.cells() for row in tab.rows if row.number < corner.row]
        answers = (
            cells[index + 1]
            for cells in above
            for index, cell in enumerate(cells[:-1])
            if plain(cell.text) == plain(column.heading)
        )
        choices = ", ".join(map(quoted, layout.READINGS_AS_WORDS.values()))
        if answer := next(answers, None):
            if key := _READINGS_AS.get(plain(answer.text)):
                self.filled.data[column.field] = key
            else:
                found = f"is {quoted(answer.text)}; choose from {choices}."
                self.filled.problems.append(Place(answer, column).problem(found))
        elif self.form.has_sizes and any("readings" in row for row in self.filled.data["results"]):
            missing = f"Above this row, {quoted(column.heading)} needs one of {choices} beside it."
            self.filled.problems.append(corner.problem(missing))

    def _budget(self, table: Table) -> None:
        for line in self._lines(table):
            if any(place.is_filled for place in line.values() if place.column.kind in NUMERIC):
                self._add(table, line)
            elif table is layout.BUDGET and line["quantity"].is_filled:
                cell = line["quantity"].cell
                message = f"The row {quoted(cell.text)} was not read: it has no numbers."
                self.filled.unread.append(cell.problem(message))

    def _conditions(self) -> None:
        for line in filter(_has_input, self._lines(layout.CONDITIONS)):
            label, entry = line["item"].cell, line["entry"].cell
            item = _ITEMS.get(plain(label.text))
            if item is None:
                cure = "Restore the item's name beside it, or move it to the remarks."
                message = f"{quoted(entry.text)} belongs to none of the sheet's items. {cure}"
                self.filled.problems.append(entry.problem(message))
            elif item.field in self.filled.data:
                self.filled.problems.append(
                    entry.problem(f"{item.heading} is given twice; keep one.")
                )
            else:
                self.filled.data[item.field] = self._entry(
                    item.field, Place(entry, item), layout.ITEM_UNITS.get(item.field, "")
                )
                if item.field in layout.ITEM_UNITS:
                    self._check_unit(line, layout.ITEM_UNITS[item.field])

    def _parameters(self) -> None:
        for line in filter(_has_input, self._lines(layout.PARAMETERS)):
            self._add(layout.PARAMETERS, line)

    def _cmcs(self) -> None:
        for line in filter(_has_input, self._lines(layout.CMCS)):
            if line["measurand"].is_filled:
                self._add(layout.CMCS, line)
            else:
                self.filled.problems.append(line["measurand"].problem("is empty; restore it."))
        self.filled.cmcs = self.filled.data.pop(layout.CMCS.name, [])
        for sheet in self.sheets if self.filled.cmcs else ():
            for row in sheet.rows:
                if stated := _CMCS_VERSION.fullmatch(row.first):
                    self.filled.cmcs_version = int(stated[1])


def _has_input(line: Line) -> bool:
    """The coverage factor does not count, since the sheet comes with it."""
    inputs = (place for key, place in line.items() if key != "coverage_factor")
    return any(place.column.is_input and place.is_filled for place in inputs)


def _names_a_number(texts: Sequence[str]) -> bool:
    return any(item.kind in NUMERIC for text in texts if (item := _ITEMS.get(plain(text))))
