"""What changed from one edition to a later one: in its numbers, and in all else that it prints."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date
from functools import cached_property

from comparisons.access import Role
from editions.documents.assets import assets_of
from editions.documents.dossiers import issued_dossier, report_dossier
from editions.documents.second import as_reported
from editions.drafts.models import Answer, Edition
from editions.drafts.readable import editions_for
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from evaluation.renaming import Renaming, have_same_numbers
from metrology.display.settings import differences
from reports.content.differences import ChangedSection, changed_sections
from reports.content.record import PROVENANCE
from reports.content.report import OF_THE_EVALUATION_ALONE, report
from reports.document import Document
from reports.dossier import Dossier, Revised
from reports.presentation.revised import revised_between
from reports.presentation.sides import SideBySide, side_by_side


class Revision:
    """How an edition differs from an earlier one. It may be planned, and not yet stored."""

    def __init__(self, edition: Edition, previous: Edition) -> None:
        before, after = (Board.for_readers(each.evaluation) for each in (previous, edition))
        self._old, self._new = before.parsed, after.parsed
        self._renaming = Renaming.between(self._old, self._new)
        self._dossiers = _comparable_dossiers(previous, edition)
        self.previous, self.renamed = previous, self._renaming.pairs
        self.settings = differences(self._old.settings, self._new.settings)
        self.numbers = not have_same_numbers(self._old, self._new)  # whether any differs
        self.tables: list[SideBySide] = []  # of the measurands whose numbers differ
        self.revised: list[Revised] = []  # which a proficiency test has in place of `tables`
        if self.numbers and after.by_code:
            self.revised = revised_between(before.evaluated, after.evaluated)
        elif self.numbers:
            sides = side_by_side(before.evaluated, after.evaluated, self._renaming.laboratories)
            self.tables = [table for table in sides if table.differs]

    @property
    def measurands(self) -> list[str]:
        """Those whose numbers differ."""
        names = [table.name for table in self.tables] + [row.measurand for row in self.revised]
        return list(dict.fromkeys(names))

    @cached_property
    def sections(self) -> list[ChangedSection]:
        """Those that the report prints differently."""
        return self._changed_sections(self._dossiers)

    @property
    def text(self) -> bool:
        """Whether the report prints anything differently, apart from the results in `tables`."""
        return bool(self.renamed or self.sections)

    @property
    def has_text_to_approve(self) -> bool:
        """The same, without the statements on CMCs, which are each laboratory's own matter."""
        statements = {each.cmc_support.statements for each in self._dossiers if each.cmc_support}
        if len(statements) < 2:
            return self.text
        dossiers = [_without_statements(dossier) for dossier in self._dossiers]
        return bool(self.renamed or self._changed_sections(dossiers))

    def _changed_sections(self, dossiers: list[Dossier]) -> list[ChangedSection]:
        is_same_evaluation = self._old.pk == self._new.pk
        if not dossiers or (is_same_evaluation and dossiers[0] == dossiers[1]):
            return []
        # These are long, and here they are either the same or shown side by side.
        skipped = OF_THE_EVALUATION_ALONE if is_same_evaluation or self.measurands else ()
        if any(dossier.prose.has_passages_or_citations for dossier in dossiers):
            skipped = ()
        was = _printed(self._old, dossiers[0], skipped)
        now = _printed(self._new, dossiers[1], skipped)
        return changed_sections(was, now, self._renaming.masked)


def changes_in(edition: Edition, role: Role, since: str = "") -> Revision | None:
    """Against the edition before, or the one whose id is `since`. The role may read that one."""
    earlier = list(editions_for(role).filter(pk__lt=edition.pk))
    if not earlier:
        return None
    previous = next((each for each in earlier if str(each.pk) == since), earlier[-1])
    key = ("revision", previous.pk, edition.pk, edition.issued_at)
    return Board.for_readers(edition.evaluation).once(key, lambda: Revision(edition, previous))


def last_approved(edition: Edition, role: Role) -> Edition | None:
    """The latest edition before this one that the role's laboratory approved."""
    approvals = Answer.objects.filter(
        participation=role.participation, verdict=Answer.Verdict.APPROVE
    )
    return editions_for(role).filter(pk__lt=edition.pk, answers__in=approvals).last()


def _comparable_dossiers(previous: Edition, edition: Edition) -> list[Dossier]:
    """Both, without what must differ: the edition's name and date, the answers and the approval."""
    old = issued_dossier(previous)
    if old is None:
        return []
    if edition.pk:
        new = issued_dossier(edition) or old
    else:
        new = replace(report_dossier(edition.evaluation), errata=old.errata)
    # An earlier release did not mark the answers, so the later dossier says which they are.
    answers = {
        each.what for each in (*old.words_for_others, *new.words_for_others) if each.is_answer
    }
    comparable = []
    for dossier in (old, new):
        others = tuple(each for each in dossier.words_for_others if each.what not in answers)
        undated = replace(dossier, stage="final", edition="", date=date.min)
        if undated.proficiency:  # whose statement of the changes is no change of the text
            course = replace(undated.proficiency, replaces="", revised=())
            undated = replace(undated, errata=(), proficiency=course)
        comparable.append(replace(undated, words_for_others=others, approval=None, trial=False))
    return comparable


def _without_statements(dossier: Dossier) -> Dossier:
    support = dossier.cmc_support
    return replace(dossier, cmc_support=support and replace(support, statements=()))


def _printed(evaluation: Evaluation, dossier: Dossier, skipped: Collection[str]) -> Document:
    evaluated = as_reported(evaluation, dossier)
    document = report(dossier, evaluated, assets_of(dossier), skipped=skipped)
    byline = document.byline.removesuffix(str(dossier.date)).strip(" ·")
    parts = [part for part in document.parts if part.key != PROVENANCE]
    return replace(document, byline=byline, parts=parts)
