"""Finding corrective actions, and the comparisons that they tie together."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from accounts.models import User
from comparisons import access
from comparisons.models import Comparison
from comparisons.permissions import Right
from editions.actions.models import CorrectiveAction


def actions_of(comparison: Comparison) -> QuerySet[CorrectiveAction]:
    """Those of all its laboratories, oldest first. The caller decides who may read them."""
    found = CorrectiveAction.objects.filter(participation__comparison=comparison)
    return found.select_related("participation", "follow_up").prefetch_related("measurands")


def actions_for(role: access.Role) -> QuerySet[CorrectiveAction]:
    """Its own laboratory's, or all for the pilot."""
    found = actions_of(role.comparison)
    if not role.has(Right.SEE_ACTIONS):
        return found.none()
    if role.has_for_all(Right.SEE_ACTIONS):
        return found
    return found.filter(participation=role.participation)


def action_for(user: User, action_id: int) -> tuple[access.Role, CorrectiveAction]:
    """An action that the user may read."""
    action = get_object_or_404(CorrectiveAction.objects.select_related("follow_up"), pk=action_id)
    role, lab = access.laboratory_for(user, action.participation_id, Right.SEE_ACTIONS)
    action.participation = lab
    return role, action


def follow_up_seen_by(user: User, action: CorrectiveAction) -> Comparison | None:
    """Its follow-up, if the user has a role there too."""
    if action.follow_up_id is None:
        return None
    return access.comparisons_of(user).filter(pk=action.follow_up_id).first()


def follow_ups_of(role: access.Role) -> QuerySet[Comparison]:
    """Those of the role's comparison in which its user has a role too."""
    theirs = access.comparisons_of(role.user)
    return theirs.filter(follows_up__participation__comparison=role.comparison).distinct()


def parents_of(role: access.Role) -> QuerySet[Comparison]:
    """Those that the role's comparison follows up, and in which its user has a role too."""
    actions = CorrectiveAction.objects.filter(follow_up=role.comparison)
    theirs = access.comparisons_of(role.user)
    return theirs.filter(pk__in=actions.values("participation__comparison"))
