"""The chart of each degree of equivalence within its laboratory's CMC."""

from collections.abc import Sequence

from metrology.outcome_parts.cmc import NOT_SUPPORTED
from reports.charts import Chart, Mark, Names, Panel, Trace, axis_label
from reports.grouping import grouped
from reports.presentation.cmcs import AssessedRow

BOX = 0.6  # the width of a CMC's box, where two laboratories are 1 apart


def is_drawn(row: AssessedRow) -> bool:
    """It has both a degree of equivalence and a CMC."""
    return row.numbers.d is not None and row.numbers.U is not None


def cmc_chart(rows: Sequence[AssessedRow], names: Sequence[str] = ()) -> Chart | None:
    """A panel for each measurand of these rows, which share a unit. None if no row is drawn.

    A box is ±CMC, and a bar ±U(d). What is not supported has a trace of its own.
    """
    drawn = [row for row in rows if is_drawn(row) and (not names or row.name in names)]
    if not drawn:
        return None
    names = names or list(dict.fromkeys(row.name for row in drawn))
    by_measurand = grouped((row.measurand, row) for row in drawn)
    panels = [_panel(own, names) for own in by_measurand.values()]
    return Chart("", panels, Names(names), axis_label("𝑑", drawn[0].item.unit))


def _panel(rows: Sequence[AssessedRow], names: Sequence[str]) -> Panel:
    others, refused, boxes = list[Mark](), list[Mark](), list[Mark]()
    for row in rows:
        x, found = names.index(row.name), row.numbers
        marks = refused if row.status == NOT_SUPPORTED else others
        marks.append(Mark(x, found.d or 0.0, found.U_d or 0.0, about=row))
        about = f"CMC of {row.name}: {row.item.with_unit(row.claimed)}"
        boxes += [Mark(x, side * (row.U_claimed or 0.0), about=about) for side in (-1, 1)]
    traces = [Trace(others), Trace(refused), Trace(boxes, look="bars", width=BOX)]
    return Panel(rows[0].measurand, traces, about=rows[0].item, in_view=[])
