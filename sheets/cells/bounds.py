"""A result that is only a limit: <10, "< 0,5", ≥2000, <LOQ."""

from metrology.proficiency_inputs import NAMED_LIMITS

_SIGNS = {"<=": "≤", "=<": "≤", ">=": "≥", "⩽": "≤", "⩾": "≥", "＜": "<", "＞": ">"}
_SIGNS |= {sign: sign for sign in "<>≤≥"}


def split_bound(text: str) -> tuple[str, str]:
    """The sign that the text begins with, or "" for none, and the rest of it."""
    text = text.strip()
    for typed in (text[:2], text[:1]):
        if typed in _SIGNS:
            return _SIGNS[typed], text.removeprefix(typed).strip()
    return "", text


def named_limit(text: str) -> str:
    """LOQ for "LoQ" or "L.O.Q.". Empty for any text that names no limit."""
    name = text.replace(".", "").upper()
    return name if name in NAMED_LIMITS else ""
