"""The pages of one finished evaluation: a scale, a measurand, stability, and across measurands."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.authentication import user_of
from evaluation.charts.across import across_charts
from evaluation.charts.doe import doe_chart
from evaluation.charts.stability import stability_charts
from evaluation.evaluations import board_for
from evaluation.presentation.board import Board, Item, method_label
from evaluation.presentation.findings import topics
from evaluation.presentation.tables import pair_matrix
from evaluation.views.dashboard import board_context
from evaluation.views.plotly_js import draws_charts
from metrology.settings import DRIFT_RULES
from participants.models import Result
from web.validation import Data


def _equivalence(board: Board, title: str, items: list[Item]) -> Data:
    return {
        "items": items,
        "topics": topics(items),
        "chart": doe_chart(title, items, board.laboratories_in(items)),
        "pairs": pair_matrix(board, items),
    }


@draws_charts
def series(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    role, board = board_for(user_of(request), pk)
    if not 1 <= number <= len(board.series):
        raise Http404
    chosen = board.series[number - 1]
    context = board_context(role, board) | _equivalence(board, chosen.name, chosen.items)
    return render(request, "evaluation/series.html", context | {"series": chosen})


@draws_charts
def measurand(request: HttpRequest, pk: int, measurand_id: int) -> HttpResponse:
    role, board = board_for(user_of(request), pk)
    item = board.item(measurand_id)
    found = Result.objects.filter(
        measurand=measurand_id,
        submission__in=board.evaluation.inputs.submissions,
        not_measured=False,
    )
    related = found.select_related("measurand", "submission__round__participation")
    results = list(related.order_by("submission__round__position"))
    context = board_context(role, board) | _equivalence(board, item.name, [item])
    context |= {
        "item": item,
        "series": board.series_of(item),
        "link_method": method_label(item.outcome.link.method) if item.outcome.link else "",
        "with_readings": [result for result in results if result.summary],
        "with_budgets": [result for result in results if result.budgets],
        "has_unified": any(result.unified_u for result in item.inputs.results),
    }
    return render(request, "evaluation/measurand.html", context)


@draws_charts
def stability(request: HttpRequest, pk: int) -> HttpResponse:
    role, board = board_for(user_of(request), pk)
    settings = board.evaluation.settings
    context = {
        "charts": list(stability_charts(board.items, settings.k)),
        "topics": [topic for topic in topics(board.items) if "drift" in topic.code],
        "rule": DRIFT_RULES[settings.drift],
    }
    return render(request, "evaluation/stability.html", board_context(role, board) | context)


@draws_charts
def across(request: HttpRequest, pk: int) -> HttpResponse:
    role, board = board_for(user_of(request), pk)
    context = board_context(role, board) | {"charts": across_charts(board)}
    return render(request, "evaluation/across.html", context)
