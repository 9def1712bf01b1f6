"""The whole comparison at a glance, and the progress of its evaluations."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from accounts.authentication import user_of
from comparisons import access
from comparisons.models import Phase
from comparisons.permissions import Right
from comparisons.schedule import turns_for
from evaluation.corrections import correction_notice
from evaluation.evaluations import (
    board_for,
    changes_since,
    evaluation_for,
    evaluations_for,
    is_due,
    keep_current,
    latest_of,
)
from evaluation.jobs.progress import progress_of
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from evaluation.presentation.diagnoses import explanation
from evaluation.remarks.reading import remarks_on
from evaluation.suspects import queried
from evaluation.views import cmcs, scores
from evaluation.views.history import list_context
from evaluation.views.overview import results_context
from evaluation.views.plotly_js import draws_charts, script_url
from web.validation import Data

MOST_LISTED = 200  # rounds. Of more, the page lists only those that it waits for


def board_context(role: access.Role, board: Board) -> Data:
    """What each of the pilot's pages of an evaluation has."""
    evaluation = board.evaluation
    return {
        "role": role,
        "board": board,
        "evaluation": evaluation,
        "changes": changes_since(evaluation),
        "correction": correction_notice(evaluation),
        "is_superseded": evaluations_for(role).filter(number__gt=evaluation.number).exists(),
        "root": evaluation.get_absolute_url(),
        "is_dashboard": True,
        "may_act": role.comparison.phase != Phase.FINAL or role.has(Right.CORRECT_FINAL),
        "may_query": role.has(Right.QUERY),
        "plotly_js": script_url(),
    }


def pilots_context(request: HttpRequest, pk: int) -> Data:
    return board_context(*board_for(user_of(request), pk))


@draws_charts
def dashboard(request: HttpRequest, pk: int) -> HttpResponse:
    role = access.role_in(user_of(request), pk, Right.SEE_SETUP)
    evaluations = evaluations_for(role)
    newest = evaluations.first()  # read first, so that one which ends meanwhile counts as done
    done = evaluations.filter(status=Evaluation.Status.DONE).first()
    return _overview(request, role, newest, done, is_live=True)


@draws_charts
def evaluation(request: HttpRequest, pk: int) -> HttpResponse:
    role, chosen = evaluation_for(user_of(request), pk)
    return _overview(request, role, chosen, chosen if chosen.is_done else None)


@draws_charts
def assessment(request: HttpRequest, pk: int) -> HttpResponse:
    """The numbers of the CMCs. No edition has this page, because an edition may be public."""
    context = pilots_context(request, pk)
    context |= cmcs.cmcs_context(context["board"], request.GET) | {"page": "cmcs"}
    return render(request, "evaluation/cmcs.html", context)


def _overview(
    request: HttpRequest,
    role: access.Role,
    job: Evaluation | None,
    done: Evaluation | None,
    is_live: bool = False,
) -> HttpResponse:
    turns = [turn for turn in turns_for(role) if turn.expected]
    awaited = [turn for turn in turns if not turn.round.submitted]
    context: Data = {
        "role": role,
        "job": job,
        "is_live": is_live,
        "turns": turns,
        "awaited": awaited,
        "listed": awaited if len(turns) > MOST_LISTED else turns,
        "received": sum(turn.round.submitted for turn in turns),
        "repeats": len({turn.round.participation_id for turn in turns}) < len(turns),
        "why_sealed": role.refusal(Right.SEE_EVALUATIONS),
        **list_context(role),
    }
    if done:
        board = Board(done)
        context |= board_context(role, board)
        context |= {"page": "overview", "first_of_report": _first_of_report(done)}
        if board.is_scored:
            context |= scores.overview(board, remarks_on(done), request.GET)
        else:
            context |= results_context(board, board.items, request.GET) | cmcs.map_context(board)
            context["explanation"] = explanation(board, remarks_on(done), queried(board))
    return render(request, "evaluation/dashboard.html", context)


def _first_of_report(shown: Evaluation) -> Evaluation | None:
    """Where the report prints this one as its second, the one that it prints first."""
    text = getattr(shown.comparison, "report_text", None)
    first = latest_of(shown.comparison) if text and text.second_evaluation == shown.number else None
    return None if first == shown else first


def news(request: HttpRequest, pk: int) -> JsonResponse:
    """What an open dashboard asks. Where an evaluation is due, it posts here to get one."""
    role = access.role_in(user_of(request), pk, Right.SEE_SETUP)
    if request.method == "POST":
        keep_current(role.comparison, by=role.user)
    latest = evaluations_for(role).first()
    return JsonResponse(
        {
            "latest": latest and latest.number,
            "pending": bool(latest and latest.is_pending),
            "changed": bool(latest and changes_since(latest).exists()),
            "due": is_due(role, latest),
        }
    )


def progress(request: HttpRequest, pk: int) -> JsonResponse:
    _, job = evaluation_for(user_of(request), pk)
    return JsonResponse(progress_of(job, "Evaluating"))
