from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.authentication import user_of
from comparisons import access
from comparisons.models import Comparison
from comparisons.permissions import Right
from editions.actions import follow_ups, writing
from editions.actions.fields import ActionSerializer
from editions.actions.listing import action_for, actions_for, follow_up_seen_by
from editions.actions.models import CorrectiveAction
from editions.actions.offers import Offer, offers_for
from web.actions import Action, perform
from web.fields import Text, flag
from web.validation import Data, Strict

_EMPTY: Data = {
    "measurands": [],
    "cause": "",
    "interim_uncertainty": "",
    "due": None,
    "evidence": "",
}


class _Form(ActionSerializer):
    """A form's button is named `action`, so on a page the field of that name has another."""

    action = Text("Action", style={"shown_as": "remedy"})
    remedy = Text("Action", long=True, help_text="What the laboratory does about the cause.")
    close = flag("Close the action")


def _entered(posted: Data) -> Data:
    """As a script would send it. A form leaves out what was emptied."""
    data = _EMPTY | posted
    data["action"] = data.pop("remedy", "")
    day = data.pop("closed", True)
    data["closed"] = day if data.pop("close", False) else False
    return data


def corrective_actions(request: HttpRequest, pk: int) -> HttpResponse:
    role = access.role_in(user_of(request), pk, Right.SEE_ACTIONS)
    offers = offers_for(role)
    chosen = _chosen(offers, request.GET.get("laboratory", ""))
    initial: Data = {"participant": None if role.participation.pilots else role.participation}
    if chosen:
        initial = {"participant": chosen.lab, "measurands": chosen.names}
    forms = perform(
        request,
        open=Action(
            _Form(context={"role": role}),
            lambda data: writing.open_action(role.comparison, _entered(data), by=role.user),
            initial,
        ),
    )
    if forms.done:
        messages.success(request, "The corrective action is open.")
        return redirect(forms.result)
    context = {"role": role, "actions": actions_for(role), "offers": offers, "chosen": chosen}
    return render(request, "actions/list.html", context | forms.entries, status=forms.status)


def _chosen(offers: list[Offer], laboratory_id: str) -> Offer | None:
    """The offer that fills in the form."""
    for offer in offers:
        if len(offers) == 1 or str(offer.lab.pk) == laboratory_id:
            return offer
    return None


def corrective_action(request: HttpRequest, pk: int) -> HttpResponse:
    role, action = action_for(user_of(request), pk)
    by = role.user
    forms = perform(
        request,
        change=Action(
            _Form(context={"role": role}),
            lambda data: writing.change_action(
                action, _entered(data), by=by, requires_evidence=True
            ),
            vars(action) | {"measurands": action.measurand_names, "remedy": action.action},
        ),
        reopen=Action(Strict(), lambda _: writing.change_action(action, {"closed": False}, by=by)),
        remove=Action(Strict(), lambda _: writing.remove_action(action, by=by)),
        follow_up=Action(
            follow_ups.FollowUpSerializer(context={"user": by, "action": action}),
            lambda data: follow_ups.start_follow_up(action, data, by=by),
            _proposed_follow_up(role, action),
        ),
    )
    if isinstance(forms.result, Comparison):
        next_steps = "Check its artefacts, and give its rounds their dates."
        messages.success(request, f"{forms.result} is set up, with its link. {next_steps}")
        return redirect(forms.result)
    if forms.done:
        messages.success(request, "The change is recorded.")
        if forms.result is None:  # it was removed
            return redirect("corrective-actions", role.comparison.pk)
        return redirect(action)
    context = {"role": role, "action": action, "related": follow_up_seen_by(by, action)}
    return render(request, "actions/action.html", context | forms.entries, status=forms.status)


def _proposed_follow_up(role: access.Role, action: CorrectiveAction) -> Data:
    if action.follow_up_id or not role.has(Right.START_FOLLOW_UP):
        return {}
    suitable = follow_ups.linking_laboratories({"action": action})
    identifier = follow_ups.free_identifier(role)
    return {"identifier": identifier, "linking_laboratory": next(iter(suitable), None)}
