"""The table of artefacts, which a hardness comparison calls blocks."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from rest_framework.exceptions import ValidationError

from comparisons.access import Role
from comparisons.loops import loops_of
from comparisons.models import Block, Comparison
from comparisons.models.comparison import MOST_MEASURANDS
from comparisons.models.rounds import in_loop
from comparisons.prefixes import unconverted_nominals
from comparisons.presets import PRESETS, Preset
from comparisons.setup.derivation import derive, update_measurands, update_parameters
from comparisons.setup.section import Amendment, Section, assign, match_rows, remove
from metrology.hardness.scales import find_scale, parse_scale
from metrology.prefixes import converted, quantity_in
from web.entry import Entry
from web.fields import Number, NumberList, Text, TextList, flag, row_id, rows
from web.refusals import Invalid
from web.validation import Data, Strict, suggest

LARGEST_GRID = 50


class BlockSerializer(Strict):
    id = row_id()
    name = Text("Name", required=True)
    loop = Text(
        "Loop", max_length=40, help_text="Name a loop if several sets circulate at the same time."
    )
    travels_on_in = TextList(
        "Continues in loops",
        max_length=50,
        help_text="The loops in which this same artefact continues, after another was replaced.",
    )
    nominal = Number("Nominal value", help_text="Give this in the unit of the results.")
    scales = TextList("Scales", r"(?i),\s*(?=H)|\s+(?=H[VBR])", max_length=20)
    unit = Text("Unit", help_text="The unit of the results.")
    is_deviation = flag(
        "Deviation from nominal", help_text="The results are deviations from the nominal value."
    )
    set_points = NumberList("Set points", max_length=MOST_MEASURANDS)
    set_point_unit = Text("Unit of the set points")
    serial = Text("Serial number")
    maker = Text("Maker")
    grid = Text("Engraved grid", help_text="Rows × columns, such as 13 × 13.")
    reference_indents = flag("Reference indents")

    @property
    def preset(self) -> Preset:
        return PRESETS[self.context["comparison"].protocol.preset]

    def validate_scales(self, names: list[str]) -> list[str]:
        scales = [parse_scale(name) for name in names]
        if None in scales:
            example = self.preset.scales or "HV1"
            raise ValidationError(f"“{names[scales.index(None)]}” is not a scale like {example}.")
        return list(dict.fromkeys(scale.name for scale in scales if scale))

    def validate_set_points(self, points: list[Decimal]) -> list[str]:
        if twice := [point for point, count in Counter(points).items() if count > 1]:
            cure = "To measure it in two ways, such as rising and falling, name two conditions."
            raise ValidationError(f"{twice[0]:f} is listed twice. {cure}")
        return [f"{point.normalize():f}" for point in points]  # or JSON's 10.0 would rename “at 10”

    def validate_grid(self, text: str) -> tuple[int, int]:
        if not text:
            return 0, 0
        found = re.fullmatch(r"([0-9]+) ?[x×X*] ?([0-9]+)", text)
        if not found or not all(1 <= int(size) <= LARGEST_GRID for size in found.groups()):
            raise ValidationError(
                f"Write rows × columns, such as 13 x 13, each up to {LARGEST_GRID}."
            )
        return int(found[1]), int(found[2])

    def validate(self, attrs: Data) -> Data:
        attrs["grid_rows"], attrs["grid_columns"] = attrs.pop("grid")
        if self.preset.family:
            _read_name(attrs)
            if not attrs["scales"]:
                raise ValidationError({"scales": f"Name a scale, such as {self.preset.scales}."})
        elif attrs["is_deviation"]:
            _read_nominal(attrs)
        scales = [scale for scale in map(parse_scale, attrs["scales"]) if scale]
        if attrs["reference_indents"] and all(scale.family == "rockwell" for scale in scales):
            raise ValidationError(
                {"reference_indents": "Only Vickers and Brinell blocks have reference indents."}
            )
        return attrs


def _read_name(block: Data) -> None:
    """“27 HRA” is a whole description: it gives the nominal value and the scale."""
    if not block["scales"] and (scale := find_scale(block["name"])):
        block["scales"] = [scale.name]
    level = re.match(r"[0-9]{1,4}(?=$| ?H[VBR])", block["name"])
    if block["nominal"] is None and level:
        block["nominal"] = Decimal(level[0])


def _read_nominal(block: Data) -> None:
    """Deviations in nm from “1 mm” have the nominal value 1000000."""
    named = quantity_in(block["name"])
    if not named or not block["unit"]:
        return
    nominal = converted(*named, block["unit"])
    if block["nominal"] is None:
        block["nominal"] = nominal
    elif block["nominal"] == named[0] != nominal:
        example = "" if nominal is None else f", as {nominal:f}"
        cure = f"Give it in {block['unit']}{example}, or leave it empty."
        raise ValidationError({"nominal": f"This seems to be in {named[1]}. {cure}"})
    elif nominal and any(block["nominal"] == nominal.scaleb(p) for p in (-9, -6, -3, 3, 6, 9)):
        cure = f"Give it in {block['unit']}, as {nominal:f}, or leave it empty."
        raise ValidationError({"nominal": f"This seems to be in another unit. {cure}"})


class BlocksSerializer(Amendment):
    blocks = rows(BlockSerializer, MOST_MEASURANDS, label="Blocks")
    conditions = TextList(
        "Conditions",
        max_length=50,
        help_text=(
            "Everything is measured under each condition. Leave this empty if there is only one."
        ),
    )

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        if comparison := self.context.get("comparison"):
            fields["blocks"].label = _title(comparison)
            hardness = comparison.protocol.is_hardness
            hint = "common indenter; own indenter" if hardness else "20 °C; 23 °C"
            fields["conditions"].style = {"hint": hint}
        return fields


def _title(comparison: Comparison) -> str:
    return f"{comparison.protocol.artefact.capitalize()}s"


def _source(comparison: Comparison) -> Data:
    blocks = [
        vars(block)
        | {
            "grid": f"{block.grid_rows} × {block.grid_columns}" if block.grid_rows else "",
            "loop": block.loop,
            "travels_on_in": block.loops[1:],
            "set_points": list(map(Decimal, block.set_points)),
        }
        for block in comparison.blocks.all()
    ]
    return {"blocks": blocks, "conditions": comparison.protocol.conditions}


def _write(role: Role, data: Data) -> None:
    comparison, protocol, given = role.comparison, role.comparison.protocol, data["blocks"]
    _settle_loops(given)
    stored = list(comparison.blocks.all())
    before, was_in = derive(stored, protocol.conditions), {b.pk: b.loop for b in stored}
    blocks, gone = match_rows(
        "blocks", stored, given, lambda: Block(comparison=comparison), _known_by
    )
    for position, (block, row) in enumerate(zip(blocks, given, strict=True)):
        assign(block, row | {"position": position})
        block.save()
    protocol.conditions = list(dict.fromkeys(data["conditions"]))
    protocol.save(update_fields=["conditions"])

    after = derive(blocks, protocol.conditions)
    update_measurands(comparison, before, after, blocks)
    update_parameters(comparison, {key.scale for key in before}, [key.scale for key in after])
    remove("blocks", gone)
    _follow_loops(comparison, {was_in[b.pk]: b.loop for b in reversed(blocks) if b.pk in was_in})


def _known_by(block: Mapping[str, Any]) -> tuple[str, ...]:
    return block["name"].casefold(), block["serial"], *block["loops"][:1], *block["scales"]


def _settle_loops(given: list[Data]) -> None:
    """Give each row its `loops`. “a” is the loop that an earlier row calls “A”."""
    names = {row["loop"].casefold(): row["loop"] for row in reversed(given) if row["loop"]}
    errors = {}
    for index, row in enumerate(given):
        loop, onward = row.pop("loop"), row.pop("travels_on_in")
        if names and not loop:
            errors[f"blocks.{index}.loop"] = "Name a loop in every row, or in none."
        elif unknown := [name for name in onward if name.casefold() not in names]:
            cure = suggest(unknown[0], list(names.values()))
            errors[f"blocks.{index}.travels_on_in"] = (
                f"“{unknown[0]}” is not a loop of this comparison. {cure}"
            )
        else:
            row["loops"] = list(dict.fromkeys(names[n.casefold()] for n in [loop, *onward] if n))
    if errors:
        raise Invalid(errors)


def _follow_loops(comparison: Comparison, became: dict[str, str]) -> None:
    """The rounds of a loop that is no more go where its artefacts went, or to the first loop."""
    loops = loops_of(comparison) or [""]
    for old in set(comparison.rounds.exclude(loop__in=loops).values_list("loop", flat=True)):
        comparison.rounds.filter(loop=old).update(loop=became.get(old, loops[0]))


def _with_results(comparison: Comparison) -> set[int]:
    found = comparison.blocks.filter(measurands__results__isnull=False)
    return set(found.order_by().values_list("pk", flat=True).distinct())


def _doubts(comparison: Comparison, before: Data, after: Data) -> Iterator[str]:
    """A nominal value left in its old unit, and another serial number for measured artefacts."""
    yield from unconverted_nominals(before["blocks"], after["blocks"])
    serials = {row["id"]: row["serial"] for row in before["blocks"]}
    changed = [
        row for row in after["blocks"] if serials.get(row["id"]) not in (None, "", row["serial"])
    ]
    with_results = _with_results(comparison) if changed else set()
    for row in changed:
        if row["id"] in with_results:
            name = row["name"] + in_loop(row["loop"])
            yield (
                f"{name} has results, and its serial number would change from "
                f"“{serials[row['id']]}” to “{row['serial']}”. The results stay in this row."
            )


def _page(entry: Entry, role: Role) -> Data:
    preset = PRESETS[role.comparison.protocol.preset]
    has_loops = "parallel" in entry.shows or entry.uses("blocks", "loop")
    has_points = "set-points" in entry.shows or entry.uses("blocks", "set_points", "set_point_unit")
    usual = {
        "name": True,
        "loop": has_loops,
        "nominal": True,
        "scales": preset.family,
        "unit": not preset.family,
        "set_points": has_points,
        "set_point_unit": has_points,
        "serial": True,
        "maker": True,
        "is_deviation": not preset.family,
        "grid": preset.family,
        "reference_indents": preset.family not in (None, "rockwell"),
        "travels_on_in": False,
    }
    # A column that was filled through the API is shown too, or saving would empty it.
    columns = [name for name, shown in usual.items() if shown or entry.uses("blocks", name)]
    return {
        "grid": entry.grid(
            "blocks", columns, known_by=("name", "loop", "scales", "serial"), loosely=True
        ),
        "lasting": _with_results(role.comparison),
        "preset": preset,
        "has_loops": has_loops,
        "has_points": has_points,
    }


BLOCKS = Section(
    slug="blocks",
    title="Blocks",
    title_in=_title,
    serializer=BlocksSerializer,
    source=_source,
    write=_write,
    page=_page,
    immaterial=("serial", "maker", "grid"),
    kept=[
        f"blocks.{name}"
        for name in ("loop", "travels_on_in", "set_points", "set_point_unit", "is_deviation")
    ],
    relabels=True,
    doubts=_doubts,
)
