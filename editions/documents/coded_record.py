"""What the report of a proficiency test tells of its course: by code, and with no one's dates.

It has no reason that a laboratory gave, since that may show who it is.
"""

from dataclasses import replace
from datetime import date

from editions.documents.changes import departures, errata_until
from editions.documents.data_sheets import days_measured
from editions.drafts.models import Edition
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from participants.models import Submission
from reports.dossier import Dossier, Proficiency
from reports.presentation.revised import revised_between


def with_record(dossier: Dossier, evaluation: Evaluation, edition: Edition | None) -> Dossier:
    """Without an edition, it is what would be issued next."""
    board, earlier = Board(evaluation, by_code=True), evaluation.comparison.editions.all()
    if edition:
        earlier = earlier.filter(pk__lt=edition.pk)
    course = replace(
        dossier.proficiency or Proficiency(),
        months=_months(evaluation),
        corrected=_corrected(evaluation, board),
    )
    dossier = replace(dossier, proficiency=course, departures=tuple(departures(evaluation)))
    previous = earlier.last()
    if previous is None:
        return dossier
    before = Board(previous.evaluation, by_code=True).evaluated
    course = replace(
        course,
        replaces=f"{previous}, of {previous.issued_at.date()}",
        revised=tuple(revised_between(before, board.evaluated)),
    )
    return replace(dossier, proficiency=course, errata=errata_until(edition or previous))


def _months(evaluation: Evaluation) -> tuple[date, ...]:
    """The first and the last day would each be the date of one laboratory."""
    months = {day.replace(day=1) for days in days_measured(evaluation).values() for day in days}
    return tuple(sorted({min(months), max(months)})) if months else ()


def _corrected(evaluation: Evaluation, board: Board) -> tuple[str, ...]:
    evaluated = Submission.objects.filter(pk__in=evaluation.inputs.submissions, version__gt=1)
    labs = set(evaluated.exclude(reason="").values_list("round__participation", flat=True))
    return tuple(code for code, pk in board.laboratory_ids.items() if pk in labs)
