"""The pilot of a proficiency test sends the items out, and gets them back."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django.urls import reverse

from accounts.models import User
from comparisons import access
from comparisons.circulation.models import Movement
from comparisons.circulation.movements import PastDay, Standing, movements_of, standing
from comparisons.events import EventKind, record
from comparisons.loops import by_loop
from comparisons.models import Comparison, Round
from comparisons.notices import notify
from comparisons.permissions import Right
from comparisons.progress import named
from comparisons.schedule import expected, rounds_of
from comparisons.todo import State, Step, Topic
from reports.presentation.names import counted
from web.fields import Text
from web.refusals import Refusal
from web.validation import Strict, validated

SENT, RETURNED = Movement.Kind.SENT, Movement.Kind.RETURNED


class SendingSerializer(Strict):
    day = PastDay("On", help_text="The default is today.")
    remark = Text("Remark", max_length=1000, help_text="Every participant can read it.")


def send_to_all(comparison: Comparison, data: Any, *, by: User) -> list[Movement]:
    """Record one dispatch to each participant that still waits for its own items."""
    with access.acting(by, comparison, Right.SEND_ITEMS):
        if not comparison.is_simultaneous:
            raise Refusal("The items go to one participant at a time. Record each dispatch.")
        clean = validated(SendingSerializer, data)
        rounds = unsent(list(expected(rounds_of(comparison))), standing(movements_of(comparison)))
        if not rounds:
            raise Refusal("A dispatch to every participant is recorded already.")
        movements = Movement.objects.bulk_create(
            Movement(round=round, kind=SENT, condition=Movement.Condition.GOOD, by=by, **clean)
            for round in rounds
        )
        artefacts, day = f"the {comparison.protocol.artefact}s", clean["day"]
        kind, remark = EventKind.SENT_TO_ALL, clean["remark"]
        whom = counted(len(rounds), "participant", "participants")
        record(comparison, kind, by=by, reason=remark, artefacts=artefacts, whom=whom, day=day)
        news = f"The pilot dispatched {artefacts} to you on {day}."
        labs, details = [round.participation for round in rounds], [remark] if remark else []
        notify(comparison, labs, news, page="circulation", details=details)
    return movements


def unsent(rounds: list[Round], moved: Standing) -> list[Round]:
    """The participants' rounds for which nothing shows that the items have set out."""
    return [r for r in rounds if not (r.participation.is_pilot or _has_set_out(r, moved))]


def next_movements(rounds: list[Round], moved: Standing) -> Iterator[tuple[Round, Movement.Kind]]:
    """For each loop, what the pilot has to record now, if anything. The items circulate."""
    for loop in by_loop(rounds).values():
        begun = [round for round in loop if _has_set_out(round, moved)]
        waiting = loop[loop.index(begun[-1]) + 1 :] if begun else loop
        if begun and not _is_with_pilot(begun[-1], moved):
            dispatch = moved.get((begun[-1].pk, Movement.Kind.DISPATCHED))
            if dispatch and dispatch.recipient and dispatch.recipient.is_pilot:
                yield begun[-1], RETURNED
        elif waiting and not waiting[0].participation.is_pilot:
            yield waiting[0], SENT


def organiser_steps(role: access.Role, rounds: list[Round], moved: Standing) -> Iterator[Step]:
    """`rounds` are those that have something to report."""
    url = reverse("circulation", args=[role.comparison.pk])
    step = partial(Step, role, Topic.OWN_ROUND, State.TASK, url=url)
    if role.comparison.is_simultaneous:
        if waiting := unsent(rounds, moved):
            labs = named(round.participation for round in waiting)
            text = f"Send the {role.comparison.protocol.artefact}s to {labs}."
            yield step(text, "Record the dispatch")
        return
    for round, kind in next_movements(rounds, moved):
        if kind == SENT:
            yield step(f"Send {round.artefacts} to {round.participation}.", "Record the dispatch")
        else:
            text = f"{round.participation} has sent {round.artefacts} back to you."
            yield step(text, "Record the receipt")


def _has_set_out(round: Round, moved: Standing) -> bool:
    is_recorded = (round.pk, SENT) in moved or (round.pk, RETURNED) in moved
    return is_recorded or round.has_begun


def _is_with_pilot(last: Round, moved: Standing) -> bool:
    """Whether the items are free for the next round, after the last one that has had them."""
    if not last.participation.is_pilot:
        return (last.pk, RETURNED) in moved
    dispatch = moved.get((last.pk, Movement.Kind.DISPATCHED))
    return last.submitted and not (dispatch and dispatch.recipient_id)
