from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from comparisons.api import ProtocolView
from comparisons.circulation import delays, movements, organiser, replacing
from comparisons.circulation.calendar import calendar_of
from comparisons.circulation.models import Delay, Movement
from comparisons.schedule import RoundId, RoundNumber
from web.downloads import FileView


class RecordedMovementSerializer(movements.MovementSerializer):
    id = serializers.IntegerField()
    round = RoundNumber()
    round_id = RoundId(source="round")
    recipient = serializers.CharField(source="recipient_name", help_text="Of a dispatch.")  # type: ignore[assignment]
    retraction = serializers.CharField(help_text="The reason, if it was cancelled.")


class MovementList(ProtocolView, generics.ListAPIView[Movement]):
    """Each receipt and dispatch of the artefacts."""

    serializer_class = RecordedMovementSerializer

    def get_queryset(self) -> QuerySet[Movement]:
        return movements.movements_known_to(self.role)

    @extend_schema(
        request=movements.MovementSerializer, responses={201: RecordedMovementSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Record that the artefacts arrived or left."""
        movement = movements.record_movement(self.role.comparison, request.data, by=self.role.user)
        return Response(RecordedMovementSerializer(movement).data, status=201)


class Sending(ProtocolView):
    @extend_schema(request=organiser.SendingSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Record that every participant of a proficiency test was sent its own items."""
        organiser.send_to_all(self.role.comparison, request.data, by=self.role.user)
        return Response(status=204)


class Retraction(ProtocolView):
    @extend_schema(request=movements.RetractionSerializer, responses=RecordedMovementSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Cancel a receipt or a dispatch. To correct one, record it again."""
        wrong = movements.retract_movement(self.role.comparison, request.data, by=self.role.user)
        return Response(RecordedMovementSerializer(wrong).data)


class RecordedDelaySerializer(serializers.ModelSerializer[Delay]):
    round = RoundNumber()
    round_id = RoundId(source="round")

    class Meta:
        model = Delay
        fields = ["id", "round", "round_id", "days", "reason", "correction"]


class DelayCorrection(ProtocolView):
    @extend_schema(request=delays.DelayCorrectionSerializer, responses=RecordedDelaySerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Give a delay another number of days, or 0 to take it back. For the pilot."""
        wrong = delays.correct_delay(self.role.comparison, request.data, by=self.role.user)
        return Response(RecordedDelaySerializer(wrong).data)


class DelayList(ProtocolView, generics.ListAPIView[Delay]):
    """Each shift of the schedule."""

    serializer_class = RecordedDelaySerializer

    def get_queryset(self) -> QuerySet[Delay]:
        return delays.delays_known_to(self.role)

    @extend_schema(request=delays.DelaySerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Let a round end later, and move the later rounds of its loop. For the pilot."""
        delays.delay(self.role.comparison, request.data, by=self.role.user)
        return Response(status=204)


class NewLoopSerializer(serializers.Serializer[Any]):
    loop = serializers.CharField()


class Replacement(ProtocolView):
    @extend_schema(request=replacing.ReplacementSerializer, responses={201: NewLoopSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Replace an artefact that has failed, which starts a new loop. For the pilot."""
        loop = replacing.replace_artefact(self.role.comparison, request.data, by=self.role.user)
        return Response({"loop": loop}, status=201)


class Calendar(ProtocolView, FileView):
    @extend_schema(responses={(200, "text/calendar"): bytes})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Your laboratory's rounds and deadlines, as an iCalendar file. Without any, a 404."""
        return calendar_of(self.role)
