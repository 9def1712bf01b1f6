"""What the pages of an evaluation with scores show. The dashboard and an edition share them."""

from collections import Counter
from collections.abc import Iterable, Mapping

from django.core.paginator import Paginator

from comparisons.access import Role
from evaluation.presentation.board import Board, excluded_in
from evaluation.presentation.plots import Plot, plots
from metrology import ScoredResult
from metrology.outcome_parts.scores import PERFORMANCES, SATISFACTORY
from reports.presentation import score_tables
from reports.presentation.findings import FindingTopic, findings_of, topics
from reports.presentation.items import Item
from reports.presentation.names import counted
from reports.presentation.revised import revised_between, revised_table
from reports.presentation.score_charts import distribution_chart, scores_chart, youden_chart
from reports.presentation.score_rows import ScoreRow, format_sigma_pt, score_rows
from reports.presentation.tables import MEASURAND, Tabulation
from reports.remarks import Remarks
from web.validation import Data

MOST_POINTS = 1000  # in the charts of scores on one page
MOST_CHARTED = 12  # measurands on one page
MOST_LISTED = 30  # results that are not satisfactory; the measurands' pages have all
MOST_SENTENCES = 20  # of one kind of finding

Query = Mapping[str, object]


def own_name(board: Board, role: Role | None) -> str:
    """What the pages call the reader's laboratory, if they show it by code."""
    return board.name_of(role.participation.pk) if role and board.by_code else ""


def overview(board: Board, remarks: Remarks, query: Query, marked: str = "") -> Data:
    """For scores/summary.html and scores/results.html."""
    size = min(MOST_CHARTED, max(1, MOST_POINTS // max(1, len(board.laboratories))))
    shown = Paginator(board.items, size).get_page(str(query.get("page", "")))
    ordered, distributions = [], []
    for item in shown:
        charts = _charts(board, item, marked)
        ordered += charts["ordered"]
        distributions += charts["distributions"]
    return {
        **board.once("scores", lambda: _tables(board)),
        **_youden(board, query, marked),
        "page": "overview",
        "marked": marked,
        "topics": _topics(board.items, remarks),
        "shown": shown,
        "ordered": ordered,
        "distributions": distributions,
    }


def _tables(board: Board) -> Data:
    items, failing = board.items, []
    for item in items:
        for result in item.outcome.results:
            if result.performance not in (None, SATISFACTORY):
                failing.append(ScoreRow(item, result))
    failing.sort(key=lambda row: -abs(row.score or 0.0))
    worst = score_tables.scores_table(failing[:MOST_LISTED])
    return {
        "answer": _answer(result for item in items for result in item.outcome.results),
        "concerned": len({row.name for row in failing}),
        "failing": len(failing),
        "worst": Tabulation([worst.columns[0], MEASURAND, *worst.columns[1:]], worst.rows),
        "assigned": score_tables.assigned_table(items),
        "performances": score_tables.performance_table(items),
        "laboratories": score_tables.laboratories_table(items),
        "checks": score_tables.items_table(items),
    }


def _answer(results: Iterable[ScoredResult]) -> str:
    """How many results have each performance."""
    counts: Counter[str | None] = score_tables.tally_of("", results).counts
    if not counts:
        return "There is no result yet."
    if counts[None] == counts.total():
        return "No result has a score."
    good, doubtful, bad = (f"{counts[each]} {each}" for each in PERFORMANCES)
    answer = f"{counted(counts.total(), 'result')}: {good}, {doubtful}, {bad}"
    return f"{answer}, and {counts[None]} not assessed." if counts[None] else f"{answer}."


def _topics(items: list[Item], remarks: Remarks) -> list[FindingTopic]:
    """Every laboratory may have a finding of its own, which its page shows."""
    found = topics(findings_of(items), remarks)
    return [each.shortened(MOST_SENTENCES) if each.first.participant else each for each in found]


def _charts(board: Board, item: Item, marked: str) -> dict[str, list[Plot]]:
    def drawn() -> dict[str, list[Plot]]:
        return {
            "ordered": plots(board, scores_chart(item, marked, board.label)),
            "distributions": plots(board, distribution_chart(item, marked, board.label)),
        }

    return drawn() if marked else board.once(("scores", item), drawn)


def _youden(board: Board, query: Query, marked: str) -> Data:
    """Of the two measurands that the reader has chosen, or else of the first two with scores."""
    scored = [i for i in board.items if any(result.performance for result in i.outcome.results)]
    if len(scored) < 2:
        return {}
    by_id = {str(item.facts.id): item for item in scored}
    across = by_id.get(str(query.get("across")), scored[0])
    others = [item for item in scored if item is not across]
    same_loop = [item for item in others if item.facts.loop == across.facts.loop]
    up = by_id.get(str(query.get("up")), (same_loop or others)[0])

    def drawn() -> list[Plot]:
        return plots(board, None if up is across else youden_chart(across, up, marked, board.label))

    is_usual = not (marked or "across" in query or "up" in query)  # pairs are too many to keep
    shown = board.once("youden", drawn) if is_usual else drawn()
    return {"youden": {"choices": scored, "across": across, "up": up, "plots": shown}}


def measurand(board: Board, remarks: Remarks, measurand_id: int, marked: str = "") -> Data:
    """For scores/measurand.html."""
    item = board.item(measurand_id)
    return _charts(board, item, marked) | {
        **board.with_neighbours(item),
        "marked": marked,
        "answer": _answer(item.outcome.results),
        "sigma_pt": item.outcome.sigma_pt
        and item.with_unit(format_sigma_pt(item.outcome.sigma_pt)),
        "topics": _topics([item], remarks),
        "table": score_tables.scores_table(score_rows(item)),
        "assigned": score_tables.assigned_table([item]),
        "checks": score_tables.items_table([item]),
    }


def laboratory(board: Board, remarks: Remarks, number: int) -> Data:
    """For scores/laboratory.html."""
    name, rows = board.laboratory(number), []
    for item in board.items:
        rows += [ScoreRow(item, each) for each in item.outcome.results if each.name == name]
    own = [(item, each) for item, each in findings_of(board.items) if each.participant == name]
    return {
        "name": name,
        "label": board.label(name),
        "answer": _answer(row.numbers for row in rows),
        "is_reference": all(row.numbers.is_reference for row in rows),
        "is_excluded": all(name in excluded_in(row.item) for row in rows),
        "topics": topics(own, remarks),
        "table": score_tables.own_scores_table(rows),
    }


def compared(a: Board, b: Board) -> Data:
    """For scores/compare.html."""
    sides = [(each, score_tables.assigned_table(each.items)) for each in (a, b) if each.is_scored]
    changes = revised_between(a.evaluated, b.evaluated)
    return {
        "sides": sides,
        "changes": revised_table(changes),
        "differing": sum(change.quantity == "Performance" for change in changes),
    }
