"""The assessment of the CMCs: its rows, its table and the map of their statuses."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from metrology.findings import listed
from metrology.outcome import is_equivalent, normalised_error
from metrology.outcome_parts import cmc
from metrology.outcome_parts.cmc import CAUSES, STATUSES, WEAK_RATIO, CmcAssessment
from metrology.prefixes import converted, quantity_in
from metrology.rounding import (
    Shown,
    format_at,
    format_en,
    format_significant,
    format_value,
    rounded_up,
    telling_place,
)
from reports.document import Text, rich
from reports.grouping import grouped
from reports.presentation.evaluated import Evaluated
from reports.presentation.items import Item
from reports.presentation.maps import MapHeading
from reports.presentation.names import together
from reports.presentation.phrases import capital
from reports.presentation.tables import TableColumn, Tabulation, notes, unit_of

# What a map shows of a status, so that none rests on its colour alone.
SIGNS = {
    cmc.SUPPORTED: "✓",
    cmc.BELOW_DECLARED: "<",
    cmc.INCONCLUSIVE: "?",
    cmc.NOT_SUPPORTED: "✕",
    cmc.NO_CMC: "○",
    cmc.NOT_TESTED: "–",
}
_COUNTED = {
    cmc.SUPPORTED: "supported",
    cmc.BELOW_DECLARED: "below the declared uncertainty",
    cmc.INCONCLUSIVE: "inconclusive",
    cmc.NOT_SUPPORTED: "not supported",
    cmc.NOT_TESTED: "not tested",
}


class ShownDecision(NamedTuple):
    """The pilot's status, in place of the proposed one."""

    status: str
    reason: str


Decisions = Mapping[tuple[str, str], ShownDecision]  # by the assessment's measurand and participant


