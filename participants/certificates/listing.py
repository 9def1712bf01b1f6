"""A certificate's points as the tables on which their measurands are chosen."""

from collections.abc import Mapping
from dataclasses import dataclass

from participants.certificates.choices import FormChoices, answer_field, point_field
from sheets.certificates import records
from sheets.certificates.records import Point, Quantity, digits, with_unit

_MOST_BESIDE = 4


@dataclass(frozen=True)
class ListedPoint:
    """One point. `beside` has the values of the quantities that stand beside it."""

    number: int
    label: str
    beside: list[str]
    value: str
    U: str
    k: str
    field: str
    chosen: str
    error: str


@dataclass(frozen=True)
class Listing:
    """One quantity. `question` is there if it must be said whether these are temperatures."""

    quantity: Quantity
    beside: list[Quantity]
    lines: list[ListedPoint]
    answer_field: str
    answer: str | None
    question: str

    @property
    def is_open(self) -> bool:
        """Those without an uncertainty are folded away, unless they are used."""
        return self.quantity.has_results or any(line.chosen for line in self.lines)


def listing_of(
    read: records.Calibration, quantity: Quantity, choices: FormChoices, errors: Mapping[str, str]
) -> Listing:
    """With what the user has chosen, and the errors of that."""
    beside, lines = read.beside(quantity)[:_MOST_BESIDE], []
    for index, point in enumerate(quantity.points):
        field, main = point_field(quantity, index + 1), point.main
        line = ListedPoint(
            number=index + 1,
            label=point.label,
            beside=[_in_all_units(other.points[index]) for other in beside],
            value=_in_all_units(point),
            U="" if main.U is None else with_unit(main.U, main.unit),
            k=digits(main.k),
            field=field,
            chosen=choices.fields.get(field, ""),
            error=errors.get(field, ""),
        )
        lines.append(line)
    field = answer_field(quantity)
    answer = choices.temperatures(quantity)
    return Listing(quantity, beside, lines, field, answer, errors.get(field, ""))


def _in_all_units(point: Point) -> str:
    return " = ".join(map(str, point.forms))
