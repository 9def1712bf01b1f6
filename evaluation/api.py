from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.authentication import user_of
from comparisons.api import ComparisonView
from comparisons.permissions import Right
from evaluation.evaluations import (
    EvaluationRequestSerializer,
    board_for,
    changes_since,
    evaluations_for,
    request_evaluation,
)
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from evaluation.remarks.reading import issued_remarks, remarks_on
from evaluation.remarks.writing import RemarkSerializer, remark
from evaluation.studies import study_for
from evaluation.suspects import ExcludingSerializer, SuspectsSerializer, exclude, query
from participants.queries.api import QuerySerializer

# 200 laboratories make 20,000 pairs in each measurand, which nobody wants unasked.
MOST_PAIRS_UNASKED = 100_000


class EvaluationSerializer(serializers.ModelSerializer[Evaluation]):
    requested_by = serializers.EmailField()
    settings = serializers.SerializerMethodField()

    class Meta:
        model = Evaluation
        fields = [
            *("id", "comparison", "number", "status", "progress", "error", "created", "finished"),
            *("requested_by", "reason", "settings", "follows_protocol", "software_version"),
        ]

    def get_settings(self, evaluation: Evaluation) -> dict[str, Any]:
        return asdict(evaluation.settings)


class EvaluationDetailSerializer(EvaluationSerializer):
    out_of_date = serializers.SerializerMethodField(help_text="Its inputs have changed since.")
    result = serializers.SerializerMethodField(
        help_text="As `keycomp evaluate --format json` gives, with the pilot's `remarks`. "
        "Participants get only the diagnoses that the pilot chose to issue."
    )

    class Meta(EvaluationSerializer.Meta):
        fields = [*EvaluationSerializer.Meta.fields, "out_of_date", "result"]

    def get_out_of_date(self, evaluation: Evaluation) -> bool:
        return changes_since(evaluation).exists()

    def get_result(self, evaluation: Evaluation) -> dict[str, Any] | None:
        if not evaluation.is_done:
            return None
        board, edition_id = Board(evaluation), self.context.get("issued_in")
        remarks = issued_remarks(edition_id) if edition_id else remarks_on(evaluation)
        if evaluation.is_coded:  # a remark or a diagnosis may show whom it concerns
            return self._numbers(board) | {"diagnoses": [], "remarks": []}
        if edition_id:
            diagnoses = [asdict(chosen) for chosen in remarks.diagnoses]
        else:
            found = board.parsed.diagnosed.diagnoses
            diagnoses = [asdict(each) | {"remark": remarks.on_diagnosis(each)} for each in found]
        return self._numbers(board) | {
            "diagnoses": diagnoses,
            "remarks": [asdict(each) for each in remarks.findings],
        }

    def _numbers(self, board: Board) -> dict[str, Any]:
        outcome = board.parsed.outcome
        rows = [len(each.participants) for each in outcome.measurands]
        rows += [len(each.participants) for each in outcome.across_loops]
        few = sum(count**2 // 2 for count in rows) <= MOST_PAIRS_UNASKED
        pairs = {"true": True, "false": False}.get(self.context.get("pairs", ""), few)
        pairs = pairs and not board.by_code
        if pairs and not few:  # too large to keep
            return outcome.to_dict(pairs=True)
        return board.once(("json", pairs), lambda: outcome.to_dict(pairs=pairs))


class EvaluationList(ComparisonView, generics.ListAPIView[Evaluation]):
    """A comparison's evaluations, newest first. For the pilot."""

    serializer_class = EvaluationSerializer
    needs = Right.SEE_SETUP

    def get_queryset(self) -> QuerySet[Evaluation]:
        return evaluations_for(self.role)

    @extend_schema(request=EvaluationRequestSerializer, responses={202: EvaluationSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Evaluate the results so far. Then poll the evaluation until it is done or failed."""
        evaluation = request_evaluation(self.role.comparison, request.data, by=self.role.user)
        return Response(EvaluationSerializer(evaluation).data, status=202)


class MethodComparisonView(APIView):
    @extend_schema(
        parameters=[
            OpenApiParameter("without", str, many=True, description="A laboratory to leave out.")
        ],
        responses=dict,
    )
    def get(self, request: Request, pk: int, measurand_id: int) -> Response:
        """One measurand under every method, and each laboratory's influence. Nothing is stored."""
        _, board = board_for(user_of(request), pk)
        study = study_for(board, board.item(measurand_id), request.query_params.getlist("without"))
        return Response(asdict(study.complete()))


class Excluding(APIView):
    @extend_schema(request=ExcludingSerializer, responses={202: EvaluationSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Exclude results of this evaluation, or readmit them. The answer is a new evaluation."""
        role, board = board_for(user_of(request), pk)
        again = exclude(board.evaluation, request.data, by=role.user)
        return Response(EvaluationSerializer(again).data, status=202)


class Querying(APIView):
    @extend_schema(request=SuspectsSerializer, responses={201: QuerySerializer(many=True)})
    def post(self, request: Request, pk: int) -> Response:
        """Ask laboratories to check results of this evaluation, unless a query is open."""
        role, board = board_for(user_of(request), pk)
        asked = query(board.evaluation, request.data, by=role.user)
        return Response(QuerySerializer(asked, many=True).data, status=201)


class Remarking(APIView):
    @extend_schema(request=RemarkSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Remark on a finding or a diagnosis. Only with a remark is a diagnosis ever issued."""
        role, board = board_for(user_of(request), pk)
        remark(board.evaluation, request.data, by=role.user)
        return Response(status=204)
