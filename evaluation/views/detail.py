"""The inner pages of a finished evaluation, which the dashboard and an issued draft share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from evaluation.charts.across import across_charts
from evaluation.charts.doe import across_loops_chart, doe_chart, family_chart, values_chart
from evaluation.charts.laboratory import en_chart, level_chart, set_point_charts, spans_sizes
from evaluation.charts.stability import stability_charts
from evaluation.presentation.board import Board
from evaluation.presentation.diagnoses import Card, explanation
from evaluation.presentation.findings import Topic, findings_of, topics
from evaluation.presentation.items import Item
from evaluation.presentation.joined import Joined, across_loops, family, published_of
from evaluation.presentation.maps import pair_map, pair_map_across
from evaluation.presentation.tables import stabilities
from evaluation.suspects import queried
from evaluation.views.overview import Query, remarks_for, results_context, view_choice
from evaluation.views.plotly_js import draws_charts
from metrology import Diagnosis, Finding, method_label
from metrology.settings import DRIFT_RULES, UNCERTAINTY_SOURCES
from participants.models import Result
from reports.remarks import Remarks
from web.validation import Data

MOST_TABULATED = 150  # results whose tables a series shows; more are on the measurands' pages


@dataclass(frozen=True)
class Visit:
    board: Board
    remarks: Remarks
    query: Query
    is_pilots: bool = False  # and not a page of an issued draft

    def cards(self, concerns: Callable[[Diagnosis], bool]) -> list[Card]:
        """The diagnoses that concern this page. They are for the pilot alone."""
        if not self.is_pilots or not any(map(concerns, self.board.frozen.diagnosed.diagnoses)):
            return []
        cards = explanation(self.board, self.remarks, queried(self.board)).cards
        return [card for card in cards if concerns(card.diagnosis)]

    def topics(self, items: list[Item], keep: Callable[[Finding], object] = bool) -> list[Topic]:
        return topics(((i, f) for i, f in findings_of(items) if keep(f)), self.remarks)


def series(visit: Visit, number: int) -> Data:
    board = visit.board
    if not 1 <= number <= len(board.series):
        raise Http404
    chosen = board.series[number - 1]
    overlaid = chosen.has_set_points and spans_sizes(chosen)
    context = results_context(board, chosen.items, visit.query, overlaid)
    if by_laboratory := chosen.has_set_points and context["view"] != "values":
        relative = context["view"] == "relative"
        context |= {"charts": set_point_charts(board, chosen, relative), "levels": None}
    few = sum(len(item.rows) for item in chosen.items) <= MOST_TABULATED
    return context | {
        "series": chosen,
        "by_laboratory": by_laboratory,
        "topics": visit.topics(chosen.items),
        "tables": chosen.items if few else [],
        "pairs": pair_map(board, chosen.items),
    }


def measurand(visit: Visit, measurand_id: int) -> Data:
    board = visit.board
    item = board.item(measurand_id)
    level, relative = board.level_of(item), item.shows_relative
    place = next(index for index, each in enumerate(board.items) if each is item)
    ours, results = _identifier(board), _submitted(board, item)
    return {
        "item": item,
        "series": board.series_of(item),
        "previous": board.items[place - 1] if place else None,
        "next": next(iter(board.items[place + 1 :]), None),
        "cards": visit.cards(lambda diagnosis: item.name in diagnosis.measurands),
        "topics": visit.topics([item]),
        "chart": doe_chart(board, item, relative),
        "values": values_chart(board, item),
        "level": level,
        "across": across_loops(board, level),
        "across_chart": across_loops_chart(board, level, relative),
        "pairs": pair_map_across(board, level) if level.across else pair_map(board, [item]),
        "family": family(item, ours),
        "family_chart": family_chart(item, ours),
        "stabilities": stabilities([item]),
        "stability_charts": list(stability_charts([item])),
        "link_method": method_label(item.outcome.link.method) if item.outcome.link else "",
        "with_readings": [result for result in results if result.summary],
        "with_budgets": [result for result in results if result.budgets],
        "has_unified": any(result.unified_u for result in item.inputs.results),
        "uncertainties": UNCERTAINTY_SOURCES[item.settings.uncertainties],
    }


def _submitted(board: Board, item: Item) -> list[Result]:
    withdrawn = {(facts.id, pk) for facts, _ in item.sources for pk in facts.withdrawn}
    found = Result.objects.filter(
        measurand__in=[facts.id for facts, _ in item.sources],
        submission__in=board.frozen.inputs.submissions,
        not_measured=False,
    )
    related = found.select_related("measurand", "submission__round__participation")
    ordered = related.order_by("submission__round__position")
    return [r for r in ordered if (r.measurand_id, r.submission_id) not in withdrawn]


def _identifier(board: Board) -> str:
    return board.evaluation.comparison.identifier if board.has_family else ""


def laboratory(visit: Visit, number: int) -> Data:
    board = visit.board
    if not 1 <= number <= len(board.laboratories):
        raise Http404
    name = board.laboratories[number - 1]
    items = [item for item in board.items if name in item.rows]
    choice = view_choice(board, items, visit.query, any(map(spans_sizes, board.series)))
    choice["views"].pop("values")
    relative = choice["view"] == "relative"
    published = published_of(board, name)
    judged = [each.row.en for each in published if each.row.en is not None]
    results = [item.figures[name] for item in items]
    has_several = not all(each.has_verdict for each in results)
    return choice | {
        "name": name,
        "results": results,
        "across": [each for each in published if has_several and isinstance(each, Joined)],
        "relative": relative,
        "judged": len(judged),
        "failing": sum(each.row.equivalent is False for each in published),
        "above": sum(en > 0 for en in judged),
        "below": sum(en < 0 for en in judged),
        "excluded": sum(not item.rows[name].included for item in items),
        "en_chart": en_chart(board, name, published),
        "charts": [c for s in board.series if (c := level_chart(board, s, name, relative))],
        "cards": visit.cards(lambda diagnosis: diagnosis.concerns(name)),
        "topics": visit.topics(items, lambda finding: finding.participant == name),
    }


def stability(visit: Visit) -> Data:
    board = visit.board
    drifting = {item.name for item, f in findings_of(board.items) if f.code == "drift-significant"}
    return {
        "drifting": len(drifting),
        "corrected": sum(item.outcome.drift is not None for item in board.items),
        "judged": sum(bool(item.outcome.stability) for item in board.items),
        "charts": list(stability_charts(board.items)),
        "topics": visit.topics(board.items, lambda finding: "drift" in finding.code),
        "stabilities": stabilities(board.items),
        "rule": DRIFT_RULES[board.evaluation.settings.drift],
    }


def across(visit: Visit) -> Data:
    return {"charts": across_charts(visit.board)}


def linked(visit: Visit) -> Data:
    ours = _identifier(visit.board)
    found = ((item, family(item, ours)) for item in visit.board.items)
    return {"families": [(item, rows, family_chart(item, ours)) for item, rows in found if rows]}


PAGES: dict[str, Callable[..., Data]] = {
    "scales/<int:number>/": series,
    "measurands/<int:measurand_id>/": measurand,
    "laboratories/<int:number>/": laboratory,
    "stability/": stability,
    "across/": across,
    "family/": linked,
}


def page(content: Callable[..., Data], opening: Callable[[HttpRequest, int], Data]) -> Any:
    """A view. `opening` authorises, and gives the context with its `board`."""

    def view(request: HttpRequest, pk: int, **which: int) -> HttpResponse:
        context: Data = opening(request, pk) | {"page": content.__name__}
        board = context["board"]
        remarks = remarks_for(board, context.get("edition"))
        visit = Visit(board, remarks, request.GET, is_pilots=context.get("is_dashboard", False))
        context |= content(visit, **which)
        return render(request, f"evaluation/{content.__name__}.html", context)

    return draws_charts(view)
