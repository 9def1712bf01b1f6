from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from comparisons.access import Role
from comparisons.loops import name_apart
from comparisons.models import Measurand
from comparisons.models.comparison import MOST_MEASURANDS
from comparisons.prefixes import unconverted_nominals
from comparisons.setup.methods import MethodChoice
from comparisons.setup.section import Amendment, Section, assign, match_rows
from comparisons.setup.sigma_pt import SigmaPt
from web.entry import Entry
from web.fields import Number, Text, rows
from web.refusals import Invalid
from web.validation import Data, Strict

RANGES = ("value_min", "value_max", "U_min", "U_max")


class MeasurandSerializer(Strict):
    id = serializers.IntegerField()
    name = Text("Name", required=True, max_length=500)
    unit = Text("Unit")
    nominal = Number("Nominal value")
    method = MethodChoice(
        "Method", default="", allow_blank=True, style={"hint": "As in the protocol"}
    )
    sigma_pt = SigmaPt(
        "σ_pt",
        style={"hint": "As in the protocol"},
        help_text="For scores: a number in the measurand's unit, a percentage, or robust.",
    )
    value_min = Number(
        "Minimum value", help_text="A laboratory is warned if its value is outside this range."
    )
    value_max = Number("Maximum value")
    U_min = Number(
        "Minimum U",
        negative=False,
        help_text="A laboratory is warned if its expanded uncertainty is outside this range.",
    )
    U_max = Number("Maximum U", positive=True)

    def validate(self, attrs: Data) -> Data:
        for least, greatest in (RANGES[:2], RANGES[2:]):
            if None not in (attrs[least], attrs[greatest]) and attrs[least] > attrs[greatest]:
                raise ValidationError({greatest: f"This is below the minimum, {attrs[least]}."})
        return attrs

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
        why = f"Measurands are added and removed with their {role.comparison.protocol.artefact}."
        raise Invalid({"measurands": f"{gone[0]} is missing. {why}"})
    for measurand, row in zip(measurands, given, strict=True):
        typed = row["name"]
        if typed != measurand.name:  # the grid shows the loop, so the pilot may have left it there
            level = typed.removesuffix(f" ({measurand.loop})") if measurand.loop else typed
            measurand.set_name(level, with_loop=level != typed)
        assign(measurand, row)
    own = [measurand for measurand in measurands if measurand.block_id]
    name_apart(own, [measurand.joint_name for measurand in own])
    if len({measurand.name.casefold() for measurand in measurands}) < len(measurands):
        raise Invalid({"measurands": "Two measurands of one loop have the same name."})
    changed = ["name", "level", "unit", "nominal", "method", "sigma_pt", *RANGES]
    Measurand.objects.bulk_update(measurands, changed)


def _page(entry: Entry, role: Role) -> Data:
    columns = [name for name in MeasurandSerializer.names() if name != "id"]
    if not (role.comparison.is_proficiency_test or entry.uses("measurands", "sigma_pt")):
        columns.remove("sigma_pt")
    return {"grid": entry.grid("measurands", columns, growable=False, known_by=["name"])}


MEASURANDS = Section(
    slug="measurands",
    title="Measurands",
    serializer=MeasurandsSerializer,
    source=lambda comparison: comparison,
    write=_write,
    page=_page,
    kept=[f"measurands.{name}" for name in (*RANGES, "sigma_pt")],
    relabels=True,
    doubts=lambda _, before, after: unconverted_nominals(before["measurands"], after["measurands"]),
    correctable_fields=("sigma_pt", "method"),
)
