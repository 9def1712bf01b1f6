"""What describes a table: its columns, each with heading, unit, digits and value."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Generic, Literal, NamedTuple, Protocol, TypeVar

from metrology.findings import with_unit
from reports.charts import bracketed
from reports.document import Text, plain, rich
from reports.presentation.items import Item

Output = Literal["page", "report", "workbook", "csv", "terminal"]
Row = TypeVar("Row", contravariant=True)
Styles = Mapping[str, Callable[[Any], Text]]  # an output's own way to show a column, by its key


@dataclass(frozen=True)
class TableColumn(Generic[Row]):
    """A column whose cells are all empty is left out."""

    heading: Text
    text: Callable[[Row], Text]  # a cell, with its digits
    unit: Callable[[Row], str] | None = None
    _: KW_ONLY
    key: str = ""  # its name in the CSV, and the field of a row's `numbers` that it shows
    formula: Callable[[Any], float | None] | None = None  # from the `numbers`, in place of a field
    numeric: bool = True
    about: Callable[[Row], Sequence[Item | str]] | None = None  # the measurands or laboratory named
    only: tuple[Output, ...] = ()  # without any, it is in every output

    def value(self, numbers: object) -> float | None:
        """Unrounded, for the CSV and the workbook."""
        return self.formula(numbers) if self.formula else getattr(numbers, self.key, None)

    def is_in(self, output: Output) -> bool:
        return not self.only or output in self.only


class FilledColumn(NamedTuple):
    """A column as it is drawn."""

    column: TableColumn[Any]
    heading: Text  # with the unit
    cells: list[Text]


@dataclass(frozen=True)
class Tabulation:
    """A table, before any output has drawn it."""

    columns: Sequence[TableColumn[Any]]
    rows: Sequence[Any]
    note: Text = ""

    def filled(self, output: Output, styles: Styles | None = None) -> Iterator[FilledColumn]:
        """A unit stands in the heading. Where the rows' units differ, it follows each number."""
        states_unit = output == "terminal" or UNIT in self.columns
        for column in self.columns:
            if not column.is_in(output):
                continue
            cells = list(map((styles or {}).get(column.key, column.text), self.rows))
            if not any(cells):
                continue
            if column.unit is None or (column.unit is unit_of and states_unit):
                yield FilledColumn(column, column.heading, cells)
                continue
            units = list(map(column.unit, self.rows))
            if len(set(units)) == 1:
                yield FilledColumn(column, over_unit(column.heading, units[0]), cells)
            else:
                both = zip(cells, units, strict=True)
                cells = [cell and with_unit(plain(cell), unit) for cell, unit in both]
                yield FilledColumn(column, column.heading, cells)


def over_unit(heading: Text, unit: str | None) -> Text:
    """As in “d / HRC”."""
    return rich("{} / {}", heading, bracketed(unit)) if unit else heading


def notes(sentences: Mapping[str, object]) -> Text:
    """Those that apply."""
    return rich(" ".join(sentence for sentence, applies in sentences.items() if applies))


class OfMeasurand(Protocol):
    """Any row that belongs to a measurand."""

    @property
    def item(self) -> Item: ...


def unit_of(row: OfMeasurand) -> str:
    """The unit of a column whose numbers are in that of the measurand."""
    return row.item.unit


LABORATORY = TableColumn[Any](
    "Laboratory", lambda row: row.name, key="name", numeric=False, about=lambda row: [row.name]
)
UNIT = TableColumn("Unit", unit_of, numeric=False)
MEASURAND = TableColumn[OfMeasurand](
    "Measurand", lambda row: row.item.name, numeric=False, about=lambda row: [row.item]
)
