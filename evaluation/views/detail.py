"""The inner pages of a finished evaluation, which the dashboard and an issued draft share."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from evaluation.presentation.board import Board
from evaluation.presentation.diagnoses import Card, explanation
from evaluation.presentation.plots import SHAPES, Plot, as_one_trace, plots
from evaluation.remarks.reading import issued_remarks, remarks_on
from evaluation.suspects import queried
from evaluation.views import scores
from evaluation.views.overview import Query, panels, results_context, view_choice
from evaluation.views.plotly_js import draws_charts
from metrology import Diagnosis, Finding, method_label
from metrology.settings import DRIFT_RULES, UNCERTAINTY_SOURCES
from participants.models import Result
from reports.presentation import doe_tables
from reports.presentation.doe_charts import en_chart, level_chart, spans_sizes
from reports.presentation.family import family_view
from reports.presentation.findings import FindingTopic, findings_of, topics
from reports.presentation.items import Item
from reports.presentation.links import link_table
from reports.presentation.maps import pair_map, worst_pairs
from reports.presentation.rounds import rounds_charts, rounds_tabulations
from reports.presentation.tables import Tabulation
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
        if not self.is_pilots or not any(map(concerns, self.board.parsed.diagnosed.diagnoses)):
            return []
        cards = explanation(self.board, self.remarks, queried(self.board)).cards
        return [card for card in cards if concerns(card.diagnosis)]

    def topics(
        self, items: list[Item], keep: Callable[[Finding], object] = bool
    ) -> list[FindingTopic]:
        return topics(((i, f) for i, f in findings_of(items) if keep(f)), self.remarks)


def series(visit: Visit, number: int) -> Data:
    board, evaluated = visit.board, visit.board.evaluated
    if not 1 <= number <= len(evaluated.series):
        raise Http404
    chosen = evaluated.series[number - 1]
    items, names = chosen.items, board.laboratories_in(chosen.items)
    overlaid = chosen.has_set_points and spans_sizes(chosen)
    context = results_context(board, items, visit.query, overlaid)
    if by_laboratory := chosen.has_set_points and context["view"] != "values":
        chart = level_chart(evaluated, chosen, names, context["view"] == "relative")
        context |= {"charts": plots(board, chart), "levels": None}
    tabulated = items if sum(len(item.rows) for item in items) <= MOST_TABULATED else []
    return context | {
        "series": chosen,
        "by_laboratory": by_laboratory,
        "topics": visit.topics(items),
        "tables": [(item, doe_tables.level_table(evaluated.alone(item))) for item in tabulated],
        "pairs": pair_map(names, worst_pairs(names, items), of_several=len(items) > 1),
    }


def measurand(visit: Visit, measurand_id: int) -> Data:
    board, evaluated = visit.board, visit.board.evaluated
    item = board.item(measurand_id)
    (level,), alone = evaluated.levels([item]), [evaluated.alone(item)]
    view = "relative" if item.shows_relative else "doe"
    results = _submitted(board, item)
    context = _rounds(board, [item]) | {
        **board.with_neighbours(item),
        "cards": visit.cards(lambda diagnosis: item.name in diagnosis.measurands),
        "topics": visit.topics([item]),
        "doe_charts": panels(board, alone, view),
        "values_charts": panels(board, alone, "values"),
        "table": doe_tables.level_table(alone[0]),
        "pairs": pair_map(board.laboratories_in(level.items), evaluated.pairs(level)),
        "families": _families(board, [item]),
        "link_steps": link_table([item]),
        "link_method": method_label(item.outcome.link.method) if item.outcome.link else "",
        "with_readings": [result for result in results if result.summary],
        "with_budgets": [result for result in results if result.budgets],
        "unified": doe_tables.unified_table(item),
        "uncertainties": UNCERTAINTY_SOURCES[item.settings.uncertainties],
    }
    if level.across:
        context |= {
            "level": level,
            "loops": doe_tables.loops_table(level),
            "across": doe_tables.level_table(level),
            "across_charts": panels(board, [level], view),
        }
    return context


def _rounds(board: Board, items: list[Item]) -> Data:
    evaluated = board.evaluated
    return {
        "stability_charts": plots(board, *rounds_charts(items)),
        "stability_tables": list(rounds_tabulations(evaluated, items, evaluated.is_hardness)),
    }


def _families(board: Board, items: list[Item]) -> list[tuple[Tabulation, list[Plot]]]:
    ours = board.evaluation.comparison.identifier if board.has_family else ""
    views = filter(None, (family_view(board.evaluated, item, ours) for item in items))
    return [(table, plots(board, chart)) for table, chart in views]


def _submitted(board: Board, item: Item) -> list[Result]:
    withdrawn = {(facts.id, pk) for facts, _ in item.sources for pk in facts.withdrawn}
    found = Result.objects.filter(
        measurand__in=[facts.id for facts, _ in item.sources],
        submission__in=board.parsed.inputs.submissions,
        not_measured=False,
    )
    related = found.select_related("measurand", "submission__round__participation")
    ordered = related.order_by("submission__round__position")
    return [r for r in ordered if (r.measurand_id, r.submission_id) not in withdrawn]


def laboratory(visit: Visit, number: int) -> Data:
    board, evaluated = visit.board, visit.board.evaluated
    name = board.laboratory(number)
    items = [item for item in board.items if name in item.rows]
    choice = view_choice(board, items, visit.query, any(map(spans_sizes, evaluated.series)))
    choice["views"].pop("values")
    relative = choice["view"] == "relative"
    published = evaluated.published_of(name)
    judged = [row.numbers.en for row in published if row.numbers.en is not None]
    results = [evaluated.results(item)[name] for item in items]
    across = [] if all(row.has_verdict for row in results) else [r for r in published if r.source]
    charts = []
    for each in evaluated.series:
        for plot in plots(board, level_chart(evaluated, each, [name], relative)):
            charts.append(replace(plot, title=each.name, path=""))
    return choice | {
        "name": name,
        "results": doe_tables.laboratory_table(results, relative),
        "across": doe_tables.laboratory_table(across, relative),
        "judged": len(judged),
        "failing": sum(row.fails for row in published),
        "above": sum(en > 0 for en in judged),
        "below": sum(en < 0 for en in judged),
        "excluded": sum(not row.included for row in results),
        "charts": charts + plots(board, en_chart(published)),
        "cards": visit.cards(lambda diagnosis: diagnosis.concerns(name)),
        "topics": visit.topics(items, lambda finding: finding.participant == name),
    }


def stability(visit: Visit) -> Data:
    board = visit.board
    drifting = {item.name for item, f in findings_of(board.items) if f.code == "drift-significant"}
    return board.once("rounds", lambda: _rounds(board, board.items)) | {
        "drifting": len(drifting),
        "corrected": sum(item.outcome.drift is not None for item in board.items),
        "judged": sum(bool(item.outcome.stability) for item in board.items),
        "topics": visit.topics(board.items, lambda finding: "drift" in finding.code),
        "rule": DRIFT_RULES[board.evaluation.settings.drift],
    }


def across(visit: Visit) -> Data:
    board, views = visit.board, visit.board.across

    def drawn() -> list[Plot]:
        charts = list(views.summary_charts())
        if views.means and len(board.laboratories) <= len(SHAPES):
            charts += [views.uncertainty_chart(), views.en_chart()]
        elif views.means:  # the map shows so many Eₙ more clearly
            charts.append(as_one_trace(views.uncertainty_chart()))
        return plots(board, *charts, *views.indent_charts())

    return {"charts": board.once("across charts", drawn), "table": views.table()}


def linked(visit: Visit) -> Data:
    return {"families": _families(visit.board, visit.board.items)}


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
        board, edition = context["board"], context.get("edition")
        if board.by_code:  # a remark may show whom it concerns
            remarks = Remarks()
        else:
            remarks = issued_remarks(edition.pk) if edition else remarks_on(board.evaluation)
        visit = Visit(board, remarks, request.GET, is_pilots=context.get("is_dashboard", False))
        if board.is_scored and content is not stability:
            return _scored_page(request, context, visit, which)
        context |= content(visit, **which)
        return render(request, f"evaluation/{content.__name__}.html", context)

    return draws_charts(view)


def _scored_page(
    request: HttpRequest, context: Data, visit: Visit, which: dict[str, int]
) -> HttpResponse:
    """With scores there are no degrees of equivalence, so only these two pages exist."""
    board, name = visit.board, context["page"]
    if name == "measurand":
        own = scores.own_name(board, context.get("role"))
        context |= scores.measurand(board, visit.remarks, which["measurand_id"], own)
    elif name == "laboratory":
        context |= scores.laboratory(board, visit.remarks, which["number"])
    else:
        raise Http404
    return render(request, f"evaluation/scores/{name}.html", context)
