"""Giving a statement on a draft: on its own, or from the form of the answer."""

from typing import Any

from django.http import Http404

from accounts.models import User
from comparisons import access
from comparisons.permissions import Right
from editions.drafts.answers import electorate, statement_field, why_closed
from editions.drafts.cmc_statements import OwnAssessment
from editions.drafts.models import Answer, Edition
from editions.drafts.readable import laboratories_with
from evaluation.decisions.ranges import require_cmcs
from participants.cmcs.use import uses_cmcs
from web.fields import Named
from web.refusals import Invalid, WrongPhase
from web.validation import Data, Strict, validated

_visible = laboratories_with(Right.SEE_CMCS, electorate)


def assessments_for(edition: Edition, role: access.Role) -> list[OwnAssessment]:
    """Those that the role may see. Without the right to see CMCs, it is a 404."""
    if not role.has(Right.SEE_CMCS):
        raise Http404
    require_cmcs(role.comparison)
    return [OwnAssessment(edition, lab) for lab in _visible({"role": role})]


class DraftStatementSerializer(Strict):
    participant = Named(
        "For",
        _visible,
        default=None,
        allow_null=True,
        help_text="The pilot can record another laboratory’s statement. The report says so.",
    )
    statement = statement_field()


def give_statement(edition: Edition, data: Any, *, by: User) -> OwnAssessment:
    """An empty statement removes the laboratory's."""
    comparison = edition.comparison
    with access.acting(by, comparison, Right.STATE_CMCS) as role:
        require_cmcs(comparison)
        if reason := why_closed(edition):
            raise WrongPhase(reason)
        clean = validated(DraftStatementSerializer, data, role=role)
        lab = clean["participant"] or role.participation
        if lab not in electorate(comparison):
            raise Invalid({"participant": f"{lab} has no results. Name a laboratory that has."})
        OwnAssessment(edition, lab).state(clean["statement"], by=by)
    return OwnAssessment(edition, lab)


def own_assessment(edition: Edition, role: access.Role) -> OwnAssessment | None:
    """If the role's laboratory is asked for a statement on this edition."""
    if not (role.has(Right.STATE_CMCS) and uses_cmcs(role.comparison)) or why_closed(edition):
        return None
    if role.participation not in electorate(role.comparison):
        return None
    return OwnAssessment(edition, role.participation)


def as_meant(answer: Data, own: OwnAssessment | None) -> Data:
    """An answer from the page. The text that was merely offered counts only with own approval."""
    typed = str(answer.get("statement", "")).split()
    if own is None or not typed:
        return answer
    speaker, is_edited = answer.get("participant", own.lab.acronym), typed != own.offered.split()
    if speaker == own.lab.acronym:
        if is_edited or answer.get("verdict") == Answer.Verdict.APPROVE:
            return answer
    elif is_edited:
        cure = f"Empty it, and record the statement of {speaker} with the link below."
        raise Invalid({"statement": f"This box is only for the statement of {own.lab}. {cure}"})
    return {name: value for name, value in answer.items() if name != "statement"}
