"""The texts that set one result apart: footnotes, notes, comments, or a part of its name.

Any text on one result is a doubt. Its words only decide what is assumed until that is answered.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from sheets.cells.apart import additions, odd_ones
from sheets.cells.doubts import decide
from sheets.cells.headings import key
from sheets.cells.marks import is_absent, mark_of_note, without_marks
from sheets.cells.reader import CellReader
from sheets.errors import quoted
from sheets.files.grid import Cell, Row
from sheets.files.pages import is_page_number
from sheets.limits import MAX_MEASURANDS
from sheets.options import ReadOptions
from sheets.region import is_numeric
from sheets.results.context import Context
from sheets.results.inclusion import YesAndNo, is_mark
from sheets.results.own_coverage import states_only_k
from sheets.results.repeats import laboratories_of
from sheets.results.roles import Column

_USED = r"(?:includ|us|consider|contribut|count|tak|eligib|part of|in the|in k?crv)"
_EXCLUDES = re.compile(
    rf"(?i)(?<!not )\b(?:exclu|omitt|outlier|reject|discard|withdr|left out|for information"
    r"|void\b(?! [a-z])|invalid\b|cancell?ed|annulled|retracted"
    r"|information only|informative|pilot study (?:only|participant)|only .{0,20}pilot study"
    rf"|(?:not|n't) (?:be(?:en)? )?{_USED})"
)
# What is known to change no number: a heading, and a remark.
_DESCRIBES = re.compile(r"(?i)method|technique|instrument|country|economy|^rmo$|^comparison$|date")
_HARMLESS = re.compile(
    r"(?i).{0,4}\b(?:\S+ (?:is|was) the )?(?:co-?)?pilot(?: lab\w*)?\W*"
    r"|.*\bpilot(?:ed by| lab\w*)?[:, ]+(?-i:[A-Z]\S+)\W*|.{0,4}\bconverted from [^;,]*"
    r"|.{0,4}\b(?:value |result )?(?:(?:corrected|revised|measured) (?:after|before|in)|mean of)"
    r" [a-z ]*\.?"
)
_NO_WEIGHT = re.compile(r"0(?:[.,]0+)?|[-–—]")
_INCLUDES = re.compile(r"(?i)\b(?:included|used|contribut\w+)\b.{0,40}(?:crv|reference value|mean)")


def assumption_on(remark: str) -> str:
    """What is assumed of a result with this remark: "excluded" or "included"."""
    return "excluded" if _EXCLUDES.search(remark[:300]) else "included"


class _Remark(NamedTuple):
    cell: Cell
    cause: str
    assumed: str | None = "included"
    alone: bool = False  # only an answer for its own cell settles it


class Inclusion(YesAndNo):
    """For one table. `unread` are its columns without a role, where a remark may stand.

    A text in one of the columns `outside` the table excludes nothing by itself.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        unread: Sequence[Column],
        context: Context,
        options: ReadOptions,
        cells: CellReader,
        outside: Collection[int] = (),
    ) -> None:
        super().__init__(rows, cells)
        self._outside = outside
        self.context, self.options = context, options
        self._odd = {column: odd for column in unread if (odd := self._odd_texts(column))}
        self._marks_include = any(map(_only_includes, context.footnotes.values()))
        self._on_names: dict[str, list[str]] = {}
        self._between: list[Cell] = []  # the notes that are still to come, last first
        self._subheading: Cell | None = None
        self._measurand: str | None = None
        self._title = ""

    def _odd_texts(self, column: Column) -> set[str]:
        texts = [row.text(column.index) for row in self.rows]
        if re.fullmatch(r"(?i)weights?|w_?i", column.terms.name) or are_shares(texts):
            return {text for text in texts if _NO_WEIGHT.fullmatch(text)}
        odd = {text for text in set(texts) if assumption_on(text) == "excluded"}
        is_declined = "" in map(self.options.columns.get, ("included", "excluded"))
        is_marks = all(map(is_mark, filter(None, texts)))  # which has a doubt of its own
        if odd or is_marks or is_declined or _DESCRIBES.search(column.terms.name):
            return odd
        words = ["" if is_numeric(text) or is_absent(text) else text for text in texts]
        return odd_ones(words) - ({""} if any(map(is_numeric, texts)) else set())

    def part_by(self, notes: Iterable[Row], names: set[str], title: str) -> None:
        """`notes` stand between the results. One that names a laboratory is on that alone."""
        self._title = title if re.search(rf"(?i)\bnot {_USED}|^excluded", title) else ""
        self._on_names = _remarks_on_names(names, self.context)
        on_names = {text for texts in self._on_names.values() for text in texts}
        for note in islice(notes, MAX_MEASURANDS * 4):
            cell, *others = note.cells()
            text = note.as_note
            is_plain = not (others or mark_of_note(text) or is_page_number(text) or text[0] == "#")
            is_over = text not in on_names and key(text) and (is_plain or _is_over_excluded(text))
            self._between.append(cell._replace(text=text if is_over else ""))
        self._between.sort(reverse=True)

    def accept(self, names: Iterable[str]) -> None:
        """What is added to these names is no remark, unless its words exclude."""
        for name in self._on_names.keys() & names:
            texts = self._on_names[name]
            self._on_names[name] = [t for t in texts if t not in name or _EXCLUDES.search(t)]

    def move_to(self, row: Row, measurand: str | None) -> None:
        """ "Not used for the KCRV:" holds down to the next subheading, or the next measurand."""
        while self._between and self._between[-1].row < row.number:
            note = self._between.pop()
            is_first = self._measurand is None and assumption_on(note.text) == "included"
            self._subheading = note if note.text and not is_first else None
        if self._measurand not in (None, measurand):
            self._subheading = None
        self._measurand = measurand

    def by_remarks(
        self,
        row: Row,
        cell: Cell,
        name: str,
        marks: Sequence[str],
        bracketed: bool,
        *,
        name_cell: Cell | None = None,
        said: Sequence[tuple[Cell, str]] = (),
    ) -> bool:
        """`cell` is the value, `marks` are on its name and numbers, and `said` has other texts."""
        name_cell = name_cell or cell
        marked = name_cell if without_marks(name_cell.text)[1] else cell
        texts = [*said, *((name_cell, text) for text in self._on_names.get(name, ()))]
        remarks = list(self._set_apart(row, marked, name, marks))
        texts += [(marked, note) for mark in marks if (note := self.context.footnotes.get(mark))]
        for place, text in texts:
            if not self._is_harmless(text):
                cause = f"{name} has the remark {quoted(text)}."
                remarks.append(_Remark(place, cause, assumption_on(text)))
        if bracketed:
            cause = f"The result of {name} is in brackets, which are not read as a minus sign."
            remarks.append(_Remark(cell, cause, None))
        excluding = [remark for remark in remarks if remark.assumed == "excluded"]
        return "excluded" not in [
            decide(place, "marked_results", cause, assumed, self.options, self.cells, alone=alone)
            for place, cause, assumed, alone in excluding[:1] or remarks
        ]

    def _set_apart(
        self, row: Row, cell: Cell, name: str, marks: Sequence[str]
    ) -> Iterator[_Remark]:
        if self._title:
            yield _Remark(cell, f"{name} is under {quoted(self._title)}.", "excluded")
        if above := self._subheading:
            cause = f"A result is under {quoted(above.text)}."
            yield _Remark(above, cause, assumption_on(above.text))
        for column, odd in self._odd.items():
            own = row.cell(column.index)
            if own.text not in odd or self._is_harmless(own.text):
                continue
            if column.index in self._outside:  # such as a legend, whose row is chance
                what = quoted(own.text) if own.text else "Nothing"
                cause = f"{what} is outside the table, in the row of {name}."
                yield _Remark(own, cause, alone=True)
            else:
                what = quoted(own.text) if own.text else "nothing"
                heading = quoted(column.heading.text)
                cause = f"{name} has {what} under {heading}."
                has_no_weight = _NO_WEIGHT.fullmatch(own.text)
                yield _Remark(own, cause, "excluded" if has_no_weight else assumption_on(own.text))
        notes = [self.context.footnotes.get(mark, "") for mark in marks]
        if self._marks_include and not any(map(_only_includes, notes)):
            yield _Remark(cell, f"{name} lacks the mark of the results that are used.", "excluded")
        if "" in notes:
            yield _Remark(cell, f"{name} has a footnote mark, but no footnote.")

    def _is_harmless(self, text: str) -> bool:
        if not text or assumption_on(text) == "excluded":
            return False
        is_k = self.context.is_expanded and states_only_k(text)
        return bool(is_k or _HARMLESS.fullmatch(text[:200]) or _only_includes(text))


