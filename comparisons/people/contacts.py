"""Adding and removing one contact, and leaving. Each is possible in every phase."""

from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.addresses import AddressField
from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, locked, record
from comparisons.invitations import add_contact, has_another_role, invite_blindly, remove_contact
from comparisons.models import Comparison, Contact, Participation
from comparisons.models.comparison import MOST_CONTACTS
from comparisons.permissions import Right
from web.fields import Text
from web.refusals import Invalid, WrongPhase
from web.validation import Strict, validated


class NewContactSerializer(Strict):
    email = AddressField(label="E-mail address")
    name = Text("Name")


class PutAwaySerializer(Strict):
    put_away = serializers.BooleanField(default=True)


def listed_for(role: access.Role) -> list[Participation]:
    """The laboratories whose contacts the role may see, without what else it may not."""
    labs = role.comparison.participations.prefetch_related("contacts__user")
    listed = [lab for lab in labs if role.has(Right.SEE_CONTACTS, lab)]
    for lab in listed:
        if not role.has(Right.SEE_ADDRESSES, lab):
            lab.address = lab.telephone = ""
        if not role.has(Right.SEE_CODES, lab):
            lab.code = ""
    return listed


def laboratory_for(user: User, laboratory_id: int) -> tuple[access.Role, Participation]:
    """A laboratory whose contacts and address the user may change: its own, or any for a pilot."""
    return access.laboratory_for(user, laboratory_id, Right.CHANGE_LABORATORY)


def contact_for(user: User, contact_id: int) -> tuple[access.Role, Contact]:
    contact = get_object_or_404(Contact.objects.select_related("participation"), pk=contact_id)
    role = access.role_in(user, contact.participation.comparison_id, Right.SEE_CONTACTS)
    if not role.has(Right.CHANGE_LABORATORY, contact.participation):
        raise Http404
    return role, contact


def add(lab: Participation, data: Any, *, by: User) -> Contact:
    """For an address that the laboratory has already, this changes the name."""
    with locked(lab.comparison):
        role, lab = laboratory_for(by, lab.pk)
        clean = validated(NewContactSerializer, data)
        email, name = clean["email"], clean["name"]
        present = lab.contacts.filter(email=email).first()
        if present is None:
            if lab.contacts.count() >= MOST_CONTACTS:
                raise Invalid({"email": f"The limit is {MOST_CONTACTS} contacts. Remove one."})
            if not role.knows_everyone:
                invite_blindly(Contact(participation=lab, email=email, name=name), by=by)
            elif has_another_role(lab, email):
                raise Invalid({"email": f"{email} has another role here, and can have only one."})
            else:
                add_contact(lab, email, by=by, name=name)
        elif present.name != name:
            present.name = name
            present.save(update_fields=["name"])
            record(lab.comparison, EventKind.CONTACT_NAMED, by=by, about=lab, email=email)
        return lab.contacts.get(email=email)


def remove(contact: Contact, *, by: User) -> None:
    with locked(contact.participation.comparison):
        _end(contact_for(by, contact.pk)[1], by)


def leave(comparison: Comparison, *, by: User) -> None:
    """The laboratory stays, with its results. This needs no second factor."""
    with locked(comparison):
        _end(_own(comparison, by), by)


def put_away(comparison: Comparison, data: Any, *, by: User) -> None:
    """Off this user's start page, or back on it. It concerns nobody else, so there is no event."""
    contact = _own(comparison, by)
    contact.put_away = validated(PutAwaySerializer, data)["put_away"]
    contact.save(update_fields=["put_away"])


def _own(comparison: Comparison, user: User) -> Contact:
    return get_object_or_404(Contact, participation__comparison=comparison, user=user)


def is_indispensable(contact: Contact) -> bool:
    """It is the only one who can act for the pilot."""
    if not (contact.participation.is_pilot and contact.user_id):
        return False
    active = contact.participation.contacts.filter(user__is_active=True)
    return not active.exclude(pk=contact.pk).exists()


def can_leave(comparison: Comparison, user: User) -> bool:
    """Anyone can, except the pilot's only contact."""
    return not is_indispensable(_own(comparison, user))


def _end(contact: Contact, by: User) -> None:
    if is_indispensable(contact):
        raise WrongPhase(
            f"{contact} is the pilot’s only contact. Add a successor, and let them join first."
        )
    remove_contact(contact, by=by)
