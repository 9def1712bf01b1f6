"""An evaluation as every output presents it: in series, with one order of the laboratories."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from math import comb
from typing import Any, TypeVar

from metrology import AcrossLoops, Correlation, Measurand, MeasurandOutcome, Outcome, as_evaluated
from metrology.display.across import judged_across, loops_used
from metrology.display.digits import Digits, RelativeUnit, relative_unit
from metrology.display.family import FamilyRow, family_tables
from metrology.hardness.scales import parse_scale
from metrology.outcome import Pair
from reports.grouping import grouped
from reports.presentation.items import Facts, Hardness, Item, facts_of
from reports.presentation.names import slug
from reports.presentation.rows import DoeRow, LaboratoryRow, PairRow, reversed_pair

Holder = TypeVar("Holder", MeasurandOutcome, AcrossLoops)
_RESERVED_KEYS = ("introduction", "criterion", "overview", "loops", "conclusion")


@dataclass(frozen=True)
class Series:
    """Measurands that are tabulated and drawn together. They share a unit."""

    name: str
    unit: str
    outcomes: list[MeasurandOutcome]
    items: list[Item] = field(default_factory=list)
    is_family: bool = True  # measurands that merely share a unit are no group to a reader
    key: str = ""  # names its parts of a report

    @property
    def has_set_points(self) -> bool:
        return all(item.facts.set_point is not None for item in self.items)

    @cached_property
    def has_levels(self) -> bool:
        """Otherwise its values are deviations: some are about zero, or they have both signs."""
        measured = [item for item in self.items if item.rows]
        if any(item.relative_U >= 1 for item in measured):
            return False
        return self.has_set_points or len({item.level > 0 for item in measured}) == 1


@dataclass(frozen=True)
class DoeLevel:
    """What is one measurand to the laboratories, with one degree of equivalence for each."""

    name: str
    items: list[Item]  # one for each loop, or just the one
    rows: Sequence[DoeRow]
    across: AcrossLoops | None = None


class Evaluated:
    """Pages, files and the terminal take all numbers and all laboratories' names from here."""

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
        facts: Sequence[Facts] = (),
        keeps_order: bool = False,
    ) -> None:
        """`facts` are in step with the measurands. Without them, these say what they would:

        `series` names each measurand's, `hardness` goes by its name, and the `indented` ones are
        Vickers or Brinell, whose non-uniformity is in percent. Rows follow `laboratories`, or
        else come as first met, unless each measurand `keeps_order`. `other` is a second
        evaluation of the same results, which the report prints too.
        """
        self.hardness, self.other, self._keeps_order = hardness or {}, other, keeps_order
        self.software, self.number, self.settings = software, number, outcome.settings
        self.outcome, self.reported = outcome, {m.name: m for m in measurands}
        self.inputs = {m.name: m for m in as_evaluated(measurands, outcome.settings)}

        met = dict.fromkeys(r.participant for m in measurands for r in m.all_results)
        self.laboratories = [name for name in dict.fromkeys([*laboratories, *met]) if name in met]
        self._place = {name: i for i, name in enumerate(self.laboratories)}
        self.outcomes = [self._ordered(m) for m in outcome.measurands]
        self._across = {each.measurand: each for each in self.across_loops}

        if not facts:
            named = dict(enumerate(series))
            facts = [facts_of(m, i, named.get(i, "")) for i, m in enumerate(measurands)]
        self._sources = {m.name: (own, m) for own, m in zip(facts, measurands, strict=True)}
        self.series = self._series()
        found = {item.name: item for each in self.series for item in each.items}
        self.named = {m.name: found[m.name] for m in self.outcomes}
        self.items = list(self.named.values())
        self.digits = {item.name: item.digits for item in self.items}
        self.indented = indented or {item.name for item in self.items if item.hardness.indentation}
        self._results: dict[str, dict[str, LaboratoryRow]] = {}
        self._joined: dict[str, DoeLevel] = {}

    def _series(self) -> list[Series]:
        indents_last = sorted(self.outcomes, key=lambda m: self._facts(m).is_reference_indent)
        groups = grouped(((self._facts(m).series, m.unit or ""), m) for m in indents_last)
        found, keys = [], set(_RESERVED_KEYS)
        for (name, unit), group in groups.items():
            relative = relative_unit(group)
            items = [self._item(m, relative) for m in group]
            is_family = name not in ("", unit, "All measurands") or bool(items[0].facts.scale)
            if not is_family:
                name = f"Measurands in {unit}" if unit else "All measurands"
            key = slug(name if is_family else unit) or "all"
            if key in keys:
                key = next(free for n in count(2) if (free := f"{key}-{n}") not in keys)
            keys.add(key)
            found.append(Series(name, unit, group, items, is_family, key))
        return found

    def _facts(self, m: MeasurandOutcome) -> Facts:
        return self._sources[m.through_pilot[0] if m.through_pilot else m.name][0]

    def _item(self, m: MeasurandOutcome, relative: RelativeUnit) -> Item:
        sources = tuple(self._sources[name] for name in m.through_pilot or [m.name])
        across, fitted = self.across_of(m), tuple[str, ...]()
        if across and m.loop in across.fitted and len(across.fitted) > 1:
            fitted = across.fitted
        elsewhere, stated = judged_across(across, m.loop), self.hardness.get(m.name)
        inputs = self.inputs[m.name]
        return Item(sources, inputs, m, self.settings, relative, elsewhere, stated, fitted)

    def _ordered(self, holder: Holder) -> Holder:
        if self._keeps_order:
            return holder
        rows: Iterable[Any] = holder.participants
        ordered = sorted(rows, key=lambda row: self._place[row.name])
        if isinstance(holder, MeasurandOutcome) and holder.results:
            results = sorted(holder.results, key=lambda result: self._place[result.name])
            holder = replace(holder, results=tuple(results))
        return replace(holder, participants=tuple(ordered))

    @property
    def provenance(self) -> str:
        which = f"Evaluation {self.number}" if self.number else "Evaluated"
        return f"{which} by keycomp {self.software}"

    @property
    def is_bilateral(self) -> bool:
        return len(self.laboratories) == 2

    @property
    def is_scored(self) -> bool:
        """Its results have the scores of a proficiency test."""
        return any(m.scored for m in self.outcomes)

    @cached_property
    def is_hardness(self) -> bool:
        return any(map(parse_scale, {item.facts.scale for item in self.items}))

    @cached_property
    def across_loops(self) -> list[AcrossLoops]:
        return [self._ordered(each) for each in self.outcome.across_loops]

    @cached_property
    def families(self) -> dict[str, tuple[FamilyRow, ...]]:
        """The rows beside the parent's, by measurand."""
        return family_tables(self.outcomes, self.across_loops, self.settings.k)

    def results(self, item: Item) -> dict[str, LaboratoryRow]:
        """By laboratory."""
        if item.name not in self._results:
            rows = {name: LaboratoryRow.of(item, row) for name, row in item.rows.items()}
            self._results[item.name] = rows
        return self._results[item.name]

    def alone(self, item: Item) -> DoeLevel:
        """A measurand or one loop of it, whatever other loops there are."""
        return DoeLevel(item.name, [item], list(self.results(item).values()))

    def joined(self, across: AcrossLoops) -> DoeLevel:
        """All loops of a measurand, with the degrees of equivalence across them."""
        if across.measurand not in self._joined:
            items, rows = self.by_measurand[across.measurand], []
            for row in across.participants:
                own = [item for item in items if item.outcome.loop in (None, *row.loops)]
                included = any(item.rows[row.name].included for item in own)
                loops = loops_used(row, across)
                joint = DoeRow(own[0], row.name, row, loops, included, True, len(own) == 1)
                joint.is_from_parent = all(row.name in item.from_parent for item in own)
                rows.append(joint)
            self._joined[across.measurand] = DoeLevel(across.measurand, items, rows, across)
        return self._joined[across.measurand]

    def levels(self, items: Iterable[Item]) -> list[DoeLevel]:
        """These with the degrees of equivalence that are published. Loops come together."""
        found: dict[str, DoeLevel] = {}
        for item in items:
            across = self.across_of(item.outcome)
            level = self.joined(across) if across and across.participants else self.alone(item)
            found.setdefault(level.name, level)
        return list(found.values())

    def published_of(self, laboratory: str) -> list[DoeRow]:
        """Its one degree of equivalence at each level."""
        rows = (row for level in self.levels(self.items) for row in level.rows)
        return [row for row in rows if row.name == laboratory]

    def pairs(self, level: DoeLevel) -> list[PairRow]:
        """Each pair of its laboratories once."""
        first = level.items[0]
        pairs = self.pairs_across(level.across) if level.across else first.outcome.pairs()
        return [
            PairRow.of(first, pair, "across the loops" if level.across else "") for pair in pairs
        ]

    @cached_property
    def by_measurand(self) -> dict[str, list[Item]]:
        """Each measurand with its loops, or with its one item."""
        return grouped((item.outcome.measurand, item) for item in self.items)

    def across_of(self, m: MeasurandOutcome) -> AcrossLoops | None:
        """Where this is one of several loops."""
        return self._across.get(m.measurand) if m.loop else None

    def digits_across(self, across: AcrossLoops) -> Digits:
        return self.by_measurand[across.measurand][0].digits

    def pairs_across(self, across: AcrossLoops) -> list[Pair]:
        """In the order of its laboratories."""
        original = next(a for a in self.outcome.across_loops if a.measurand == across.measurand)
        place = {row.name: i for i, row in enumerate(self._across[across.measurand].participants)}
        pairs = [
            pair if place[pair.a] < place[pair.b] else reversed_pair(pair)
            for pair in self.outcome.pairs_across(original)
        ]
        return sorted(pairs, key=lambda pair: (place[pair.a], place[pair.b]))

    @property
    def pair_count(self) -> int:
        """Those across loops included."""
        joined = {each.measurand: len(each.participants) for each in self.across_loops}
        apart = [m for m in self.outcomes if m.measurand not in joined]
        return pair_count(apart) + sum(comb(n, 2) for n in joined.values())

    def stated_correlations(self, m: MeasurandOutcome) -> list[Correlation]:
        """Those across its loops too, and none that only follow from the pilot's results."""
        if m.through_pilot:
            return list(
                dict.fromkeys(c for n in m.through_pilot for c in self.reported[n].correlations)
            )
        return list((self.across_of(m) or m).correlations)

    def in_order(self, names: Iterable[str]) -> list[str]:
        """Each of these laboratories once. One without any result comes last."""
        last = len(self._place)
        return sorted(dict.fromkeys(names), key=lambda name: self._place.get(name, last))

    def laboratories_in(self, outcomes: Iterable[MeasurandOutcome]) -> list[str]:
        present = {row.name for m in outcomes for row in m.results or m.participants}
        return [name for name in self.laboratories if name in present]

    def relative(self, m: MeasurandOutcome) -> RelativeUnit | None:
        """The unit of its relative DoE, where they are asked for and exist. A series has one."""
        item = self.named[m.name]
        return item.relative_unit if item.shows_relative else None


def pair_count(outcomes: Sequence[MeasurandOutcome]) -> int:
    """Within each measurand or loop."""
    return sum(comb(len(m.participants), 2) for m in outcomes if not m.scored)
