"""A degree of equivalence as a row of a table, a cell of a map or a mark in a chart."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from metrology.display.digits import PERCENT, RelativeUnit
from metrology.display.family import FamilyRow
from metrology.outcome import Combined, Equivalence, Pair
from metrology.rounding import Shown
from reports.presentation.items import Item

STATISTICS = "the statistics"  # such as the χ² test and the reproducibility
PLAIN_VERDICTS = {True: "Equivalent", False: "Not equivalent", None: ""}


def times(unit: RelativeUnit) -> str:
    """As it follows a number."""
    return unit.label if unit == PERCENT else f"× {unit.label}"


def excluded_from(items: Iterable[Item]) -> str:
    """What their excluded results took no part in. Most cannot enter a given or linked value."""
    excluded = ((i, name) for i in items for name, row in i.rows.items() if not row.included)
    if all(item.could_enter(name) for item, name in excluded):
        return "the reference value"
    return STATISTICS


@dataclass(eq=False)
class DoeRow:
    """Of a laboratory, of a pair, or from a parent comparison."""

    item: Item  # for its unit and digits
    name: str
    numbers: Equivalence | Combined | FamilyRow | Pair
    source: str = ""  # its loops, or its comparison
    included: bool = True  # in the reference value
    has_verdict: bool = True  # otherwise that is given across the loops
    is_one_result: bool = False
    published: Shown | None = None  # with digits of its own
    is_from_parent: bool = False  # a linking laboratory's, and so no result of this comparison

    @cached_property
    def doe(self) -> Shown:
        return self.published or self.item.digits.doe(self.numbers.d, self.numbers.U_d)

    @cached_property
    def en(self) -> str:
        return self.item.digits.en(self.numbers)

    @cached_property
    def relative(self) -> Shown:
        assert isinstance(self.numbers, Equivalence | Combined)
        return self.item.digits.relative(self.numbers, self.item.relative_unit)

    def scaled(self, relative: bool) -> tuple[float | None, float | None]:
        """d and U(d), unrounded. Relative ones are numbers of the series' relative unit."""
        if not relative:
            return self.numbers.d, self.numbers.U_d
        assert isinstance(self.numbers, Equivalence | Combined)
        d, U, unit = self.numbers.d_relative, self.numbers.U_d_relative, self.item.relative_unit
        return (None, None) if d is None or U is None else (unit.factor * d, unit.factor * U)

    @property
    def fails(self) -> bool:
        return self.has_verdict and self.numbers.equivalent is False

    @property
    def is_inconclusive(self) -> bool:
        """It passes a criterion that cannot fail, among results that are inconsistent."""
        is_result = self.is_one_result and self.included
        return is_result and self.item.is_inconclusive and bool(self.numbers.equivalent)

    @property
    def verdict(self) -> str:
        return (
            PLAIN_VERDICTS[self.numbers.equivalent]
            if self.has_verdict
            else "Given across the loops"
        )

    @property
    def measurand(self) -> str:
        return self.item.outcome.measurand if self.source else self.item.name

    @cached_property
    def lines(self) -> list[str]:
        """What a reader gets who points at it."""
        item, source = self.item, f" ({self.source})" if self.source else ""
        lines = [f"{self.name}, {self.measurand}{source}"]
        if isinstance(self, LaboratoryRow):
            lines.append(f"x = {item.with_unit(self.result)}")
        if self.numbers.d is not None:
            lines.append(f"d = {item.with_unit(self.doe)}")
            if item.shows_relative and getattr(self.numbers, "d_relative", None) is not None:
                lines.append(f"Relative d = ({self.relative}) {times(item.relative_unit)}")
            verdict = self.verdict.lower() if self.has_verdict else "within this loop"
            lines.append(f"Eₙ = {self.en}, {verdict}".removesuffix(", "))
        if not self.included:
            lines.append(f"Excluded from {excluded_from([item])}")
        return lines


@dataclass(eq=False)
class LaboratoryRow(DoeRow):
    """One laboratory's result of one measurand."""

    numbers: Equivalence

    @classmethod
    def of(cls, item: Item, row: Equivalence) -> Self:
        has_verdict, is_kept = row.name not in item.judged_across, row.name in item.from_parent
        return cls(item, row.name, row, "", row.included, has_verdict, True, None, is_kept)

    @cached_property
    def result(self) -> Shown:
        return self.item.digits.result(self.numbers)

    @cached_property
    def before_drift(self) -> Shown:
        """Its x and U, each only where a drift has changed them."""
        has_x, has_U = self.item.outcome.drift, self.item.has_drift_allowance
        if not (has_x or has_U):
            return Shown("", "")
        x, U = self.item.digits.before_drift(self.numbers)
        return Shown(x if has_x else "", U if has_U else "")

    @cached_property
    def reference(self) -> Shown:
        """Its own reference value, or else the measurand's."""
        return self.item.digits.reference(self.numbers.reference)


@dataclass(eq=False)
class PairRow(DoeRow):
    """The difference of two laboratories."""

    numbers: Pair

    @classmethod
    def of(cls, item: Item, pair: Pair, source: str = "") -> Self:
        return cls(item, f"{pair.a} − {pair.b}", pair, source)


def reversed_pair(pair: Pair) -> Pair:
    """b − a in place of a − b."""
    return Pair(pair.b, pair.a, -pair.d, pair.U_d, -pair.en if pair.en else pair.en)
