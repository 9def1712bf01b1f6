"""A proficiency test's results, and the assigned value and σ_pt that they are scored against."""

from dataclasses import dataclass
from decimal import Decimal

from metrology.estimators.choices import GIVEN
from metrology.estimators.influence import working_value
from metrology.estimators.robust import ROBUST_METHODS, U_FACTOR
from metrology.sigma_pt import ROBUST
from metrology.stated import Reported, exact
from metrology.steps.offset import EXACT
from reports.presentation.items import Item
from reports.presentation.score_rows import ScoreRow
from reports.presentation.score_tables import source_of
from reports.workbook import digits
from reports.workbook.proficiency.consensus import Robust, write_consensus
from reports.workbook.sheet import Sheet
from reports.workbook.terms import ABS, SQRT, Cells, Term, fixed, given, pick


@dataclass(frozen=True)
class AssignedCells:
    """Single cells, or columns where each laboratory has its own assigned value."""

    value: Cells
    u: Cells
    U: Cells
    sigma_pt: Cells | None
    size: Term | None  # the whole quantity, of which percentages are taken
    as_values: str  # what no formula gives


class Entered:
    """The table of the results that have a value, from which all else on the sheet follows."""

    def __init__(self, sheet: Sheet, item: Item, rows: list[ScoreRow]) -> None:
        self.sheet, self.item, self.rows = sheet, item, rows
        results = [row.numbers for row in rows]
        self.has_u = [result.u is not None for result in results]
        self.table = table = sheet.table("Laboratory", [row.name for row in rows])
        flags = given([result.included and not result.is_reference for result in results])
        self.included = table.add("Included, 1 or 0", flags, digits.WHOLE)
        table.allow_only(0, 1)
        values = given([self._less_offset(r.value or 0.0, r.reported) for r in results])
        self.x = table.add("x", values, digits.entered_like([row.result.value for row in rows]))
        self.U: Cells | None = None
        self.u: Cells | None = None
        if any(self.has_u):
            self.U = table.add("U", given([result.U for result in results]), digits.ENTERED)
            k = table.add("k", given([result.k for result in results]), digits.ENTERED)
            self.u = table.add("u = U/k", pick(self.has_u, self.U / k, ""))

    def target(self, k: Term) -> AssignedCells | None:
        """Writes the assigned value and σ_pt. None where there is no assigned value."""
        outcome = self.item.outcome
        if not any(row.assigned for row in self.rows):
            return None
        if outcome.reference is None:
            return self._own_targets(k)
        robust = self._robust() if outcome.robust_sd is not None else None
        self.sheet.section(f"Assigned value: {source_of(self.item)}")
        value, u, as_values = self._assigned(robust)
        shown = digits.like([self.item.digits.reference().value])
        value_cell = self.sheet.step("x_pt", value, "Assigned value", shown)
        u_cell = self.sheet.step("u_pt", u, "Its standard uncertainty")
        U = self.sheet.step(
            "U_pt", fixed(outcome.reference.U) if as_values else k * u_cell, "Expanded"
        )
        size, sigma = self._size(value_cell), None
        if outcome.sigma_pt:
            meaning = "Standard deviation for proficiency assessment"
            sigma = self.sheet.step("σ_pt", self._sigma_pt(size, robust and robust.sd), meaning)
        as_values = as_values or (robust.as_values if robust else "")
        return AssignedCells(value_cell, u_cell, U, sigma, size, as_values)

    def _assigned(self, robust: Robust | None) -> tuple[Term, Term, str]:
        outcome, reference = self.item.outcome, self.item.outcome.reference
        assert reference
        if robust and outcome.method in ROBUST_METHODS:
            return robust.value, U_FACTOR * robust.sd / SQRT(robust.p), ""
        for at, row in enumerate(self.rows):
            if row.numbers.is_reference and self.u:
                return self.x[at], self.u[at], ""
        value = working_value(reference)
        if outcome.method == GIVEN:
            return given(value), given(reference.u), ""
        return fixed(value), fixed(reference.u), "x_pt and u_pt"

    def _own_targets(self, k: Term) -> AssignedCells:
        own = [row.assigned for row in self.rows]
        self.sheet.section("Assigned value: each laboratory's own")
        table = self.sheet.table("Laboratory", [row.name for row in self.rows])
        values = given([each and self._less_offset(each.value) for each in own])
        value = table.add("x_pt", values, digits.ENTERED)
        u = table.add("u_pt", given([each and each.u for each in own]), digits.ENTERED)
        U = table.add("U_pt", k * u)
        size, sigma, sd = self._size(value), None, None
        if (found := self.item.outcome.robust_sd) is not None:
            sd = self.sheet.step("s*", fixed(found), "Robust standard deviation of the deviations")
        if any(each and each.sigma_pt for each in own):
            sigma = table.add("σ_pt", self._sigma_pt(size, sd))
        return AssignedCells(value, u, U, sigma, size, "s*" if sd else "")

    def _robust(self) -> Robust:
        consensus = self.item.outcome.consensus
        assert consensus
        reference, value = self.item.outcome.reference, self._less_offset(consensus.value)
        if self.item.outcome.method in ROBUST_METHODS and reference and self.item.outcome.offset:
            value = reference.less_offset or 0.0
        found = value, consensus.sd
        return write_consensus(self.table, self.x, self.included, consensus.method, found)

    def _sigma_pt(self, size: Term | None, sd: Cells | None) -> Term:
        stated = self.item.inputs.sigma_pt or self.item.settings.sigma_pt
        if stated == ROBUST and sd:
            return sd
        if stated.endswith("%") and size:
            meaning = "σ_pt as a percentage of the assigned value"
            share = self.sheet.step("σ_pt / %", given(float(stated[:-1])), meaning, digits.ENTERED)
            return share / 100 * ABS(size)
        return given(float(stated))

    def _size(self, value: Cells) -> Term | None:
        outcome = self.item.outcome
        origin = float(outcome.offset or 0)
        if outcome.from_nominal:
            if outcome.nominal is None:
                return None
            origin += outcome.nominal
        return value + origin if origin else value

    def _less_offset(self, value: float, reported: Reported | None = None) -> float:
        offset = self.item.outcome.offset
        if offset is None:
            return value
        return float(EXACT.subtract(exact(value, reported), Decimal(offset)))
