"""Readings, conditions, budgets and pairs."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from metrology import MeasurandOutcome
from metrology.display.digits import Digits
from metrology.rounding import format_at, format_exact, format_uncertainty, last_place
from reports.content.citing import citing, keyed
from reports.content.numbers.budgets import budget_tables
from reports.content.numbers.doe_charts import MOST_DRAWN
from reports.content.numbers.equivalence import ROOMY
from reports.content.numbers.pairs import disagreements, pair_tables
from reports.content.parts import Row, batches, day, labelled, number, say, table
from reports.document import Part, Text, cite, rich
from reports.dossier import DataSheet, Dossier, Readings
from reports.presentation.evaluated import Evaluated
from reports.presentation.phrases import in_words, prose, some_laboratories, spelled
from reports.presentation.rounds import NON_UNIFORMITY
from reports.presentation.tables import notes

MOST_PAIRS = 3000
_DISCARDED = "Readings in brackets were discarded, as the protocol required."


def readings(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    tables = keyed("readings.table", _readings_tables(dossier, evaluated))
    given = citing(
        tables,
        "The individual readings reported by {} are given in {}, with their mean and their "
        "standard deviation $s$.",
        some_laboratories(sheet.laboratory for sheet in dossier.sheets if sheet.readings),
    )
    abridged = (
        "Because of their number, the individual readings and the uncertainty budgets are not "
        "reproduced here. The pilot laboratory keeps the original data sheets."
    )
    yield from prose("readings.introduction", given, abridged if dossier.sheets_abridged else "")
    yield from tables


def _readings_tables(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    taken = [{r.measurand: (sheet, r) for r in sheet.readings} for sheet in dossier.sheets]
    compact = sum(map(len, taken)) > ROOMY
    for series in evaluated.series:
        digits = {n: evaluated.digits[m.name] for m in series.outcomes for n in _inputs_of(m)}
        groups = {name: [t[name] for t in taken if name in t] for name in digits}
        every = [r for group in groups.values() for _, r in group]
        in_percent = any(r.summary.non_uniformity_in_percent for r in every)
        rows = {
            name: [_readings(sheet, r, series.unit, digits[name]) for sheet, r in group]
            for name, group in groups.items()
        }
        yield from table(
            f"{series.name}: individual readings",
            [
                *("Measurand", "Laboratory", "Readings"),
                *(number("Mean", series.unit), number("$s$", series.unit)),
                number(
                    "Non-uniformity" if dossier.hardness else "Range",
                    "%" if in_percent else series.unit,
                ),
            ],
            (labelled(name, _broken(own) if compact else own) for name, own in rows.items()),
            notes({_DISCARDED: any(r.discarded for r in every), NON_UNIFORMITY: dossier.hardness}),
            compact=compact,
        )


def _inputs_of(m: MeasurandOutcome) -> tuple[str, ...]:
    return m.through_pilot or (m.name,)


def _readings(sheet: DataSheet, readings: Readings, unit: str, digits: Digits) -> list[str]:
    summary, spread = readings.summary, readings.summary.non_uniformity
    discarded = f"({_typed(readings.discarded)})" if readings.discarded else ""
    pieces = [discarded, _typed(readings.kept), readings.unit if readings.unit != unit else ""]
    U = float(readings.declared)
    place = min(digits.place(U), last_place(U, 2))
    if readings.unit == unit:  # a mean is no coarser than its readings
        place = min(place, max(int(reading.as_tuple().exponent) for reading in readings.kept))
    return [
        sheet.label,
        "\u2002".join(filter(None, pieces)),
        format_at(summary.mean, place),
        format_uncertainty(summary.s),
        "" if spread is None else format_uncertainty(spread),
    ]


def _broken(rows: Iterable[list[str]]) -> Iterator[Row]:
    """A long series goes on in further rows, because a cell that wraps is slow to set."""
    for label, series, *figures in rows:
        numbers = series.split("\u2002")
        first, *rest = batches(numbers, max(1, 60 // (1 + max(map(len, numbers)))))
        yield [label, "\u2002".join(first), *figures]
        yield from (["", "\u2002".join(more), *[""] * len(figures)] for more in rest)


def _typed(numbers: Iterable[Decimal]) -> str:
    return "\u2002".join(map(format_exact, numbers))


def conditions(dossier: Dossier) -> Iterator[Part]:
    asked = dict(dossier.procedure.parameters)

    def rows(sheet: DataSheet) -> Iterator[Row]:
        if sheet.measured_on:
            yield ["Date of measurement", day(sheet.measured_on), ""]
        yield from ([name, value, asked.get(name, "")] for name, value in sheet.conditions)

    if not any(sheet.conditions for sheet in dossier.sheets):  # the timetable has the dates
        return
    yield say(
        "The conditions of measurement reported by {} are given in {}.",
        some_laboratories(sheet.laboratory for sheet in dossier.sheets if sheet.conditions),
        cite("conditions.table"),
        key="conditions.introduction",
    )
    groups = [labelled(sheet.label, rows(sheet)) for sheet in dossier.sheets]
    columns = ["Laboratory", "Parameter", "Realised", "Protocol"]
    yield from keyed("conditions.table", table("Conditions of measurement", columns, groups))


budgets = budget_tables  # its released name


def pairs(evaluated: Evaluated) -> Iterator[Part]:
    """Nothing for a bilateral comparison, whose results section has its differences."""
    if evaluated.is_bilateral:
        return
    if (count := evaluated.pair_count) > MOST_PAIRS:
        is_drawn = len(evaluated.laboratories) <= MOST_DRAWN
        tables = keyed("pairs.table", disagreements(evaluated) if is_drawn else ())
        text = "The number of measurands for which two laboratories disagreed is given in {}."
        yield from prose(
            "pairs.introduction",
            f"The {count} degrees of equivalence between pairs of laboratories are not reproduced "
            "here, because of their number.",
            citing(tables, text),
        )
        yield from tables
        return
    tables = keyed("pairs.table", (t for s in evaluated.series for t in pair_tables(evaluated, s)))
    if tables:
        text = (
            "The degrees of equivalence between pairs of laboratories, $d_ij$ with the expanded "
            "uncertainty $U(d_ij)$, are given in {}."
        )
        yield from prose("pairs.introduction", citing(tables, text), _tally(evaluated))
        yield from tables


def _tally(evaluated: Evaluated) -> Text:
    rows = [row for level in evaluated.levels(evaluated.items) for row in evaluated.pairs(level)]
    judged = [row for row in rows if row.numbers.en is not None]
    if not (failing := [row for row in judged if row.fails]):
        return "No difference exceeded its expanded uncertainty." if judged else ""
    worst = max(failing, key=lambda row: abs(row.numbers.en or 0.0))
    return rich(
        "The expanded uncertainty was exceeded by {} of the {}. The largest $|E_n|$ was {}, "
        "between {} and {} for {}.",
        in_words(len(failing)),
        spelled(len(judged), "difference"),
        worst.en.removeprefix("−"),
        *(worst.numbers.a, worst.numbers.b, worst.measurand),
    )
