from collections.abc import Sequence

from django.db.models import QuerySet
from django.http import HttpResponse, QueryDict
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.authentication import user_of
from comparisons import access
from comparisons.events import locked
from comparisons.permissions import Right
from participants import etags, views
from participants.content import Content
from participants.corrections import amendments_between
from participants.data_sheets.uploads import SheetSubmissionSerializer, submit_sheet
from participants.models import Submission
from participants.review import Note, Reviewer, amendment_notes
from participants.reviewed import ReviewedSerializer, reviewed
from participants.serializers import ContentSerializer
from participants.striking import StrikeSerializer, strike
from participants.submissions import json_original, readable, submission_for, submit, with_results
from sheets.data_sheet.writer import CONTENT_TYPE
from web.downloads import FileView
from web.parsers import ExactJSONParser, form_data
from web.schema import ETAG
from web.validation import Data


class SubmissionSerializer(ReviewedSerializer):
    id = serializers.IntegerField()
    round = serializers.IntegerField(source="round_id")
    version = serializers.IntegerField()
    sha256 = serializers.CharField(help_text="Of the file or the request's body.")
    submitted_at = serializers.DateTimeField()
    submitted_by = serializers.EmailField()
    on_behalf = serializers.BooleanField(help_text="The pilot entered it for the laboratory.")
    struck = serializers.CharField(
        allow_null=True, help_text="The reason, if this version was invalidated."
    )

    def to_representation(self, instance: Submission) -> Data:
        content = Content.stored(instance)
        notes = [*self.context.get("notes", ()), *self.context["reviewer"].review(content)]
        about = vars(instance) | {"submitted_by": instance.submitted_by}
        about["struck"] = instance.strike.reason if hasattr(instance, "strike") else None
        return super().to_representation(about | reviewed(content, notes))


def submission_response(
    role: access.Role, submission_id: int, status: int = 200, notes: Sequence[Note] = ()
) -> Response:
    submission = with_results(Submission.objects.all()).get(pk=submission_id)
    context = {"reviewer": Reviewer(role.comparison.protocol), "notes": notes}
    return Response(SubmissionSerializer(submission, context=context).data, status=status)


@extend_schema_view(get=extend_schema(parameters=[ETAG]))
class SubmissionList(generics.ListAPIView[Submission]):
    """Every version that a round has submitted, oldest first."""

    serializer_class = SubmissionSerializer
    parser_classes = [ExactJSONParser, MultiPartParser]

    def get_queryset(self) -> QuerySet[Submission]:
        role, round = access.round_for(user_of(self.request), self.kwargs["pk"])
        self.headers |= etags.etag(round)
        self.reviewer = Reviewer(role.comparison.protocol)
        return with_results(readable(role, round.submissions.all()))

    def get_serializer_context(self) -> Data:
        return {"reviewer": getattr(self, "reviewer", None)}

    @extend_schema(
        request={
            ExactJSONParser.media_type: ContentSerializer,
            MultiPartParser.media_type: SheetSubmissionSerializer,
        },
        responses={201: SubmissionSerializer, 200: SubmissionSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Submit results, as JSON or as a filled data sheet.

        The same content again makes no new version, and answers 200.
        """
        role, round = access.round_for(user_of(request), pk, Right.FETCH_DATA_SHEET)
        data, notes = request.data, []
        with locked(role.comparison):
            seen = etags.of_round(etags.tags_sent(request, role, round))
            if isinstance(data, QueryDict):
                receipt, reading = submit_sheet(round, form_data(data), by=role.user, seen=seen)
                notes = reading.of_the_file
            else:
                original = json_original(getattr(request, "raw_json", b""))
                receipt = submit(round, data, by=role.user, original=original, seen=seen)
            self.headers |= etags.etag(receipt.content.submission.round)
        if receipt.replaced:
            notes += amendment_notes(amendments_between(receipt.replaced, receipt.content))
        status = 201 if receipt.is_new else 200
        return submission_response(role, receipt.content.submission.pk, status, notes)


class SubmissionDetail(APIView):
    @extend_schema(responses=SubmissionSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """One version."""
        return submission_response(submission_for(user_of(request), pk)[0], pk)


class SubmissionStrike(APIView):
    @extend_schema(request=StrikeSerializer, responses=SubmissionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Strike a version that the pilot filed under the wrong laboratory from that one's view."""
        role, content = submission_for(user_of(request), pk)
        strike(content.submission, request.data, by=role.user)
        return submission_response(role, pk)


class OriginalFile(FileView):
    @extend_schema(responses={(200, CONTENT_TYPE): bytes, (200, "application/json"): dict})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The file or JSON as it arrived."""
        return views.original(request, pk)
