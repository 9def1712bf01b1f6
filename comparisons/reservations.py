"""The fields of a block's engraved grid: reserving them for rounds, and their map."""

from dataclasses import dataclass

from django.db.models import QuerySet

from comparisons.models import Block, Comparison, Phase, Reservation, Round
from metrology import ImpossibleInput
from metrology.hardness.fields import spread_fields
from sheets.files.grid import column_letters
from web.refusals import Refusal


def reserve_fields(comparison: Comparison) -> None:
    """Give each round a field per reading. Once measuring has started, none that it has moves."""
    if comparison.phase == Phase.PLANNING:
        Reservation.objects.filter(round__comparison=comparison).delete()
    if comparison.is_simultaneous:  # each participant has a whole block
        return
    blocks = comparison.blocks.filter(grid_rows__gt=0).prefetch_related("measurands")
    rounds = list(comparison.rounds.prefetch_related("skips"))
    for block in blocks:
        _reserve(block, rounds, comparison.protocol.readings)


def _reserve(block: Block, rounds: list[Round], readings: int) -> None:
    held = {
        (r.round_id, r.measurand_id): r for r in Reservation.objects.filter(measurand__block=block)
    }
    taken = [(row, column) for reservation in held.values() for row, column in reservation.fields]
    if any(row >= block.grid_rows or column >= block.grid_columns for row, column in taken):
        raise Refusal(f"The grid of block {block} cannot shrink: its outer fields are reserved.")

    indented = [m for m in block.measurands.all() if not m.is_reference_indent]
    wanted = (
        held.get((round.pk, measurand.pk)) or Reservation(round=round, measurand=measurand)
        for round in rounds
        for measurand in round.measurands(indented)
    )
    short = [reservation for reservation in wanted if len(reservation.fields) < readings]
    counts = [readings - len(reservation.fields) for reservation in short]
    if not short:
        return
    try:
        spread = spread_fields(block.grid_rows, block.grid_columns, counts, taken)
    except ImpossibleInput as error:
        raise Refusal(
            f"Block {block} has {block.grid_rows * block.grid_columns} fields, and the rounds need "
            f"{len(taken) + sum(counts)}. Take fewer readings or rounds, or correct its grid."
        ) from error
    for reservation, fields in zip(short, spread, strict=True):
        reservation.fields = [*reservation.fields, *map(list, fields)]
        reservation.save()


def field_names(reservation: Reservation) -> list[str]:
    return [f"{column_letters(row)}{column + 1}" for row, column in sorted(reservation.fields)]


@dataclass(frozen=True)
class GridMap:
    block: Block
    columns: range
    rows: list[tuple[str, list[Reservation | None]]]


def grid_maps(comparison: Comparison, rounds: QuerySet[Round]) -> list[GridMap]:
    """With the fields of these rounds."""
    if comparison.is_simultaneous:
        return []
    found = Reservation.objects.filter(round__in=rounds)
    reservations = list(found.select_related("round__participation", "measurand"))
    return [
        _map(block, [r for r in reservations if r.measurand.block_id == block.pk])
        for block in comparison.blocks.filter(grid_rows__gt=0)
    ]


def _map(block: Block, reservations: list[Reservation]) -> GridMap:
    owners = {(row, column): r for r in reservations for row, column in r.fields}
    rows = [
        (column_letters(row), [owners.get((row, column)) for column in range(block.grid_columns)])
        for row in range(block.grid_rows)
    ]
    return GridMap(block, range(1, block.grid_columns + 1), rows)
