"""Moving a comparison from one phase to the next."""

from typing import Any

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, record
from comparisons.models import Comparison, Phase
from comparisons.notices import notify_everyone
from comparisons.permissions import Right
from web.fields import Choice
from web.refusals import WrongPhase
from web.validation import Strict, validated

MOVES: dict[tuple[str, str], EventKind] = {
    (Phase.PLANNING, Phase.MEASURING): EventKind.STARTED,
    (Phase.MEASURING, Phase.EVALUATING): EventKind.CLOSED,
    (Phase.EVALUATING, Phase.MEASURING): EventKind.REOPENED,
}


class PhaseSerializer(Strict):
    phase = Choice("Phase", dict(Phase.choices))


def missing_for_measuring(comparison: Comparison) -> list[str]:
    """What prevents the start. It makes no query where rounds and measurands are prefetched."""
    visited = {round.loop for round in comparison.rounds.all()}
    measurands = comparison.measurands.all()
    loops = [measurand.loop for measurand in measurands if measurand.loop]
    artefact = "a block" if comparison.protocol.is_hardness else "an artefact"
    checks = {
        f"{artefact} to measure": bool(measurands),
        "a laboratory with a round": bool(visited),
        **{f"a round in loop {loop}": loop in visited for loop in loops},
    }
    return [what for what, there in checks.items() if not there]


def path_of(comparison: Comparison) -> list[tuple[str, str]]:
    """Each phase's name, and whether it is past, present or future."""
    phases = list(Phase)
    if comparison.is_proficiency_test:
        phases = [phase for phase in phases if phase not in (Phase.DRAFT_A, Phase.DRAFT_B)]
    now = phases.index(Phase(comparison.phase))
    path = [(str(phase.label), "past") for phase in phases[:now]]
    if now > phases.index(Phase.MEASURING) and is_imported(comparison):
        path[:2] = [("Imported", "past")]
    path.append((str(phases[now].label), "present"))
    return path + [(str(phase.label), "future") for phase in phases[now + 1 :]]


def is_imported(comparison: Comparison) -> bool:
    """Its results came from a table, so it was never planned or measured here."""
    return comparison.events.filter(action=EventKind.IMPORTED.action).exists()


def move(comparison: Comparison, data: Any, *, by: User) -> None:
    with access.acting(by, comparison, Right.CHANGE_PHASE):
        now, to = Phase(comparison.phase), Phase(validated(PhaseSerializer, data)["phase"])
        if (now, to) not in MOVES:
            raise WrongPhase(f"The phase is “{now.label}”, which cannot become “{to.label}”.")
        if missing := missing_for_measuring(comparison):
            raise WrongPhase(f"The comparison still needs {' and '.join(missing)}.")
        comparison.phase = to
        comparison.save(update_fields=["phase"])
        event = record(comparison, MOVES[now, to], by=by, detail={"phase": to})
        notify_everyone(comparison, event, but=by)
