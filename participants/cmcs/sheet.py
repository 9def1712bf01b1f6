"""The CMCs of a data sheet. A sheet may be years old, so it never undoes a newer claim."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from accounts.models import User
from comparisons.events import EventKind
from comparisons.models import Round
from metrology import Finding
from metrology.findings import listed_briefly
from participants.cmcs import claims
from participants.cmcs.changes import changes_between, described, joined
from participants.cmcs.entries import Claims, checked_claims
from participants.cmcs.scopes import Scopes
from participants.cmcs.standing import standing_claims
from participants.cmcs.use import uses_cmcs
from sheets.data_sheet import form
from web.validation import Data


@dataclass(frozen=True)
class FromSheet:
    """What a sheet does to its laboratory's claims."""

    claims: Claims | None = None  # all of them afterwards; None where it changes nothing
    formulas: dict[int, str] | None = None  # afterwards, by the measurand's id
    findings: list[Finding] = field(default_factory=list)


def asked_in(round: Round) -> form.Cmcs | None:
    """The sheet's tab. Its cells are empty, so that only what is typed there counts."""
    comparison, lab = round.comparison, round.participation
    if not uses_cmcs(comparison):
        return None
    scopes, standings = Scopes.of(lab.comparison), standing_claims(comparison, lab)
    own = {measurand.joint_name: measurand for measurand in round.measurands(scopes.measurands)}
    rows = []
    for label, group in scopes.offered().items():
        if measurand := own.get(label):
            standing = standings.get((lab.pk, measurand.pk))
            rows.append((measurand.name, measurand.unit, standing.cmc if standing else ""))
        elif any(m.joint_name in own for scope in group for m in scopes.covered_by(scope)):
            rows.append((label, scopes.unit_of(group), ""))
    return form.Cmcs(rows, comparison.events.last_number())


def read_claims(round: Round, rows: Sequence[Data], version: int) -> FromSheet:
    """`version` is the last event before the sheet was made. Raises Invalid."""
    if not rows:
        return FromSheet()
    lab = round.participation
    scopes = Scopes.of(lab.comparison)
    stored = claims.claims_of(lab, scopes)
    given = checked_claims({"cmcs": rows}, scopes)

    newer, kept = _changed_elsewhere(round, version), []
    counting = scopes.applied(stored)
    for scope, stated in list(given.items()):
        overtaken = [m.pk for m in scopes.covered_by(scope) if m.pk in newer]
        if overtaken:
            del given[scope]
        if any(pk not in counting or counting[pk].cmc != stated.cmc for pk in overtaken):
            kept.append(scopes.label(scope))

    after, findings = _replacing_narrower(stored, given, scopes), []
    if kept:
        message = (
            f"The sheet's CMC for {listed_briefly(kept)} is not used, because another one was "
            "stated after the sheet was downloaded. To change it, use the page CMCs."
        )
        findings.append(Finding("cmc-not-taken", message))
    changes = changes_between(stored, after, scopes)
    if not changes:
        return FromSheet(findings=findings)
    for sentence in described(changes):
        findings.append(Finding("cmc-stated", sentence))
    formulas = {pk: stated.cmc for pk, stated in scopes.applied(after).items()}
    return FromSheet(after, formulas, findings)


def take_claims(round: Round, read: FromSheet, *, by: User) -> bool:
    """Inside the `locked` in which they were read. Says whether any claim changed."""
    if read.claims is None:
        return False
    lab, detail = round.participation, {"sheet": round.pk}
    return claims.store_claims(lab, read.claims, Scopes.of(lab.comparison), by=by, detail=detail)


def _replacing_narrower(stored: Claims, given: Claims, scopes: Scopes) -> Claims:
    """A sheet cannot empty a claim, so its row for a group replaces those on record within it."""
    stored, given = dict(stored), dict(given)
    groups = {scope: stated for scope, stated in given.items() if not scope.level}
    for scope in stored.keys() - given.keys():
        group = next((wider for wider in scopes.wider_than(scope) if wider in groups), None)
        if group is None:
            continue
        if stored[scope].identifier and not groups[group].identifier:
            given[scope] = groups[group]  # so that it keeps its identifier
        else:
            del stored[scope]
    return joined(stored, given)


def _changed_elsewhere(round: Round, version: int) -> set[int]:
    """The measurands whose claim has last changed since then, other than by this round's sheet."""
    later = round.comparison.events.filter(
        action=EventKind.CMCS_STATED.action, about=round.participation_id, number__gt=version
    )
    changed: set[int] = set()
    for detail in later.values_list("detail", flat=True):
        if detail.get("sheet") == round.pk:
            changed.difference_update(detail["measurands"])
        else:
            changed.update(detail["measurands"])
    return changed
