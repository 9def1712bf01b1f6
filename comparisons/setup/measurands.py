from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from comparisons.access import Role
from comparisons.models import Measurand
from comparisons.models.comparison import MOST_MEASURANDS
from comparisons.setup.protocol import METHOD_LABELS
from comparisons.setup.section import Amendment, Section, assign, match_rows
from web.entry import Entry
from web.fields import Choice, Number, Text, rows
from web.refusals import Invalid
from web.validation import Data, Strict


class MeasurandSerializer(Strict):
    id = serializers.IntegerField()
    name = Text("Name", required=True, max_length=500)
    unit = Text("Unit")
    nominal = Number("Nominal value")
    method = Choice(
        "Method", METHOD_LABELS, default="", allow_blank=True, style={"hint": "As in the protocol"}
    )

    def validate_name(self, name: str) -> str:
        if self.is_repeat(name.casefold()):
            raise ValidationError(f"There is already a measurand “{name}”.")
        return name


class MeasurandsSerializer(Amendment):
    measurands = rows(MeasurandSerializer, MOST_MEASURANDS, label="Measurands")


def _write(role: Role, data: Data) -> None:
    given = data["measurands"]
    measurands, gone = match_rows("measurands", role.comparison.measurands.all(), given, Measurand)
    if gone:
        raise Invalid({"measurands": f"{gone[0]} is missing. Measurands go with their block."})
    for measurand, row in zip(measurands, given, strict=True):
        assign(measurand, row)
    Measurand.objects.bulk_update(measurands, ["name", "unit", "nominal", "method"])


def _page(entry: Entry, role: Role) -> Data:
    return {"grid": entry.grid("measurands", growable=False)}


MEASURANDS = Section(
    slug="measurands",
    title="Measurands",
    serializer=MeasurandsSerializer,
    source=lambda comparison: comparison,
    write=_write,
    page=_page,
)
