"""An evaluation's assessments by the ids of their rows, which a renaming does not change."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from metrology import CmcAssessment
from metrology.rounding import format_value
from reports.presentation.items import Item


@dataclass(frozen=True, kw_only=True)
class Assessed:
    """One laboratory's CMC for one measurand, under the names of the evaluation."""

    laboratory: str
    lab_id: int
    measurand: str
    measurand_ids: tuple[int, ...]  # one for each loop
    proposed: str
    numbers: str  # as they are printed, so that a change in a far digit troubles nobody
    cmc: str  # as it was stated; empty where nothing was
    has_formula: bool
    is_planned: bool


def assessed_in(evaluation: Evaluation) -> tuple[Assessed, ...]:
    """Empty if no CMC was stated."""
    return _assessed(evaluation.pk, evaluation.created)


@lru_cache(maxsize=200)
def _assessed(evaluation_id: int, created: datetime) -> tuple[Assessed, ...]:
    """An outcome never changes, so it is read once. `created` differs after a restore."""
    board = Board(Evaluation.objects.get(pk=evaluation_id))
    loops: dict[str, list[Item]] = defaultdict(list)
    for item in board.items:
        loops[item.outcome.measurand].append(item)
    found = []
    for each in board.parsed.outcome.cmcs:
        items, cmc = loops[each.measurand], each.claim.read if each.claim else None
        found.append(
            Assessed(
                laboratory=each.participant,
                lab_id=board.laboratory_ids[each.participant],
                measurand=each.measurand,
                measurand_ids=tuple(facts.id for item in items for facts, _ in item.sources),
                proposed=each.status,
                numbers=_numbers(each, items[0]),
                cmc=each.claim.cmc if each.claim else "",
                has_formula=bool(cmc and cmc.formula),
                is_planned=bool(cmc and cmc.is_planned),
            )
        )
    return tuple(found)


def _numbers(assessment: CmcAssessment, item: Item) -> str:
    doe, cmc = "no result", "no CMC"
    if assessment.d is not None:
        doe = f"d = {item.with_unit(item.digits.doe(assessment.d, assessment.U_d))}"
    if assessment.claim and assessment.U is not None:
        k = format_value(assessment.claim.coverage_factor, None)
        cmc = f"a CMC of {item.with_unit(f'{assessment.U:.4g}')} (k = {k})"
    return f"{doe} and {cmc}"
