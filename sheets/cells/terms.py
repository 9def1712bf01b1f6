"""A heading in its terms: "U(R)/R (k = 2) × 10⁶" has a symbol, a quantity, a coverage and a factor.

Each rule takes its own piece out of the text. What is left is the name, and remarks such as units.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from statistics import NormalDist

from metrology.printed_units import RAISED, power_of, power_text, unit_of
from sheets.cells.headings import key
from sheets.cells.marks import without_marks

_NUMBER = r"\d+(?:[.,]\d+)?"
_SYMBOL = r"(?<![^\W_])[uU](?:_?\{?[^\W_]{1,4}\}?)?"
_TEN = rf"10 ?(?:\^|\*\*)[({{]?[-−–+]?\d+[)}}]?|10[{RAISED}]+|10 ?[-−–]\d\d?|1[eE][-−+]?\d+|10\d+"
_K = re.compile(
    rf"(?:\b(?:at|with|for) )?(?:coverage factor,? )?(?<![^\W_])k ?[=≈] ?({_NUMBER})"
    r"|(?<![\w.])([123]) ?(?:σ|sigma)|^([23]) ?[·×*]? ?(?=u_?[ci]?\b)|(?<=[ (_])k(2)\b",
    re.IGNORECASE,
)
_LEVEL = r"(?:68|90|95|99)(?:[.,]\d+)?"
_PROBABILITY = re.compile(
    rf"(?:\b(?:at|for) )?(?:[pP] ?[=≈] ?|[~≈] ?)?(?<![\d.,])({_LEVEL}) ?%"
    r"(?i: ?(?:level of |coverage |confidence |conf\. )*"
    r"(?:confidence|coverage|level|interval|probability|c\.?[li]\b\.?))?"
    rf"|(?<=[uU])_?(?:0[.,])?({_LEVEL})(?![\d.,]| ?%)|[pP] ?= ?0[.,]({_LEVEL})\b"
)
_PARTS = re.compile(rf"(?i:(?:in )?parts? (?:in|per)) ({_TEN}|million|thousand)")
_TIMES = re.compile(rf"(?:[×*·⋅]|(?<![^\W\d_])x) ?({_TEN})|^({_TEN}) ?[×*·⋅]? ?(?=[^\W\d_])")
_OVER = re.compile(rf"[(\[]?({_SYMBOL}) ?(?:\(([^()]+)\))? ?/ ?\|?([^\s()\[\]/|×,]+)\|?[)\]]?")
_ARGUMENT = re.compile(rf"({_SYMBOL})\(([^()]+)\)")
_TAIL = re.compile(r" ?/ ?|[,;] ?| in (?=\S)|[ _]?(?=[%‰])")
_A_VALUE = ("x", "xi", "xlab", "value", "result", "y")


@dataclass(frozen=True)
class Terms:
    name: str
    remarks: tuple[str, ...] = ()
    of: str = ""  # the R of u(R)
    over: str = ""  # the second R of u(R)/R
    factor: int | None = None  # the numbers are in units of this power of ten
    k: Decimal | None = None
    probability: Decimal | None = None  # in %

    @property
    def unit(self) -> str:
        """The remarks that are units, with the factor."""
        return with_factor(self.factor, one_unit(filter(unit_of, self.remarks)))

    @property
    def coverage(self) -> Decimal | None:
        """Its k, or else that of its probability."""
        return self.k or (self.probability and normal_k(self.probability))


def one_unit(remarks: Iterable[str]) -> str:
    """A row of units may repeat the heading's. Two that differ are no unit, and so get noticed."""
    parts = list(dict.fromkeys(remarks))
    units = [part for part in parts if unit_of(part) and power_of(part) is None]
    return " or ".join(parts) if len(units) > 1 else " ".join(parts)


def with_factor(factor: int | None, unit: str) -> str:
    return unit if factor is None else f"{power_text(factor)} {unit}".strip()


@lru_cache(maxsize=4096)
def terms_of(text: str) -> Terms:
    terms = Terms(without_marks(text[:160].rstrip(": "))[0])
    for rule in (_coverage_factor, _probability, _parts_in, _times, _over, _argument, _remarks):
        terms = rule(terms)
    return _relative_change(terms)


