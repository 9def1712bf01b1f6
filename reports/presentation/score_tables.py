"""The tables of a proficiency test: scores, assigned values, performances, and the items."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from metrology.estimators.choices import GIVEN
from metrology.outcome_parts.scores import PERFORMANCES, ItemCheck, ScoredResult
from metrology.rounding import (
    NOT_APPLICABLE,
    format_at,
    format_significant,
    format_value,
    last_place,
    telling_place,
)
from reports.document import Text, rich
from reports.grouping import grouped
from reports.presentation.doe_tables import drift_notes
from reports.presentation.items import Item
from reports.presentation.phrases import joined
from reports.presentation.score_rows import (
    NOT_ASSESSED,
    SCORE_HEADINGS,
    ScoreRow,
    format_score,
    format_sigma_pt,
)
from reports.presentation.tables import (
    LABORATORY,
    MEASURAND,
    UNIT,
    TableColumn,
    Tabulation,
    notes,
    unit_of,
)

_YES_OR_NO = {True: "Yes", False: "No", None: ""}
_REMARKS = {"small": "$u$ < $u_pt$", "large": "$u$ > 1.5 $σ_pt$"}


def _number(result: ScoredResult, name: str) -> float | None:
    return result.scores.named(name) if result.scores else None


def _score(name: str) -> TableColumn[ScoreRow]:
    def text(row: ScoreRow) -> str:
        value = _number(row.numbers, name)
        return "" if value is None else format_score(value, name)

    key = name.replace("-", "_")
    return TableColumn(SCORE_HEADINGS[name], text, key=key, formula=lambda r: _number(r, name))


def _percent(row: ScoreRow) -> str:
    value = _number(row.numbers, "d_percent")
    if value is None:
        return ""
    assigned = row.assigned
    scale = (assigned.sigma_pt or assigned.U) if assigned else None
    if not (scale and value and row.numbers.d):
        return format_at(value, -1)
    return format_at(value, min(-1, last_place(abs(scale * value / row.numbers.d), 2)))


def _remark(row: ScoreRow) -> Text:
    result, remarks = row.numbers, []
    if not result.included and not result.limit:
        remarks.append("excluded")
    if result.implausible:
        remarks.append(_REMARKS[result.implausible])
    return rich("; ".join(remarks)) if remarks else ""


def _k(row: ScoreRow) -> str:
    return "" if row.numbers.k is None else format_value(row.numbers.k, None)


def _sigma_pt(row: ScoreRow) -> str:
    return format_sigma_pt(row.assigned.sigma_pt) if row.assigned and row.assigned.sigma_pt else ""


SCORE_COLUMNS = [
    *map(_score, SCORE_HEADINGS),
    TableColumn(
        rich("$D$ / %"), _percent, key="d_percent", formula=lambda r: _number(r, "d_percent")
    ),
]
PERFORMANCE = TableColumn[ScoreRow](
    "Performance", lambda row: row.verdict, key="performance", numeric=False
)
_X = TableColumn[ScoreRow](rich("$x$"), lambda row: row.result.value, unit_of, key="value")
_U = TableColumn[ScoreRow](
    rich("$U$"), lambda row: row.result.U if row.numbers.U else "", unit_of, key="U"
)
_K = TableColumn(rich("$k$"), _k, key="k")
_D = TableColumn[ScoreRow](
    rich("$D$"), lambda row: "" if row.numbers.d is None else row.deviation, unit_of, key="d"
)
_X_PT = TableColumn[ScoreRow](rich("$x_pt$"), lambda row: row.assigned_value.value, unit_of)
_U_PT = TableColumn[ScoreRow](rich("$U_pt$"), lambda row: row.assigned_value.U, unit_of)
_SIGMA_PT = TableColumn(rich("$σ_pt$"), _sigma_pt, unit_of)
_REMARK = TableColumn("Remark", _remark, key="remark", numeric=False)


def scores_table(rows: Sequence[ScoreRow]) -> Tabulation:
    """The results of one measurand with all of their scores."""
    columns: list[TableColumn[ScoreRow]] = [LABORATORY, *_result_columns(rows)]
    if any(row.numbers.assigned for row in rows):
        columns += [_X_PT, _U_PT, _SIGMA_PT]
    return Tabulation([*columns, _D, *SCORE_COLUMNS, PERFORMANCE, _REMARK], rows, _note(rows))


def own_scores_table(rows: Sequence[ScoreRow]) -> Tabulation:
    """One laboratory's results, with a row for each measurand."""
    columns: list[TableColumn[Any]] = [MEASURAND, UNIT, *_result_columns(rows), _X_PT]
    return Tabulation([*columns, *SCORE_COLUMNS, PERFORMANCE, _REMARK], rows, _note(rows))


