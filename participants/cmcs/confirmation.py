"""A laboratory's claims, measurand by measurand, with the U that each gives."""

from dataclasses import dataclass

from django.db.models import F

from comparisons.access import Role
from comparisons.models import Measurand, Participation
from comparisons.permissions import Right
from participants.cmcs.standing import StandingClaim, standing_claims
from participants.cmcs.uncertainties import Claimed, claimed, exceeds
from participants.models import Result


@dataclass(frozen=True)
class ClaimLine:
    """One measurand. `result` is the laboratory's own, where the reader may see that."""

    measurand: Measurand
    standing: StandingClaim
    claimed: Claimed
    result: Result | None = None

    @property
    def is_exceeded(self) -> bool:
        """Whether the submitted U is larger than the claim."""
        return self.result is not None and exceeds(self.result, self.claimed)


def lines_of(role: Role, lab: Participation) -> list[ClaimLine]:
    """One for each level. Of several loops, it is that in which the laboratory has a result."""
    standings = standing_claims(role.comparison, lab)
    results = _results(lab) if role.has(Right.SEE_RESULTS, lab) else {}
    lines: dict[str, ClaimLine] = {}
    for measurand in role.comparison.measurands.all():
        standing, result = standings.get((lab.pk, measurand.pk)), results.get(measurand.pk)
        if standing is None and measurand.is_reference_indent:
            continue
        earlier = lines.get(measurand.joint_name)
        if earlier is None or (result and not earlier.result):
            standing = standing or StandingClaim()
            given = claimed(standing.formula, measurand, result)
            lines[measurand.joint_name] = ClaimLine(measurand, standing, given, result)
    return list(lines.values())


def _results(lab: Participation) -> dict[int, Result]:
    """Of its first round that has one, by the measurand's id."""
    standing = Result.objects.filter(
        submission__round__participation=lab,
        submission__version=F("submission__round__version"),
        not_measured=False,
    )
    ordered = standing.select_related("measurand", "submission")
    return {r.measurand_id: r for r in ordered.order_by("-submission__round__position")}
