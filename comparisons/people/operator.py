"""The operator's help for a comparison that nobody can pilot any more."""

from accounts.addresses import stored_address
from accounts.models import User
from comparisons.events import EventKind, locked, record
from comparisons.invitations import add_contact, has_another_role, remove_contact
from comparisons.models import Comparison, Contact
from comparisons.notices import notify_everyone
from web.refusals import Refusal


def give_pilot_contact(comparison: Comparison, email: str) -> Contact:
    email, operator = stored_address(email), User(email="the server’s operator")
    with locked(comparison):
        pilot = comparison.pilot
        if active := pilot.contacts.filter(user__is_active=True).first():
            raise Refusal(f"{pilot} still has the contact {active}, who can add another.")
        if not User.objects.filter(email=email, verified=True, is_active=True).exists():
            raise Refusal(f"{email} needs an account first: keycomp create-user {email}")
        if has_another_role(pilot, email):
            raise Refusal(f"{email} has another role in {comparison}, and can have only one.")
        for listed in pilot.contacts.filter(email=email):
            remove_contact(listed, by=operator)  # an invitation that was never answered
        add_contact(pilot, email, by=operator)
        event = record(comparison, EventKind.PILOT_RESCUED, by=operator, about=pilot, email=email)
        notify_everyone(comparison, event, but=operator)
        return pilot.contacts.get(email=email)
