"""The generated text and the pilot's own together, piece by piece. Files and page both show it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import sha256
from typing import Literal

from reports.content.citations import with_works, without_omitted, works_in
from reports.content.editable import source_of
from reports.content.markdown import Misprint, problems
from reports.content.outline import OUTLINE, OWN_TEXTS, in_order, titles_in
from reports.content.writing import Writing
from reports.document import Heading, Paragraph, Part
from reports.dossier import OwnSection, Replacement
from reports.numbering import citable
from reports.presentation.names import slug


@dataclass(frozen=True)
class Generated:
    """What is generated of a report, before the pilot's changes."""

    cautions: Sequence[Part]
    sections: Mapping[str, Sequence[Part]]
    parent: str = ""
    left_out: Mapping[str, Sequence[Part]] = field(default_factory=dict)  # sections, if needed
    is_proficiency_test: bool = False
    family_parent: str = ""  # of `parent`, the comparisons whose tables are shown beside ours


@dataclass
class Piece:
    """A `heading` or `paragraph` can be replaced, and a `fact` cannot. `own` is the pilot's."""

    kind: Literal["heading", "paragraph", "fact", "own"]
    key: str
    parts: list[Part]
    text: str | None = None  # the pilot's, where there is any
    original: Heading | Paragraph | None = None


@dataclass
class Chapter:
    """A section or an annex. One without parts is not printed."""

    key: str
    title: str
    annex: bool
    pieces: list[Piece] = field(default_factory=list)
    own: OwnSection | None = None


@dataclass(frozen=True)
class Passage:
    """A generated heading or paragraph that the pilot can replace."""

    key: str
    kind: str
    generated: str  # as Markdown; empty where the report no longer has it
    replacement: Replacement | None = None

    @property
    def text(self) -> str:
        """What is printed."""
        return self.replacement.text if self.replacement else self.generated

    @property
    def outdated(self) -> bool:
        """Whether the generated text is no longer the one that was replaced."""
        if self.replacement is None:
            return False
        return not self.generated or self.replacement.replaces != self.generated


