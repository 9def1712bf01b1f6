from collections.abc import Iterator
from datetime import date
from functools import cached_property

from django.db.models import Q
from rest_framework.exceptions import ValidationError

from comparisons.access import Role
from comparisons.loops import loops_of
from comparisons.models import Comparison, Measurand, Phase, Round
from comparisons.models.comparison import MOST_IN_PROFICIENCY_TEST, MOST_PARTICIPANTS
from comparisons.permissions import Right
from comparisons.saving import update_all
from comparisons.schedule import rounds_of
from comparisons.setup import timetable
from comparisons.setup.scheduling import ScheduleSerializer, make_schedule, usual_dates
from comparisons.setup.section import (
    PlanAmendment,
    Section,
    assign,
    laboratories_in,
    match_rows,
    remove,
)
from web.entry import Entry
from web.fields import AnyField, Day, Named, Text, TextList, row_id, rows
from web.refusals import Invalid
from web.validation import Data, Strict, suggest

EVERYTHING = "all"
MOST_ROUNDS = 5 * MOST_PARTICIPANTS
FARTHEST_USUAL_PLAN = 10  # years ahead


class RoundPlanSerializer(Strict):
    id = row_id()
    participant = Named("Laboratory", laboratories_in, source="participation")
    loop = Named(
        "Loop",
        lambda context: loops_of(context["comparison"]),
        default="",
        help_text="Choose a loop if there are several.",
    )
    starts = Day("From")
    ends = Day("Until")
    due = Day("Results due", help_text="The default is the last day of the round.")
    skips = TextList("Leaves out", help_text="Measurands, or groups of them, by name; or “all”.")
    note = Text("Note")

    @cached_property
    def measurands(self) -> list[Measurand]:
        return list(self.context["comparison"].measurands.select_related("block"))

    def validate(self, attrs: Data) -> Data:
        if attrs["starts"] and attrs["ends"] and attrs["ends"] < attrs["starts"]:
            raise ValidationError({"ends": "This is before the round starts."})
        loops = list(self.fields["loop"].by_name)  # type: ignore[attr-defined]
        attrs["loop"] = attrs["loop"] or (loops[0] if len(loops) == 1 else "")
        if loops and not attrs["loop"]:
            raise ValidationError({"loop": f"Choose from: {', '.join(loops)}."})
        among = [m for m in self.measurands if m.travels_in(attrs["loop"])]
        try:
            attrs["skips"] = [m for name in attrs["skips"] for m in meant_by(name, among)]
        except ValidationError as error:
            raise ValidationError({"skips": error.detail}) from error
        return attrs


def meant_by(name: str, measurands: list[Measurand]) -> list[Measurand]:
    def groups(m: Measurand) -> set[str]:
        words = (EVERYTHING, m.joint_name, m.scale, m.condition, str(m.block or ""))
        return {word.casefold() for word in words}

    found = [m for m in measurands if m.name.casefold() == name.casefold()]
    found = found or [m for m in measurands if name.casefold() in groups(m)]
    if not found:
        cure = suggest(name, [m.name for m in measurands])
        raise ValidationError(f"“{name}” is not a measurand here, nor a group of them. {cure}")
    return found


class RoundsSerializer(PlanAmendment, ScheduleSerializer):
    """The rounds in their order. With `start`, their dates and the pilot's returns are made."""

    rounds = rows(RoundPlanSerializer, MOST_ROUNDS, label="Rounds")

    def get_fields(self) -> dict[str, AnyField]:
        fields = super().get_fields()
        if comparison := self.context.get("comparison"):
            fields["rounds"] = rows(RoundPlanSerializer, _most_rounds(comparison), label="Rounds")
        return fields


def _most_rounds(comparison: Comparison) -> int:
    """A proficiency test's pilot may measure before and after each participant."""
    return 2 * MOST_IN_PROFICIENCY_TEST + 1 if comparison.is_proficiency_test else MOST_ROUNDS


def _source(comparison: Comparison) -> Data:
    measurands = list(comparison.measurands.all())

    def plan(round: Round) -> Data:
        skips = [m for m in round.skips.all() if m.travels_in(round.loop)]
        everything = bool(skips) and not round.measurands(measurands)
        return vars(round) | {
            "participation": round.participation,
            "skips": [EVERYTHING] if everything else skips,
        }

    return {"rounds": [plan(round) for round in rounds_of(comparison).prefetch_related("skips")]}


