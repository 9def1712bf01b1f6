"""What evaluating asks of the pilot: an evaluation that is current, and a look at its diagnoses."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from django.db.models import Exists, OuterRef
from django.urls import reverse

from comparisons.access import Role
from comparisons.models import Comparison, Phase
from comparisons.permissions import Right
from comparisons.progress import progress_in
from comparisons.todo import Button, Roles, State, Step, Topic
from evaluation.models import Evaluation, Link, ParentDoE
from evaluation.setup.parent_doubts import ParentCheck
from evaluation.standing import EvaluationState, count_diagnoses, standings_of
from reports.presentation.names import counted


def steps(roles: Roles) -> Iterator[Step]:
    """A sealed pilot learns nothing of any evaluation."""
    yield from _parents(roles)
    piloted = {
        pk: role
        for pk, role in roles.items()
        if role.participation.pilots and role.comparison.phase not in (Phase.PLANNING, Phase.FINAL)
    }
    unsealed = [pk for pk, role in piloted.items() if role.has(Right.EVALUATE)]
    standings = standings_of(unsealed)
    progress = progress_in([pk for pk in unsealed if roles[pk].comparison.phase == Phase.MEASURING])
    awaiting = {pk for pk in progress if progress[pk].unreported}
    complete = [pk for pk in standings if not (roles[pk].comparison.is_issued or pk in awaiting)]
    tests = {pk for pk, role in piloted.items() if role.comparison.is_proficiency_test}
    diagnosed = [standings[pk] for pk in complete if pk not in tests]  # scores have no diagnoses
    current = [standing.evaluation for standing in diagnosed if standing.can_be_issued]
    diagnoses = count_diagnoses(current)
    for pk, role in piloted.items():
        standing = standings.get(pk)
        if pk not in unsealed:
            text = "Evaluate the results. They are sealed until you have submitted your own."
            yield Step(role, Topic.EVALUATION, State.LATER, text)
        elif pk in awaiting:
            yield Step(role, Topic.EVALUATION, State.LATER, "Evaluate the complete results.")
        elif not role.comparison.is_issued or not (standing and standing.is_current):
            yield _evaluation(role, standing)
        if pk in diagnoses:
            yield _diagnoses(role, *diagnoses[pk])
        elif role.comparison.phase == Phase.EVALUATING and pk not in tests:
            yield Step(role, Topic.DIAGNOSES, State.LATER, "Check the diagnoses, if there are any.")


def _evaluation(role: Role, standing: EvaluationState | None) -> Step:
    pk = role.comparison.pk
    step = partial(Step, role, Topic.EVALUATION, url=reverse("dashboard", args=[pk]))
    button = Button(reverse("evaluations", args=[pk]))
    task = step(State.TASK, "Evaluate the results.", "Evaluate", button=button)
    if standing is None:
        return task
    evaluation = standing.evaluation
    if evaluation.is_pending:
        return step(State.TASK, f"{evaluation} is being calculated.", "See the progress")
    if standing.is_outdated:
        return replace(task, text=f"{evaluation} is out of date. Evaluate again.")
    if evaluation.status == Evaluation.Status.FAILED:
        return step(State.TASK, f"{evaluation} failed.", "See the error")
    if not standing.can_be_issued:
        text = f"{evaluation} differs from the protocol without a reason. Evaluate by the protocol."
        return replace(task, text=text)
    report = f"{evaluation.get_absolute_url()}report.pdf"
    return step(State.DONE, f"{evaluation} is up to date.", "Download its report", url=report)


def _diagnoses(role: Role, total: int, unanswered: int) -> Step:
    step = partial(Step, role, Topic.DIAGNOSES)
    link = "See the diagnoses", reverse("dashboard", args=[role.comparison.pk])
    if unanswered:
        text = (
            f"{counted(unanswered, 'diagnosis requires', 'diagnoses require')} your decision: "
            "query the laboratory, exclude the result, or include a remark in the report."
        )
        return step(State.TASK, text, *link)
    if total:
        return step(State.DONE, "You have acted on every diagnosis.", *link)
    return step(State.DONE, "The evaluation has no diagnosis.")


def _parents(roles: Roles) -> Iterator[Step]:
    """One for each comparison whose figures from a parent are in doubt."""
    piloted = [pk for pk, role in roles.items() if role.has(Right.CHANGE_SETUP)]
    links = Link.objects.filter(measurand__comparison=OuterRef("pk")).exclude(parent_measurand="")
    rows = ParentDoE.objects.filter(measurand__comparison=OuterRef("pk")).exclude(source=None)
    children = Comparison.objects.filter(Exists(links) | Exists(rows), pk__in=piloted)
    for pk in children.values_list("pk", flat=True):
        if doubts := ParentCheck(roles[pk].comparison).doubts:
            first = doubts[0]
            text = f"{first.measurand}: {first.fact}"
            link = "Check the table", reverse("setup-family", args=[pk])
            if first.of_link:
                link = "Check the links", reverse("setup-links", args=[pk])
            yield Step(roles[pk], Topic.PARENT, State.TASK, text, *link)
