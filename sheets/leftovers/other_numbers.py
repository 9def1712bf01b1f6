"""A number that is not read, though it may correct one result: in a spare column, or in a note."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice
from statistics import StatisticsError, correlation
from typing import NamedTuple

from metrology.printed_units import powers_between, unit_of
from sheets.cells.doubts import decide
from sheets.cells.marks import mark_of_note, without_marks
from sheets.cells.reader import CellReader
from sheets.errors import quoted
from sheets.files.grid import Cell, Row
from sheets.leftovers.columns import (
    NEAR,
    has_a_possible_role,
    holds_no_values,
    number_in,
    widths_of,
)
from sheets.leftovers.remarks import are_shares, is_named
from sheets.options import ReadOptions
from sheets.results.columns import name_of
from sheets.results.inclusion import is_mark
from sheets.results.layout import Layout
from sheets.results.notation import notation_of
from sheets.results.roles import Column, is_statistic
from sheets.results.row import ResultRow

_MOST_NOTES = 200
_IN_A_TEXT = re.compile(
    r"(?<![A-Za-z\d.,])(?<!k=)(?<!k = )"
    r"(?P<number>[-−–+]?\d+(?:[.,]\d+(?: \d{3}\b)*)?(?:[eE][-+]?\d{1,3})?)(?![.,/-]?\d)"
    r" ?(?P<unit>[^\s,;.()]*)"
)
# Such a heading only adds a doubt: a column under any other is judged by its numbers.
_CORRECTION = re.compile(r"(?i)\b(?:[ck]orre[ckz]|corr\b|поправ)|修正|補正")
# Small numbers without signs are known to correct nothing under these.
_NO_CORRECTION = re.compile(
    r"(?i)repeatab|reproducib|resolution|toleran|standard|scatter|streuung|[ée]cart.type|hajonta"
    r"|desviaci|СКО\b|temp|humid|pressure"
)
_AS_A_CORRECTION = ("added", "subtracted")


class _Offer(NamedTuple):
    """What may be done with the number that `cell` has for the result `at` that position."""

    at: int
    cell: Cell
    number: str
    power: int  # which brings it to the result's unit
    cause: str
    uses: tuple[str, ...]


def with_other_numbers(
    results: Sequence[ResultRow],
    layout: Layout,
    notes: Sequence[Row],
    options: ReadOptions,
    cells: CellReader,
) -> list[ResultRow]:
    """Doubts each such number, and follows the answer. `notes` stand around the results."""
    search, decided = _Search(results, layout, widths_of(results)), list(results)
    replaced: dict[int, Cell] = {}
    offers = [*search.in_texts(notes), *search.in_columns()]  # a new value, then its corrections
    for at, cell, text, power, cause, uses in sorted(offers, key=lambda o: "added" in o.uses):
        if results[at].limit:
            continue
        if not uses:
            cause += " If it belongs in the result, correct the table."
        choices = ("unused", *uses)
        answer = decide(cell, "other_numbers", cause, "unused", options, cells, choices=choices)
        if answer == "unused" or (number := cells.part(cell, text, "number")) is None:
            continue
        result, number = decided[at], number.scaleb(power)
        if answer == "added":
            number = result.value + number
        elif answer == "subtracted":
            number = result.value - number
        elif (first := replaced.setdefault(at, cell)) != cell and number != result.value:
            message = f"{result.laboratory} takes its value from {first.address} too; choose one."
            cells.refuse(cell.problem(message))
        if result.is_relative and not number:
            cells.refuse(cell.problem("A value of zero cannot have a relative uncertainty."))
            continue
        decided[at] = _with_value(result, number)
        cells.note(cell.problem(f"The value of {result.laboratory} is {number}, as answered."))
    return decided


def _with_value(result: ResultRow, value: Decimal) -> ResultRow:
    factor = abs(value / result.value) if result.is_relative else 1
    u, U = result.standard_uncertainty, result.expanded_uncertainty
    return replace(
        result,
        value=value,
        standard_uncertainty=u and u * factor,
        expanded_uncertainty=U and U * factor,
        is_marked=True,
    )


@dataclass(frozen=True)
class _Search:
    results: Sequence[ResultRow]
    layout: Layout
    widths: dict[str, float]

    @property
    def spare(self) -> list[Column]:
        """The columns that nothing explains. Those of a wide table have doubts of their own."""
        return [] if self.layout.is_wide else self.layout.unexplained

    def _is_near(self, number: float, target: float, result: ResultRow) -> bool:
        return 0 < abs(number - target) < NEAR * self.widths[result.entry]

    def in_columns(self) -> Iterator[_Offer]:
        for column in self.spare:
            cells = {at: r.line.cell(column.index) for at, r in enumerate(self.results)}
            numbers = {at: n for at, c in cells.items() if (n := number_in(c.text)) is not None}
            if not numbers or holds_no_values(column):
                continue
            if all(is_mark(cell.text) for cell in cells.values() if cell.text):
                continue  # ones and zeros have a doubt of their own
            is_full = len(numbers) == len(cells)
            if not is_full or self._are_corrections(column, numbers):
                for at, number in numbers.items():
                    yield from self._in_cell(at, cells[at], number, column, is_full)

    def _in_cell(
        self, at: int, cell: Cell, number: float, column: Column, is_full: bool
    ) -> Iterator[_Offer]:
        """A full column has one question. Whether it holds the values is asked elsewhere."""
        result, parts = self.results[at], notation_of(without_marks(cell.text)[0])
        unit = parts.unit or column.terms.unit
        power = _power(unit, result)
        heading = quoted(name_of(column, self.layout.columns))
        cause = f"{result.laboratory} has {quoted(cell.text)} under {heading}, which is not read."
        if is_full:
            cause = f"The numbers under {heading} are not read, and may be corrections."
        uses: tuple[str, ...] = ()
        if power is None:
            is_relative = (parsed := unit_of(unit)) and parsed.is_fraction
            if number and (is_relative or _CORRECTION.search(column.heading.text)):
                yield _Offer(at, cell, "", 0, cause, ())
            return
        number *= 10.0**power
        is_named_so = bool(_CORRECTION.search(column.heading.text))
        is_new = number != float(result.value)
        if not is_full and self._is_near(number, float(result.value), result):
            uses += ("value",)
        if number and (is_full or (is_new and self._is_near(number, 0, result))):
            uses += _AS_A_CORRECTION
        if is_named_so and number and is_new and not uses:
            uses = ("value", *_AS_A_CORRECTION)
        if uses:
            number_alone = parts.value + parts.power
            yield _Offer(at, cell, number_alone, power, cause, () if parts.spread else uses)

    def _are_corrections(self, column: Column, numbers: dict[int, float]) -> bool:
        """They are small. Deviations are none."""
        scale = 10.0 ** (_power(column.terms.unit, self.results[0]) or 0)
        pairs = [(self.results[at], number * scale) for at, number in numbers.items()]
        if any(self._is_sum(other, pairs) for other in self.spare if other is not column):
            return False
        is_small = all(abs(n) < NEAR * self.widths[result.entry] for result, n in pairs)
        if _CORRECTION.search(column.heading.text):
            is_like_values = all(
                abs(n - float(result.value)) < abs(n) for result, n in pairs if result.value
            )
            return not is_like_values
        has_plus = any(result.line.text(column.index)[0] == "+" for result, _ in pairs)
        if has_plus or min(numbers.values()) <= 0:
            return is_small and not _follow_the_values(pairs)
        return is_small and not self._are_explained(column, pairs)

    def _are_explained(self, column: Column, pairs: Sequence[tuple[ResultRow, float]]) -> bool:
        """Whether positive numbers are known to be something else, or are doubted as that."""
        heading, first = column.heading.text[:120], self.results[0]
        if _NO_CORRECTION.search(heading) or is_statistic(heading):
            return True
        if _power(column.terms.unit, first) is None or first.is_bare:
            return True
        ratios = [number / result.u for result, number in pairs if result.u]
        is_a_multiple = max(ratios) < 1.1 * min(ratios)
        is_constant = len({(result.entry, number) for result, number in pairs}) == len(self.widths)
        is_a_count = not column.terms.unit and all(number.is_integer() for _, number in pairs)
        if is_a_multiple or is_constant or (is_a_count and first.value % 1):
            return True
        are_weights = are_shares(column.texts_in(result.line for result, _ in pairs))
        return are_weights or has_a_possible_role(column, self.layout, self.results)

    def _is_sum(self, other: Column, pairs: Sequence[tuple[ResultRow, float]]) -> bool:
        """Whether the table has each value both with and without its correction."""
        for result, correction in pairs:
            number = number_in(result.line.text(other.index))
            if number is None:
                return False
            if abs(abs(number - float(result.value)) - abs(correction)) > result.u / 10:
                return False
        return True

    def in_texts(self, notes: Sequence[Row]) -> Iterator[_Offer]:
        for cell, text, whose in self._texts(notes):
            found = {}
            for match in _IN_A_TEXT.finditer(text[:500]):
                for at in whose:
                    power = _power(match["unit"], self.results[at]) or 0
                    if self._may_be_the_value(match["number"], power, self.results[at]):
                        found[at, match["number"]] = power
            for (at, number), power in islice(found.items(), 1):
                name = self.results[at].laboratory
                cause = f"A remark on {name} holds {number}, which is about the size of its value."
                is_clear = len(found) == 1
                yield _Offer(at, cell, number, power, cause, ("value",) if is_clear else ())

    def _may_be_the_value(self, text: str, power: int, result: ResultRow) -> bool:
        """A whole number among values with decimals is a day, a count or a table's number."""
        number = number_in(text)
        if number is None or (text.isdigit() and not power and result.value % 1):
            return False
        return self._is_near(float(f"{number * 10.0**power:.15g}"), float(result.value), result)

    def _texts(self, notes: Sequence[Row]) -> Iterator[tuple[Cell, str, list[int]]]:
        """Each text with a digit, and the positions of the results that it names or marks."""
        by_name, by_mark = defaultdict(list), defaultdict(list)
        for at, result in enumerate(self.results):
            by_name[result.laboratory].append(at)
            for mark in result.marks:
                by_mark[mark].append(at)

        def named_in(text: str) -> list[int]:
            names = [name for name in by_name if name in text and is_named(name, text)]
            return [at for name in names for at in by_name[name]]

        for note in notes[:_MOST_NOTES]:
            if cells := note.cells():
                text = " ".join(cell.text for cell in cells[:20])
                yield cells[0], text, by_mark.get(mark_of_note(text)) or named_in(text)
        spare = [column.index for column in self.spare]
        for at, result in enumerate(self.results):
            row = result.line
            for index in spare:
                text = row.text(index)
                if re.search(r"\d", text) and number_in(text) is None:
                    yield row.cell(index), text, named_in(text) or [at]
            for cell in result.cells.values() if row.looks else ():
                if comment := row.look(cell.column).comment:
                    yield cell, comment, [at]


def _power(unit: str, result: ResultRow) -> int | None:
    """From this unit to the result's. None if it is one of another quantity."""
    if not unit_of(unit):
        return 0
    power = powers_between(unit, result.unit or "") if unit_of(result.unit or "") else None
    return power if power is not None and abs(power) <= 30 else None


def _follow_the_values(pairs: Sequence[tuple[ResultRow, float]]) -> bool:
    """Deviations and Eₙ rise with the values. One number for a whole measurand corrects nobody."""
    groups = defaultdict(list)
    for result, number in pairs:
        groups[result.entry].append((float(result.value), number))
    following = 0
    for group in groups.values():
        try:
            following += correlation(*zip(*group, strict=True)) > 0.8
        except (StatisticsError, OverflowError):
            following += 1
    return 2 * following >= len(groups)
