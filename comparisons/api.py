from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.authentication import user_of
from comparisons import access, phases
from comparisons.acceptance import accept_protocol
from comparisons.anonymity import withheld_settings
from comparisons.creation import NewComparisonSerializer, create_comparison
from comparisons.deletion import delete_comparison
from comparisons.events import worded
from comparisons.invitations import path_to_pass_on, send_again, waiting_contacts
from comparisons.models import Contact, Event, Participation, Reservation, Round
from comparisons.permissions import Right
from comparisons.reservations import field_names
from comparisons.schedule import rounds_known_to, rounds_seen_by
from comparisons.setup.protocol import ProtocolSerializer
from comparisons.todo import Step, checklists_of
from web.fields import Number


class ComparisonSerializer(serializers.Serializer[Participation]):
    """A comparison, as seen from the caller's participation in it."""

    id = serializers.IntegerField(source="comparison.id")
    identifier = serializers.CharField(source="comparison.identifier")
    title = serializers.CharField(source="comparison.title")
    kind = serializers.CharField(source="comparison.kind")
    phase = serializers.CharField(source="comparison.phase")
    simulated = serializers.BooleanField(source="comparison.simulated")
    role = serializers.SerializerMethodField(help_text="pilot, participant or reviewer")
    laboratory = serializers.CharField(source="acronym", help_text="The caller's.")
    code = serializers.CharField(help_text="The caller's, in a proficiency test.")
    put_away = serializers.BooleanField(read_only=True, help_text="From the caller's start page.")

    def get_role(self, participation: Participation) -> str:
        if participation.pilots:
            return "pilot"
        return "participant" if participation.is_laboratory else participation.membership.value


class ListedMeasurandSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    unit = serializers.SerializerMethodField()
    nominal = Number(read_only=True)
    scale = serializers.CharField()

    def get_unit(self, measurand: Any) -> str | None:
        return measurand.unit or None


class ComparisonDetailSerializer(ComparisonSerializer):
    notes = serializers.CharField(source="comparison.notes")
    measurands = ListedMeasurandSerializer(many=True, source="comparison.measurands")
    protocol = ProtocolSerializer(source="comparison.protocol")


class ComparisonView(APIView):
    needs: Right  # without it, the route is a 404

    @cached_property
    def role(self) -> access.Role:
        return access.role_in(user_of(self.request), self.kwargs["pk"], self.needs)


class ProtocolView(ComparisonView):
    needs = Right.SEE_PROTOCOL


def comparison_response(role: access.Role, status: int = 200) -> Response:
    """The comparison as the role sees it."""
    data = ComparisonDetailSerializer(role.participation).data
    data["protocol"].update(withheld_settings(role.comparison, role))
    if not role.has(Right.SEE_PROTOCOL):
        data["notes"] = ""
        data["protocol"].update(instructions="", handling="", transport="")
    return Response(data, status=status)


class ComparisonList(generics.ListAPIView[Participation]):
    """The comparisons that you take part in."""

    serializer_class = ComparisonSerializer

    def get_queryset(self) -> QuerySet[Participation]:
        return access.participations_of(user_of(self.request))

    @extend_schema(request=NewComparisonSerializer, responses={201: ComparisonDetailSerializer})
    def post(self, request: Request) -> Response:
        """Create a comparison, with you as its pilot."""
        comparison = create_comparison(request.data, by=user_of(request))
        role = access.role_in(user_of(request), comparison.pk, Right.SEE_SETUP)
        return comparison_response(role, 201)


