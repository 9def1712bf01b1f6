"""Loops: sets of artefacts that travel apart, each with its own rounds.

A loop is a name that its artefacts and its rounds share. With one loop, there is no name.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from comparisons.models import Comparison, Measurand, Round
from web.refusals import Refusal


def loops_of(comparison: Comparison) -> list[str]:
    """Their names, in the order of their artefacts."""
    lists = comparison.measurands.values_list("loops", flat=True)
    return list(dict.fromkeys(loops[0] for loops in lists if loops))


def by_loop(rounds: Iterable[Round]) -> dict[str, list[Round]]:
    grouped = defaultdict(list)
    for round in rounds:
        grouped[round.loop].append(round)
    return dict(grouped)


def route_of(round: Round) -> set[str]:
    """Its loop, and those joined to it by artefacts that travel on after another was replaced."""
    route = {round.loop}
    lists = round.comparison.blocks.values_list("loops", flat=True) if round.loop else []
    while more := {name for loops in lists if route & set(loops) for name in loops} - route:
        route |= more
    return route


def following(round: Round, rounds: Iterable[Round]) -> Round | None:
    """The round to which this one sends the artefacts, unless they go by way of the pilot."""
    return next((r for r in _on_the_way(round, rounds) if r.position > round.position), None)


def preceding(round: Round, rounds: Iterable[Round]) -> Round | None:
    earlier = [r for r in _on_the_way(round, rounds) if r.position < round.position]
    return earlier[-1] if earlier else None


def _on_the_way(round: Round, rounds: Iterable[Round]) -> list[Round]:
    """A laboratory that has withdrawn is passed over, unless the artefacts had reached it."""
    if round.comparison.returns_to_pilot:
        return []
    route = route_of(round)
    on_route = [r for r in rounds if r.loop in route]
    return [r for r in on_route if r.has_movement or not r.participation.withdrawn_at]


def name_apart(measurands: Sequence[Measurand], joint_names: Sequence[str]) -> None:
    """Give each its name, with its loop where the same level is in several."""
    counts = Counter(joint_names)
    first: dict[str, Measurand] = {}
    for measurand, name in zip(measurands, joint_names, strict=True):
        shared = counts[name] > 1 and bool(measurand.loop)
        measurand.set_name(name, with_loop=shared)
        other = first.setdefault(name, measurand)
        if shared and (other.unit, other.is_deviation) != (measurand.unit, measurand.is_deviation):
            raise Refusal(
                f"Nothing was stored: “{other}” and “{measurand}” are one measurand, so they need "
                "the same unit, and either both or neither is a deviation from nominal."
            )
