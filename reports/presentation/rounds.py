"""How an artefact's value moved with time, by the laboratories that measured it again."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from statistics import fmean, linear_regression, mean
from typing import NamedTuple

from metrology import Measurand, Result, RoundResult
from metrology.drift.stability import stability_of
from metrology.outcome import Stability
from metrology.rounding import format_at
from reports.charts import Chart, Mark, Names, Panel, Scale, Trace, axis_label
from reports.document import Text, rich
from reports.presentation.evaluated import Evaluated
from reports.presentation.items import Item
from reports.presentation.names import together
from reports.presentation.phrases import capital
from reports.presentation.tables import TableColumn, Tabulation

Repeated = Sequence[tuple[Item, Stability]]

NON_UNIFORMITY = (
    "Non-uniformity is the range of the readings or, if in %, the range of the indentation sizes "
    "relative to their mean."
)


class RoundsRow(NamedTuple):
    """The measurands that have the same figures."""

    items: list[Item]
    cells: tuple[str, ...]


def stabilities(item: Item) -> Iterator[tuple[str | None, Stability]]:
    """Of each laboratory that measured it more than once, with the loop."""
    for stability in item.outcome.stability:
        yield item.outcome.loop, stability
    if item.outcome.through_pilot:  # its differences have no rounds, but its inputs have
        for _, measurand in item.sources:
            for result in _repeating(measurand):
                yield measurand.loop, stability_of(result)


def rounds_tabulations(
    evaluated: Evaluated, items: Sequence[Item], hardness: bool, dated: bool = True
) -> Iterator[tuple[str, Tabulation]]:
    """A caption and a table for each such laboratory and loop, with its rounds side by side."""
    groups = defaultdict(list)
    for item in items:
        for loop, stability in stabilities(item):
            groups[stability.participant, loop].append((item, stability))
    artefacts = "block" if hardness else "artefact"
    if len(evaluated.reported) > 1:
        artefacts += "s"
    for (laboratory, loop), repeated in groups.items():
        whose = f"{laboratory}, loop {loop}" if loop else laboratory
        caption = f"Change of the {artefacts} between the measurements of {whose}"
        yield caption, _table(evaluated, repeated, "Non-uniformity" if hardness else "Range", dated)


def _table(evaluated: Evaluated, repeated: Repeated, spread: str, dated: bool) -> Tabulation:
    labels = _labels(repeated)
    every = list(dict.fromkeys(label for own in labels for label in own))
    alike, days = defaultdict(list), defaultdict(set)
    for (item, stability), own in zip(repeated, labels, strict=True):
        rounds = dict(zip(own, stability.rounds, strict=True))
        is_percent = item.name in evaluated.indented
        alike[_cells(item, stability, list(map(rounds.get, every)), is_percent)].append(item)
        for label, round in rounds.items():
            if dated and round.date:
                days[label].add(round.date.isoformat())

    def names(row: RoundsRow) -> str:
        return together([item.name for item in row.items], evaluated.named)

    def column(place: int, heading: Text) -> TableColumn[RoundsRow]:
        return TableColumn(heading, lambda row: row.cells[place], numeric=place > 0)

    headings: list[Text] = ["Unit", *(rich("$x$, {}", label) for label in every)]
    headings += [*(f"{spread}, {label}" for label in every), "Mean", rich("$δ$"), rich("$u_drift$")]
    first = TableColumn("Measurand", names, numeric=False, about=lambda row: row.items)
    columns = [first, *(column(place, heading) for place, heading in enumerate(headings))]
    note = []
    for label, own_days in days.items():
        span = " to ".join(sorted({min(own_days), max(own_days)}))
        note.append(f"{capital(label)}: {span}.")
    if len(alike) < len(repeated):
        note.append("Measurands with the same figures share a row.")
    if spread == "Non-uniformity" and any(
        round.non_uniformity is not None for _, each in repeated for round in each.rounds
    ):
        note.append(NON_UNIFORMITY)
    rows = [RoundsRow(items, cells) for cells, items in alike.items()]
    return Tabulation(columns, rows, " ".join(note))


def _labels(repeated: Repeated) -> list[list[str]]:
    """By their order, where the rounds' own names would not line up in columns."""
    own = [[r.label.replace("Round ", "round\u00a0") for r in s.rounds] for _, s in repeated]
    distinct = {label for labels in own for label in labels}
    doubled = any(max(Counter(labels).values()) > 1 for labels in own)
    if doubled or len(distinct) > max(map(len, own)) + 2:
        return [[f"no.\u00a0{i}" for i in range(1, len(labels) + 1)] for labels in own]
    return own


