"""Tables and figures with their keys, and the sentences that cite them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from reports.document import Keyed, Part, Table, Text, cite, rich
from reports.presentation.phrases import prose

P = TypeVar("P", bound=Keyed)


def keyed(key: str, parts: Iterable[P]) -> list[P]:
    """Tables or figures that are cited together. The list is empty if there is none to cite."""
    return [replace(part, key=key) for part in parts]


def keyed_by_kind(table_key: str, figure_key: str, parts: Iterable[Part]) -> list[Part]:
    """Tables and figures that stand between each other, and are cited apart."""
    return [replace(p, key=table_key if isinstance(p, Table) else figure_key) for p in parts]


def citing(parts: Sequence[Keyed], template: str, *values: Text) -> Text:
    """A sentence whose last `{}` cites these keyed parts. It is empty if there are none."""
    keys = dict.fromkeys(part.key for part in parts)
    return rich(template, *values, cite(*keys)) if keys else ""


def introduced(key: str, tables: Iterable[Table], template: str, *values: Text) -> list[Part]:
    """The tables, after the paragraph whose last `{}` cites them. Nothing if there are none."""
    cited = keyed(f"{key}.table", tables)
    return [*prose(f"{key}.introduction", citing(cited, template, *values)), *cited]
