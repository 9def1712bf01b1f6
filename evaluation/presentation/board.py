"""A finished evaluation's measurands, each with its inputs and facts, grouped into series."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from typing import TypeVar, cast

from django.http import Http404

from comparisons.setup.settings import describe
from evaluation.models import Evaluation
from evaluation.presentation.items import Item
from metrology import AcrossLoops, as_evaluated
from metrology.display.across import judged_across, notes_on_loops
from metrology.display.digits import RelativeUnit, relative_unit
from metrology.display.family import family_tables
from metrology.hardness.scales import parse_scale

__all__ = ["Board", "Item", "Level", "Series"]

T = TypeVar("T")
Made = dict[Hashable, object]


@dataclass(frozen=True)
class Series:
    """The measurands of one scale and condition, of one artefact's set points, or of one unit."""

    number: int
    name: str
    unit: str
    items: list[Item]

    @property
    def has_set_points(self) -> bool:
        return all(item.facts.set_point is not None for item in self.items)

    @property
    def is_family(self) -> bool:
        """Measurands that merely share a unit are no group to a reader."""
        return self.name not in (self.unit, "All measurands") or bool(self.items[0].facts.scale)

    @property
    def can_divide(self) -> bool:
        """Values of both signs are deviations, however far some lie from zero."""
        measured = [item for item in self.items if item.rows]
        signs = {(item.level or 0) > 0 for item in measured}
        return all(item.can_divide for item in measured) and (
            len(signs) == 1 or self.has_set_points
        )


@dataclass(frozen=True)
class Level:
    """What is one measurand to the laboratories: an item for each loop, or just the one."""

    name: str
    items: list[Item]
    across: AcrossLoops | None

    @property
    def notes(self) -> list[str]:
        """For beneath its table across the loops."""
        return notes_on_loops(self.across) if self.across else []


@lru_cache(maxsize=3)
def _read(evaluation: Evaluation, created: datetime) -> tuple[Evaluation, list[Item], Made]:
    """A result never changes, so its pages share the work of parsing and rounding it.

    `created` tells apart two evaluations of one id, as after a restore.
    """
    inputs, outcome = evaluation.inputs, evaluation.outcome
    sources = {m.name: (f, m) for f, m in zip(inputs.facts, inputs.measurands, strict=True)}
    evaluated = as_evaluated(inputs.measurands, evaluation.settings)
    unit = relative_unit(outcome.measurands)
    families = family_tables(outcome.measurands, outcome.across_loops, outcome.settings.k)
    levels, items = {level.measurand: level for level in outcome.across_loops}, []
    for measurand, found in zip(evaluated, outcome.measurands, strict=True):
        own = tuple(sources[name] for name in measurand.through_pilot or [measurand.name])
        family = families[found.name]
        across = judged_across(levels.get(found.measurand), found.loop)
        items.append(Item(own, measurand, found, outcome.settings, unit, family, across))
    return evaluation, items, {}


class Board:
    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation = evaluation
        # `frozen` is the same evaluation, with its inputs and outcome parsed already.
        self.frozen, self.items, self._made = _read(evaluation, evaluation.created)
        self.laboratories = [
            name
            for name in self.frozen.inputs.laboratories
            if any(name in item.rows for item in self.items)
        ]
        self.numbers = {name: number for number, name in enumerate(self.laboratories, 1)}
        groups = defaultdict(list)
        for item in sorted(self.items, key=lambda item: item.facts.is_reference_indent):
            groups[item.facts.series, item.unit].append(item)
        self.series = [Series(n, *key, items) for n, (key, items) in enumerate(groups.items(), 1)]

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """For what follows from the evaluation alone, and is the same to every reader."""
        if key not in self._made:
            self._made[key] = make()
        return cast(T, self._made[key])

    @cached_property
    def named(self) -> dict[str, Item]:
        return {item.name: item for item in self.items}

    @cached_property
    def laboratory_ids(self) -> dict[str, int]:
        """By the names that the laboratories had in this evaluation."""
        inputs = self.frozen.inputs
        if ids := inputs.laboratory_ids:
            return dict(zip(inputs.laboratories, ids, strict=True))
        return dict(self.evaluation.comparison.participations.values_list("acronym", "pk"))

    @property
    def roster(self) -> list[tuple[int, str, int | None]]:
        """Each laboratory's number on these pages, its name and its id."""
        return [(n, name, self.laboratory_ids.get(name)) for name, n in self.numbers.items()]

    @property
    def names(self) -> dict[str, object]:
        """What the pages' scripts need to turn a result's key back into names."""
        measurands = {item.facts.id: item.name for item in self.items}
        rows = ((item, row) for item in self.items for row in item.outcome.participants)
        excluded = [self.key(item, row.name) for item, row in rows if not row.included]
        return {"measurands": measurands, "laboratories": self.laboratories, "excluded": excluded}

    def key(self, item: Item, laboratory: str) -> str:
        return f"{item.facts.id} {self.numbers[laboratory]}"

    @property
    def groups(self) -> list[Series]:
        """The series that deserve a page: not one that would repeat the whole comparison."""
        several = len(self.series) > 1
        return [s for s in self.series if s.has_set_points or (several and s.is_family)]

    @cached_property
    def is_hardness(self) -> bool:
        return any(parse_scale(scale) for scale in {item.facts.scale for item in self.items})

    @property
    def relative_unit(self) -> RelativeUnit:
        return self.items[0].relative_unit

    @property
    def artefact(self) -> str:
        return "block" if self.is_hardness else "artefact"

    @property
    def has_stability(self) -> bool:
        return any(len(r.rounds) > 1 for m in self.frozen.inputs.measurands for r in m.results)

    @property
    def has_family(self) -> bool:
        return any(item.family for item in self.items)

    @property
    def has_across(self) -> bool:
        """Views across measurands are all relative, and need more than one."""
        comparable = [item for s in self.series if s.can_divide for item in s.items if item.rows]
        return len(self.levels(comparable)) > 1

    @property
    def settings(self) -> list[tuple[str, str]]:
        return describe(self.evaluation.settings)

    def item(self, measurand_id: int) -> Item:
        for item in self.items:
            if any(facts.id == measurand_id for facts, _ in item.sources):
                return item
        raise Http404

    def levels(self, items: list[Item]) -> list[Level]:
        across = {each.measurand: each for each in self.frozen.outcome.across_loops}
        alike = defaultdict(list)
        for item in items:
            alike[item.outcome.measurand].append(item)
        return [
            Level(name, loops, across.get(name))
            if len(loops) > 1
            else Level(loops[0].name, loops, None)
            for name, loops in alike.items()
        ]

    def level_of(self, item: Item) -> Level:
        return next(level for level in self.levels(self.items) if _holds(level.items, item))

    def laboratories_in(self, items: list[Item]) -> list[str]:
        return [name for name in self.laboratories if any(name in item.rows for item in items)]

    def series_of(self, item: Item) -> Series:
        return next(series for series in self.series if _holds(series.items, item))


def _holds(items: list[Item], item: Item) -> bool:
    return any(each is item for each in items)
