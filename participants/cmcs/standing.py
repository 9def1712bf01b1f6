"""Which claim counts for each measurand."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from comparisons.models import Comparison, Participation
from metrology.cmcs.claims import NONE, PLANNED
from participants.cmcs.models import Claim, ClaimAtDraftA
from participants.cmcs.scopes import Scope, Scopes


@dataclass(frozen=True)
class StandingClaim:
    """What one laboratory claims for one measurand."""

    cmc: str = ""  # a formula, NONE or PLANNED; empty where nothing is stated
    identifier: str = ""
    on_behalf: bool = False
    at_draft_a: str | None = None  # what `cmc` was then, if it has changed since
    former_unit: str | None = None  # in which it was stated, if the measurand has another now

    @property
    def formula(self) -> str:
        """Empty where no CMC is claimed."""
        return _formula_in(self.cmc)

    @property
    def is_changed(self) -> bool:
        """Whether it was changed, added or removed after Draft A."""
        return self.at_draft_a is not None


def standing_claims(
    comparison: Comparison, lab: Participation | None = None
) -> dict[tuple[int, int], StandingClaim]:
    """By the ids of laboratory and measurand, where anything is or was stated."""
    whose = {"laboratory": lab} if lab else {"laboratory__comparison": comparison}
    by_lab: dict[int, list[Claim]] = defaultdict(list)
    for claim in Claim.objects.filter(**whose):
        by_lab[claim.laboratory_id].append(claim)

    found = {}
    scopes = Scopes.of(comparison) if by_lab else Scopes(())
    for lab_id, claims in by_lab.items():
        for pk, standing in standings_from(claims, scopes).items():
            found[lab_id, pk] = standing
    for earlier in ClaimAtDraftA.objects.filter(**whose):
        key = earlier.laboratory_id, earlier.measurand_id
        now = found.get(key, StandingClaim())
        if not are_the_same(earlier.cmc, now.cmc):
            found[key] = replace(now, at_draft_a=earlier.cmc)
    return found


def standings_from(claims: Iterable[Claim], scopes: Scopes) -> dict[int, StandingClaim]:
    """Of one laboratory, by the measurand's id, without what they were at Draft A."""
    found = {}
    for pk, claim in scopes.applied(by_scope(claims, scopes)).items():
        standing = StandingClaim(claim.cmc, claim.identifier, claim.on_behalf)
        unit = claim.units.get(str(pk))
        if standing.formula and unit not in (None, scopes.by_id[pk].unit):
            standing = replace(standing, former_unit=unit)
        found[pk] = standing
    return found


def scope_of(claim: Claim, scopes: Scopes) -> Scope:
    """Under today's names."""
    if claim.measurand_id is None:
        return Scope(scale=claim.scale)
    return Scope(scopes.by_id[claim.measurand_id].joint_name)


def by_scope(claims: Iterable[Claim], scopes: Scopes) -> dict[Scope, Claim]:
    """Of one laboratory. Where the pilot has joined two levels, the later claim counts."""
    return {scope_of(claim, scopes): claim for claim in claims}


def are_the_same(one: str, other: str) -> bool:
    """Spaces change no CMC, and to say that there is none is the same as to claim none."""
    return "".join(_formula_in(one).split()) == "".join(_formula_in(other).split())


def _formula_in(cmc: str) -> str:
    return "" if cmc in (NONE, PLANNED) else cmc
