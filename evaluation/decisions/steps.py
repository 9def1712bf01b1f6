"""What the CMCs ask of the pilot. None of it holds up an edition."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from django.urls import reverse

from comparisons.models import Phase
from comparisons.permissions import Right
from comparisons.todo import Roles, State, Step, Topic
from evaluation.decisions.models import Decision, SupportedRange
from evaluation.decisions.standing import rulings_on
from evaluation.standing import standings_of
from participants.cmcs.models import Use
from reports.presentation.names import counted

_BEFORE_THE_FINAL = (Phase.EVALUATING, Phase.DRAFT_A, Phase.DRAFT_B)


def steps(roles: Roles) -> Iterator[Step]:
    """Check the range, and review the decisions whose numbers have changed."""
    piloted = [
        pk
        for pk, role in roles.items()
        if role.comparison.phase in _BEFORE_THE_FINAL and role.has(Right.EVALUATE)
    ]
    using = list(Use.objects.filter(comparison__in=piloted).values_list("comparison", flat=True))
    if not using:
        return
    ranges = SupportedRange.objects.filter(comparison__in=using)
    with_range = set(ranges.values_list("comparison", flat=True))
    decisions = defaultdict(list)
    stored = Decision.objects.filter(participation__comparison__in=using)
    for decision in stored.select_related("participation"):
        decisions[decision.participation.comparison_id].append(decision)

    for pk, standing in standings_of(using).items():
        if not standing.is_current:
            continue
        step = partial(Step, roles[pk], url=reverse("decisions", args=[standing.evaluation.pk]))
        if pk not in with_range:
            text = "Check the range in which the comparison supports CMCs. It is filled in."
            yield step(Topic.TEXT, State.OPTIONAL, text, "Check the range")
        rulings = rulings_on(standing.evaluation, decisions[pk]) if decisions[pk] else []
        if count := sum(ruling.needs_review for ruling in rulings):
            text = f"Review {counted(count, 'decision')} on CMCs: the numbers have changed."
            yield step(Topic.ANSWERS, State.TASK, text, "Review the decisions")