def _write(role: Role, data: Data) -> None:
    comparison, given = role.comparison, data["rounds"]
    stored = list(comparison.rounds.all())
    rounds, gone = match_rows("rounds", stored, given, lambda: Round(comparison=comparison))
    measuring = {round.participation_id for round in stored}
    has_results = any(round.submitted for round in stored)
    remove("rounds", gone)
    for position, (round, row) in enumerate(zip(rounds, given, strict=True)):
        lab, place = row["participation"], f"rounds.{position}"
        changes_hands = round.pk and round.participation_id != lab.pk
        if changes_hands and (round.has_begun or round.submissions.exists()):
            begun = f"{round.participation} has begun this round; add another."
            raise Invalid({f"{place}.participant": begun})
        if round.submitted and round.loop != row["loop"]:
            begun = f"{lab} has submitted this round in loop {round.loop}; add another."
            raise Invalid({f"{place}.loop": begun})
        if lab.pilots and has_results and lab.pk not in measuring:
            seen = "The pilot has had access to others' results, so it cannot join now."
            raise Invalid({f"{place}.participant": seen})
        assign(round, row | {"position": position}, but=["skips"])
    _store(comparison, rounds, [row["skips"] for row in given])
    if data["start"]:
        role.require(Right.SHIFT_SCHEDULE)
        make_schedule(comparison, data)
        if comparison.rounds.count() > (most := _most_rounds(comparison)):
            raise Invalid({"returns": f"The limit is {most} rounds. Choose fewer returns."})


def _store(comparison: Comparison, rounds: list[Round], skips: list[list[Measurand]]) -> None:
    planned = ["participation", "position", "loop", "note", *timetable.PLANNED_DATES]
    update_all([round for round in rounds if round.pk], planned)
    Round.objects.bulk_create([round for round in rounds if not round.pk])
    Skip = Round.skips.through
    Skip.objects.filter(round__comparison=comparison).delete()
    Skip.objects.bulk_create(
        Skip(round=round, measurand=measurand)
        for round, measurands in zip(rounds, skips, strict=True)
        for measurand in dict.fromkeys(measurands)
    )


def _doubts(comparison: Comparison, before: Data, after: Data) -> Iterator[str]:
    submitted = set(comparison.rounds.filter(version__gt=0).values_list("pk", flat=True))
    if not comparison.is_simultaneous:  # where the order means nothing
        yield from timetable.displaced(before, after, submitted)
        yield from timetable.doubtful_dates(before, after, submitted)

    was, now = timetable.Timetable(before), timetable.Timetable(after)
    for pk, row in now.rows.items():
        for field in timetable.PLANNED_DATES:
            day = row[field]
            is_new = day and day != was.rows.get(pk, {}).get(field)
            if is_new and date.fromisoformat(day).year > date.today().year + FARTHEST_USUAL_PLAN:
                yield f"{now.name(pk)}: {day} is more than {FARTHEST_USUAL_PLAN} years from now."
                break

    if comparison.phase == Phase.PLANNING:
        return
    measured = set(map(was.laboratory, was.rows))
    for lab in comparison.pilots.filter(rounds=None, acronym__in=measured):
        yield (
            f"{lab} would have no round left, so the other laboratories’ results would be open to "
            "it at once. Once there are results, it cannot measure in this comparison again."
        )


def _page(entry: Entry, role: Role) -> Data:
    loops = loops_of(role.comparison)
    columns = [name for name in RoundPlanSerializer.names()[1:] if loops or name != "loop"]
    served = set(role.comparison.rounds.values_list("loop", flat=True))
    begun = role.comparison.rounds.filter(Q(version__gt=0) | Q(movements__isnull=False))
    has_dates = role.comparison.rounds.exclude(starts=None, ends=None, due=None).exists()
    is_scheduling = entry.data.get("start") or entry.errors.keys() & ScheduleSerializer.names()
    return {
        "has_dates": has_dates,
        "usual_dates": usual_dates(role.comparison.rounds.all()),
        "opens_schedule": is_scheduling or not has_dates,
        "pilot_measures": role.comparison.pilots.exclude(rounds=None).exists(),
        "lasting": set(begun.values_list("pk", flat=True)),
        "keeps_places": True,
        "grid": entry.grid("rounds", columns, known_by=("participant", "loop"), loosely=True),
        "loops": loops,
        "idle_loops": [loop for loop in loops if loop not in served],
    }


ROUNDS = Section(
    slug="rounds",
    title="Rounds",
    serializer=RoundsSerializer,
    source=_source,
    write=_write,
    immaterial=("due", "note"),
    page=_page,
    kept=["rounds.loop"],
    relabels=True,
    doubts=_doubts,
    plan_changes=timetable.changes,
    affected=timetable.affected,
)
