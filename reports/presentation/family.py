"""This comparison beside its parent, in one table and one chart, as the KCDB shows them."""

from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby

from metrology import MeasurandOutcome
from metrology.display.family import FamilyRow
from metrology.inputs import PARENT_K
from metrology.rounding import Shown, format_at
from reports.charts import Chart, Names, Panel, Trace, axis_label
from reports.document import rich
from reports.presentation.doe_charts import doe_mark_of
from reports.presentation.doe_tables import EN, U_D, VERDICT, D
from reports.presentation.evaluated import Evaluated
from reports.presentation.items import Item
from reports.presentation.rows import DoeRow
from reports.presentation.tables import LABORATORY, TableColumn, Tabulation

COMPARISON = TableColumn[DoeRow]("Comparison", lambda row: row.source, numeric=False)


@dataclass(frozen=True)
class Member:
    comparison: str
    row: FamilyRow
    shown: Shown


def members(evaluated: Evaluated, m: MeasurandOutcome, identifier: str) -> list[Member]:
    """The parent's rows with the digits that it published, and then those of `identifier`."""
    k, digits = evaluated.settings.k, evaluated.digits[m.name]

    def member(row: FamilyRow) -> Member:
        if not (row.in_parent and m.parent):
            return Member(identifier, row, digits.doe(row.d, row.U_d))
        name = row.comparison or m.parent.comparison or "Parent comparison"
        place = min(_place(row.d), _place(row.U_d))
        # A parent on this server hands over unrounded numbers.
        if k != PARENT_K or place < digits.place(row.U_d) - 3:
            return Member(name, row, digits.doe(row.d, row.U_d))
        return Member(name, row, Shown(format_at(row.d, place), format_at(row.U_d, place)))

    return [member(row) for row in evaluated.families.get(m.name, ())]


def _place(number: float) -> int:
    return min(0, int(Decimal(f"{number:.15g}").as_tuple().exponent))


def family_view(
    evaluated: Evaluated, item: Item, identifier: str
) -> tuple[Tabulation, Chart] | None:
    """Nothing without a link that is used, and the parent's degrees of equivalence."""
    rows = [
        DoeRow(item, each.row.participant, each.row, each.comparison, published=each.shown)
        for each in members(evaluated, item.outcome, identifier)
    ]
    if not rows:
        return None
    columns = [replace(LABORATORY, about=None), COMPARISON, D, U_D, EN, VERDICT]
    across = evaluated.across_of(item.outcome)
    title = across.measurand if across and across.linked else item.name
    return Tabulation(columns, rows), _chart(item, title, rows)


def _chart(item: Item, title: str, rows: list[DoeRow]) -> Chart:
    legend, traces = [], []
    for comparison, own in groupby(enumerate(rows), key=lambda placed: placed[1].source):
        legend.append(comparison)
        traces.append(Trace([doe_mark_of(x, row) for x, row in own]))
    return Chart(
        rich("{}: degrees of equivalence $d ± U(d)$ in the parent and in this comparison.", title),
        [Panel("", traces, about=item)],
        Names([row.name for row in rows], [trace.marks[0].x - 0.5 for trace in traces[1:]]),
        axis_label("𝑑", item.unit),
        legend=legend,
        title=title,
    )
