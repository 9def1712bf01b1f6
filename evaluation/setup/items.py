"""The pilot's measurements of a proficiency test's items, for their homogeneity and stability."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from comparisons import access
from comparisons.models import Comparison, Event, Measurand
from comparisons.permissions import Right
from comparisons.setup.section import Section, measurands_in
from evaluation.models import Evaluation, ItemMeasurement
from evaluation.presentation.board import Board
from evaluation.setup.item_tables import rows_from_table
from metrology import ImpossibleInput, ItemStudy, ItemValues
from metrology.proficiency.items import check_items
from metrology.sigma_pt import ROBUST
from reports.presentation.score_tables import CheckRow, checks_table
from web.entry import Entry
from web.fields import Choice, Named, NumberList, Text, rows
from web.refusals import Invalid
from web.tables.reading import TableSerializer, pasted_table
from web.validation import Data, Strict

MOST_ROWS = 20_000

Study = ItemMeasurement.Study


def _study(**options: object) -> Choice:
    return Choice("Study", dict(Study.choices), default=Study.HOMOGENEITY.value, **options)


class ItemMeasurementSerializer(Strict):
    measurand = Named("Measurand", measurands_in)
    study = _study()
    item = Text("Item", required=True)
    values = NumberList("Values", help_text="Separate the repeated measurements with semicolons.")

    def validate(self, attrs: Data) -> Data:
        if not attrs["values"]:
            raise ValidationError({"values": "Give the item's values, or remove this row."})
        if self.is_repeat(attrs["measurand"], attrs["study"], attrs["item"].casefold()):
            raise ValidationError(
                {"item": "This item is listed twice; give its values in one row."}
            )
        return attrs


def _figure(name: str) -> serializers.FloatField:
    return serializers.FloatField(source=f"numbers.{name}", allow_null=True)


class ItemCheckSerializer(serializers.Serializer[CheckRow]):
    measurand = serializers.CharField(source="name")
    mean = _figure("mean")
    s_x = _figure("s_x")
    s_w = _figure("s_w")
    s_s = _figure("s_s")
    limit = _figure("limit")
    homogeneous = serializers.BooleanField(source="numbers.homogeneous", allow_null=True)
    stability_difference = _figure("stability_difference")
    stable = serializers.BooleanField(source="numbers.stable", allow_null=True)


class ItemsSerializer(TableSerializer):
    """`items` is what is stored. A `table` replaces the rows of its measurands in that study."""

    items = rows(ItemMeasurementSerializer, MOST_ROWS, label="Measurements", default=list)
    checks = ItemCheckSerializer(
        many=True,
        read_only=True,
        help_text="With a robust σ_pt, only an evaluation has the limit and the verdicts.",
    )
    measurand = Named(
        "Measurand",
        measurands_in,
        write_only=True,
        default=None,
        allow_null=True,
        style={"hint": "As in the table"},
    )
    study = _study(write_only=True)
    table = pasted_table(
        "Paste a table",
        "Include its headings: item and value, with one row for each measurement. Or give each "
        "item one row, with a column for each repeat.",
    )


def item_studies(comparison: Comparison) -> dict[int, ItemStudy]:
    """By the measurand's id."""
    return {measurand.pk: study for measurand, study in _studies(_stored(comparison)).items()}


def _stored(comparison: Comparison) -> QuerySet[ItemMeasurement]:
    found = ItemMeasurement.objects.filter(measurand__comparison=comparison)
    return found.select_related("measurand")


def _studies(measurements: Iterable[ItemMeasurement]) -> dict[Measurand, ItemStudy]:
    """Raises `Invalid` for a measurand whose measurements allow no test."""
    grouped: dict[Measurand, dict[str, list[ItemValues]]] = defaultdict(lambda: defaultdict(list))
    for row in measurements:
        grouped[row.measurand][row.study].append(ItemValues(row.item, row.values))
    studies = {}
    for measurand, values in grouped.items():
        first, later = values[Study.HOMOGENEITY], values[Study.STABILITY]
        try:
            if not first:
                raise ImpossibleInput("Give its measurements for homogeneity first.")
            studies[measurand] = ItemStudy(tuple(first), tuple(later))
        except ImpossibleInput as error:
            raise Invalid({"items": f"{measurand}: {error}"}) from error
    return studies


def _checks(comparison: Comparison, evaluated: Mapping[int, float | None]) -> list[CheckRow]:
    """A robust σ_pt is taken from those that an evaluation has found, by the measurand's id."""
    for_all, checks = comparison.protocol.typed_settings["sigma_pt"], []
    for measurand, study in _studies(_stored(comparison)).items():
        sigma_pt = measurand.sigma_pt or for_all or None
        if sigma_pt == ROBUST:
            sigma_pt = evaluated.get(measurand.pk)
        try:
            check = check_items(study, sigma_pt)
        except ImpossibleInput:  # a percentage of a mean that is zero
            check = check_items(study, None)
        checks.append(CheckRow(measurand.name, measurand.unit, check))
    return checks


def _write(role: access.Role, data: Data) -> None:
    added = rows_from_table(role.comparison, data)
    replaced = {(row.measurand, row.study) for row in added}
    listed = [ItemMeasurement(**row) for row in data["items"]]
    measurements = [row for row in listed if (row.measurand, row.study) not in replaced] + added
    if len(measurements) > MOST_ROWS:
        raise Invalid({"table": f"That makes more rows than the limit of {MOST_ROWS:,}."})
    _studies(measurements)
    _stored(role.comparison).delete()
    ItemMeasurement.objects.bulk_create(measurements)


def _page(entry: Entry, role: access.Role) -> Data:
    checks = _checks(role.comparison, _evaluated(role))
    return {
        "grid": entry.grid("items", known_by=("measurand", "study", "item")),
        "checks": checks_table(checks),
        "failed": [c.name for c in checks if False in (c.numbers.homogeneous, c.numbers.stable)],
        "lacks_sigma_pt": any(each.numbers.limit is None for each in checks),
    }


def _evaluated(role: access.Role) -> dict[int, float | None]:
    done = role.comparison.evaluations.filter(status=Evaluation.Status.DONE, follows_protocol=True)
    latest = done.first()
    if latest is None or not role.has(Right.SEE_EVALUATIONS):
        return {}
    return {item.facts.id: item.outcome.robust_sd or None for item in Board(latest).items}


ITEMS = Section(
    slug="items",
    title="Homogeneity and stability",
    serializer=ItemsSerializer,
    source=lambda c: {"items": _stored(c), "checks": _checks(c, {})},
    write=_write,
    page=_page,
    audience=Event.Audience.PILOT,
    to_see=Right.STUDY_ITEMS,
    correctable=True,
)