@dataclass(eq=False)
class AssessedRow:
    """One laboratory's CMC for one measurand, as a row of a table or a cell of a map."""

    item: Item  # of a measurand with several loops, the first
    numbers: CmcAssessment
    decision: ShownDecision | None = None

    @property
    def name(self) -> str:
        """The laboratory."""
        return self.numbers.participant

    @property
    def measurand(self) -> str:
        """With loops, what they share."""
        return self.numbers.measurand

    @property
    def status(self) -> str:
        """The one that stands: the pilot's, or else the proposed one."""
        return self.decision.status if self.decision else self.numbers.status

    @property
    def is_claimed(self) -> bool:
        """Whether there is a formula to test."""
        return bool(self.numbers.claim and self.numbers.claim.read.formula)

    @property
    def is_changed(self) -> bool:
        """Whether the claim was changed or added after Draft A."""
        return self.numbers.is_changed

    @property
    def has_failed(self) -> bool:
        """Whether |Eₙ| > 1, or the CMC is not supported. A parent's DoE is no result here."""
        found = self.numbers
        if found.d is None or not found.U_d or found.cause == "parent-doe":
            return False
        is_beyond = is_equivalent(normalised_error(found.d, found.U_d)) is False
        return is_beyond or self.status == cmc.NOT_SUPPORTED

    @cached_property
    def doe(self) -> Shown:
        """Empty where there is no degree of equivalence."""
        if self.numbers.d is None:
            return Shown("", "")
        return self.item.digits.doe(self.numbers.d, self.numbers.U_d)

    @property
    def declared(self) -> str:
        """The U of the laboratory's result."""
        return self._uncertainty(self.numbers.U_declared)

    @property
    def U_claimed(self) -> float | None:
        """The U of its CMC, with the k of the other uncertainties."""
        return self.numbers.U_with(self.item.settings.k)

    @property
    def claimed(self) -> str:
        """That U. A formula's has the digits of the declared U, and more to show a shortfall."""
        U, declared = self.U_claimed, self.numbers.U_declared
        if U is None or declared is None or (self._is_number and _is_typed(U)):
            return self._uncertainty(U)
        place = min(self.item.digits.place(U), self._last_place(declared))
        return format_at(U, telling_place(U, declared, place) if declared > U else place)

    @property
    def supported(self) -> str:
        """The smallest supported U. It is rounded up, because it is a lower limit."""
        U, declared = self.numbers.U_supported, self.numbers.U_declared
        if U is None or declared == U:
            return self._uncertainty(U)
        place = self.item.digits.place(U)
        return format_at(rounded_up(U, place), place)

    @property
    def en(self) -> str:
        """E_CMC."""
        return "" if self.numbers.en is None else format_en(self.numbers.en)

    @property
    def ratio(self) -> str:
        """How weak the test is."""
        return "" if self.numbers.ratio is None else format_significant(self.numbers.ratio, 2)

    @property
    def as_stated(self) -> str:
        """The claim's text, unless that is just its U."""
        claim = self.numbers.claim
        if claim is None or not self.is_claimed:
            return ""
        text = claim.cmc if claim.read.k or not claim.k else f"{claim.cmc} (k = {claim.k:g})"
        is_bare = self._is_number and claim.read.span == (0, len(text))
        is_in_column = self.numbers.U is not None and self.U_claimed == self.numbers.U
        return "" if is_bare and is_in_column else text

    @cached_property
    def remarks(self) -> list[str]:
        """Sentences on whatever the numbers do not show."""
        found, claim, remarks = self.numbers, self.numbers.claim, []
        if self.decision:
            proposed = f"Decided by the pilot, in place of “{STATUSES[found.status]}”"
            remarks.append(f"{proposed}: {self.decision.reason.rstrip('.')}.")
        if found.cause and (self.is_claimed or found.cause == "parent-doe"):
            remarks.append(found.fault or f"{capital(CAUSES[found.cause])}.")
        if found.is_weak and found.status in (cmc.SUPPORTED, cmc.BELOW_DECLARED):
            remarks.append("The test is weak.")
        if claim and claim.read.uses_x and found.x is not None and self._x_is_a_deviation:
            x = self.item.with_unit(format_significant(found.x, 2))
            remarks.append(
                f"Without a nominal value, x is the reference value, {x}. The results seem to be "
                "deviations, so this CMC may be too small."
            )
        if claim and claim.read.is_planned:
            remarks.append("The CMC is planned.")
        if claim and self.is_changed:
            before = f"Changed after Draft A, from “{claim.at_draft_a}”."
            remarks.append(before if claim.at_draft_a else "Added after Draft A.")
        return remarks

    @property
    def _x_is_a_deviation(self) -> bool:
        """Where the results have both signs, or are far below the size that the name gives."""
        inputs = self.item.sources[0][1]
        values = [result.value for result in inputs.results]
        if inputs.nominal is not None or not values:
            return False
        named = quantity_in(self.measurand)
        size = converted(*named, inputs.unit or "") if named else None
        return min(values) < 0 < max(values) or bool(size and max(map(abs, values)) < size / 100)

    @property
    def lines(self) -> list[str]:
        """What a reader gets who points at it."""
        lines = [f"{self.name}, {self.measurand}", STATUSES[self.status]]
        for label, shown in (
            ("d =", str(self.doe) if self.doe.value else ""),
            ("Declared U =", self.declared),
            ("CMC =", self.claimed),
            ("Smallest supported U =", self.supported),
        ):
            if shown:
                lines.append(f"{label} {self.item.with_unit(shown)}")
        if self.en:
            lines.append(f"E(CMC) = {self.en}")
        return lines + self.remarks

    @property
    def _is_number(self) -> bool:
        formula = self.numbers.claim.read.formula if self.numbers.claim else None
        return formula is not None and formula.kind == "number"

    def _last_place(self, U: float) -> int:
        """Of U as `_uncertainty` shows it."""
        place = self.item.digits.place(U)
        return min(place, int(Decimal(f"{U:.5g}").as_tuple().exponent)) if _is_typed(U) else place

    def _uncertainty(self, U: float | None) -> str:
        """A number that was typed keeps its digits, so that a smaller claim reads as smaller."""
        if U is None:
            return ""
        digits = self.item.digits
        return digits.stated(float(f"{U:.5g}"), U) if _is_typed(U) else digits.uncertainty(U)


def _is_typed(U: float) -> bool:
    return float(f"{U:.5g}") == float(f"{U:.12g}")


def assessed_rows(evaluated: Evaluated, decisions: Decisions | None = None) -> list[AssessedRow]:
    """By measurand, and then in the order of the laboratories. Empty without any claim."""
    assessed, items = evaluated.outcome.cmcs, evaluated.by_measurand
    laboratories = _places(evaluated.in_order(each.participant for each in assessed))
    measurands, rows = _places(items), []
    for each in assessed:
        decision = (decisions or {}).get((each.measurand, each.participant))
        rows.append(AssessedRow(items[each.measurand][0], each, decision))
    return sorted(rows, key=lambda row: (measurands[row.measurand], laboratories[row.name]))


def _places(names: Iterable[str]) -> dict[str, int]:
    return {name: place for place, name in enumerate(dict.fromkeys(names))}


def _identifier(row: AssessedRow) -> str:
    return row.numbers.claim.identifier if row.numbers.claim else ""


