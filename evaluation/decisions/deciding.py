"""Deciding otherwise than the rule proposes. Participants learn of it when it is issued."""

from typing import Any

from rest_framework.exceptions import ValidationError

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, record
from comparisons.permissions import Right
from evaluation.decisions.assessed import assessed_in
from evaluation.decisions.models import Decision
from evaluation.decisions.standing import Ruling, rulings_on
from evaluation.models import Evaluation
from metrology.findings import listed
from metrology.outcome_parts.cmc import NO_CMC, NOT_TESTED, STATUSES
from web.fields import BoundedList, Choice, Named, Text
from web.refusals import Absent
from web.validation import Data, Strict, validated

PROPOSED = "proposed"  # in place of a status, it removes the decision


class DecisionSerializer(Strict):
    """One status for some of a laboratory's results."""

    participant = Named("Laboratory", lambda c: (each.laboratory for each in c["assessed"]))
    measurands = BoundedList(
        label="Measurands",
        child=Named("Measurand", lambda c: (each.measurand for each in c["assessed"])),
        default=list,
        max_length=10_000,
    )
    status = Choice("Status", STATUSES | {PROPOSED: "As proposed"}, style={"hint": "Choose…"})
    reason = Text(
        "Reason", long=True, help_text="The executive report prints it. It is never public."
    )

    def validate(self, attrs: Data) -> Data:
        if not attrs["measurands"]:
            raise ValidationError({"measurands": "Choose at least one measurand."})
        name, status = attrs["participant"], attrs["status"]
        own = {each.measurand: each for each in self.context["assessed"] if each.laboratory == name}
        if missing := [each for each in attrs["measurands"] if each not in own]:
            raise ValidationError({"measurands": f"{name} has no result for {listed(missing)}."})
        chosen = [own[each] for each in dict.fromkeys(attrs["measurands"])]
        if status not in (PROPOSED, NO_CMC, NOT_TESTED):
            unclaimed = [each.measurand for each in chosen if not each.has_formula]
            if unclaimed:
                message = f"{name} claims no CMC for {listed(unclaimed)}. Enter its CMC first."
                raise ValidationError({"status": message})
        differs = any(status not in (PROPOSED, each.proposed) for each in chosen)
        if differs and not attrs["reason"]:
            raise ValidationError({"reason": "A decision requires a reason."})
        return attrs | {"chosen": chosen}


def decide(evaluation: Evaluation, data: Any, *, by: User) -> None:
    """Make, confirm or remove decisions. To decide on the proposed status removes one.

    It also works after the Final, when a corrective action may settle a case.
    """
    comparison = evaluation.comparison
    with access.acting(by, comparison, Right.EVALUATE):
        assessed = assessed_in(evaluation)
        if not assessed:
            raise Absent(f"{evaluation} has no CMCs. Evaluate again when some are stated.")
        clean = validated(DecisionSerializer, data, assessed=assessed)
        status, reason = clean["status"], clean["reason"]
        changes = []
        for ruling in rulings_on(evaluation):
            if ruling.result in clean["chosen"] and (change := _store(ruling, status, reason, by)):
                changes.append(change)
        if not changes:
            return
        lab = comparison.participations.get(pk=clean["chosen"][0].lab_id)
        detail = {"decisions": changes}
        record(comparison, EventKind.CMC_DECIDED, by=by, about=lab, reason=reason, detail=detail)


def _store(ruling: Ruling, status: str, reason: str, by: User) -> Data | None:
    """What the log keeps of the change, if there is one."""
    result, earlier = ruling.result, ruling.decision
    if status in (PROPOSED, result.proposed):
        if earlier is None:
            return None
        earlier.delete()
        return {"measurand": result.measurand, "status": PROPOSED}
    if earlier and (earlier.status, earlier.reason) == (status, reason) and not ruling.needs_review:
        return None
    decision = earlier or Decision(
        participation_id=result.lab_id, measurand_id=result.measurand_ids[0]
    )
    decision.status, decision.reason, decision.by = status, reason, by
    decision.overruled, decision.numbers = result.proposed, result.numbers
    decision.save()
    return {"measurand": result.measurand, "status": status, "overruled": result.proposed}
