"""A table's rows, as the rounds of a circulation and the first submission of each."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from accounts.models import User
from comparisons.models import Measurand, Round
from evaluation.importing.reading import TableReading
from evaluation.models import Exclusion
from participants.content import Content
from participants.models import Original, Result, Submission
from participants.submissions import json_original, store
from sheets.results.inputs import rounds_of
from sheets.results.table import by_entry
from sheets.results_table import ResultRow

_REMARK = "The pilot imported these results from a table."


class TableRound(NamedTuple):
    """A round, as a table tells it apart from the others."""

    participant: str
    loop: str
    number: int  # among the participant's in that loop


PlacedRows = list[tuple[int, ResultRow]]  # each with its place among its measurand's results


def rounds_in(reading: TableReading) -> dict[TableRound, PlacedRows]:
    """Loop by loop; and within a loop by date, or else as the table has them."""
    as_rounds = reading.seen.table and reading.seen.table.repeated == "rounds"
    rounds: dict[TableRound, PlacedRows] = defaultdict(list)
    for rows in by_entry(reading.rows).values():
        results = rounds_of(rows) if as_rounds else ((row.participant, [row]) for row in rows)
        for place, (name, own) in enumerate(results):
            for number, row in enumerate(own):
                rounds[TableRound(name, row.loop, number)].append((place, row))
    loops = list(dict.fromkeys(row.loop for row in reading.rows))
    first_rows = {round: placed[0][1] for round, placed in rounds.items()}
    is_dated = all(row.date for row in first_rows.values())
    lines = {id(row): line for line, row in enumerate(reading.rows)}

    def when(round: TableRound) -> tuple[str, int]:
        first = first_rows[round]
        return str(first.date) if is_dated else "", lines[id(first)]

    def order(round: TableRound) -> tuple[int, tuple[str, int], int]:
        """A laboratory's round never comes before its earlier ones."""
        so_far = (round._replace(number=number) for number in range(round.number + 1))
        return loops.index(round.loop), max(map(when, so_far)), round.number

    return {round: rounds[round] for round in sorted(rounds, key=order)}


def write_results(
    rounds: Mapping[Round, PlacedRows], measurands: Mapping[str, Measurand], *, by: User
) -> None:
    """`measurands` are by the table's names. A round skips those that it has no row for."""
    versions, skips, exclusions = [], [], {}
    for round, placed in rounds.items():
        submission = Submission(round=round, version=1, on_behalf=True, remarks=_REMARK)
        results, absent, lab = [], dict(measurands), round.participation
        for place, row in placed:
            measurand = absent.pop(row.entry)
            result = Result(submission=submission, measurand=measurand, **_typed(row))
            result.place_in_table = place
            result.is_standard = result.k == 1 and row.expanded_uncertainty is None
            results.append(result)
            if not row.included and not row.limit:
                exclusions[measurand, lab] = Exclusion(measurand=measurand, participation=lab)
        versions.append((Content(submission, results), _original([row for _, row in placed])))
        for measurand in absent.values():
            if measurand.travels_in(round.loop):
                skips.append(Round.skips.through(round_id=round.pk, measurand_id=measurand.pk))
    store(versions, by=by)
    Round.skips.through.objects.bulk_create(skips)
    Exclusion.objects.bulk_create(exclusions.values())


def _typed(row: ResultRow) -> dict[str, Any]:
    """A standard uncertainty is an expanded one with k = 1."""
    if row.limit:
        return {"limit": row.limit, "measured_on": row.date}
    if row.is_bare:
        return {"value": row.value, "measured_on": row.date}
    U, k = row.expanded_uncertainty, row.coverage_factor
    if U is None:
        U, k = row.standard_uncertainty, Decimal(1)
    elif row.coverage_factor_assumed:
        k = None
    declared = {"value": row.value, "expanded_uncertainty": U, "coverage_factor": k}
    return declared | {"dof": row.dof, "measured_on": row.date}


def _original(rows: Sequence[ResultRow]) -> Original:
    """One laboratory's rows alone: its contacts may download this."""
    results = []
    for row in rows:
        figures = {name: str(figure) for name, figure in _typed(row).items() if figure is not None}
        if row.limit:  # as the API takes it
            figures["value"] = figures.pop("limit")
        results.append({"measurand": row.entry} | figures)
    return json_original(json.dumps({"results": results}, ensure_ascii=False).encode())
