"""What is read from a certificate. Every number has the digits that were typed."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

SIGNATURES = "Signatures are not checked."


@dataclass(frozen=True)
class StatedValue:
    """A value in one unit. A standard uncertainty is a U with k = 1."""

    value: Decimal | None  # None where the certificate has NaN
    unit: str  # as a symbol, such as kg/m³
    U: Decimal | None = None
    k: Decimal | None = None
    interval: tuple[Decimal, Decimal] | None = None  # a coverage interval, stated beside u
    label: str = ""
    day: date | None = None

    def __str__(self) -> str:
        return "no value" if self.value is None else with_unit(self.value, self.unit)


@dataclass(frozen=True)
class Point:
    """One measured value. A hybrid states it in several units."""

    forms: tuple[StatedValue, ...]

    @property
    def main(self) -> StatedValue:
        """The first form that has an uncertainty, or else the first."""
        return next((form for form in self.forms if form.U is not None), self.forms[0])

    @property
    def label(self) -> str:
        """What the certificate calls this point, if anything."""
        return next((form.label for form in self.forms if form.label), "")

    @property
    def day(self) -> date | None:
        """When it was measured, if the point itself says so."""
        return next((form.day for form in self.forms if form.day), None)

    @property
    def is_result(self) -> bool:
        """Whether it has both a value and an uncertainty."""
        return self.main.value is not None and self.main.U is not None


@dataclass(frozen=True)
class Quantity:
    """One column of a certificate's results."""

    number: int  # from 1, in the file's order
    names: tuple[str, ...]  # in each language, English first
    ref_types: tuple[str, ...]
    place: str  # the names of the result and the lists that hold it
    table: int  # the same for quantities that stand side by side
    points: tuple[Point, ...]

    @property
    def name(self) -> str:
        """In English, if the certificate has that."""
        return next(iter(self.names + self.ref_types), f"Quantity {self.number}")

    @property
    def unit(self) -> str:
        """Empty if the points have different units."""
        units = {point.main.unit for point in self.points}
        return units.pop() if len(units) == 1 else ""

    @property
    def has_results(self) -> bool:
        """Whether any point has an uncertainty."""
        return any(point.is_result for point in self.points)


@dataclass(frozen=True)
class Calibration:
    """The results of one calibration. Room conditions, limits and equipment are not among them."""

    laboratory: str
    identifier: str
    items: tuple[str, ...]  # what was calibrated
    day: date | None  # the last of the calibration
    quantities: tuple[Quantity, ...]
    notes: tuple[str, ...] = ()  # on what was not read

    def beside(self, quantity: Quantity) -> list[Quantity]:
        """The other columns of its table, which tell its points apart."""
        shape = (quantity.table, len(quantity.points))
        return [
            other
            for other in self.quantities
            if other is not quantity and (other.table, len(other.points)) == shape
        ]


def digits(number: Decimal | None) -> str:
    """Every digit of the number. It has an exponent only if it would be very long without."""
    if number is None:
        return ""
    return f"{number:f}" if abs(number.adjusted()) <= 15 else f"{number:e}"


def with_unit(number: Decimal, unit: str) -> str:
    """The unit one is not written."""
    return digits(number) if unit == "1" else f"{digits(number)} {unit}"
