"""Making an appeal, and answering it."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.exceptions import ValidationError

from accounts.models import User
from comparisons import access
from comparisons.conflicts import After, require_seen
from comparisons.events import EventKind, locked, record
from comparisons.models import Comparison
from comparisons.notices import notify
from comparisons.permissions import Right
from editions.appeals.models import Appeal
from editions.drafts.readable import laboratories_with, participants_of
from web.fields import Choice, Named, Text
from web.refusals import Invalid, WrongPhase
from web.validation import Data, Strict, validated

_DECISIONS = {"accepted": "Accept the appeal", "rejected": "Reject the appeal"}


class NewAppealSerializer(Strict):
    participant = Named(
        "Laboratory",
        laboratories_with(Right.APPEAL, participants_of),
        source="participation",
        default=None,
        allow_null=True,
        style={"hint": "Choose…"},
        help_text="The pilot can record an appeal that it has received by letter or e-mail.",
    )
    text = Text(
        "Reason for the appeal",
        required=True,
        long=True,
        help_text="Name the result, and say what is wrong. No other participant can read this.",
    )

    def validate(self, attrs: Data) -> Data:
        role: access.Role = self.context["role"]
        if attrs["participation"] is None and role.has(Right.CORRECT_FINAL):
            raise ValidationError({"participant": "Choose the laboratory that has appealed."})
        lab = attrs["participation"] or role.participation
        return attrs | {"participation": lab, "on_behalf": lab != role.participation}


class AppealAnswerSerializer(Strict):
    state = Choice("Decision", _DECISIONS, style={"hint": "Choose…"})
    answer = Text(
        "Answer", required=True, long=True, help_text="Only the laboratory that appealed reads it."
    )


def appeals_for(role: access.Role) -> QuerySet[Appeal]:
    """Those that the role may read, oldest first."""
    found = Appeal.objects.filter(edition__comparison=role.comparison)
    if not role.has_for_all(Right.APPEAL):
        found = found.filter(participation=role.participation)
    return found.select_related("participation", "edition__comparison")


def appeal_for(user: User, appeal_id: int) -> tuple[access.Role, Appeal]:
    """An appeal that the user may read."""
    made = get_object_or_404(Appeal.objects.select_related("edition__comparison"), pk=appeal_id)
    role, made.participation = access.laboratory_for(user, made.participation_id, Right.APPEAL)
    return role, made


def appeal(comparison: Comparison, data: Any, *, by: User) -> Appeal:
    """Appeal against the latest edition, which the author must have seen."""
    with access.acting(by, comparison, Right.APPEAL) as role:
        clean = validated(NewAppealSerializer, data, role=role)
        require_seen(comparison, After(("issued",)), by=by)
        edition, lab = comparison.editions.latest("pk"), clean["participation"]
        unanswered = edition.appeals.filter(participation=lab, state=Appeal.State.OPEN)
        if unanswered.filter(text=clean["text"]).exists():
            raise Invalid({"text": "This appeal is on record already, and awaits its answer."})
        made = Appeal.objects.create(edition=edition, by=by, **clean)
        arguments: Data = {"edition": edition, "recorder": role.participation}
        event = record(
            comparison, EventKind.APPEALED, by=by, about=lab, reason=made.text, **arguments
        )
        notify(comparison, [lab, comparison.pilot], event, page="appeals", but=by)
    return made


def answer(made: Appeal, data: Any, *, by: User) -> Appeal:
    """Accept or reject it. To accept it changes no number: a corrected edition does that."""
    comparison = made.edition.comparison
    with locked(comparison):
        role, made = appeal_for(by, made.pk)
        role.require(Right.CORRECT_FINAL)
        if made.state != Appeal.State.OPEN:
            raise WrongPhase(f"This appeal is answered already: it was {made.state}.")
        clean = validated(AppealAnswerSerializer, data)
        made.state, made.answer = clean["state"], clean["answer"]
        made.answered_by, made.answered_at = by, timezone.now()
        made.save()
        kind, lab = EventKind.APPEAL_ANSWERED, made.participation
        record(comparison, kind, by=by, about=lab, reason=made.answer, decision=made.state)
        notify(comparison, [lab], "The pilot has answered your appeal.", page="appeals", but=by)
    return made
