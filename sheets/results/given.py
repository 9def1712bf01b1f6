"""The columns of a given reference value. Unless it is used, a fault in them stops nothing."""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from metrology.printed_units import powers_between_values
from sheets.cells.marks import is_stated
from sheets.cells.reader import CellReader
from sheets.errors import quoted
from sheets.files.grid import Row
from sheets.options import ReadOptions
from sheets.results.measurement import MeasurementReader
from sheets.results.roles import STANDARD, Column
from sheets.results.table import ASSUMED_K


class GivenReader:
    def __init__(
        self, columns: Mapping[str, Column], cells: CellReader, options: ReadOptions
    ) -> None:
        self.value, self.spread = columns.get("reference"), columns.get("u_reference")
        if self.value is None:
            return
        self.cells = cells if options.reference_used else cells.aside()
        own = {"value": replace(self.value, unit=self.value.terms.unit or columns["value"].unit)}
        if self.spread:
            kind = self.spread.follows or STANDARD
            own[kind] = replace(self.spread, role=kind, follows=None)
        self.reader = MeasurementReader(own, self.cells, options.uncertainty, False)
        self.reader.coverage = replace(self.reader.coverage, answer=None)

    def read(self, row: Row, unit: str) -> tuple[Decimal, Decimal] | None:
        """The value and its standard uncertainty, in the result's `unit`."""
        if self.value is None or not is_stated(row.text(self.value.index)):
            return None
        cell = row.cell(self.value.index)
        if self.spread is None and self.cells.aside().number(cell, "value") is not None:
            cure = "Give it in a column u_reference, as 0 if it is negligible."
            heading = self.value.heading.cell
            self.cells.refuse(heading.problem(f"The reference value has no uncertainty. {cure}"))
            return None
        if self.spread and re.fullmatch(r"0(?:[.,]0*)?", row.text(self.spread.index)):
            value, u = self.cells.number(cell, "given reference value"), Decimal(0)
            own = self.value.terms.unit
        elif found := self.reader.read(row, ""):
            value, own = found.value, found.unit
            u = found.uncertainty / (found.k or ASSUMED_K) if found.expanded else found.uncertainty
        else:
            return None
        power = powers_between_values(own, unit) if own and unit else 0
        if power is None:
            message = f"The reference value is in {quoted(own)}, and the result in {quoted(unit)}."
            self.cells.refuse(cell.problem(message))
        if value is None or power is None:
            return None
        return (value.scaleb(power), u.scaleb(power)) if power else (value, u)