class Manuscript:
    """A report before it is numbered."""

    def __init__(self, generated: Generated, writing: Writing) -> None:
        self.generated, self.writing, self.prose = generated, writing, writing.prose
        self.works = works_in(generated.sections.get("references", ()), len(self.prose.references))
        self._replacements = {each.key: each for each in self.prose.passages}
        self._titles = titles_in(
            generated.parent,
            family_parent=generated.family_parent,
            is_proficiency_test=generated.is_proficiency_test,
        )
        self.chapters = [
            self._chapter(section, annex)
            for section, annex in in_order(self.prose)
            if isinstance(section, OwnSection) or section in self._titles
        ]
        self.abstract = self._own("abstract", self.prose.abstract)
        printed = citable(self.parts)
        for piece in self.pieces:
            if piece.original:
                piece.original = without_omitted(piece.original, printed)  # type: ignore[assignment]
            if piece.text is None:
                piece.parts = [without_omitted(part, printed) for part in piece.parts]

    @property
    def pieces(self) -> list[Piece]:
        """Those of the sections, in their order."""
        return [piece for chapter in self.chapters for piece in chapter.pieces]

    @property
    def parts(self) -> list[Part]:
        """All that follows the title page."""
        return [*self.generated.cautions, *(part for piece in self.pieces for part in piece.parts)]

    def _chapter(self, section: str | OwnSection, annex: bool) -> Chapter:
        if isinstance(section, OwnSection):
            name = slug(section.title) or sha256(section.title.encode()).hexdigest()[:6]
            key = f"own.{name}"
            piece = self._own(key, section.text)
            if piece.parts:
                piece.parts.insert(0, Heading(section.title, annex=annex, key=key))
            return Chapter(key, section.title, annex, [piece], section)
        title, is_record = self._titles[section], not OUTLINE[section].optional
        pieces = [self._piece(part, is_record) for part in self.generated.sections.get(section, ())]
        if section in OWN_TEXTS:
            pieces.insert(0, self._own(section, getattr(self.prose, section)))
        heading = self._piece(Heading(title, annex=annex, key=section), is_record)
        if not any(piece.parts for piece in pieces):
            heading.parts = []
        return Chapter(section, title, annex, [heading, *pieces])

    def _own(self, key: str, text: str) -> Piece:
        parts = [with_works(part, self.works) for part in self.writing.passage(text)]
        return Piece("own", key, parts, text)

    def _piece(self, part: Part, is_record: bool) -> Piece:
        if is_record or not part.key or not isinstance(part, Heading | Paragraph):
            return Piece("fact", part.key, [part])
        if isinstance(part, Paragraph) and part.fixed:
            return Piece("fact", part.key, [part])
        piece = Piece("heading" if isinstance(part, Heading) else "paragraph", part.key, [part])
        piece.original = part
        if replacement := self._replacements.get(part.key):
            piece.text = replacement.text
            if isinstance(part, Paragraph):
                parts = self.writing.markdown(piece.text)
                piece.parts = [with_works(each, self.works) for each in parts]
            else:
                title = " ".join(piece.text.split())
                piece.parts = [replace(part, text=title)] if title else []
        return piece

    @cached_property
    def passages(self) -> dict[str, Passage]:
        """By key and in their order, and then the replacements of those that no longer exist."""
        found = {}
        for piece in self.pieces:
            if original := piece.original:
                source, replacement = self._source(original), self._replacements.get(piece.key)
                found[piece.key] = Passage(piece.key, piece.kind, source, replacement)
        for key, replacement in self._replacements.items():
            if key not in found and key not in self.left_out:
                found[key] = Passage(key, "paragraph", "", replacement)
        return found

    @property
    def listed(self) -> list[Passage]:
        """Without the headings of empty sections."""
        empty = {piece.key for piece in self.pieces if not piece.parts and piece.text is None}
        return [passage for passage in self.passages.values() if passage.key not in empty]

    @cached_property
    def left_out(self) -> dict[str, str]:
        """The generated text of each passage in the sections that are left out."""
        parts = (part for section in self.generated.left_out.values() for part in section)
        passages = (part for part in parts if isinstance(part, Heading | Paragraph))
        return {part.key: self._source(part) for part in passages if part.key}

    def _source(self, part: Heading | Paragraph) -> str:
        if isinstance(part, Heading):
            return part.text
        return source_of(part, {mark: key for key, (mark, _) in self.works.items()})

    @property
    def outdated(self) -> list[Passage]:
        """The replacements that the pilot has to look at again."""
        return [passage for passage in self.passages.values() if passage.outdated]

    def problems_of(self, piece: Piece, *, references: bool = True) -> list[Misprint]:
        """What will not print as its author meant it."""
        if not (text := self._markdown_of(piece)):
            return []
        written = piece.parts[1:] if piece.key.startswith("own.") else piece.parts
        elsewhere = {*(self._citable - citable(written)), *self.works}
        return problems(text, self.writing.values, elsewhere if references else None)

    def all_problems(self) -> Iterator[tuple[str, Piece, Misprint]]:
        """Each with the title of its section."""
        titled = [(chapter.title, piece) for chapter in self.chapters for piece in chapter.pieces]
        for title, piece in [("Abstract", self.abstract), *titled]:
            yield from ((title, piece, problem) for problem in self.problems_of(piece))

    def broken(self) -> Iterator[tuple[str, Misprint]]:
        """The problems that are of a reference or a quoted number."""
        others: dict[int, list[Misprint]] = {}
        for title, piece, problem in self.all_problems():
            if id(piece) not in others:
                others[id(piece)] = problems(self._markdown_of(piece), lambda name: "0")
            if problem not in others[id(piece)]:
                yield title, problem

    @cached_property
    def _citable(self) -> Counter[str]:
        return citable(self.parts)

    def _markdown_of(self, piece: Piece) -> str:
        is_own = piece.kind == "own" and self.prose.format == "markdown"
        return (piece.text or "") if is_own or piece.kind == "paragraph" else ""
