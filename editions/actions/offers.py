"""The results of the latest edition for which a corrective action is offered."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from comparisons.access import Role
from comparisons.models import Measurand, Participation
from comparisons.permissions import Right
from editions.actions.listing import actions_for
from editions.drafts.cmc_statements import issued_rows
from editions.drafts.models import Edition
from editions.drafts.readable import with_evaluations
from evaluation.presentation.board import Board
from metrology.outcome_parts.cmc import NOT_SUPPORTED
from metrology.outcome_parts.scores import UNSATISFACTORY

_NOT_EQUIVALENT, _NOT_SUPPORTED = "|Eₙ| > 1", "CMC not supported"


class Shortfall(NamedTuple):
    """What is wrong with one result."""

    measurand: Measurand
    reasons: list[str]


@dataclass(frozen=True)
class Offer:
    """One laboratory's results that have failed, and have no corrective action yet."""

    lab: Participation
    shortfalls: list[Shortfall]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(each.measurand.joint_name for each in self.shortfalls))


def offers_for(role: Role) -> list[Offer]:
    """For its own laboratory, or for each if it is the pilot."""
    comparison = role.comparison
    edition = with_evaluations(comparison.editions.all()).last()
    if edition is None:
        return []
    reasons: dict[int | None, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    board = Board(edition.evaluation)
    failures = _scored(board) if comparison.is_proficiency_test else _compared(board, edition)
    for laboratory, measurand_id, reason in failures:
        reasons[board.laboratory_ids.get(laboratory)][measurand_id].append(reason)
    if not reasons:
        return []

    covered = set(actions_for(role).values_list("participation", "measurands"))
    measurands, offers = comparison.measurands.in_bulk(), []
    for lab in comparison.participations.filter(withdrawn_at=None):
        shortfalls = []
        for pk, why in reasons[lab.pk].items():
            if pk in measurands and (lab.pk, pk) not in covered:
                shortfalls.append(Shortfall(measurands[pk], why))
        if shortfalls and role.has(Right.WRITE_ACTIONS, lab):
            offers.append(Offer(lab, shortfalls))
    return offers


def _scored(board: Board) -> Iterator[tuple[str, int, str]]:
    """In a proficiency test, only the score that decides counts."""
    for item in board.items:
        for result in item.outcome.results:
            if result.performance == UNSATISFACTORY:
                yield result.name, item.facts.id, UNSATISFACTORY


def _compared(board: Board, edition: Edition) -> Iterator[tuple[str, int, str]]:
    """Each laboratory and measurand's id, with a reason. Loops have their DoE across them."""
    for level in board.evaluated.levels(board.items):
        for row in level.rows:
            if row.fails and not row.is_from_parent:
                yield row.name, level.items[0].facts.id, _NOT_EQUIVALENT
    for assessed in issued_rows(edition):
        if assessed.status == NOT_SUPPORTED and assessed.has_failed:
            yield assessed.name, assessed.item.facts.id, _NOT_SUPPORTED
