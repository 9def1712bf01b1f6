"""Nested data and its flat form, in which `results.2.value` names one place."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

DEEPEST = 4


def flatten(data: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every leaf, with its path."""
    if isinstance(data, Mapping | list | tuple):
        for key, item in data.items() if isinstance(data, Mapping) else enumerate(data):
            yield from flatten(item, f"{prefix}.{key}" if prefix else str(key))
    else:
        yield prefix, data


def nest(entries: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """What a form posted, as the API would get it.

    Rows keep the order in which they came, and empty cells and rows are left out.
    """
    tree: dict[str, Any] = {}
    for path, text in entries:
        *branches, leaf = path.split(".", DEEPEST)
        node = tree
        for branch in branches:
            if not isinstance(node.get(branch), dict):
                node[branch] = {}
            node = node[branch]
        node[leaf] = str(text).strip()
    return _record(tree)


def _record(node: dict[str, Any]) -> dict[str, Any]:
    return {key: tidy for key, item in node.items() if (tidy := _tidy(item))}


def _tidy(node: Any) -> Any:
    if not isinstance(node, dict):
        return node
    if not all(key.isdigit() for key in node):
        return _record(node)
    items = [_tidy(item) or None for item in node.values()]
    if any(isinstance(item, dict) for item in items):
        return [row for row in items if row and set(row) != {"id"}]
    while items and items[-1] is None:  # among readings, a gap keeps its place
        items.pop()
    return items
