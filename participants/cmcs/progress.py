"""How far each laboratory has stated its CMCs, read for many comparisons at once."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from comparisons.models import Measurand, Participation
from participants.cmcs.models import Claim
from participants.cmcs.scopes import Scopes
from participants.cmcs.standing import standings_from


@dataclass(frozen=True)
class ClaimsProgress:
    """Of one laboratory, counted in levels."""

    lab: Participation
    asked: int  # those that it measures
    missing: int  # of these
    has_former_unit: bool
    on_behalf: bool

    @property
    def stated(self) -> int:
        return self.asked - self.missing


def progress_in(comparisons: Collection[int]) -> dict[int, list[ClaimsProgress]]:
    """By comparison, for the laboratories that take part and have something to measure."""
    if not comparisons:
        return {}
    measurands: dict[int, list[Measurand]] = defaultdict(list)
    for measurand in Measurand.objects.filter(comparison__in=comparisons).select_related("block"):
        measurands[measurand.comparison_id].append(measurand)
    scopes = {pk: Scopes(measurands[pk]) for pk in comparisons}
    claims: dict[int, list[Claim]] = defaultdict(list)
    for claim in Claim.objects.filter(laboratory__comparison__in=comparisons):
        claims[claim.laboratory_id].append(claim)

    found: dict[int, list[ClaimsProgress]] = defaultdict(list)
    labs = Participation.objects.filter(comparison__in=comparisons, withdrawn_at=None)
    for lab in labs.prefetch_related("rounds__skips"):
        own = scopes[lab.comparison_id]
        standings = standings_from(claims[lab.pk], own)
        measured = [m for round in lab.rounds.all() for m in round.measurands(own.measurands)]
        asked = {m.joint_name for m in measured if not m.is_reference_indent}
        stated = {own.by_id[pk].joint_name for pk in standings}
        if asked:
            progress = ClaimsProgress(
                lab,
                asked=len(asked),
                missing=len(asked - stated),
                has_former_unit=any(each.former_unit is not None for each in standings.values()),
                on_behalf=any(each.on_behalf for each in standings.values()),
            )
            found[lab.comparison_id].append(progress)
    return found
