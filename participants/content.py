"""A submission with its results, before or after it is stored."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from comparisons.models import Measurand, Round
from metrology import ImpossibleInput
from metrology.budget.combine import BudgetError
from participants.models import Result, Submission
from participants.serializers import ContentSerializer, ResultSerializer
from web.columns import exact_json
from web.refusals import Invalid
from web.validation import Data, validated

BUDGETS = {"budget": "general", "unified_budget": "unified"}  # the lines, and what they combine to
_DECLARED = ("value", "limit", "expanded_uncertainty", "k", "dof")
_BUDGET_NUMBERS = ("value", "deviation", "standard_uncertainty", "half_width", "sensitivity", "dof")
_CONDITIONS = [
    name
    for name in ContentSerializer.names()
    if name not in ("results", "readings_as", "reason", *BUDGETS)
]


@dataclass(frozen=True)
class Content:
    submission: Submission
    results: list[Result]

    @classmethod
    def stored(cls, submission: Submission) -> Self:
        return cls(submission, list(submission.results.all()))

    @classmethod
    def checked(cls, round: Round, data: Any) -> Self:
        """What `data` would store. Raises `Invalid` with everything that is wrong with it."""
        clean = validated(ContentSerializer, data, round=round)
        rows, lines = clean.pop("results"), {name: clean.pop(name) for name in BUDGETS}
        clean["parameters"] = [
            {"name": row["name"].name, "unit": row["name"].unit, "value": row["value"]}
            for row in clean["parameters"]
            if row["value"] is not None
        ]
        submission = Submission(round=round, **clean)
        discard, settled = round.comparison.protocol.discard, _settled_discards(round)
        results = [
            Result(submission=submission, discard=settled.get(row["measurand"].pk, discard), **row)
            for row in rows
        ]
        errors = dict(_impossible_readings(results))
        if not errors:
            for name in BUDGETS:
                errors |= dict(_attach_budgets(name, lines[name], results))
        if errors := errors or dict(_incomplete(round, results)):
            raise Invalid(errors)
        return cls(submission, sorted(results, key=lambda result: result.measurand.position))

    @property
    def measured(self) -> list[Result]:
        return [result for result in self.results if not result.not_measured]

    @property
    def with_values(self) -> list[Result]:
        """Those that are a number, and not only a limit."""
        return [result for result in self.measured if not result.limit]

    @property
    def with_readings(self) -> list[Result]:
        return [result for result in self.measured if result.summary]

    @property
    def with_budgets(self) -> list[Result]:
        return [result for result in self.measured if result.budgets]

    @property
    def has_conditions(self) -> bool:
        return any(getattr(self.submission, name) not in (None, "", []) for name in _CONDITIONS)

    def as_data(self) -> Data:
        """The data that would submit this again."""
        data = {name: getattr(self.submission, name) for name in ("readings_as", *_CONDITIONS)}
        columns = [name for name, f in ResultSerializer().fields.items() if not f.read_only]
        data["results"] = [
            {name: getattr(result, name) for name in columns}
            | {"measurand": result.measurand.name, "value": result.typed_value}
            for result in self.results
        ]
        for name in BUDGETS:
            data[name] = [
                {"measurand": result.measurand.name} | line
                for result in self.results
                for line in getattr(result, name)
            ]
        return data

    def changes_from(self, earlier: "Content") -> set[Measurand]:
        """The measurands whose numbers differ. 45.3 and 45.30 are the same number."""
        now, before = (content._by_measurand() for content in (self, earlier))
        return {m for m in now.keys() | before.keys() if now.get(m) != before.get(m)}

    def _by_measurand(self) -> dict[Measurand, list[Any]]:
        names = (*_DECLARED, "readings", "taken", *BUDGETS)
        numbers = {r.measurand: [getattr(r, name) for name in names] for r in self.measured}
        for result in self.with_values:
            numbers[result.measurand].append(result.x)
        return numbers

    def is_new_after(self, latest: "Content") -> bool:
        """Whether submitting it makes a version.

        The same readings give another mean after an amendment. With a reason, that is a correction.
        """
        if not self.says_the_same_as(latest):
            return True
        return bool(self.submission.reason and self.changes_from(latest))

    def says_the_same_as(self, other: "Content") -> bool:
        """Both are read with today's fields and names, so no stored digest can go out of date."""
        return exact_json(self.as_data()) == exact_json(other.as_data())


def _settled_discards(round: Round) -> dict[int, int]:
    """After Draft A, an amendment does not reach a result that the agreement leaves as it is."""
    if not round.comparison.is_issued:
        return {}
    counted = Result.objects.filter(submission__round=round, submission__version=round.version)
    settled = counted.exclude(measurand__in=round.may_change.all())
    return dict(settled.values_list("measurand", "discard"))


def _impossible_readings(results: list[Result]) -> Iterator[tuple[str, str]]:
    for index, result in enumerate(results):
        try:
            _ = result.summary
        except ImpossibleInput as error:
            yield f"results.{index}.readings", str(error)
        if result.measurand.has_sizes and result.value is not None and result.value <= 0:
            yield f"results.{index}.value", "This hardness must be greater than zero."


def _attach_budgets(
    name: str, lines: list[Data], results: list[Result]
) -> Iterator[tuple[str, str]]:
    """Hand each result its lines, and report those that do not make a budget."""
    measured = {result.measurand.pk: result for result in results if not result.not_measured}
    places: dict[int, list[int]] = {}
    for index, line in enumerate(lines):
        measurand = line.pop("measurand")
        if all(line.get(number) is None for number in _BUDGET_NUMBERS):
            continue  # a prepared row that was left empty
        if measurand.pk not in measured:
            yield f"{name}.{index}", f"There is no result for {measurand}; give one, or clear this."
            continue
        if measured[measurand.pk].limit:
            yield f"{name}.{index}", f"The result for {measurand} is a limit, and has no budget."
            continue
        getattr(measured[measurand.pk], name).append(line)
        places.setdefault(measurand.pk, []).append(index)
    for pk, indices in places.items():
        try:
            getattr(measured[pk], BUDGETS[name])
        except BudgetError as error:
            cell = f".{error.field}" if error.field in lines[0] and error.row is not None else ""
            yield f"{name}.{indices[error.row or 0]}{cell}", str(error)


def _incomplete(round: Round, results: list[Result]) -> Iterator[tuple[str, str]]:
    # A correction may withdraw everything, but a first version that is empty must lift no seal.
    if not round.submitted and all(result.not_measured for result in results):
        yield "results", "There is no result here. Give at least one."
    for index, result in enumerate(results if round.comparison.protocol.budget_required else ()):
        if not (result.not_measured or result.limit or result.budgets):
            yield f"results.{index}", f"The protocol requires the budget of {result.measurand}."
