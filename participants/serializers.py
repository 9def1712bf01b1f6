"""The content of a submission. The form, the data sheet and the API all give this one shape."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from comparisons.models import Measurand, Parameter, Protocol, Round
from comparisons.models.comparison import MOST_MEASURANDS
from comparisons.setup.protocol import MOST_READINGS
from metrology.budget.combine import DISTRIBUTIONS, VICKERS_QUANTITIES
from metrology.estimators.choices import GIVEN
from metrology.prefixes import converted
from participants.models import ReadingsAs
from sheets.cells.bounds import named_limit, split_bound
from web.controls import text_of
from web.fields import BoundedList, Choice, Day, DegreesOfFreedom, Named, Number, Text, flag, rows
from web.validation import Data, Strict, printable

MOST_BUDGET_ROWS = 20 * MOST_MEASURANDS

_AS_REFERENCE = "The result of the reference laboratory is the assigned value."


def reason_for_correction() -> Text:
    help_text = "The report may print it. Versions are kept."
    return Text("Reason for the correction", long=True, help_text=help_text)


def _measurands(context: Mapping[str, Any]) -> list[Measurand]:
    measurands: list[Measurand] = context["round"].measurands()
    return measurands


def _vickers_measurands(context: Mapping[str, Any]) -> list[Measurand]:
    return [measurand for measurand in _measurands(context) if measurand.family == "vickers"]


def _parameters(context: Mapping[str, Any]) -> list[Parameter]:
    return list(context["round"].comparison.parameters.all())


def requires_uncertainty(round: Round) -> bool:
    """Of a proficiency test, only the reference laboratory must state its uncertainty."""
    comparison = round.comparison
    if not comparison.is_proficiency_test:
        return True
    protocol = comparison.protocol
    is_named = protocol.typed_settings["reference_laboratory"] == round.participation.acronym
    return is_named and GIVEN in protocol.methods


@extend_schema_field({"oneOf": [{"type": "number"}, {"type": "string", "example": "<10"}]})
class ValueOrLimit(Number):
    """A number. In a proficiency test it may be a limit instead, which stays the text "<10"."""

    def to_internal_value(self, data: Any) -> Decimal | str:  # type: ignore[override]
        if isinstance(data, str) and self.context["round"].comparison.is_proficiency_test:
            sign, number = split_bound(data)
            if sign:
                limit = named_limit(number) or super().to_internal_value(number)
                return sign + text_of(limit, self)
        return super().to_internal_value(data)


class SummarySerializer(serializers.Serializer[Any]):
    n = serializers.IntegerField(help_text="How many readings are kept.")
    mean = serializers.FloatField()
    s = serializers.FloatField(allow_null=True)
    non_uniformity = serializers.FloatField(allow_null=True)
    non_uniformity_in_percent = serializers.BooleanField()


class ResultSerializer(Strict):
    id = serializers.IntegerField(read_only=True)
    measurand = Named("Measurand", _measurands)
    readings = BoundedList(
        label="Reading",
        child=Number(),
        default=list,
        allow_null=True,
        max_length=MOST_READINGS,
        error_messages={"max_length": f"The limit is {MOST_READINGS:,} readings of one result."},
        help_text="Give all readings in order, including the initial readings to discard.",
    )
    value = ValueOrLimit(
        "Value",
        help_text=(
            "The default is the mean of the readings that are kept. In a proficiency test it may "
            "be a limit, such as “<10”."
        ),
    )
    expanded_uncertainty = Number("U", positive=True)
    coverage_factor = Number("k", positive=True, help_text="The default is 2.")
    dof = DegreesOfFreedom()
    non_uniformity = Number(
        "Non-uniformity", negative=False, help_text="Give this only if you give no readings."
    )
    numerical_aperture = Number(
        "NA", positive=True, help_text="Give this only if it differs from that of the instrument."
    )
    measured_on = Day(
        "Date", help_text="Give this only if it differs from the date of the measurements."
    )
    not_measured = flag("Not measured")
    summary = SummarySerializer(read_only=True, allow_null=True)

    def validate_measurand(self, measurand: Measurand) -> Measurand:
        if self.is_repeat(measurand.pk):
            raise ValidationError(f"{measurand} is given twice; keep one.")
        return measurand

    def validate(self, attrs: Data) -> Data:
        attrs["readings"] = attrs["readings"] or []
        has_readings = any(reading is not None for reading in attrs["readings"])
        has_value = has_readings or attrs["value"] is not None
        has_uncertainty = attrs["expanded_uncertainty"] is not None
        if attrs["not_measured"]:
            if has_value or has_uncertainty:
                raise ValidationError({"not_measured": "Either clear this, or clear its numbers."})
            return {"measurand": attrs["measurand"], "not_measured": True}

        if isinstance(attrs["value"], str):
            return self._as_limit(attrs, has_readings)

        protocol: Protocol = self.context["round"].comparison.protocol
        errors = {}
        if not has_value:
            errors["value"] = "Give the value or its readings, or mark this as not measured."
        elif not has_uncertainty and self._requires_uncertainty:
            errors["expanded_uncertainty"] = "Give the expanded uncertainty."
            if protocol.comparison.is_proficiency_test:
                errors["expanded_uncertainty"] += f" {_AS_REFERENCE}"
        if has_value and not has_readings and protocol.readings_required:
            errors["readings"] = f"The protocol requires the {protocol.readings} readings."
        if has_readings and attrs["non_uniformity"] is not None:
            errors["non_uniformity"] = "Leave this empty: it follows from the readings."
        if errors:
            raise ValidationError(errors)
        return attrs

    @cached_property
    def _requires_uncertainty(self) -> bool:
        return requires_uncertainty(self.context["round"])

    def _as_limit(self, attrs: Data, has_readings: bool) -> Data:
        if self._requires_uncertainty:
            raise ValidationError({"value": f"Give a number, not a limit. {_AS_REFERENCE}"})
        if has_readings:
            raise ValidationError({"readings": "Give either a limit or readings, not both."})
        return attrs | {"value": None, "limit": attrs["value"]}


class BudgetRowSerializer(Strict):
    measurand = Named("Measurand", _measurands)
    quantity = Text("Quantity", required=True)
    unit = Text("Unit")
    value = Number("Value")
    deviation = Number(
        "Deviation Δx", help_text="A known deviation for which no correction was applied."
    )
    standard_uncertainty = Number("u", negative=False)
    half_width = Number("or half-width", negative=False)
    distribution = Choice("Distribution", DISTRIBUTIONS, default="rectangular")
    sensitivity = Number("Sensitivity c", required=True)
    dof = DegreesOfFreedom()


class UnifiedBudgetRowSerializer(BudgetRowSerializer):
    measurand = Named("Measurand", _vickers_measurands)
    quantity = Choice("Quantity", VICKERS_QUANTITIES)  # type: ignore[assignment]
    sensitivity = None  # type: ignore[assignment]


class RealisedParameterSerializer(Strict):
    name = Named("Parameter", _parameters)
    value = Number("Realised value", help_text="Give this in the unit of the protocol.")
    unit = serializers.CharField(read_only=True)

    def to_internal_value(self, data: Any) -> Data:
        """A script may send back what it read, in the unit from before an amendment."""
        row: Data = super().to_internal_value(data)
        given, agreed = str(data.get("unit") or ""), row["name"].unit
        if given and row["value"] is not None and converted(Decimal(1), given, agreed) != 1:
            wanted = f"in {agreed}" if agreed else "without a unit"
            message = f"This is in {printable(given)}, but the protocol requires it {wanted}."
            raise ValidationError({"value": f"{message} Convert it, and leave out the unit."})
        return row

    def validate_name(self, parameter: Parameter) -> Parameter:
        if self.is_repeat(parameter.pk):
            raise ValidationError(f"{parameter} is given twice; keep one.")
        return parameter


class ContentSerializer(Strict):
    results = rows(ResultSerializer, MOST_MEASURANDS, label="Results")
    readings_as = Choice(
        "Kind of readings",
        dict(ReadingsAs.choices),
        default=ReadingsAs.VALUE.value,
        help_text=(
            "This applies to Vickers and Brinell hardness. Give each indentation's mean size."
        ),
    )
    budget = rows(BudgetRowSerializer, MOST_BUDGET_ROWS, label="Budget", default=list)
    unified_budget = rows(
        UnifiedBudgetRowSerializer, MOST_BUDGET_ROWS, label="Unified budget", default=list
    )
    measured_on = Day("Date of the measurements")
    temperature_before = Number("Temperature before / °C")
    temperature_after = Number("Temperature after / °C")
    parameters = rows(RealisedParameterSerializer, 200, label="Influence parameters", default=list)
    machine = Text(
        "Machine", long=True, help_text="Describe it in a paragraph. The report prints this."
    )
    indenter = Text("Indenter")
    magnification = Text("Magnification")
    numerical_aperture = Number("Numerical aperture", positive=True)
    remarks = Text("Remarks", long=True)
    reason = reason_for_correction()
