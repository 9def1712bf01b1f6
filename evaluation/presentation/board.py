"""A finished evaluation as its pages share it, with the ids and addresses of its parts."""

from collections.abc import Callable, Hashable
from datetime import datetime
from functools import cached_property, lru_cache
from typing import TypeVar, cast

from django.http import Http404

from evaluation.coding import coded
from evaluation.models import Evaluation
from metrology import Outcome
from metrology.display.settings import describe
from reports.document import Text
from reports.presentation.across import AcrossMeasurands
from reports.presentation.evaluated import Evaluated, Series
from reports.presentation.headline import headline
from reports.presentation.items import Item
from reports.presentation.rows import DoeRow
from reports.presentation.score_rows import ScoreRow

T = TypeVar("T")
Made = dict[Hashable, object]


def presented(
    evaluation: Evaluation, outcome: Outcome, other: Evaluated | None = None
) -> Evaluated:
    """The one way from a stored evaluation to what its pages and files show."""
    inputs = evaluation.inputs
    return Evaluated(
        inputs.measurands,
        outcome,
        facts=inputs.facts,
        laboratories=inputs.laboratories,
        software=evaluation.software_version,
        number=evaluation.number,
        other=other,
    )


def laboratories_of(item: Item) -> set[str]:
    """Those that have a result, with or without an uncertainty."""
    return {row.name for row in item.outcome.results or item.outcome.participants}


def excluded_in(item: Item) -> list[str]:
    """A limit has no weight either, but nobody has excluded it."""
    if results := item.outcome.results:
        return [result.name for result in results if not (result.included or result.limit)]
    return [row.name for row in item.outcome.participants if not row.included]


@lru_cache(maxsize=3)
def _read(
    evaluation: Evaluation, created: datetime, by_code: bool
) -> tuple[Evaluation, Evaluated, Made]:
    """A result never changes, so its pages share the work of parsing and rounding it.

    `created` tells apart two evaluations of one id, as after a restore.
    """
    if by_code:
        evaluation = coded(evaluation)
    return evaluation, presented(evaluation, evaluation.outcome), {}


class Board:
    """An evaluation for one request. One `by_code` holds no name, and has a cache of its own."""

    def __init__(self, evaluation: Evaluation, *, by_code: bool = False) -> None:
        self.by_code = by_code or evaluation.is_coded
        # `parsed` is the same evaluation, shared between requests.
        self.parsed, self.evaluated, self._made = _read(
            evaluation, evaluation.created, self.by_code
        )
        self.evaluation = self.parsed if self.by_code else evaluation
        self.items, self.named = self.evaluated.items, self.evaluated.named
        self.laboratories = self.once("laboratories", lambda: self.laboratories_in(self.items))
        self.numbers = {name: number for number, name in enumerate(self.laboratories, 1)}

    @classmethod
    def for_readers(cls, evaluation: Evaluation) -> "Board":
        """As an edition and a report show it: by code, if it is of a proficiency test."""
        return cls(evaluation, by_code=evaluation.comparison.is_proficiency_test)

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """For what follows from the evaluation alone, and is the same to every reader."""
        if key not in self._made:
            self._made[key] = make()
        return cast(T, self._made[key])

    def laboratories_in(self, items: list[Item]) -> list[str]:
        return self.evaluated.laboratories_in(item.outcome for item in items)

    @cached_property
    def laboratory_ids(self) -> dict[str, int]:
        """By the names that the laboratories had in this evaluation."""
        inputs = self.parsed.inputs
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
        excluded = [self._key(item, name) for item in self.items for name in excluded_in(item)]
        return {"measurands": measurands, "laboratories": self.laboratories, "excluded": excluded}

    @cached_property
    def codes(self) -> dict[str, str]:
        """By name, for the pilot of a proficiency test. Any other reader has one or the other."""
        comparison = self.evaluation.comparison
        if self.by_code or not comparison.is_proficiency_test:
            return {}
        codes = dict(comparison.participations.values_list("pk", "code"))
        return {name: codes[pk] for name, pk in self.laboratory_ids.items() if pk in codes}

    def label(self, name: str) -> str:
        """A laboratory's name, with its code if it has one."""
        return f"{name} ({self.codes[name]})" if name in self.codes else name

    def name_of(self, laboratory_id: int | None) -> str:
        """What these pages call that laboratory. Empty if it is not in the evaluation."""
        return next((name for name, pk in self.laboratory_ids.items() if pk == laboratory_id), "")

    def lines(self, row: DoeRow | ScoreRow) -> list[str]:
        """What a reader gets who points at a result."""
        title, *figures = row.lines
        return [self.label(row.name) + title.removeprefix(row.name), *figures]

    def key(self, row: DoeRow | ScoreRow) -> str:
        """Names a result that can be acted on. Empty for any other row."""
        is_result = isinstance(row, ScoreRow) or row.is_one_result
        return self._key(row.item, row.name) if is_result else ""

    def _key(self, item: Item, laboratory: str) -> str:
        return f"{item.facts.id} {self.numbers[laboratory]}"

    def path(self, about: object) -> str:
        """Of a measurand's or a laboratory's page, from the evaluation's."""
        if isinstance(about, Item):
            return f"measurands/{about.facts.id}/"
        return f"laboratories/{self.numbers[about]}/" if isinstance(about, str) else ""

    @property
    def groups(self) -> list[tuple[int, Series]]:
        """The series that deserve a page, by number: not one that repeats the whole comparison."""
        several = len(self.evaluated.series) > 1
        numbered = enumerate(self.evaluated.series, 1)
        return [(n, s) for n, s in numbered if s.has_set_points or (several and s.is_family)]

    @property
    def is_scored(self) -> bool:
        return self.evaluated.is_scored

    @property
    def artefact(self) -> str:
        return "block" if self.evaluated.is_hardness else "artefact"

    @property
    def has_stability(self) -> bool:
        return any(len(r.rounds) > 1 for m in self.evaluated.reported.values() for r in m.results)

    @property
    def has_family(self) -> bool:
        return any(self.evaluated.families.values())

    @property
    def headline(self) -> Text:
        return self.once("headline", lambda: headline(self.evaluated))

    @property
    def across(self) -> AcrossMeasurands:
        return self.once("across", lambda: AcrossMeasurands(self.evaluated))

    @property
    def settings(self) -> list[tuple[str, str]]:
        return describe(self.evaluation.settings, has=["scores"] if self.is_scored else [])

    def laboratory(self, number: int) -> str:
        """The name of the laboratory that has this number in an address."""
        if not 1 <= number <= len(self.laboratories):
            raise Http404
        return self.laboratories[number - 1]

    def with_neighbours(self, item: Item) -> dict[str, Item | None]:
        """For a measurand's page, which links to the one before and the one after."""
        padded = [None, *self.items, None]
        place = padded.index(item)
        return {"item": item, "previous": padded[place - 1], "next": padded[place + 1]}

    def item(self, measurand_id: int) -> Item:
        for item in self.items:
            if any(facts.id == measurand_id for facts, _ in item.sources):
                return item
        raise Http404
