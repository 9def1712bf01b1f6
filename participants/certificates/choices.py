"""Which points a user has chosen for which measurands, and what they are in those units."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

from comparisons.models import Measurand
from sheets.certificates import records
from sheets.certificates.conversion import (
    ConversionError,
    TemperatureQuestion,
    Temperatures,
    expressed,
)
from sheets.certificates.records import Point, Quantity, StatedValue, digits
from web.refusals import Invalid

TEMPERATURES: dict[Temperatures, str] = {
    "absolute": "Temperatures: 293.15 K is 20.00 °C",
    "differences": "Differences, such as errors or corrections: 0.07 K is 0.07 °C",
}


@dataclass(frozen=True)
class FormChoices:
    """A page's fields: a measurand's name under `point_field`, an answer under `answer_field`."""

    fields: Mapping[str, str]

    def temperatures(self, quantity: Quantity) -> Temperatures | None:
        """What the quantity's values are, if the user has said so."""
        answer = self.fields.get(answer_field(quantity))
        return next((known for known in TEMPERATURES if known == answer), None)


@dataclass(frozen=True)
class TakenPoint:
    """A point as the result of a measurand."""

    measurand: Measurand
    field: str
    result: StatedValue
    day: date | None

    @property
    def entries(self) -> dict[str, str]:
        """For the measurand's row of the form."""
        return {
            "value": digits(self.result.value),
            "expanded_uncertainty": digits(self.result.U),
            "coverage_factor": digits(self.result.k),
        }


def point_field(quantity: Quantity, number: int) -> str:
    """The field that names the measurand of this point."""
    return f"point-{quantity.number}-{number}"


def answer_field(quantity: Quantity) -> str:
    """The field that says whether the values are temperatures or differences."""
    return f"temperatures-{quantity.number}"


def taken_from(
    read: records.Calibration, choices: FormChoices, measurands: list[Measurand]
) -> list[TakenPoint]:
    """Raises `Invalid` with every choice that cannot be followed."""
    by_name = {measurand.name: measurand for measurand in measurands}
    taken, errors, used = [], {}, set()
    for quantity, field, point in _chosen_points(read, choices):
        name = choices.fields[field]
        if name not in by_name:
            errors[field] = f"This round has no measurand “{name}”."
        elif name in used:
            errors[field] = f"{name} is chosen for two points. Keep one."
        elif point.main.value is None:
            errors[field] = "This point has no value."
        else:
            used.add(name)
            try:
                result = _in_unit_of(by_name[name], point, choices.temperatures(quantity))
                taken.append(TakenPoint(by_name[name], field, result, point.day or read.day))
            except TemperatureQuestion as question:
                errors.setdefault(answer_field(quantity), str(question))
            except ConversionError as error:
                errors[field] = f"This point cannot be {name}: {error}"
    if not taken and not errors:
        errors["points"] = "Choose the measurand of at least one point."
    if errors:
        raise Invalid(errors)
    return taken


def _chosen_points(
    read: records.Calibration, choices: FormChoices
) -> Iterator[tuple[Quantity, str, Point]]:
    for quantity in read.quantities:
        for number, point in enumerate(quantity.points, 1):
            if (field := point_field(quantity, number)) in choices.fields:
                yield quantity, field, point


def _in_unit_of(
    measurand: Measurand, point: Point, temperatures: Temperatures | None
) -> StatedValue:
    if measurand.hardness_scale:
        return expressed(_as_hardness(measurand, point), measurand.unit)
    if not measurand.unit and all(form.unit != "1" for form in point.forms):
        raise ConversionError("the protocol gives it no unit. Ask the pilot to add the unit.")
    return expressed(point, measurand.unit or "1", temperatures)


def _as_hardness(measurand: Measurand, point: Point) -> Point:
    """D-SI has no unit of hardness. A certificate has the unit one, or names the scale."""
    accepted = {_compact(name) for name in ("1", measurand.unit, measurand.scale)}
    for form in point.forms:
        if _compact(form.unit) not in accepted:
            raise ConversionError(f"“{form.unit}” is not the scale {measurand.scale}.")
    return Point(tuple(replace(form, unit=measurand.unit) for form in point.forms))


def _compact(scale: str) -> str:
    return "".join(scale.replace(",", ".").upper().split())
