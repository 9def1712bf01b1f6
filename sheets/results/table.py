"""A results table once it is read, and the rules that hold between its rows."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from metrology import Finding, Measurand
from metrology.findings import listed
from metrology.inputs import Link
from metrology.printed_units import powers_between_values
from metrology.sentences import say
from sheets.cells.reader import CellReader
from sheets.errors import Problem, SheetError, quoted
from sheets.limits import MAX_MEASURANDS, most_participants, too_many
from sheets.options import doubt, with_answer
from sheets.results.inputs import link_in_loop, measurand_of
from sheets.results.repeats import own_names, repeating, with_laboratories
from sheets.results.row import ASSUMED_K, UNNAMED_MEASURAND, ResultRow, by_entry
from sheets.results.sigma_pt import check_one_sigma_pt

__all__ = [
    "ASSUMED_K",
    "UNNAMED_MEASURAND",
    "ResultRow",
    "ResultsTable",
    "assumed",
    "by_entry",
    "settle",
]


@dataclass(frozen=True)
class ResultsTable:
    rows: tuple[ResultRow, ...]
    notes: tuple[Problem, ...] = ()  # what was skipped, decided or assumed, for the user to see
    repeated: str | None = None  # the answer: "results" or "rounds"

    @property
    def units(self) -> dict[str, str]:
        return {name: r.unit or "" for r in self.rows for name in (r.measurand, r.entry)}

    @property
    def loops(self) -> dict[str, list[str]]:
        """Each measurand's loops, of which it may have none."""
        found: dict[str, list[str]] = {}
        for measurand, loop in dict.fromkeys((row.measurand, row.loop) for row in self.rows):
            own = found.setdefault(measurand, [])
            if loop:
                own.append(loop)
        return found

    def measurands(
        self, links: Mapping[str, Link] | None = None, *, as_rounds: bool = False
    ) -> tuple[Measurand, ...]:
        """In the table's order. Raises SheetError for a link to a measurand that is not here.

        With `as_rounds`, a laboratory's rows are the rounds of one result, and show a drift.
        """
        groups, links = by_entry(self.rows), links or {}
        known = {*groups, *(rows[0].measurand for rows in groups.values())}
        if strangers := [name for name in links if name not in known]:
            cure = "Name it exactly as the results do."
            raise SheetError(
                Problem(
                    f"There is a link for {quoted(name)}, but no such measurand has results. {cure}"
                )
                for name in strangers
            )
        as_rounds = as_rounds or self.repeated == "rounds"
        general = assumed(n for n in self.notes if n.question and n.question.option != "repeated")

        def findings(rows: Sequence[ResultRow]) -> tuple[Finding, ...]:
            repeats = () if as_rounds or self.repeated else assumed(_repeats(rows))
            without_k = [row.participant for row in rows if row.coverage_factor_assumed]
            return *assumed_coverage(without_k, len(rows)), *general, *repeats

        scored = any(row.sigma_pt for row in self.rows)
        return tuple(
            measurand_of(rows, link_in_loop(rows, links), findings(rows), as_rounds, scored)
            for rows in groups.values()
        )


def assumed(notes: Iterable[Problem]) -> tuple[Finding, ...]:
    """A finding for each note that is an assumption, so that it reaches the report."""
    return tuple(Finding("reading-assumed", with_answer(n)) for n in notes if n.is_assumption)


def with_assumptions(
    measurands: Iterable[Measurand], notes: Iterable[Problem], file: str
) -> tuple[Measurand, ...]:
    """With what was assumed in reading another `file`, such as the links."""
    found = [f.about(say("In the {file}", file=file)) for f in assumed(notes)]
    return tuple(replace(m, findings=(*m.findings, *found)) if found else m for m in measurands)


def settle(
    rows: Sequence[ResultRow], reader: CellReader, repeated: str | None = None, scored: bool = False
) -> tuple[ResultRow, ...]:
    """The same rows, with one unit for each measurand and one name for each of its results."""
    rows = with_laboratories(rows)
    if len({row.loop for row in rows}) == 1 and rows[0].loop:
        rows = [replace(row, loop="") for row in rows]
    groups, most = by_entry(rows), most_participants(scored)
    if len(groups) > MAX_MEASURANDS:
        raise too_many("measurands", MAX_MEASURANDS)
    if len({row.laboratory for row in rows}) > most:
        raise too_many("participants", most)
    _check_loops(rows, reader)
    units, settled = _units(rows, reader), {}
    for name, group in groups.items():
        if len(group) > most and len({(r.participant, r.period) for r in group}) > most:
            raise SheetError(f"{quoted(name)} has more results than the limit of {most:,}.")
        check_one_sigma_pt(group, reader)
        names, unit = own_names(group, reader, repeated), units.get(group[0].measurand)
        settled[name] = iter([_renamed(r, own, unit) for r, own in zip(group, names, strict=True)])
    reader.notes += _lookalikes(rows)
    if not repeated:
        reader.notes += next(filter(None, map(_repeats, groups.values())), [])
    return tuple(next(settled[row.entry]) for row in rows)


def _renamed(row: ResultRow, participant: str, unit: str | None) -> ResultRow:
    is_same = (row.participant, row.unit) == (participant, unit)
    return row if is_same else replace(row, participant=participant, unit=unit)


def _check_loops(rows: Sequence[ResultRow], reader: CellReader) -> None:
    if any(row.loop for row in rows) and (lost := next((r for r in rows if not r.loop), None)):
        reader.refuse(lost.problem("The loop is empty; a name is needed."))


def _repeats(rows: Sequence[ResultRow]) -> list[Problem]:
    if not (names := repeating(rows)):
        return []
    fact = f"{listed(names[:10])} {'have' if names[1:] else 'has'} several rows."
    sentence = (
        f"{fact} Each is read as a result of its own, with its own weight, and not as a round "
        "of one laboratory."
    )
    return [Problem(sentence, question=replace(doubt("repeated", sentence, "results"), fact=fact))]


def assumed_coverage(names: Sequence[str], of: int) -> Iterator[Finding]:
    """One finding for those `of` a measurand's participants that have no coverage factor."""
    if names:
        whose = "" if len(names) == of else say(" for {laboratories}", laboratories=names)
        only = names[0] if whose and len(names) == 1 else None
        yield Finding.of("coverage-factor-assumed/table", only, whose=whose)


def _units(rows: Sequence[ResultRow], reader: CellReader) -> dict[str, str | None]:
    firsts: dict[str, ResultRow] = {}
    for row in (row for row in rows if row.unit):
        first = firsts.setdefault(row.measurand, row)
        if row.unit != first.unit and powers_between_values(row.unit or "", first.unit or "") != 0:
            other = f"{quoted(first.laboratory)} in row {first.row} has {quoted(first.unit or '')}"
            message = (
                f"The unit is {quoted(row.unit or '')}, but {other}; a measurand has one unit."
            )
            reader.refuse(row.problem(message))
    return {name: row.unit for name, row in firsts.items()}


def _lookalikes(rows: Sequence[ResultRow]) -> Iterator[Problem]:
    for firsts in (
        {row.measurand: row for row in reversed(rows)},
        {row.laboratory: row for row in reversed(rows)},
    ):
        seen: dict[str, str] = {}
        for name, row in sorted(firsts.items(), key=lambda item: item[1].row):
            if (other := seen.setdefault(name.casefold().replace(" ", ""), name)) != name:
                yield row.problem(f"{quoted(name)} is kept separate from {quoted(other)}.")
