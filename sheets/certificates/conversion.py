"""A point in the unit that is asked for. A conversion is exact, or it is refused."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from metrology.printed_units import is_celsius, unit_of
from sheets.cells.numbers import last_digit
from sheets.certificates.records import Point, StatedValue
from sheets.errors import quoted

# Whether values in K or °C are temperatures, which differ by 273.15, or differences, which do not.
Temperatures = Literal["absolute", "differences"]

_EXACTLY = Context(prec=1000, traps=[Inexact])
_ZERO_CELSIUS = Decimal("273.15")
_RELATIVE_HUMIDITY = re.compile(r"% ?r\.?h\.?", re.IGNORECASE)

# Each as a multiple of other units (SI Brochure, tables 4 and 8). Angles keep a dimension.
_DEFINITIONS: dict[str, tuple[Fraction | int, str]] = {
    "Hz": (1, "1/s"),
    "Bq": (1, "1/s"),
    "N": (1, "kg m/s2"),
    "Pa": (1, "N/m2"),
    "J": (1, "N m"),
    "W": (1, "J/s"),
    "C": (1, "A s"),
    "V": (1, "W/A"),
    "F": (1, "C/V"),
    "Ω": (1, "V/A"),
    "S": (1, "A/V"),
    "Wb": (1, "V s"),
    "T": (1, "Wb/m2"),
    "H": (1, "Wb/A"),
    "lm": (1, "cd sr"),
    "lx": (1, "lm/m2"),
    "Gy": (1, "J/kg"),
    "Sv": (1, "J/kg"),
    "VA": (1, "W"),
    "Wh": (3600, "J"),
    "min": (60, "s"),
    "h": (3600, "s"),
    "d": (86400, "s"),
    "°": (3600, "′′"),
    "′": (60, "′′"),
    "Gal": (1, "cm/s2"),
    "kgf": (Fraction("9.80665"), "N"),
}
_DIFFERENT_KINDS = ({"Hz", "Bq"}, {"Gy", "Sv"})  # of quantity, though their dimension is the same


class ConversionError(ValueError):
    """The message names both units."""


class TemperatureQuestion(ConversionError):
    """0.07 K is 0.07 °C if it is an error of indication, and −273.08 °C if it is a temperature."""


@dataclass(frozen=True)
class _Size:
    factor: Fraction
    dimension: frozenset[tuple[str, int]]  # in base units


def expressed(point: Point, unit: str, temperatures: Temperatures | None = None) -> StatedValue:
    """The point's value and U in `unit`. Of a hybrid, the form that needs least conversion."""
    _check_agreement(point)
    refusals = []
    for form in sorted(point.forms, key=lambda form: _distance(form, unit)):
        try:
            value = None if form.value is None else _value(form, unit, temperatures)
            # A hybrid often has the uncertainty in its SI form alone.
            source = point.main if form.U is None else form
            U = None if source.U is None else _difference(source.U, source.unit, unit)
        except ConversionError as refusal:
            refusals.append(refusal)
        else:
            return replace(source, value=value, U=U, unit=unit, interval=None)
    raise refusals[0]


def _distance(form: StatedValue, unit: str) -> tuple[bool, ...]:
    other_zero = is_celsius(form.unit) != is_celsius(unit)
    return form.value is None, other_zero, not _is_same(form.unit, unit), form.U is None


def _value(form: StatedValue, unit: str, temperatures: Temperatures | None) -> Decimal:
    assert form.value is not None
    scaled = _difference(form.value, form.unit, unit)
    if is_celsius(form.unit) == is_celsius(unit) or temperatures == "differences":
        return scaled
    if temperatures is None:
        raise TemperatureQuestion(
            f"{form} is to be given in {unit}. Is it a temperature, or a temperature difference?"
        )
    zero = _difference(_ZERO_CELSIUS, "K", unit)
    return _EXACTLY.subtract(scaled, zero) if is_celsius(unit) else _EXACTLY.add(scaled, zero)


def _difference(number: Decimal, source: str, target: str) -> Decimal:
    """Converted without regard to where a scale has its zero."""
    ratio = _ratio(source, target)
    if ratio is None:
        raise ConversionError(f"{quoted(source)} cannot be converted to {quoted(target)}.")
    try:
        factor = _EXACTLY.divide(ratio.numerator, ratio.denominator).normalize(_EXACTLY)
        return _EXACTLY.multiply(number, factor)  # a power of ten only moves the decimal point
    except Inexact:
        pass
    try:
        return _EXACTLY.divide(_EXACTLY.multiply(number, ratio.numerator), ratio.denominator)
    except Inexact:
        raise ConversionError(
            f"{number} in {quoted(source)} cannot be converted to {quoted(target)} "
            "without rounding."
        ) from None


def _check_agreement(point: Point) -> None:
    """The forms of a hybrid must be the same value, but for their rounding."""
    given = [form for form in point.forms if form.value is not None]
    for first, other in pairwise(given):
        if not _agree(first, other):
            raise ConversionError(f"The certificate gives both {first} and {other}, which differ.")


def _agree(first: StatedValue, other: StatedValue) -> bool:
    assert first.value is not None
    assert other.value is not None
    ratio = _ratio(other.unit, first.unit)
    if ratio is None:
        return True
    gap = Fraction(first.value) - Fraction(other.value) * ratio
    rounding = Fraction(last_digit(first.value)) + Fraction(last_digit(other.value)) * ratio
    rounding += abs(Fraction(first.value)) / 10**14  # of the program that wrote both
    zeros = [Fraction(0)]
    if is_celsius(first.unit) != is_celsius(other.unit):
        zero = Fraction(_difference(_ZERO_CELSIUS, "K", first.unit))
        zeros.append(-zero if is_celsius(first.unit) else zero)
    return any(abs(gap - zero) <= rounding for zero in zeros)


@lru_cache(maxsize=1024)
def _ratio(source: str, target: str) -> Fraction | None:
    if _is_same(source, target):
        return Fraction(1)
    source, target = (_RELATIVE_HUMIDITY.sub("%", unit) for unit in (source, target))
    a, b = unit_of(source), unit_of(target)
    if a is None or b is None:
        return None
    if a.ratio_of and b.ratio_of and a.ratio_of != b.ratio_of:
        return None  # mg/kg is not µmol/mol
    if {symbol for symbol, _ in a.dimension ^ b.dimension} in _DIFFERENT_KINDS:
        return None
    size, other = _size(source), _size(target)
    return size.factor / other.factor if size.dimension == other.dimension else None


def _size(text: str) -> _Size:
    unit = unit_of(text)
    assert unit is not None
    factor, exponents = Fraction(10) ** unit.power, Counter[str]()
    for symbol, exponent in unit.dimension:
        if symbol not in _DEFINITIONS:
            exponents[symbol] += exponent
            continue
        multiple, definition = _DEFINITIONS[symbol]
        defined = _size(definition)
        factor *= (multiple * defined.factor) ** exponent
        exponents.update({base: n * exponent for base, n in defined.dimension})
    return _Size(factor, frozenset((base, n) for base, n in exponents.items() if n))


def _is_same(unit: str, other: str) -> bool:
    return _plain(unit) == _plain(other)


def _plain(unit: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", unit).split())
