"""How a contact joins: with a link that expires and works once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts import mail
from accounts.invitations import admit, facts_in, invitation_mail, key_for
from accounts.models import User
from comparisons import access
from comparisons.conflicts import require_seen
from comparisons.events import EventKind, append, described, locked, phrase
from comparisons.models import PILOTS, Comparison, Contact, Event, Participation
from comparisons.notices import Letter, notify, send_letters
from comparisons.permissions import Right
from metrology.sentences import Sentence
from web.refusals import Refusal, Unconfirmed, WrongRole

_SALT = "invitation"


@dataclass(frozen=True)
class Invitation:
    contact: Contact
    was_mailed: bool  # so whoever holds it reads that address's mail


def add_contact(lab: Participation, email: str, *, by: User, name: str = "") -> None:
    """An account whose address is proved joins at once. Anyone else is invited."""
    add_contacts([Contact(participation=lab, email=email, name=name)], by=by)


def add_contacts(contacts: list[Contact], *, by: User) -> None:
    """As `add_contact`, for one new contact of each of many laboratories."""
    proved = User.objects.filter(email__in=[contact.email for contact in contacts], verified=True)
    users = {user.email: user for user in proved}
    for contact in contacts:
        contact.user = users.get(contact.email)
    _store(contacts, by)
    mail.queue_mails(_as_mail(contact) for contact in contacts if not contact.user)


def invite_blindly(contact: Contact, *, by: User) -> None:
    """For a participant of a proficiency test, who must not learn whether an address takes part.

    Every address is listed as invited. One that has another role gets no mail, and cannot join.
    """
    _store([contact], by)
    if not has_another_role(contact.participation, contact.email):
        mail.queue_mails([_as_mail(contact)])


def _store(contacts: list[Contact], by: User) -> None:
    if not contacts:
        return
    comparison, events, letters = contacts[0].participation.comparison, [], []
    for contact in Contact.objects.bulk_create(contacts):
        if contact.user:
            events.append(_event(contact, EventKind.JOINED, by, proven=True))
        else:
            events.append(_event(contact, EventKind.INVITED, by))
        letters.append(Letter([contact.participation], events[-1]))
    require_seen(comparison, None, by=by)
    append(comparison, events)
    send_letters(comparison, letters, comparison.get_absolute_url(), but=by)


def has_another_role(lab: Participation, email: str) -> bool:
    """Whether the address is listed for another laboratory of the comparison, or as a reviewer."""
    listed = Contact.objects.filter(participation__comparison=lab.comparison_id, email=email)
    return listed.exclude(participation=lab).exists()


def remove_contact(contact: Contact, *, by: User) -> None:
    """End someone's access, inside `locked`. That person is notified too."""
    if contact.email == by.email:
        _announce(contact, EventKind.CONTACT_LEFT, by)
    else:
        _announce(contact, EventKind.CONTACT_REMOVED, by, joined=contact.user_id is not None)
    contact.delete()


def set_contacts(emails: Mapping[Participation, Sequence[str]], *, by: User) -> None:
    """Give each of these laboratories exactly these contacts."""
    labs, present = {lab.pk: lab for lab in emails}, set()
    # An address that moves leaves one laboratory before it joins the other.
    for contact in Contact.objects.filter(participation__in=labs):
        contact.participation = labs[contact.participation_id]
        if contact.email in emails[contact.participation]:
            present.add(contact.email)
        else:
            remove_contact(contact, by=by)
    new = [
        [Contact(participation=lab, email=email) for email in listed if email not in present]
        for lab, listed in emails.items()
    ]
    for one_of_each in zip_longest(*new):
        add_contacts(list(filter(None, one_of_each)), by=by)


def waiting_contacts(comparison: Comparison) -> QuerySet[Contact]:
    waiting = Contact.objects.filter(participation__comparison=comparison, user=None)
    return _with_dismissal(waiting.select_related("participation"))


def path_to_pass_on(contact: Contact) -> str | None:
    """Only where there is no mail server: a pilot who holds the link could use it."""
    return None if mail.is_configured() else _path(contact, mailed=False)


