"""The inner pages of a finished evaluation, which the dashboard and an issued draft share."""

from collections.abc import Callable
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from evaluation.charts.across import across_charts
from evaluation.charts.doe import doe_chart
from evaluation.charts.stability import stability_charts
from evaluation.presentation.board import Board, Item
from evaluation.presentation.findings import topics
from evaluation.presentation.tables import pair_matrix, stabilities
from evaluation.views.plotly_js import draws_charts
from metrology.settings import DRIFT_RULES
from participants.models import Result
from reports.evaluated import method_label
from web.validation import Data


def series(board: Board, number: int) -> Data:
    if not 1 <= number <= len(board.series):
        raise Http404
    chosen = board.series[number - 1]
    return _equivalence(board, chosen.name, chosen.items) | {"series": chosen}


def measurand(board: Board, measurand_id: int) -> Data:
    item = board.item(measurand_id)
    found = Result.objects.filter(
        measurand=measurand_id,
        submission__in=board.evaluation.inputs.submissions,
        not_measured=False,
    )
    related = found.select_related("measurand", "submission__round__participation")
    withdrawn = set(item.facts.withdrawn)
    results = [
        r
        for r in related.order_by("submission__round__position")
        if r.submission_id not in withdrawn
    ]
    return _equivalence(board, item.name, [item]) | {
        "item": item,
        "stabilities": stabilities([item]),
        "series": board.series_of(item),
        "link_method": method_label(item.outcome.link.method) if item.outcome.link else "",
        "with_readings": [result for result in results if result.summary],
        "with_budgets": [result for result in results if result.budgets],
        "has_unified": any(result.unified_u for result in item.inputs.results),
    }


def stability(board: Board) -> Data:
    settings = board.evaluation.settings
    return {
        "charts": list(stability_charts(board.items, settings.k)),
        "topics": [topic for topic in topics(board.items) if "drift" in topic.code],
        "stabilities": stabilities(board.items),
        "rule": DRIFT_RULES[settings.drift],
    }


def across(board: Board) -> Data:
    return {"charts": across_charts(board)}


def _equivalence(board: Board, title: str, items: list[Item]) -> Data:
    return {
        "items": items,
        "topics": topics(items),
        "chart": doe_chart(title, items, board.laboratories_in(items)),
        "pairs": pair_matrix(board, items),
    }


PAGES: dict[str, Callable[..., Data]] = {
    "scales/<int:number>/": series,
    "measurands/<int:measurand_id>/": measurand,
    "stability/": stability,
    "across/": across,
}


def page(content: Callable[..., Data], opening: Callable[[HttpRequest, int], Data]) -> Any:
    """A view. `opening` authorises, and gives the context with its `board`."""

    def view(request: HttpRequest, pk: int, **which: int) -> HttpResponse:
        context = opening(request, pk) | {"page": content.__name__}
        context |= content(context["board"], **which)
        return render(request, f"evaluation/{content.__name__}.html", context)

    return draws_charts(view)
