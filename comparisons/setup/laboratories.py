from collections.abc import Iterator, Mapping
from typing import Any

from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from accounts.addresses import AddressField
from comparisons.access import Role
from comparisons.codes import give_codes
from comparisons.invitations import set_contacts
from comparisons.loops import loops_of
from comparisons.models import Comparison, Contact, Event, Participation, Phase, Round
from comparisons.models.comparison import MOST_CONTACTS, MOST_PARTICIPANTS
from comparisons.saving import update_all
from comparisons.schedule import rounds_of, store_order
from comparisons.setup.scheduling import usual_dates
from comparisons.setup.section import PlanAmendment, Section, assign, match_rows, remove
from metrology.settings import LABORATORY_SETTINGS
from web.entry import Entry
from web.fields import AnyField, Text, TextList, row_id, rows
from web.refusals import Invalid
from web.validation import Data, Strict


class LaboratorySerializer(Strict):
    id = row_id()
    acronym = Text("Acronym", required=True)
    name = Text("Institute")
    country = Text("Country")
    contacts = TextList(
        "Contacts' e-mail addresses",
        r"[,\s]",
        child=AddressField(),
        source="emails",
        max_length=MOST_CONTACTS,
    )
    address = Text("Shipping address", max_length=2000, help_text="In a proficiency test.")

    def get_fields(self) -> dict[str, AnyField]:
        fields = super().get_fields()
        fields["address"].default = serializers.empty  # where it is left out, it stays
        return fields

    def validate_acronym(self, acronym: str) -> str:
        if self.is_repeat(acronym.casefold()):
            raise ValidationError(
                f"{acronym} is listed twice. To measure twice, give it two rounds."
            )
        return acronym

    def validate_contacts(self, emails: list[str]) -> list[str]:
        emails = list(dict.fromkeys(emails))
        if twice := [email for email in emails if self.is_repeat("contact", email)]:
            raise ValidationError(
                f"{twice[0]} can act for only one laboratory; remove it from one."
            )
        return emails


def _list_of_at_most(most: int) -> Any:
    """It takes one more row, because a pilot need not be a participant."""
    return rows(LaboratorySerializer, most + 1, _too_many(most), label="Participants")


def _too_many(most: int) -> str:
    return f"There are more participants than the limit of {most:,}."


class LaboratoriesSerializer(PlanAmendment):
    participants = _list_of_at_most(MOST_PARTICIPANTS)

    def get_fields(self) -> dict[str, AnyField]:
        fields = super().get_fields()
        if comparison := self.context.get("comparison"):
            fields["participants"] = _list_of_at_most(comparison.most_participants)
        return fields


def _source(comparison: Comparison) -> Data:
    listed = []
    for lab in comparison.participations.prefetch_related("contacts"):
        row = vars(lab) | {"emails": lab.contacts.all(), "address": _in_one_line(lab.address)}
        if not comparison.is_proficiency_test:  # whose pilot pastes them with the list
            del row["address"]
        listed.append(row)
    return {"participants": listed}


def _in_one_line(address: str) -> str:
    return ", ".join(" ".join(line.split()) for line in address.splitlines() if line.strip())


def _write(role: Role, data: Data) -> None:
    comparison, given = role.comparison, data["participants"]
    labs, gone = match_rows(
        "participants",
        comparison.participations.all(),
        given,
        lambda: Participation(comparison=comparison),
        lambda lab: lab["acronym"].casefold(),
    )
    if any(lab.is_pilot or lab == role.participation for lab in gone):
        stay = "The pilot's own row must stay. Restore it, or reload this page."
        raise Invalid({"participants": stay})
    set_contacts({lab: [] for lab in gone}, by=role.user)
    remove("participants", gone)
    _rename_in_protocol(
        comparison,
        {lab.acronym: row["acronym"] for lab, row in zip(labs, given, strict=True) if lab.pk},
    )
    reviewing = Contact.objects.filter(participation__in=comparison.other_members)
    others = {contact.email: contact for contact in reviewing}
    for position, (lab, row) in enumerate(zip(labs, given, strict=True)):
        if why := _why_not(role, lab, row, others):
            raise Invalid({f"participants.{position}.contacts": why})
        assign(lab, row | {"position": position}, but=["emails", "address"])
        if row.get("address") not in (None, _in_one_line(lab.address)):
            lab.address = row["address"]
    added = [lab for lab in labs if lab.pk is None]
    update_all(
        [lab for lab in labs if lab.pk], ["position", "acronym", "name", "country", "address"]
    )
    Participation.objects.bulk_create(added)
    give_codes(comparison)
    _add_rounds(comparison, added)
    if comparison.participations.exclude(rounds=None).count() > comparison.most_participants:
        raise Invalid({"participants": _too_many(comparison.most_participants)})
    set_contacts({lab: row["emails"] for lab, row in zip(labs, given, strict=True)}, by=role.user)


