"""The HTML of one input. It is built here because a template per cell makes large grids slow."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from rest_framework import serializers

from web.fields import AnyField, Day, Named, Number, Text, TextList


@dataclass(frozen=True)
class Control:
    name: str
    field: AnyField
    label: str
    value: Any = None
    error: str | None = None
    fixed: bool = False
    in_grid: bool = False
    scope: str = ""

    @property
    def id(self) -> str:
        return f"{self.scope}-{self.name}".lstrip("-")

    @property
    def kind(self) -> str:
        field = self.field
        if self.fixed:
            return "fixed"
        if isinstance(field, serializers.BooleanField):
            return "check"
        if isinstance(field, serializers.ChoiceField | Named):
            return "select"
        if isinstance(field, Number | serializers.IntegerField):
            return "number"
        if isinstance(field, Text) and field.long and not self.in_grid:
            return "area"
        return (
            "list" if isinstance(field, TextList) else "day" if isinstance(field, Day) else "text"
        )

    @property
    def text(self) -> str:
        value = self.value
        if isinstance(value, list):
            return "; ".join(map(str, value))
        if isinstance(value, Decimal) and -12 < int(value.as_tuple().exponent) <= 0:
            return f"{value:f}"
        return "" if value is None else str(value)

    @property
    def shown(self) -> str:
        """A fixed cell's words."""
        return str(self._choices().get(self.text, self.text))

    def html(self) -> SafeString:
        if self.fixed:
            return format_html('<input type="hidden" name="{}" value="{}">', self.name, self.text)
        attributes = self._attributes()
        if self.kind == "select":
            return format_html("<select{}>{}</select>", flatatt(attributes), self._options())
        if self.kind == "area":
            return format_html("<textarea rows=3{}>\n{}</textarea>", flatatt(attributes), self.text)
        if self.kind == "check":
            ticked = self.value in (True, "true")
            attributes |= {"type": "checkbox", "value": "true", "checked": ticked}
            # An empty box posts nothing, which would bring back a default of true.
            unticked = (
                ""
                if self.in_grid
                else Control(self.name, self.field, "", "false", fixed=True).html()
            )
            return format_html("{}<input{}>", unticked, flatatt(attributes))
        attributes |= {"type": "text", "value": self.text, "autocomplete": "off"}
        if placeholder := "YYYY-MM-DD" if self.kind == "day" else self.field.style.get("hint"):
            attributes["placeholder"] = placeholder
        return format_html("<input{}>", flatatt(attributes))

    def _attributes(self) -> dict[str, Any]:
        attributes: dict[str, Any] = {"name": self.name, "id": self.id}
        if self.in_grid:
            attributes["aria-label"] = self.label
        if self.error:
            attributes |= {"aria-invalid": "true", "aria-describedby": f"{self.id}-error"}
        return attributes

    def _choices(self) -> dict[str, Any]:
        if isinstance(self.field, Named) and not hasattr(self.field, "choices"):
            return {} if self.fixed else {name: name for name in self.field.by_name}
        return dict(getattr(self.field, "choices", {}))

    def _options(self) -> SafeString:
        choices = self._choices()
        if self.in_grid or self.field.default in (serializers.empty, None, ""):
            choices = {"": self.field.style.get("hint", "")} | choices
        choices.setdefault(self.text, self.text)  # even a wrong choice stays
        return format_html_join(
            "",
            '<option value="{}"{}>{}</option>',
            (
                (key, " selected" if key == self.text else "", label)
                for key, label in choices.items()
            ),
        )
