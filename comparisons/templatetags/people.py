"""Everyone in a comparison: its laboratories, their contacts, and the reviewers."""

from django import template
from django.template.context import RequestContext

from comparisons.access import Role
from comparisons.invitations import path_to_pass_on, waiting_contacts
from comparisons.people.contacts import can_leave, listed_for
from comparisons.people.reviewers import reviewers_of
from comparisons.permissions import Right
from web.validation import Data

register = template.Library()


@register.inclusion_tag("people/everyone.html", takes_context=True)
def people_of(context: RequestContext, role: Role, editing: str = "") -> Data:
    """`editing` is the slug of the section whose form stands above."""
    comparison, reviewers = role.comparison, reviewers_of(role.comparison)
    waiting = waiting_contacts(comparison) if role.has(Right.SEE_SETUP) else ()
    return {
        "request": context.request,
        "role": role,
        "editing": editing,
        "laboratories": [(lab, role.has(Right.CHANGE_LABORATORY, lab)) for lab in listed_for(role)],
        "invitations": [(contact, path_to_pass_on(contact)) for contact in waiting],
        "reviewers": [c for c in reviewers if role.has(Right.SEE_CONTACTS, c.participation)],
        "can_leave": can_leave(comparison, role.user),
    }
