"""The working group's reviewers, who read Draft B and the Final and nothing before."""

from django.db.models import QuerySet
from rest_framework.exceptions import ValidationError

from comparisons.access import Role
from comparisons.invitations import add_contact, remove_contact
from comparisons.models import Comparison, Contact, Event, Membership, Participation
from comparisons.people.contacts import NewContactSerializer
from comparisons.setup.section import Section
from web.entry import Entry
from web.fields import flag, rows
from web.validation import Data, Strict

MOST_REVIEWERS = 50


class ReviewerSerializer(NewContactSerializer):
    awaited = flag("Wait for the approval")

    def validate_email(self, email: str) -> str:
        comparison = self.context["comparison"]
        if self.is_repeat(email):
            raise ValidationError(f"{email} is listed twice.")
        members = Participation.members.filter(comparison=comparison, contacts__email=email)
        if lab := members.exclude(appointed_as=Membership.REVIEWER).first():
            raise ValidationError(f"{email} acts for {lab}, and so cannot review too.")
        return email


class ReviewersSerializer(Strict):
    reviewers = rows(ReviewerSerializer, MOST_REVIEWERS, label="Reviewers")


def reviewers_of(comparison: Comparison) -> QuerySet[Contact]:
    reviewers = comparison.other_members.filter(appointed_as=Membership.REVIEWER)
    found = Contact.objects.filter(participation__in=reviewers)
    return found.select_related("participation", "user")


def _source(comparison: Comparison) -> Data:
    listed = reviewers_of(comparison)
    return {"reviewers": [vars(c) | {"awaited": c.participation.awaited} for c in listed]}


def _write(role: Role, data: Data) -> None:
    stored = {contact.email: contact for contact in reviewers_of(role.comparison)}
    for row in data["reviewers"]:
        contact = stored.pop(row["email"], None)
        reviewer = contact.participation if contact else Participation(comparison=role.comparison)
        reviewer.appointed_as, reviewer.awaited = Membership.REVIEWER, row["awaited"]
        reviewer.acronym = (row["name"] or row["email"])[:200]
        reviewer.save()
        if contact:
            reviewer.contacts.update(name=row["name"])
        else:
            add_contact(reviewer, row["email"], by=role.user, name=row["name"])
    for contact in stored.values():
        remove_contact(contact, by=role.user)


def _page(entry: Entry, role: Role) -> Data:
    return {"grid": entry.grid("reviewers", known_by=["email"])}


REVIEWERS = Section(
    slug="reviewers",
    title="Reviewers",
    serializer=ReviewersSerializer,
    source=_source,
    write=_write,
    page=_page,
    changes_inputs=False,
    audience=Event.Audience.PILOT,
    after_final=("reviewers",),
)
