"""The figures of the degrees of equivalence: by laboratory, and against the set point."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from reports.charts import Chart
from reports.content.parts import batches
from reports.document import rich
from reports.grouping import grouped
from reports.presentation.doe_charts import doe_chart, level_chart
from reports.presentation.evaluated import Evaluated, Series
from reports.presentation.items import Item
from reports.presentation.rows import excluded_from
from reports.presentation.tables import notes

MOST_DRAWN = 50  # laboratories along one axis
SIDE_BY_SIDE = 6  # laboratories, above which a panel takes the page's width
ROOMY = 12  # measurands of a comparison, above which the panels of many laboratories are smaller
HOLLOW = "Results excluded from the reference value have open symbols."


def by_laboratory(evaluated: Evaluated, series: Series) -> Iterator[Chart]:
    """A panel for each measurand."""
    groups = grouped(((evaluated.relative(m), m.loop), m) for m in series.outcomes if m.has_does)
    for (relative, loop), outcomes in groups.items():
        whole = f"{series.name}, loop {loop}" if loop else series.name
        for shown in batches(evaluated.laboratories_in(outcomes), MOST_DRAWN):
            across, down = grid_for(len(shown), len(evaluated.outcomes))
            for drawn in batches(outcomes, across * down):
                levels = [evaluated.alone(evaluated.named[m.name]) for m in drawn]
                chart = doe_chart(levels, shown, bool(relative))
                keys = {
                    "The band is $±U_ref$.": drawn[0].reference,
                    _hollow(level.items[0] for level in levels): chart.has_hollow_marks,
                }
                caption = rich(
                    "{}: degrees of equivalence $d$. The bars are $±U(d)$. {}",
                    drawn[0].name if len(drawn) == 1 else whole,
                    notes(keys),
                )
                yield replace(chart, caption=caption, columns=len(batches(drawn, across)[0]))


def _hollow(items: Iterable[Item]) -> str:
    return HOLLOW.replace("the reference value", excluded_from(items))


def grid_for(laboratories: int, measurands: int) -> tuple[int, int]:
    """How many panels a figure has across and down."""
    if laboratories <= SIDE_BY_SIDE:
        return min(5, 22 // (laboratories + 2)), 3 if measurands <= 5 * ROOMY else 6
    if measurands <= ROOMY:
        return 1, 3
    return 3 if laboratories <= 16 else 2 if laboratories <= 30 else 1, 7


def against_set_point(evaluated: Evaluated, series: Series) -> Iterator[Chart]:
    """A panel for each laboratory, where one artefact was measured at three points or more."""
    curves = defaultdict(list)
    for item in (evaluated.named[m.name] for m in series.outcomes if m.has_does):
        if point := item.outcome.set_point:
            curves[point.series, point.unit, item.outcome.loop].append(item)
    for (name, _, loop), items in curves.items():
        if len({item.facts.set_point for item in items}) < 3:
            continue
        title = name or series.name
        if loop:
            title += f", loop {loop}"
        curve = replace(series, items=items)
        for shown in batches(evaluated.laboratories_in(item.outcome for item in items), 21):
            if chart := level_chart(evaluated, curve, shown, evaluated.settings.relative):
                hollow, count = notes({_hollow(items): chart.has_hollow_marks}), len(chart.panels)
                text = "{}: $d ± U(d)$ of each laboratory as a function of the set point. {}"
                columns = min(count, 2 if count <= 6 else 3)
                yield replace(chart, caption=rich(text, title, hollow), columns=columns)
