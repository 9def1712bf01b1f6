from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.authentication import user_of
from comparisons.access import Role
from comparisons.events import locked
from comparisons.models import Participation
from participants.cmcs import claims
from participants.cmcs.confirmation import ClaimLine, lines_of
from participants.cmcs.entries import MOST_ROWS, ClaimSerializer
from participants.cmcs.scopes import Scopes
from participants.cmcs.statements import statement_for, write_statement
from web.fields import rows
from web.validation import Strict, validated


class ClaimedUncertaintySerializer(serializers.Serializer[ClaimLine]):
    measurand = serializers.CharField(source="measurand.joint_name")
    cmc = serializers.CharField(source="standing.cmc", help_text="Empty where nothing is stated.")
    U = serializers.FloatField(source="claimed.U", allow_null=True)
    k = serializers.FloatField(source="claimed.k")
    x = serializers.FloatField(
        source="claimed.x",
        allow_null=True,
        help_text="The nominal value, or else the laboratory's own result.",
    )
    on_behalf = serializers.BooleanField(source="standing.on_behalf")
    changed_after_draft_a = serializers.BooleanField(source="standing.is_changed")
    at_draft_a = serializers.CharField(source="standing.at_draft_a", allow_null=True)


class LaboratoryCmcsSerializer(Strict):
    cmcs: Any = rows(
        ClaimSerializer, MOST_ROWS, required=False, help_text="Without it, the claims stay."
    )
    statement = serializers.CharField(
        required=False,
        allow_null=True,
        allow_blank=True,
        help_text="What the results mean for the CMCs. Without it, or with null, it stays.",
    )
    uncertainties: Any = ClaimedUncertaintySerializer(many=True, read_only=True)


class LaboratoryCmcs(APIView):
    @extend_schema(responses=LaboratoryCmcsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """A laboratory's CMCs, with the U that each gives. For that laboratory and the pilot."""
        return _answer(*claims.laboratory_for(user_of(request), pk))

    @extend_schema(request=LaboratoryCmcsSerializer, responses=LaboratoryCmcsSerializer)
    def put(self, request: Request, pk: int) -> Response:
        """Replace its CMCs, its statement, or both. They close with the Final."""
        role, lab = claims.laboratory_for(user_of(request), pk)
        with locked(role.comparison):
            claims.require_stater(role.user, lab)
            clean = validated(LaboratoryCmcsSerializer, request.data)
            if "cmcs" in clean:
                claims.state_claims(lab, {"cmcs": clean["cmcs"]}, by=role.user)
            if clean.get("statement") is not None:
                write_statement(lab, clean["statement"], by=role.user)
        return _answer(role, lab)


def _answer(role: Role, lab: Participation) -> Response:
    scopes = Scopes.of(lab.comparison)
    return Response(
        {
            "cmcs": claims.as_rows(claims.claims_of(lab, scopes), scopes),
            "statement": statement_for(role, lab),
            "uncertainties": ClaimedUncertaintySerializer(lines_of(role, lab), many=True).data,  # type: ignore[arg-type]
        }
    )
