"""Serializer fields that take what people type and paste, and say how to cure what they cannot."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.core.files.base import File
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from sheets.cells.dates import DateError, parse_date
from sheets.cells.numbers import AmbiguousNumber, NumberError, decimal_mark_of, parse_number
from web.lists import split_list
from web.parsers import read_bounded
from web.paths import flatten
from web.validation import UNSTORABLE, printable, suggest

# Squares and ratios of such numbers stay far inside what a float can hold.
LARGEST_EXPONENT = 60

AnyField = serializers.Field[Any, Any, Any, Any]


@extend_schema_field(float)
class Number(serializers.Field[Decimal, Any, Decimal, Any]):
    """A number with its typed digits. It is optional unless said otherwise."""

    def __init__(
        self,
        label: str = "",
        *,
        positive: bool = False,
        negative: bool = True,
        required: bool = False,
        **options: Any,
    ) -> None:
        self.positive, self.negative = positive, negative
        if not required and not options.get("read_only"):
            options.setdefault("default", None)
        options.setdefault("allow_null", not required)
        super().__init__(label=label or None, **options)

    def to_internal_value(self, data: Any) -> Decimal:
        if isinstance(data, bool) or not isinstance(data, str | int | float | Decimal):
            raise ValidationError("Give a number.")
        number = self._parse(str(data))
        if abs(number.adjusted()) > LARGEST_EXPONENT:
            raise ValidationError(f"{number} is out of range; choose a more suitable unit.")
        if self.positive and number <= 0:
            raise ValidationError(f"This is {number}; it must be greater than zero.")
        if not self.negative and number < 0:
            raise ValidationError(f"This is {number}; it cannot be negative.")
        return number

    def to_representation(self, value: Decimal) -> Decimal:
        return value

    def _parse(self, text: str) -> Decimal:
        try:
            return parse_number(text)
        except AmbiguousNumber as error:
            if self._decimal_mark() == ",":
                return parse_number(text, ",")
            raise ValidationError(f"{error} Write the one that you mean.") from error
        except NumberError as error:
            raise ValidationError(str(error)) from error

    def _decimal_mark(self) -> str | None:
        """87,551 is no longer ambiguous when the rest of the form has 0,3 and no 0.3."""
        shared = vars(self.root)  # found once for the whole form
        if "decimal_mark" not in shared:
            leaves = (leaf for _, leaf in flatten(self.root.initial_data))
            texts = (leaf for leaf in leaves if isinstance(leaf, str))
            shared["decimal_mark"] = decimal_mark_of(texts)
        mark: str | None = shared["decimal_mark"]
        return mark


class Coefficient(Number):
    """A correlation coefficient or a weight."""

    def to_internal_value(self, data: Any) -> Decimal:
        number = super().to_internal_value(data)
        if abs(number) > 1:
            raise ValidationError(f"This is {number}; its size cannot exceed 1.")
        return number


class DegreesOfFreedom(Number):
    def __init__(self) -> None:
        super().__init__("ν", positive=True, help_text="Degrees of freedom; none means infinite.")

    def validate_empty_values(self, data: Any) -> Any:
        infinite = isinstance(data, str) and data.casefold() in ("∞", "inf", "infinite", "infinity")
        return super().validate_empty_values(None if infinite else data)


class Text(serializers.CharField):
    """One line of text, or several with `long`. It is optional unless said otherwise."""

    def __init__(
        self, label: str = "", *, required: bool = False, long: bool = False, **options: Any
    ) -> None:
        self.long = long
        if not required:
            options = {"default": "", "allow_blank": True} | options
        options.setdefault("max_length", 5000 if long else 200)
        super().__init__(label=label or None, **options)

    def validate_empty_values(self, data: Any) -> Any:
        return super().validate_empty_values("" if data is None and not self.required else data)

    def to_internal_value(self, data: Any) -> str:
        text = super().to_internal_value(str(data) if isinstance(data, Decimal) else data)
        if found := UNSTORABLE.search(text):
            raise ValidationError(
                f"Character {found.start() + 1} (U+{ord(found[0]):04X}) is not a letter or a sign, "
                "and cannot be stored. Delete it, or type the text again."
            )
        return text.replace("\r\n", "\n") if self.long else " ".join(text.split())


class BoundedList(serializers.ListField):
    """Checks its length first. Its parent would check a million items before counting them."""

    def to_internal_value(self, data: Any) -> list[Any]:
        if isinstance(data, list) and self.max_length and len(data) > self.max_length:
            self.fail("max_length", max_length=self.max_length)
        return super().to_internal_value(data)


class TextList(BoundedList):
    """A list in JSON, and one cell on a page, by the rule of `web.lists`.

    `gaps` matches what cannot be inside an item, and so parts two as well. With `lines`, the page
    has a text area with an item on each line.
    """

    def __init__(self, label: str, gaps: str = "", *, lines: bool = False, **options: Any) -> None:
        self.gaps, self.lines = gaps, lines
        options.setdefault("child", Text(required=True))
        options.setdefault("max_length", 1000)
        super().__init__(label=label, default=list, **options)

    def to_internal_value(self, data: Any) -> list[Any]:
        if isinstance(data, str):
            items = data.splitlines() if self.lines else split_list(data)
            if self.gaps:
                items = [part for item in items for part in re.split(self.gaps, item)]
            data = [item.strip() for item in items if item.strip()]
        try:
            return super().to_internal_value(data)
        except ValidationError as error:
            # A page has one cell for all items, so the item is quoted instead of numbered.
            if isinstance(error.detail, dict):
                quoted = (
                    f"“{printable(data[i])}”: {why[0]}"  # type: ignore[index]
                    for i, why in error.detail.items()
                )
                raise ValidationError(" ".join(quoted)) from error
            raise


class NumberList(TextList):
    def __init__(self, label: str, **options: Any) -> None:
        super().__init__(label, child=Number(required=True), **options)

    def to_internal_value(self, data: Any) -> list[Any]:
        if isinstance(data, str) and re.fullmatch(r"[-+0-9.]+(,[0-9.]+)+", data.strip()):
            raise ValidationError(
                f"“{printable(data)}” may be one number or several. Separate several numbers with "
                "semicolons."
            )
        return super().to_internal_value(data)


class Day(serializers.DateField):
    def __init__(self, label: str, **options: Any) -> None:
        super().__init__(label=label, default=None, allow_null=True, **options)

    def to_internal_value(self, value: Any) -> date:
        try:
            return parse_date(printable(value))
        except DateError as error:
            raise ValidationError(str(error)) from error


class Choice(serializers.ChoiceField):
    """One of fixed keys. A spreadsheet may give the label instead."""

    def __init__(self, label: str, choices: Mapping[str, str], **options: Any) -> None:
        super().__init__(list(choices.items()), label=label, **options)

    def to_internal_value(self, data: Any) -> Any:
        text = printable(data).strip()
        if not text and self.allow_blank:
            return ""
        for key, label in self.choices.items():
            if text.casefold() in (key.casefold(), str(label).casefold()):
                return key
        raise ValidationError(f"“{text}” is not known. Choose from: {', '.join(self.choices)}.")


@extend_schema_field(str)
class Named(serializers.Field[Any, Any, Any, Any]):
    """One of this comparison's things, by its name. `among` finds them from the context."""

    def __init__(
        self, label: str, among: Callable[[Mapping[str, Any]], Iterable[Any]], **options: Any
    ) -> None:
        self.among = among
        super().__init__(label=label, **options)

    def to_representation(self, value: Any) -> Any:
        return str(value)

    @cached_property
    def by_name(self) -> dict[str, Any]:
        """The things, by what a form posts for each."""
        return {str(self.to_representation(thing)): thing for thing in self.among(self.context)}

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, str) and data in self.by_name:
            return self.by_name[data]
        if data == "" == self.default:
            return ""
        text = " ".join(printable(data).split())
        near = [thing for name, thing in self.by_name.items() if name.casefold() == text.casefold()]
        # Within one loop, “1 mm” says as much as “1 mm (A)”.
        near = near or [t for t in self.by_name.values() if getattr(t, "joint_name", None) == text]
        if len(near) == 1:
            return near[0]
        raise ValidationError(f"“{text}” is not known here. {suggest(text, list(self.by_name))}")


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "integer"}]})
class NamedOrId(Named):
    """The same, where a script may also give the id. A name goes before an id in quotes."""

    def to_internal_value(self, data: Any) -> Any:
        things = list(self.among(self.context))
        named = [thing for thing in things if str(thing) == data]
        if len(named) > 1:
            raise ValidationError(f"Several are named “{data}”. Rename one, or give its id.")
        if not named and not isinstance(data, bool):
            for thing in things:
                if str(thing.pk) == printable(data):
                    return thing
        return super().to_internal_value(data)


class UploadField(serializers.FileField):
    """An uploaded file, as its name and its bytes. Past the limit it is a 413."""

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, File):
            raise ValidationError(
                f"Send this as a file, as curl does with {self.field_name}=@PATH."
            )
        return data.name or "", read_bounded(data, f"“{printable(data.name)}”")


def flag(label: str, default: bool = False, **options: Any) -> serializers.BooleanField:
    return serializers.BooleanField(label=label, default=default, **options)


def row_id() -> serializers.IntegerField:
    return serializers.IntegerField(
        default=None, allow_null=True, help_text="Of the row to change; none for a new row."
    )


def rows(
    row: type[serializers.Serializer[Any]], limit: int, too_many: str = "", **options: Any
) -> Any:
    too_many = too_many or f"There are more than {limit:,} rows, which is the limit."
    return serializers.ListSerializer(
        child=row(), max_length=limit, error_messages={"max_length": too_many}, **options
    )
