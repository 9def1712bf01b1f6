"""Stated numbers that stand together, such as nominal values, in one notation."""

from collections.abc import Iterable
from decimal import Decimal
from typing import TypeVar

from metrology.printed_units import power_text
from metrology.rounding import MINUS

Number = TypeVar("Number", float, Decimal)

_PLAIN_POWERS = range(-10, 10)  # of ten; beyond them, the zeros are too many to count


def as_stated(number: float) -> Decimal:
    """Without trailing zeros, of which a float knows nothing."""
    return Decimal(f"{number or 0:.12g}").normalize()


def in_one_notation(numbers: Iterable[Number]) -> dict[Number, str]:
    """If one needs a power of ten, all have one. A Decimal keeps its digits."""
    exact = {n: n if isinstance(n, Decimal) else as_stated(n) for n in numbers}
    is_plain = all(each.adjusted() in _PLAIN_POWERS for each in exact.values())
    return {number: _text(each, is_plain) for number, each in exact.items()}


def format_stated(number: float) -> str:
    """One that stands alone."""
    return in_one_notation([number])[number]


def _text(number: Decimal, is_plain: bool) -> str:
    if is_plain or not number:
        return f"{number:f}".replace("-", MINUS)
    power = number.adjusted()
    return f"{_text(number.scaleb(-power), is_plain=True)} × {power_text(power)}"
