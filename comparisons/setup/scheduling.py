"""Making the schedule from a start date: the returns to the pilot, and every round's dates."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from comparisons.first_plan import FirstPlan
from comparisons.loops import route_of
from comparisons.models import Comparison, Participation, Round
from comparisons.schedule import rounds_of, store_order
from comparisons.setup.rows import remove
from web.fields import AnyField, Choice, Day
from web.refusals import Invalid
from web.validation import Data, Strict

AT_THE_END, NO_RETURNS, AS_LISTED = "end", "none", "keep"
RETURNS = {
    AT_THE_END: "At the end",
    "1": "After every laboratory",
    **{str(n): f"After every {n} laboratories, and at the end" for n in range(2, 11)},
    NO_RETURNS: "None",
    AS_LISTED: "As in the table",
}
USUAL_WEEKS = {"weeks": 4, "transport_weeks": 2, "report_weeks": 4}
MOST_WEEKS = 52
ONE_DAY = timedelta(days=1)


def _weeks(name: str, label: str, least: int) -> serializers.IntegerField:
    cure = f"Give a whole number of weeks, from {least} to {MOST_WEEKS}."
    return serializers.IntegerField(
        label=label,
        default=USUAL_WEEKS[name],
        min_value=least,
        max_value=MOST_WEEKS,
        write_only=True,
        error_messages=dict.fromkeys(("invalid", "min_value", "max_value"), cure),
    )


class ScheduleSerializer(Strict):
    """What a schedule is made from. None of it is stored."""

    start = Day(
        "Start date",
        write_only=True,
        help_text="When you save, all other dates are calculated from this date.",
    )
    deadline = Day(
        "Deadline for the results",
        write_only=True,
        help_text="Where all participants of a proficiency test measure at the same time.",
    )
    weeks = _weeks("weeks", "Weeks at each laboratory", 1)
    transport_weeks = _weeks("transport_weeks", "Weeks for each transport", 0)
    report_weeks = _weeks("report_weeks", "Weeks for reporting after a round", 0)
    returns = Choice(
        "Returns to the pilot",
        RETURNS,
        default=None,
        write_only=True,
        style={"hint": "As in the table, or else at the end"},
        help_text="The pilot measures again, to check the stability.",
    )

    def get_fields(self) -> dict[str, AnyField]:
        fields = super().get_fields()
        if self._is_simultaneous:
            fields["start"].help_text = fields["deadline"].help_text = None
        return fields

    @property
    def _is_simultaneous(self) -> bool:
        return "comparison" in self.context and self.context["comparison"].is_simultaneous

    def validate(self, attrs: Data) -> Data:
        start, deadline = attrs["start"], attrs["deadline"]
        if deadline and not self._is_simultaneous:
            raise ValidationError({"deadline": "The rounds follow each other, so leave this out."})
        if self._is_simultaneous and bool(start) != bool(deadline):
            raise ValidationError({"deadline" if start else "start": "Give both dates."})
        if deadline and deadline < start:
            raise ValidationError({"deadline": "This is before the start date."})
        has_own_weeks = any(attrs[name] != weeks for name, weeks in USUAL_WEEKS.items())
        has_own_returns = attrs["returns"] not in (None, AT_THE_END, AS_LISTED)
        if not attrs["start"] and (has_own_weeks or has_own_returns):
            raise ValidationError({"start": "The schedule requires a start date."})
        return attrs


@dataclass
class _Journey:
    """The rounds that one set of artefacts passes through, in their order."""

    settled: list[Round]  # up to the last one that has begun
    waiting: list[Round]

    @classmethod
    def of(cls, rounds: list[Round]) -> "_Journey":
        begun = [index for index, round in enumerate(rounds) if round.has_begun]
        split = begun[-1] + 1 if begun else 0
        return cls(rounds[:split], rounds[split:])

    @property
    def rounds(self) -> list[Round]:
        return [*self.settled, *self.waiting]

    def pilot(self) -> Participation | None:
        """The pilot or co-pilot that measures first here."""
        return next((r.participation for r in self.rounds if r.participation.pilots), None)

    def returns(self) -> list[Round]:
        """That pilot's rounds after its first one in each loop."""
        pilot, loops, found = self.pilot(), set(), []
        for round in self.rounds:
            if round.participation == pilot:
                if round.loop in loops:
                    found.append(round)
                loops.add(round.loop)
        return found