def _add_rounds(comparison: Comparison, labs: list[Participation]) -> None:
    """One for each, at the end of the last loop. The pilot's closing round stays the last."""
    rounds = list(rounds_of(comparison))
    loop = rounds[-1].loop if rounds else next(iter(loops_of(comparison)), "")
    place = len(rounds) - 1 if _ends_with_a_closing_round(rounds) else len(rounds)
    starts, ends = usual_dates(rounds if comparison.is_simultaneous else ())
    rounds[place:place] = Round.objects.bulk_create(
        Round(comparison=comparison, participation=lab, loop=loop, starts=starts, ends=ends)
        for lab in labs
    )
    store_order(rounds)


def _ends_with_a_closing_round(rounds: list[Round]) -> bool:
    """A pilot measures a second time in that loop, and has not begun to."""
    if not rounds:
        return False
    *earlier, last = rounds
    if not last.participation.pilots or last.has_begun:
        return False
    return any((r.participation, r.loop) == (last.participation, last.loop) for r in earlier)


def _plan_changes(before: Data, after: Data) -> Iterator[str]:
    was = {row["id"]: row["acronym"] for row in before["participants"]}
    now = {row["id"]: row["acronym"] for row in after["participants"]}
    for pk in was | now:
        if pk not in now:
            yield f"Participants: {was[pk]} removed"
        elif pk not in was:
            yield f"Participants: {now[pk]} added"
        elif was[pk] != now[pk]:
            yield f"Participants: {was[pk]} → {now[pk]}"


def _why_not(
    role: Role, lab: Participation, row: Data, others: Mapping[str, Contact]
) -> str | None:
    """The reason that the laboratory cannot have this row's contacts, if there is one."""
    emails = row["emails"]
    if lab == role.participation and role.user.email not in emails:
        return "Keep your own address here. Another of the pilot's contacts can remove it."
    if lab.is_pilot and not emails:
        return "The pilot needs a contact."
    if other := next((others[email] for email in emails if email in others), None):
        return f"{other} is {other.participation.membership.label} here; remove it there first."
    renamed = lab.pk and lab.acronym.casefold() != row["acronym"].casefold()
    strangers = renamed and emails and not lab.contacts.filter(email__in=emails).exists()
    if strangers and lab.rounds.filter(submissions__isnull=False).exists():
        return (
            f"This row is {lab}, which has submitted. With another acronym and other contacts, "
            f"its results would pass to another laboratory. Add a row for {row['acronym']}; or, "
            "to correct two mistakes, save one after the other."
        )
    return None


def _rename_in_protocol(comparison: Comparison, names: dict[str, str]) -> None:
    protocol = comparison.protocol
    for setting in protocol.chosen.keys() & LABORATORY_SETTINGS:
        name = protocol.chosen[setting]
        protocol.chosen[setting] = names.get(name, name)
    protocol.save(update_fields=["chosen"])


def _page(entry: Entry, role: Role) -> Data:
    comparison = role.comparison
    columns = ["acronym", "name", "country", "contacts"]
    if comparison.is_proficiency_test:
        columns.append("address")
    fixed = ("acronym", "name", "country", "address") if comparison.phase == Phase.FINAL else ()
    submitters = comparison.rounds.filter(version__gt=0).values_list("participation", flat=True)
    return {
        "grid": entry.grid(
            "participants", columns, fixed=fixed, known_by=[] if fixed else ["acronym"]
        ),
        "lasting": {comparison.pilot.pk, role.participation.pk, *submitters},
    }


LABORATORIES = Section(
    slug="participants",
    title="Participants",
    serializer=LaboratoriesSerializer,
    source=_source,
    write=_write,
    page=_page,
    immaterial=("contacts", "name", "country", "address"),
    audience=Event.Audience.PILOT,
    after_final=("contacts",),  # access can always be ended
    relabels=True,
    plan_changes=_plan_changes,
)
