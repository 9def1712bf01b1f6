from django.db.models import TextChoices
from django.http import HttpResponseBase
from django.urls import URLPattern, path
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.authentication import user_of
from editions.documents import files
from editions.documents.models import File, MadeFile, ReportText
from editions.documents.ordering import order_again
from editions.documents.views import Finder, saved
from editions.documents.working import WorkingReport
from evaluation.evaluations import evaluation_for
from reports.content.manuscript import Passage
from web.downloads import FileView
from web.refusals import WrongPhase

RETRY_AFTER = "1"  # seconds


class PendingFileSerializer(serializers.ModelSerializer[MadeFile]):
    name = serializers.CharField()

    class Meta:
        model = File
        fields = ["name", "status", "progress"]


_PENDING = OpenApiResponse(PendingFileSerializer, "It is being made. Ask again.")
_RETRY_AFTER = OpenApiParameter(
    "Retry-After", int, OpenApiParameter.HEADER, description="In seconds.", response=[202]
)
_WORKING = OpenApiParameter(
    "working", bool, description="For the pilot: the working file, even if this was issued."
)


def route(root: str, find: Finder, name: TextChoices, audience: str) -> URLPattern:
    has_working = find is files.evaluation_file
    parameters = [_RETRY_AFTER, _WORKING] if has_working else [_RETRY_AFTER]
    operation = "_".join([*root.split("/")[:-1:2], name.replace(".", "_")])

    def answer(request: Request, pk: int, *, again: bool, **which: int) -> HttpResponseBase:
        working = has_working and request.query_params.get("working") == "true"
        try:
            _, file = (files.working_file if working else find)(user_of(request), pk, name, **which)
        except files.NotEvaluatedYet:
            return _pending(File(name=name))
        if again:
            order_again(file)
        if file.status == File.Status.FAILED:
            raise WrongPhase(f"{name} could not be made. {file.error} POST here to order it again.")
        return saved(file) if file.is_done and not again else _pending(file)

    class Download(FileView):
        @extend_schema(
            operation_id=f"{operation}_retrieve",
            description=f"{name.label}. {audience} If it failed, a 409 gives the cause.",
            parameters=parameters,
            responses={(200, File(name=name).content_type): bytes, 202: _PENDING},
        )
        def get(self, request: Request, pk: int, **which: int) -> HttpResponseBase:
            return answer(request, pk, again=False, **which)

        @extend_schema(
            operation_id=f"{operation}_order",
            description="Order a failed file again. One that was made stays as it is.",
            parameters=parameters,
            request=None,
            responses={202: _PENDING},
        )
        def post(self, request: Request, pk: int, **which: int) -> HttpResponseBase:
            return answer(request, pk, again=True, **which)

    return path(f"{root}{name}", Download.as_view())


def _pending(file: MadeFile) -> Response:
    return Response(PendingFileSerializer(file).data, 202, headers={"Retry-After": RETRY_AFTER})


class PassageSerializer(serializers.Serializer[Passage]):
    key = serializers.CharField()
    kind = serializers.CharField(help_text="heading or paragraph.")
    generated = serializers.CharField(help_text="As Markdown. Empty if it no longer exists.")
    text = serializers.CharField(help_text="Yours, or else the generated. Empty if left out.")
    outdated = serializers.BooleanField(help_text="`generated` has changed since you replaced it.")


class PassageList(APIView):
    @extend_schema(responses=PassageSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The generated headings and paragraphs that the pilot can replace, in their order."""
        role, evaluation = evaluation_for(user_of(request), pk)
        if not evaluation.is_done:
            raise WrongPhase(f"{evaluation} has no result, so it has no report.")
        passages = WorkingReport(ReportText.of(role.comparison), evaluation).manuscript.listed
        return Response([PassageSerializer(passage).data for passage in passages])
