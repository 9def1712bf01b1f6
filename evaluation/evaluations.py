"""Asking for an evaluation, and finding one again."""

from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, locked, record
from comparisons.models import Comparison, Event, Phase, Protocol
from comparisons.permissions import Right
from comparisons.setup.settings import SettingsSerializer
from comparisons.setup.sigma_pt import unit_refusals
from evaluation import stored_json
from evaluation.freezing import freeze
from evaluation.jobs import dispatcher
from evaluation.models import Evaluation, FrozenInputs
from evaluation.presentation.board import Board
from metrology import ImpossibleInput, Settings
from metrology.estimators.choices import SETTINGS, honoured, refusals
from metrology.proficiency.scope import require_supported
from web.fields import Text
from web.refusals import Invalid, WrongPhase
from web.validation import Data, validated


class EvaluationRequestSerializer(SettingsSerializer):
    """Any setting that is left out is the protocol's."""

    reason = Text("Reason for these settings", long=True)

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for name in SETTINGS:
            fields[name].default, fields[name].required = serializers.empty, False
        return fields


def request_evaluation(comparison: Comparison, data: Any = None, *, by: User) -> Evaluation:
    """Freeze what is in so far, and queue it for a worker."""
    with access.acting(by, comparison, Right.EVALUATE):
        changes = validated(EvaluationRequestSerializer, data, comparison=comparison)
        reason = changes.pop("reason")
        agreed, settings = comparison.protocol.settings(), _settings(comparison.protocol, changes)
        inputs = freeze(comparison)
        if not inputs.measurands:
            raise WrongPhase("There is nothing to evaluate yet. Set up the measurands first.")
        if settings.method != agreed.method:
            inputs = inputs.without_own_methods()
        if settings.sigma_pt != agreed.sigma_pt:
            inputs = inputs.without_own_sigma_pt()
        _require_evaluable(inputs, settings)

        kind, number = EventKind.EVALUATED, comparison.evaluations.count() + 1
        event = record(comparison, kind, by=by, reason=reason, detail=asdict(settings), n=number)
        evaluation = Evaluation.objects.create(
            comparison=comparison,
            number=number,
            requested_by=by,
            reason=reason,
            last_event=event.number,
            follows_protocol=settings == agreed,
            settings_json=stored_json.dump(settings),
            inputs_json=stored_json.dump(inputs),
        )
        dispatcher.wake_on_commit()
    return evaluation


def _settings(protocol: Protocol, changes: Data) -> Settings:
    """A choice that the method does not support is refused, unless it is merely the protocol's."""
    settings = protocol.settings(**changes)
    methods = protocol.methods
    if settings.method != methods[0]:
        methods = [settings.method]
        settings = protocol.settings(**asdict(honoured(settings, settings.method)) | changes)
    if refused := refusals(settings, methods):
        raise Invalid(refused)
    return settings


def _require_evaluable(inputs: FrozenInputs, settings: Settings) -> None:
    """What the job would fail on is refused at once."""
    units = (m.unit for m in inputs.measurands if not m.sigma_pt)
    if refused := unit_refusals(settings.sigma_pt, units):
        raise Invalid(refused)
    try:
        require_supported(inputs.measurands, settings)
    except ImpossibleInput as error:
        raise Invalid({"method": str(error)}) from error


def evaluate_again(earlier: Evaluation, *, by: User) -> Evaluation:
    """What is in now: by the protocol, or else with the settings of that trial."""
    agreed, tried = asdict(earlier.comparison.protocol.settings()), asdict(earlier.settings)
    trial = {name: value for name, value in tried.items() if value != agreed[name]}
    data = {} if earlier.follows_protocol else trial | {"reason": earlier.reason}
    return request_evaluation(earlier.comparison, data, by=by)


def is_due(role: access.Role, latest: Evaluation | None) -> bool:
    """Whether the dashboard renews itself. After a trial or Draft A, it waits to be asked."""
    if latest is None or role.comparison.phase not in (Phase.MEASURING, Phase.EVALUATING):
        return False
    return latest.is_done and latest.follows_protocol and changes_since(latest).exists()


def keep_current(comparison: Comparison, *, by: User) -> None:
    """Evaluate if that is due. Two open dashboards make one evaluation."""
    with locked(comparison):
        role = access.role_in(by, comparison.pk, Right.SEE_SETUP)
        if is_due(role, evaluations_for(role).first()):
            request_evaluation(comparison, by=by)


def evaluations_for(role: access.Role) -> QuerySet[Evaluation]:
    """Those that the role may see, newest first."""
    every = role.comparison.evaluations.select_related("requested_by")
    return every if role.has(Right.SEE_EVALUATIONS) else every.none()


def evaluation_for(user: User, evaluation_id: int) -> tuple[access.Role, Evaluation]:
    evaluation = get_object_or_404(Evaluation, pk=evaluation_id)
    return access.role_in(user, evaluation.comparison_id, Right.SEE_EVALUATIONS), evaluation


def board_for(user: User, evaluation_id: int) -> tuple[access.Role, Board]:
    """An evaluation that has its result."""
    role, evaluation = evaluation_for(user, evaluation_id)
    if not evaluation.is_done:
        raise Http404
    return role, Board(evaluation)


def changes_since(evaluation: Evaluation) -> QuerySet[Event]:
    """What makes an evaluation out of date."""
    later = Event.objects.filter(
        comparison=evaluation.comparison_id, number__gt=evaluation.last_event
    )
    return later.filter(changes_inputs=True).defer("detail")


def latest_of(comparison: Comparison) -> Evaluation | None:
    """What is issued unless another is named: not a trial made to be the report's second."""
    own = Comparison.objects.filter(pk=comparison.pk)
    second = own.values_list("report_text__second_evaluation", flat=True).get()
    done = comparison.evaluations.filter(status=Evaluation.Status.DONE)
    return (done.exclude(number=second, follows_protocol=False) if second else done).first()
