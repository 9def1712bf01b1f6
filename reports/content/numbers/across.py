"""The views across the measurands, arranged for paper."""

from collections.abc import Iterator
from dataclasses import replace

from reports.charts import Chart, Trace
from reports.content.citing import citing, keyed
from reports.content.parts import batches, printed, wide_table
from reports.document import Column, Part, Text, cite, rich
from reports.presentation.across import AcrossMeasurands, percent
from reports.presentation.evaluated import Evaluated
from reports.presentation.items import NEAR_ZERO
from reports.presentation.phrases import prose
from reports.presentation.rows import times

LEAST_LABORATORIES = 3
MOST_TABULATED = 1000  # results
OVERLAID = 5  # laboratories, above which each has a panel of its own
WIDEST = NEAR_ZERO  # its released name


def across(evaluated: Evaluated) -> Iterator[Part]:
    """Nothing for two laboratories, nor for a scale without a true zero, as Rockwell's."""
    if len(evaluated.laboratories) < LEAST_LABORATORIES:
        return
    views = AcrossMeasurands(evaluated)
    parts: list[Part] = []
    trends: Text = ""
    if views.means:
        caption = "Arithmetic mean, weighted mean and reproducibility"
        compact = len(views.means) > 40
        means = printed(caption, views.table(), apart=lambda row: row.series, compact=compact)
        relative = keyed("across.uncertainty.table", _relative_uncertainties(evaluated, views))
        relative += keyed("across.uncertainty.figure", _apart(views.uncertainty_chart()))
        parts += keyed("across.table", means)
        parts += keyed("across.figure", views.summary_charts())
        parts += [*relative, *keyed("across.en.figure", _apart(views.en_chart()))]
        trends = rich(
            "To reveal trends, the results were compared across the measurands in relative "
            "terms. The means and the reproducibility, taken as the standard deviation between "
            "laboratories, are given in {} and shown in {}. The relative uncertainties of the "
            "laboratories are compared in {}, and their $E_n$ values in {}.",
            cite("across.table"),
            cite("across.figure"),
            citing(relative, "{}"),
            cite("across.en.figure"),
        )
    indents = keyed("across.indents.figure", _indent_charts(views))
    text = "The measurements of the reference indents are compared in {}."
    yield from prose("across.introduction", trends, citing(indents, text))
    yield from (*parts, *indents)
    yield from prose("across.conclusion", _range_of_reproducibility(views))


def _indent_charts(views: AcrossMeasurands) -> Iterator[Chart]:
    for chart in views.indent_charts():
        for panels in batches(chart.panels, 9):
            yield replace(chart, panels=panels)


def _range_of_reproducibility(views: AcrossMeasurands) -> Text:
    shares = [
        (s, each.item.name) for each in views.means if (s := each.reproducibility) is not None
    ]
    if not shares:
        return ""
    (low, best), (high, worst) = min(shares), max(shares)
    ends = [f"{percent(share, views.unit)}\u00a0{times(views.unit)}" for share in (low, high)]
    if ends[0] == ends[1]:
        return f"The relative reproducibility was {ends[0]} throughout."
    return (
        f"The relative reproducibility ranged from {ends[0]} for {best} to {ends[1]} for {worst}."
    )


def _relative_uncertainties(evaluated: Evaluated, views: AcrossMeasurands) -> Iterator[Part]:
    items = [each.item for each in views.ordered]
    if sum(len(item.rows) for item in items) > MOST_TABULATED:
        return
    names, rows = evaluated.laboratories_in(item.outcome for item in items), []
    for item in items:
        own = {n: percent(item.share(r.U, r.value), views.unit) for n, r in item.rows.items()}
        rows.append([item.name, *(own.get(name, "") for name in names)])
    yield from wide_table(
        rich("Relative uncertainty $U/x$ of the results, in {}", views.unit.label),
        [Column("Measurand"), *(Column(name, numeric=True) for name in names)],
        rows,
    )


def _apart(chart: Chart) -> Iterator[Chart]:
    """Paper has no colours for many laboratories, so each gets a panel."""
    if len(chart.legend) <= OVERLAID:
        yield chart
        return
    (whole,), panels = chart.panels, []
    for name, trace in zip(chart.legend, whole.traces, strict=True):
        marks = [mark._replace(x=round(mark.x)) for mark in trace.marks]
        panels.append(replace(whole, title=name, traces=[Trace(marks)]))
    for shown in batches(panels, 27):
        yield replace(chart, panels=shown, columns=3, legend=())
