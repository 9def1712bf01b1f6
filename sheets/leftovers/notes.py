"""A note that names no row, and may still change a number.

In English, such a note can make the uncertainties expanded or relative, so in any language it may.
"""

import re
from collections.abc import Collection, Sequence

from metrology.printed_units import unit_of
from sheets.cells.doubts import decide
from sheets.cells.marks import mark_of_note, without_marks
from sheets.cells.reader import CellReader
from sheets.errors import quoted
from sheets.files.grid import Row
from sheets.files.pages import is_page_number
from sheets.leftovers.remarks import assumption_on, is_named
from sheets.options import ReadOptions
from sheets.results.context import is_understood
from sheets.results.layout import Layout
from sheets.results.row import ResultRow

_MOST_NOTES = 200
# Words that few other languages have.
_ENGLISH = re.compile(
    r"(?i)\b(?:the|and|of|are|were|with|from|by|this|these|(?-i:not)|see|only|all(?!['’])|table"
    r"|results?|values?|uncertaint\w+|measure\w*|mean|ratio|chi2?|dof|reference|report|draft|regards|thanks"
    r"|wishes|update|laborator(?:y|ies)"
    r"|[a-z]{3,}(?<![hi])ed)\b"
)
_ADDRESS = re.compile(r"(?<!\S)[!-~]*(?:[@/_]|\.[a-z])\S*")
_WORD = re.compile(r"[^\W\d_]{2,}")
_SHORTEST = 6  # bytes of UTF-8: about two words, in any script
_DENIES = re.compile(r"(?i)\bno(?:ne|body)?\b")
_COVERAGE = re.compile(r"\b(?:68|95|99)(?:[.,]\d+)? ?%|\b[123] ?(?:σ|[sS]igma)")


def doubt_notes(
    notes: Sequence[Row],
    results: Sequence[ResultRow],
    layout: Layout,
    options: ReadOptions,
    cells: CellReader,
) -> None:
    """Those beneath the results. Nearly every table has a title, which needs a sign of coverage."""
    last = max((result.row for result in results), default=0)
    names = {result.laboratory for result in results}
    all_count = all(result.included for result in results)
    for note in notes[:_MOST_NOTES] if results else ():
        text, is_beneath = note.as_note, note.number > last
        if (is_beneath or _COVERAGE.search(text)) and _is_foreign(text) and not is_understood(note):
            cause = f"The note {quoted(text)} is not understood."
        elif is_beneath and all_count and _excludes(text):
            cause = f"The note {quoted(text)} may exclude a result, but names none."
        else:
            continue
        if not _has_its_own_doubt(text, names, layout):
            decide(note.cells()[0], "unknown_text", cause, "ignore", options, cells)


def _is_foreign(text: str) -> bool:
    """A name has no words in small letters."""
    words = _WORD.findall(_ADDRESS.sub("", text))
    small = "".join(word for word in words if word == word.lower() and not unit_of(word))
    is_prose = len(small.encode(errors="replace")) >= _SHORTEST
    return is_prose and not _ENGLISH.search(text) and not is_page_number(text)


def _excludes(text: str) -> bool:
    return assumption_on(text) == "excluded" and not _DENIES.search(text)


def _has_its_own_doubt(text: str, names: Collection[str], layout: Layout) -> bool:
    """It names a laboratory, or its mark is on a name or another cell."""
    if mark := mark_of_note(text):
        typed = {cell for row in (*layout.top, *layout.body) for cell in row.texts}
        is_on_a_name = any(name.rstrip(")]").endswith(mark) for name in names)
        if is_on_a_name or any(mark in without_marks(cell)[1] for cell in typed):
            return True
    return any(name in text and is_named(name, text) for name in names)
