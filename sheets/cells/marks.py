"""What a report prints in place of a number, or beside one: dashes, brackets, footnote marks."""

import re
import string

from metrology.printed_units import unit_of

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏ"
_PLAIN_ENDS = frozenset(string.ascii_letters + string.digits)
_SIGNS = r"[*†‡§¶]{1,3}"
_SUPERSCRIPT = rf"⁽?[{_RAISED}]{{1,2}}[⁾)]?"
_MARK = re.compile(
    rf" ?\(?(?P<a>{_SIGNS})\)?$| ?(?P<b>{_SUPERSCRIPT}(?:, ?{_SUPERSCRIPT})*)$"
    r"|(?: |(?<=\d))(?P<c>\([abcef]\)|[a-h]\)|\[(?:\d\d?|[abc])\])$| (?P<d>[1-9]\))$"
)
_POWER = re.compile(r"(?<![\d.,])10$|[⁻⁺]$")
_NOTE = re.compile(rf"\(?({_SIGNS})\)?|({_SUPERSCRIPT})|[(\[]?([a-h]|\d\d?)[)\].:]? ")
_ABSENT = re.compile(
    r"[-−–—_/.…]{1,3}|n[./ ]?[amdr]\.?|none|withdrawn|no (?:data|results?|value)"
    r"|(?:not|did not) (?:measured?|reported|submitted|available|participate)",
    re.IGNORECASE,
)
_ALSO_A_UNIT = re.compile(r"n[mAM]|N[./ ]?m")
_NO_UNIT = re.compile(r"[-−–—_/.…]{1,3}|NA|(?i:n/a|n\.a\.?|none)")
_LOWERED = str.maketrans(_RAISED, "0123456789abcdefghijk", "⁽⁾()[] ")


def without_marks(text: str) -> tuple[str, tuple[str, ...]]:
    """ "PTB a)" is PTB with the mark a. An exponent, as of 10³ or 5 m², is no mark."""
    if text[-1:] in _PLAIN_ENDS:
        return text, ()
    marks: list[str] = []
    if text[:1] == "*" and (emphasised := re.fullmatch(r"(\*{1,2})([^*]+)\1", text)):
        return emphasised[2], ()
    while len(marks) < 4 and text[-1:] not in _PLAIN_ENDS and len(text) < 220:
        match = _MARK.search(text)
        rest = text[: match.start()] if match else ""
        if not match or not rest or (match["b"] and _is_exponent(rest, match["b"])):
            break
        if rest.count("(") > rest.count(")"):  # as in "(k = 2)"
            break
        marks[:0] = match[match.lastgroup or 0].translate(_LOWERED).split(",")
        text = rest
    return text, tuple(marks)


def _is_exponent(before: str, raised: str) -> bool:
    last = re.split(r"[ /(·]", before)[-1]
    is_unit = raised in "²³" and last != before and last[-1:].isalpha() and unit_of(last)
    return raised.isdigit() and bool(is_unit or _POWER.search(before))


def mark_of_note(text: str) -> str:
    """The mark with which a footnote begins, if any."""
    match = _NOTE.match(text[:10])
    return match[match.lastindex or 0].translate(_LOWERED) if match else ""


def without_brackets(text: str) -> str:
    """Reports bracket a result that is shown but not used."""
    is_bracketed = text[:1] + text[-1:] in ("()", "[]") and ") (" not in text
    return text[1:-1].strip() if is_bracketed else text


def is_absent(text: str, *, may_be_unit: bool = True) -> bool:
    """A dash, or words such as "not measured". An empty cell may be a slip, so it is not.

    "nm" is a nanometre wherever a unit could stand.
    """
    if text[:1].isdigit() or not _ABSENT.fullmatch(bare := without_marks(text[:40])[0]):
        return False
    return not (may_be_unit and _ALSO_A_UNIT.fullmatch(bare))


def is_stated(text: str) -> bool:
    """Neither empty, nor a dash or the like."""
    return bool(text) and not is_absent(text)


def is_no_unit(text: str) -> bool:
    """In a column of units. "NM" or "nm." there is a unit as someone typed it."""
    return bool(_NO_UNIT.fullmatch(without_marks(text[:40])[0]))
