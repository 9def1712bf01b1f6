"""Reference values and degrees of equivalence, as tables and figures."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import sqrt
from statistics import fmean

from metrology.rounding import format_statistic, format_value
from reports.content.citing import citing, keyed
from reports.content.numbers import loops
from reports.content.numbers.doe_charts import against_set_point, by_laboratory
from reports.content.numbers.equivalence import (
    INCONCLUSIVE,
    MOST_RESULTS,
    equivalences,
    is_compact,
    result_count,
    starred,
)
from reports.content.numbers.nominal import deviations_from_nominal
from reports.content.numbers.pairs import differences
from reports.content.numbers.references import references
from reports.content.parts import number, section, table, wide_table
from reports.document import Column, Part, Text, cite, rich
from reports.presentation.agreement import Agreement, limit_of_the_criterion
from reports.presentation.evaluated import Evaluated, Series
from reports.presentation.maps import en_map
from reports.presentation.phrases import prose, some_measurands, spelled
from reports.presentation.rows import DoeRow, excluded_from
from reports.presentation.tables import notes

MOST_PANELS = 600
MOST_MAPPED = 1000  # results, above which the overview counts them instead


def results(evaluated: Evaluated) -> Iterator[Part]:
    if not evaluated.outcomes:
        return
    count = result_count(evaluated)
    in_full = count <= MOST_RESULTS
    drawn = in_full and len(evaluated.outcomes) <= MOST_PANELS
    tables, text = _overview_of(evaluated)
    overview = keyed("results.overview", tables)
    agreement = Agreement(evaluated)
    opening = [*_introduction(evaluated, in_full), citing(overview, text), agreement.not_counted]
    yield from prose("results.introduction", *opening)
    yield from prose("results.criterion", limit_of_the_criterion(evaluated))
    yield from overview
    is_divided = len(evaluated.series) > 1
    for series in evaluated.series:
        parts = list(_series(evaluated, series, in_full, drawn))
        if is_divided:
            outcome = Agreement(evaluated, series.items).outcome()
            parts += prose(f"results.{series.key}.conclusion", outcome)
            parts = section(series.name, parts, level=2, key=f"results.{series.key}")
        yield from parts
    if in_full:
        title = "Combination of the loops"
        yield from section(title, loops.loops(evaluated), level=2, key="results.loops")
    if not is_divided:
        yield from prose("results.conclusion", agreement.outcome())


def _series(evaluated: Evaluated, series: Series, in_full: bool, drawn: bool) -> Iterator[Part]:
    key, compact = f"results.{series.key}", is_compact(evaluated)
    values = keyed(f"{key}.references", references(evaluated, series, compact=compact))
    tables = keyed(f"{key}.table", equivalences(evaluated, series) if in_full else ())
    charts = []
    if drawn:
        charts = [*against_set_point(evaluated, series), *by_laboratory(evaluated, series)]
    charts = keyed(f"{key}.figure", charts)
    has_does = any(m.has_does for m in series.outcomes)
    what = "reference value is" if len(series.outcomes) == 1 else "reference values are"
    if any(m.consistency for m in series.outcomes):
        what = "reference value and the consistency test are"
        if len(series.outcomes) > 1:
            what = "reference values and the consistency tests are"
    if not has_does:
        what = "measurands are" if len(series.outcomes) > 1 else "measurand is"
    sentences = [rich(f"The {what} listed in {{}}.", cite(f"{key}.references"))]
    if tables:
        text = "The results and their degrees of equivalence" if has_does else "The results"
        shown = citing(charts, " and shown in {}")
        sentences.append(rich("{} are given in {}{}.", text, cite(f"{key}.table"), shown))
    yield from prose(f"{key}.introduction", *sentences)
    yield from (*values, *tables, *charts)


def _introduction(evaluated: Evaluated, in_full: bool) -> Iterator[Text]:
    count = sum(len(m.results) for m in evaluated.reported.values())
    yield rich(
        "The evaluation comprised {} for {}.",
        spelled(count, "reported value"),
        spelled(len(evaluated.by_measurand), "measurand"),
    )
    yield deviations_from_nominal(evaluated)
    if not any(m.has_does for m in evaluated.outcomes):
        return
    yield rich(
        "Each result $x$ and reference value $x_ref$ is stated with its expanded uncertainty, $U$ "
        "or $U_ref$ ($k$ = {}).",
        format_value(evaluated.settings.k, None),
    )
    if not in_full:
        yield "The individual degrees of equivalence are given in the electronic supplement."
    elif evaluated.settings.relative:
        without = [m.name for m in evaluated.outcomes if m.has_does and not evaluated.relative(m)]
        yield rich(
            "The relative degree of equivalence $d_rel$ is $d$ divided by the magnitude of the "
            "reference value, including any nominal value."
        )
        if without:
            text = "It was not calculated for {}, where that magnitude was unknown or near zero."
            yield rich(text, some_measurands(without, evaluated))


def _overview_of(evaluated: Evaluated) -> tuple[Iterable[Part], str]:
    """The table that opens the section, and the template of the sentence that cites it."""
    if evaluated.is_bilateral:
        items = [item for series in evaluated.series for item in series.items]
        text = "The differences between the two laboratories are given in {}."
        return differences(evaluated, items), text
    if len(evaluated.outcomes) == 1:
        return [], ""
    if result_count(evaluated) <= MOST_MAPPED:
        return _overview(evaluated), "The $E_n$ values are summarised in {}."
    return _tally(evaluated), "The $E_n$ values of each laboratory are summarised in {}."


def _overview(evaluated: Evaluated) -> Iterator[Part]:
    """Whichever of measurands and laboratories are fewer run across the page."""
    drawn = en_map(evaluated, evaluated.levels(evaluated.items))
    if len(drawn.columns) > len(drawn.rows):
        drawn = drawn.turned()
    judged = [c for _, cells in drawn.rows for c in cells if c and _is_result(c)]
    if not judged:
        return
    excluded = {row.item for row in judged if not row.included}
    sentences = {
        "* marks $|E_n| > 1$.": any(row.fails for row in judged),
        INCONCLUSIVE: any(row.is_inconclusive for row in judged),
        f"Brackets mark a result excluded from {excluded_from(excluded)}.": excluded,
        "A laboratory in several loops has one $E_n$, across them.": evaluated.across_loops,
    }
    yield from wide_table(
        rich("$E_n$ values of the results"),
        [Column(drawn.corner), *(Column(head.label, numeric=True) for head in drawn.columns)],
        [[head.label, *map(_en_cell, cells)] for head, cells in drawn.rows],
        notes(sentences),
    )


def _is_result(row: DoeRow) -> bool:
    return row.numbers.en is not None and not row.is_from_parent


def _en_cell(row: DoeRow | None) -> Text:
    if row is None or not _is_result(row):
        return ""
    marked = starred(row)
    return marked if row.included else rich("[{}]", marked)


def _tally(evaluated: Evaluated) -> Iterator[Part]:
    errors = defaultdict(list)
    for level in evaluated.levels(evaluated.items):
        for row in filter(_is_result, level.rows):
            errors[row.name].append(row.numbers.en or 0.0)
    rows = [
        [
            *(name, str(len(own)), str(sum(abs(en) > 1 for en in own))),
            *map(format_statistic, (fmean(own), sqrt(fmean(en * en for en in own)))),
        ]
        for name in evaluated.laboratories
        if (own := errors[name])
    ]
    headings = ("Results", "With $|E_n| > 1$", "Mean $E_n$", "Root mean square $E_n$")
    caption = rich("$E_n$ values by laboratory")
    yield from table(caption, ["Laboratory", *map(number, headings)], [rows])
