import json
from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any

from django.conf import settings
from django.http import QueryDict
from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

from web.refusals import Invalid, TooLarge

DEEPEST = 10


class ExactJSONParser(JSONParser):
    """Keeps each number's digits, and the bytes as they came in `request.raw_json`."""

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        body = read_bounded(stream, "The request")
        if parser_context:
            parser_context["request"].raw_json = body
        try:
            # NaN gets through as text, so that the field that holds it is named.
            data = json.loads(
                body, parse_float=Decimal, parse_constant=str, object_pairs_hook=_object
            )
            _require_shallow(data, DEEPEST)
        except RecursionError as error:
            raise ParseError(f"The JSON is nested deeper than the limit of {DEEPEST}.") from error
        except (ValueError, ArithmeticError) as error:
            raise ParseError(f"The body is not valid JSON: {error}.") from error
        return data


def read_bounded(stream: IO[bytes], what: str) -> bytes:
    limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    data = stream.read(limit + 1)
    if len(data) > limit:
        raise TooLarge(f"{what} is larger than the limit of {limit // 2**20} MB.")
    return data


def form_data(form: QueryDict) -> dict[str, Any]:
    """A multipart body as a serializer takes it. An empty field counts as not given."""
    twice = {name: "This is given twice; keep one." for name, all in form.lists() if len(all) > 1}
    if twice:
        raise Invalid(twice)
    return {name: value for name, value in form.items() if value != ""}


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"{key!r} is given twice in one object")
        found[key] = value
    return found


def _require_shallow(data: Any, levels: int) -> None:
    if isinstance(data, dict | list):
        if not levels:
            raise RecursionError
        for item in data.values() if isinstance(data, dict) else data:
            _require_shallow(item, levels - 1)
