"""A list of records as a table to type or paste into. A large one has thousands of cells."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

from django.utils.safestring import SafeString

from web.controls import Control, error_note
from web.fields import AnyField


class GridColumn:
    def __init__(self, name: str, field: AnyField, label: str, *, fixed: bool, typed: bool) -> None:
        self.name, self.field, self.label, self.fixed, self.typed = name, field, label, fixed, typed
        self.kind = Control(name, field, label, fixed=fixed, typed=typed).kind
        self._key, _, self._item = name.partition(".")  # `readings.3` is one item of a list
        self._escaped = escape(name), escape(label)
        self._around: dict[str, tuple[str, str]] = {}  # by value, since most values recur

    def value_in(self, record: Mapping[str, Any]) -> Any:
        value = record.get(self._key)
        if not self._item:
            return value
        index = int(self._item)
        return value[index] if isinstance(value, list) and index < len(value) else None

    def control(self, row: "GridRow") -> Control:
        path = f"{row.prefix}.{self.name}"
        return Control(
            name=path,
            field=self.field,
            label=f"{self.label}, {row.title}",
            value=self.value_in(row.record),
            # An error about all the readings stands at the first.
            error=row.errors.get(path) or row.errors.get(path.removesuffix(".0")),
            fixed=self.fixed,
            in_grid=True,
            typed=self.typed,
        )

    def cell(self, row: "GridRow", escaped_title: str) -> str:
        """What its control's `cell` gives, without a control for each."""
        if self.fixed or row.errors:
            return self.control(row).cell()
        value = repr(self.value_in(row.record))  # 2.0 equals 2, and is not written so
        if value not in self._around:
            control = self.control(row)
            before, after = control.around_attributes()
            self._around[value] = f'<td class="{control.kind}">{before}', f"{after}</td>"
        (before, after), (name, label) = self._around[value], self._escaped
        path = f"{row.prefix}.{name}"
        return f'{before}name="{path}" id="{path}" aria-label="{label}, {escaped_title}"{after}'


@dataclass(frozen=True)
class GridRow:
    prefix: str  # its path, such as `results.2`
    title: str
    record: Mapping[str, Any]
    columns: list[GridColumn]
    errors: Mapping[str, str]  # of the whole form
    id: Control | None
    aside: str  # a word beside the first cell, such as its unit

    def html(self) -> str:
        first, *others = self.columns
        extra = (self.id.html() if self.id else "") + error_note(self.errors.get(self.prefix))
        title = escape(self.title)
        cells = "".join([column.cell(self, title) for column in others])
        return first.control(self).cell(self.aside, extra) + cells


_TOOLS = (
    '<td class="tools"><button type="button" data-up aria-label="Move this row up">↑</button>'
    '<button type="button" data-remove aria-label="Remove this row">×</button></td>'
)


@dataclass(frozen=True)
class FormGrid:
    name: str
    headings: list[GridColumn]
    rows: list[GridRow]
    growable: bool
    known_by: str = ""  # the columns that name a stored row, so that a paste can find it
    loosely: bool = False

    def body(self) -> SafeString:
        """Its rows. A template's step for each would make a large grid slow."""
        tools = _TOOLS if self.growable else ""
        rows = [f'<tr id="{row.prefix}">{row.html()}{tools}</tr>' for row in self.rows]
        return SafeString("\n".join(rows))
