"""The whole comparison at a glance, and the progress of its evaluations."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from accounts.authentication import user_of
from comparisons import access
from comparisons.schedule import turns_for
from evaluation.charts.doe import doe_chart
from evaluation.evaluations import board_for, changes_since, evaluation_for, evaluations_for
from evaluation.jobs.progress import progress_of
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from evaluation.presentation.findings import topics
from evaluation.presentation.tables import en_map
from evaluation.views.plotly_js import draws_charts, script_url
from web.validation import Data


def board_context(role: access.Role, board: Board) -> Data:
    """What each of the pilot's pages of an evaluation has."""
    evaluation = board.evaluation
    return {
        "role": role,
        "board": board,
        "evaluation": evaluation,
        "changes": changes_since(evaluation),
        "is_superseded": evaluations_for(role).filter(number__gt=evaluation.number).exists(),
        "root": evaluation.get_absolute_url(),
        "is_dashboard": True,
        "plotly_js": script_url(),
    }


def pilots_context(request: HttpRequest, pk: int) -> Data:
    return board_context(*board_for(user_of(request), pk))


def overview_context(board: Board) -> Data:
    first = board.series[0]
    return {
        "topics": topics(board.items),
        "map": en_map(board),
        "chart": doe_chart(first.name, first.items, board.laboratories_in(first.items)),
    }


@draws_charts
def dashboard(request: HttpRequest, pk: int) -> HttpResponse:
    role = access.pilot_of(user_of(request), pk)
    evaluations = evaluations_for(role)
    newest = evaluations.first()  # read first, so that one which ends meanwhile counts as done
    done = evaluations.filter(status=Evaluation.Status.DONE).first()
    return _overview(request, role, newest, done)


@draws_charts
def evaluation(request: HttpRequest, pk: int) -> HttpResponse:
    role, chosen = evaluation_for(user_of(request), pk)
    return _overview(request, role, chosen, chosen if chosen.status == chosen.Status.DONE else None)


def _overview(
    request: HttpRequest, role: access.Role, job: Evaluation | None, done: Evaluation | None
) -> HttpResponse:
    context: Data = {"role": role, "job": job, "turns": turns_for(role), "sealed": access.SEALED}
    if done:
        board = Board(done)
        context |= board_context(role, board) | overview_context(board)
    return render(request, "evaluation/dashboard.html", context)


def progress(request: HttpRequest, pk: int) -> JsonResponse:
    _, job = evaluation_for(user_of(request), pk)
    return JsonResponse(progress_of(job, "Evaluating"))