def _result_columns(rows: Sequence[ScoreRow]) -> list[TableColumn[ScoreRow]]:
    has_other_k = any(row.numbers.k not in (None, row.item.settings.k) for row in rows)
    return [_X, _U, _K] if has_other_k else [_X, _U]


def _note(rows: Sequence[ScoreRow]) -> Text:
    results, deciding = [row.numbers for row in rows], {row.deciding for row in rows} - {None}
    note = notes(
        {
            "A result that is only a limit has no score.": any(r.limit for r in results),
            **drift_notes(row.item for row in rows),
            "$x$ is corrected for the drift.": any(r.correction for r in results),
        }
    )
    if len(deciding) != 1:
        return note
    said = rich("The performance follows from {}.", SCORE_HEADINGS[deciding.pop() or ""])
    return joined([said, note])


@dataclass(frozen=True)
class MeasurandRow:
    """A measurand as a row of a table."""

    item: Item


def source_of(item: Item) -> str:
    """Where its assigned value comes from."""
    if item.outcome.method != GIVEN:
        return item.method
    return "Reference laboratory" if item.has_reference_laboratory else "Given"


def assigned_table(items: Iterable[Item]) -> Tabulation:
    """Each measurand's assigned value, its σ_pt, and the score that decides."""

    def u_pt(row: MeasurandRow) -> str:
        reference = row.item.outcome.reference
        return row.item.digits.uncertainty(reference.u) if reference else NOT_APPLICABLE

    def robust_sd(row: MeasurandRow) -> str:
        sd = row.item.outcome.robust_sd
        return "" if sd is None else format_significant(sd, 3)

    def sigma_pt(row: MeasurandRow) -> str:
        return format_sigma_pt(row.item.outcome.sigma_pt) if row.item.outcome.sigma_pt else ""

    def count(row: MeasurandRow) -> str:
        return str(sum(not result.is_reference for result in row.item.outcome.results))

    def in_consensus(row: MeasurandRow) -> str:
        outcome = row.item.outcome
        is_used = outcome.consensus and outcome.robust_sd is not None
        return str(outcome.consensus.p) if outcome.consensus and is_used else ""

    def score(row: MeasurandRow) -> Text:
        return SCORE_HEADINGS.get(row.item.outcome.score or "", "")

    columns: list[TableColumn[Any]] = [
        MEASURAND,
        UNIT,
        TableColumn("Source", lambda row: source_of(row.item), numeric=False),
        TableColumn("Results", count),
        TableColumn(rich("$p$"), in_consensus),
        TableColumn(rich("$x_pt$"), lambda row: row.item.digits.reference().value),
        TableColumn(rich("$u_pt$"), u_pt),
        TableColumn(rich("$U_pt$"), lambda row: row.item.digits.reference().U),
        TableColumn(rich("$s$*"), robust_sd),
        TableColumn(rich("$σ_pt$"), sigma_pt),
        TableColumn("Score", score, numeric=False),
    ]
    rows = list(map(MeasurandRow, items))
    sentences = {
        "$s$* is the robust standard deviation of $p$ results.": any(map(in_consensus, rows)),
        "A dash stands for an assigned value that is missing, or is not the same for all.": any(
            row.item.outcome.reference is None for row in rows
        ),
    }
    return Tabulation(columns, rows, notes(sentences))


