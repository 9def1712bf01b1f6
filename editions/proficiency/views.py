"""The page of an edition of a proficiency test, and the pilot's preview of it."""

from collections import Counter, defaultdict

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.authentication import user_of
from comparisons.access import Role
from comparisons.permissions import Right
from editions.documents.dossiers import issued_dossier, report_dossier
from editions.proficiency.recipients import Addressee, addressees_of, batches_of
from evaluation.evaluations import changes_since, evaluation_for
from evaluation.presentation.board import Board
from evaluation.views.plotly_js import draws_charts, script_url
from evaluation.views.scores import overview
from metrology.outcome_parts.scores import PERFORMANCES
from reports.content.proficiency.performance import own_performance
from reports.dossier import Dossier
from reports.presentation.revised import revised_table
from reports.presentation.score_rows import score_rows
from reports.presentation.score_tables import own_scores_table
from reports.remarks import Remarks
from web.validation import Data


def edition(request: HttpRequest, context: Data) -> HttpResponse:
    """`context` is what every page of an edition has. The pilot can look as any participant."""
    role, board = context["role"], context["board"]
    addressees = addressees_of(board)
    shown = _chosen(request, role, addressees)
    context |= _results(request, board, shown, issued_dossier(context["edition"]))
    if role.has(Right.SEE_EVALUATIONS) and not request.GET.get("laboratory"):
        context |= {"roster": _roster(board, addressees), "batches": batches_of(board)}
    elif role.has(Right.SEE_EVALUATIONS):
        context["addressees"] = addressees
    return render(request, "proficiency/edition.html", context | {"files": context["root"]})


def preview_context(request: HttpRequest, pk: int) -> Data:
    """What every page of the pilot's preview has: the evaluation, as it would be issued."""
    role, evaluation = evaluation_for(user_of(request), pk)
    if not role.comparison.is_proficiency_test or not evaluation.is_done:
        raise Http404
    board = Board(evaluation, by_code=True)
    return {
        "role": role,
        "board": board,
        "evaluation": board.evaluation,
        "changes": changes_since(evaluation),
        "root": reverse("participant-preview", args=[pk]),
        "plotly_js": script_url(),
        "is_preview": True,
    }


@draws_charts
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    """For the pilot: the page that one participant would get of this evaluation."""
    context = preview_context(request, pk)
    role, board = context["role"], context["board"]
    context["addressees"] = addressees = addressees_of(board)
    with_results = (each for each in addressees if each.has_results)
    shown = _chosen(request, role, addressees) or next(with_results, None)
    evaluation = role.comparison.evaluations.get(pk=pk)  # by name
    context |= _results(request, board, shown, report_dossier(evaluation))
    return render(
        request, "proficiency/edition.html", context | {"files": evaluation.get_absolute_url()}
    )


def _chosen(request: HttpRequest, role: Role, addressees: list[Addressee]) -> Addressee | None:
    """The reader's own laboratory, unless the pilot has asked for another."""
    wanted = str(role.participation.pk)
    if role.has(Right.SEE_EVALUATIONS):
        wanted = request.GET.get("laboratory") or wanted
    return next((each for each in addressees if str(each.lab.pk) == wanted), None)


def _results(
    request: HttpRequest, board: Board, shown: Addressee | None, dossier: Dossier | None
) -> Data:
    code = shown.code if shown else ""
    context = overview(board, Remarks(), request.GET, code) | {"addressee": shown}
    if shown:
        rows = [row for item in board.items for row in score_rows(item) if row.name == code]
        context |= {"own": own_scores_table(rows), "performance": own_performance(rows)}
    if dossier and dossier.proficiency:
        course = dossier.proficiency
        context |= {"replaces": course.replaces, "revised": revised_table(course.revised)}
    return context


def _roster(board: Board, addressees: list[Addressee]) -> list[tuple[Addressee, list[int]]]:
    """Each laboratory with the number of its results of each performance."""
    counts: dict[str, Counter[str | None]] = defaultdict(Counter)
    for item in board.items:
        for result in item.outcome.results:
            counts[result.name][result.performance] += 1
    return [(each, [counts[each.code][name] for name in PERFORMANCES]) for each in addressees]
