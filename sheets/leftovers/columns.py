"""A column that was passed over, though it could be one of those that are read."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median

from metrology.printed_units import powers_between, unit_of
from sheets.cells.doubts import decide
from sheets.cells.marks import without_marks
from sheets.cells.numbers import NumberError, parse_number
from sheets.cells.reader import CellReader
from sheets.errors import Question, quoted
from sheets.options import ReadOptions
from sheets.results.columns import is_no_result, may_hold, name_of
from sheets.results.inclusion import is_mark
from sheets.results.layout import Layout
from sheets.results.notation import notation_of
from sheets.results.roles import EITHER, ROLES, UNCERTAINTIES, Column, is_summary, role_named
from sheets.results.row import ResultRow, by_entry

_MOST_SAMPLED = 300  # results
NEAR = 10  # times the results' scatter, or their uncertainty
_OPTIONAL = ("coverage_factor", "dof", "included", "excluded", "unit", "loop", "own_correlation")


def doubt_unread_columns(
    layout: Layout, results: Sequence[ResultRow], options: ReadOptions, cells: CellReader
) -> None:
    """`results` are those that were read from this layout."""
    chosen = {role_named(name) for name in options.columns}
    if chosen.intersection(UNCERTAINTIES):
        chosen.add(EITHER)
    rivals: dict[str, list[tuple[Column, str]]] = defaultdict(list)
    for column in layout.unexplained:
        roles = _Unread(column, layout, results[:_MOST_SAMPLED]).possible_roles()
        for role, cause in dict(roles).items():
            rivals[role].append((column, cause))
    for role, found in rivals.items():
        if layout.is_wide and role == "value":  # no role would say whose column it is
            for column, cause in found:
                fact = f"{quoted(name_of(column, layout.columns))} is not read, but {cause}."
                decide(column.heading.cell, "unknown_text", fact, "ignore", options, cells)
        elif role not in chosen:
            cells.doubt(found[-1][0].heading.cell, _which_column(role, found, layout.columns))


def has_a_possible_role(column: Column, layout: Layout, results: Sequence[ResultRow]) -> bool:
    """Whether `doubt_unread_columns` asks about it."""
    return any(_Unread(column, layout, results[:_MOST_SAMPLED]).possible_roles())


def _which_column(
    role: str, rivals: Sequence[tuple[Column, str]], columns: Sequence[Column]
) -> Question:
    """The last rival is named, since a table's later columns follow from its earlier ones."""
    names = [name_of(column, columns) for column, _ in reversed(rivals)]
    roles = UNCERTAINTIES if role == EITHER else (role,)
    taken = next((name_of(column, columns) for column in columns if column.role in roles), "")
    outcome = f"The {ROLES[role]} is taken from {quoted(taken)}."
    if not taken:
        outcome = f"It may hold the {ROLES[role]}."
    sentence = f"{quoted(names[0])} is not read, but {rivals[-1][1]}. {outcome}"
    return Question("columns", sentence, (*names, taken), role, assumed=taken)


