"""Shifting the schedule after a delay, and correcting a delay that was wrong."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from rest_framework import serializers

from accounts.models import User
from comparisons import access
from comparisons.anonymity import ONLY_THE_PILOT, Confidential
from comparisons.circulation.models import Delay
from comparisons.events import EventKind, record
from comparisons.loops import route_of
from comparisons.models import Comparison, Event, Round
from comparisons.notices import Letter, notify, send_letters
from comparisons.permissions import Right
from comparisons.saving import update_all
from comparisons.schedule import AboutRound, ById, rounds_of
from comparisons.setup.timetable import PLANNED_DATES, replanned_dates
from web.fields import Text
from web.refusals import Invalid, Unconfirmed
from web.validation import validated

LONGEST_DELAY = 3650  # days
LONGEST_USUAL_DELAY = 365
_READ_BY_ALL = "Every participant can read it."


class DelaySerializer(AboutRound, Confidential):
    help_in_proficiency_test = {"reason": ONLY_THE_PILOT}

    days = serializers.IntegerField(label="Delay in days", min_value=1, max_value=LONGEST_DELAY)
    reason = Text("Reason", required=True, help_text=_READ_BY_ALL)


class DelayCorrectionSerializer(Confidential):
    help_in_proficiency_test = {"reason": ONLY_THE_PILOT}

    delay = ById("Delay", lambda context: context.get("delays", ()))
    days = serializers.IntegerField(
        label="Correct number of days",
        min_value=0,
        max_value=LONGEST_DELAY,
        help_text="Enter 0 to cancel the delay.",
    )
    reason = Text("Reason for the correction", required=True, help_text=_READ_BY_ALL)


def delays_of(comparison: Comparison) -> QuerySet[Delay]:
    """Oldest first, with those that were taken back."""
    return Delay.objects.filter(round__comparison=comparison).select_related("round__participation")


def delays_known_to(role: access.Role) -> QuerySet[Delay]:
    """A delay and its reason would tell a proficiency test's participant about another."""
    delays = delays_of(role.comparison)
    return delays if role.knows_everyone else delays.none()


def delay(comparison: Comparison, data: Any, *, by: User, confirmed: str | None = None) -> None:
    """Let one round end later, and move every later round of its loop that has not begun."""
    with access.acting(by, comparison, Right.SHIFT_SCHEDULE):
        rounds = list(rounds_of(comparison))
        clean = validated(DelaySerializer, data, rounds=rounds)
        late, days, reason = clean["round"], clean["days"], clean["reason"]
        _ask_if_long(late, days, confirmed)
        route = route_of(late)
        after = [r for r in rounds if r.loop in route and r.position > late.position]
        later = [r for r in after if not r.has_begun]
        if comparison.is_simultaneous:  # nobody waits for another's items
            later = []
        wanted = {late: ["ends", "due"]} | {round: list(PLANNED_DATES) for round in later}
        shifted = _shift(wanted, days)

        loops = " and ".join(f"loop {loop}" for loop in sorted({r.loop for r in later} or route))
        which = f"later rounds of {loops}" if late.loop else "later rounds"
        arguments = {"n": late.number, "round": late, "days": days, "later": which}
        kind = EventKind.EXTENDED if comparison.is_simultaneous else EventKind.DELAYED
        event = record(comparison, kind, by=by, reason=reason, **arguments)
        dates = {str(round.pk): names for round, names in shifted.items()}
        late.delays.create(days=days, reason=reason, dates=dates, event_number=event.number)
        _announce(event, list(shifted), by)


def correct_delay(
    comparison: Comparison, data: Any, *, by: User, confirmed: str | None = None
) -> Delay:
    """Give a delay another length. A date that the pilot has set anew since then stays."""
    with access.acting(by, comparison, Right.SHIFT_SCHEDULE):
        clean = validated(DelayCorrectionSerializer, data, delays=delays_of(comparison))
        wrong: Delay = clean["delay"]
        days, reason = clean["days"], clean["reason"]
        if days == wrong.days:
            raise Invalid({"days": f"The delay has {days} days already."})
        _ask_if_long(wrong.round, days, confirmed)
        replanned = replanned_dates(comparison, since=wrong.event_number)
        wanted = {}
        for round in rounds_of(comparison).filter(pk__in=list(wrong.dates)):
            names = wrong.dates[str(round.pk)]
            wanted[round] = [name for name in names if (round.pk, name) not in replanned]
        shifted = _shift(wanted, days - wrong.days)

        kind = EventKind.DELAY_CORRECTED if days else EventKind.DELAY_TAKEN_BACK
        arguments = {"round": wrong.round, "old": wrong.days, "new": days}
        event = record(comparison, kind, by=by, reason=reason, **arguments)
        wrong.days, wrong.correction = days, reason
        wrong.save(update_fields=["days", "correction"])
        _announce(event, list(shifted), by)
    return wrong


def _ask_if_long(late: Round, days: int, confirmed: str | None) -> None:
    if days > LONGEST_USUAL_DELAY:
        doubt = f"{late} would end {days} days later, which is more than a year."
        Unconfirmed([doubt], "check the number of days").ask(confirmed)


def _shift(wanted: Mapping[Round, list[str]], days: int) -> dict[Round, list[str]]:
    """Move those of the named dates that are set, and give their names."""
    shifted: dict[Round, list[str]] = {round: [] for round in wanted}
    for round, names in wanted.items():
        for name in names:
            day = getattr(round, name)
            if day and 0 < day.toordinal() + days < date.max.toordinal():
                setattr(round, name, day + timedelta(days))
                shifted[round].append(name)
        if round.starts and round.ends and round.ends < round.starts:
            cure = "Change its dates under Protocol, Rounds."
            raise Invalid({"days": f"{round} would end before it starts. {cure}"})
    update_all(wanted, list(PLANNED_DATES))
    return shifted


def _announce(event: Event, rounds: list[Round], by: User) -> None:
    comparison = event.comparison
    labs = [round.participation for round in rounds if not round.participation.withdrawn_at]
    dates = [f"{round}: {plan}." for round in rounds if (plan := _plan_of(round))]
    details = [f"Reason: {event.reason}"]
    if dates:
        details += ["The new dates are:", *dates]
    notify(
        comparison, [*labs, comparison.pilot], event, page="circulation", details=details, but=by
    )
    if comparison.is_proficiency_test:  # whose participants cannot read that event
        _tell_own_dates(comparison, rounds, by)


def _tell_own_dates(comparison: Comparison, rounds: list[Round], by: User) -> None:
    letters = []
    for round in rounds:
        lab, plan = round.participation, _plan_of(round)
        if plan and not (lab.is_pilot or lab.withdrawn_at):
            news = "The pilot has changed the dates of your round."
            letters.append(Letter([lab], news, [f"The new dates are: {plan}."]))
    send_letters(comparison, letters, reverse("circulation", args=[comparison.pk]), but=by)


def _plan_of(round: Round) -> str:
    planned = {words: getattr(round, name) for name, words in PLANNED_DATES.items()}
    return ", ".join(f"{words} {day}" for words, day in planned.items() if day)
