"""The web form's draft, through the API."""

from typing import Any

from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.authentication import user_of
from comparisons import access
from comparisons.setup.protocol import MOST_READINGS
from participants import drafts
from participants import serializers as checked
from participants.models import Draft
from web.fields import AnyField, BoundedList, Text, rows
from web.validation import Data, Strict, validated


class _Unfinished(Strict):
    """The fields of `finished`, each taking any text. Only what places a row is checked."""

    finished: type[Strict]
    keys: tuple[str, ...] = ()  # the form has one row for each, and could show no other

    def get_fields(self) -> dict[str, AnyField]:
        fields = self.finished().get_fields()
        loose = {
            name: field if name in self.keys else _loose(name, field)
            for name, field in fields.items()
            if not field.read_only
        }
        return loose | super().get_fields()

    def validate(self, attrs: Data) -> Data:
        names = {key: str(attrs[key]) for key in self.keys}
        if names and self.is_repeat(*names.values()):
            raise ValidationError(f"{', '.join(names.values())} is given twice; keep one.")
        return {name: entry for name, entry in attrs.items() if entry} | names


def _loose(name: str, field: AnyField) -> AnyField:
    if isinstance(field, serializers.BooleanField):
        return field
    if name == "readings":
        return BoundedList(child=Text(), default=list, allow_null=True, max_length=MOST_READINGS)
    return Text(long=getattr(field, "long", False))


class UnfinishedResultSerializer(_Unfinished):
    finished, keys = checked.ResultSerializer, ("measurand",)


class UnfinishedBudgetRowSerializer(_Unfinished):
    finished = checked.BudgetRowSerializer


class UnfinishedUnifiedRowSerializer(_Unfinished):
    finished, keys = checked.UnifiedBudgetRowSerializer, ("measurand", "quantity")


class UnfinishedParameterSerializer(_Unfinished):
    finished, keys = checked.RealisedParameterSerializer, ("name",)


class UnfinishedContentSerializer(_Unfinished):
    finished = checked.ContentSerializer
    results = rows(UnfinishedResultSerializer, checked.MOST_MEASURANDS, default=list)
    budget = rows(UnfinishedBudgetRowSerializer, checked.MOST_BUDGET_ROWS, default=list)
    unified_budget = rows(UnfinishedUnifiedRowSerializer, checked.MOST_BUDGET_ROWS, default=list)
    parameters = rows(UnfinishedParameterSerializer, 200, default=list)


class FormDraftSerializer(serializers.Serializer[Draft]):
    id = serializers.IntegerField()
    saved_at = serializers.DateTimeField()
    content: Any = serializers.DictField(source="data", help_text="Its numbers are text, as typed.")


class FormDraft(APIView):
    @extend_schema(responses=FormDraftSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Your draft of the round's web form. It is not submitted, and no one else can read it."""
        role, round = access.round_for(user_of(request), pk)
        if (draft := drafts.draft_of(round, role.user)) is None:
            raise Http404
        return Response(FormDraftSerializer(draft).data)

    @extend_schema(request=UnfinishedContentSerializer, responses=FormDraftSerializer)
    def put(self, request: Request, pk: int) -> Response:
        """Replace your draft. It has a submission's shape, but its entries are not checked yet."""
        role, round = access.round_for(user_of(request), pk)
        data = validated(UnfinishedContentSerializer, request.data, round=round)
        return Response(FormDraftSerializer(drafts.save_draft(round, data, by=role.user)).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Discard your draft."""
        role, round = access.round_for(user_of(request), pk)
        drafts.discard_draft(round, by=role.user)
        return Response(status=204)
