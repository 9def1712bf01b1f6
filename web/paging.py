from typing import Any

from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response


class Paging(PageNumberPagination):
    """Lists are `{"next", "results"}`."""

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"next": self.get_next_link(), "results": data})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": "string", "format": "uri", "nullable": True}
        properties = {"next": link, "results": schema}
        return {"type": "object", "required": list(properties), "properties": properties}
