"""The statements that a draft still lacks. None of them holds up an edition."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from django.urls import reverse

from comparisons.access import Role
from comparisons.models import Participation, Phase
from comparisons.permissions import Right
from comparisons.progress import named
from comparisons.todo import Roles, State, Step, Topic
from editions.drafts.answers import HAS_A_SAY
from editions.drafts.cmc_statements import given_on, issued_statuses
from editions.drafts.models import Edition
from editions.drafts.readable import latest_editions
from evaluation.decisions.issued import IssuedStatuses


def steps(roles: Roles) -> Iterator[Step]:
    """A laboratory is asked for its own, and the pilot is told of the others'."""
    drafting = [
        pk
        for pk, role in roles.items()
        if role.comparison.phase in (Phase.DRAFT_A, Phase.DRAFT_B) and role.has(Right.STATE_CMCS)
    ]
    asked = Participation.objects.filter(
        HAS_A_SAY, comparison__in=drafting, comparison__cmc_use__isnull=False
    )
    labs = defaultdict(list)
    for lab in asked.select_related("cmc_statement").distinct():
        labs[lab.comparison_id].append(lab)
    editions = latest_editions(list(labs))
    issued = IssuedStatuses(edition.pk for edition in editions)
    for edition in editions:
        role = roles[edition.comparison_id]
        visible = [lab for lab in labs[edition.comparison_id] if role.has(Right.SEE_CMCS, lab)]
        yield from _of_draft(role, edition, visible, issued)


def _of_draft(
    role: Role, edition: Edition, labs: list[Participation], issued: IssuedStatuses
) -> Iterator[Step]:
    missing, outdated = [], []
    for lab in labs:
        statement = getattr(lab, "cmc_statement", None)
        statuses = issued_statuses(edition, issued, lab.pk)
        if statement is None:
            missing.append(lab)
        elif given_on(statement, edition.evaluation, statuses) != "these":
            outdated.append(lab)

    step = partial(Step, role, Topic.ANSWERS, url=reverse("statements", args=[edition.pk]))
    own = role.participation
    if own in missing:
        yield step(State.TASK, "State what the results mean for your CMCs.", "Give the statement")
    elif own in outdated:
        text = f"Your statement on your CMCs was not given on the assessment of {edition}."
        yield step(State.TASK, f"{text} Confirm or change it.", "Check the statement")
    elif own in labs:
        yield step(State.DONE, "You have stated what the results mean for your CMCs.")
    if others := [lab for lab in missing if lab != own]:
        text = f"A statement on CMCs is missing from {named(others)}. You can issue without it."
        yield step(State.OPTIONAL, text, "See the statements")
    if others := [lab for lab in outdated if lab != own]:
        text = f"For {named(others)}, the statement was not given on the assessment of {edition}."
        yield step(State.OPTIONAL, text, "See the statements")
