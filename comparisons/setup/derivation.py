"""One table of artefacts, times the protocol's conditions, gives every measurand."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import product
from typing import NamedTuple

from comparisons.loops import name_apart
from comparisons.models import Block, Comparison, Measurand, Parameter
from comparisons.models.comparison import MOST_MEASURANDS
from comparisons.presets import influences_of
from comparisons.setup.rows import assign, remove
from metrology.hardness.scales import find_scale, parse_scale, size_from_hardness
from metrology.prefixes import converted
from web.refusals import Invalid
from web.validation import Data


class Key(NamedTuple):
    """What a measurand is known by, whatever it is called."""

    block_id: int | None
    scale: str
    condition: str
    is_reference_indent: bool = False
    set_point: Decimal | None = None

    @classmethod
    def of(cls, measurand: Measurand) -> "Key":
        return cls(*(getattr(measurand, name) for name in cls._fields))


def derive(blocks: Iterable[Block], conditions: list[str]) -> dict[Key, Data]:
    derived: dict[Key, Data] = {}
    for block in blocks:
        for key, values in _measurands_of(block, conditions):
            derived[key] = values
            if len(derived) > MOST_MEASURANDS:
                raise Invalid(
                    {"blocks": f"That makes more than the limit of {MOST_MEASURANDS:,} measurands."}
                )
    return derived


def _measurands_of(block: Block, conditions: list[str]) -> Iterator[tuple[Key, Data]]:
    points: list[Decimal | None] = [Decimal(point) for point in block.set_points]
    for name in block.scales or [""]:
        scale = parse_scale(name)
        stem = block.name if scale in (None, find_scale(block.name)) else f"{block.name} {name}"
        unit = scale.unit if scale else block.unit
        for condition, point in product(conditions or [""], points or [None]):
            at, nominal = "", block.nominal
            if point is not None:
                at = f"at {point:f} {block.set_point_unit}".strip()
                if nominal is None and block.is_deviation:
                    nominal = converted(point, block.set_point_unit, unit)
            named = {"name": " ".join(filter(None, [stem, at, condition])), "unit": unit}
            yield Key(block.pk, name, condition, False, point), named | {"nominal": nominal}
        if block.reference_indents and scale and scale.family != "rockwell":
            size = (
                size_from_hardness(scale, float(block.nominal))
                if (block.nominal or 0) > 0
                else None
            )
            nominal = Decimal(round(1000 * size)) if size else None
            indent = {"name": f"{stem} reference indent", "unit": "µm", "nominal": nominal}
            yield Key(block.pk, name, "", True), indent


def update_measurands(
    comparison: Comparison, before: dict[Key, Data], after: dict[Key, Data], blocks: list[Block]
) -> None:
    """Add and remove measurands. What the pilot has changed by hand in one stays."""
    existing = list(comparison.measurands.all())
    imported = [m for m in existing if m.block_id is None]
    stored = {Key.of(m): m for m in existing if m.block_id}
    remove("blocks", [measurand for key, measurand in stored.items() if key not in after])
    by_id: dict[int | None, Block] = {block.pk: block for block in blocks}
    measurands = []
    for position, (key, values) in enumerate(after.items(), len(imported)):
        block = by_id[key.block_id]
        measurand = stored.get(key) or Measurand(comparison=comparison, **key._asdict(), **values)
        measurand.name = measurand.joint_name
        untouched = (
            name for name, was in before.get(key, {}).items() if getattr(measurand, name) == was
        )
        assign(measurand, {name: values[name] for name in untouched} | {"position": position})
        measurand.loops, measurand.set_point_unit = block.loops, block.set_point_unit
        measurand.is_deviation = block.is_deviation and not key.is_reference_indent
        measurands.append(measurand)

    name_apart(measurands, [measurand.name for measurand in measurands])
    names = {m.name.casefold() for m in imported}
    for key, measurand in zip(after, measurands, strict=True):
        if measurand.name.casefold() in names:
            things = f"{comparison.protocol.artefact}s"
            twice = f"This gives a second measurand “{measurand}”. Rename the {things}."
            raise Invalid({f"blocks.{blocks.index(by_id[key.block_id])}.name": twice})
        names.add(measurand.name.casefold())
        measurand.save()


def update_parameters(comparison: Comparison, before: set[str], after: list[str]) -> None:
    """A new scale brings its forces and indenter, and a dropped one takes them along."""

    def implied(names: Iterable[str]) -> Data:
        scales = filter(None, map(parse_scale, dict.fromkeys(names)))
        return {influence.name: influence for scale in scales for influence in influences_of(scale)}

    old, new = implied(before), implied(after)
    comparison.parameters.filter(name__in=old.keys() - new.keys()).delete()
    listed = list(comparison.parameters.all())
    known = {*old, *(parameter.name for parameter in listed)}
    added = [influence for name, influence in new.items() if name not in known]
    add_parameters(comparison, map(vars, added), first=listed[-1].position + 1 if listed else 0)


def add_parameters(comparison: Comparison, rows: Iterable[Data], first: int = 0) -> None:
    """Store influence parameters in this order, from the position `first`."""
    Parameter.objects.bulk_create(
        Parameter(comparison=comparison, position=position, **row)
        for position, row in enumerate(rows, first)
    )
