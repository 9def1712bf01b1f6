from rest_framework.exceptions import ValidationError

from accounts.second_factor import has_second_factor
from comparisons import access
from comparisons.acceptance import protocol_changed
from comparisons.codes import give_codes
from comparisons.models import Comparison, Delivery, Kind, Phase
from comparisons.models.comparison import MOST_PARTICIPANTS
from comparisons.presets import PROFICIENCY_SETTINGS
from comparisons.setup.section import Section, assign
from web.fields import Choice, Text, flag
from web.refusals import Invalid
from web.validation import Data, Strict


class IdentifierSerializer(Strict):
    identifier = Text("Identifier", required=True, max_length=100, style={"hint": "EURAMET.M.H-K1"})

    def validate_identifier(self, identifier: str) -> str:
        others = access.comparisons_of(self.context["user"]).filter(identifier__iexact=identifier)
        this = self.context.get("comparison")
        if others.exists() and not (this and this.identifier.casefold() == identifier.casefold()):
            raise ValidationError(
                f"You already have a comparison {identifier}; choose another name."
            )
        return identifier


class DetailsSerializer(IdentifierSerializer):
    title = Text("Title")
    kind = Choice("Kind", dict(Kind.choices), default=Kind.KEY.value)
    delivery = Choice(
        "How the items travel",
        dict(Delivery.choices),
        default=Delivery.VIA_PILOT.value,
        help_text="This applies to a proficiency test. It is fixed when the measurements start.",
    )
    notes = Text("Notes", long=True, help_text="Every participant can read this.")
    simulated = flag("The data are simulated", help_text="Every page then states this.")
    requires_second_factor = flag(
        "Every contact needs a second factor",
        help_text="Without one, a contact sees only the comparison's name, also through the API.",
    )

    def validate_requires_second_factor(self, required: bool) -> bool:
        if required and not has_second_factor(self.context["user"]):
            raise ValidationError(
                "Set up your own second factor first, or this would lock you out."
            )
        return required

    def validate(self, attrs: Data) -> Data:
        model = attrs.get("copy_of") or self.context.get("comparison")
        if model and model.is_proficiency_test:  # a default must not end its anonymity
            for name in {"kind", "delivery"} - set(self.initial_data):
                attrs[name] = getattr(model, name)
        return attrs


def _write(role: access.Role, data: Data) -> None:
    comparison = role.comparison
    converts = comparison.is_proficiency_test != (data["kind"] == Kind.PROFICIENCY_TEST)
    if converts and (why := _why_not_convert(comparison)):
        raise Invalid({"kind": f"{why} Create a new comparison instead."})
    reroutes = comparison.is_proficiency_test and data["delivery"] != comparison.delivery
    if reroutes and comparison.phase != Phase.PLANNING:
        raise Invalid({"delivery": "The measurements have started, so this cannot change."})
    assign(comparison, data)
    comparison.save()
    if converts:
        _convert(comparison)
    if reroutes:
        protocol_changed(comparison, by=role.user)


def _why_not_convert(comparison: Comparison) -> str | None:
    """Why it cannot become a proficiency test, or cease to be one."""
    if comparison.phase != Phase.PLANNING:
        return "A proficiency test is chosen before the measurements start."
    contacted = comparison.events.filter(action__in=("invited", "joined"))
    if contacted.exclude(about=comparison.pilot.pk).exists():
        if comparison.is_proficiency_test:
            return "Participants were invited to stay anonymous, and would now see each other."
        return "Others were invited already, and may have seen the participants' names."
    if comparison.pilots.count() > 1 or comparison.measurands.exclude(links=None).exists():
        return "A proficiency test has no co-pilot and no links."
    if comparison.participations.exclude(rounds=None).count() > MOST_PARTICIPANTS:
        return f"Only a proficiency test can have more than {MOST_PARTICIPANTS} participants."
    return None


def _convert(comparison: Comparison) -> None:
    """The codes and the settings of a proficiency test come and go with the kind."""
    protocol = comparison.protocol
    if comparison.is_proficiency_test:
        protocol.chosen |= PROFICIENCY_SETTINGS
        give_codes(comparison)
    else:
        for name in PROFICIENCY_SETTINGS:
            protocol.chosen.pop(name, None)
        comparison.participations.update(code="")
    protocol.save(update_fields=["chosen"])


DETAILS = Section(
    slug="details",
    title="Details",
    serializer=DetailsSerializer,
    source=lambda comparison: comparison,
    write=_write,
    changes_inputs=False,
)
