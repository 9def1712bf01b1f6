"""What joins the loops: one degree of equivalence for each laboratory."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from metrology import Measurand, RoundResult
from metrology.display.digits import Digits
from reports.content.citing import citing, keyed, keyed_by_kind
from reports.content.numbers.doe_charts import MOST_DRAWN
from reports.content.numbers.equivalence import MANY, doe_table, is_compact
from reports.content.parts import Row, batches, day, folded, labelled, number, table
from reports.document import Part, cite, rich
from reports.presentation.doe_charts import doe_chart
from reports.presentation.doe_tables import level_table
from reports.presentation.evaluated import Evaluated
from reports.presentation.phrases import prose


def loops(evaluated: Evaluated) -> Iterator[Part]:
    """The subsection on what joins them."""
    joined = keyed_by_kind("results.loops.table", "results.loops.figure", across_loops(evaluated))
    reported = keyed("results.loops.reported", as_reported(evaluated))
    combined = rich(
        "A laboratory that measured in several loops was assigned one degree of equivalence, the "
        "generalised mean of its values in the single loops. The degrees of equivalence across the "
        "loops are given in {} and shown in {}. They are the final results of the comparison.",
        cite("results.loops.table"),
        cite("results.loops.figure"),
    )
    text = "The differences from the pilot were formed from the reported results in {}."
    formed = citing(reported, text)
    yield from prose("results.loops.introduction", combined if joined else "", formed)
    yield from (*joined, *reported)


def across_loops(evaluated: Evaluated, which: str = "") -> Iterator[Part]:
    """`which` names an evaluation other than the report's own, and that has no figures."""
    joined = [level for level in evaluated.levels(evaluated.items) if level.across]
    groups, compact = defaultdict(list), is_compact(evaluated)
    for level in joined:
        first = level.items[0]
        groups[first.unit, evaluated.relative(first.outcome)].append(level)
        caption = f"{level.name}: degrees of equivalence across the loops{which}"
        for each in doe_table(caption, level_table(level), compact):
            yield folded(each) if compact and len(level.rows) > MANY else each
    if which:
        return
    beneath = rich("Degrees of equivalence across the loops. The bars are $±U(d)$.")
    for (_, relative), group in groups.items():
        present = evaluated.in_order(row.name for level in group for row in level.rows)
        for shown in batches(present, MOST_DRAWN):
            for drawn in batches(group, 3 if len(group) <= MANY else 7):
                yield replace(doe_chart(drawn, shown, bool(relative)), caption=beneath)


def as_reported(evaluated: Evaluated) -> Iterator[Part]:
    """Through the pilot, the other tables hold differences only."""
    for m in evaluated.outcomes:
        loops = [evaluated.reported[name] for name in m.through_pilot]
        yield from table(
            f"{m.name}: results as reported",
            ["Loop", "Laboratory", "Date", number("$x$", m.unit), number("$U$", m.unit)],
            (labelled(each.loop, _rounds(each, evaluated.digits[m.name])) for each in loops),
            compact=len(evaluated.outcomes) > MANY,
        )


def _rounds(measurand: Measurand, digits: Digits) -> Iterator[Row]:
    for r in measurand.results:
        for each in r.rounds or [RoundResult("", r.value, r.u, date=r.date, reported=r.reported)]:
            yield [r.participant, day(each.date), *digits.round(each)]
