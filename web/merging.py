"""A form was sent after what it showed had changed: what changed, and the form with both in it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from rest_framework import serializers

from web.controls import text_of
from web.fields import AnyField
from web.validation import Data

Fields = Mapping[str, AnyField]

_NAMING = (
    *("measurand", "quantity", "acronym", "name", "title"),
    *("participant", "laboratory", "a", "b", "email", "key"),
)


@dataclass(frozen=True)
class RowDifference:
    place: str
    words: str


def as_typed(fields: Fields, data: Mapping[str, Any]) -> Data:
    """The data as its form would post it."""
    typed: Data = {}
    for name, field in fields.items():
        value = data.get(name)
        if isinstance(field, serializers.ListSerializer):
            rows = value if isinstance(value, list) else []
            typed[name] = [as_typed(_columns(field), row) for row in rows if isinstance(row, dict)]
        elif isinstance(field, serializers.BooleanField):
            typed[name] = "true" if value in (True, "true") else "false"
        elif not field.read_only and (text := text_of(value, field)):
            typed[name] = text.replace("\r\n", "\n")
    return typed


def changes(fields: Fields, old: Data, new: Data, place: str = "") -> Iterator[RowDifference]:
    """From one typed form to another."""
    for name, field in fields.items():
        if old.get(name) == new.get(name):
            continue
        here = f"{place}{field.label}"
        if not isinstance(field, serializers.ListSerializer):
            was, now = (_words(field, each.get(name)) for each in (old, new))
            yield RowDifference(here, f"now {now}" if len(was) > 200 else f"was {was}, now {now}")
            continue
        before, after = _by_key(old.get(name, [])), _by_key(new.get(name, []))
        for key, row in after.items():
            if key in before:
                yield from changes(_columns(field), before[key], row, f"{here} › {_name(row)} › ")
            else:
                yield RowDifference(here, f"{_name(row)} was added")
        yield from (
            RowDifference(here, f"{_name(before[k])} was removed") for k in before if k not in after
        )
        if [k for k in before if k in after] != [k for k in after if k in before]:
            yield RowDifference(here, "the order was changed")


def merged(fields: Fields, seen: Data, typed: Data, stored: Data) -> Data:
    """What was typed, and where nothing was, what is stored now."""
    both: Data = {}
    for name, field in fields.items():
        was, mine, theirs = (each.get(name) for each in (seen, typed, stored))
        if isinstance(field, serializers.ListSerializer):
            both[name] = _merged_rows(_columns(field), was or [], mine or [], theirs or [])
        elif (value := theirs if mine == was else mine) is not None:
            both[name] = value
    return both


def _merged_rows(columns: Fields, *versions: list[Data]) -> list[Data]:
    seen, typed, stored = map(_by_key, versions)
    rows: dict[Any, Data] = {}
    for key, row in typed.items():
        if key in stored:
            rows[key] = merged(columns, seen.get(key, {}), row, stored[key])
        elif row != seen.get(key):  # new, or edited here and removed there
            rows[key] = {name: text for name, text in row.items() if name != "id"}
    # A row that is removed here stays if it was edited there, since that was not seen.
    rows |= {key: row for key, row in stored.items() if key not in typed and row != seen.get(key)}
    if [key for key in typed if key in seen] != [key for key in seen if key in typed]:
        return list(rows.values())
    return [rows[key] for key in dict.fromkeys([*stored, *rows]) if key in rows]


def _by_key(rows: list[Data]) -> dict[Any, Data]:
    """A row is known by its id, or else by what it names."""
    found: dict[Any, Data] = {}
    counts: dict[str, int] = {}
    for row in rows:
        key = f"#{row['id']}" if "id" in row else _name(row)
        counts[key] = counts.get(key, 0) + 1
        found[key, counts[key]] = row
    return found


def _name(row: Data) -> str:
    named = row.get("acronym") or ", ".join(row[key] for key in _NAMING if key in row)
    return named or "a row"


def _words(field: AnyField, text: str | None) -> str:
    if isinstance(field, serializers.BooleanField):
        return "ticked" if text == "true" else "not ticked"
    labels = field.choices if isinstance(field, serializers.ChoiceField) else {}
    return f"“{labels.get(text, text)}”" if text else "empty"


def _columns(field: Any) -> Fields:
    columns: Fields = field.child.fields
    return columns
