"""Units as headings print them. Only powers of ten are converted, so no digit is ever lost."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

RAISED = "⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(RAISED + "−–", "-+0123456789--")
_PREFIXES = {
    **{"T": 12, "G": 9, "M": 6, "k": 3, "h": 2, "d": -1, "c": -2, "m": -3},
    **{"μ": -6, "u": -6, "n": -9, "p": -12, "f": -15, "a": -18},
}
_PREFIXED = re.compile(r"[mgsAKVNWJFHLΩTSCB]|Hz|Pa|Bq|Gy|Sv|mol|cd|l[mx]|Wb|rad|sr|eV|Gal|Nm|Wh|VA")
_PLAIN = re.compile(r"°|′′?|h|min|d|dB|kgf|HV|HR[ABC]|HBW|pulses|counts")
# Other spellings, and units that are a power of ten of another. A degree is read as a difference.
_ALIASES = {
    **dict.fromkeys(("ohm", "Ohm", "ohms"), ("Ω", 0)),
    **dict.fromkeys(("°C", "oC", "degC"), ("K", 0)),
    **dict.fromkeys(("arcsec", '"', "''"), ("′′", 0)),
    **{"l": ("L", 0), "deg": ("°", 0), "bar": ("Pa", 5), "t": ("g", 6), "Å": ("m", -10)},
}
# The Russian symbols of GOST 8.417, and their international ones.
_CYRILLIC_SYMBOLS = {
    **{"м": "m", "г": "g", "с": "s", "А": "A", "К": "K", "моль": "mol", "кд": "cd", "°С": "°C"},
    **{"В": "V", "Ом": "Ω", "См": "S", "Ф": "F", "Гн": "H", "Кл": "C", "Тл": "T", "Вб": "Wb"},
    **{"Н": "N", "Па": "Pa", "Дж": "J", "Вт": "W", "Гц": "Hz", "рад": "rad", "ср": "sr"},
    **{"Бк": "Bq", "Гр": "Gy", "Зв": "Sv", "лм": "lm", "лк": "lx", "эВ": "eV", "Гал": "Gal"},
    **{"л": "L", "т": "t", "ч": "h", "мин": "min", "сут": "d", "Б": "B", "бар": "bar"},
    "кгс": "kgf",
}
_CYRILLIC_PREFIXES = dict(zip(("мк", *"ТГМкгдсмнпфа"), "μTGMkhdcmnpfa", strict=True))
_FRACTIONS = {
    **dict.fromkeys(("%", "percent", "pct"), -2),
    **{"‰": -3, "ppm": -6, "ppb": -9, "1": 0, "млн⁻¹": -6, "млрд⁻¹": -9},
}
_POWER = re.compile(
    rf"10 ?(?:\^|\*\*) ?[({{]?(?P<a>[-−–+]?\d{{1,2}})[)}}]?|10(?P<b>[⁻⁺]?[{RAISED[2:]}]{{1,2}})"
    r"|10 ?(?P<c>[-−–]\d{1,2})|1?[eE](?P<d>[-−–+]\d{1,2})|1[eE](?P<e>\d{1,2})"
    r"|1(?P<zeros>0{2,9})|10(?P<f>[1-9])"  # a superscript that was pasted as a digit
)
_TOKEN = re.compile(rf"{_POWER.pattern}|[/()]|[^\s/()·⋅*×.]+")
_KELVIN = re.compile("[K\N{KELVIN SIGN}\N{CYRILLIC CAPITAL LETTER KA}]")
_EXPONENT = re.compile(r"(?P<symbol>.+?)\^?(?P<exponent>[-+]?\d)?")


@dataclass(frozen=True)
class Unit:
    power: int = 0  # of ten
    dimension: frozenset[tuple[str, int]] = frozenset()
    ratio_of: str = ""  # "g" for mg/kg, which is a unit as much as a fraction

    @property
    def is_fraction(self) -> bool:
        return not self.dimension

    def times(self, other: "Unit", exponent: int = 1) -> "Unit":
        counts = Counter(dict(self.dimension))
        counts.update({base: n * exponent for base, n in other.dimension})
        cancelled = "".join(sorted(base for base, n in counts.items() if not n))
        left = frozenset((base, n) for base, n in counts.items() if n)
        ratio_of = "" if left else cancelled or self.ratio_of or other.ratio_of
        return Unit(self.power + other.power * exponent, left, ratio_of)


def power_of(text: str) -> int | None:
    """−6 for 10⁻⁶, 10^-6, 10-6 and 1e-6."""
    if not (match := _POWER.fullmatch(text)):
        return None
    return len(match["zeros"] or "") or int(match[match.lastgroup or 0].translate(_LOWERED))


def power_text(power: int) -> str:
    return "10" + str(power).translate(str.maketrans("-0123456789", RAISED.replace("⁺", "")))


@lru_cache(maxsize=1024)
def unit_of(text: str) -> Unit | None:
    """None unless every part of the text is a unit or a power of ten."""
    tokens = [match[0] for match in _TOKEN.finditer(text[:60])]
    if not tokens or len(text) > 60:
        return None
    open_groups, unit, sign = list[tuple[Unit, int]](), Unit(), 1
    for token in tokens:
        if token == "/":
            sign = -1
        elif token == "(":
            open_groups.append((unit, sign))
            unit, sign = Unit(), 1
        elif token == ")" and open_groups:
            before, sign = open_groups.pop()
            unit = before.times(unit, sign)
        elif factor := _factor(token):
            unit = unit.times(factor, sign)
        else:
            return None
    return None if open_groups or tokens[-1] == "/" else unit


def powers_between(unit: str, other: str) -> int | None:
    """−3 for µm and mm, and 0 for °C and K. None unless they differ in a power of ten at most."""
    if _normal(unit).replace(" ", "") == _normal(other).replace(" ", ""):
        return 0
    factor, _, rest = unit.partition(" ")
    if rest == other and (power := power_of(factor)) is not None:
        return power  # also where the unit is not known
    a, b = unit_of(unit), unit_of(other)
    return a.power - b.power if a and b and a.dimension == b.dimension else None


def powers_between_values(unit: str, other: str) -> int | None:
    """The same for a value, which need not be a difference: 23 °C is not 23 K."""
    return powers_between(unit, other) if is_celsius(unit) == is_celsius(other) else None


def is_celsius(text: str) -> bool:
    """Not °C/min, where the degree can only be a difference."""
    unit = unit_of(text)
    is_temperature = unit is not None and unit.dimension == {("K", 1)}
    return is_temperature and not _KELVIN.search(text)


def multiples_of(unit: str, powers: Iterable[int]) -> list[str]:
    """The unit times these powers of ten: with another prefix where it has one, as µg for mg."""
    prefixes = ("", "p", "n", "µ", "m", "k", "M", "G")
    spelt = [prefix + base for base in (unit, unit[1:]) for prefix in prefixes if base]
    by_power = {powers_between(each, unit): each for each in reversed(spelt) if unit_of(each)}
    by_power[0] = unit or "1"
    return [by_power.get(power) or f"{power_text(power)} {unit}".strip() for power in powers]


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", text.replace("º", "°").translate(_LOWERED))


def _factor(token: str) -> Unit | None:
    if (power := _FRACTIONS.get(token.casefold(), power_of(token))) is not None:
        return Unit(power)
    match = _EXPONENT.fullmatch(_normal(token))
    if not match or not (single := _symbol(_international(match["symbol"]))):
        return None
    return Unit().times(single, int(match["exponent"] or 1))


def _international(symbol: str) -> str:
    for prefix, latin in (("", ""), *_CYRILLIC_PREFIXES.items()):
        if symbol.startswith(prefix) and (base := _CYRILLIC_SYMBOLS.get(symbol[len(prefix) :])):
            return latin + base
    return symbol


def _symbol(symbol: str) -> Unit | None:
    for prefix, rest in (("", symbol), (symbol[0], symbol[1:])):
        base, power = _ALIASES.get(rest, (rest, 0))
        if not prefix and _PLAIN.fullmatch(base):
            return Unit(0, frozenset({(base, 1)}))
        if _PREFIXED.fullmatch(base) and (not prefix or (prefix in _PREFIXES and rest not in "tÅ")):
            power += _PREFIXES.get(prefix, 0)
            if base == "L":
                return Unit(power - 3, frozenset({("m", 3)}))
            if base == "Nm":
                return Unit(power, frozenset({("N", 1), ("m", 1)}))
            return Unit(power, frozenset({(base, 1)}))
    return None
