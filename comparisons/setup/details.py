from rest_framework.exceptions import ValidationError

from comparisons import access
from comparisons.models import Kind
from comparisons.setup.section import Section, assign
from web.fields import Choice, Text, flag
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
    kind = Choice("Kind", {kind.value: kind.label for kind in Kind}, default=Kind.KEY.value)
    notes = Text("Notes", long=True, help_text="Shown to every participant.")
    simulated = flag("The data are simulated", help_text="Every page then says so.")


def _write(role: access.Role, data: Data) -> None:
    assign(role.comparison, data)
    role.comparison.save()


DETAILS = Section(
    slug="details",
    title="Details",
    serializer=DetailsSerializer,
    source=lambda comparison: comparison,
    write=_write,
    changes_inputs=False,
)
