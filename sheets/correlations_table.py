"""A correlations table: a row for each pair of laboratories whose results are correlated."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from metrology import Correlation, ImpossibleInput, Measurand
from sheets.cells.names import NameFinder
from sheets.errors import Problem, SheetError, quoted
from sheets.files.source import open_source
from sheets.options import NO_OPTIONS, ReadOptions
from sheets.region import Table, find_table

_WHO = ("participant", "lab", "laboratory", "NMI", "institute")
_COLUMNS = {
    "measurand": ("level", "sample", "artefact", "analyte"),
    "participant_a": ("a", *(f"{who} {mark}" for who in _WHO for mark in "a1i")),
    "participant_b": ("b", *(f"{who} {mark}" for who in _WHO for mark in "b2j")),
    "correlation": ("r", "ρ", "rho", "correlation coefficient"),
}
_EVERY_MEASURAND = ""

_Pairs = dict[frozenset[str], Correlation]


def read_correlations(
    data: bytes | str,
    measurands: Sequence[Measurand],
    options: ReadOptions = NO_OPTIONS,
    *,
    report: Callable[[Problem], object] = lambda note: None,
) -> tuple[Measurand, ...]:
    """The measurands with their correlations. `report` is told of each row that was skipped.

    Raises SheetError, also for a name that has no results: a slip there would drop a correlation.
    """
    table = find_table(
        open_source(data, options.encoding),
        _COLUMNS,
        required=("participant_a", "participant_b", "correlation"),
        numeric=("correlation",),
        sheet=options.sheet,
    )
    cells = table.reader(["correlation"], options)
    levels = NameFinder("measurand", (n for m in measurands for n in (m.name, m.level) if n))
    laboratories = NameFinder("participant", (r.participant for m in measurands for r in m.results))

    stated: dict[str, _Pairs] = defaultdict(dict)
    first_rows: dict[tuple[str, frozenset[str]], int] = {}
    for row in table.visible_rows(options, cells):
        cell = table.cell(row, "measurand")
        level = levels.find(cell, cells) if cell.text or cell.fault else _EVERY_MEASURAND
        a, b = (laboratories.find(table.cell(row, f"participant_{side}"), cells) for side in "ab")
        r = cells.number(table.cell(row, "correlation"), "correlation")
        if level is None or a is None or b is None or r is None:
            continue
        try:
            correlation = Correlation(a, b, float(r))
        except ImpossibleInput as error:
            cells.refuse(row.problem(str(error)))
            continue
        pair = frozenset((a, b))
        first = first_rows.setdefault((level, pair), row.number)
        if stated[level].setdefault(pair, correlation).r != correlation.r:
            where = f"in row {first} and in row {row.number}"
            cells.refuse(row.problem(f"{a} and {b} have two correlations, {where}; keep one."))
    cells.check()
    if not first_rows:
        raise SheetError("There are headings, but no correlations beneath them.")
    for note in (*table.skipped, *_unread(table), *cells.notes):
        report(note)
    return tuple(_correlated(measurands, stated))


def _unread(table: Table) -> Iterator[Problem]:
    """A column that was meant to name the measurands must not be passed over in silence."""
    read = {heading.column for heading in table.headings.values()}
    others = (cell for row in table.rows for cell in row.cells() if cell.column not in read)
    if "measurand" not in table.headings and (cell := next(others, None)):
        yield cell.problem(
            f"{quoted(cell.text)} is not read. No column is headed measurand, "
            "so each row applies to every measurand."
        )


def _correlated(measurands: Sequence[Measurand], stated: dict[str, _Pairs]) -> Iterator[Measurand]:
    """A row for every measurand applies where both have a result, unless it has its own.

    Two laboratories of different loops are named once, with the first loop that has either.
    """
    loops = defaultdict(list)
    for m in measurands:
        loops[m.level or m.name].append((m.name, {r.participant for r in m.results}))
    for m in measurands:
        own = loops[m.level or m.name]
        present = set().union(*(names for _, names in own))

        def homes(pair: frozenset[str], own: list[tuple[str, set[str]]] = own) -> list[str]:
            both = [name for name, names in own if pair <= names]
            return both or [name for name, names in own if pair & names][:1]

        general = stated[_EVERY_MEASURAND] | (stated[m.level] if m.level else {})
        pairs = {p: c for p, c in general.items() if p <= present and m.name in homes(p)}
        yield replace(m, correlations=tuple((pairs | stated[m.name]).values()))