_Column = TableColumn[AssessedRow]
LABORATORY = _Column("Laboratory", lambda row: row.name, numeric=False)
OF_LEVEL = _Column("Measurand", lambda r: r.measurand, numeric=False, about=lambda r: [r.item])
STATUS = _Column("Status", lambda row: STATUSES[row.status], key="status", numeric=False)
REMARKS = _Column("Remarks", lambda row: " ".join(row.remarks), key="remarks", numeric=False)
CLAIM = [
    _Column("Formula", lambda row: row.as_stated, key="formula", numeric=False),
    _Column("KCDB identifier", _identifier, key="identifier", numeric=False),
]
_NUMBERS = [
    _Column(rich("$d$"), lambda row: row.doe.value, unit_of, key="d"),
    _Column(rich("$U(d)$"), lambda row: row.doe.U, unit_of, key="U_d"),
    _Column(rich("Declared $U$"), lambda row: row.declared, unit_of, key="U_declared"),
    _Column("CMC", lambda row: row.claimed, unit_of, key="U"),
    _Column(rich("$E_CMC$"), lambda row: row.en, key="cmc_en"),
    _Column(rich("Smallest supported $U$"), lambda row: row.supported, unit_of, key="U_supported"),
    _Column("Ratio", lambda row: row.ratio, key="ratio"),
]


def assessment_table(rows: Sequence[AssessedRow], *, with_text: bool = True) -> Tabulation:
    """Without its text, it fits a printed page; `claims_table` then has the rest."""
    columns = [OF_LEVEL, LABORATORY, *_NUMBERS, STATUS]
    if with_text:
        columns += [*CLAIM, REMARKS]
    return Tabulation(columns, rows, _note(rows))


def claims_table(rows: Sequence[AssessedRow]) -> Tabulation:
    """Formulas, identifiers and remarks. A laboratory's measurands that share them have one row."""
    columns = [*CLAIM, REMARKS]
    alike: dict[tuple[Text, ...], list[AssessedRow]] = {}
    for row in rows:
        if any(texts := [column.text(row) for column in columns]):
            alike.setdefault((row.name, *texts), []).append(row)
    every = dict.fromkeys(row.measurand for row in rows)
    scopes = {own[0]: together([row.measurand for row in own], every) for own in alike.values()}
    places = _places(row.name for row in rows)
    shown = sorted(scopes, key=lambda row: places[row.name])
    measurands = _Column("Measurands", scopes.__getitem__, numeric=False)
    return Tabulation([LABORATORY, measurands, *columns], shown)


def _note(rows: Sequence[AssessedRow]) -> Text:
    if not rows:
        return ""
    k = format_value(rows[0].item.settings.k, None)
    weak = f"A ratio above {WEAK_RATIO:g} shows a weak test: the rest of $u(d)$ hides the CMC."
    return notes(
        {
            "$E_CMC$ is $E_n$ with the CMC in place of the declared uncertainty.": True,
            f"The declared $U$, the CMC and the smallest supported $U$ have $k$ = {k}.": True,
            "$d$ is that across the loops.": any(row.item.outcome.loop for row in rows),
            weak: any(row.numbers.is_weak for row in rows),
        }
    )


def summary(rows: Sequence[AssessedRow]) -> str:
    """One sentence that counts the claims by the status that stands."""
    counts = Counter(row.status for row in rows if row.is_claimed and row.status in _COUNTED)
    total = counts.total()
    if not total:
        return "No CMC is claimed."
    if len(counts) == 1:
        whole = {1: "The only CMC is", 2: "Both CMCs are"}.get(total, f"All {total} CMCs are")
        return f"{whole} {_COUNTED[next(iter(counts))]}."
    parts = []
    for status, words in _COUNTED.items():
        if counts[status]:
            parts.append(f"{counts[status]} {'is' if counts[status] == 1 else 'are'} {words}")
    return f"Of {total} CMCs, {listed(parts)}."


@dataclass(frozen=True, eq=False)
class StatusMap:
    """Measurands by laboratories. A cell without a result or a claim is None."""

    laboratories: list[str]
    rows: list[tuple[MapHeading, list[AssessedRow | None]]]

    @property
    def key(self) -> list[tuple[str, str, str]]:
        """Each status that it shows, with its sign and its words."""
        shown = {cell.status for _, cells in self.rows for cell in cells if cell}
        return [(status, SIGNS[status], STATUSES[status]) for status in SIGNS if status in shown]


def status_map(evaluated: Evaluated, rows: Sequence[AssessedRow]) -> StatusMap:
    """Of these rows of `assessed_rows`."""
    names, lines = evaluated.in_order(row.name for row in rows), []
    for measurand, own in grouped((row.measurand, row) for row in rows).items():
        cells = {row.name: row for row in own}
        lines.append((MapHeading(measurand, own[0].item), [cells.get(name) for name in names]))
    return StatusMap(names, lines)