class ComparisonDetail(ComparisonView):
    needs = Right.SEE_COMPARISON

    @extend_schema(responses=ComparisonDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """A comparison with its measurands and protocol."""
        return comparison_response(self.role)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Delete a trial: while no other laboratory has itself submitted, and nothing is issued."""
        delete_comparison(self.role.comparison, by=self.role.user)
        return Response(status=204)


class PhaseChange(ProtocolView):
    @extend_schema(request=phases.PhaseSerializer, responses=ComparisonDetailSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Start, close or reopen the measurements."""
        role = self.role
        phases.move(role.comparison, request.data, by=role.user)
        return comparison_response(role)


class Acceptance(ProtocolView):
    @extend_schema(request=None, responses=ComparisonDetailSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Accept the current protocol, for your laboratory."""
        accept_protocol(self.role.comparison, by=self.role.user)
        return comparison_response(self.role)


class RoundSerializer(serializers.Serializer[Round]):
    id = serializers.IntegerField()
    number = serializers.IntegerField()
    participant = serializers.CharField(source="participation")
    code = serializers.CharField(source="participation.code", help_text="In a proficiency test.")
    loop = serializers.CharField(help_text="Empty where there is only one.")
    mine = serializers.SerializerMethodField()
    submitted = serializers.BooleanField()
    starts = serializers.DateField(allow_null=True)
    ends = serializers.DateField(allow_null=True)
    due = serializers.DateField(source="deadline", allow_null=True)
    received_on = serializers.DateField(allow_null=True)
    dispatched_on = serializers.DateField(allow_null=True)
    accepted_protocol_at = serializers.DateTimeField(
        source="participation.accepted_at", allow_null=True
    )
    skips = serializers.ListField(child=serializers.CharField(), source="skips.all")
    note = serializers.CharField()

    def get_mine(self, round: Round) -> bool:
        return bool(self.context["view"].role.owns(round))


class RoundList(ComparisonView, generics.ListAPIView[Round]):
    """The schedule, and who has submitted."""

    serializer_class = RoundSerializer
    needs = Right.SEE_PROGRESS

    def get_queryset(self) -> QuerySet[Round]:
        return rounds_seen_by(self.role).prefetch_related("skips")


class ReservationSerializer(serializers.Serializer[Reservation]):
    id = serializers.IntegerField()
    round = serializers.IntegerField(source="round_id")
    measurand = serializers.CharField()
    grid_fields = serializers.SerializerMethodField(help_text="Row letter and column, as in B7.")

    def get_grid_fields(self, reservation: Reservation) -> list[str]:
        return field_names(reservation)


class ReservationList(ProtocolView, generics.ListAPIView[Reservation]):
    """The fields of the hardness blocks' engraved grids that each round indents."""

    serializer_class = ReservationSerializer

    def get_queryset(self) -> QuerySet[Reservation]:
        found = Reservation.objects.filter(round__in=rounds_known_to(self.role))
        return found.select_related("measurand")


class InvitationSerializer(serializers.Serializer[Contact]):
    id = serializers.IntegerField()
    email = serializers.EmailField()
    participant = serializers.CharField(source="participation")
    url = serializers.SerializerMethodField(help_text="Null where the server mails it.")

    def get_url(self, contact: Contact) -> str | None:
        path = path_to_pass_on(contact)
        return path and str(self.context["request"].build_absolute_uri(path))


class InvitationList(ComparisonView, generics.ListAPIView[Contact]):
    """The links for the pilot to pass on to contacts who have not joined."""

    serializer_class = InvitationSerializer
    needs = Right.CHANGE_SETUP

    def get_queryset(self) -> QuerySet[Contact]:
        return waiting_contacts(self.role.comparison)


class InvitationAgain(ComparisonView):
    needs = Right.SEE_SETUP

    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, pk: int, contact_id: int) -> Response:
        """Mail a contact a new invitation."""
        send_again(self.role.comparison, contact_id, by=self.role.user)
        return Response(status=204)


class StepSerializer(serializers.Serializer[Step]):
    comparison = serializers.IntegerField(source="role.comparison.pk")
    text = serializers.CharField()
    url = serializers.CharField(help_text="The path of the page for it.")
    due = serializers.DateField(allow_null=True)
    overdue = serializers.BooleanField()


class TodoList(generics.ListAPIView[Any]):
    """What you have to do next, across comparisons."""

    serializer_class = StepSerializer

    def get_queryset(self) -> Any:
        checklists = checklists_of(access.roles_of(user_of(self.request)))
        return [step for checklist in checklists for step in checklist.tasks]


class EventSerializer(serializers.ModelSerializer[Event]):
    class Meta:
        model = Event
        fields = ["id", "number", "at", "actor", "action", "summary", "reason", "hash"]

    def to_representation(self, event: Event) -> dict[str, Any]:
        reason = self.context["view"].role.reason_of(event)
        return super().to_representation(event) | {"summary": worded(event), "reason": reason}


class EventList(ComparisonView, generics.ListAPIView[Event]):
    """The events that you may read, oldest first."""

    serializer_class = EventSerializer
    needs = Right.SEE_LOG

    def get_queryset(self) -> QuerySet[Event]:
        return self.role.events().defer("detail")
