"""A table's rows, as each laboratory's first submission."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.db import connection, models

from accounts.models import User
from comparisons.models import Measurand, Round
from evaluation.models import Exclusion
from participants.models import Original, Result, Submission
from participants.submissions import json_original
from sheets.results_table import ResultRow

_REMARK = "The pilot imported these results from a table."
_FIGURES = ("value", "expanded_uncertainty", "coverage_factor", "dof", "measured_on")


def write_results(
    rows: Sequence[ResultRow],
    rounds: Mapping[str, Round],
    measurands: Mapping[str, Measurand],
    *,
    by: User,
) -> list[Submission]:
    """`rounds` and `measurands` are by the table's names."""
    own: dict[str, list[ResultRow]] = defaultdict(list)
    for row in rows:
        own[row.participant].append(row)

    originals = {name: _original(own[name]) for name in rounds}
    submissions = {name: _submission(rounds[name], originals[name], by) for name in rounds}
    Submission.objects.bulk_create(submissions.values())
    for name, original in originals.items():
        original.submission = submissions[name]
    Original.objects.bulk_create(originals.values())

    _insert(
        Result,
        ("submission", "measurand", *_FIGURES),
        ((submissions[r.participant].pk, measurands[r.measurand].pk, *_figures(r)) for r in rows),
    )
    _insert(
        Round.skips.through,
        ("round", "measurand"),
        (
            (round.pk, measurands[absent].pk)
            for name, round in rounds.items()
            for absent in measurands.keys() - {row.measurand for row in own[name]}
        ),
    )
    Exclusion.objects.bulk_create(
        Exclusion(
            measurand=measurands[row.measurand], participation=rounds[row.participant].participation
        )
        for row in rows
        if not row.included
    )
    return list(submissions.values())


def _figures(row: ResultRow) -> list[str | None]:
    """As typed. A standard uncertainty is an expanded one with k = 1."""
    if row.expanded_uncertainty is None:
        uncertainty: tuple[object, object] = row.standard_uncertainty, 1
    else:
        k = None if row.coverage_factor_assumed else row.coverage_factor
        uncertainty = row.expanded_uncertainty, k
    figures = (row.value, *uncertainty, row.dof, row.date)
    return [None if figure is None else str(figure) for figure in figures]


def _original(rows: Iterable[ResultRow]) -> Original:
    """One laboratory's rows alone: its contacts may download this."""
    results = [
        {"measurand": row.measurand}
        | {name: text for name, text in zip(_FIGURES, _figures(row), strict=True) if text}
        for row in rows
    ]
    return json_original(json.dumps({"results": results}, ensure_ascii=False).encode())


def _submission(round: Round, original: Original, by: User) -> Submission:
    sha256 = hashlib.sha256(original.content).hexdigest()
    assert round.submitted_at
    return Submission(
        round=round,
        version=round.version,
        submitted_at=round.submitted_at,
        submitted_by=by,
        on_behalf=True,
        sha256=sha256,
        fingerprint=sha256,
        remarks=_REMARK,
    )


def _insert(model: type[models.Model], names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """`bulk_create` for 100,000 rows, where its objects cost far more than the database does."""
    fields = {f.name: f for f in model._meta.concrete_fields if not f.primary_key}
    given = [fields.pop(name) for name in names]
    defaults = [f.get_db_prep_save(f.get_default(), connection) for f in fields.values()]
    quote = connection.ops.quote_name
    columns = [quote(str(f.column)) for f in (*given, *fields.values())]
    statement = (
        f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(columns)}) "
        f"VALUES ({', '.join(['%s'] * len(columns))})"
    )
    with connection.cursor() as cursor:
        cursor.executemany(statement, [(*row, *defaults) for row in rows])
