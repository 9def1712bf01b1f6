"""The report as it now stands, for its page, for its passages and for the checks before issuing."""

from dataclasses import replace
from datetime import datetime
from functools import lru_cache

from comparisons.access import Role
from comparisons.models import Comparison
from comparisons.permissions import Right
from editions.documents.assets import pictures_of
from editions.documents.dossiers import report_dossier, unevaluated_dossier
from editions.documents.models import ReportText
from editions.documents.prose import prose_of
from editions.documents.second import as_reported
from evaluation.evaluations import latest_of
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from reports.content.manuscript import Generated, Manuscript
from reports.content.report import generate
from reports.content.values import Quotable
from reports.content.writing import Writing
from reports.dossier import Prose, Replacement

UNKNOWN = "…"  # a quoted number, while there is no evaluation to take it from


def evaluation_shown(role: Role) -> Evaluation | None:
    """The one that would be issued. A sealed pilot gets none."""
    if not role.has(Right.SEE_EVALUATIONS):
        return None
    return latest_of(role.comparison)


class WorkingReport:
    """Of this text, which need not be stored. Without an evaluation it holds no result."""

    def __init__(self, text: ReportText, evaluation: Evaluation | None) -> None:
        self.comparison, self.evaluation = text.comparison, evaluation
        board = Board.for_readers(evaluation) if evaluation else None
        prose = prose_of(text, Board(evaluation).parsed if evaluation else None)
        # Of the pilot's text, only this changes what is generated.
        outline = Prose(
            format=prose.format,
            references=prose.references,
            left_out=prose.left_out,
            order=prose.order,
            introduction=prose.introduction and UNKNOWN,
            conclusion=prose.conclusion and UNKNOWN,
            passages=(Replacement("", ""),) if prose.passages and prose.left_out else (),
        )
        last_change = self.comparison.events.values_list("number", "at").last()
        generated = _generated(
            self.comparison, evaluation, outline, text.second_evaluation, last_change
        )
        quotable = board.once("quotable", lambda: Quotable(board.evaluated)) if board else None
        values = quotable.value if quotable else lambda name: UNKNOWN
        self.manuscript = Manuscript(generated, Writing(prose, pictures_of(prose), values))


@lru_cache(maxsize=2)
def _generated(
    comparison: Comparison,
    evaluation: Evaluation | None,
    outline: Prose,
    second: int | None,
    last_change: tuple[int, datetime] | None,
) -> Generated:
    """Kept while the pilot types. Every change of the comparison has an event."""
    if evaluation is None:
        return generate(replace(unevaluated_dossier(comparison), prose=outline), None)
    dossier = replace(report_dossier(evaluation), prose=outline, second_evaluation=second)
    return generate(dossier, as_reported(evaluation, dossier))
