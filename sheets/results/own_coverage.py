"""A coverage factor that is stated for one result: in a remark, a footnote, or a note by name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache

from sheets.cells.marks import without_marks
from sheets.cells.terms import normal_k, terms_of
from sheets.files.grid import Row
from sheets.results.context import Context
from sheets.results.roles import Column

_HINT = re.compile(r"(?i)k ?[=≈]|σ|sigma|standard|confidence|coverage")
_IS_HISTORY = re.compile(r"(?i)convert|recalcul|rescal|original|divid|multipl|instead")
_STANDARD = re.compile(r"(?i)^standard$|^(?:\S{1,3} ?)?(?:combined )?standard uncertainty\b")
_OF_LEVELS = re.compile(r"(?i)confidence|coverage|^probability|^c\.?l\.?$")
_LEVEL = re.compile(r"((?:68|90|95|99)(?:[.,]\d+)?) ?%?|0[.,](68|90|95|99)")


def columns_on_coverage(unread: Sequence[Column], rows: Sequence[Row]) -> list[Column]:
    """Those of the columns without a role in which a row may state its own."""

    def has_a_hint(column: Column) -> bool:
        return any(_HINT.search(text[:300]) for text in {row.text(column.index) for row in rows})

    return [c for c in unread if _OF_LEVELS.search(c.terms.name) or has_a_hint(c)]


def own_k(row: Row, columns: Mapping[str, Column], context: Context) -> tuple[Decimal, str] | None:
    """The coverage factor, and the text that states it."""
    said = _said_of(row, columns, context)
    return next(((k, text) for text, is_level in said if (k := _k_in(text, is_level))), None)


def states_only_k(text: str) -> bool:
    """Whether a remark is one clause, and gives a coverage factor."""
    has_more = re.search(r"[,;.:] [^\W\d_]{3}(?<!exc)", text[:300].removeprefix("Note:"))
    return text == "expanded" or (not has_more and bool(_k_in(text, True)))


def _said_of(
    row: Row, columns: Mapping[str, Column], context: Context
) -> Iterator[tuple[str, bool]]:
    """Each text, and whether it stands under a heading such as "Confidence level"."""
    value = columns["value"]
    if not value.label:
        for column in context.on_coverage:
            is_on_it = re.search(r"(?i)uncert|\bu\b", column.heading.text)
            if (text := row.text(column.index)).casefold() != "standard" or is_on_it:
                yield text, bool(_OF_LEVELS.search(column.terms.name))
    if not (context.footnotes or context.by_laboratory):
        return
    who = columns.get("participant")
    name = row.text(who.index) if who else value.label
    for text in (name, *(row.text(column.index) for column in columns.values())):
        yield from ((context.footnotes.get(mark, ""), False) for mark in without_marks(text)[1])
    yield context.by_laboratory.get(without_marks(name)[0], ""), False


@lru_cache(maxsize=1024)
def _k_in(text: str, is_level: bool) -> Decimal | None:
    if is_level and (level := _LEVEL.fullmatch(text)):
        return normal_k(Decimal((level[1] or level[2]).replace(",", ".")))
    if not _HINT.search(text[:300]) or _IS_HISTORY.search(text[:300]):
        return None
    if "σ" in text and re.search(r"(?i)outl|from|away|within", text[:300]):
        return None  # a distance, as in "3σ from the mean"
    terms = terms_of(text)
    k = terms.coverage if _OF_LEVELS.search(text[:300]) else terms.k
    return k or (Decimal(1) if _STANDARD.search(text) else None)
