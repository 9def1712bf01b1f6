"""Each entry's copy of its laboratory's rows, which follows the comparison's latest edition."""

from collections.abc import Sequence

from django.db.models import F, OuterRef, Q, Subquery

from editions.drafts.models import Edition
from evaluation import stored_json
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from institutes.models import RecordEntry
from reports.presentation.own_results import OwnResults, own_results


def editions_of(entries: Sequence[RecordEntry]) -> dict[int, list[Edition]]:
    """Oldest first, by the id of each comparison that has any."""
    ids = [entry.participation.comparison_id for entry in entries]
    found: dict[int, list[Edition]] = {}
    for edition in Edition.objects.filter(comparison__in=ids).defer("note"):
        found.setdefault(edition.comparison_id, []).append(edition)
    return found


def results_in(entry: RecordEntry, edition: Edition) -> OwnResults:
    """The laboratory's. They are copied first if the entry has those of another evaluation."""
    if entry.evaluation_id != edition.evaluation_id:
        _copy(entry, edition.evaluation_id)
    return stored_json.load(OwnResults, entry.results_json)


def renew_copies(entries: Sequence[RecordEntry] | None = None) -> None:
    """Of these, or of all that are behind, so that no reader of a record has to wait."""
    if entries is None:
        editions = Edition.objects.filter(comparison=OuterRef("participation__comparison"))
        marked = RecordEntry.objects.annotate(
            issued=Subquery(editions.order_by("-pk").values("evaluation")[:1])
        )
        behind = marked.exclude(issued=None).filter(Q(evaluation=None) | ~Q(evaluation=F("issued")))
        entries = list(behind.select_related("participation__comparison").order_by("issued"))
    issued = editions_of(entries)
    for entry in entries:
        if entry.participation.comparison_id in issued:
            results_in(entry, issued[entry.participation.comparison_id][-1])


def _copy(entry: RecordEntry, evaluation_id: int) -> None:
    """The laboratory is found by its id, since its name may have changed."""
    lab, results = entry.participation, OwnResults()
    board = Board(Evaluation.objects.get(pk=evaluation_id))
    if name := board.name_of(lab.pk):
        results = own_results(board.evaluated, name, scored=lab.comparison.is_proficiency_test)
    entry.evaluation_id, entry.results_json = evaluation_id, stored_json.dump(results)
    stored = RecordEntry.objects.filter(pk=entry.pk)  # which may have been taken out meanwhile
    stored.update(evaluation=evaluation_id, results_json=entry.results_json)
