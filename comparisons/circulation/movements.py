"""Recording that the artefacts arrived or left, and taking back what was recorded by mistake."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import Any

from django.db.models import QuerySet
from rest_framework.exceptions import ValidationError

from accounts.models import User
from comparisons import access
from comparisons.anonymity import ONLY_BOTH, Confidential
from comparisons.circulation.models import NEXT_PARTICIPANT, Movement
from comparisons.deadlines import has_begun
from comparisons.events import EventKind, record
from comparisons.loops import following, preceding
from comparisons.models import Comparison, Event, Participation, Round
from comparisons.notices import notify
from comparisons.permissions import Right
from comparisons.schedule import AboutRound, ById, rounds_known_to, rounds_of
from web.fields import AnyField, Choice, Day, Named, Text
from web.refusals import Invalid, Unconfirmed
from web.validation import Data, validated

FAR_FROM_THE_PLAN = timedelta(days=300)  # so that a wrong year is noticed

Standing = dict[tuple[int, str], Movement]  # by round's id and kind


class PastDay(Day):
    """A day that has begun. The default is today."""

    def run_validation(self, *data: Any) -> date:
        day: date | None = super().run_validation(*data)
        if day and not has_begun(day):
            raise ValidationError("This date is in the future. Record this once it has happened.")
        return day or date.today()


class MovementSerializer(AboutRound, Confidential):
    help_in_proficiency_test = {"remark": ONLY_BOTH}

    kind = Choice("Movement", dict(Movement.Kind.choices))
    day = PastDay("On", help_text="The default is today.")
    recipient = Named(
        "Dispatched to",
        lambda context: context.get("laboratories", ()),
        default=None,
        allow_null=True,
        help_text="The default is the next laboratory in the schedule.",
    )
    condition = Choice("Condition", dict(Movement.Condition.choices), default="good")
    remark = Text("Remark", max_length=1000, help_text="Every participant can read it.")

    def get_fields(self) -> dict[str, AnyField]:
        fields = super().get_fields()
        if "kinds" in self.context:
            kinds = {kind.value: kind.label for kind in self.context["kinds"]}
            fields["kind"] = Choice("Movement", kinds)
        if self.is_proficiency_test:  # its set-up says where the items go
            fields["recipient"].style = {"shown_as": "kind"}
        return fields

    def validate(self, attrs: Data) -> Data:
        if attrs["recipient"] and attrs["kind"] != Movement.Kind.DISPATCHED:
            raise ValidationError({"recipient": "Leave this empty for a receipt."})
        return attrs


class RetractionSerializer(Confidential):
    help_in_proficiency_test = {"reason": ONLY_BOTH}

    movement = ById("Wrong entry", lambda context: context.get("movements", ()))
    reason = Text(
        "Reason for cancelling", required=True, help_text="Every participant can read it."
    )


def movements_of(comparison: Comparison) -> QuerySet[Movement]:
    """Oldest first, with those that were corrected or taken back."""
    return Movement.objects.filter(round__comparison=comparison).select_related(
        "round__participation", "round__comparison__protocol"
    )


def movements_known_to(role: access.Role) -> QuerySet[Movement]:
    """As `movements_of`, for the rounds that the role may see."""
    return movements_of(role.comparison).filter(round__in=rounds_known_to(role))


def choices_for(role: access.Role, rounds: list[Round]) -> Data:
    """The context of a `MovementSerializer`."""
    kinds = [Movement.Kind.RECEIVED, Movement.Kind.DISPATCHED]
    if role.has(Right.SEND_ITEMS):
        kinds = [Movement.Kind.SENT, Movement.Kind.RETURNED, *kinds]
    comparison = role.comparison
    labs = comparison.pilots if comparison.is_proficiency_test else comparison.participations.all()
    return {"comparison": comparison, "rounds": rounds, "laboratories": labs, "kinds": kinds}


def right_to_retract(movement: Movement) -> Right:
    """A participant cannot take back the pilot's word."""
    return Right.SEND_ITEMS if movement.is_the_pilots else Right.RECORD_MOVEMENT


def standing(movements: Iterable[Movement]) -> Standing:
    """Of each step, the latest that was not taken back."""
    return {(each.round_id, each.kind): each for each in movements if not each.retraction}


def record_movement(
    comparison: Comparison, data: Any, *, by: User, confirmed: str | None = None
) -> Movement:
    """Recording the same step again corrects it; both stay on record."""
    with access.acting(by, comparison, Right.RECORD_MOVEMENT) as role:
        rounds, known = list(rounds_of(comparison)), list(rounds_known_to(role))
        clean = validated(MovementSerializer, data, **choices_for(role, known))
        movement = Movement(by=by, **clean)
        round = movement.round
        role.require(Right.RECORD_MOVEMENT, round.participation)
        if movement.is_the_pilots and round.participation.is_pilot:
            raise Invalid({"round": "This is your own round. Choose the participant's."})
        corrected = standing(round.movements.all()).get((round.pk, movement.kind))
        if movement.kind == Movement.Kind.DISPATCHED:
            _address(movement, corrected, rounds)
        movement.save()
        _set_dates(round)
        doubts = list(_doubts(movement, corrected, known))
        Unconfirmed(doubts, "check the round and the date").ask(confirmed)
        event = _record(movement, movement.event_kind, movement.remark, by)
        _announce(event, movement, rounds, by)
    return movement


