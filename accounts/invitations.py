"""What all invitations share: a link that expires, its e-mail, and the account that uses it."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import Any

from django.core import signing
from django.http import Http404, HttpRequest

from accounts import mail
from accounts.authentication import user_of
from accounts.forms import FirstPasswordForm
from accounts.models import User
from accounts.users import account_of, can_start_afresh, prove_address, sign_in
from web.refusals import WrongRole
from web.validation import Data

VALID_FOR = timedelta(days=14)


def key_for(facts: Sequence[object], salt: str) -> str:
    """The end of a link. `salt` keeps apart the things that one can be invited to."""
    return signing.dumps(facts, salt=salt)


def facts_in(key: str, salt: str, valid_for: timedelta | None = None) -> Any:
    """A key that is altered or too old is a 404."""
    try:
        return signing.loads(key, salt=salt, max_age=valid_for or VALID_FOR)
    except signing.BadSignature as error:
        raise Http404 from error


def invitation_mail(email: str, path: str, *, to: str, part: str) -> tuple[str, str, str]:
    """The recipient, the subject and the body. It invites to be `part` in what is named `to`."""
    body = (
        f"You are invited to be {part} in {to}.\n\n"
        f"This link works once, within {VALID_FOR.days} days:\n{mail.absolute_url(path)}\n"
    )
    return email, f"{to}: you are invited", body


def admit(user: User, email: str, *, was_mailed: bool) -> None:
    """Save the account if it is new. Whoever holds a link that was mailed reads that mail."""
    if user.email != email:
        raise WrongRole(f"This invitation is for {email}. Sign out, then open it again.")
    user.save()
    if was_mailed:
        prove_address(user)


def joining_form(request: HttpRequest, email: str, accept: Callable[[User], None]) -> Data | None:
    """What the invitation's page shows, or None once it is accepted."""
    signed_in, form = request.user.is_authenticated, None
    user = user_of(request) if signed_in else User(email=email)
    if not signed_in and can_start_afresh(email):
        form = FirstPasswordForm(user, request.POST or None)
    if request.method == "POST" and (signed_in or (form and form.is_valid())):
        accept(form.save(commit=False) if form else user)
        if not signed_in:
            sign_in(request, user)
        return None
    return {"email": email, "form": form, "has_account": account_of(email)}
