"""Whether an uncertainty is standard or expanded, and with which coverage factor."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from sheets.cells.marks import is_stated, without_marks
from sheets.cells.reader import CellReader
from sheets.cells.terms import normal_k
from sheets.errors import Question, quoted
from sheets.files.grid import Cell, Row
from sheets.options import doubt
from sheets.results.context import Context, stated_k
from sheets.results.notation import Notation, without_k
from sheets.results.own_coverage import own_k
from sheets.results.roles import EITHER, EXPANDED, STANDARD, UNCERTAINTIES, Column

_ROLES = {"standard": STANDARD, "expanded": EXPANDED}


@dataclass(frozen=True)
class Coverage:
    """For one group of columns. `answer` and `k` are the user's, where the table does not say."""

    columns: Mapping[str, Column]
    reader: CellReader
    context: Context
    answer: str | None
    k: str | None
    capitals: bool  # all the headings are, so a U may be a u

    def uncertainties(self) -> list[Column]:
        """Each with its kind. Of two, the first that is filled is used."""
        given = [self.columns[role] for role in UNCERTAINTIES if role in self.columns]
        if len(given) > 1:
            given = [column for column in given if column.role != EITHER]
        if len(given) == 1:
            return [replace(given[0], role=self._kind(given[0]))]
        return given[::-1] if self.answer == "expanded" else given

    def _has_k(self, column: Column) -> bool:
        return "coverage_factor" in self.columns or column.k not in (None, 1)

    def _kind(self, column: Column) -> str:
        cell, has_k = column.heading.cell, self._has_k(column)
        heading = f"The heading {quoted(column.heading.text)}"
        if column.role == EITHER and column.k is None:
            return self._asked(cell, f"{heading} does not say which kind it is.")
        if column.role == STANDARD and (column.k not in (None, 1) or (column.symbol and has_k)):
            return self._asked(cell, f"{heading} comes with a coverage factor.", by_notes=False)
        is_standard = column.role == STANDARD or (column.role == EITHER and column.k == 1)
        kind = "standard" if is_standard else "expanded"
        if not column.symbol or has_k or column.k:
            if self.answer not in (None, kind):
                message = f"{heading} is read as it says, as the {kind} uncertainty."
                self.reader.note(cell.problem(message))
            return _ROLES[kind]
        if self.capitals and kind == "expanded":
            return self._asked(cell, f"{heading} is among headings in capitals.")
        if not self.answer and self.context.kind not in ("", kind):
            kind = self.context.kind
            sentence = (
                f"{heading} is read as the {kind} uncertainty, according to a title or a note."
            )
            self.reader.doubt(cell, doubt("uncertainty", sentence, kind))
        return _ROLES[self.answer or kind]

    def kind_in_cell(self, cell: Cell, parts: Notation) -> str:
        """Brackets hold a standard uncertainty (GUM 7.2.2); ± is used for either."""
        column = self.columns["value"]
        has_k = self._has_k(column) or bool(column.terms.probability)
        follows = None if column.follows == EITHER else column.follows
        if follows == EXPANDED or (has_k and not parts.concise and not follows):
            return _ROLES[self.answer] if self.answer and not has_k else EXPANDED
        is_plain = not has_k and self.context.kind != "expanded"
        if is_plain and (parts.concise or follows == STANDARD or column.k == 1):
            return _ROLES[self.answer or "standard"]
        cause = f"{quoted(cell.text)} does not say which kind of uncertainty it has."
        return self._asked(cell, cause, by_notes=not parts.concise and not follows)

    def _asked(self, cell: Cell, cause: str, by_notes: bool = True) -> str:
        if self.answer:
            return _ROLES[self.answer]
        if by_notes and (kind := self.context.kind):
            message = f"The uncertainty is {kind}, according to a title or a note."
            self.reader.note(self.columns["value"].heading.cell.problem(message))
            return _ROLES[kind]
        sentence = f"{cause} Is the uncertainty standard or expanded?"
        self.reader.ask(cell, doubt("uncertainty", sentence))
        return EITHER

    def factor(self, row: Row, source: Column) -> Decimal | None:
        """From the row, a footnote on its uncertainty, or the heading. None where none is given."""
        column = self.columns.get("coverage_factor")
        if own := without_k(without_marks(row.text(source.index))[0])[1]:
            return self._in_cell(row.cell(source.index)._replace(text=own), source)
        if column and is_stated(row.text(column.index)):
            return self._in_cell(row.cell(column.index), source)
        for mark in without_marks(row.text(source.index))[1]:
            if k := stated_k(self.context.footnotes.get(mark, "")):
                return k
        if stated := own_k(row, self.columns, self.context):
            if (k := stated[0]) != (source.k or self.context.k or 2):
                sentence = f"For this result k is taken as {k:.4g}, by {quoted(stated[1])}."
                self.reader.note(row.cell(source.index).problem(sentence))
            return k
        if source.k == 0:
            heading = quoted(source.heading.text)
            self.reader.refuse(source.heading.cell.problem(f"The uncertainty {heading} has k = 0."))
        return source.k or self._for_the_table(source)

    def _in_cell(self, cell: Cell, source: Column) -> Decimal | None:
        text = cell.text.partition("=")[2].strip() if cell.text[0] in "kK" else cell.text
        number = without_marks(text)[0] or cell.text
        k = self.reader.part(cell, number, "coverage factor", positive=True)
        if k and source.k not in (None, k):
            heading = quoted(source.heading.text)
            message = f"The coverage factor is {quoted(cell.text)}, against the heading {heading}."
            self.reader.refuse(cell.problem(message))
        return k

    def _for_the_table(self, source: Column) -> Decimal | None:
        cell, level = source.heading.cell, source.terms.probability
        if self.k:
            return self.reader.positive(cell._replace(text=self.k), "stated coverage factor")
        if level and (k := normal_k(level)) != 2:
            sentence = f"At {level} %, k is taken as {k:.4g}, that of a normal distribution."
            self.reader.doubt(cell, Question("stated_k", sentence, (), assumed=f"{k:.4g}"))
            return k
        if self.context.k:
            message = f"k is {self.context.k:.4g}, according to a title or a note."
            self.reader.note(cell.problem(message))
        return self.context.k
