"""Where the reference values came from, in sentences."""

from collections.abc import Iterator

from metrology.estimators.choices import GIVEN
from reports.document import Text
from reports.grouping import grouped
from reports.presentation.evaluated import Evaluated
from reports.presentation.items import Item
from reports.presentation.links import parents_of
from reports.presentation.phrases import estimate, some_laboratories, some_measurands


def how_referenced(evaluated: Evaluated) -> Iterator[Text]:
    """A sentence for each origin of the reference values."""
    referenced = [item for item in evaluated.items if item.outcome.has_does]
    groups = grouped(
        ("link" if item.is_linked else item.outcome.method, item) for item in referenced
    )
    for method, items in groups.items():
        origin = _origin(method, items, evaluated)
        if len(evaluated.items) == 1:
            yield f"The reference value was {origin}."
        elif len(items) == len(evaluated.items):
            yield f"Each reference value was {origin}."
        else:
            scope = some_measurands((item.name for item in items), evaluated)
            yield f"For {scope}, the reference value was {origin}."


def other_references(first: Evaluated, other: Evaluated) -> list[Text]:
    """Those sentences of a second evaluation, unless they are the same as the first's."""
    sentences = list(how_referenced(other))
    return [] if sentences == list(how_referenced(first)) else sentences


def _origin(method: str, items: list[Item], evaluated: Evaluated) -> str:
    if method == "link":
        through = (name for item in items for name in item.linking_laboratories)
        return f"obtained by a link to {parents_of(items)} through {some_laboratories(through)}"
    if method == GIVEN:
        if laboratory := evaluated.settings.reference_laboratory:
            stated = [item.inputs.given or item.has_own_references for item in items]
            if not any(stated):
                return f"the result of {laboratory}"
            if not all(stated):
                return f"an assigned value, or else the result of {laboratory}"
        return "an assigned value"
    if all(item.fitted_loops for item in items):
        return "obtained by a least-squares fit to the results of the loops"
    if all(item.outcome.through_pilot for item in items):
        return f"{estimate(method)} of the differences from the pilot’s results"
    if any(item.fitted_loops for item in items):
        return f"{estimate(method)} of the results, fitted jointly where loops were connected"
    return f"{estimate(method)} of the results"
