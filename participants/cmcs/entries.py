"""Claims as people type them, and their check."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from drf_spectacular.utils import extend_schema_field
from rest_framework.exceptions import ValidationError

from comparisons.models import Measurand
from comparisons.models.comparison import MOST_MEASURANDS
from metrology import ImpossibleInput
from metrology.cmcs.claims import LONGEST, read_cmc
from participants.cmcs.scopes import Scope, Scopes, UnknownScope
from participants.cmcs.uncertainties import fault_of
from web.fields import Text, rows
from web.refusals import Invalid
from web.validation import Data, Strict, validated

MOST_ROWS = 3 * MOST_MEASURANDS  # a form also has a row for each scale and series


class StatedCmc(NamedTuple):
    """`cmc` is a formula, “none” or “planned”."""

    cmc: str
    identifier: str = ""


Claims = dict[Scope, StatedCmc]


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "integer"}], "nullable": True})
class ScopeName(Text):
    """A name stays text even where it looks like a number, so only a JSON integer is an id."""

    def run_validation(self, data: Any = None) -> Any:
        is_id = isinstance(data, int | Decimal) and not isinstance(data, bool)
        if is_id and abs(data) < 2**63 and data == int(data):
            return int(data)
        return super().run_validation(data)


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "number"}], "nullable": True})
class Formula(Text):
    """A CMC in any of its forms. It is empty where nothing is stated."""

    def to_internal_value(self, data: Any) -> str:
        try:
            if isinstance(data, str) and len(data) > LONGEST:
                read_cmc(data)  # which refuses it unread
            text = super().to_internal_value(data)
            return read_cmc(text).text if text else ""
        except ImpossibleInput as error:
            raise ValidationError(str(error)) from error


class ClaimSerializer(Strict):
    measurand = ScopeName(
        "CMC for",
        max_length=600,
        help_text="A measurand's name or id, a scale or a series. Without one, all measurands.",
    )
    cmc = Formula("CMC", help_text="An expanded uncertainty, a formula, “none” or “planned”.")
    identifier = Text("KCDB identifier")

    def validate(self, attrs: Data) -> Data:
        if attrs["identifier"] and not attrs["cmc"]:
            raise ValidationError({"cmc": "Give the CMC that has this identifier."})
        return attrs


class ClaimsSerializer(Strict):
    cmcs = rows(ClaimSerializer, MOST_ROWS, label="CMCs")


def checked_claims(data: Any, scopes: Scopes) -> Claims:
    """What `data["cmcs"]` states, or `Invalid`."""
    typed = validated(ClaimsSerializer, data)["cmcs"]
    errors: dict[str, str] = {}
    origins = _origins(typed, scopes, errors)
    claims = {scope: _stated(typed[index]) for scope, index in origins.items()}

    for pk, index in scopes.applied(origins).items():
        if fault := _fault(typed[index]["cmc"], scopes.by_id[pk]):
            errors.setdefault(f"cmcs.{index}.cmc", fault)
    if errors:
        raise Invalid(errors)
    return claims


def _origins(typed: Sequence[Data], scopes: Scopes, errors: dict[str, str]) -> dict[Scope, int]:
    """The row that counts for each scope. A measurand's own row outranks that of its series."""
    of_series: dict[Scope, int] = {}
    own: dict[Scope, int] = {}
    for index, row in enumerate(typed):
        if not row["cmc"]:
            continue
        try:
            named = scopes.named(row["measurand"])
        except UnknownScope as error:
            errors[f"cmcs.{index}.measurand"] = str(error)
            continue
        found = of_series if len(named) > 1 else own
        for scope in named:
            if _stated(typed[found.setdefault(scope, index)]) != _stated(row):
                errors[f"cmcs.{index}.cmc"] = (
                    f"Another row gives another CMC for “{scopes.label(scope)}”. Keep one; "
                    "it holds in every loop."
                )
    return of_series | own


def _stated(row: Mapping[str, str]) -> StatedCmc:
    return StatedCmc(row["cmc"], row["identifier"])


def _fault(cmc: str, measurand: Measurand) -> str:
    fault = fault_of(cmc, measurand)
    return fault and f"For {measurand.joint_name}: {fault}"


def form_rows(claims: Claims, scopes: Scopes) -> list[Data]:
    """A row for all that can be stated. A group shows the claim that all its measurands share."""
    left, found = dict(claims), []
    has_wide_claims = any(not scope.level for scope in claims)
    for label, group in scopes.offered(claims).items():
        row: Data = {"measurand": label, "unit": scopes.unit_of(group)}
        if not group[0].level and not has_wide_claims:
            group = [Scope(m.joint_name) for m in scopes.covered_by(group[0])]
        stated = left.get(group[0]) if group else None
        if stated and all(left.get(scope) == stated for scope in group):
            row |= stated._asdict()
            for scope in set(group):
                del left[scope]
        found.append(row)
    return found
