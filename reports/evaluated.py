"""An evaluation as the files present it: in series, with one order of the laboratories."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from metrology import AcrossLoops, Correlation, Measurand, MeasurandOutcome, Outcome, as_evaluated
from metrology.display.digits import Digits, RelativeUnit, relative_unit
from metrology.display.family import FamilyRow, family_tables
from metrology.display.methods import method_choices
from metrology.links.apply import LINK_METHODS
from metrology.outcome import Combined, Equivalence, Pair


def method_label(name: str) -> str:
    return method_choices().get(name) or LINK_METHODS.get(name, name)


@dataclass(frozen=True)
class Series:
    """Measurands that are tabulated and drawn together. They share a unit."""

    name: str
    unit: str
    outcomes: list[MeasurandOutcome]


@dataclass(frozen=True, kw_only=True)
class Hardness:
    """What the figures across measurands need to know of a hardness measurand."""

    indentation: float | None = None  # in mm, for Vickers and Brinell
    is_reference_indent: bool = False
    apertures: Mapping[str, float] = field(default_factory=dict)  # by laboratory


class Evaluated:
    def __init__(
        self,
        measurands: Sequence[Measurand],
        outcome: Outcome,
        *,
        software: str,
        number: int | None = None,
        laboratories: Sequence[str] = (),
        series: Sequence[str] = (),
        indented: Collection[str] = (),
        hardness: Mapping[str, Hardness] | None = None,
        other: "Evaluated | None" = None,
    ) -> None:
        """`series` names each measurand's. Without `laboratories`, they come as first met.

        The `indented` measurands are Vickers or Brinell, whose non-uniformity is in percent.
        `other` is a second evaluation of the same results, which the report prints too.
        """
        self.indented, self.hardness, self.other = indented, hardness or {}, other
        self.software, self.number, self.settings = software, number, outcome.settings
        self.outcome, self.reported = outcome, {m.name: m for m in measurands}
        self.inputs = {m.name: m for m in as_evaluated(measurands, outcome.settings)}

        met = dict.fromkeys(r.participant for m in measurands for r in m.results)
        self.laboratories = [name for name in dict.fromkeys([*laboratories, *met]) if name in met]
        self._place = {name: i for i, name in enumerate(self.laboratories)}
        self.outcomes = [
            replace(m, participants=tuple(sorted(m.participants, key=self._order)))
            for m in outcome.measurands
        ]
        self.digits = {m.name: Digits(m, self.settings, self.inputs[m.name]) for m in self.outcomes}

        named, groups = dict(zip(self.reported, series, strict=False)), defaultdict(list)
        for m in self.outcomes:
            name = named.get(m.through_pilot[0] if m.through_pilot else m.name)
            groups[name or (m.set_point.series if m.set_point else ""), m.unit or ""].append(m)
        self.series = [
            Series(name or (f"Measurands in {unit}" if unit else "All measurands"), unit, group)
            for (name, unit), group in groups.items()
        ]

    @property
    def provenance(self) -> str:
        which = f"Evaluation {self.number}" if self.number else "Evaluated"
        return f"{which} by keycomp {self.software}"

    @cached_property
    def across_loops(self) -> list[AcrossLoops]:
        return [
            replace(each, participants=tuple(sorted(each.participants, key=self._order)))
            for each in self.outcome.across_loops
        ]

    @cached_property
    def families(self) -> dict[str, tuple[FamilyRow, ...]]:
        """The rows beside the parent's, by measurand."""
        return family_tables(self.outcomes, self.across_loops, self.settings.k)

    def published(self) -> list[tuple[str, Sequence[Equivalence | Combined]]]:
        """As `Outcome.published`, in the order of the laboratories."""
        ordered = Outcome(self.settings, tuple(self.outcomes), tuple(self.across_loops))
        return list(ordered.published())

    def across_of(self, m: MeasurandOutcome) -> AcrossLoops | None:
        """Where this is one of several loops."""
        levels = (each for each in self.across_loops if each.measurand == m.measurand)
        return next(levels, None) if m.loop else None

    def digits_across(self, across: AcrossLoops) -> Digits:
        return next(self.digits[m.name] for m in self.outcomes if m.measurand == across.measurand)

    def pairs_across(self, across: AcrossLoops) -> list[Pair]:
        """In the order of the laboratories."""
        original = next(a for a in self.outcome.across_loops if a.measurand == across.measurand)
        pairs = (
            pair
            if self._place[pair.a] < self._place[pair.b]
            else Pair(pair.b, pair.a, -pair.d, pair.U_d, pair.en and -pair.en)
            for pair in self.outcome.pairs_across(original)
        )
        return sorted(pairs, key=lambda pair: (self._place[pair.a], self._place[pair.b]))

    @property
    def pair_count(self) -> int:
        """Those across loops included."""
        joined = {each.measurand: len(each.participants) for each in self.across_loops}
        apart = [m for m in self.outcomes if m.measurand not in joined]
        return pair_count(apart) + sum(n * (n - 1) // 2 for n in joined.values())

    def stated_correlations(self, m: MeasurandOutcome) -> list[Correlation]:
        """Those across its loops too, and none that only follow from the pilot's results."""
        if m.through_pilot:
            return list(
                dict.fromkeys(c for n in m.through_pilot for c in self.reported[n].correlations)
            )
        return list((self.across_of(m) or m).correlations)

    def laboratories_in(self, outcomes: Sequence[MeasurandOutcome]) -> list[str]:
        present = {row.name for m in outcomes for row in m.participants}
        return [name for name in self.laboratories if name in present]

    def relative(self, m: MeasurandOutcome) -> RelativeUnit | None:
        """The unit of its relative DoE, where they are asked for and exist. A series has one."""
        return self._relative_units.get(m.name)

    @cached_property
    def _relative_units(self) -> dict[str, RelativeUnit]:
        return {
            m.name: unit
            for series in (self.series if self.settings.relative else ())
            for unit in [relative_unit(series.outcomes)]
            for m in series.outcomes
            if any(row.d_relative is not None for row in m.participants)
        }

    def _order(self, row: Equivalence | Combined) -> int:
        return self._place[row.name]


def pair_count(outcomes: Sequence[MeasurandOutcome]) -> int:
    return sum(len(m.participants) * (len(m.participants) - 1) // 2 for m in outcomes)
