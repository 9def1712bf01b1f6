"""The rows of a family's table as every file shows them."""

from dataclasses import dataclass
from decimal import Decimal

from metrology import MeasurandOutcome
from metrology.display.family import FamilyRow
from metrology.inputs import PARENT_K
from metrology.rounding import Shown, format_at
from reports.evaluated import Evaluated


@dataclass(frozen=True)
class Member:
    comparison: str
    row: FamilyRow
    shown: Shown


def members(evaluated: Evaluated, m: MeasurandOutcome, identifier: str) -> list[Member]:
    """The parent's rows with the digits that it published, and then those of `identifier`."""
    k, digits = evaluated.settings.k, evaluated.digits[m.name]

    def member(row: FamilyRow) -> Member:
        if not (row.in_parent and m.parent):
            return Member(identifier, row, digits.doe(row.d, row.U_d))
        name = row.comparison or m.parent.comparison or "The parent"
        place = min(_place(row.d), _place(row.U_d))
        # A parent on this server hands over unrounded numbers.
        if k != PARENT_K or place < digits.place(row.U_d) - 3:
            return Member(name, row, digits.doe(row.d, row.U_d))
        return Member(name, row, Shown(format_at(row.d, place), format_at(row.U_d, place)))

    return [member(row) for row in evaluated.families.get(m.name, ())]


def _place(number: float) -> int:
    return min(0, int(Decimal(f"{number:.15g}").as_tuple().exponent))
