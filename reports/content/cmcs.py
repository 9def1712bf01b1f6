"""The tables and figures of the assessment of CMCs, for a document that is not public."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from metrology.outcome_parts.cmc import NOT_SUPPORTED, STATUSES
from reports.charts import Chart
from reports.content.numbers.doe_charts import MOST_DRAWN, grid_for
from reports.content.numbers.equivalence import is_compact
from reports.content.parts import batches, printed
from reports.document import Table, rich
from reports.presentation.cmc_charts import cmc_chart, is_drawn
from reports.presentation.cmcs import (
    LABORATORY,
    OF_LEVEL,
    AssessedRow,
    assessment_table,
    claims_table,
)
from reports.presentation.evaluated import Evaluated, Series
from reports.presentation.tables import notes


def assessment_parts(evaluated: Evaluated, rows: Sequence[AssessedRow]) -> Iterator[Table | Chart]:
    """For each series: the numbers, the claims with their remarks, and the figures."""
    compact = is_compact(evaluated)
    for series in evaluated.series:
        items = set(series.items)
        if own := [row for row in rows if row.item in items]:
            numbers = assessment_table(own, with_text=False)
            caption = rich("{}: assessment of the CMCs.", series.name)
            yield from printed(caption, numbers, {"status": _status}, by=OF_LEVEL, compact=compact)
            if (claims := claims_table(own)).rows:
                caption = rich("{}: the CMCs as they were stated, and remarks.", series.name)
                yield from printed(caption, claims, by=LABORATORY, compact=compact)
            yield from _figures(evaluated, series, [row for row in own if is_drawn(row)])


def _status(row: AssessedRow) -> str:
    """A decision is marked, since it may contradict the numbers beside it."""
    return f"{STATUSES[row.status]} (pilot)" if row.decision else STATUSES[row.status]


def _figures(evaluated: Evaluated, series: Series, rows: Sequence[AssessedRow]) -> Iterator[Chart]:
    laboratories = evaluated.in_order(row.name for row in rows)
    measurands = list(dict.fromkeys(row.measurand for row in rows))
    for names in batches(laboratories, MOST_DRAWN):
        across, down = grid_for(len(names), len(evaluated.outcomes))
        for shown in batches(measurands, across * down):
            own = [row for row in rows if row.measurand in shown and row.name in names]
            if chart := cmc_chart(own, names):
                has_refused = any(row.status == NOT_SUPPORTED for row in own)
                caption = rich(
                    "{}: degrees of equivalence $d$ with bars of $±U(d)$. The boxes are ±CMC. {}",
                    series.name,
                    notes({"A square marks a CMC that is not supported.": has_refused}),
                )
                columns = len(batches(chart.panels, across)[0])
                yield replace(chart, caption=caption, columns=columns)