def links_to_pass_on(role: access.Role) -> list[tuple[Contact, str]]:
    """For a pilot whose server sends no e-mail: each contact who has not joined, with the link."""
    if mail.is_configured() or not role.has(Right.SEE_SETUP):
        return []
    waiting = waiting_contacts(role.comparison).filter(participation__withdrawn_at=None)
    return [(contact, _path(contact, mailed=False)) for contact in waiting]


def send_again(comparison: Comparison, contact_id: int, *, by: User) -> Contact:
    access.require(by, comparison, Right.CHANGE_SETUP)
    contact = get_object_or_404(waiting_contacts(comparison), pk=contact_id)
    if not mail.is_configured():
        raise Refusal("This server sends no e-mail. Pass the link on yourself.")
    mail.queue_mails([_as_mail(contact)])
    return contact


def invitation_of(key: str) -> Invitation:
    contact_id, email, mailed, *shown_at = facts_in(key, _SALT)
    contact = access.open_invitation(contact_id)
    if contact.email != email or (shown_at and shown_at != [_last_dismissal(contact)]):
        raise Http404
    return Invitation(contact, mailed)


def accept(key: str, *, by: User) -> None:
    """Join as `by`, who is saved here if the account is new."""
    with locked(invitation_of(key).contact.participation.comparison):
        invitation = invitation_of(key)  # someone else may have been quicker
        contact = invitation.contact
        admit(by, contact.email, was_mailed=invitation.was_mailed)
        if has_another_role(contact.participation, by.email):
            raise WrongRole(f"{by.email} has another role here, and can have only one.")
        contact.user = by
        contact.save(update_fields=["user"])
        _announce(contact, EventKind.JOINED, by, proven=by.verified)


def decline(key: str, *, confirmed: str | None = None) -> None:
    """End the invitation, and notify the pilot."""
    consequences = [
        "This link then stops working, and the pilot is notified.",
        "To join later, you need a new invitation.",
    ]
    Unconfirmed(consequences, "declining cannot be undone").ask(confirmed)
    with locked(invitation_of(key).contact.participation.comparison):
        contact = invitation_of(key).contact
        remove_contact(contact, by=User(email=contact.email))


def _path(contact: Contact, *, mailed: bool) -> str:
    key = [contact.pk, contact.email, mailed, *([] if mailed else [_last_dismissal(contact)])]
    return reverse("invitation", args=[key_for(key, _SALT)])


def _with_dismissal(contacts: QuerySet[Contact]) -> QuerySet[Contact]:
    """A link to pass on ends when someone who could have copied it loses that right."""
    pilots = Participation.objects.filter(appointed_as__in=PILOTS)
    held = Q(about__in=pilots.values("pk")) | Q(about=OuterRef("participation"))
    ended = Event.objects.filter(
        Q(held, action="contact-removed", detail__joined=True)
        | Q(action="co-pilot", detail__is=False),
        comparison=OuterRef("participation__comparison"),
    )
    return contacts.annotate(dismissal=Subquery(ended.order_by("-number").values("number")[:1]))


def _last_dismissal(contact: Contact) -> int:
    if not hasattr(contact, "dismissal"):  # a list has it already, from one query for all
        contact = _with_dismissal(Contact.objects.all()).get(pk=contact.pk)
    return getattr(contact, "dismissal", None) or 0


def _as_mail(contact: Contact) -> tuple[str, str, str]:
    lab, path = contact.participation, _path(contact, mailed=True)
    return invitation_mail(contact.email, path, to=str(lab.comparison), part=str(_part_of(lab)))


def _part_of(lab: Participation) -> Sentence:
    if lab.is_laboratory:
        return phrase("a contact of {laboratory}", laboratory=lab)
    return phrase(lab.membership.label)


def _event(contact: Contact, kind: EventKind, by: User, **facts: bool) -> Event:
    lab, detail = contact.participation, {"email": contact.email, **facts}
    return described(lab.comparison, kind, by=by, about=lab, detail=detail, part=_part_of(lab))


def _announce(contact: Contact, kind: EventKind, by: User, **facts: bool) -> None:
    """The laboratory learns of everyone who can read its results."""
    lab, event = contact.participation, _event(contact, kind, by, **facts)
    require_seen(lab.comparison, None, by=by)
    append(lab.comparison, [event])
    pilot = lab.comparison.pilot if kind is EventKind.CONTACT_LEFT else None
    notify(lab.comparison, [lab, pilot], event, but=by)
