"""One result, as it was read from a table."""

import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from sheets.errors import Problem
from sheets.files.grid import Cell, Row
from sheets.results.roles import Column

ASSUMED_K = Decimal(2)
UNNAMED_MEASURAND = "Measurand"


@dataclass(frozen=True, kw_only=True)
class ResultRow:
    """Either the standard uncertainty is given, or the expanded one with its coverage factor.

    With `ReadOptions.scored` there may be neither, and a `limit` in place of the value.
    """

    measurand: str
    participant: str  # unique within the measurand and loop: "PTB", or "PTB (2019-03-04)"
    laboratory: str  # without a date, a number or a footnote mark
    value: Decimal
    standard_uncertainty: Decimal | None = None
    expanded_uncertainty: Decimal | None = None
    coverage_factor: Decimal | None = None
    coverage_factor_assumed: bool = False
    dof: Decimal | None = None  # None is infinite
    included: bool = True
    unit: str | None = None
    date: datetime.date | None = None
    period: str = ""  # the date as text, or as much as is given: "May 2018"
    sheet: str = ""
    row: int
    turn: str = ""  # its own name, where the laboratory's rows are numbered: "PTB-2"
    loop: str = ""
    own_correlation: Decimal | None = None
    reference: Decimal | None = None  # a given one, with its standard uncertainty
    u_reference: Decimal | None = None
    limit: str = ""  # such as "<10"; `value` then means nothing
    sigma_pt: str = ""
    cmc: str = ""  # as `metrology.read_cmc` takes it; empty where none is stated
    is_relative: bool = field(default=False, compare=False)  # as its uncertainty was typed
    is_marked: bool = False  # by a footnote, a remark or brackets
    marks: tuple[str, ...] = field(default=(), compare=False)  # of footnotes
    is_bracketed: bool = field(default=False, compare=False)
    source: tuple[Row, Mapping[str, Column]] | None = field(default=None, compare=False, repr=False)

    @property
    def is_bare(self) -> bool:
        """It has no uncertainty, so that `u` is 0."""
        return not (self.standard_uncertainty or self.expanded_uncertainty)

    @property
    def u(self) -> float:
        return float(self.exact_u)

    @property
    def exact_u(self) -> Decimal:
        if self.expanded_uncertainty and self.coverage_factor:
            return self.expanded_uncertainty / self.coverage_factor
        return self.standard_uncertainty or Decimal(0)

    @property
    def entry(self) -> str:
        """The name of its measurand in an evaluation, which has one for each loop."""
        return f"{self.measurand} ({self.loop})" if self.loop else self.measurand

    @property
    def line(self) -> Row:
        """The table's row that it was read from."""
        assert self.source
        return self.source[0]

    @property
    def cells(self) -> dict[str, Cell]:
        """Those that it was read from, by role."""
        if self.source is None:
            return {}
        row, columns = self.source
        return {role: row.cell(column.index) for role, column in columns.items()}

    @property
    def name_cell(self) -> Cell:
        """The cell that names its laboratory: in a wide table, a heading."""
        if self.source is None:
            return Cell(self.sheet, self.row, 0, self.participant)
        return name_cell_in(*self.source)

    def against(self, reference: "ResultRow | None") -> "ResultRow":
        """With the table's row of the reference value as its given one."""
        if reference is None or self.reference is not None:
            return self
        return replace(self, reference=reference.value, u_reference=reference.exact_u)

    def problem(self, message: str) -> Problem:
        return Problem(message, self.sheet, row=self.row)


def name_cell_in(row: Row, columns: Mapping[str, Column]) -> Cell:
    """The cell that names the laboratory of these columns' result."""
    if "participant" in columns:
        return row.cell(columns["participant"].index)
    return columns["value"].heading.cell


def by_entry(rows: Sequence[ResultRow]) -> dict[str, list[ResultRow]]:
    """The rows of each measurand in each loop."""
    groups = defaultdict(list)
    for row in rows:
        groups[row.entry].append(row)
    return dict(groups)
