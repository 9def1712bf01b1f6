"""From a comparison's rows to what its executive report says."""

from collections.abc import Iterator

from django.utils import timezone

from editions.actions.listing import actions_of
from editions.documents.cmc_support import support_of
from evaluation.decisions.assessed import assessed_in
from evaluation.decisions.standing import decided_on, rulings_on
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from participants.cmcs.statements import statements_of
from reports.executive import ChangedClaim, Executive, PilotsDecision, ReportedAction


def has_content(evaluation: Evaluation) -> bool:
    """Whether there is anything to report. A proficiency test's actions are for no other reader."""
    comparison = evaluation.comparison
    if comparison.is_proficiency_test:
        return False
    has_cmcs = bool(assessed_in(evaluation) or statements_of(comparison))
    return has_cmcs or actions_of(comparison).exists()


def as_it_stands(evaluation: Evaluation) -> Executive:
    """With no number, as for a preview."""
    statuses = {ruling.result: ruling.status for ruling in rulings_on(evaluation)}
    return Executive(
        number=None,
        date=timezone.now().date(),
        support=support_of(evaluation, statuses),
        changed_claims=tuple(_changed_claims(evaluation)),
        decisions=tuple(_decisions(evaluation)),
        actions=tuple(_actions(evaluation)),
    )


def _changed_claims(evaluation: Evaluation) -> Iterator[ChangedClaim]:
    claims = {(each.measurand, each.participant): each.claim for each in evaluation.outcome.cmcs}
    for measurand, lab, at_draft_a in evaluation.inputs.changed_cmcs:
        claim = claims.get((measurand, lab))
        yield ChangedClaim(
            laboratory=lab,
            measurand=measurand,
            at_draft_a=at_draft_a,
            assessed=claim.cmc if claim else "",
        )


def _decisions(evaluation: Evaluation) -> Iterator[PilotsDecision]:
    for ruling in decided_on(evaluation):
        decision = ruling.decision
        assert decision
        yield PilotsDecision(
            laboratory=ruling.result.laboratory,
            measurand=ruling.result.measurand,
            status=decision.status,
            overruled=decision.overruled,
            reason=decision.reason,
            date=decision.at.date(),
            made_on=decision.numbers if ruling.needs_review else "",
        )


def _actions(evaluation: Evaluation) -> Iterator[ReportedAction]:
    """With the names of the evaluation, which the tables beside them have."""
    board = Board(evaluation)
    levels = {facts.id: item.outcome.measurand for item in board.items for facts, _ in item.sources}
    for action in actions_of(evaluation.comparison):
        names = [levels.get(each.pk, each.joint_name) for each in action.measurands.all()]
        yield ReportedAction(
            laboratory=board.name_of(action.participation_id) or action.participation.acronym,
            measurands=tuple(dict.fromkeys(names)),
            opened=action.opened_at.date(),
            cause=action.cause,
            action=action.action,
            interim_uncertainty=action.interim_uncertainty,
            due=action.due,
            has_follow_up=action.follow_up_id is not None,
            closed=action.closed_on,
            closed_by_pilot=action.closed_by_pilot,
            evidence=action.evidence,
        )
