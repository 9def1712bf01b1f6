"""Each entry's copy of its laboratory's rows, which follows the comparison's latest edition."""

from typing import Any

from django.db.models import F, OuterRef, Q, Subquery

from editions.drafts.models import Edition
from evaluation import stored_json
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from institutes.models import RecordEntry
from reports.presentation.own_results import OwnResults, own_results


def results_in(entry: RecordEntry, edition: Edition) -> OwnResults:
    """The laboratory's. They are copied first if the entry has those of another evaluation."""
    if entry.evaluation_id != edition.evaluation_id:
        _copy(entry, edition.evaluation_id)
    return stored_json.load(OwnResults, entry.results_json)


def renew_copies(**which: Any) -> None:
    """Of the entries that are behind, so that no reader of a record has to wait."""
    editions = Edition.objects.filter(comparison=OuterRef("participation__comparison"))
    marked = RecordEntry.objects.filter(**which).annotate(
        issued=Subquery(editions.order_by("-pk").values("evaluation")[:1])
    )
    behind = marked.exclude(issued=None).filter(Q(evaluation=None) | ~Q(evaluation=F("issued")))
    for entry in behind.select_related("participation__comparison").order_by("issued"):
        _copy(entry, entry.issued)


def _copy(entry: RecordEntry, evaluation_id: int) -> None:
    """The laboratory is found by its id, since its name may have changed."""
    lab, results = entry.participation, OwnResults()
    board = Board(Evaluation.objects.get(pk=evaluation_id))
    if name := board.name_of(lab.pk):
        results = own_results(board.evaluated, name, scored=lab.comparison.is_proficiency_test)
    entry.evaluation_id, entry.results_json = evaluation_id, stored_json.dump(results)
    stored = RecordEntry.objects.filter(pk=entry.pk)  # which may have been taken out meanwhile
    stored.update(evaluation=evaluation_id, results_json=entry.results_json)