def make_schedule(comparison: Comparison, plan: Data) -> None:
    """Inside a save of the rounds: place the returns, and date the rounds still to come."""
    if comparison.is_simultaneous:
        comparison.rounds.filter(version=0).update(
            starts=plan["start"], ends=plan["deadline"], due=None
        )
        return
    rounds = list(rounds_of(comparison))
    pilots = [round.participation for round in rounds if round.participation.pilots]
    pilot = max(pilots, key=lambda lab: lab.is_pilot, default=None)
    if pilot is None and plan["returns"] not in (None, NO_RETURNS, AS_LISTED):
        raise Invalid({"returns": "The pilot does not measure. Add a round for it first."})
    journeys = _journeys(comparison, rounds)
    if not any(journey.waiting for journey in journeys):
        raise Invalid({"start": "There is no future round. Add one to the table first."})

    fixed = _with_entries(comparison)
    for journey in journeys:
        returns = plan["returns"] or (AS_LISTED if journey.returns() else AT_THE_END)
        if pilot and journey.waiting and returns != AS_LISTED:
            _place_returns(journey, journey.pilot() or pilot, returns, fixed)
        try:
            _set_dates(journey, plan, by_way_of_pilot=comparison.returns_to_pilot)
        except OverflowError as error:
            raise Invalid({"start": "The schedule would end too late. Check the year."}) from error
    _store(journeys)


def _with_entries(comparison: Comparison) -> set[int]:
    """The rounds for which someone has entered anything. Such a return is not moved or removed."""
    found = set(comparison.rounds.exclude(note="").values_list("pk", flat=True))
    for relation in Round._meta.get_fields():
        is_list = relation.one_to_many or relation.many_to_many
        if is_list and relation.name != "reservations":  # those are made again
            having = comparison.rounds.filter(**{f"{relation.name}__isnull": False})
            found.update(having.values_list("pk", flat=True))
    return found


def _journeys(comparison: Comparison, rounds: Iterable[Round]) -> list[_Journey]:
    """Loops travel in parallel, but the loop of a replacement continues the one that it left."""
    first_plan, routes, grouped = FirstPlan(comparison), {}, defaultdict(list)
    for round in rounds:
        if round.loop not in routes:
            routes[round.loop] = min(map(first_plan.loop, route_of(round)))
        grouped[routes[round.loop]].append(round)
    return [_Journey.of(each) for each in grouped.values()]


def _place_returns(journey: _Journey, pilot: Participation, returns: str, fixed: set[int]) -> None:
    spare = [r for r in journey.returns() if r in journey.waiting and r.pk not in fixed]
    others = [round for round in journey.waiting if round not in spare]
    if returns == NO_RETURNS:
        journey.waiting = others
        remove("rounds", spare)
        return

    def pilots_round(beside: Round) -> Round:
        """A return that exists is used again, so that it stays the same round."""
        round = next((each for each in spare if each.loop == beside.loop), None)
        if round:
            spare.remove(round)
        else:
            round = Round.objects.create(
                comparison_id=beside.comparison_id, participation=pilot, loop=beside.loop
            )
        round.position = beside.position
        return round

    placed = []
    if not journey.settled and journey.pilot() is None:
        placed.append(pilots_round(others[0]))
    for round in others:
        is_due = returns != AT_THE_END and _since(pilot, journey.settled + placed) >= int(returns)
        if is_due and round.participation != pilot and not round.participation.withdrawn_at:
            placed.append(pilots_round((journey.settled + placed)[-1]))
        placed.append(round)
    if _since(pilot, journey.settled + placed):
        placed.append(pilots_round((journey.settled + placed)[-1]))
    journey.waiting = placed
    remove("rounds", spare)


def _since(pilot: Participation, rounds: Sequence[Round]) -> int:
    """How many laboratories have had the artefacts since the pilot last did."""
    count = 0
    for round in reversed(rounds):
        if round.participation == pilot:
            break
        if round.has_begun or not round.participation.withdrawn_at:
            count += 1
    return count


def usual_dates(rounds: Iterable[Round]) -> tuple[date | None, date | None]:
    """The start and the deadline that more than half of these rounds share, if there are such."""
    counts = Counter((round.starts, round.deadline) for round in rounds)
    for dates, count in counts.most_common(1):
        if 2 * count > counts.total():
            return dates
    return None, None


def _set_dates(journey: _Journey, plan: Data, *, by_way_of_pilot: bool) -> None:
    def transport(sender: Round, recipient: Round) -> timedelta:
        is_direct = sender.participation.is_pilot or recipient.participation.is_pilot
        legs = 2 if by_way_of_pilot and not is_direct else 1
        return timedelta(weeks=legs * plan["transport_weeks"])

    day: date = plan["start"]
    last = journey.settled[-1] if journey.settled else None
    leaves = last and (last.dispatched_on or last.ends or last.received_on)
    for round in journey.waiting:
        if round.participation.withdrawn_at:
            continue
        if last and leaves:
            day = max(day, leaves + ONE_DAY + transport(last, round))
        ends = day + timedelta(weeks=plan["weeks"]) - ONE_DAY
        round.starts, round.ends = day, ends
        round.due = ends + timedelta(weeks=plan["report_weeks"])
        last, leaves = round, ends


def _store(journeys: list[_Journey]) -> None:
    """A return has its neighbour's position, and a stable sort leaves it beside that round."""
    rounds = [round for journey in journeys for round in journey.rounds]
    store_order(sorted(rounds, key=lambda round: round.position), "starts", "ends", "due")
