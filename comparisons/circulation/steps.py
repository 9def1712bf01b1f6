"""What the travelling blocks ask of a laboratory."""

from collections.abc import Iterator
from itertools import pairwise

from django.urls import reverse

from comparisons.models import Phase, Round
from comparisons.todo import Roles, Step


def steps(roles: Roles) -> Iterator[Step]:
    found = Round.objects.filter(comparison__in=roles, comparison__phase=Phase.MEASURING)
    rounds = list(found.select_related("participation").order_by("comparison_id", "position"))
    for before, after in pairwise(rounds):
        if before.comparison_id != after.comparison_id:
            continue
        role, url = roles[after.comparison_id], reverse("circulation", args=[after.comparison_id])
        if role.owns(before) and before.received_on and not before.dispatched_on:
            text = f"Send the blocks on to {after.participation}."
            yield Step(role, text, "Record the dispatch", url, before.ends)
        if (
            role.owns(after)
            and before.dispatched_on
            and not (after.received_on or after.dispatched_on)
        ):
            text = f"{before.participation} has sent you the blocks."
            yield Step(role, text, "Record the receipt", url)
