"""Deleting a trial. Once others have relied on a comparison, it stays."""

from typing import Any

from django.db import models

from accounts.models import User
from comparisons import access
from comparisons.conflicts import After, require_seen
from comparisons.events import pilot_title
from comparisons.models import Comparison
from comparisons.notices import notify_everyone
from comparisons.permissions import Right
from web.refusals import Refusal, WrongPhase


def refusal_to_delete(role: access.Role) -> Refusal | None:
    """Why the role cannot delete the comparison now."""
    if refusal := role.refusal(Right.DELETE):
        return refusal
    others = role.comparison.participations.exclude(pk=role.participation.pk)
    if lab := others.filter(rounds__submissions__on_behalf=False).first():
        return WrongPhase(
            f"{lab} has submitted results, so the comparison cannot be deleted. You can hide it "
            "from your list."
        )
    return None


def delete_comparison(comparison: Comparison, *, by: User) -> None:
    with access.acting(by, comparison, Right.DELETE) as role:
        if refusal := refusal_to_delete(role):
            raise refusal
        require_seen(comparison, After(("submitted", "joined", "accepted")), by=by)
        news = f"The {pilot_title(comparison, by)} has deleted the comparison."
        notify_everyone(comparison, news, "/", but=by)
        _purge(Comparison.objects.filter(pk=comparison.pk))


def _purge(rows: models.QuerySet[Any]) -> None:
    """Delete what rests on the rows first, although it protects them from every other action."""
    for relation in rows.model._meta.get_fields(include_hidden=True):
        if getattr(relation, "on_delete", None) in (models.CASCADE, models.PROTECT):
            every = relation.related_model._base_manager
            if (resting := every.filter(**{f"{relation.field.name}__in": rows})).exists():
                _purge(resting)
    rows.delete()
