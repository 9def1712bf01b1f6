"""What joins the loops: one degree of equivalence for each laboratory."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from metrology import AcrossLoops, Measurand, RoundResult
from metrology.display.across import loops_used, notes_on_loops
from metrology.display.digits import Digits, RelativeUnit
from metrology.outcome import Combined
from reports.charts import Chart, Names, Panel, Trace, doe_mark
from reports.content.numbers.doe_charts import MOST_DRAWN, doe_label
from reports.content.numbers.equivalence import (
    MANY,
    VERDICTS,
    is_compact,
    marked_en,
    relative_columns,
)
from reports.content.parts import Row, batches, day, folded, labelled, notes, number, say, table
from reports.document import Part, rich
from reports.evaluated import Evaluated


def across_loops(evaluated: Evaluated, which: str = "") -> Iterator[Part]:
    """`which` names an evaluation other than the report's own, and that has no figures."""
    joined = [each for each in evaluated.across_loops if each.participants]
    differences = {m.measurand for m in evaluated.outcomes if m.through_pilot}
    joined = [each for each in joined if each.measurand not in differences]
    if joined and not which:
        yield say(
            "A laboratory that measured in several loops has one degree of equivalence: the "
            "generalised mean of those that it has in each. This is the one that is published."
        )
    groups, compact = defaultdict(list), is_compact(evaluated)
    for each in joined:
        digits = evaluated.digits_across(each)
        relative = evaluated.relative(digits.outcome)
        groups[each.unit, relative].append(each)
        yield from _table(each, digits, relative, which, compact)
    if which:
        return
    for (unit, relative), group in groups.items():
        present = {row.name for each in group for row in each.participants}
        for shown in batches([n for n in evaluated.laboratories if n in present], MOST_DRAWN):
            for drawn in batches(group, 3 if len(group) <= MANY else 7):
                panels = [_panel(each, shown, relative) for each in drawn]
                caption = rich("Degrees of equivalence across the loops, with bars of $±U(d)$.")
                yield Chart(caption, panels, Names(shown), doe_label(unit, relative))


def _table(
    across: AcrossLoops, digits: Digits, relative: RelativeUnit | None, which: str, compact: bool
) -> Iterator[Part]:
    def row(each: Combined) -> Row:
        return [
            *(each.name, loops_used(each, across), *digits.doe(each.d, each.U_d)),
            *(digits.relative(each, relative) if relative else ("", "")),
            marked_en(each.en, each.equivalent if compact else None, digits.en(each)),
            "" if compact else VERDICTS[each.equivalent],
        ]

    has_star = compact and any(row.equivalent is False for row in across.participants)
    for each in table(
        f"{across.measurand}: degrees of equivalence across the loops{which}",
        [
            *("Laboratory", "Loop", number("$d$", across.unit), number("$U(d)$", across.unit)),
            *(*relative_columns(relative), number("$E_n$")),
            "Verdict",
        ],
        [list(map(row, across.participants))],
        notes({"* Not equivalent.": has_star} | dict.fromkeys(notes_on_loops(across), True)),
    ):
        yield folded(each) if compact and len(across.participants) > MANY else each


def _panel(across: AcrossLoops, names: Sequence[str], unit: RelativeUnit | None) -> Panel:
    marks = (doe_mark(names.index(r.name), r, unit) for r in across.participants if r.name in names)
    return Panel(across.measurand, [Trace([mark for mark in marks if mark])])


def as_reported(evaluated: Evaluated) -> Iterator[Part]:
    """Through the pilot, the other tables hold differences only."""
    for m in evaluated.outcomes:
        loops = [evaluated.reported[name] for name in m.through_pilot]
        yield from table(
            f"{m.name}: the results as reported",
            ["Loop", "Laboratory", "Date", number("$x$", m.unit), number("$U$", m.unit)],
            (labelled(each.loop, _rounds(each, evaluated.digits[m.name])) for each in loops),
            compact=len(evaluated.outcomes) > MANY,
        )


def _rounds(measurand: Measurand, digits: Digits) -> Iterator[Row]:
    for r in measurand.results:
        for each in r.rounds or [RoundResult("", r.value, r.u, date=r.date, reported=r.reported)]:
            yield [r.participant, day(each.date), *digits.round(each)]
