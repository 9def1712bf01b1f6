"""One result's value and uncertainty, from whichever cells hold them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Context as Precision
from decimal import Decimal

from metrology.printed_units import powers_between_values, unit_of
from sheets.cells.bounds import named_limit, split_bound
from sheets.cells.marks import is_no_unit, is_stated, without_brackets, without_marks
from sheets.cells.numbers import last_digit
from sheets.cells.reader import CellReader
from sheets.errors import Question, quoted
from sheets.files.grid import Cell, Row
from sheets.options import ASK_FOR_SCORES, NO_OPTIONS, ReadOptions
from sheets.results.context import Context
from sheets.results.coverage import Coverage
from sheets.results.footnotes import other_meaning
from sheets.results.notation import Notation, notation_of, without_k, without_nominal, without_unit
from sheets.results.roles import EXPANDED, STANDARD, Column
from sheets.results.scale import Scale, Stated, scale_of

BLANKS = ("", "-", "–", "—", "--", "n/a", "N/A", "NA", "n.a.")
_LARGEST_FRACTION = Decimal("0.1")  # a larger relative uncertainty is likelier to be in %
_IMPLIED_K = Precision(prec=6)


@dataclass(frozen=True)
class Measurement:
    value: Decimal
    uncertainty: Decimal  # 0 where a proficiency test's result has none
    expanded: bool
    k: Decimal | None
    unit: str
    unit_in_cell: bool
    marks: tuple[str, ...] = ()  # of footnotes
    bracketed: bool = False
    nominal: str = ""  # where the value is the deviation from it
    is_relative: bool = False  # as the uncertainty was typed
    limit: str = ""  # such as "<10", in place of the value


class MeasurementReader:
    """For one group of columns. `answer` says what an uncertainty is where its heading does not."""

    def __init__(
        self,
        columns: Mapping[str, Column],
        reader: CellReader,
        answer: str | None,
        capitals: bool,
        options: ReadOptions = NO_OPTIONS,
        context: Context | None = None,
    ) -> None:
        self.columns, self.reader, self.options = columns, reader, options
        self.context = context or Context()
        self.coverage = Coverage(columns, reader, self.context, answer, options.stated_k, capitals)
        self.uncertainties = self.coverage.uncertainties()
        self._scales: dict[tuple[int, str, str], Scale] = {}
        self._assumed_unit = self._nominal = ""
        self._is_relative = False

    def read(self, row: Row, unit: str) -> Measurement | None:
        """`unit` is the one that the row states."""
        column, self._is_relative = self.columns["value"], False
        cell = row.cell(column.index)
        shown, marks = without_marks(cell.text)
        text = without_brackets(shown)
        stated = self._stated_unit(cell, unit)
        sign, rest = split_bound(text)
        if sign and self.options.scored and not cell.fault:
            return self._limit(cell, sign, rest, stated, marks)
        deviation, self._nominal = without_nominal(text)
        parts = Notation(cell.text) if cell.fault else notation_of(deviation)
        if parts.unit and stated and powers_between_values(parts.unit, stated) != 0:
            parts = Notation(cell.text)  # and so not a number
        unit = stated or parts.unit
        value = self.reader.part(cell, parts.value + parts.power, "value")

        filled = [c for c in self.uncertainties if is_stated(row.text(c.index))]
        is_bare = not (parts.spread or filled or self._has_fault(row))
        if self.options.scored is None and (sign or (is_bare and value is not None)):
            self.reader.refuse(ASK_FOR_SCORES)
        if is_bare and self.options.scored:
            if value is None:
                return None
            self._check_footnotes(cell, marks, {unit}, is_standard=True)
            shape = (unit != stated, marks, text != shown, self._nominal)
            return Measurement(value, Decimal(0), False, None, unit, *shape)
        if parts.spread and not filled:
            source = replace(column, role=self.coverage.kind_in_cell(cell, parts), unit="")
            size = self._spread(cell, parts, value)
        elif self.uncertainties:
            source = (filled or self.uncertainties)[0]
            size = self._uncertainty(row, source, value, unit)
            marks += without_marks(row.text(source.index))[1]
            if parts.spread:
                message = f"The value {quoted(cell.text)} holds an uncertainty, and so does"
                self.reader.refuse(cell.problem(f"{message} {source.heading.place}; keep one."))
        else:
            if value is not None:
                message = f"The value {quoted(cell.text)} has no uncertainty."
                self.reader.refuse(cell.problem(message))
            return None

        expanded = source.role == EXPANDED
        self._check_footnotes(cell, marks, {unit, source.unit}, is_standard=not expanded)
        for other in (c for c in self.uncertainties if c is not source):
            marks += without_marks(row.text(other.index))[1]
        k = self.coverage.factor(row, source) if expanded else None
        if value is None or size is None:
            return None
        if not 0 < float(size / (k or 1)) < math.inf or math.isinf(float(size)):
            message = "The uncertainty is zero, or too large to compute with."
            self.reader.refuse(row.problem(message))
            return None
        is_relative = self._is_relative
        if len(filled) > 1:
            U, own_k = self._compared(row, value, unit)
            # Eₙ takes the laboratory's own U, which u alone does not give.
            if U and self.options.scored and not (expanded or self.coverage.answer):
                size, k, expanded = U, own_k or _IMPLIED_K.divide(U, size), True
        in_cell, unit = unit != stated, unit or self._assumed_unit
        return Measurement(
            value,
            size,
            expanded,
            k,
            unit,
            in_cell,
            marks,
            text != shown,
            self._nominal,
            is_relative,
        )

    def _has_fault(self, row: Row) -> bool:
        """A formula that was never calculated is no empty cell."""
        return any(row.cell(column.index).fault for column in self.uncertainties)

    def _limit(
        self, cell: Cell, sign: str, rest: str, unit: str, marks: tuple[str, ...]
    ) -> Measurement | None:
        """An uncertainty beside it has no use."""
        limit, own = named_limit(rest), ""
        if not limit:
            text, own = without_unit(rest)
            if own and (powers_between_values(own, unit) != 0 if unit else not unit_of(own)):
                text = rest  # and so not a number
            if (number := self.reader.part(cell, text, "limit")) is None:
                return None
            limit = str(number)
        zero = Decimal(0)
        return Measurement(zero, zero, False, None, unit or own, False, marks, limit=sign + limit)

    def _check_footnotes(
        self, cell: Cell, marks: tuple[str, ...], units: set[str], *, is_standard: bool
    ) -> None:
        for note in filter(None, map(self.context.footnotes.get, marks)):
            if meaning := other_meaning(note, is_standard=is_standard, units=units):
                message = (
                    f"The footnote {quoted(note)} gives this result {meaning}, unlike its "
                    "column. Convert the number, and remove its mark."
                )
                self.reader.refuse(cell.problem(message))

    def _stated_unit(self, cell: Cell, unit: str) -> str:
        column = self.columns["value"]
        factor = unit_of(column.unit)
        if unit and factor and factor.is_fraction and column.unit.startswith("10"):
            return f"{column.unit} {unit}"
        if unit and column.unit and powers_between_values(unit, column.unit) != 0:
            heading = quoted(column.heading.text)
            self.reader.refuse(cell.problem(f"The value is in {quoted(unit)}, under {heading}."))
        if not unit_of(column.unit):
            return unit or self.options.value_unit or column.unit
        return unit or column.unit

    def _spread(self, cell: Cell, parts: Notation, value: Decimal | None) -> Decimal | None:
        in_last_digits = parts.concise and parts.spread.isdecimal()
        text = parts.spread if in_last_digits else parts.spread + parts.power
        size = self.reader.part(cell, text, "uncertainty", positive=True)
        if size is None or value is None:
            return None
        if not parts.spread_unit:
            return size.scaleb(int(value.as_tuple().exponent)) if in_last_digits else size
        column = self.columns["value"]
        return self._scaled(size, column, parts.spread_unit, value, column.unit or parts.unit)

    def _uncertainty(
        self, row: Row, column: Column, value: Decimal | None, value_unit: str
    ) -> Decimal | None:
        """In the value's unit."""
        cell = row.cell(column.index)
        plain = without_brackets(without_marks(cell.text)[0])
        if column.role == EXPANDED:
            plain = without_k(plain)[0]
        text, unit = (cell.text, "") if cell.fault else without_unit(plain)
        if unit and not (value_unit or (unit_of(unit) and (len(unit) > 1 or not unit.isalpha()))):
            text, unit = cell.text, ""
        size = self.reader.part(cell, text, column.meaning, positive=True)
        if size is None or value is None:
            return None
        if column.unit_at is not None and not is_no_unit(beside := row.text(column.unit_at)):
            unit = unit or beside
        return self._scaled(size, column, unit or column.unit, value, value_unit)

    def _scaled(
        self, size: Decimal, column: Column, unit: str, value: Decimal, value_unit: str
    ) -> Decimal | None:
        if (scale := self._scales.get((column.index, unit, value_unit))) is None:
            scale = self._scales[column.index, unit, value_unit] = self._scale(
                column, unit, value_unit
            )
        if scale.question and scale.question.assumed is None:
            return None
        if scale.rivals and scale.rivals.option == "uncertainty_unit" and size >= _LARGEST_FRACTION:
            sentence = f"{scale.rivals.sentence} Give it one, or add (%) or (ppm) to its heading."
            self.reader.ask(
                column.heading.cell, Question("uncertainty_unit", sentence, ("%", "ppm", "1"))
            )
            return None
        if scale.relative and self._nominal:
            message = (
                f"A relative uncertainty needs the whole value, not {self._nominal} and a rest."
            )
            self.reader.refuse(column.heading.cell.problem(message))
        size, self._is_relative = size.scaleb(scale.power), scale.relative
        return size * abs(value) if scale.relative else size

    def _scale(self, column: Column, unit: str, value_unit: str) -> Scale:
        stated = Stated(column, unit, self.columns["value"], value_unit, self.context)
        scale, cell = scale_of(stated, self.options), column.heading.cell
        if scale.question:
            self.reader.doubt(cell, scale.question)
            if scale.question.option == "value_unit":
                self._assumed_unit = scale.question.assumed or ""
        elif scale.note:
            meaning = "uncertainty" if column.role == "value" else column.meaning
            self.reader.note(cell.problem(f"The {meaning} {scale.note}."))
        if scale.rivals:
            self.reader.rivals.append(cell.problem("").with_question(scale.rivals))
        return scale

    def _compared(
        self, row: Row, value: Decimal, unit: str
    ) -> tuple[Decimal | None, Decimal | None]:
        """U and its k, where u is given too. The three must not contradict each other."""
        standard, expanded = sorted(self.uncertainties, key=lambda column: column.role != STANDARD)
        u, U = (self._uncertainty(row, c, value, unit) for c in (standard, expanded))
        k = self.coverage.factor(row, expanded) if u and U else None
        if u and U and k:
            digits = [
                _resolution(without_k(row.text(c.index))[0], n)
                for c, n in ((standard, u), (expanded, U))
            ]
            rounding = k * digits[0] + digits[1] + u * last_digit(k) / 10
            if abs(U - k * u) > rounding + U / 20:
                message = f"U = {U} is not k·u = {k} × {u}; correct it, or choose one column."
                self.reader.refuse(row.cell(expanded.index).problem(message))
        return U, k


def _resolution(typed: str, size: Decimal) -> Decimal:
    """A relative uncertainty of 0.3 % is as coarse after it has been multiplied by the value."""
    digits = "".join(filter(str.isdecimal, typed.lower().partition("e")[0].partition("×")[0]))
    return max(last_digit(size), size / max(int(digits[:20] or 1), 1))