def _cells(
    item: Item, stability: Stability, rounds: Sequence[RoundResult | None], is_percent: bool
) -> tuple[str, ...]:
    digits, U = item.digits, item.settings.k * stability.rounds[0].u

    def spread(round: RoundResult | None) -> str:
        if round is None or round.non_uniformity is None:
            return ""
        if is_percent:
            return f"{format_at(round.non_uniformity, -2)}\u00a0%"
        return digits.stated(round.non_uniformity, U)

    exact = [Decimal(r.reported.value if r.reported else repr(r.value)) for r in stability.rounds]
    return (
        item.unit,
        *(digits.round(round).value if round else "" for round in rounds),
        *map(spread, rounds),
        digits.absolute(mean(exact), U).value,
        digits.value(stability.drift, U),
        digits.uncertainty(stability.u_drift),
    )


def _repeating(measurand: Measurand) -> list[Result]:
    return [result for result in measurand.results if len(result.rounds) > 1]


def rounds_charts(items: Sequence[Item]) -> Iterator[Chart]:
    """One for each artefact and measurand, with the values as they were reported."""
    for item in items:
        for _, measurand in item.sources:
            repeating = _repeating(measurand)
            if repeating and all(round.date for result in repeating for round in result.rounds):
                yield _against_date(item, measurand, repeating)
            elif repeating:
                yield _against_round(item, measurand, repeating)


def _against_date(item: Item, measurand: Measurand, repeating: list[Result]) -> Chart:
    def dated(result: Result) -> list[Mark]:
        rounds = result.rounds or [RoundResult("", result.value, result.u, date=result.date)]
        return [_mark(item, result, r, r.date.toordinal()) for r in rounds if r.date]

    others = [mark for r in measurand.results if len(r.rounds) < 2 for mark in dated(r)]
    own = [Trace(dated(result)) for result in repeating]
    traces = [Trace(others, look="context"), *own]
    days = [mark.x for trace in traces for mark in trace.marks]
    x, y = [mark.x for mark in own[0].marks], [mark.y for mark in own[0].marks]
    slope, caption = None, ""
    if item.outcome.drift:
        slope = item.outcome.drift.slope
        caption = f"The results are corrected for a drift of {item.yearly_drift} a year."
    elif len(set(x)) > 1:
        slope, name = linear_regression(x, y).slope, repeating[0].participant
        caption = f"The line is fitted to the rounds of {name}, and corrects nothing."
    if slope is not None:
        ends = [Mark(day, fmean(y) + slope * (day - fmean(x))) for day in (min(days), max(days))]
        traces.append(Trace(ends, look="fit" if item.outcome.drift else "guide"))
    in_view = [mark.y for trace in own for mark in trace.marks]
    panel = Panel(measurand.name, traces, centre=None, caption=caption, about=item, in_view=in_view)
    legend = ["Other laboratories", *(result.participant for result in repeating), "Fitted line"]
    return Chart("", [panel], Scale("", dates=True), axis_label("𝑥", item.unit), legend=legend)


def _against_round(item: Item, measurand: Measurand, repeating: list[Result]) -> Chart:
    found = {round.label for result in repeating for round in result.rounds}
    labels, traces = sorted(found, key=lambda label: (len(label), label)), []
    for result in repeating:
        marks = [_mark(item, result, round, labels.index(round.label)) for round in result.rounds]
        traces.append(Trace(marks, joined=True))
    caption = "The rounds are shown in their order, because some have no date."
    panel = Panel(measurand.name, traces, centre=None, caption=caption, about=item)
    legend = [result.participant for result in repeating]
    return Chart("", [panel], Names(labels), axis_label("𝑥", item.unit), legend=legend)


def _mark(item: Item, result: Result, round: RoundResult, x: float) -> Mark:
    title = ", ".join(str(part) for part in (result.participant, round.label, round.date) if part)
    text = f"{title}\nx = {item.with_unit(item.digits.round(round))}"
    return Mark(x, round.value, item.settings.k * round.u, not result.included, text)