def _remarks_on_names(names: set[str], context: Context) -> dict[str, list[str]]:
    """For each name: what is added to it, the note that this points to, and notes that name it."""
    numbered = laboratories_of(names)
    found: dict[str, list[str]] = {}
    added = additions(names - numbered.keys())
    are_codes = 2 * sum(name[-1:].isdigit() for name in names) > len(names)
    stems = Counter(name.partition("(")[0].strip() for name in names)
    for name in sorted(names):
        rest = added.get(name, "").strip()
        mark = key(rest) if rest else name[len(name.rstrip("0123456789")) :]
        note = context.footnotes.get(mark, "") if rest or not are_codes else ""
        if rest and not mark:
            note = next((text for text in context.remarks if text.startswith(rest)), "")
        stem, bracket, remark = name.partition("(")
        if bracket and name not in numbered and stems[stem.strip()] > 1:
            rest = "" if remark.startswith("original") else remark.rstrip(")")  # a second version
        if note or rest or assumption_on(name) == "excluded":
            found[name] = [note or rest or name]
    for note in (*context.remarks, *context.footnotes.values()):
        named = [name for name in names if name in note and is_named(name, note)]
        if 2 * len(named) <= len(names) or assumption_on(note) == "excluded":
            for name in named:
                found.setdefault(name, []).append(note)
    return found


def are_shares(texts: Sequence[str]) -> bool:
    """Weights, by whatever name: fractions that add up to 1."""
    if not all(re.fullmatch(r"0(?:[.,]\d+)?", text) for text in texts):
        return False
    return abs(sum(float(text.replace(",", ".")) for text in texts) - 1) < 0.02


def is_named(name: str, note: str) -> bool:
    """The BIPM of "BIPM.RI(I)-K1" is no laboratory, nor is the A of "Draft A"."""
    is_short = len(name) < 2 or name.isdigit()
    if is_short and assumption_on(note) == "included":
        return False
    return bool(re.search(rf"(?<![A-Za-z\d])(?<!Draft ){re.escape(name)}(?![A-Za-z\d]|\.\w)", note))


def _is_over_excluded(note: str) -> bool:
    return not mark_of_note(note) and assumption_on(note) == "excluded"


def _only_includes(note: str) -> bool:
    is_on_all = not re.search(r"(?i)correct|revis|after|mean of|average", note)
    return bool(is_on_all and _INCLUDES.search(note)) and not _EXCLUDES.search(note)
