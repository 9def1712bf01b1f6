"""A budget's row as an input quantity: its standard uncertainty, its unit and its coefficient."""

import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal

from metrology.budget.combine import BudgetError, BudgetRow
from metrology.budget.rows import standard_uncertainty
from metrology.budget.units import unit_symbol
from metrology.printed_units import Unit, powers_between, unit_of
from sheets.budget.line import Line, own_unit
from sheets.cells.headings import key
from sheets.cells.reader import CellReader
from sheets.cells.terms import terms_of
from sheets.errors import quoted
from sheets.options import ReadOptions, doubt
from sheets.region import Table
from sheets.results.roles import EITHER, EXPANDED, STANDARD, column_of

_IN_THE_ROWS_UNIT = ("value", "deviation", STANDARD, "half_width", EXPANDED, EITHER)
_DISTRIBUTIONS = {
    "rectangular": r"r|rect\w*|unif\w*|rechteck\w*",
    "normal": r"n|g|norm\w*|gauss\w*",
    "triangular": r"tri\w*|dreieck\w*",
    "u-shaped": r"u|ushape\w*|arcsin\w*",
}


@dataclass(frozen=True)
class Inputs:
    table: Table
    reader: CellReader
    options: ReadOptions

    def row(self, line: Line) -> BudgetRow:
        unit = self._unit(line)
        numbers = {
            r: self._converted(line, r, unit) for r in _IN_THE_ROWS_UNIT if r in line.numbers
        }
        distribution = _distribution(line.text("distribution"))
        u, half_width = self._standard(line, numbers, distribution)
        c, dof = line.numbers.get("sensitivity"), line.numbers.get("dof")
        if c is None and self.options.sensitivity:
            c = Decimal(1)
        return BudgetRow(
            quantity=line.cells["quantity"].text,
            unit=unit,
            value=_float(numbers.get("value")),
            deviation=float(numbers.get("deviation", 0)),
            standard_uncertainty=_float(u),
            half_width=_float(half_width),
            distribution=distribution,
            sensitivity=_float(c),
            dof=_float(dof),
        )

    def _unit(self, line: Line) -> str:
        """The unit column's, or else the estimate's, or else the uncertainty's."""
        if "unit" in line.cells and line.cells["unit"].text:
            return line.cells["unit"].text
        stated = (own_unit(self.table, line, r) for r in _IN_THE_ROWS_UNIT if r in line.numbers)
        units = list(filter(None, stated))
        if line.numbers.get("value") and not own_unit(self.table, line, "value"):
            return next((u for u in units if not _is_fraction(u)), "")
        return next(iter(units), "")

    def _converted(self, line: Line, role: str, unit: str) -> Decimal:
        number, own = line.numbers[role], own_unit(self.table, line, role)
        heading = self.table.headings[role]
        column = column_of(heading.cell)
        is_relative = role != "value" and (column.relative or bool(column.terms.over))
        has_column = bool(line.text("unit"))
        if not number or not (own or is_relative) or (own == unit and not is_relative):
            return number
        if (
            has_column
            and role not in line.units
            and unit_symbol(own or "%") != (unit_symbol(unit) or own)
        ):
            message = (
                f"The heading {quoted(heading.text)} has a unit of its own; "
                "give every number in its row's unit, and name that in the unit column."
            )
            if powers_between(own, unit) != 0:
                self.reader.refuse(heading.cell.problem(message))
            return number
        if not is_relative and (power := powers_between(own, unit)) is not None:
            return number.scaleb(power)
        if role != "value" and (is_relative or _is_fraction(own)):
            return self._of_the_value(line, role, own)
        message = f"The unit is {quoted(own)}, but that of the row is {quoted(unit)}."
        self.reader.refuse(line.cells[role].problem(message))
        return number

    def _of_the_value(self, line: Line, role: str, fraction: str) -> Decimal:
        """A percentage is one of the estimate. Without estimates, the budget is a relative one."""
        number, value, cell = line.numbers[role], line.numbers.get("value"), line.cells[role]
        answer = self.options.uncertainty_scale
        if answer == "as-value" or (value is None and not line.text("unit")):
            return number
        heading, power = self.table.headings[role], (unit_of(fraction) or Unit()).power
        column = column_of(heading.cell)
        is_factor = fraction.startswith("10") and not (column.relative or column.terms.over)
        if answer == "absolute" or (is_factor and not answer):
            if not answer:
                sentence = f"{quoted(heading.text)} is read as absolute, in units of {fraction}."
                self.reader.doubt(heading.cell, doubt("uncertainty_scale", sentence, "absolute"))
            return number.scaleb(power)
        if not value:
            self.reader.refuse(
                cell.problem(f"{quoted(cell.text)} is relative, but to no estimate.")
            )
            return number
        if not answer and role not in line.units:
            sentence = (
                f"{quoted(heading.text)} is read as relative to each estimate, and c as absolute."
            )
            question = doubt("uncertainty_scale", sentence, "relative")
            self.reader.doubt(heading.cell, replace(question, choices=("relative", "as-value")))
        return number.scaleb(power) * abs(value)

    def _standard(
        self, line: Line, numbers: dict[str, Decimal], distribution: str
    ) -> tuple[Decimal | None, Decimal | None]:
        """u, and the half-width where its distribution alone divides it."""
        if EITHER in numbers:
            kind = self._asked(EITHER, "does not say which kind of uncertainty it has")
            if kind == EXPANDED and line.text("distribution"):
                kind = "half_width"
            numbers = numbers | {kind: numbers[EITHER]}
        u, half_width = numbers.get(STANDARD), numbers.get("half_width")
        if half_width is not None and (divisor := self._divisor(line, "half_width", distribution)):
            return self._agreeing(line, u, half_width / divisor), None
        if u is None and half_width is None and EXPANDED in numbers:
            role = EXPANDED if EXPANDED in line.cells else EITHER
            if k := self._divisor(line, role, "normal"):
                return numbers[EXPANDED] / k, None
            message = "An expanded uncertainty needs its k, in a column headed coverage_factor."
            self.reader.refuse(line.cells[role].problem(message))
        if u and STANDARD in line.cells and not {"half_width", EXPANDED} & line.cells.keys():
            k = self._divisor(line, STANDARD, "normal")
            is_open = k not in (None, 1) and column_of(self.table.headings[STANDARD].cell).symbol
            cause = "comes with a divisor"
            if k and is_open and self._asked(STANDARD, cause, "standard") == EXPANDED:
                return u / k, None
        return u, half_width

    def _asked(self, role: str, cause: str, assumed: str | None = None) -> str:
        heading = self.table.headings[role]
        if not self.options.uncertainty:
            outcome = "It is read as standard." if assumed else "Is it standard or expanded?"
            sentence = f"The heading {quoted(heading.text)} {cause}. {outcome}"
            self.reader.doubt(heading.cell, doubt("uncertainty", sentence, assumed))
        return EXPANDED if self.options.uncertainty == "expanded" else STANDARD

    def _divisor(self, line: Line, role: str, distribution: str) -> Decimal | None:
        """The row's own, or its k, or the k of its distribution or of the heading."""
        if divisor := line.numbers.get("divisor"):
            return divisor
        heading = self.table.headings.get(role) or self.table.headings[EITHER]
        k = line.numbers.get("coverage_factor")
        if distribution == "normal" or not line.text("distribution"):
            return (
                k or terms_of(line.text("distribution")).coverage or terms_of(heading.text).coverage
            )
        usual = {"rectangular": 3, "triangular": 6, "u-shaped": 2}.get(distribution)
        if k and usual and not math.isclose(k * k, usual, rel_tol=0.1):
            message = (
                f"k = {k} is not compatible with a {distribution} distribution; remove one of them."
            )
            self.reader.refuse(line.cells["coverage_factor"].problem(message))
        return None if usual else k

    def _agreeing(self, line: Line, stated: Decimal | None, u: Decimal) -> Decimal:
        if stated is not None and not is_rounded(line.numbers[STANDARD], float(stated), float(u)):
            message = f"With its divisor this gives {u:.3g}, but {stated:g} is stated too."
            self.reader.refuse(line.cells["half_width"].problem(message))
        return u if stated is None else stated


def size_of(row: BudgetRow) -> float:
    """Its standard uncertainty, or 0 where the evaluation will refuse the row."""
    try:
        return standard_uncertainty(row, 0)
    except BudgetError:
        return 0


def is_rounded(typed: Decimal, stated: float, exact: float) -> bool:
    digits = int("".join(map(str, typed.as_tuple().digits))[:15])
    return abs(stated - exact) <= stated * (0.1 + 1 / max(digits, 1) / 2)


def _is_fraction(unit: str) -> bool:
    return bool((parsed := unit_of(unit)) and parsed.is_fraction)


def _distribution(text: str) -> str:
    """Reports write R, Rect. and "Normal, k = 2". What is not known is left to be refused."""
    name = re.sub(r"^(?:type)?[ab](?=\w{4})|distribution$", "", key(terms_of(text).name))
    known = (known for known, pattern in _DISTRIBUTIONS.items() if re.fullmatch(pattern, name))
    return next(known, text) or "rectangular"


def _float(number: Decimal | None) -> float | None:
    return None if number is None else float(number)
