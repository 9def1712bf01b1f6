"""The same quantity with another SI prefix: “1 mm” is 1000000 nm."""

import re
from decimal import Decimal

from metrology.printed_units import powers_between_values

_UNIT = re.compile("[pnµμumhkMG]?(m|g|s|A|K|V|W|F|H|J|N|L|l|Pa|Hz|Bq|Gy|mol|bar|Ω)")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")


def converted(value: Decimal, unit: str, into: str) -> Decimal | None:
    """Only by a power of ten, which is exact. None for any other pair of units."""
    if unit == into:
        return value
    power = powers_between_values(unit, into) if unit and into else None
    if power is None:
        return None
    return Decimal(f"{value.scaleb(power):f}")


def quantity_in(name: str) -> tuple[Decimal, str] | None:
    """Of a name such as “0,5 mm, steel”. Not of “1,000 mm”, nor of one with a second number."""
    found = re.fullmatch(r"([0-9]{1,12}(?:[.,][0-9]{1,12})?) ?([^\s,]+)(?:,? [^0-9]*)?", name)
    if not found or not _UNIT.fullmatch(found[2]) or _THOUSANDS.fullmatch(found[1]):
        return None
    return Decimal(found[1].replace(",", ".")), found[2]
