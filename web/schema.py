from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiResponse

from web.api_errors import RefusalSerializer


class Schema(AutoSchema):
    """Adds the refusal that any route can answer with."""

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        refusal = OpenApiResponse(RefusalSerializer, "Refused. Nothing was changed.")
        described = self._get_response_for_code(refusal, "4XX", ["application/json"])
        return super()._get_response_bodies(direction) | {"4XX": described}
