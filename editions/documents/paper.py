"""The report on its page: section by section, with the numbers that it will be printed with."""

from base64 import b64encode
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.utils.html import format_html
from django.utils.safestring import SafeString

from comparisons.codes import codes_of
from editions.documents.markup import as_html, part_html, words
from editions.documents.mathml import joined
from editions.documents.outdated import described, in_plain_words
from editions.documents.quoted_names import present_names
from editions.documents.working import WorkingReport
from participants.cmcs.use import uses_cmcs
from reports.content import values
from reports.content.differences import marked_words
from reports.content.manuscript import Chapter, Piece
from reports.content.outline import OUTLINE
from reports.content.report import BEFORE_EVALUATING
from reports.document import Drawing, Heading, Paragraph, Part, Table, plain
from reports.numbering import Numbered, citation, numbered, numbers, with_numbers
from web.validation import Data


class PaperView:
    """What `reports/paper.html` draws. A generated table or figure shows its caption alone."""

    def __init__(self, report: WorkingReport) -> None:
        self.report, self.manuscript = report, report.manuscript
        self.is_evaluated = report.evaluation is not None
        self._parts = self.manuscript.parts
        self._printed = zip(with_numbers(self._parts), numbers(self._parts), strict=True)
        self.cautions = self._html(len(self.manuscript.generated.cautions), is_own=False)
        self.chapters = [self._chapter(chapter) for chapter in self.manuscript.chapters]

    @property
    def abstract(self) -> Data:
        piece = self.manuscript.abstract
        return self._piece(piece, as_html(piece.parts, self._parts))

    @property
    def lost(self) -> list[Data]:
        """The replacements whose passages the report does not have."""
        gone = [each for each in self.manuscript.passages.values() if not each.generated]
        return [{"key": each.key, "text": each.text} for each in gone]

    @property
    def outdated(self) -> list[tuple[str, str]]:
        """The key and the description of each passage that the pilot has to look at again."""
        passages = self.manuscript.outdated if self.is_evaluated else []
        return [(each.key, described(self.manuscript, each)) for each in passages]

    def _plain(self, source: str) -> str:
        return in_plain_words(self.manuscript, source)

    def _chapter(self, chapter: Chapter) -> Data:
        pieces = []
        for piece in chapter.pieces:
            html = self._html(len(piece.parts), is_own=piece.text is not None)
            pieces.append(self._piece(piece, html))
        slot = None if chapter.own else OUTLINE[chapter.key]
        is_left_out = bool(slot and slot.optional and chapter.key in self.manuscript.prose.left_out)
        waits = bool(slot and not self.is_evaluated and chapter.key not in BEFORE_EVALUATING)
        if waits and chapter.key == "cmcs":
            waits = uses_cmcs(self.report.comparison)
        has_text = any(piece.parts or piece.text is not None for piece in chapter.pieces)
        return {
            "key": chapter.key,
            "title": chapter.title,
            "annex": chapter.annex,
            "is_own": bool(chapter.own),
            "place": self._place_of(chapter),
            "optional": is_left_out or bool(slot and slot.optional and chapter.key != "discussion"),
            "is_left_out": is_left_out,
            "waits": waits and not is_left_out and chapter.key != "discussion",
            "is_shown": has_text or is_left_out or waits,
            "pieces": pieces,
        }

    def _place_of(self, chapter: Chapter) -> int | None:
        """Among the rows of own sections, two of which may be equal."""
        rows = enumerate(self.manuscript.prose.sections)
        return next((place for place, row in rows if row is chapter.own), None)

    def _piece(self, piece: Piece, html: SafeString) -> Data:
        shown: Data = {"kind": piece.kind, "key": piece.key, "text": piece.text, "html": html}
        shown["problems"] = self.manuscript.problems_of(piece, references=self.is_evaluated)
        shown["is_record"] = any(getattr(part, "fixed", False) for part in piece.parts)
        if piece.original:
            passage = self.manuscript.passages[piece.key]
            shown["generated"] = passage.generated
            if passage.replacement and passage.outdated and self.is_evaluated:
                before, now = passage.replacement.replaces, passage.generated
                shown["changes"] = marked_words(self._plain(before), self._plain(now))
            if piece.text == "":
                shown["removed"] = self._plain(passage.generated)
        return shown

    def _html(self, count: int, *, is_own: bool) -> SafeString:
        """Of the next so many parts."""
        return joined(_part(*next(self._printed), is_own=is_own) for _ in range(count))

    def citations(self) -> list[tuple[str, str]]:
        """Each key that can be cited, with what it stands for."""
        by_key: dict[str, list[Numbered]] = {}
        for each in numbered(self._parts):
            if each.part.key:
                by_key.setdefault(each.part.key, []).append(each)
        found = []
        for key, cited in by_key.items():
            part = cited[0].part
            title = part.text if isinstance(part, Heading) else plain(getattr(part, "caption", ""))
            found.append((key, f"{citation(cited)}: {title[:80]}".removesuffix(": ")))
        works = self.manuscript.works.items()
        return found + [(key, f"{mark} {title[:80]}") for key, (mark, title) in works]

    def quotable(self) -> Data:
        """What can be quoted, by the names that the set-up has now."""
        present = present_names(self.report.comparison).values()
        groups: dict[str, Mapping[str, values.QuotedValue[Any]]] = {
            "Of the evaluation": values.OF_THE_EVALUATION,
            "Of a measurand": values.OF_A_MEASURAND,
            "Of a laboratory’s result": values.OF_A_RESULT,
        }
        return {
            "groups": [
                (title, [(key, quantity.label) for key, quantity in group.items()])
                for title, group in groups.items()
            ],
            "measurands": list(dict.fromkeys(name for place, name in present if place == 1)),
            "laboratories": list(codes_of(self.report.comparison).values())
            or [name for place, name in present if place == 2],
        }


def _part(part: Part, number: Numbered | None, *, is_own: bool) -> SafeString:
    if is_own or not isinstance(part, Table | Drawing):
        return part_html(part, number)
    if number is None:
        return part_html(part, None) if isinstance(part, Table) else SafeString()
    return format_html(
        '<details data-part="{}"><summary>{}. {}</summary><div></div></details>',
        *(number.anchor, number.label, words(part.caption)),
    )


def in_full(report: WorkingReport, anchor: str) -> SafeString:
    """The generated table or figure that has this number."""
    parts = report.manuscript.parts
    found = [each.part for each in numbered(parts) if each.anchor == anchor]
    match with_numbers(found, parts):
        case [Table() as table]:
            return as_html([replace(table, caption=""), Paragraph(table.note)])
        case [Drawing() as chart]:
            from reports.render.figures import draw  # which takes a second to load

            content = b64encode(draw(chart, "png").content).decode()
            return format_html(
                '<img src="data:image/png;base64,{}" alt="{}">', content, plain(chart.caption)
            )
    return as_html([Paragraph("The report has changed. Save, and open the page again.")])
