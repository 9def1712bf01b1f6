"""Numbers as people type them. The digits are kept, because they state the resolution."""

import re
from collections.abc import Iterable
from decimal import Decimal

from sheets.errors import quoted

_LONGEST = 100
_LARGEST_EXPONENT = 307  # a float holds that in either direction, at full precision

_PLAIN = str.maketrans(
    {chr(0xFF01 + i): chr(0x21 + i) for i in range(94)}  # full-width forms
    | dict.fromkeys("−–—‐‑‒﹣", "-")
    | dict.fromkeys("\t\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("’ʼ´", "'")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
    | {"٫": ".", "٬": "'"}
)
_SUPERSCRIPT = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "-+0123456789")
_NUMBER = re.compile(
    r"""'?(?:(?P<minus>-)|\+/?-|[+±])?\ *
    (?P<digits>[.,]?\d(?:[\d.,'\ ]*\d)?[.,]?)
    (?:\ *[eE](?P<e>[-+]?\d+)
      |\ *[×xX*·⋅]\ *10\ *(?:(?:\^|\*\*)\ *[({]?(?P<power>[-+]?\d+)[)}]?
        |(?P<raised>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|[-+]\d{1,2}|(?<=0)[1-9]\d?))  # or pasted without its height
    )?""",
    re.VERBOSE,
)
_SIMPLE = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{1,20})?")  # most are, and need no taking apart
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WHOLE = re.compile(r"\d*|[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}")
_FRACTION = re.compile(r"\d*|(?:\d{3}[ '])+\d{1,4}")


class NumberError(ValueError):
    """The message quotes the text."""


class AmbiguousNumber(NumberError):
    """The text 1,234 is a thousand times larger in English than in German."""


def parse_number(text: str, decimal_mark: str | None = None) -> Decimal:
    """`decimal_mark` settles "1,234" and "1.234". What can be read only one way is read so."""
    if _SIMPLE.fullmatch(text) and (decimal_mark != "," or not _EITHER_WAY.search(text)):
        return Decimal(text)
    if not text.strip():
        raise NumberError("A number is needed, but the text is empty.")
    if len(text) > _LONGEST:
        raise NumberError(f"{quoted(text)} is too long to be a number.")
    match = _match(text)
    parts = match and _split(match["digits"], _mark(match) or decimal_mark or ".")
    if not match or not parts:
        raise NumberError(f"{quoted(text)} is not a number.")
    if decimal_mark is None and "," in match["digits"] and not _mark(match):
        small, large = match["digits"].replace(",", "."), match["digits"].replace(",", "")
        raise AmbiguousNumber(f"{quoted(text)} could be {small} or {large}.")

    exponent = int((match["e"] or match["power"] or match["raised"] or "0").translate(_SUPERSCRIPT))
    if abs(exponent) < 1000:
        number = Decimal(f"{match['minus'] or ''}{parts[0] or 0}.{parts[1]}e{exponent}")
        if abs(number.adjusted()) <= _LARGEST_EXPONENT:
            return number
    raise NumberError(f"{quoted(text)} is too large or too small to compute with.")


def decimal_mark_of(texts: Iterable[str]) -> str | None:
    """The mark that these numbers prove, or None where they prove neither or both."""
    marks = set()
    for text in texts:
        match = _match(text) if len(text) <= _LONGEST else None
        if match and (mark := _mark(match)) and mark not in marks and _split(match["digits"], mark):
            marks.add(mark)
    return marks.pop() if len(marks) == 1 else None


def last_digit(number: Decimal) -> Decimal:
    """One unit of the last place that was typed: 0.01 for 1.20."""
    return Decimal(1).scaleb(int(number.as_tuple().exponent))


def _match(text: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(text.translate(_PLAIN).strip())


def _mark(match: re.Match[str]) -> str | None:
    """The decimal mark, where the number itself shows it."""
    digits = match["digits"]
    last = max(digits.rfind("."), digits.rfind(","))
    has_exponent = match.end("digits") < match.end()
    if last < 0 or (_EITHER_WAY.fullmatch(digits) and not has_exponent):
        return None
    mark = digits[last]
    return mark if digits.count(mark) == 1 else {".": ",", ",": "."}[mark]


def _split(digits: str, mark: str) -> tuple[str, str] | None:
    """The digits before and after the mark. Groups must be regular: "1 2" is two numbers."""
    whole, _, fraction = digits.partition(mark)
    if not _WHOLE.fullmatch(whole) or not _FRACTION.fullmatch(fraction):
        return None
    return re.sub(r"\D", "", whole), re.sub(r"\D", "", fraction)
