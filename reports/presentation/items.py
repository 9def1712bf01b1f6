"""One measurand of an evaluation, with its inputs, its facts and its digits."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median

from metrology import METHODS, Measurand, MeasurandOutcome, Settings, method_label
from metrology.display.digits import Digits, RelativeUnit
from metrology.drift.linear import DAYS_PER_YEAR
from metrology.estimators.choices import GIVEN, REFUSABLE, SETTINGS
from metrology.finding_kinds import KINDS
from metrology.findings import listed, with_unit
from metrology.hardness.scales import parse_scale, size_from_hardness
from metrology.outcome import SIGNIFICANCE, Consistency, Equivalence
from metrology.review.method_matters import cannot_fail
from metrology.rounding import format_statistic, p_relation
from reports.document import Text, rich

NEAR_ZERO = 0.2  # beside an uncertainty of this share, a value is too near zero to divide by


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What readers need to know of a measurand, and the mathematics does not.

    Evaluations store it as JSON, so a field that is added needs a default.
    """

    id: int
    series: str
    scale: str = ""
    block: str = ""
    nominal: float | None = None
    is_reference_indent: bool = False
    apertures: dict[str, float] = field(default_factory=dict)  # by laboratory
    withdrawn: tuple[int, ...] = ()  # the submissions whose result for it no longer counts
    loop: str = ""
    set_point: float | None = None
    set_point_unit: str = ""
    is_deviation: bool = False  # from the nominal value
    link_source: str = ""  # the measurand and evaluation of a parent that its link was copied from


def facts_of(measurand: Measurand, number: int, series: str = "") -> Facts:
    """What a measurand itself states, where no comparison stands behind it."""
    point = measurand.set_point
    return Facts(
        id=number,
        series=series or (point.series if point else ""),
        nominal=measurand.nominal,
        loop=measurand.loop,
        set_point=point.value if point else None,
        set_point_unit=point.unit if point else "",
        is_deviation=measurand.from_nominal,
    )


@dataclass(frozen=True, kw_only=True)
class Hardness:
    """What the figures across measurands need to know of a hardness measurand."""

    indentation: float | None = None  # in mm, for Vickers and Brinell
    is_reference_indent: bool = False
    apertures: Mapping[str, float] = field(default_factory=dict)  # by laboratory


