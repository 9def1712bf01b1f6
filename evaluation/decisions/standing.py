"""The statuses of an evaluation as they stand now, with the pilot's latest decisions."""

from collections.abc import Iterable
from dataclasses import dataclass

from evaluation.decisions.assessed import Assessed, assessed_in
from evaluation.decisions.models import Decision
from evaluation.models import Evaluation
from reports.presentation import cmcs


@dataclass(frozen=True)
class Ruling:
    """One result, with the pilot's decision on it if there is one."""

    result: Assessed
    decision: Decision | None

    @property
    def status(self) -> str:
        return self.decision.status if self.decision else self.result.proposed

    @property
    def needs_review(self) -> bool:
        """Whether its decision was made on other numbers or another claim. It still stands."""
        if self.decision is None:
            return False
        made_on = self.decision.overruled, self.decision.numbers
        return made_on != (self.result.proposed, self.result.numbers)


def rulings_on(evaluation: Evaluation, decisions: Iterable[Decision] | None = None) -> list[Ruling]:
    """One for each assessed result. A decision on a result that it lacks is left out."""
    assessed = assessed_in(evaluation)
    if not assessed:
        return []
    if decisions is None:
        decisions = Decision.objects.filter(participation__comparison=evaluation.comparison_id)
    stored = {(each.participation_id, each.measurand_id): each for each in decisions}
    rulings = []
    for result in assessed:
        found = (stored.get((result.lab_id, pk)) for pk in result.measurand_ids)
        rulings.append(Ruling(result, next(filter(None, found), None)))
    return rulings


def decided_on(evaluation: Evaluation) -> list[Ruling]:
    """Those of `rulings_on` that have a decision."""
    return [ruling for ruling in rulings_on(evaluation) if ruling.decision]


def decisions_shown(evaluation: Evaluation) -> cmcs.Decisions:
    """As the pilot's map and tables take them."""
    shown = {}
    for ruling in decided_on(evaluation):
        assert ruling.decision
        reason = ruling.decision.reason
        if ruling.needs_review:
            reason = f"{reason.rstrip('.')}. It was made on other numbers, so review it."
        shown[ruling.result.measurand, ruling.result.laboratory] = cmcs.ShownDecision(
            ruling.status, reason
        )
    return shown
