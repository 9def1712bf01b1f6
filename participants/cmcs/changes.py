"""What new claims would change, measurand by measurand and in words."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from comparisons.models import Measurand
from metrology.findings import listed_briefly
from metrology.sentences import with_unit
from participants.cmcs.entries import Claims, StatedCmc
from participants.cmcs.scopes import Scopes
from participants.cmcs.standing import are_the_same
from participants.cmcs.uncertainties import claimed

_NOTHING = StatedCmc("")


@dataclass(frozen=True)
class ClaimChange:
    """What becomes of the claim for one measurand."""

    measurand: Measurand
    before: StatedCmc
    after: StatedCmc

    @property
    def is_of_the_cmc(self) -> bool:
        """Otherwise only its spelling or its identifier differs."""
        return not are_the_same(self.before.cmc, self.after.cmc)


def joined(stored: Claims, given: Claims) -> Claims:
    """A sheet or a table only adds and replaces: what it leaves empty stays."""
    claims = dict(stored)
    for scope, stated in given.items():
        identifier = stated.identifier
        if not identifier and not are_the_same(stated.cmc, ""):
            identifier = stored.get(scope, _NOTHING).identifier
        claims[scope] = StatedCmc(stated.cmc, identifier)
    return claims


def changes_between(before: Claims, after: Claims, scopes: Scopes) -> dict[int, ClaimChange]:
    """By the id of each measurand for which another claim counts afterwards."""
    was, now = scopes.applied(before), scopes.applied(after)
    changes = {}
    for pk, measurand in scopes.by_id.items():
        if was.get(pk) != now.get(pk):
            changes[pk] = ClaimChange(measurand, was.get(pk, _NOTHING), now.get(pk, _NOTHING))
    return changes


def described(changes: Mapping[int, ClaimChange]) -> list[str]:
    """A sentence for each new claim, with what it replaces and the U that it gives."""
    alike: dict[tuple[StatedCmc, str], dict[str, Measurand]] = defaultdict(dict)
    for change in changes.values():
        levels = alike[change.after, change.before.cmc]
        levels.setdefault(change.measurand.joint_name, change.measurand)

    sentences = []
    for (stated, was), levels in alike.items():
        sentence = f"The CMC for {listed_briefly(list(levels))} is “{stated.cmc}”"
        if stated.identifier:
            sentence += f" ({stated.identifier})"
        if was not in ("", stated.cmc):
            sentence += f", in place of “{was}”"
        sentences.append(f"{sentence}.{_given_by(stated.cmc, list(levels.values()))}")
    return sentences


def _given_by(cmc: str, measurands: list[Measurand]) -> str:
    """For the first measurand and the last, which span the range."""
    amounts, k = {}, 0.0
    for measurand in (measurands[0], measurands[-1]):
        claim = claimed(cmc, measurand)
        if claim.U is not None:
            amounts[measurand.joint_name], k = with_unit(claim.text, measurand.unit), claim.k
    if not amounts:
        return ""
    words = " and ".join(f"{amount} for {name}" for name, amount in amounts.items())
    if len(measurands) == 1:
        words = amounts[measurands[0].joint_name]
    return f" It gives U = {words} (k = {k:g})."
