"""Starting a comparison, from a preset or as a copy of another."""

from collections.abc import Mapping
from typing import Any, TypeVar

from django.db import models, transaction
from rest_framework.exceptions import ValidationError

from accounts.models import User
from comparisons import access, presets
from comparisons.codes import codes_of, give_codes
from comparisons.events import EventKind, record
from comparisons.first_plan import FirstPlan
from comparisons.invitations import set_contacts
from comparisons.loops import loops_of, name_apart
from comparisons.models import (
    Block,
    Comparison,
    Contact,
    Kind,
    Measurand,
    Membership,
    Participation,
    Protocol,
    Round,
)
from comparisons.permissions import Right
from comparisons.reservations import reserve_fields
from comparisons.schedule import store_order
from comparisons.setup.derivation import add_parameters
from comparisons.setup.details import DetailsSerializer
from web.fields import Choice, Named, Text, flag
from web.validation import Data, validated

M = TypeVar("M", bound=models.Model)

_NOT_COPIED = {
    "appointed_as": Membership.PARTICIPANT,
    "code": "",
    "accepted_at": None,
    "withdrawn_at": None,
}
_NO_ADDRESS = {"address": "", "telephone": ""}


def _own_comparisons(context: Mapping[str, Any]) -> list[Comparison]:
    roles = access.roles_of(context["user"])
    return [
        role.comparison for role in roles if role.has(Right.SEE_PROTOCOL) and role.knows_everyone
    ]


class NewComparisonSerializer(DetailsSerializer):
    preset = Choice(
        "Quantity",
        {name: preset.label for name, preset in presets.PRESETS.items()},
        default="general",
        help_text="This sets the usual scales, readings and influence parameters.",
    )
    copy_of = Named(
        "Start as a copy of",
        _own_comparisons,
        default=None,
        allow_null=True,
        help_text="This copies its protocol, artefacts, laboratories and rounds, but no results.",
    )
    pilot = Text("Your laboratory's acronym", required=True)
    pilot_measures = flag(
        "Our laboratory also measures",
        default=True,
        help_text="The others' values then stay sealed until you submit your own first result.",
    )
    same_contacts = flag(
        "Invite the same contacts",
        help_text="This applies to the copy of a proficiency test. They are invited at once.",
    )

    def validate(self, attrs: Data) -> Data:
        attrs, source = super().validate(attrs), attrs["copy_of"]
        is_next_round = source and source.is_proficiency_test
        if is_next_round and attrs["kind"] != Kind.PROFICIENCY_TEST:
            why = f"The participants of {source} are anonymous, so choose “Proficiency test”."
            raise ValidationError({"kind": why})
        if attrs["same_contacts"] and not is_next_round:
            raise ValidationError({"same_contacts": "Choose a proficiency test to copy first."})
        if attrs["kind"] == Kind.PROFICIENCY_TEST and "pilot_measures" not in self.initial_data:
            attrs["pilot_measures"] = bool(is_next_round and source.pilot.rounds.exists())
        return attrs


def next_round_of(user: User, comparison_id: str) -> Data:
    """What the form for a new comparison starts with, to repeat a proficiency test."""
    for source in _own_comparisons({"user": user}):
        if str(source.pk) == comparison_id:
            return {
                **{name: getattr(source, name) for name in ("title", "kind", "delivery")},
                "preset": source.protocol.preset,
                "copy_of": source.identifier,
                "pilot": source.pilot.acronym,
                "pilot_measures": source.pilot.rounds.exists(),
                "same_contacts": True,
            }
    return {}


@transaction.atomic
def create_comparison(data: Any, *, by: User) -> Comparison:
    new = validated(NewComparisonSerializer, data, user=by)
    details = {name: new[name] for name in DetailsSerializer.names()}
    comparison = Comparison.objects.create(**details)
    if source := new["copy_of"]:
        _copy(source, comparison)
    else:
        apply_preset(comparison, new["preset"])
    if comparison.is_proficiency_test and not (source and source.is_proficiency_test):
        comparison.protocol.chosen |= presets.PROFICIENCY_SETTINGS
        comparison.protocol.save(update_fields=["chosen"])

    pilot = appoint_pilot(comparison, new["pilot"], by)
    if not new["pilot_measures"]:
        pilot.rounds.all().delete()
    elif not pilot.rounds.exists():
        for loop in loops_of(comparison) or [""]:
            Round.objects.create(comparison=comparison, participation=pilot, loop=loop)
    give_codes(comparison, avoiding=codes_of(source).values() if source else ())
    store_order(list(comparison.rounds.all()))
    reserve_fields(comparison)
    record(comparison, EventKind.COPIED if source else EventKind.CREATED, by=by, source=source)
    if new["same_contacts"]:
        _invite_again(source, comparison, by)
    return comparison


