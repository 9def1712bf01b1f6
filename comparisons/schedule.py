"""The rounds of a comparison, as one user sees them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

from django.db.models import Exists, OuterRef, QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework.exceptions import ValidationError

from comparisons.access import Role
from comparisons.deadlines import has_passed
from comparisons.models import Comparison, Measurand, Round
from comparisons.permissions import Right
from comparisons.saving import update_all
from web.fields import Named
from web.validation import Data, Strict


@dataclass(frozen=True)
class ScheduleRow:
    round: Round
    expected: bool  # a round that leaves out every measurand reports nothing
    mine: bool
    open: bool  # its results are visible to this user

    @property
    def overdue(self) -> bool:
        return self.expected and not self.round.submitted and has_passed(self.round.deadline)


@extend_schema_field(int)
class ById(Named):
    """One of this comparison's things by its id, which no renaming or reordering touches."""

    def to_internal_value(self, data: Any) -> Any:
        if str(data) not in self.by_name:
            raise ValidationError("This is not among those to choose from. Choose again.")
        return self.by_name[str(data)]

    def to_representation(self, value: Any) -> Any:
        return value.pk

    @property
    def choices(self) -> dict[str, str]:
        return {key: str(thing) for key, thing in self.by_name.items()}


class RoundId(ById):
    """One of the context's `rounds`."""

    def __init__(self, **options: Any) -> None:
        super().__init__("Round", lambda context: context.get("rounds", ()), **options)


class RoundNumber(RoundId):
    """One of the context's `rounds` by its number, as scripts may name it."""

    def to_representation(self, value: Any) -> Any:
        return value.number

    def to_internal_value(self, data: Any) -> Any:
        return Named.to_internal_value(self, data)


class AboutRound(Strict):
    """Data that name a round. Pages send its id, and a script its id or its number."""

    round = RoundNumber(
        required=False,
        help_text="The number of the round changes with the order. You can give round_id instead.",
        style={"shown_as": "round_id"},
    )
    round_id = RoundId(required=False)

    def to_internal_value(self, data: Any) -> Any:
        values: Data = {}
        errors: Data = {}
        try:
            values = super().to_internal_value(data)
        except ValidationError as error:
            errors = dict(cast(Data, error.detail))
        is_missing = isinstance(data, Mapping) and not data.keys() & {"round", "round_id"}
        if is_missing and not self.fields["round"].allow_null:
            errors["round"] = "This field is required."
        if errors:
            raise ValidationError(errors)
        by_number, by_id = values.get("round"), values.pop("round_id", None)
        if by_number and by_id and by_number != by_id:
            raise ValidationError({"round": f"round_id is {by_id}. Give only one of the two."})
        return values | {"round": by_id or by_number}


def rounds_of(comparison: Comparison) -> QuerySet[Round]:
    return comparison.rounds.select_related("participation")


def store_order(rounds: list[Round], *other_fields: str) -> None:
    """Number all of a comparison's rounds in this order, without gaps."""
    for position, round in enumerate(rounds):
        round.position = position
    update_all(rounds, ["position", *other_fields])


def expected(rounds: QuerySet[Round]) -> QuerySet[Round]:
    """Those that have something to report."""
    skipped = Round.skips.through.objects.filter(round=OuterRef(OuterRef("pk")))
    left = Measurand.objects.filter(comparison=OuterRef("comparison"))
    some = Exists(left.exclude(pk__in=skipped.values("measurand")))
    # No query can tell on both databases which loops a measurand is in.
    doubtful = rounds.exclude(loop="").exclude(skips=None)
    looped = doubtful.prefetch_related("skips", "comparison__measurands")
    idle = [r.pk for r in looped if not r.measurands(r.comparison.measurands.all())]
    return rounds.filter(some, participation__withdrawn_at=None).exclude(pk__in=idle)


def rounds_known_to(role: Role) -> QuerySet[Round]:
    """Those whose laboratory and dates the role may see: in a proficiency test, its own."""
    rounds = rounds_of(role.comparison)
    return rounds if role.knows_everyone else rounds.filter(participation=role.participation)


def rounds_seen_by(role: Role) -> QuerySet[Round]:
    """Those of which the role may know whether they have submitted."""
    rounds = rounds_of(role.comparison)
    if role.has_for_all(Right.SEE_PROGRESS):
        return rounds
    return rounds.filter(participation=role.participation)


def turns_for(role: Role) -> list[ScheduleRow]:
    rounds = rounds_seen_by(role)
    skipping = rounds.exclude(skips=None)
    idle = set(skipping.values_list("pk", flat=True))
    if idle:
        idle -= set(expected(skipping).values_list("pk", flat=True))
    return [
        ScheduleRow(
            r,
            not (r.pk in idle or r.participation.withdrawn_at),
            role.owns(r),
            role.has(Right.SEE_RESULTS, r.participation),
        )
        for r in rounds
    ]
