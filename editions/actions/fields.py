"""What a page or a script may say of a corrective action."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from comparisons import access
from comparisons.deadlines import has_begun
from comparisons.models import Comparison, Measurand, Participation
from comparisons.models.comparison import MOST_MEASURANDS
from comparisons.permissions import Right
from comparisons.setup.rounds import meant_by
from editions.drafts.readable import laboratories_with
from web.fields import Day, NamedOrId, Text, TextList
from web.validation import Strict, printable


def _taking_part(comparison: Comparison) -> Iterable[Participation]:
    return comparison.participations.filter(withdrawn_at=None)


def _piloted(context: Mapping[str, Any]) -> list[Comparison]:
    parent: access.Role = context["role"]
    found = []
    for role in access.roles_of(parent.user):
        if role.has(Right.CHANGE_SETUP) and role.comparison != parent.comparison:
            found.append(role.comparison)
    return found


class Measurands(TextList):
    """Names, groups such as a scale, or ids. Each stands for its level in every loop."""

    def to_internal_value(self, data: Any) -> list[Any]:
        everything: list[Measurand] = list(self.context["role"].comparison.measurands.all())
        if isinstance(data, list) and len(data) <= MOST_MEASURANDS:
            data = [self._name_of(each, everything) for each in data]
        levels: set[str] = set()
        for name in super().to_internal_value(data):
            levels.update(measurand.joint_name for measurand in meant_by(name, everything))
        return [measurand for measurand in everything if measurand.joint_name in levels]

    @staticmethod
    def _name_of(given: Any, everything: list[Measurand]) -> Any:
        if isinstance(given, bool) or not isinstance(given, int | Decimal):
            return given
        for measurand in everything:
            if measurand.pk == given:
                return measurand.name
        raise ValidationError(f"No measurand here has the id {printable(given)}. Give its name.")


@extend_schema_field({"oneOf": [{"type": "boolean"}, {"type": "string", "format": "date"}]})
class Closure(Day):
    """True for today, the date of the closure, or false."""

    def to_internal_value(self, value: Any) -> Any:
        if isinstance(value, bool):
            return value
        if value in ("true", "false"):
            return value == "true"
        day: date = super().to_internal_value(value)
        if not has_begun(day):
            raise ValidationError("This date is in the future. Close the action when it is done.")
        return day


@extend_schema_field({"oneOf": [{"type": "boolean"}, {"type": "integer"}, {"type": "string"}]})
class FollowUp(NamedOrId):
    """A comparison that the user pilots, or true to start one."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, bool):
            return data or None
        return super().to_internal_value(data)


class ActionSerializer(Strict):
    """What is left out of a change stays as it is."""

    participant = NamedOrId(
        "Laboratory",
        laboratories_with(Right.WRITE_ACTIONS, _taking_part),
        source="participation",
        default=None,
        allow_null=True,
    )
    measurands = Measurands(
        "Measurands",
        lines=True,
        child=Text(required=True, max_length=1000),
        help_text="Write one on each line. You can also name a scale, or write “all”.",
    )
    cause = Text("Cause", long=True, help_text="Leave this empty while it is not known.")
    action = Text("Action", long=True)
    interim_uncertainty = Text(
        "Interim uncertainty",
        help_text="The U, with its unit, that certificates state until the action is closed.",
    )
    due = Day("Due date", help_text="Reminders are sent a week before it, and after it.")
    follow_up = FollowUp(
        "Follow-up",
        _piloted,
        default=None,
        allow_null=True,
        help_text="For the pilot: true starts a bilateral comparison; an id names an existing one.",
    )
    closed = Closure("Date of closure", help_text="If you leave this empty, it is today.")
    evidence = Text("Evidence", long=True, help_text="What shows that the action was effective.")

    # So that a script can send back what it has read.
    id = serializers.IntegerField(read_only=True)
    opened_at = serializers.DateTimeField(read_only=True)
    overdue = serializers.BooleanField(read_only=True)
    closed_on = serializers.DateField(read_only=True, allow_null=True)
    closed_by = serializers.CharField(read_only=True, allow_null=True)
