"""What a comparison that uses CMCs asks of each laboratory. No later step waits for it."""

from collections.abc import Iterator
from functools import partial

from django.urls import reverse

from comparisons.access import Role
from comparisons.models import Phase
from comparisons.permissions import Right
from comparisons.progress import named
from comparisons.todo import Roles, State, Step, Topic
from participants.cmcs.claims import page_of
from participants.cmcs.models import Use
from participants.cmcs.progress import ClaimsProgress, progress_in
from reports.presentation.names import counted


def steps(roles: Roles) -> Iterator[Step]:
    """One for the user's laboratory, and for the pilot one about the others."""
    stating = [pk for pk, role in roles.items() if role.has(Right.STATE_CMCS)]
    using = list(Use.objects.filter(comparison__in=stating).values_list("comparison", flat=True))
    for pk, everyone in progress_in(using).items():
        role, silent = roles[pk], []
        for progress in everyone:
            if progress.lab == role.participation:
                yield _own(role, progress)
            elif progress.missing or progress.has_former_unit:
                silent.append(progress.lab)
        if silent and role.has_for_all(Right.STATE_CMCS):
            text = f"The CMCs of {named(silent)} are not complete. You can paste a table of them."
            link = "See the CMCs", reverse("cmcs", args=[pk])
            yield Step(role, Topic.CMCS, State.OPTIONAL, text, *link)


def _own(role: Role, progress: ClaimsProgress) -> Step:
    step = partial(Step, role, Topic.CMCS, url=page_of(progress.lab))
    if progress.has_former_unit:
        text = "The unit of a measurand has changed since you stated your CMCs. Check them."
        return step(State.TASK, text, "Check your CMCs")
    if progress.on_behalf and not progress.missing:
        return step(State.OPTIONAL, "The pilot has entered your CMCs. Check them.", "See your CMCs")
    if not progress.missing:
        return step(State.DONE, "You have stated your CMCs.", "See your CMCs")
    text = "State your CMCs, or that you have none."
    if progress.stated:
        text = f"State your CMC for {counted(progress.missing, 'more measurand')}, or “none”."
    # While the plan can still change, and once a draft is out, other things are more urgent.
    is_due = role.comparison.phase in (Phase.MEASURING, Phase.EVALUATING)
    return step(State.TASK if is_due else State.OPTIONAL, text, "State your CMCs")
