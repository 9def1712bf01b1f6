"""Every refusal of the API has one shape: `{"detail", "errors": [{"field", "message"}]}`."""

from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import Http404, HttpRequest, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from rest_framework import serializers
from rest_framework.exceptions import NotFound, UnsupportedMediaType, ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from web.refusals import Absent, Invalid, Refusal, TooLarge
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
    if isinstance(error, UnsupportedMediaType):
        taken = " or ".join(parser.media_type for parser in context["request"].parsers or ())
        error = UnsupportedMediaType("", f"{error.detail} Send it with Content-Type: {taken}.")
    error = with_cure(error)
    if isinstance(error, Refusal):
        return Response(_body(error), status=error.status)
    # What is hidden and what does not exist must read alike.
    response = exception_handler(NotFound() if isinstance(error, Http404) else error, context)
    if response is not None:
        response.data["errors"] = []
    return response


def as_json(refusal: Refusal) -> JsonResponse:
    """For what refuses a request before it reaches its route."""
    return JsonResponse(_body(refusal), status=refusal.status)


def _body(refusal: Refusal) -> dict[str, Any]:
    errors = [{"field": field, "message": message} for field, message in refusal.errors.items()]
    return {"detail": refusal.message, "errors": errors}


def with_cure(error: Exception) -> Exception:
    """Django would answer its own limits with a page, and neither library names the cure."""
    if isinstance(error, ValidationError):
        return Invalid(dict(error_paths(error.detail)))
    if isinstance(error, RequestDataTooBig):
        megabytes = settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 2**20
        return TooLarge(f"The request is larger than the limit of {megabytes} MB.")
    if isinstance(error, TooManyFieldsSent | TooManyFilesSent):
        fields, files = (
            settings.DATA_UPLOAD_MAX_NUMBER_FIELDS,
            settings.DATA_UPLOAD_MAX_NUMBER_FILES,
        )
        return TooLarge(f"The limit is {fields:,} fields and {files:,} files in one request.")
    return error


@csrf_exempt
@login_not_required
def no_such_route(request: HttpRequest) -> JsonResponse:
    detail = "There is no such route. Routes end with a slash; /api/v1/schema/ lists them."
    return as_json(Absent(detail))
