from collections.abc import Collection

from django.db.models import QuerySet
from rest_framework.exceptions import ValidationError

import metrology
from comparisons.access import Role
from comparisons.models import Comparison, Event, Measurand, Participation
from comparisons.setup.section import Section, laboratories_in, measurands_in
from evaluation.models import Correlation
from web.fields import Coefficient, Named, rows
from web.validation import Data, Strict


class CorrelationSerializer(Strict):
    a = Named("Laboratory", laboratories_in)
    b = Named("and laboratory", laboratories_in)
    r = Coefficient("Coefficient r", required=True)
    measurand = Named(
        "In", measurands_in, default=None, allow_null=True, style={"hint": "Every measurand"}
    )

    def validate(self, attrs: Data) -> Data:
        if attrs["a"] == attrs["b"]:
            raise ValidationError({"b": "Name two different laboratories."})
        if self.is_repeat(frozenset((attrs["a"], attrs["b"])), attrs["measurand"]):
            raise ValidationError("This pair is listed twice; keep one row.")
        return attrs


class CorrelationsSerializer(Strict):
    correlations = rows(CorrelationSerializer, 20_000, label="Correlations")


def correlations_of(comparison: Comparison) -> QuerySet[Correlation]:
    found = Correlation.objects.filter(a__comparison=comparison)
    return found.select_related("a", "b", "measurand")


def correlations_among(
    stated: list[Correlation], measurand: Measurand, labs: Collection[Participation]
) -> tuple[metrology.Correlation, ...]:
    """Those of one measurand's results. A row for that measurand overrides a row for all."""
    chosen = {
        frozenset((c.a, c.b)): metrology.Correlation(c.a.acronym, c.b.acronym, float(c.r))
        for scope in (None, measurand.pk)
        for c in stated
        if c.measurand_id == scope and c.a in labs and c.b in labs
    }
    return tuple(chosen.values())


def _write(role: Role, data: Data) -> None:
    correlations_of(role.comparison).delete()
    Correlation.objects.bulk_create(Correlation(**row) for row in data["correlations"])


CORRELATIONS = Section(
    slug="correlations",
    title="Correlations",
    serializer=CorrelationsSerializer,
    source=lambda comparison: {"correlations": correlations_of(comparison)},
    write=_write,
    page=lambda entry, role: {"grid": entry.grid("correlations")},
    audience=Event.Audience.PILOT,
)
