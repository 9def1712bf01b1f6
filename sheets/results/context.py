"""What the titles and the notes around a table say of its numbers."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from metrology.printed_units import power_text, unit_of
from sheets.cells.marks import mark_of_note, without_marks
from sheets.cells.terms import terms_of
from sheets.files.grid import Row
from sheets.results.roles import Column

_MOST_NOTES = 200
_OF_SOMETHING_ELSE = re.compile(r"(?i)crv|reference value|equivalence|\bDoE|weighted mean")
_ON_UNCERTAINTIES = re.compile(r"(?i:uncertaint|coverage)|\b[uU]\b|\bk ?=")
_BARE_UNIT = re.compile(r"(?<![\w./-])(?<!\d )(?!(?:am|as|um|us)\b)(?:[%‰]|[^\W\d_][\w/]+)")
_IN_A_UNIT = re.compile(r"(?:\bin(?: units of)? |\bunits?[:,] ?| / ?|[(\[])([^\s,;()\[\]]+)")
_ON_ALL = re.compile(r"(?i)^table|\b(?:all|comparison|pilot\w*|between)\b")
_CLAUSE = re.compile(
    r";|\. | and (?!(?:are |is )?(?:given|expressed|stated|quoted|in)\b)|, (?=\w+ in )"
)


@dataclass
class Context:
    footnotes: dict[str, str] = field(default_factory=dict)  # by mark
    remarks: list[str] = field(default_factory=list)  # without a mark
    k: Decimal | None = None
    kind: str = ""  # "standard" or "expanded"
    relative: bool = False
    value_unit: str = ""
    uncertainty_unit: str = ""
    by_laboratory: dict[str, str] = field(default_factory=dict)  # as in "NRC used k = 3"
    on_coverage: Sequence[Column] = ()  # the unread columns where a row may state its own k
    units: list[str] = field(default_factory=list)  # all that stand without a number
    is_expanded: bool = False  # the table has a U, for which a remark may state a k


def context_of(
    own: Iterable[Row], others: Iterable[Row], headings: Sequence[str], names: Collection[str] = ()
) -> Context:
    """`own` stand around this table, and `others` elsewhere on its sheet."""
    context = Context()
    texts = [row.as_note for row in list(own)[:_MOST_NOTES]]
    for text in (*texts, *(row.as_note for row in others)):
        if mark := mark_of_note(text):
            context.footnotes.setdefault(mark, text)
    general = {"", *(mark for heading in headings for mark in without_marks(heading)[1])}
    context.remarks = [text for text in texts if not mark_of_note(text)]
    for text in texts:
        if mark_of_note(text) in general and not _OF_SOMETHING_ELSE.search(text):
            if _ON_UNCERTAINTIES.search(rest := _without_laboratories(context, text, names)):
                _coverage(context, rest)
            for clause in _CLAUSE.split(text):
                _units(context, clause)
            context.units += filter(unit_of, _BARE_UNIT.findall(text))
    return context


def is_understood(note: Row, heading: str = "") -> bool:
    """Whether it gives a coverage or a unit. It may be the footnote of this heading."""
    said = context_of([note], [], [heading])
    return bool(said.k or said.kind or said.value_unit or said.uncertainty_unit)


def _without_laboratories(context: Context, text: str, names: Collection[str]) -> str:
    """A sentence that gives a k for a laboratory by its name says nothing of the others."""
    general = []
    for sentence in re.split(r"; |\. |\bexcept\b|\bbut\b", text):
        named = [word for word in re.findall(r"[\w-]+", sentence) if word in names and word[1:]]
        if named and re.search("k ?=", sentence) and not _ON_ALL.search(sentence):
            context.by_laboratory.update(dict.fromkeys(named, sentence.strip()))
        else:
            general.append(sentence)
    return ". ".join(general)


def stated_k(text: str) -> Decimal | None:
    terms = [terms_of(text[start : start + 160]) for start in range(0, len(text), 120)]
    factors = [t.k for t in terms if t.k] or [t.coverage for t in terms if t.coverage]
    return factors[0] if factors else None


def _coverage(context: Context, text: str) -> None:
    kinds = set(
        re.findall(r"(standard|expanded)(?= unc)|(?<=are )(standard|expanded)", text.lower())
    )
    words = {word for pair in kinds for word in pair if word}
    k = stated_k(text)
    if len(words) < 2 and (words or k):
        context.kind = words.pop() if words else "standard" if k == 1 else "expanded"
    context.k = context.k or (k if k != 1 else None)


def _unit_in(clause: str) -> str:
    """A fraction may be spelt out: "in per cent", "in parts in 10⁶"."""
    if (at := clause.find("parts ")) >= 0 and (power := terms_of(clause[at:]).factor):
        return power_text(power)
    clause = re.sub(r"(?i)\b(?:in|as(?: a)?) per ?cent(?:ages?)?\b", "in %", clause)
    stated = (found.rstrip(".:") for found in _IN_A_UNIT.findall(clause))
    return next((text for text in stated if unit_of(text) and not text.isdigit()), "")


def _units(context: Context, clause: str) -> None:
    is_on_uncertainties = bool(_ON_UNCERTAINTIES.search(clause))
    unit = _unit_in(clause)
    if is_on_uncertainties and not re.search(r"(?i)\ball (?:values|figures)", clause):
        context.uncertainty_unit = context.uncertainty_unit or unit
        context.relative |= bool(re.search(r"(?i)relative (?:\w+ )?unc|are relative", clause))
    else:
        context.value_unit = context.value_unit or unit
