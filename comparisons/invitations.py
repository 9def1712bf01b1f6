"""The link with which a contact joins. It expires, and works once."""

from datetime import timedelta

from django.core import signing
from django.db.models import QuerySet
from django.http import Http404
from django.urls import reverse

from accounts.models import User
from comparisons import access
from comparisons.events import locked, record
from comparisons.models import Comparison, Contact, Event
from web.refusals import WrongRole

VALID_FOR = timedelta(days=14)
_SALT = "invitation"


def waiting_contacts(comparison: Comparison) -> QuerySet[Contact]:
    waiting = Contact.objects.filter(participation__comparison=comparison, user=None)
    return waiting.select_related("participation")


def invitation_path(contact: Contact) -> str:
    return reverse("invitation", args=[signing.dumps([contact.pk, contact.email], salt=_SALT)])


def invited_by(key: str) -> Contact:
    try:
        contact_id, email = signing.loads(key, salt=_SALT, max_age=VALID_FOR)
    except signing.BadSignature as error:
        raise Http404 from error
    contact = access.open_invitation(contact_id)
    if contact.email != email:
        raise Http404
    return contact


def accept(key: str, *, by: User) -> None:
    """Join as `by`, who is saved here if the account is new."""
    comparison = invited_by(key).participation.comparison
    with locked(comparison):
        contact = invited_by(key)  # someone else may have been quicker
        if by.email != contact.email:
            raise WrongRole(
                f"This invitation is for {contact.email}. Sign out, then open it again."
            )
        if by.pk is None:
            by.save()
        contact.user = by
        contact.save(update_fields=["user"])
        lab = contact.participation
        summary = f"{contact.email} joined as a contact of {lab}."
        record(comparison, "joined", summary, by=by, audience=Event.Audience.LABORATORY, about=lab)
