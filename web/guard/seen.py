"""The version that a request's author saw, and the version that its answer shows."""

import re
from contextvars import ContextVar
from dataclasses import dataclass, field

from django.http import HttpRequest

SEEN_FIELD = "guard_seen"
# A proxy that compresses marks an ETag as weak, or adds the name of its encoding.
_ENTITY_TAG = re.compile(r'(?:W/)?"?(.*?)"?(?:[-;](?:gzip|br|zstd|deflate)"?)?', re.DOTALL)


@dataclass
class Versions:
    """Of the present request. `comparisons.conflicts` fills in and checks them."""

    seen: list[str] | None = None  # from a form or If-Match; without it, nothing is checked
    shown: str = ""  # as things stood when the request first looked
    is_checked_elsewhere: bool = False  # by what has a version of its own
    has_told_of_changes: bool = False  # so the author has now seen them
    own_events: set[int] = field(default_factory=set)


present: ContextVar[Versions | None] = ContextVar("versions", default=None)


def if_match(request: HttpRequest) -> list[str] | None:
    """The versions that If-Match allows, for a route that gives an ETag of its own."""
    if versions := present.get():
        versions.is_checked_elsewhere = True
    return entity_tags(request)


def entity_tags(request: HttpRequest) -> list[str] | None:
    """Those of its If-Match. None stands for any."""
    header = request.headers.get("If-Match", "*")
    if header.strip() == "*":
        return None
    matches = (_ENTITY_TAG.fullmatch(tag.strip()) for tag in header.split(","))
    return [match[1] for match in matches if match]
