import json
from collections.abc import Mapping
from decimal import Decimal
from itertools import chain
from typing import IO, Any

from django.conf import settings
from django.http import QueryDict
from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

from web.refusals import Invalid, TooLarge

DEEPEST = 10
MOST_VALUES = 1_100_000  # each costs a hundred bytes, however short its text


class ExactJSONParser(JSONParser):
    """Keeps each number's digits, and the bytes as they came in `request.raw_json`."""

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        body = read_bounded(stream, "The request")
        if sum(map(body.count, (b",", b"[", b"{"))) > MOST_VALUES:
            raise TooLarge(
                f"The JSON has more values than the limit of {MOST_VALUES:,}, "
                "which is room for 1,000 results of 1,000 readings."
            )
        if parser_context:
            parser_context["request"].raw_json = body
        try:
            # NaN gets through as text, so that the field that holds it is named.
            data = json.loads(
                body, parse_float=Decimal, parse_constant=str, object_pairs_hook=_object
            )
            _require_shallow(data)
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


def form_data(form: object) -> dict[str, Any]:
    """A multipart body as a serializer takes it. An empty field counts as not given."""
    if not isinstance(form, QueryDict):  # the request has no body
        return {}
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


def _require_shallow(data: Any) -> None:
    level: list[Any] = [[data]]
    for _ in range(DEEPEST + 1):
        items = chain.from_iterable(each.values() if type(each) is dict else each for each in level)
        level = [item for item in items if type(item) in (dict, list)]
    if level:
        raise RecursionError
