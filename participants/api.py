from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.authentication import user_of
from comparisons import access
from participants import views
from participants.content import Content
from participants.models import Submission
from participants.review import Reviewer
from participants.serializers import ContentSerializer
from participants.submissions import json_original, submission_for, submit, with_results
from web.validation import Data


class FindingSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(source="finding.code")
    message = serializers.CharField(source="finding.message")
    measurand = serializers.CharField(allow_null=True)


@extend_schema_field(dict)
class _Combined(serializers.Field[Any, Any, Any, Any]):
    def to_representation(self, budget: Any) -> Any:
        return budget.to_dict()


class SubmissionSerializer(ContentSerializer):
    id = serializers.IntegerField()
    round = serializers.IntegerField(source="round_id")
    version = serializers.IntegerField()
    sha256 = serializers.CharField(help_text="Of the file or the request's body.")
    submitted_at = serializers.DateTimeField()
    submitted_by = serializers.EmailField()
    on_behalf = serializers.BooleanField(help_text="The pilot entered it for the laboratory.")
    findings = FindingSerializer(many=True)
    combined_budgets = serializers.ListField(
        child=_Combined(), help_text="As `keycomp budget` gives."
    )

    def to_representation(self, instance: Submission) -> Data:
        content = Content.stored(instance)
        data = vars(instance) | content.as_data()
        for row, result in zip(data["results"], content.results, strict=True):
            row |= {"id": result.pk, "summary": result.summary}
            if row["value"] is None and result.summary:
                row["value"] = result.x
        data |= {
            "submitted_by": instance.submitted_by,
            "findings": self.context["reviewer"].review(content),
            "combined_budgets": [
                budget for result in content.measured for budget in result.budgets
            ],
        }
        return super().to_representation(data)


def submission_response(role: access.Role, submission_id: int, status: int = 200) -> Response:
    submission = with_results(Submission.objects.all()).get(pk=submission_id)
    context = {"reviewer": Reviewer(role.comparison.protocol)}
    return Response(SubmissionSerializer(submission, context=context).data, status=status)


class SubmissionList(generics.ListAPIView[Submission]):
    """Every version that a round has submitted, oldest first."""

    serializer_class = SubmissionSerializer

    def get_queryset(self) -> QuerySet[Submission]:
        role, round = access.round_for(user_of(self.request), self.kwargs["pk"])
        self.reviewer = Reviewer(role.comparison.protocol)
        return with_results(round.submissions.all())

    def get_serializer_context(self) -> Data:
        return {"reviewer": getattr(self, "reviewer", None)}

    @extend_schema(
        request=ContentSerializer, responses={201: SubmissionSerializer, 200: SubmissionSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Submit results. The same content again makes no new version, and answers 200."""
        role, round = access.round_for(user_of(request), pk, even_sealed=True)
        data = request.data
        original = json_original(getattr(request, "raw_json", b""))
        receipt = submit(round, data, by=role.user, original=original)
        return submission_response(
            role, receipt.content.submission.pk, 201 if receipt.is_new else 200
        )


class SubmissionDetail(APIView):
    @extend_schema(responses=SubmissionSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """One version."""
        return submission_response(submission_for(user_of(request), pk)[0], pk)


class OriginalFile(APIView):
    @extend_schema(responses={(200, "*/*"): bytes})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The file or JSON as it arrived."""
        return views.original(request, pk)
