"""Every result with its scores, in tables and charts. One laboratory's can be marked."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from reports.charts import Chart, Names
from reports.content.citing import citing, keyed
from reports.content.parts import folded, printed, say, section
from reports.content.proficiency.performance import counted_performances, own_performance
from reports.document import Heading, Paragraph, Part, Run, Table, Text, cite, plain, rich, runs_of
from reports.presentation.evaluated import Evaluated
from reports.presentation.items import Item
from reports.presentation.names import key_of
from reports.presentation.phrases import joined, prose
from reports.presentation.score_charts import distribution_chart, scores_chart, youden_chart
from reports.presentation.score_rows import ScoreRow, score_rows
from reports.presentation.score_tables import (
    assigned_table,
    own_scores_table,
    performance_table,
    scores_table,
)
from reports.recipient import Recipient

# Results of a measurand. With more, a table has only the deciding score, and an individual
# report only its own row.
MOST_IN_FULL = 100
MARK = "►"
EXCLUDED = "a result that was excluded from the statistics"


def own_results(evaluated: Evaluated, recipient: Recipient) -> Iterator[Part]:
    """The first section of an individual report."""
    rows = [row for i in evaluated.items for row in score_rows(i) if row.name == recipient.code]
    name = recipient.laboratory.full_name
    sentences: list[Text] = [f"This individual report is confidential to {name}."]
    if rows:
        text = (
            "The results of this laboratory appear under “{}”, and are listed in {}. In the "
            "other tables they are marked with {}, and in the figures they are labelled."
        )
        sentences.append(rich(text, recipient.code, cite("individual.table"), MARK))
    yield Heading(f"Results of {recipient.laboratory.acronym}", key="individual")
    yield Paragraph(joined(sentences), key="individual.introduction", fixed=True)
    yield Paragraph(own_performance(rows), key="individual.performance", fixed=True)
    caption = f"Results and scores of {recipient.laboratory.acronym}"
    yield from keyed("individual.table", printed(caption, own_scores_table(rows)))


def results(evaluated: Evaluated, marked: str = "") -> Iterator[Part]:
    """The assigned values, and a subsection for each measurand."""
    yield from _overview(evaluated, "results.introduction")
    for item in evaluated.items:
        key = f"results.for-{key_of(item.name)}"
        yield from section(item.name, _measurand(item, marked, key), level=2, key=key)
    pairs = _youden(evaluated, marked)
    yield from section("Pairs of items", pairs, level=2, key="results.youden")


def scores(evaluated: Evaluated) -> Iterator[Part]:
    """The tables alone, for a report that has other results too."""
    yield from _overview(evaluated, "results.scores.introduction")
    for item in evaluated.items:
        if rows := score_rows(item):
            key = f"results.scores.for-{key_of(item.name)}"
            text = "The scores for {} are listed in {}."
            yield say(text, item.name, cite(f"{key}.table"), key=f"{key}.outcome")
            yield from keyed(f"{key}.table", _table(item, rows, "", is_abridged=False))


def _overview(evaluated: Evaluated, key: str) -> Iterator[Part]:
    yield say(
        "The assigned values and the criteria of the assessment are given in {}, and the "
        "performances for each measurand are counted in {}.",
        *(cite("results.assigned.table"), cite("results.performance.table")),
        key=key,
    )
    assigned, counted = assigned_table(evaluated.items), performance_table(evaluated.items)
    yield from keyed("results.assigned.table", printed("Assigned values", assigned))
    yield from keyed("results.performance.table", printed("Performance of the results", counted))


def _measurand(item: Item, marked: str, key: str) -> Iterator[Part]:
    rows = score_rows(item)
    if not rows:
        yield say("No result was reported for {}.", item.name, key=f"{key}.outcome")
        return
    is_abridged = bool(marked) and len(rows) > MOST_IN_FULL
    charts = {"Distribution of the results": distribution_chart(item, marked)}
    if not is_abridged:
        charts = {"Ordered scores": _scores_chart(item, marked)} | charts
    figures = [
        _captioned(chart, f"{title} for {item.name}") for title, chart in charts.items() if chart
    ]
    own = [row for row in rows if row.name == marked]
    tables = keyed(f"{key}.table", _table(item, own if is_abridged else rows, marked, is_abridged))
    figures = keyed(f"{key}.figure", figures)
    yield from prose(
        f"{key}.outcome",
        citing(tables, "The results and scores are listed in {}."),
        citing(figures, "A graphical summary is given in {}."),
        counted_performances(row.numbers for row in rows if not row.numbers.is_reference),
    )
    yield from tables
    yield from figures


def _table(item: Item, rows: Sequence[ScoreRow], marked: str, is_abridged: bool) -> Iterator[Table]:
    described, is_long = scores_table(rows), len(rows) > MOST_IN_FULL
    if is_long:
        deciding = {row.deciding.replace("-", "_") for row in rows if row.deciding}
        kept = {"name", "value", "U", "k", "performance", *deciding}
        described = replace(described, columns=[c for c in described.columns if c.key in kept])
    if is_abridged:
        note = joined([described.note, "The general report lists the results of all participants."])
        described = replace(described, note=note)
    for table in printed(f"Results and scores for {item.name}", described):
        groups = [[_marked(row, marked) for row in group] for group in table.groups]
        table = replace(table, groups=groups)
        yield folded(table) if is_long else table


def _marked(cells: Sequence[Text], marked: str) -> Sequence[Text]:
    """With a sign too, which a screen reader and a poor copy keep."""
    if not marked or plain(cells[0]) != marked:
        return cells
    first, *rest = (tuple(replace(run, bold=True) for run in runs_of(cell)) for cell in cells)
    return [(*first, Run(f"\u00a0{MARK}")), *rest]


def _scores_chart(item: Item, marked: str) -> Chart | None:
    """An individual report labels only its own laboratory. Each label takes time to draw."""
    chart = scores_chart(item, marked)
    if chart and marked and isinstance(chart.x, Names):
        return replace(chart, x=Names([name if name == marked else "" for name in chart.x.names]))
    return chart


def _captioned(chart: Chart, title: str, open_symbol: str = EXCLUDED) -> Chart:
    """In print, what explains the lines stands in the caption."""
    (panel,) = chart.panels
    caption = f"{title}. {panel.caption}"
    if chart.has_hollow_marks:
        caption += f" An open symbol is {open_symbol}."
    return replace(chart, caption=caption, panels=[replace(panel, title="")])


def _youden(evaluated: Evaluated, marked: str) -> Iterator[Part]:
    """Neighbours in a series are paired, each measurand once."""
    figures = []
    for series in evaluated.series:
        for a, b in zip(series.items[::2], series.items[1::2], strict=False):
            if marked and len(a.outcome.results) > MOST_IN_FULL:
                continue
            if chart := youden_chart(a, b, marked):
                title = f"Youden plot for {a.name} and {b.name}"
                figures.append(_captioned(chart, title, open_symbol="another laboratory"))
    if figures:
        yield say(
            "The scores of each laboratory for two items are plotted against each other in {}. "
            "A point far along the diagonal indicates a systematic deviation, and a point far "
            "from the diagonal a deviation that differs between the items.",
            cite("results.youden.figure"),
            key="results.youden.introduction",
        )
        yield from keyed("results.youden.figure", figures)