@dataclass(frozen=True)
class _Unread:
    column: Column
    layout: Layout
    results: Sequence[ResultRow]

    def possible_roles(self) -> Iterator[tuple[str, str]]:
        """Each role that the column could have, and why."""
        rows = [result.line for result in self.results]
        texts = {row.text(self.column.index) for row in rows}
        if not any(texts):
            return
        taken = {column.role for column in self.layout.columns}
        if "excluded" in taken:
            taken.add("included")
        named = [role for role in _roles_named_in(self.column.heading.text) if role in _OPTIONAL]
        for role in named if not self.column.terms.unit else ():
            if role not in taken and may_hold(role, self.column, rows):
                yield role, f"its heading mentions the {ROLES[role]}"
        if is_no_result(self.column) and self.column.heading.text[:1] not in ("", "u", "U"):
            return
        if "unit" not in taken and len(texts) < len(rows) and may_hold("unit", self.column, rows):
            yield "unit", "holds units"
        if len(texts) > 1 and all(map(is_mark, texts - {""})):
            if "included" not in taken and "excluded" not in named:
                yield "included", "holds yes and no"
        elif (numbers := self._numbers()) and not _are_counted(numbers):
            yield from self._by_size(numbers)

    def _by_size(self, numbers: Sequence[tuple[ResultRow, float]]) -> Iterator[tuple[str, str]]:
        lacks_k = any(result.coverage_factor_assumed for result in self.results)
        is_like_k = all(1.6 < n < 13 for _, n in numbers) and min(n for _, n in numbers) < 3.4
        if lacks_k and is_like_k and not self.column.terms.unit:
            yield "coverage_factor", "has the size of a coverage factor"
        if self._is_like_the_uncertainties(numbers):
            yield EITHER, "is a little larger than the uncertainties"
        elif self._may_be_the_only_uncertainties(numbers):
            yield EITHER, "has the size of an uncertainty"
            return
        name = self.column.terms.name
        if holds_no_values(self.column) or (name and self.layout.is_wide and is_summary(name)):
            return
        if len(numbers) < len(self.results) and not self.layout.is_wide:
            return  # each of its cells is doubted by itself
        after = (c for c in self.layout.columns if c.index == self.column.index + 1 and not c.role)
        if self._is_like_the_values(numbers):
            yield "value", "has about the size of the values"
        elif self.layout.is_wide and any(
            replace(self, column=column)._numbers() for column in after
        ):
            yield "value", "may hold results, with the column after it"

    def _numbers(self) -> list[tuple[ResultRow, float]]:
        """Each result with the column's number in its row. Empty, if most rows have none."""
        found = []
        for result in self.results:
            if (number := number_in(result.line.text(self.column.index))) is not None:
                found.append((result, number))
        return found if 2 * len(found) >= len(self.results) or self.layout.is_wide else []

    def _is_like_the_values(self, numbers: Sequence[tuple[ResultRow, float]]) -> bool:
        """One that is the same for every laboratory is a nominal or a reference value."""
        own, theirs = self.column.terms.unit, self.results[0].unit or ""
        if own and unit_of(theirs) and not self.layout.is_wide:
            power = powers_between(own, theirs)
            if power is None or abs(power) > 30:
                return False
            numbers = [(result, number * 10.0**power) for result, number in numbers]
        widths = widths_of(self.results)
        varies = len({(result.entry, number) for result, number in numbers}) > len(widths)
        differs = any(number != float(result.value) for result, number in numbers)
        distance = median(abs(n - float(r.value)) / widths[r.entry] for r, n in numbers)
        return (varies or self.layout.is_wide) and differs and distance < NEAR

    def _may_be_the_only_uncertainties(self, numbers: Sequence[tuple[ResultRow, float]]) -> bool:
        """In a proficiency test, an unknown heading must not cost the results their ζ and Eₙ."""
        if self.layout.is_wide or not all(result.is_bare for result in self.results):
            return False
        sizes = [abs(float(result.value)) for result, _ in numbers]
        found = [number for _, number in numbers]
        return min(found) > 0 and median(found) < median(sizes) / 2

    def _is_like_the_uncertainties(self, numbers: Sequence[tuple[ResultRow, float]]) -> bool:
        """It may have a further component. A fixed multiple says nothing new."""
        ratios = []
        for result, number in numbers:
            typed = (number_in(c.text) for role, c in result.cells.items() if role in UNCERTAINTIES)
            if own := next(filter(None, typed), None):
                ratios.append(number / own)
        if len(ratios) < 2 or self.layout.is_wide:
            return False
        return min(ratios) >= 1 and median(ratios) < 1.8 and max(ratios) > 1


def _roles_named_in(heading: str) -> list[str]:
    """By its first words, or by any one of them."""
    words = re.findall(r"[^\W_]+", heading[:120])
    phrases = [" ".join(words[:count]) for count in range(2, len(words))]
    return list(filter(None, map(role_named, (*phrases, *words))))


def widths_of(results: Sequence[ResultRow]) -> dict[str, float]:
    """For each measurand, the range of its values or its largest uncertainty."""
    widths = {}
    for entry, group in by_entry(results).items():
        values = [float(result.value) for result in group if not result.limit] or [0.0]
        width = max(max(values) - min(values), *(result.u for result in group))
        widths[entry] = width or abs(values[0]) / 100 or 1.0  # equal values with no uncertainty
    return widths


def holds_no_values(column: Column) -> bool:
    """By its heading. "Updated value" only begins like an uncertainty."""
    is_a_word = re.match(r"(?i)u(?!n[cs])[a-z]{3}", column.heading.text)
    return bool(column.terms.name) and is_no_result(column) and not is_a_word


def number_in(text: str) -> float | None:
    """Roughly, to judge its size: a comma is taken as the decimal mark."""
    try:
        parts = notation_of(without_marks(text)[0])
        return float(parse_number((parts.value + parts.power).replace(",", "."), "."))
    except NumberError:
        return None


def _are_counted(numbers: Sequence[tuple[ResultRow, float]]) -> bool:
    """The rows' numbers: 1, 2, 3 and so on."""
    found = sorted({number for _, number in numbers})
    return len(found) > 1 and found == list(range(1, len(found) + 1))
