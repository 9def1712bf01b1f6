"""The range of the quantity that the comparison supports."""

from typing import Any

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, record
from comparisons.models import Comparison, Phase
from comparisons.permissions import Right
from evaluation.decisions.models import SupportedRange
from participants.cmcs.use import uses_cmcs
from web.fields import Text
from web.refusals import Absent, WrongPhase
from web.validation import Strict, validated


class RangeSerializer(Strict):
    range = Text(
        "Supported range",
        long=True,
        help_text="The report prints it. If it is empty, the report gives the range of the "
        "measurands.",
    )


def require_cmcs(comparison: Comparison) -> None:
    """Refuse, if the comparison does not ask for CMCs."""
    if not uses_cmcs(comparison):
        raise Absent("This comparison has no CMCs. The pilot can ask for them in the set-up.")


def stated_range(comparison: Comparison) -> str:
    """Empty until the pilot states one."""
    texts = SupportedRange.objects.filter(comparison=comparison).values_list("text", flat=True)
    return texts.first() or ""


def state_range(comparison: Comparison, data: Any, *, by: User) -> None:
    """Participants first read it in the next edition."""
    with access.acting(by, comparison, Right.EVALUATE):
        require_cmcs(comparison)
        if comparison.phase == Phase.FINAL:
            raise WrongPhase("The comparison is final, so its supported range cannot change.")
        text = validated(RangeSerializer, data)["range"]
        if text == stated_range(comparison):
            return
        SupportedRange.objects.filter(comparison=comparison).delete()
        if text:
            SupportedRange.objects.create(comparison=comparison, text=text)
        record(comparison, EventKind.RANGE_STATED, by=by, detail={"range": text})
