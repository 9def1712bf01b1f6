"""Where a comparison stands, and what that asks of one user."""

from dataclasses import dataclass

from django.db.models import Count, QuerySet
from django.urls import reverse

from comparisons.access import Role
from comparisons.models import Comparison, Phase, Round


@dataclass(frozen=True)
class Turn:
    """A round, as one user sees it."""

    round: Round
    expected: bool  # a round that leaves out every measurand reports nothing
    mine: bool
    open: bool  # its results are visible to this user

    @property
    def awaited(self) -> bool:
        return self.expected and not self.round.submitted


@dataclass(frozen=True)
class Step:
    """What to do next. Without a URL it is only news."""

    text: str
    action: str = ""
    url: str = ""


def rounds_of(comparison: Comparison) -> QuerySet[Round]:
    return comparison.rounds.select_related("participation")


def turns_for(role: Role) -> list[Turn]:
    measurands = role.comparison.measurands.count()
    rounds = rounds_of(role.comparison).annotate(skipped=Count("skips")).order_by("position")
    return [
        Turn(r, r.skipped < max(measurands, 1), role.owns(r), role.sees_results_of(r))
        for r in rounds
    ]


def next_step(role: Role, turns: list[Turn]) -> Step:
    comparison, awaited = role.comparison, [turn for turn in turns if turn.awaited]
    if comparison.phase == Phase.PLANNING:
        if role.is_pilot:
            url = comparison.get_absolute_url()
            return Step("Set the comparison up, then start the measurements.", "Set up", url)
        return Step("The pilot is still setting the comparison up.")
    for turn in awaited:
        if turn.mine and not role.why_not_submit(turn.round):
            due = f", due on {turn.round.ends}" if turn.round.ends else ""
            url = reverse("enter-results", args=[turn.round.pk])
            return Step(
                f"Your results for round {turn.round.number} are awaited{due}.",
                "Enter results",
                url,
            )
    if not role.is_pilot:
        if any(turn.mine for turn in awaited):
            return Step("The measurements were closed without your results.")
        return Step("Nothing is awaited from you. The others' results stay blind until Draft A.")
    expected = sum(turn.expected for turn in turns)
    news = f"{expected - len(awaited)} of {expected} rounds have submitted."
    return Step(news, "Open the dashboard", reverse("dashboard", args=[comparison.pk]))
