"""Stating a laboratory's CMCs. The form, the data sheet, the API and a table all end here."""

from collections.abc import Mapping
from typing import Any

from django.urls import reverse

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, locked, record
from comparisons.models import Participation
from comparisons.notices import notify
from comparisons.permissions import Right
from participants.cmcs.changes import ClaimChange, changes_between
from participants.cmcs.entries import Claims, StatedCmc, checked_claims
from participants.cmcs.models import Claim, ClaimAtDraftA
from participants.cmcs.scopes import Scope, Scopes
from participants.cmcs.standing import by_scope, scope_of
from participants.cmcs.use import switch_on
from web.refusals import Refusal, WrongPhase
from web.validation import Data


def laboratory_for(user: User, laboratory_id: int) -> tuple[access.Role, Participation]:
    """A laboratory whose CMCs the user may see: its own, or any for a pilot."""
    return access.laboratory_for(user, laboratory_id, Right.SEE_CMCS)


def page_of(lab: Participation) -> str:
    """The address of its claims."""
    return reverse("laboratory-cmcs", args=[lab.pk])


def refusal_to_state(role: access.Role, lab: Participation) -> Refusal | None:
    """Why the role cannot change this laboratory's claims or its statement now."""
    if lab.withdrawn_at:
        return WrongPhase(f"{lab} has withdrawn from this comparison.")
    return role.refusal(Right.STATE_CMCS, lab)


def require_stater(user: User, lab: Participation) -> access.Role:
    """Inside `locked`: the user's role, or else `refusal_to_state`."""
    role, current = laboratory_for(user, lab.pk)
    if refusal := refusal_to_state(role, current):
        raise refusal
    return role


def claims_of(lab: Participation, scopes: Scopes) -> Claims:
    """What is on record."""
    stored = by_scope(lab.cmc_claims.all(), scopes)
    return {scope: StatedCmc(claim.cmc, claim.identifier) for scope, claim in stored.items()}


def state_claims(lab: Participation, data: Any, *, by: User) -> bool:
    """Replace all its claims with `data["cmcs"]`, and say whether that changed anything."""
    with locked(lab.comparison):
        require_stater(by, lab)
        scopes = Scopes.of(lab.comparison)
        return store_claims(lab, checked_claims(data, scopes), scopes, by=by, confirms_units=True)


def store_claims(
    lab: Participation,
    claims: Claims,
    scopes: Scopes,
    *,
    by: User,
    confirms_units: bool = False,
    detail: Data | None = None,
) -> bool:
    """Inside `locked`: make these its claims. This is how every claim is written.

    With `confirms_units`, its author has seen today's units, also for what stays as it was.
    """
    role, before = require_stater(by, lab), claims_of(lab, scopes)
    rows = list(Claim.objects.filter(laboratory=lab))
    touched = {scope for scope in before | claims if before.get(scope) != claims.get(scope)}
    if confirms_units:
        touched |= {scope_of(row, scopes) for row in rows if _has_former_unit(row, scopes)}
    if not touched:
        return False

    switch_on(role.comparison, by=by)
    on_behalf = lab != role.participation
    replaced = [row.pk for row in rows if scope_of(row, scopes) in touched]
    Claim.objects.filter(pk__in=replaced).delete()
    new = {scope: stated for scope, stated in claims.items() if scope in touched}
    Claim.objects.bulk_create(_rows(lab, new, scopes, on_behalf))

    changes = changes_between(before, claims, scopes)
    late = {}
    if role.comparison.is_issued:
        late = {pk: change for pk, change in changes.items() if change.is_of_the_cmc}
        _keep_as_at_draft_a(lab, late)
    detail = (detail or {}) | {
        "before": as_rows(before, scopes),
        "after": as_rows(claims, scopes),
        "measurands": list(changes),
        "on_behalf": Claim.objects.filter(laboratory=lab, on_behalf=True).exists(),
    }
    _record(role, lab, detail, is_late=bool(late))
    return True


def as_rows(claims: Claims, scopes: Scopes) -> list[Data]:
    """As the API gives and takes them: the widest first, and then in the measurands' order."""
    places = {measurand.joint_name: index for index, measurand in enumerate(scopes.measurands)}
    rows = []
    for scope in sorted(claims, key=lambda scope: (places.get(scope.level, -1), scope.scale)):
        if scopes.covered_by(scope) or not scope.scale:  # the pilot may have dropped the scale
            rows.append({"measurand": scopes.short_name(scope), **claims[scope]._asdict()})
    return rows


def _has_former_unit(claim: Claim, scopes: Scopes) -> bool:
    covered = scopes.covered_by(scope_of(claim, scopes))
    return any(claim.units.get(str(m.pk), m.unit) != m.unit for m in covered)


def _rows(
    lab: Participation, claims: Mapping[Scope, StatedCmc], scopes: Scopes, on_behalf: bool
) -> list[Claim]:
    """A level has a row for each loop, so it keeps its claim when one is removed or renamed."""
    rows = []
    for scope, stated in claims.items():
        covered = scopes.covered_by(scope)
        units = {str(measurand.pk): measurand.unit for measurand in covered}
        shared = {"laboratory": lab, "units": units, "on_behalf": on_behalf, **stated._asdict()}
        if scope.level:
            rows += [Claim(measurand=measurand, **shared) for measurand in covered]
        else:
            rows.append(Claim(scale=scope.scale, **shared))
    return rows


def _keep_as_at_draft_a(lab: Participation, changes: Mapping[int, ClaimChange]) -> None:
    """Where an earlier change has kept it, that stays."""
    earlier = [
        ClaimAtDraftA(laboratory=lab, measurand_id=pk, cmc=change.before.cmc)
        for pk, change in changes.items()
    ]
    ClaimAtDraftA.objects.bulk_create(earlier, ignore_conflicts=True)


def _record(role: access.Role, lab: Participation, detail: Data, *, is_late: bool) -> None:
    comparison, on_behalf = role.comparison, lab != role.participation
    kind = EventKind.CMCS_ENTERED if on_behalf else EventKind.CMCS_STATED
    recorder = lab
    if "all_its_own" in detail:  # which only a follow-up states
        kind = EventKind.CMCS_COPIED
    if is_late:
        kind, recorder = EventKind.CMCS_CHANGED_LATE, role.participation
    event = record(
        comparison,
        kind,
        by=role.user,
        about=lab,
        detail=detail,
        changes_inputs=bool(detail["measurands"]),
        recorder=recorder,
    )
    told = [lab] if on_behalf else []
    if is_late:
        told.append(comparison.pilot)
    if told:
        notify(comparison, told, event, page_of(lab), but=role.user)
