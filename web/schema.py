from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse

from web.api_errors import RefusalSerializer
from web.guard.once import KEY_HEADER

ETAG = OpenApiParameter(
    "ETag", location="header", response=[200], description="The version, for If-Match."
)
_GUARD = [
    OpenApiParameter(
        KEY_HEADER,
        location="header",
        description="Any text that is new for each request. A repeat gets the first answer.",
    ),
    OpenApiParameter(
        "If-Match",
        location="header",
        description="The ETag that GET gave. After a change that affects this, the answer is 412.",
    ),
]


class Schema(AutoSchema):
    """Adds the guard's headers, and the refusal that any route can answer with."""

    def get_override_parameters(self) -> Any:
        return [] if self.method == "GET" else _GUARD

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        refusal = OpenApiResponse(RefusalSerializer, "Refused. Nothing was changed.")
        described = self._get_response_for_code(refusal, "4XX", ["application/json"])
        return super()._get_response_bodies(direction) | {"4XX": described}
