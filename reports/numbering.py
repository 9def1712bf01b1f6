"""The numbers of a document's sections, tables, figures and equations, and citing them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from string import ascii_uppercase

from metrology.sentences import listed
from reports.document import Equation, Heading, Paragraph, Part, Run, Table, Text, runs_of
from reports.grouping import grouped

_PLURALS = {"Annex": "Annexes"}
# As people write before a reference, which then adds only its number.
_OWN_WORDS = {
    "Table": r"tables?|tabs?\.",
    "Figure": r"figures?|figs?\.",
    "equation": r"equations?|eqn?s?\.|formulas?",
    "section": r"(sub)?sections?|sect?s?\.|chapters?|clauses?|§",
    "Annex": r"annex(es)?|appendix",
}
_MORE_NUMBERS = r"(\s*\(?[A-Z\d][A-Z\d.]*\)?(,| and|, and| or| to|\s?[–-]))*"
_SENTENCE_START = re.compile(r"(^|(?<!\bcf)(?<!\.[ge])(?<!\bvs)[.!?]\s+)$")


@dataclass(frozen=True)
class Numbered:
    """A part with the number that the renderers print."""

    part: Part
    word: str  # Table, Figure, equation, section or Annex
    number: str
    place: int  # among those of its word

    @property
    def label(self) -> str:
        """As it stands at the part itself: “Table 3”, “Annex A”, “2.1” or “(4)”."""
        return self.number if self.word.islower() else f"{self.word} {self.number}"

    @property
    def anchor(self) -> str:
        """Its own within the document, as in `Table_3` or `section_2_1`."""
        return f"{self.word}_{self.number.strip('()').replace('.', '_')}"


def numbers(parts: Sequence[Part]) -> Iterator[Numbered | None]:
    """For each part its number, or None. They run as Word counts, which does so by itself."""
    counts = Counter[str]()
    chapter, below = "", list[int]()
    for part in parts:
        if isinstance(part, Heading) and part.level > 1:
            if not chapter:
                chapter, counts["section"] = "1", 1
            depth = part.level - 1
            if len(below) < depth:  # a level that is skipped counts as one
                below += [1] * (depth - len(below))
            else:
                below[depth - 1 :] = [below[depth - 1] + 1]
            yield Numbered(part, "section", ".".join([chapter, *map(str, below)]), 0)
        elif word := _word_for(part):
            counts[word] += 1
            number = _number(word, counts[word])
            if isinstance(part, Heading):
                chapter, below = number, []
            yield Numbered(part, word, number, counts[word])
        else:
            yield None


def numbered(parts: Sequence[Part]) -> Iterator[Numbered]:
    """Each part that has a number."""
    return filter(None, numbers(parts))


def citable(parts: Sequence[Part]) -> Counter[str]:
    """The keys that have a number. Subtracting those of one text leaves those of the rest."""
    return Counter(each.part.key for each in numbered(parts) if each.part.key)


def with_numbers(parts: Sequence[Part], report: Sequence[Part] | None = None) -> list[Part]:
    """With each `cite` worded. One whose part is not in the document keeps its text.

    `report` has the cited parts, where `parts` are only a passage or the abstract.
    """
    by_key = grouped((n.part.key, n) for n in numbered(parts if report is None else report))
    return [with_citations(part, partial(_worded, by_key=by_key)) for part in parts]


def with_citations(part: Part, how: Callable[[Sequence[Run]], Iterable[Run]]) -> Part:
    """The part, with `how` applied to each of its texts that cites something."""

    def changed(text: Text) -> Text:
        return tuple(how(runs_of(text))) if _cites(text) else text

    if isinstance(part, Heading | Equation):
        return part
    if isinstance(part, Paragraph):
        return replace(part, text=changed(part.text))
    if not isinstance(part, Table):
        return replace(part, caption=changed(part.caption))
    groups = part.groups
    styled = (cell for rows in groups for row in rows for cell in row if not isinstance(cell, str))
    if any(map(_cites, styled)):  # a large table is not copied for nothing
        groups = [[list(map(changed, row)) for row in rows] for rows in groups]
    columns = [replace(column, heading=changed(column.heading)) for column in part.columns]
    caption, note = changed(part.caption), changed(part.note)
    return replace(part, caption=caption, columns=columns, groups=groups, note=note)


def _cites(text: Text) -> bool:
    return not isinstance(text, str) and any(run.cites for run in text)


def _worded(text: Sequence[Run], by_key: Mapping[str, list[Numbered]]) -> Iterator[Run]:
    before = ""
    for run in text:
        if cited := [each for key in dict.fromkeys(run.cites) for each in by_key.get(key, ())]:
            target = cited[0].anchor if len(cited) == 1 else ""
            run = replace(run, text=_fitted(cited, before), target=target)
        yield run
        before = (before + run.text)[-60:]


def _fitted(cited: Sequence[Numbered], before: str) -> str:
    """The citation as it continues the text before it."""
    words = citation(cited)
    own_word = rf"(?<!\w)(?i:{_OWN_WORDS[cited[0].word]})"
    if re.search(rf"{own_word}\s*$", before) or _continues_numbers(own_word, before):
        return words.partition("\u00a0")[2]
    is_one_equation = len(cited) == 1 and cited[0].word == "equation"
    if is_one_equation and re.search(rf"{own_word}{_MORE_NUMBERS}\s*\($", before):
        return cited[0].number.strip("()")
    if _SENTENCE_START.search(before):
        return words[0].upper() + words[1:]
    return words


def _continues_numbers(own_word: str, before: str) -> bool:
    """As after “Tables 1 and”, but not after “Table 1 and”."""
    return bool(re.search(rf"{own_word}(?:(?<=s)|(?<=s\.)) {_MORE_NUMBERS}\s*$", before))


def citation(cited: Sequence[Numbered]) -> str:
    """As in “Tables 3 to 5 and Figure 2”."""
    phrases = []
    for word in dict.fromkeys(each.word for each in cited):
        own = sorted((each for each in cited if each.word == word), key=lambda each: each.place)
        name = word if len(own) == 1 else _PLURALS.get(word, f"{word}s")
        phrases.append(f"{name}\u00a0{listed(_ranges(own))}")
    return listed(phrases)


def _ranges(cited: Sequence[Numbered]) -> list[str]:
    """Three or more in a row are one range."""
    stretches: list[list[Numbered]] = []
    for each in cited:
        if stretches and 0 < stretches[-1][-1].place == each.place - 1:
            stretches[-1].append(each)
        else:
            stretches.append([each])
    ranges = []
    for stretch in stretches:
        if len(stretch) > 2:
            ranges.append(f"{stretch[0].number} to {stretch[-1].number}")
        else:
            ranges += [each.number for each in stretch]
    return ranges


def _word_for(part: Part) -> str:
    """Empty for a part without a number."""
    if isinstance(part, Heading):
        return "Annex" if part.annex else "section"
    if isinstance(part, Equation):
        return "equation"
    if isinstance(part, Paragraph) or not part.caption:
        return ""
    return "Table" if isinstance(part, Table) else "Figure"


def _number(word: str, count: int) -> str:
    if word == "Annex":
        rounds, letter = divmod(count - 1, len(ascii_uppercase))
        return ascii_uppercase[letter] * (rounds + 1)
    return f"({count})" if word == "equation" else str(count)
