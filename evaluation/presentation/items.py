"""One measurand of a finished evaluation, with its numbers as they are printed."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from statistics import median

from evaluation.frozen import Facts
from metrology import Measurand, MeasurandOutcome, Settings, method_label
from metrology.display.digits import Digits, RelativeUnit
from metrology.display.family import FamilyRow
from metrology.drift.linear import DAYS_PER_YEAR
from metrology.hardness.scales import parse_scale, size_from_hardness
from metrology.outcome import Equivalence, LinkStep
from metrology.rounding import Shown
from metrology.settings import COVERAGES, DOE_RULES, PRIORS

# Beside an uncertainty of this share, a value is too near zero to divide by.
NEAR_ZERO = 0.35
VERDICTS = {True: ", equivalent", False: ", not equivalent", None: ""}


@dataclass(frozen=True)
class Figures:
    """One laboratory's result of one measurand."""

    item: "Item"
    row: Equivalence

    @cached_property
    def x(self) -> Shown:
        return self.item.digits.result(self.row)

    @cached_property
    def d(self) -> Shown:
        return self.item.digits.doe(self.row.d, self.row.U_d)

    @cached_property
    def en(self) -> str:
        return self.item.digits.en(self.row)

    @cached_property
    def relative(self) -> Shown:
        return self.item.digits.relative(self.row, self.item.relative_unit)

    @cached_property
    def reference(self) -> Shown:
        return self.item.digits.reference(self.row.reference)

    @property
    def has_verdict(self) -> bool:
        """Otherwise the laboratory's verdict is given across the loops."""
        return self.row.name not in self.item.judged_across

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    @cached_property
    def lines(self) -> list[str]:
        """What is told of it on the map and in a chart."""
        item, row = self.item, self.row
        lines = [f"{row.name}, {item.name}", f"{item.symbol} = {item.with_unit(self.x)}"]
        if row.d is not None:
            lines.append(f"d = {item.with_unit(self.d)}")
            if item.shows_relative and row.d_relative is not None:
                lines.append(f"Relative d = ({self.relative}) {item.relative_factor}")
            verdict = VERDICTS[row.equivalent] if self.has_verdict else " within this loop"
            lines.append(f"Eₙ = {self.en}{verdict}")
        return lines if row.included else [*lines, "Excluded from the reference value"]


@dataclass(frozen=True)
class Item:
    sources: tuple[tuple[Facts, Measurand], ...]  # several where loops are joined by the pilot
    inputs: Measurand
    outcome: MeasurandOutcome
    settings: Settings
    relative_unit: RelativeUnit
    family: tuple[FamilyRow, ...] = ()  # its rows beside the parent's
    judged_across: Collection[str] = ()  # the laboratories whose verdict is not this loop's

    @property
    def facts(self) -> Facts:
        return self.sources[0][0]

    @property
    def name(self) -> str:
        return self.outcome.name

    @property
    def unit(self) -> str:
        return self.outcome.unit or ""

    @property
    def method(self) -> str:
        return method_label(self.outcome.method)

    @property
    def symbol(self) -> str:
        """y is a difference from the pilot's result."""
        return "y" if self.outcome.through_pilot else "x"

    @cached_property
    def rows(self) -> dict[str, Equivalence]:
        return {row.name: row for row in self.outcome.participants}

    @cached_property
    def digits(self) -> Digits:
        return Digits(self.outcome, self.settings, self.inputs)

    @cached_property
    def figures(self) -> dict[str, Figures]:
        return {name: Figures(self, row) for name, row in self.rows.items()}

    @property
    def results(self) -> list[Figures]:
        return list(self.figures.values())

    @cached_property
    def reference(self) -> str:
        """The one reference value with its U and unit, if there is one."""
        return self.with_unit(self.digits.reference()) if self.outcome.reference else ""

    def with_unit(self, shown: Shown) -> str:
        return f"({shown}) {self.unit}" if self.unit else str(shown)

    @property
    def tau(self) -> str:
        return self.digits.uncertainty(self.outcome.tau)

    @property
    def yearly_drift(self) -> str:
        if (drift := self.outcome.drift) is None:
            return ""
        U = self.settings.k * drift.u_slope
        return self.with_unit(self.digits.doe(DAYS_PER_YEAR * drift.slope, DAYS_PER_YEAR * U))

    @property
    def link_steps(self) -> list[tuple[LinkStep, str, str, str]]:
        """Each with its value, u and U."""
        value, uncertainty = self.digits.value, self.digits.uncertainty
        steps = self.outcome.link.steps if self.outcome.link else ()
        exact = self.outcome.exact_step
        return [(s, value(exact(s), s.U), uncertainty(s.u), uncertainty(s.U)) for s in steps]

    @property
    def choices(self) -> list[str]:
        """What else its numbers depend on, where that is not the default."""
        outcome = self.outcome
        made = (
            ("Prior", PRIORS.get(outcome.prior or "")),
            ("Degrees of equivalence", DOE_RULES.get(outcome.doe or "")),
            ("Coverage factor", COVERAGES.get(outcome.coverage or "")),
        )
        return [f"{what}: {words}." for what, words in made if words]

    @property
    def has_own_coverage(self) -> bool:
        return any(row.k_d for row in self.outcome.participants)

    @property
    def has_own_references(self) -> bool:
        return any(row.reference for row in self.outcome.participants)

    @cached_property
    def has_relative(self) -> bool:
        return any(row.d_relative is not None for row in self.outcome.participants)

    @property
    def shows_relative(self) -> bool:
        return self.settings.relative and self.has_relative

    @property
    def relative_factor(self) -> str:
        label = self.relative_unit.label
        return label if label == "%" else f"× {label}"

    @cached_property
    def level(self) -> float | None:
        """The size of what was measured. A deviation counts from its nominal value."""
        nominal, values = self.facts.nominal, [r.value for r in self.sources[0][1].results]
        if not values:
            return nominal
        if self.facts.is_deviation:
            return None if nominal is None else nominal + median(values)
        return median(values)

    @cached_property
    def can_divide(self) -> bool:
        """Whether a share of the level means anything. Of an undeclared deviation it does not."""
        level, nominal, rows = self.level, self.facts.nominal, self.outcome.participants
        if not level or not rows:
            return False
        if nominal and not self.facts.is_reference_indent and abs(level / nominal - 1) > 0.5:
            return False
        return median(row.U for row in rows) < NEAR_ZERO * abs(level)

    @property
    def indentation(self) -> float | None:
        """The diagonal or diameter in mm, where the scale has one."""
        scale = None if self.facts.is_reference_indent else parse_scale(self.facts.scale)
        return (
            size_from_hardness(scale, self.level)
            if scale and self.level and self.level > 0
            else None
        )
