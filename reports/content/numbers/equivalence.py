"""The tables of results with their degrees of equivalence."""

from collections.abc import Iterator, Sequence

from metrology import MeasurandOutcome
from metrology.display.across import judged_across
from metrology.display.digits import NOTHING, RelativeUnit
from metrology.outcome import Equivalence
from metrology.rounding import format_en, format_statistic
from reports.content.parts import Row, folded, labelled, notes, number, table
from reports.document import Column, Part, Table, Text, bold
from reports.evaluated import Evaluated, Series

MANY = 12  # laboratories, above which each measurand has a table of its own
MOST_RESULTS = 12_000  # past which nobody would read the report
ROOMY = 400  # results, above which the tables are compact

VERDICTS: dict[bool | None, Text] = {
    True: "Equivalent",
    False: bold("Not equivalent"),
    None: "",
}


def marked_en(en: float | None, equivalent: bool | None, shown: str = "") -> Text:
    shown = shown or format_en(en)
    return bold(f"{shown}*") if equivalent is False else shown


def result_count(evaluated: Evaluated) -> int:
    return sum(len(m.participants) for m in evaluated.outcomes)


def is_compact(evaluated: Evaluated) -> bool:
    """Whether its tables of results are set small, with a star in place of the verdict."""
    return result_count(evaluated) > ROOMY


def relative_columns(unit: RelativeUnit | None) -> list[Column]:
    return [number(symbol, unit and unit.label) for symbol in ("$d_rel$", "$U(d_rel)$")]


def equivalences(evaluated: Evaluated, series: Series, which: str = "") -> Iterator[Part]:
    """`which` tells a second evaluation's tables from the first's."""
    compact = is_compact(evaluated)
    if len(evaluated.laboratories_in(series.outcomes)) <= MANY:
        yield from _table(evaluated, series, series.outcomes, which, compact)
        return
    for m in series.outcomes:
        for each in _table(evaluated, series, [m], which, compact):
            yield folded(each) if compact else each


def _table(
    evaluated: Evaluated,
    series: Series,
    outcomes: Sequence[MeasurandOutcome],
    which: str,
    compact: bool,
) -> Iterator[Table]:
    alone = len(outcomes) == 1
    relative = next(filter(None, map(evaluated.relative, outcomes)), None)
    elsewhere = {m.name: judged_across(evaluated.across_of(m), m.loop) for m in outcomes}

    def rows(m: MeasurandOutcome) -> Iterator[Row]:
        for row in m.participants:
            yield _row(evaluated, m, row, compact, has_verdict=row.name not in elsewhere[m.name])

    yield from table(
        f"{outcomes[0].name if alone else series.name}: results and degrees of equivalence{which}",
        [
            *("Measurand", "Laboratory"),
            *(number(s, series.unit) for s in ("Reported $x$", "Reported $U$")),
            *(
                number(s, series.unit)
                for s in ("$x$", "$U$", "$x_ref$", "$U_ref$", "$d$", "$U(d)$")
            ),
            *(number("$k$"), *relative_columns(relative), number("$E_n$")),
            "Verdict",
        ],
        (labelled("" if alone else m.name, rows(m)) for m in outcomes),
        _notes(outcomes, elsewhere, compact),
        compact=compact,
    )


def _row(
    evaluated: Evaluated, m: MeasurandOutcome, row: Equivalence, compact: bool, *, has_verdict: bool
) -> Row:
    digits, relative = evaluated.digits[m.name], evaluated.relative(m)
    before = digits.before_drift(row) if m.drift or m.stability else NOTHING
    name = row.name if row.included else f"{row.name}\u00a0†"
    verdict = row.equivalent if has_verdict else None
    return [
        name if has_verdict else f"{name}\u00a0‡",
        before.value * bool(m.drift),
        before.U * any(each.u_before_drift for each in m.participants),
        *digits.result(row),
        *(digits.reference(row.reference) if row.reference else ("", "")),
        *digits.doe(row.d, row.U_d),
        format_statistic(row.k_d) if row.k_d else "",
        *(digits.relative(row, relative) if relative else ("", "")),
        marked_en(row.en, verdict, digits.en(row)) if compact else digits.en(row),
        "" if compact else VERDICTS[verdict],
    ]


def _notes(
    outcomes: Sequence[MeasurandOutcome], elsewhere: dict[str, set[str]], compact: bool
) -> Text:
    """`elsewhere` has, by measurand, the laboratories that are judged across the loops."""
    rows = [row for m in outcomes for row in m.participants]
    judged = [row for m in outcomes for row in m.participants if row.name not in elsewhere[m.name]]
    return notes(
        {
            "* Not equivalent.": compact and any(row.equivalent is False for row in judged),
            "† Left out of the reference value.": not all(row.included for row in rows),
            "‡ Its verdict is given across the loops.": len(judged) < len(rows),
            "$U$ includes the drift allowance.": any(row.u_before_drift for row in rows),
            "$x$ is corrected for the drift.": any(row.correction for row in rows),
            "$x$ is the difference from the pilot's results.": any(
                m.through_pilot for m in outcomes
            ),
            "$k$ is that of $U(d)$.": any(row.k_d for row in rows),
            "$d$ is against the reference value without that laboratory.": any(
                m.doe == "leave-one-out" for m in outcomes
            ),
            "A linking laboratory keeps its $d$ and $U(d)$ from the parent, if they are known.": (
                any(m.link and m.link.used for m in outcomes)
            ),
        }
    )
