from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from comparisons.access import Role
from comparisons.models import Protocol
from comparisons.setup.derivation import add_parameters
from comparisons.setup.section import Amendment, Section, assign
from comparisons.setup.settings import SettingsSerializer, settings_form
from comparisons.setup.sigma_pt import unit_refusals
from metrology.estimators.choices import SETTINGS, refusals
from web.entry import Entry
from web.fields import Number, Text, flag, rows
from web.validation import Data, Strict

MOST_READINGS = 1000
# A program for release 0.1.0 knows these, and resets one by leaving it out. Any other stays.
_FIRST_SETTINGS = (
    *("method", "k", "mean_uncertainty", "outliers", "drift", "uncertainties", "use_links"),
    *("dark_uncertainty", "seed"),
)
NEWER_SETTINGS = [name for name in SETTINGS if name not in _FIRST_SETTINGS]


class ParameterSerializer(Strict):
    name = Text("Name", required=True)
    unit = Text("Unit")
    nominal = Number("Nominal value")
    tolerance = Number("Tolerance ±", negative=False)
    upper_limit = flag("Upper limit only")

    def validate(self, attrs: Data) -> Data:
        if self.is_repeat(attrs["name"].casefold()):
            raise ValidationError({"name": "This parameter is listed twice."})
        if attrs["nominal"] is None and (attrs["upper_limit"] or attrs["tolerance"] is not None):
            raise ValidationError({"nominal": "A tolerance or a limit needs this value."})
        return attrs


class ProtocolSerializer(SettingsSerializer, Amendment):
    readings = serializers.IntegerField(
        label="Number of readings", min_value=0, max_value=MOST_READINGS, default=0
    )
    discard = serializers.IntegerField(label="Initial readings to discard", min_value=0, default=0)
    readings_required = flag("Readings are required")
    budget_required = flag("An uncertainty budget is required")
    temperature = Number("Ambient temperature / °C")
    temperature_tolerance = Number("Temperature tolerance ± / °C", negative=False)
    instructions = Text("Instructions for the participants", long=True)
    handling = Text("Handling and storage", long=True)
    transport = Text("Transport and customs", long=True)
    parameters = rows(ParameterSerializer, 200, label="Influence parameters", default=list)

    def to_representation(self, instance: Protocol) -> Data:
        parameters = {"parameters": instance.parameters}
        return super().to_representation(vars(instance) | instance.typed_settings | parameters)

    def validate(self, attrs: Data) -> Data:
        if attrs["discard"] and attrs["discard"] >= attrs["readings"]:
            raise ValidationError({"discard": "Discard fewer readings than are taken."})
        if attrs["readings_required"] and not attrs["readings"]:
            raise ValidationError({"readings": "Readings are required, so enter their number."})
        protocol = self.context["comparison"].protocol
        settings = protocol.settings(**{name: attrs[name] for name in SETTINGS})
        units = protocol.comparison.measurands.filter(sigma_pt="").values_list("unit", flat=True)
        refused = refusals(settings, [settings.method, *protocol.methods[1:]])
        if refused := refused | unit_refusals(settings.sigma_pt, units):
            raise ValidationError(refused)
        return attrs


def _write(role: Role, data: Data) -> None:
    comparison, protocol = role.comparison, role.comparison.protocol
    assign(protocol, data, but=["parameters", *SETTINGS])
    for name, value in protocol.typed_settings.items():
        if data[name] != value:  # JSON gives 2 back as 2.0, which is no change
            protocol.chosen[name] = data[name]
    protocol.save()
    comparison.parameters.all().delete()  # a submission keeps its own copy of their names
    add_parameters(comparison, data["parameters"])


def _page(entry: Entry, role: Role) -> Data:
    settings = settings_form(entry, role.comparison)
    return {"grid": entry.grid("parameters", known_by=["name"]), "settings": settings}


PROTOCOL = Section(
    slug="protocol",
    title="Protocol",
    serializer=ProtocolSerializer,
    source=lambda comparison: comparison.protocol,
    write=_write,
    page=_page,
    immaterial=("instructions", "handling", "transport", "readings_required", "budget_required"),
    kept=(*NEWER_SETTINGS, "handling", "transport"),
    correctable=True,
)
