"""The tables of results with their degrees of equivalence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from metrology import MeasurandOutcome
from metrology.rounding import format_en
from reports.content.parts import folded, printed
from reports.document import Part, Table, Text, bold
from reports.presentation.doe_tables import results_table
from reports.presentation.evaluated import Evaluated, Series
from reports.presentation.phrases import joined
from reports.presentation.rows import PLAIN_VERDICTS, DoeRow, excluded_from
from reports.presentation.tables import MEASURAND, TableColumn, Tabulation, notes

MANY = 12  # laboratories, above which each measurand has a table of its own
MOST_RESULTS = 12_000  # past which nobody would read the report
ROOMY = 400  # results, above which the tables are compact
INCONCLUSIVE = "§ Not confirmed by the $χ²$ test."

VERDICTS: dict[bool | None, Text] = {**PLAIN_VERDICTS, False: bold(PLAIN_VERDICTS[False])}


def marked_en(en: float | None, equivalent: bool | None, shown: str = "") -> Text:
    """With a star where it fails."""
    shown = shown or format_en(en)
    return bold(f"{shown}*") if equivalent is False else shown


def result_count(evaluated: Evaluated) -> int:
    """Of all measurands and loops."""
    return sum(len(m.participants) for m in evaluated.outcomes)


def is_compact(evaluated: Evaluated) -> bool:
    """Whether its tables of results are set small, with a star in place of the verdict."""
    return result_count(evaluated) > ROOMY


def _marked_name(row: DoeRow) -> str:
    name = row.name if row.included else f"{row.name}\u00a0†"
    return name if row.has_verdict else f"{name}\u00a0‡"


def _verdict(row: DoeRow) -> Text:
    if row.is_from_parent:
        return "From the parent"
    if row.is_inconclusive:
        return f"{PLAIN_VERDICTS[True]}\u00a0§"
    return VERDICTS[row.numbers.equivalent] if row.has_verdict else ""


def starred(row: DoeRow) -> Text:
    """Its Eₙ, with a mark in place of the verdict."""
    if row.is_inconclusive:
        return f"{row.en}§"
    return marked_en(row.numbers.en, row.is_from_parent or not row.fails, row.en)


_IN_WORDS = {"name": _marked_name, "verdict": _verdict}
_WITH_STARS = {"name": _marked_name, "verdict": lambda row: "", "en": starred}


def doe_table(
    caption: str, described: Tabulation, compact: bool, by: TableColumn[DoeRow] | None = None
) -> Iterator[Table]:
    """Any table of degrees of equivalence, with the marks that save room on paper."""
    rows = described.rows
    excluded = {row.item for row in rows if not row.included}
    note = notes(
        {
            "* Not equivalent.": compact and any(r.fails and not r.is_from_parent for r in rows),
            INCONCLUSIVE: any(row.is_inconclusive for row in rows),
            f"† Excluded from {excluded_from(excluded)}.": excluded,
            "‡ Assessed across the loops.": not all(row.has_verdict for row in rows),
        }
    )
    described = replace(described, note=joined([note, described.note]))
    styles = _WITH_STARS if compact else _IN_WORDS
    return printed(caption, described, styles, by=by, compact=compact)


def equivalences(evaluated: Evaluated, series: Series, which: str = "") -> Iterator[Part]:
    """`which` tells a second evaluation's tables from the first's."""
    compact = is_compact(evaluated)

    def table(outcomes: Sequence[MeasurandOutcome]) -> Iterator[Table]:
        rows = [r for m in outcomes for r in evaluated.results(evaluated.named[m.name]).values()]
        name, by = (outcomes[0].name, None) if len(outcomes) == 1 else (series.name, MEASURAND)
        caption = f"{name}: results and degrees of equivalence{which}"
        return doe_table(caption, results_table(rows), compact, by)

    if len(evaluated.laboratories_in(series.outcomes)) <= MANY:
        yield from table(series.outcomes)
        return
    for m in series.outcomes:
        for each in table([m]):
            yield folded(each) if compact else each
