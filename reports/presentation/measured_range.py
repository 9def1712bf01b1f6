"""The range of the quantity that a comparison's measurands span."""

from decimal import Decimal

from metrology.findings import listed_briefly, with_unit
from metrology.rounding import last_place, rounded
from reports.presentation.evaluated import Evaluated, Series
from reports.presentation.items import Item
from reports.presentation.notation import as_stated, in_one_notation

LEVEL_DIGITS = 3  # of a measured level, where there is no nominal value


def measured_range(evaluated: Evaluated) -> str:
    """As in “25 HRC to 60 HRC; 200 HV1 to 800 HV1”. No CMC is claimed for a reference indent."""
    spans = []
    for series in evaluated.series:
        items = [item for item in series.items if item.rows and not item.facts.is_reference_indent]
        if items:
            spans.append(_span(series, items))
    return "; ".join(dict.fromkeys(spans)) or "no measurand has a result"


def _span(series: Series, items: list[Item]) -> str:
    sizes = [_size(series, item) for item in items]
    known = [size for size in sizes if size]
    if len(known) < len(sizes) or len({unit for _, unit in known}) > 1:
        return listed_briefly(list(dict.fromkeys(item.outcome.measurand for item in items)))
    limits = min(known), max(known)
    shown = in_one_notation(size for size, _ in limits)
    ends = [with_unit(shown[size], unit) for size, unit in limits]
    span = " to ".join(dict.fromkeys(ends))
    if series.is_family and series.name not in span:
        return f"{span} ({series.name})"
    return span


def _size(series: Series, item: Item) -> tuple[Decimal, str] | None:
    """With the digits to show, and its unit. A deviation alone tells no size."""
    facts = item.facts
    if facts.set_point is not None:
        return as_stated(facts.set_point), facts.set_point_unit
    if facts.nominal:
        return as_stated(facts.nominal), item.unit
    if facts.is_deviation or not (series.has_levels and item.level):
        return None
    place = last_place(abs(item.level), LEVEL_DIGITS)
    return as_stated(rounded(item.level, place)).quantize(Decimal(1).scaleb(place)), item.unit
