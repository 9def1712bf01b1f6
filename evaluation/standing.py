"""How the latest evaluation stands, read for many comparisons at once."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from django.db.models import Exists, F, OuterRef, Subquery

from comparisons.events import EventKind
from comparisons.models import Comparison, Event
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from evaluation.remarks.models import Remark
from evaluation.remarks.subjects import subject
from participants.queries.models import Query


@dataclass(frozen=True)
class EvaluationState:
    """An evaluation, and whether the comparison has changed since it was asked for."""

    evaluation: Evaluation
    is_outdated: bool

    @property
    def is_current(self) -> bool:
        return self.evaluation.is_done and not self.is_outdated

    @property
    def can_be_issued(self) -> bool:
        return self.is_current and bool(self.evaluation.follows_protocol or self.evaluation.reason)


def changed_after(last_event: str, *, but: EventKind | None = None) -> Exists:
    """`changes_since`, for a query on rows that have a comparison and that field."""
    later = Event.objects.filter(comparison=OuterRef("comparison"), number__gt=OuterRef(last_event))
    if but:
        later = later.exclude(action=but.action)
    return Exists(later.filter(changes_inputs=True))


def standings_of(comparisons: Collection[int]) -> dict[int, EvaluationState]:
    """Of each one's latest evaluation, other than a trial that is the report's second."""
    if not comparisons:
        return {}
    second = Comparison.objects.filter(
        pk=OuterRef("comparison"), report_text__second_evaluation=OuterRef("number")
    )
    own = Evaluation.objects.filter(comparison=OuterRef("pk"))
    latest = own.exclude(Exists(second), follows_protocol=False).values("pk")[:1]
    ids = Comparison.objects.filter(pk__in=comparisons).values(latest=Subquery(latest))
    found = Evaluation.objects.filter(pk__in=ids)
    return {
        evaluation.comparison_id: EvaluationState(evaluation, evaluation.is_outdated)
        for evaluation in found.annotate(is_outdated=changed_after("last_event"))
    }


def count_diagnoses(evaluations: Collection[Evaluation]) -> dict[int, tuple[int, int]]:
    """By comparison: all, and those that have led to no query, exclusion or remark."""
    if not evaluations:
        return {}
    comparisons = [evaluation.comparison_id for evaluation in evaluations]
    remarks = Remark.objects.filter(comparison__in=comparisons)
    remarked = set(remarks.values_list("comparison", "subject"))
    queries = Query.objects.filter(
        measurand__comparison__in=comparisons, submission__version=F("submission__round__version")
    )
    queried = set(queries.values_list("measurand", "submission__round__participation"))
    counts = {}
    for evaluation in evaluations:
        pk, diagnoses = evaluation.comparison_id, _diagnoses(evaluation.pk, evaluation.created)
        unanswered = [
            each
            for each in diagnoses
            if not (each.is_excluded or (pk, each.subject) in remarked or each.suspects & queried)
        ]
        counts[pk] = len(diagnoses), len(unanswered)
    return counts


@dataclass(frozen=True)
class _Diagnosis:
    subject: str
    suspects: set[tuple[int | None, int | None]]  # the ids of measurand and laboratory
    is_excluded: bool


@lru_cache(maxsize=1000)
def _diagnoses(evaluation_id: int, created: datetime) -> list[_Diagnosis]:
    """An outcome never changes, so it is read once. `created` differs after a restore."""
    board = Board(Evaluation.objects.get(pk=evaluation_id))
    found = []
    for diagnosis in board.parsed.diagnosed.diagnoses:
        results = [(board.named[e.measurand], e.participant) for e in diagnosis.evidence]
        found.append(
            _Diagnosis(
                subject(board, diagnosis.code, diagnosis.measurands, diagnosis.participants),
                {(item.facts.id, board.laboratory_ids.get(name)) for item, name in results},
                bool(results) and not any(item.rows[name].included for item, name in results),
            )
        )
    return found
