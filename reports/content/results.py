"""Reference values and degrees of equivalence, as tables and figures."""

from collections.abc import Iterator, Mapping, Sequence

from metrology import MeasurandOutcome
from metrology.outcome import Equivalence
from metrology.rounding import (
    NOT_APPLICABLE,
    format_en,
    format_p,
    format_statistic,
    format_uncertainty,
    format_value,
)
from reports.content.parts import Row, batches, labelled, number, say, section, table, wide_table
from reports.document import Column, Figure, Part, Text, bold, rich
from reports.evaluated import Evaluated, Series, method_label

# Past these, a report would take minutes to make and nobody would read it.
MOST_RESULTS = 2500
MOST_PANELS = 60
MOST_DRAWN = 50  # laboratories along one axis
SIDE_BY_SIDE = 6  # laboratories, above which a panel takes the page's width
MANY = 12  # laboratories, above which each measurand has a table of its own

VERDICTS: dict[bool | None, Text] = {
    True: "Equivalent",
    False: bold("Not equivalent"),
    None: "",
}


def results(evaluated: Evaluated) -> Iterator[Part]:
    count = sum(len(m.participants) for m in evaluated.outcomes)
    in_full = count <= MOST_RESULTS
    drawn = in_full and len(evaluated.outcomes) <= MOST_PANELS
    if not in_full:
        yield say(
            "The {} results are too many to print, so this section gives the reference values "
            "alone. The workbook and the KCDB table have every degree of equivalence.",
            str(count),
        )
    elif not drawn:
        yield say("With more than {} measurands, no figures are drawn.", str(MOST_PANELS))
    if in_full:
        yield say(
            "The tables give each reference value $x_ref$ with its expanded uncertainty $U_ref$, "
            "and each result $x$ with its $U$ for $k$ = {} and its degree of equivalence.",
            format_value(evaluated.settings.k, None),
        )
    if in_full and len(evaluated.outcomes) > 1:
        yield from _overview(evaluated)
    for series in evaluated.series:
        parts = list(_references(series))
        names = evaluated.laboratories_in(series.outcomes)
        if in_full:
            apart = len(names) > MANY
            for group in batches(series.outcomes, 1) if apart else [series.outcomes]:
                parts += _equivalences(series, group)
        if drawn:
            parts += _figures(series, names)
        yield from section(series.name, parts, level=2) if len(evaluated.series) > 1 else parts


def marked_en(en: float | None, equivalent: bool | None) -> Text:
    return bold(f"{format_en(en)}*") if equivalent is False else format_en(en)


def _overview(evaluated: Evaluated) -> Iterator[Part]:
    """Whichever of measurands and laboratories are fewer run across the page."""
    cells = {
        (m.name, row.name): rich(
            "{}" if row.included else "[{}]", marked_en(row.en, row.equivalent)
        )
        for m in evaluated.outcomes
        for row in m.participants
        if row.en is not None
    }
    if not cells:
        return
    measurands, names = [m.name for m in evaluated.outcomes], evaluated.laboratories
    if len(names) <= len(measurands):
        corner, across = "Measurand", names
        rows = [[m, *(cells.get((m, name), "") for name in names)] for m in measurands]
    else:
        corner, across = "Laboratory", measurands
        rows = [[name, *(cells.get((m, name), "") for m in measurands)] for name in names]
    judged = [row for m in evaluated.outcomes for row in m.participants if row.en is not None]
    notes = {
        "* marks $|E_n| > 1$.": not all(row.equivalent for row in judged),
        "Brackets mark a result left out of the reference value.": not all(
            row.included for row in judged
        ),
    }
    yield from wide_table(
        rich("$E_n$ of every result"),
        [Column(corner), *(Column(name, numeric=True) for name in across)],
        rows,
        _note(notes),
    )


def _note(sentences: Mapping[str, bool]) -> Text:
    return rich(" ".join(sentence for sentence, applies in sentences.items() if applies))


def _references(series: Series) -> Iterator[Part]:
    unit = series.unit
    yield from table(
        f"{series.name}: reference values and consistency",
        [
            *("Measurand", "Method"),
            *(number(symbol, unit) for symbol in ("$x_ref$", "$U_ref$", "$τ$")),
            *map(number, ("$χ²$", "$ν$", "$p$", "$R_B$")),
        ],
        [[_reference(m) for m in series.outcomes]],
    )


def _reference(m: MeasurandOutcome) -> Row:
    found, test = m.reference, m.consistency
    return [
        m.name,
        method_label(m.method) if found else "No reference value",
        format_value(found.value, found.U) if found else NOT_APPLICABLE,
        format_uncertainty(found.U) if found else NOT_APPLICABLE,
        "" if m.tau is None else format_uncertainty(m.tau),
        format_statistic(test.chi2) if test else "",
        str(test.dof) if test else "",
        format_p(test.p) if test else "",
        format_statistic(test.birge) if test else "",
    ]


def _equivalences(series: Series, outcomes: Sequence[MeasurandOutcome]) -> Iterator[Part]:
    alone, rows = len(outcomes) == 1, [row for m in outcomes for row in m.participants]
    notes = {
        "† Left out of the reference value.": not all(row.included for row in rows),
        "$U$ includes a term for the drift.": any(row.u_before_drift for row in rows),
        "$x$ is corrected for the drift.": any(row.correction for row in rows),
        "A linking laboratory keeps its $d$ and $U(d)$ from the parent, where they are known.": any(
            m.link and m.link.used for m in outcomes
        ),
    }
    yield from table(
        f"{outcomes[0].name if alone else series.name}: results and degrees of equivalence",
        [
            *("Measurand", "Laboratory"),
            *(number(symbol, series.unit) for symbol in ("$x$", "$U$", "$d$", "$U(d)$")),
            *(number("$E_n$"), "Verdict"),
        ],
        (labelled("" if alone else m.name, map(_equivalence, m.participants)) for m in outcomes),
        _note(notes),
    )


def _equivalence(row: Equivalence) -> Row:
    return [
        row.name if row.included else f"{row.name}\u00a0†",
        format_value(row.value, row.U),
        format_uncertainty(row.U),
        format_value(row.d, row.U_d),
        format_uncertainty(row.U_d),
        format_en(row.en),
        VERDICTS[row.equivalent],
    ]


def _figures(series: Series, names: Sequence[str]) -> Iterator[Figure]:
    referenced = [m for m in series.outcomes if m.reference and m.participants]
    for shown in batches(names, MOST_DRAWN):
        across = min(5, 22 // (len(shown) + 2)) if len(shown) <= SIDE_BY_SIDE else 1
        for panels in batches(referenced, 3 * across):
            columns = len(batches(panels, across)[0])
            hollow = any(not row.included for m in panels for row in m.participants)
            caption = rich(
                "{}: degrees of equivalence $d$, with bars of $±U(d)$. The band is $±U_ref$.{}",
                panels[0].name if len(panels) == 1 else series.name,
                " A hollow mark is left out of the reference value." if hollow else "",
            )
            yield Figure(caption, panels, shown, columns)