def _invite_again(source: Comparison, target: Comparison, by: User) -> None:
    """The participants' contacts. The pilot's own are for the new pilot to choose."""
    labs = {lab.acronym: lab for lab in target.participations.all() if not lab.is_pilot}
    emails = {}
    for lab in source.participations.prefetch_related("contacts"):
        if lab.acronym in labs and not (lab.is_pilot or lab.withdrawn_at):
            emails[labs[lab.acronym]] = [contact.email for contact in lab.contacts.all()]
    set_contacts(emails, by=by)


def apply_preset(comparison: Comparison, name: str) -> None:
    preset = presets.PRESETS[name]
    Protocol.objects.create(
        comparison=comparison,
        preset=name,
        readings=preset.readings,
        discard=preset.discard,
        chosen={"digits": "inputs"} if preset.family else {},
        temperature=presets.TEMPERATURE if preset.family else None,
        temperature_tolerance=presets.TEMPERATURE_TOLERANCE if preset.family else None,
    )
    add_parameters(comparison, map(vars, preset.influences))


def appoint_pilot(comparison: Comparison, acronym: str, user: User) -> Participation:
    """Make this laboratory the pilot, adding it if it is not there, with `user` as its contact."""
    listed = {lab.acronym.casefold(): lab for lab in comparison.participations.all()}
    pilot = listed.get(acronym.casefold()) or Participation(
        comparison=comparison, acronym=acronym, position=len(listed)
    )
    pilot.appointed_as = Membership.PILOT
    pilot.save()
    Contact.objects.create(participation=pilot, email=user.email, user=user)
    return pilot


def _copy(source: Comparison, target: Comparison) -> None:
    """Contacts, dates and results stay behind: the copy is nobody's business until it is set up."""
    _clone(Protocol.objects.get(comparison=source), comparison=target)
    if use := getattr(source, "cmc_use", None):  # the claims are each laboratory's own
        _clone(use, comparison=target)
    for parameter in source.parameters.all():
        _clone(parameter, comparison=target)
    plan = FirstPlan(source)
    blocks: dict[int | None, Block] = {
        block.pk: _clone(block, comparison=target, loops=plan.loops(block.loops))
        for block in source.blocks.exclude(pk__in=plan.replacements)
    }
    measurands = {
        measurand.pk: _clone(
            measurand,
            comparison=target,
            block=blocks.get(measurand.block_id),
            reading_assumed=[],
            loops=plan.loops(measurand.loops),
        )
        for measurand in source.measurands.all()
        if measurand.block_id not in plan.replacements
    }
    if plan.replacements:
        copies = list(measurands.values())
        name_apart(copies, [measurand.joint_name for measurand in copies])
        Measurand.objects.bulk_update(copies, ["name", "level"])
    # Only its own pilot can copy a proficiency test, and ships to the same addresses again.
    blank = _NOT_COPIED if source.is_proficiency_test else _NOT_COPIED | _NO_ADDRESS
    labs = {lab.pk: _like(lab, comparison=target, **blank) for lab in source.participations.all()}
    Participation.objects.bulk_create(labs.values())
    rounds = source.rounds.exclude(pk__in=plan.linking_rounds).prefetch_related("skips")
    new_rounds = Round.objects.bulk_create(
        Round(
            comparison=target,
            participation=labs[round.participation_id],
            position=round.position,
            loop=plan.loop(round.loop),
        )
        for round in rounds
    )
    for round, copy in zip(rounds, new_rounds, strict=True):
        skipped = [m.pk for m in round.skips.all() if m.travels_in(round.loop)]
        if originals := [plan.originals.get(pk, pk) for pk in skipped]:
            copy.skips.set(measurands[pk] for pk in originals if pk in measurands)


def _clone(row: M, **changes: Any) -> M:
    clone = _like(row, **changes)
    clone.save()
    return clone


def _like(row: M, **changes: Any) -> M:
    own = (field for field in row._meta.concrete_fields if not field.is_relation)
    values = {field.name: getattr(row, field.name) for field in own if not field.primary_key}
    return type(row)(**values | changes)
