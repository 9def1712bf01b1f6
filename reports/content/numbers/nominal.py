"""Values that are deviations from a nominal value."""

from collections.abc import Iterable

from reports.presentation.evaluated import Evaluated
from reports.presentation.items import Item
from reports.presentation.notation import in_one_notation
from reports.presentation.phrases import some_measurands


def nominals_of(items: Iterable[Item]) -> dict[Item, str]:
    """The values that their results deviate from, where they are deviations and that is known."""
    known = {
        item: item.facts.nominal
        for item in items
        if item.facts.is_deviation and item.facts.nominal is not None
    }
    shown = in_one_notation(known.values())
    return {item: shown[nominal] for item, nominal in known.items()}


def deviations_from_nominal(evaluated: Evaluated) -> str:
    """The sentence that says which values are deviations, if any are."""
    items = [item for item in evaluated.items if item.facts.is_deviation]
    if not items:
        return ""
    scope = some_measurands((item.name for item in items), evaluated)
    text = f"The values reported for {scope} are deviations from the nominal value"
    nominals = nominals_of(items)
    (nominal, unit), *others = {(nominals.get(item, ""), item.unit) for item in items}
    if others:
        return f"{text} of each measurand."
    if not nominal:
        return f"{text}."
    return f"{text} of {nominal}\u00a0{unit}." if unit else f"{text} of {nominal}."
