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
from comparisons.events import locked
from comparisons.models import Round
from comparisons.setup.protocol import MOST_READINGS
from participants import drafts, etags
from participants import serializers as checked
from participants.basis import require_current
from participants.drafts import FormEntries
from web.fields import AnyField, BoundedList, Text, rows
from web.guard.seen import if_match
from web.refusals import Stale
from web.schema import ETAG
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


class FormDraftSerializer(serializers.Serializer[FormEntries]):
    id = serializers.IntegerField(source="draft.id")
    saved_at = serializers.DateTimeField(source="draft.saved_at")
    content: Any = serializers.DictField(source="data", help_text="Its numbers are text, as typed.")
    cautions = serializers.ListField(
        child=serializers.CharField(),
        source="all_cautions",
        read_only=True,
        help_text="What has changed since it was saved.",
    )


class FormDraft(APIView):
    @extend_schema(responses=FormDraftSerializer, parameters=[ETAG])
    def get(self, request: Request, pk: int) -> Response:
        """Your draft of the round's web form. It is not submitted, and no one else can read it.

        Where a version was submitted after it was begun, its unchanged entries follow that one.
        """
        return _answer(*access.round_for(user_of(request), pk))

    @extend_schema(
        request=UnfinishedContentSerializer, responses=FormDraftSerializer, parameters=[ETAG]
    )
    def put(self, request: Request, pk: int) -> Response:
        """Replace your draft. It has a submission's shape, but its entries are not checked yet."""
        role, round = access.round_for(user_of(request), pk)
        data = validated(UnfinishedContentSerializer, request.data, round=round)
        with locked(role.comparison):
            _require_seen(request, role, round)
            drafts.save_draft(round, data, by=role.user)
            return _answer(role, round)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Discard your draft."""
        role, round = access.round_for(user_of(request), pk)
        with locked(role.comparison):
            _require_seen(request, role, round)
            drafts.discard_draft(round, by=role.user)
        return Response(status=204)


def _answer(role: access.Role, round: Round) -> Response:
    entries = drafts.entries_of(round, role.user)
    if entries.draft is None:
        raise Http404
    return Response(FormDraftSerializer(entries).data, headers=etags.etag(round, entries.draft))


def _require_seen(request: Request, role: access.Role, round: Round) -> None:
    round.refresh_from_db(fields=["version", "submitted_at"])
    require_current(round, etags.of_round(etags.tags_sent(request, role, round)))
    tags = if_match(request)
    draft = drafts.draft_of(round, role.user)
    if tags is not None and draft and etags.tag_of(round, draft) not in tags:
        raise Stale(["You have a draft, and If-Match is not its ETag."])
