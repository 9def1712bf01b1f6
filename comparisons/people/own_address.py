"""Changing one's e-mail address. Access hangs on it, so each comparison logs the change."""

from datetime import timedelta

from django.db import transaction
from django.urls import reverse

from accounts import mail
from accounts.invitations import facts_in, key_for
from accounts.models import User
from accounts.users import prove_address
from comparisons import access
from comparisons.events import EventKind, locked, phrase, record
from comparisons.members import Member
from comparisons.models import Contact
from comparisons.notices import notify
from web.refusals import WrongPhase

VALID_FOR = timedelta(days=1)


def ask_to_change(email: str, *, by: User) -> bool:
    """Whether it is done. With a mail server, a link to the new address completes it."""
    if not mail.is_configured():
        _require_no_secret_list(by)
        _change(by, email, proven=False)
        return True
    key = key_for(email, _salt(by))
    link = mail.absolute_url(reverse("confirm-address", args=[key]))
    body = f"To sign in with this address from now on, open this link within a day:\n{link}\n"
    mail.queue_mail([email], "Your new address for keycomp", body)
    return False


def _require_no_secret_list(user: User) -> None:
    """Nothing proves the new address, so a refusal would reveal that its owner takes part."""
    for lab in access.participations_of(user):
        if not Member(lab).knows_everyone:
            cure = f"Ask the pilot of {lab.comparison} to invite you at the new address."
            raise WrongPhase(f"This server sends no e-mail, so it cannot check an address. {cure}")


def address_in(key: str, user: User) -> str:
    """The new address that a link confirms."""
    return str(facts_in(key, _salt(user), VALID_FOR))


def confirm(key: str, *, by: User) -> None:
    _change(by, address_in(key, by), proven=True)


def _salt(user: User) -> str:
    """So a link ends with the old address, and with the password."""
    return f"new address {user.pk} {user.email} {user.password}"


@transaction.atomic
def _change(user: User, email: str, *, proven: bool) -> None:
    taken = User.objects.filter(email=email)
    if (taken.filter(verified=True) if proven else taken).exists():
        raise WrongPhase(f"{email} has an account already. Sign in with that one.")
    old, kind = user.email, EventKind.EMAIL_CHANGED
    detail = {"before": old, "email": email}
    user.email, user.verified = email, False
    for member in access.participations_of(user):
        with locked(comparison := member.comparison):
            if Contact.objects.filter(participation__comparison=comparison, email=email).exists():
                raise WrongPhase(f"{comparison} lists {email} already. Have it removed first.")
            member.contacts.filter(user=user).update(email=email)
            if not member.is_laboratory and member.acronym == old:
                member.acronym = email[:200]
                member.save(update_fields=["acronym"])
            event = record(comparison, kind, by=user, about=member, detail=detail)
            notify(comparison, [member, comparison.pilot], event, but=user)
    user.save()
    if proven:
        prove_address(user)
    news = phrase(kind.template, **detail)
    body = f"{news}\n\nIf that was not you, notify the server’s operator at once.\n"
    mail.queue_mail([old], "Your address for keycomp was changed", body)
