"""JSON with an indent of two, as `json.dumps` writes it, but several times as fast."""

import json
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import Any

_NESTED = {dict, list, tuple}


def format_json(data: Any, depth: int = 0) -> str:
    """Python's quick encoder cannot indent, but a flat record's separator can hold the indent."""
    if type(data) not in _NESTED or not data:
        return _encoder(depth).encode(data)
    is_record, inner = isinstance(data, dict), "\n" + "  " * (depth + 1)
    if _NESTED.isdisjoint(map(type, data.values() if is_record else data)):
        body = _encoder(depth).encode(data)[1:-1]
    elif is_record:
        body = f",{inner}".join(_fields(data, depth))
    else:
        body = f",{inner}".join(format_json(item, depth + 1) for item in data)
    opens, closes = "{}" if is_record else "[]"
    return f"{opens}{inner}{body}{inner[:-2]}{closes}"


def _fields(record: dict[str, Any], depth: int) -> Iterator[str]:
    """Flat fields that follow each other are encoded in one go."""
    for is_nested, fields in groupby(record.items(), lambda field: type(field[1]) in _NESTED):
        if is_nested:
            for key, value in fields:
                yield f"{format_json(key)}: {format_json(value, depth + 1)}"
        else:
            yield _encoder(depth).encode(dict(fields))[1:-1]


@cache
def _encoder(depth: int) -> json.JSONEncoder:
    separators = (",\n" + "  " * (depth + 1), ": ")
    return json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=separators)
