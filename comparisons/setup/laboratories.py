from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from accounts.models import User
from comparisons.access import Role
from comparisons.invitations import add_contact, path_to_pass_on, waiting_contacts
from comparisons.models import Comparison, Event, Participation, Round
from comparisons.models.comparison import MOST_PARTICIPANTS
from comparisons.setup.rounds import renumber
from comparisons.setup.section import Section, assign, match_rows, remove
from web.entry import Entry
from web.fields import Text, TextList, row_id, rows
from web.refusals import Invalid
from web.validation import Data, Strict


class LaboratorySerializer(Strict):
    id = row_id()
    acronym = Text("Acronym", required=True)
    name = Text("Institute")
    country = Text("Country")
    contacts = TextList(
        "Contacts' e-mail addresses",
        r"[;,\s]",
        child=serializers.EmailField(max_length=254),
        source="emails",
        max_length=20,
    )

    def validate_acronym(self, acronym: str) -> str:
        if self.is_repeat(acronym.casefold()):
            raise ValidationError(
                f"{acronym} is listed twice. To measure twice, give it two rounds."
            )
        return acronym

    def validate_contacts(self, emails: list[str]) -> list[str]:
        emails = list(dict.fromkeys(email.lower() for email in emails))
        if twice := [email for email in emails if self.is_repeat("contact", email)]:
            raise ValidationError(
                f"{twice[0]} can act for only one laboratory; remove it from one."
            )
        return emails


class LaboratoriesSerializer(Strict):
    # One more than the limit: a pilot need not be a participant.
    participants = rows(
        LaboratorySerializer,
        MOST_PARTICIPANTS + 1,
        f"There are more participants than the limit of {MOST_PARTICIPANTS}.",
        label="Participants",
    )


def _source(comparison: Comparison) -> Data:
    labs = comparison.participations.prefetch_related("contacts")
    return {"participants": [vars(lab) | {"emails": lab.contacts.all()} for lab in labs]}


def _write(role: Role, data: Data) -> None:
    comparison, given = role.comparison, data["participants"]
    labs, gone = match_rows(
        "participants",
        comparison.participations.all(),
        given,
        lambda: Participation(comparison=comparison),
    )
    if any(lab.is_pilot for lab in gone):
        raise Invalid(
            {"participants": "The pilot's own row must stay. Reload the page to get it back."}
        )
    remove("participants", gone)
    last = comparison.rounds.last()
    for position, (lab, row) in enumerate(zip(labs, given, strict=True)):
        if lab.is_pilot and role.user.email not in row["emails"]:
            keep = "Keep your own address here. Another of the pilot's contacts can remove it."
            raise Invalid({f"participants.{position}.contacts": keep})
        is_new = lab.pk is None
        assign(lab, row | {"position": position}, but=["emails"])
        lab.save()
        _set_contacts(lab, row["emails"], role.user)
        if is_new:  # its one round comes last, which the pilot can then change
            after = last.number if last else 0
            Round.objects.create(
                comparison=comparison, participation=lab, position=after + position
            )
    if comparison.participations.exclude(rounds=None).count() > MOST_PARTICIPANTS:
        raise Invalid({"participants": f"The limit is {MOST_PARTICIPANTS} participants."})
    renumber(comparison)


def _set_contacts(lab: Participation, emails: list[str], by: User) -> None:
    lab.contacts.exclude(email__in=emails).delete()
    present = set(lab.contacts.values_list("email", flat=True))
    for email in (email for email in emails if email not in present):
        add_contact(lab, email, by=by)


def _page(entry: Entry, role: Role) -> Data:
    links = [(contact, path_to_pass_on(contact)) for contact in waiting_contacts(role.comparison)]
    return {"grid": entry.grid("participants"), "invitations": links}


LABORATORIES = Section(
    slug="participants",
    title="Participants",
    serializer=LaboratoriesSerializer,
    source=_source,
    write=_write,
    page=_page,
    immaterial=("contacts", "name", "country"),
    audience=Event.Audience.PILOT,
)
