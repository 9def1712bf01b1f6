"""The findings on discrepant pairs, so that they count each published pair once."""

from dataclasses import replace

import numpy as np

from metrology import AcrossLoops, Finding, MeasurandOutcome, Outcome
from metrology.review.measurand import worst_pair
from reports.presentation.evaluated import Evaluated
from reports.presentation.findings import is_across_loops
from reports.presentation.items import Item

PAIRS = "pair-not-equivalent"
_ONLY_ACROSS = (
    "Within this loop, only pairs with a laboratory that was assessed across the loops were "
    "discrepant."
)


def with_each_pair_once(outcome: Outcome, evaluated: Evaluated) -> Outcome:
    """A pair with a laboratory of several loops is stored in its loop, and again across them."""
    joined = {each.measurand: each for each in outcome.across_loops if each.pair_uncertainties}

    def recounted(m: MeasurandOutcome) -> MeasurandOutcome:
        if not (m.loop and m.measurand in joined):
            return m
        item, findings = evaluated.named[m.name], []
        for finding in m.findings:
            if finding.code == PAIRS and not is_across_loops(item, finding):
                finding = _of_this_loop_alone(item, joined[m.measurand])
            findings.append(finding)
        return replace(m, findings=tuple(findings))

    return replace(outcome, measurands=tuple(map(recounted, outcome.measurands)))


def _of_this_loop_alone(item: Item, across: AcrossLoops) -> Finding:
    assert across.pair_uncertainties
    rows = across.participants
    is_here = np.array([row.loops == (item.outcome.loop,) for row in rows])
    U = np.where(is_here[:, None] & is_here, across.pair_uncertainties.matrix(), 0.0)
    worst = worst_pair([row.name for row in rows], [row.d for row in rows], U, item.digits)
    return Finding.of(PAIRS, **worst) if worst else Finding(PAIRS, _ONLY_ACROSS)
