"""Every refusal of the API has one shape: `{"detail", "errors": [{"field", "message"}]}`."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from rest_framework import serializers
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from web.refusals import Invalid, Refusal
from web.validation import error_paths


class FieldErrorSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(help_text="A path such as results.2.value, or a sheet and cell.")
    message = serializers.CharField()


class RefusalSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()

    def get_fields(self) -> dict[str, Any]:
        # Declared here, as `errors` is also a property of every serializer.
        return super().get_fields() | {"errors": FieldErrorSerializer(many=True)}


def explain(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, ValidationError):
        error = Invalid(dict(error_paths(error.detail)))
    if isinstance(error, Refusal):
        errors = [{"field": field, "message": message} for field, message in error.errors.items()]
        return Response({"detail": error.message, "errors": errors}, status=error.status)
    # What is hidden and what does not exist must read alike.
    response = exception_handler(NotFound() if isinstance(error, Http404) else error, context)
    if response is not None:
        response.data["errors"] = []
    return response


@csrf_exempt
@login_not_required
def no_such_route(request: HttpRequest) -> JsonResponse:
    detail = "There is no such route. Routes end with a slash; /api/v1/schema/ lists them."
    return JsonResponse({"detail": detail, "errors": []}, status=404)
