"""Opening, changing, closing and removing a corrective action."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.utils import timezone

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, locked, record
from comparisons.models import Comparison, Measurand, Participation
from comparisons.notices import notify
from comparisons.permissions import Right
from editions.actions.fields import ActionSerializer
from editions.actions.follow_ups import set_follow_up
from editions.actions.listing import action_for
from editions.actions.models import CorrectiveAction
from editions.actions.offers import offers_for
from web.refusals import Invalid, WrongPhase
from web.validation import Data, validated

MOST_ACTIONS = 200  # of one laboratory in one comparison
_ENTRIES = ("cause", "action", "interim_uncertainty", "due", "evidence")
_NO_MEASURAND = "Name at least one measurand, or write “all”."


def open_action(comparison: Comparison, data: Any, *, by: User) -> CorrectiveAction:
    """Without measurands, it is for the laboratory's results that are offered one."""
    with access.acting(by, comparison, Right.WRITE_ACTIONS) as role:
        clean = validated(ActionSerializer, data, role=role)
        lab = clean["participation"] or role.participation
        if lab.corrective_actions.count() >= MOST_ACTIONS:
            raise WrongPhase(f"{lab} has {MOST_ACTIONS} corrective actions, which is the limit.")
        measurands = clean["measurands"] or _offered(role, lab)
        entries = {name: clean[name] for name in _ENTRIES}
        action = CorrectiveAction.objects.create(participation=lab, opened_by=by, **entries)
        action.measurands.set(measurands)
        _announce(role, action, EventKind.ACTION_OPENED)
        if clean["follow_up"]:
            set_follow_up(role, action, clean["follow_up"])
        if clean["closed"]:
            _close(role, action, clean["closed"])
    return action


def change_action(
    action: CorrectiveAction, data: Any, *, by: User, requires_evidence: bool = False
) -> CorrectiveAction:
    """Change what `data` names. That includes closing the action, and reopening it.

    A page `requires_evidence` for the closure. A script may close with `closed` alone.
    """
    with locked(action.participation.comparison):
        role, action = action_for(by, action.pk)
        role.require(Right.WRITE_ACTIONS, action.participation)
        given = _given(role, action, data)
        closed = given.get("closed", action.closed_on)
        if action.is_closed and not closed:
            _reopen(role, action)
        _revise(role, action, given)
        if "follow_up" in given:
            set_follow_up(role, action, given["follow_up"])
        if closed and not action.is_closed:
            if requires_evidence and not action.evidence:
                raise Invalid({"evidence": "State the evidence before you close the action."})
            _close(role, action, closed)
        elif isinstance(closed, date) and closed != action.closed_on:
            raise _is_closed()
    return action


def remove_action(action: CorrectiveAction, *, by: User) -> None:
    """For one that was opened by mistake. The event log keeps what it said."""
    with locked(action.participation.comparison):
        role, action = action_for(by, action.pk)
        role.require(Right.WRITE_ACTIONS, action.participation)
        if action.is_closed:
            raise _is_closed()
        if action.follow_up_id:
            raise WrongPhase("This action has a follow-up comparison. Close the action instead.")
        _announce(role, action, EventKind.ACTION_REMOVED)
        action.delete()


def _offered(role: access.Role, lab: Participation) -> list[Measurand]:
    for offer in offers_for(role):
        if offer.lab == lab:
            return [m for m in role.comparison.measurands.all() if m.joint_name in offer.names]
    raise Invalid({"measurands": _NO_MEASURAND})


def _given(role: access.Role, action: CorrectiveAction, data: Any) -> Data:
    """The clean values of the fields that `data` has."""
    if isinstance(data, Mapping) and data.get("follow_up") == action.follow_up_id:
        data = {name: value for name, value in data.items() if name != "follow_up"}
    clean = validated(ActionSerializer, data, role=role)
    if clean["participation"] not in (None, action.participation):
        raise Invalid({"participant": "The laboratory cannot change. Open another action."})
    given = {name: value for name, value in clean.items() if name in (data or {})}
    if given.get("measurands") == []:
        raise Invalid({"measurands": _NO_MEASURAND})
    return given


def _revise(role: access.Role, action: CorrectiveAction, given: Data) -> None:
    before = _content(action)
    for name in _ENTRIES:
        setattr(action, name, given.get(name, getattr(action, name)))
    if "measurands" in given:
        action.measurands.set(given["measurands"])
    if _content(action) == before:
        return
    if action.is_closed:
        raise _is_closed()
    action.save()
    only_closes = given.get("closed") and before | {"evidence": action.evidence} == _content(action)
    if not only_closes:  # whose own event has the evidence
        _announce(role, action, EventKind.ACTION_CHANGED)


def _close(role: access.Role, action: CorrectiveAction, day: date | bool) -> None:
    if not action.action:
        raise Invalid({"action": "State the action that was taken before you close it."})
    action.closed_on = day if isinstance(day, date) else timezone.now().date()
    action.closed_by = role.user
    action.closed_by_pilot = role.participation != action.participation
    action.save()
    _announce(role, action, EventKind.ACTION_CLOSED)


def _reopen(role: access.Role, action: CorrectiveAction) -> None:
    action.closed_on, action.closed_by, action.closed_by_pilot = None, None, False
    action.save()
    _announce(role, action, EventKind.ACTION_REOPENED)


def _is_closed() -> WrongPhase:
    return WrongPhase("This corrective action is closed. Reopen it to change it.")


def _content(action: CorrectiveAction) -> Data:
    content = {name: getattr(action, name) for name in (*_ENTRIES, "closed_on")}
    return content | {"measurands": action.measurand_names}


def _announce(role: access.Role, action: CorrectiveAction, kind: EventKind) -> None:
    """The sentence, which is also mailed, names neither a measurand nor a cause."""
    comparison, lab, path = role.comparison, action.participation, action.get_absolute_url()
    detail = {"corrective_action": action.pk, "content": _content(action)}
    event = record(
        comparison, kind, by=role.user, about=lab, detail=detail, recorder=role.participation
    )
    if kind is EventKind.ACTION_REMOVED:
        path = ""
    notify(comparison, [lab, comparison.pilot], event, path, but=role.user)