def normal_k(probability: Decimal) -> Decimal:
    """Of a normal distribution. Reports write 68 % for k = 1, and 95 % for k = 2."""
    if usual := {68: 1, 95: 2}.get(int(probability)):
        return Decimal(usual)
    return round(Decimal(NormalDist().inv_cdf(0.5 + float(probability) / 200)), 10)


def _taken(terms: Terms, pattern: re.Pattern[str]) -> tuple[Terms, str]:
    """The terms without the pattern's first match, and the group that matched."""
    if not (match := pattern.search(terms.name)):
        return terms, ""
    rest = terms.name[: match.start()] + terms.name[match.end() :]
    return replace(terms, name=rest), match[match.lastindex or 0]


def _coverage_factor(terms: Terms) -> Terms:
    terms, k = _taken(terms, _K)
    return replace(terms, k=Decimal(k.replace(",", "."))) if k else terms


def _probability(terms: Terms) -> Terms:
    """The % of "U95%" belongs to the 95, and that of "U95 (%)" to the uncertainty."""
    terms, level = _taken(terms, _PROBABILITY)
    return replace(terms, probability=Decimal(level.replace(",", "."))) if level else terms


def _parts_in(terms: Terms) -> Terms:
    """A fraction of the value, like ppm."""
    rest, whole = _taken(terms, _PARTS)
    power = {"million": 6, "thousand": 3}.get(whole) or power_of(whole)
    if power is None:
        return terms
    return replace(rest, factor=-abs(power), over="x" if re.search("(?i)u", rest.name) else "")


def _times(terms: Terms) -> Terms:
    """Under "u × 10⁶" and "u × 10⁻⁶" alike, a 1 is 10⁻⁶. Under "u (× 10⁶ Bq)" it is 10⁶ Bq."""
    rest, ten = _taken(terms, _TIMES)
    if (power := power_of(ten)) is None:
        return terms
    is_in_unit = re.search(rf"[(\[/] ?[×x*] ?{re.escape(ten)} [^\W\d_]", terms.name)
    return replace(rest, factor=power if is_in_unit else -abs(power))


def _over(terms: Terms) -> Terms:
    match = _OVER.search(terms.name)
    if not match or not (key(match[3]) in _A_VALUE or (match[2] or "").strip() == match[3]):
        return terms
    kept = "(" if match[0][0] in "([" and match[0][-1] not in ")]" else ""
    name = terms.name[: match.start()] + kept + match[1] + terms.name[match.end() :]
    return replace(terms, name=name, over=match[3])


def _argument(terms: Terms) -> Terms:
    """A bracket that touches the symbol. It holds the quantity, or else a unit typed in haste."""
    match = _ARGUMENT.search(terms.name)
    if not match or not match[2].strip(" ,;"):
        return terms
    name = terms.name.replace(match[0], match[1], 1)
    return replace(terms, name=name, of=match[2].strip(" ,;"))


def _remarks(terms: Terms) -> Terms:
    name, *others = _segments(terms.name)
    parts = (part for other in others for part in re.split("[,;] ", other))
    remarks = (re.sub(r"^in (?:units of )?", "", part.strip(" ,;/")) for part in parts)
    return replace(terms, name=" ".join(name.split()), remarks=tuple(filter(None, remarks)))


def _relative_change(terms: Terms) -> Terms:
    """The second C of "ΔC/C (µF/F)" is no coulomb, since a unit follows it."""
    first, *others = terms.remarks or ("",)
    is_quotient = terms.name in (f"Δ{first}", f"δ{first}") and any(map(unit_of, others))
    return replace(terms, remarks=tuple(others)) if first and is_quotient else terms


def _segments(text: str) -> Iterator[str]:
    """What stands before the first "/" or comma, what follows it, and what is in brackets."""
    outside, inside, depth, start = "", [], 0, 0
    for at, sign in enumerate(text):
        if sign in "([":
            start, depth = start if depth else at, depth + 1
        elif sign in ")]" and depth:
            depth -= 1
            is_divisor = outside.count("/") > 1 and outside.endswith("/")  # as in "/ pC/(m/s²)"
            if not depth and is_divisor:
                outside += text[start : at + 1]
            elif not depth:
                inside.append(text[start + 1 : at])
                outside += " "
        elif not depth:
            outside += sign
    yield from _TAIL.split(outside.strip(), maxsplit=1)
    yield from (*inside, text[start + 1 :] if depth else "")