@dataclass(frozen=True)
class Tally:
    """How many results of a measurand, or of a laboratory, have each performance."""

    subject: Item | str
    counts: Counter[str | None]  # None counts those that are not assessed

    @property
    def name(self) -> str:
        """That of the measurand or the laboratory."""
        return self.subject if isinstance(self.subject, str) else self.subject.name


def tally_of(subject: Item | str, results: Iterable[ScoredResult]) -> Tally:
    """A reference laboratory's result is not counted."""
    return Tally(subject, Counter(r.performance for r in results if not r.is_reference))


def performance_table(items: Iterable[Item]) -> Tabulation:
    """The performances for each measurand."""
    return _tallies("Measurand", [tally_of(item, item.outcome.results) for item in items])


def laboratories_table(items: Iterable[Item]) -> Tabulation:
    """The performances of each laboratory, in the order of the names or codes."""
    results = grouped((result.name, result) for item in items for result in item.outcome.results)
    tallies = [tally_of(name, results[name]) for name in sorted(results)]
    return _tallies("Laboratory", [tally for tally in tallies if tally.counts])


def _tallies(heading: str, rows: Sequence[Tally]) -> Tabulation:
    def counted(performance: str | None) -> Callable[[Tally], str]:
        return lambda row: str(row.counts[performance])

    columns: list[TableColumn[Tally]] = [
        TableColumn(heading, lambda row: row.name, numeric=False, about=lambda row: [row.subject]),
        TableColumn("Results", lambda row: str(row.counts.total())),
    ]
    columns += [TableColumn(each.capitalize(), counted(each), key=each) for each in PERFORMANCES]
    if any(row.counts[None] for row in rows):
        columns.append(TableColumn(NOT_ASSESSED, counted(None)))
    return Tabulation(columns, rows)


@dataclass(frozen=True)
class CheckRow:
    """The check of one measurand's items."""

    name: str
    unit: str
    numbers: ItemCheck

    def shown(self, number: float | None) -> str:
        """To the third digit of the limit, or further where a verdict would be hidden."""
        check = self.numbers
        scale = check.limit or check.s_w or check.s_x
        if number is None:
            return ""
        if not scale:
            return format_value(number, None)
        place = last_place(scale, 3)
        for size in (check.s_s, check.stability_difference or 0.0):
            place = telling_place(size, scale, place)
        return format_at(number, place)


def items_table(items: Iterable[Item]) -> Tabulation:
    """Homogeneity and stability, of the measurands whose items were measured. It may be empty."""
    checked = [(item, item.outcome.items) for item in items]
    return checks_table([CheckRow(item.name, item.unit, check) for item, check in checked if check])


def checks_table(rows: Sequence[CheckRow]) -> Tabulation:
    """The same for items that were checked without an evaluation."""

    def amount(symbol: str, key: str) -> TableColumn[CheckRow]:
        return TableColumn(rich(symbol), lambda r: r.shown(getattr(r.numbers, key)), key=key)

    def verdict(heading: str, key: str) -> TableColumn[CheckRow]:
        def text(row: CheckRow) -> str:
            return _YES_OR_NO[getattr(row.numbers, key)]

        return TableColumn(heading, text, key=key, numeric=False)

    columns: list[TableColumn[CheckRow]] = [
        TableColumn("Measurand", lambda row: row.name, numeric=False),
        TableColumn("Unit", lambda row: row.unit, numeric=False),
        TableColumn(rich("$g$ × $m$"), lambda row: f"{row.numbers.g} × {row.numbers.m}"),
        amount("Mean", "mean"),
        amount("$s_x$", "s_x"),
        amount("$s_w$", "s_w"),
        amount("$s_s$", "s_s"),
        amount("0.3 $σ_pt$", "limit"),
        verdict("Homogeneous", "homogeneous"),
        amount("Change", "stability_difference"),
        verdict("Stable", "stable"),
    ]
    sentences = {
        "$g$ items were measured $m$ times each. $s_x$ is the standard deviation of their means, "
        "$s_w$ that within them, and $s_s$ that between them.": rows,
        "The change is that of the mean, in later measurements.": any(
            row.numbers.later_mean is not None for row in rows
        ),
    }
    return Tabulation(columns, rows, notes(sentences))