@dataclass(frozen=True, eq=False)
class Item:
    """A measurand, or one loop of it."""

    sources: tuple[tuple[Facts, Measurand], ...]  # several where loops are joined by the pilot
    inputs: Measurand
    outcome: MeasurandOutcome
    settings: Settings
    relative_unit: RelativeUnit  # that of its series
    judged_across: Collection[str] = ()  # the laboratories whose verdict is not this loop's
    stated_hardness: Hardness | None = None  # in place of what the facts give
    fitted_loops: tuple[str, ...] = ()  # where it is one of several that were fitted together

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

    @cached_property
    def rows(self) -> dict[str, Equivalence]:
        """By laboratory."""
        return {row.name: row for row in self.outcome.participants}

    @cached_property
    def digits(self) -> Digits:
        return Digits(self.outcome, self.settings, self.inputs)

    def with_unit(self, shown: object) -> str:
        return with_unit(str(shown), self.unit)

    @cached_property
    def reference(self) -> str:
        """The one reference value with its U and unit, if there is one."""
        return self.with_unit(self.digits.reference()) if self.outcome.reference else ""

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
    def consistency(self) -> Text:
        """The χ² test of its results, if there is one."""
        if (test := self.outcome.consistency) is None:
            return ""
        scope = f", for the loops {listed(self.fitted_loops)} together" if self.fitted_loops else ""
        return rich("{}, Birge ratio {}{}", _chi2_test(test), format_statistic(test.birge), scope)

    @property
    def tested_as(self) -> str:
        """The name of what its χ² covers."""
        return self.outcome.measurand if self.fitted_loops else self.name

    @cached_property
    def is_inconclusive(self) -> bool:
        """Its Eₙ cannot fail, and its χ² does."""
        test = self.outcome.consistency
        return test is not None and test.p < SIGNIFICANCE and cannot_fail(self.outcome)

    @property
    def has_consensus(self) -> bool:
        """Its reference value is calculated from its results alone."""
        return self.outcome.method in METHODS and self.outcome.has_does

    @property
    def has_reference_laboratory(self) -> bool:
        """In a proficiency test, its assigned value is one laboratory's result."""
        return any(result.is_reference for result in self.outcome.results)

    @property
    def is_linked(self) -> bool:
        return bool(self.outcome.link and self.outcome.link.used)

    @cached_property
    def has_doubtful_link(self) -> bool:
        """A linking laboratory that is merely absent casts no doubt on it."""
        absent = KINDS["link-doubtful"].templates["absent"]
        doubts = (f for f in self.outcome.findings if f.code == "link-doubtful")
        return any(not (f.sentence and f.sentence.template == absent) for f in doubts)

    @property
    def parent(self) -> str:
        """The comparison that its link names, if any."""
        return self.outcome.link.parent if self.outcome.link else ""

    @property
    def linking_laboratories(self) -> tuple[str, ...]:
        link = self.outcome.link
        return link.laboratories or (link.participant,) if link else ()

    @cached_property
    def from_parent(self) -> frozenset[str]:
        """The laboratories whose degree of equivalence is the one that they had in the parent."""
        names = self.linking_laboratories if self.is_linked else ()
        return frozenset(name for name in names if name in self.rows and self.rows[name].included)

    def could_enter(self, laboratory: str) -> bool:
        """Whether its result would be part of the reference value, unless it is excluded."""
        if self.is_linked:
            return laboratory in self.linking_laboratories
        if self.outcome.method != GIVEN:
            return True
        is_stated = self.inputs.given or self.has_own_references
        return not is_stated and laboratory == self.settings.reference_laboratory

    @cached_property
    def converted(self) -> list[str]:
        """The laboratories whose U was declared with another k than the evaluation's."""
        names = []
        for result in (r for _, measurand in self.sources for r in measurand.results):
            if self.settings.uncertainties != "declared" and result.unified_u:
                continue
            typed = (result.reported, *(each.reported for each in result.rounds))
            if any(each and each.k and float(each.k) != self.settings.k for each in typed):
                names.append(result.participant)
        return names

    @property
    def link_consistency(self) -> Text:
        """That of the offsets of several linking laboratories."""
        link = self.outcome.link
        return _chi2_test(link.consistency) if link and link.consistency else ""

    @property
    def choices(self) -> list[str]:
        """What else its numbers depend on, where that is not the default."""
        made = {name: getattr(self.outcome, name) for name in REFUSABLE}
        return [f"{SETTINGS[n].label}: {SETTINGS[n].words(v)}." for n, v in made.items() if v]

    @cached_property
    def has_own_references(self) -> bool:
        return any(row.reference for row in self.outcome.participants)

    @cached_property
    def has_drift_allowance(self) -> bool:
        return any(row.u_before_drift for row in self.outcome.participants)

    @cached_property
    def has_relative(self) -> bool:
        return any(row.d_relative is not None for row in self.outcome.participants)

    @cached_property
    def shows_relative(self) -> bool:
        """Relative degrees of equivalence are asked for, and exist."""
        return self.settings.relative and self.has_relative

    @cached_property
    def level(self) -> float:
        """The size of what was measured, or 0 if that is unknown."""
        nominal, results = self.facts.nominal, self.sources[0][1].all_results
        values = [result.value for result in results if result.value is not None]
        if not values:
            return nominal or 0.0
        middle = median(values)
        if self.facts.is_deviation:
            return 0.0 if nominal is None else nominal + middle
        return middle

    @cached_property
    def relative_U(self) -> float:
        """The typical U as a share of the level. From 1 on, the values are about zero."""
        nominal = self.facts.nominal
        if not self.level or not self.rows:
            return 1.0
        if (
            nominal
            and not self.hardness.is_reference_indent
            and abs(self.level / nominal - 1) > 0.5
        ):
            return 1.0  # they are deviations, although the set-up does not say so
        return median(row.U for row in self.rows.values()) / abs(self.level)

    @property
    def is_rockwell(self) -> bool:
        """Such a scale has no true zero, so a share of its values means nothing."""
        return self.unit.startswith("HR") or self.facts.scale.startswith("HR")

    def share(self, part: float, value: float) -> float | None:
        """A part over the whole quantity of which `value` may be only the deviation."""
        whole = value + (self.inputs.origin or 0.0)
        if self.facts.is_deviation:
            whole += self.facts.nominal or 0.0
        if abs(whole) <= NEAR_ZERO * abs(self.level):  # a gross mistake
            return None
        return part / abs(whole)

    @cached_property
    def hardness(self) -> Hardness:
        if self.stated_hardness:
            return self.stated_hardness
        facts, size = self.facts, None
        scale = parse_scale(facts.scale)
        if scale and not facts.is_reference_indent and self.level > 0:
            size = size_from_hardness(scale, self.level)
        return Hardness(
            indentation=size,
            is_reference_indent=facts.is_reference_indent,
            apertures=facts.apertures,
        )


def _chi2_test(test: Consistency) -> Text:
    figures = format_statistic(test.chi2), str(test.dof), p_relation(test.p)
    return rich("$χ²$ = {}, $ν$ = {}, $p$ {}", *figures)