def retract_movement(comparison: Comparison, data: Any, *, by: User) -> Movement:
    """It stays on record, and no longer counts. One that it had corrected counts again."""
    with access.acting(by, comparison, Right.RECORD_MOVEMENT) as role:
        clean = validated(RetractionSerializer, data, movements=movements_known_to(role))
        movement: Movement = clean["movement"]
        role.require(right_to_retract(movement), movement.round.participation)
        if movement.retraction:
            raise Invalid({"movement": "This entry is already cancelled."})
        movement.retraction = clean["reason"]
        movement.save(update_fields=["retraction"])
        _set_dates(movement.round)
        kind = (
            EventKind.SENDING_TAKEN_BACK
            if movement.is_the_pilots
            else EventKind.MOVEMENT_TAKEN_BACK
        )
        event = _record(movement, kind, movement.retraction, by)
        _announce(event, movement, list(rounds_of(comparison)), by)
    return movement


def _record(movement: Movement, kind: EventKind, reason: str, by: User) -> Event:
    """In a proficiency test, a movement concerns only its own laboratory."""
    comparison, arguments = movement.round.comparison, movement.arguments()
    about = movement.round.participation if comparison.is_proficiency_test else None
    return record(
        comparison, kind, by=by, about=about, reason=reason, entry=movement.sentence, **arguments
    )


def _address(dispatch: Movement, corrected: Movement | None, rounds: list[Round]) -> None:
    """Settle its recipient now, since the plan may change while the artefacts travel."""
    if corrected and not dispatch.recipient:
        dispatch.recipient, dispatch.recipient_name = corrected.recipient, corrected.recipient_name
        return
    dispatch.recipient = dispatch.recipient or _next_in_the_plan(dispatch.round, rounds)
    dispatch.recipient_name = str(dispatch.recipient or "")
    is_anonymous = dispatch.round.comparison.is_proficiency_test
    if is_anonymous and dispatch.recipient and not dispatch.recipient.is_pilot:
        dispatch.recipient_name = NEXT_PARTICIPANT


def _next_in_the_plan(round: Round, rounds: list[Round]) -> Participation | None:
    if after := following(round, rounds):
        return after.participation
    return None if round.participation.is_pilot else round.comparison.pilot


def _set_dates(round: Round) -> None:
    days = {kind: each.day for (_, kind), each in standing(round.movements.all()).items()}
    round.received_on = days.get(Movement.Kind.RECEIVED)
    round.dispatched_on = days.get(Movement.Kind.DISPATCHED)
    if round.received_on and round.dispatched_on and round.dispatched_on < round.received_on:
        order = f"received on {round.received_on} and dispatched on {round.dispatched_on}"
        raise Invalid({"day": f"They cannot be {order}."})
    round.save(update_fields=["received_on", "dispatched_on"])


def _doubts(movement: Movement, corrected: Movement | None, rounds: list[Round]) -> Iterator[str]:
    """`rounds` are those that the user may see."""
    round, day = movement.round, movement.day
    if corrected:
        yield f"This replaces an earlier entry: {corrected}"
    if movement.is_the_pilots:
        planned = round.starts if movement.kind == Movement.Kind.SENT else round.ends
    elif movement.kind == Movement.Kind.RECEIVED:
        before = preceding(round, rounds)
        if before and before.dispatched_on and day < before.dispatched_on:
            sender = before.participation
            yield f"{day} is before {sender} dispatched them, on {before.dispatched_on}."
        if not round.comparison.is_proficiency_test:
            yield from _sent_elsewhere(round, rounds)
        planned = round.starts or round.ends
    else:
        after = following(round, rounds)
        if after and after.received_on and day > after.received_on:
            yield f"{day} is after {after.participation} received them, on {after.received_on}."
        planned = round.ends or round.starts
    if planned and abs(day - planned) > FAR_FROM_THE_PLAN:
        yield f"{day} is far from the planned date, {planned}."
    elif not planned and round.comparison.created.date() - day > FAR_FROM_THE_PLAN:
        yield f"{day} is long before this comparison was created."


def _sent_elsewhere(round: Round, rounds: list[Round]) -> Iterator[str]:
    """A receipt while, by the record, the artefacts of its loop travel to another laboratory."""
    in_loop = {each.pk for each in rounds if each.loop == round.loop and each != round}
    steps = standing(Movement.objects.filter(round__in=in_loop)).values()
    last = max(steps, key=lambda each: (each.day, each.pk), default=None)
    is_latest = last and round.received_on and last.day <= round.received_on
    if last and is_latest and last.recipient_id not in (None, round.participation_id):
        yield f"The last dispatch, on {last.day}, was to {last.recipient_name}."


def _announce(event: Event, movement: Movement, rounds: list[Round], by: User) -> None:
    comparison, other_end = event.comparison, movement.recipient
    if movement.kind == Movement.Kind.RECEIVED and (before := preceding(movement.round, rounds)):
        other_end = before.participation
    labs = [other_end, comparison.pilot]
    if movement.retraction or movement.is_the_pilots:
        labs.append(movement.round.participation)
    details = [event.reason] if event.reason else []
    notify(comparison, labs, event, page="circulation", details=details, but=by)
    if movement.recipient_name == NEXT_PARTICIPANT:  # who cannot read the event
        state = "are not yet" if movement.retraction else "are"
        news = f"The {comparison.protocol.artefact}s {state} on their way to you."
        notify(comparison, [movement.recipient], news, page="circulation")
