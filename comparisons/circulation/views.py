from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from accounts.authentication import user_of
from comparisons import access
from comparisons.circulation import delays, movements, organiser, replacing
from comparisons.circulation.calendar import calendar_of
from comparisons.circulation.models import Movement
from comparisons.circulation.timeline import timeline, whereabouts
from comparisons.circulation.ways import addresses_for
from comparisons.models import Round
from comparisons.permissions import Right
from comparisons.schedule import expected, rounds_known_to
from web.actions import Action, perform
from web.validation import Data


def circulation(request: HttpRequest, pk: int) -> HttpResponse:
    role = access.role_in(user_of(request), pk, Right.SEE_PROTOCOL)
    comparison, by, confirmed = role.comparison, role.user, request.POST.get("confirmed", "")
    rounds = list(rounds_known_to(role))
    recordable = [round for round in rounds if role.has(Right.RECORD_MOVEMENT, round.participation)]
    moved, delayed = list(movements.movements_known_to(role)), list(delays.delays_known_to(role))
    standing = movements.standing(moved)
    retractable = [
        each
        for each in reversed(standing.values())
        if role.has(movements.right_to_retract(each), each.round.participation)
    ]
    choices, context = movements.choices_for(role, recordable or rounds), {"comparison": comparison}
    replaceable = [] if comparison.is_simultaneous else replacing.can_start_a_loop(rounds)
    due, unsent = [], []
    if role.has(Right.SEND_ITEMS):
        reporting = list(expected(rounds_known_to(role)))
        if comparison.is_simultaneous:
            unsent = organiser.unsent(reporting, standing)
        else:
            due = list(organiser.next_movements(reporting, standing))
    forms = perform(
        request,
        movement=Action(
            movements.MovementSerializer(context=choices),
            lambda data: movements.record_movement(comparison, data, by=by, confirmed=confirmed),
            initial=_next_movement(role, rounds, due),
        ),
        sending=Action(
            organiser.SendingSerializer(),
            lambda data: organiser.send_to_all(comparison, data, by=by),
        ),
        retraction=Action(
            movements.RetractionSerializer(context=context | {"movements": retractable}),
            lambda data: movements.retract_movement(comparison, data, by=by),
        ),
        delay=Action(
            delays.DelaySerializer(context=context | {"rounds": rounds}),
            lambda data: delays.delay(comparison, data, by=by, confirmed=confirmed),
        ),
        correction=Action(
            delays.DelayCorrectionSerializer(context=context | {"delays": delayed[::-1]}),
            lambda data: delays.correct_delay(comparison, data, by=by, confirmed=confirmed),
        ),
        replacement=Action(
            replacing.ReplacementSerializer(context=replacing.context_for(comparison, replaceable)),
            lambda data: replacing.replace_artefact(comparison, data, by=by),
        ),
    )
    if forms.done:
        messages.success(request, "Recorded.")
        return redirect(request.path)
    shown = {
        "role": role,
        "where": whereabouts(rounds, standing),
        "timeline": timeline(rounds, timezone.now().date()),
        "movements": moved[::-1],
        "standing": set(standing.values()),
        "delays": delayed[::-1],
        "addresses": list(addresses_for(role, recordable, [round for round, _ in due])),
        "unsent": len(unsent),
        "can_record": recordable,
        "can_retract": retractable,
        "can_replace": replaceable and comparison.blocks.exists(),
    }
    return render(
        request, "comparisons/circulation.html", shown | forms.entries, status=forms.status
    )


def calendar(request: HttpRequest, pk: int) -> HttpResponse:
    """The dates of the user's laboratory, as a file."""
    return calendar_of(access.role_in(user_of(request), pk, Right.SEE_PROTOCOL))


def _next_movement(
    role: access.Role, rounds: list[Round], due: list[tuple[Round, Movement.Kind]]
) -> Data:
    """What the role's laboratory will probably record next."""
    for round, kind in due:
        return {"round_id": round.pk, "kind": kind.value}
    waiting = [round for round in rounds if role.owns(round) and not round.dispatched_on]
    for round in waiting:
        if round.received_on:
            return {"round_id": round.pk, "kind": "dispatched"}
    return {"round_id": waiting[0].pk, "kind": "received"} if waiting else {}
