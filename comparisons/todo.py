"""What a user has to do next. The start page, the API and the overview all show these steps.

An application adds to them with a module `steps` that has a function `steps(roles)`. Each takes all
of a user's comparisons at once, so the queries do not grow with their number. Even a query for no
comparison takes time to build, so the costly ones are skipped then.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, IntEnum, auto
from functools import cache
from importlib import import_module

from django.apps import apps
from django.db.models import prefetch_related_objects
from django.urls import reverse
from django.utils.module_loading import module_has_submodule

from comparisons.access import NEEDS_SECOND_FACTOR, Role
from comparisons.deadlines import due_words, has_passed

Roles = dict[int, Role]  # by comparison


class Topic(IntEnum):
    """What a step is about, in the order of the work."""

    ACCOUNT = auto()
    SETUP = auto()
    ACCEPTANCE = auto()
    OWN_ROUND = auto()
    CMCS = auto()
    INVITATIONS = auto()
    START = auto()
    RESULTS = auto()
    PARENT = auto()
    EVALUATION = auto()
    DIAGNOSES = auto()
    QUERIES = auto()
    CLOSE = auto()
    TEXT = auto()
    PROPOSALS = auto()
    ANSWERS = auto()
    ISSUE = auto()
    ACTIONS = auto()


# The pilot does these one after the other, so only the first that is undone is a task.
_IN_TURN = {
    Topic.SETUP,
    Topic.START,
    Topic.EVALUATION,
    Topic.DIAGNOSES,
    Topic.CLOSE,
    Topic.TEXT,
    Topic.ISSUE,
}
_BEFORE_AN_ISSUE = {Topic.PARENT, Topic.QUERIES, Topic.PROPOSALS}


class State(Enum):
    """Where a step stands."""

    DONE = "done"
    TASK = "task"  # it is asked of this user now
    OPEN = "open"  # it can be done, but something else comes first
    OPTIONAL = "optional"
    WAITING = "waiting"  # for someone else
    LATER = "later"
    NEWS = "news"  # no part of the checklist, and shown only where nothing else leads


@dataclass(frozen=True)
class Button:
    """The form that does a step from whichever page shows it."""

    url: str
    name: str = ""
    value: str = ""


@dataclass(frozen=True)
class Step:
    """One line of a checklist. `action` names its button, or else its link to the page `url`."""

    role: Role
    topic: Topic
    state: State
    text: str
    action: str = ""
    url: str = ""
    due: date | None = None
    button: Button | None = None
    warnings: tuple[str, ...] = ()

    @property
    def is_task(self) -> bool:
        return self.state is State.TASK

    @property
    def overdue(self) -> bool:
        return has_passed(self.due)

    @property
    def words(self) -> str:
        return self.text + due_words(self.due)


@dataclass(frozen=True)
class Checklist:
    """All that one comparison asks of one user in its present phase."""

    role: Role
    steps: list[Step]

    @property
    def tasks(self) -> list[Step]:
        return [step for step in self.steps if step.is_task]

    @property
    def is_at_rest(self) -> bool:
        return not any(step.state in (State.TASK, State.WAITING) for step in self.steps)

    @property
    def leading(self) -> list[Step]:
        """The tasks; or else the last thing that is waited for; or else the news."""
        waiting = [step for step in self.steps if step.state is State.WAITING]
        news = [step for step in self.steps if step.state is State.NEWS]
        return self.tasks or waiting[-1:] or news[-1:]

    @property
    def next(self) -> Step | None:
        """The one step that the overview marks."""
        return next(iter(self.leading), None)

    @property
    def lines(self) -> list[Step]:
        return [step for step in self.steps if step.state is not State.NEWS]


def checklists_of(roles: Iterable[Role]) -> list[Checklist]:
    """Those in which something is asked or awaited come first, and hidden ones last."""
    roles = list(roles)
    admitted = {role.comparison.pk: role for role in roles if role.admitted}
    members = [role.participation for role in admitted.values()]
    prefetch_related_objects(members, "rounds", "comparison__protocol")
    found: dict[Role, list[Step]] = defaultdict(list)
    for source in _sources():
        for step in source(admitted):
            found[step.role].append(step)
    for role in roles:
        if not role.admitted:
            link = "Set up the second factor", reverse("second-factor")
            found[role].append(Step(role, Topic.ACCOUNT, State.TASK, NEEDS_SECOND_FACTOR, *link))
    checklists = [Checklist(role, _in_order(found[role])) for role in roles]
    return sorted(checklists, key=lambda each: (each.role.put_away, each.is_at_rest))


def checklist_of(role: Role) -> Checklist:
    """That of one comparison."""
    return checklists_of([role])[0]


def _in_order(steps: list[Step]) -> list[Step]:
    ordered: list[Step] = []
    for step in sorted(steps, key=lambda step: step.topic):
        if step.is_task and any(_holds_up(earlier, step) for earlier in ordered):
            step = replace(step, state=State.OPEN)
        ordered.append(step)
    return ordered


def _holds_up(earlier: Step, step: Step) -> bool:
    if step.topic is Topic.ISSUE and earlier.topic in _BEFORE_AN_ISSUE:
        return earlier.state in (State.TASK, State.WAITING)
    if (earlier.topic, step.topic) == (Topic.QUERIES, Topic.CLOSE):
        return earlier.state in (State.TASK, State.WAITING)
    if (earlier.topic, step.topic) == (Topic.SETUP, Topic.INVITATIONS):
        return earlier.is_task
    return earlier.is_task and {earlier.topic, step.topic} <= _IN_TURN


@cache
def _sources() -> list[Callable[[Roles], Iterable[Step]]]:
    having = (app for app in apps.get_app_configs() if module_has_submodule(app.module, "steps"))
    return [import_module(f"{app.name}.steps").steps for app in having]
