"""A pasted or uploaded table of the items' measurements, as the rows that are stored."""

from decimal import Decimal

from comparisons.models import Comparison, Measurand
from evaluation.models import ItemMeasurement
from metrology.printed_units import powers_between_values
from sheets.errors import SheetError, quoted
from sheets.items_table import ItemsTable, read_items
from web.refusals import Invalid
from web.tables.reading import GivenTable, refuse_assumptions
from web.validation import Data, suggest

_LONGEST_ITEM = ItemMeasurement._meta.get_field("item").max_length or 0


def rows_from_table(comparison: Comparison, data: Data) -> list[ItemMeasurement]:
    """`data` is the section's, with a `table`, a `file`, or neither."""
    given = GivenTable(data)
    if given.content is None:
        return []
    with given.asking():
        table = read_items(given.content, given.options)
        refuse_assumptions(table.notes)
        return _rows(table, list(comparison.measurands.all()), data["measurand"], data["study"])


def _rows(
    table: ItemsTable, measurands: list[Measurand], chosen: Measurand | None, study: str
) -> list[ItemMeasurement]:
    if chosen and len(table.by_measurand) > 1:
        raise Invalid({"measurand": "The table has several measurands, so leave this empty."})
    rows = []
    for name, items in table.by_measurand.items():
        measurand = _measurand(name, measurands, chosen)
        unit = table.units.get(name, "")
        if unit not in ("", measurand.unit) and powers_between_values(unit, measurand.unit) != 0:
            agreed = f"is in {measurand.unit}" if measurand.unit else "has no unit"
            raise SheetError(f"The values are in {quoted(unit)}, but {measurand} {agreed}.")
        for each in items:
            if len(each.item) > _LONGEST_ITEM:
                raise SheetError(f"{quoted(each.item)} is longer than {_LONGEST_ITEM} characters.")
            values = [Decimal(repr(value)) for value in each.values]
            rows.append(
                ItemMeasurement(measurand=measurand, study=study, item=each.item, values=values)
            )
    return rows


def _measurand(name: str, measurands: list[Measurand], chosen: Measurand | None) -> Measurand:
    named = next((m for m in measurands if m.name.casefold() == name.casefold()), None)
    if named and chosen and named != chosen:
        raise Invalid({"measurand": f"The table is of {named}; choose that, or leave this empty."})
    if found := named or chosen:
        return found
    if name:
        cure = suggest(name, [m.name for m in measurands])
        raise SheetError(f"The measurand {quoted(name)} is not known here. {cure}")
    if len(measurands) != 1:
        raise Invalid({"measurand": "The table names no measurand, so choose one."})
    return measurands[0]
