"""Adding a laboratory's part in a comparison to an institute's record, and taking it out."""

from collections.abc import Mapping
from typing import Any

from django.shortcuts import get_object_or_404

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, locked, record
from comparisons.models import Participation
from comparisons.notices import notify
from comparisons.people.contacts import laboratory_for
from comparisons.permissions import Right
from institutes.access import changing, institutes_of
from institutes.copies import renew_copies
from institutes.models import Institute, RecordEntry
from web.fields import NamedOrId
from web.validation import Strict, validated


def _own_institutes(context: Mapping[str, Any]) -> list[Institute]:
    return list(institutes_of(context["user"]))


class ChoiceOfInstituteSerializer(Strict):
    institute = NamedOrId(
        "Institute",
        _own_institutes,
        allow_null=True,
        help_text="You can choose an institute of which you are a member.",
    )


def entry_of(lab: Participation) -> RecordEntry | None:
    """Where the laboratory's results are recorded, if anywhere."""
    return RecordEntry.objects.filter(participation=lab).select_related("institute").first()


def addable_by(user: User) -> list[Participation]:
    """The user's own laboratories that are in no record."""
    recorded = RecordEntry.objects.filter(participation__contacts__user=user)
    taken, found = set(recorded.values_list("participation", flat=True)), []
    for role in access.roles_of(user):
        if role.participation.pk not in taken and role.has(Right.ADD_TO_RECORD):
            found.append(role.participation)
    return found


def set_institute(lab: Participation, data: Any, *, by: User) -> None:
    """Only the laboratory's own contact adds it. With none, the pilot too can end the access."""
    with locked(lab.comparison):
        role, lab = laboratory_for(by, lab.pk)
        if not (isinstance(data, Mapping) and data.get("institute") is None):
            role.require(Right.ADD_TO_RECORD, lab)
        institute = validated(ChoiceOfInstituteSerializer, data, user=by)["institute"]
        present = entry_of(lab)
        if present and present.institute == institute:
            return
        if present:
            take_out(present, by=by)
        if institute:
            entry = RecordEntry.objects.create(institute=institute, participation=lab, added_by=by)
            _announce(entry, EventKind.ADDED_TO_RECORD, by)
            renew_copies(pk=entry.pk)


def remove_entry(institute: Institute, entry_id: int, *, by: User) -> None:
    """A member takes a comparison out of the record."""
    with changing(institute.pk, by=by) as institute:
        take_out(get_object_or_404(institute.entries, pk=entry_id), by=by)


def take_out(entry: RecordEntry, *, by: User) -> None:
    """The caller has checked that the user may."""
    with locked(entry.participation.comparison):
        removed, _ = RecordEntry.objects.filter(pk=entry.pk).delete()
        if removed:  # the laboratory itself may have been quicker
            _announce(entry, EventKind.REMOVED_FROM_RECORD, by)


def _announce(entry: RecordEntry, kind: EventKind, by: User) -> None:
    """The laboratory learns of everyone who can read its results."""
    lab = entry.participation
    event = record(lab.comparison, kind, by=by, about=lab, institute=entry.institute)
    notify(lab.comparison, [lab], event, but=by)
