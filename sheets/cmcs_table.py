"""A table of CMCs, from a file or from pasted text. docs/tables.md says what is accepted."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from metrology import Claim, ImpossibleInput, Measurand, read_cmc
from metrology.findings import listed_briefly
from sheets.cells.cmc import cmc_in
from sheets.cells.marks import is_stated
from sheets.cells.names import NameFinder
from sheets.cells.reader import CellReader
from sheets.cmcs.layout import ClaimCells, find_layout
from sheets.cmcs.targets import ClaimTarget, ClaimTargets
from sheets.errors import Problem, SheetError, quoted
from sheets.files.grid import Cell
from sheets.files.source import open_source
from sheets.options import NO_OPTIONS, ReadOptions

__all__ = ["ClaimTarget", "CmcRow", "read_cmcs", "with_cmcs"]

_MOST_NAMED = 30


@dataclass(frozen=True)
class CmcRow:
    """A laboratory's CMC for one measurand. `cmc` is a text that `metrology.read_cmc` takes."""

    participant: str
    measurand: str
    cmc: str
    identifier: str = ""


class _Stated(NamedTuple):
    row: CmcRow
    rank: int
    cell: Cell
    target: ClaimTarget


def read_cmcs(
    data: bytes | str,
    laboratories: Sequence[str],
    measurands: Sequence[Measurand | ClaimTarget],
    options: ReadOptions | None = None,
    *,
    report: Callable[[Problem], object] = lambda note: None,
) -> list[CmcRow]:
    """One row for each laboratory and measurand that the table gives a CMC, "none" or "planned".

    A scale stands for each of its measurands, and a measurand's own row replaces it. `report` is
    told of what was skipped or assumed. Raises SheetError, also for a name that is not known.
    """
    options = options or NO_OPTIONS
    known = listed_briefly(list(map(quoted, laboratories)), _MOST_NAMED)
    names = NameFinder("laboratory", laboratories, f"is not known. Name one of {known}")
    targets = ClaimTargets(list(map(ClaimTarget.of, measurands)))
    source = open_source(data, options.encoding)
    layout = find_layout(source, options.sheet, names, targets)
    table = layout.table(source.separator)
    cells = table.reader([role for role in table.headings if role.startswith("cmc")], options)
    found: list[_Stated] = []
    for row in table.visible_rows(options, cells):
        for entry in layout.entries(table, row):
            found += _read(entry, names, targets, cells)
    standing = _most_specific(found, cells)
    _require_values(standing, cells)
    cells.check()
    if not standing:
        raise SheetError("There are headings, but no CMCs beneath them.")
    for note in (*table.skipped, *table.not_read(), *cells.notes):
        report(note)
    return [each.row for each in standing]


def with_cmcs(measurands: Iterable[Measurand], rows: Iterable[CmcRow]) -> tuple[Measurand, ...]:
    """The measurands with these claims, in place of any that those laboratories had."""
    claims: dict[str, dict[str, Claim]] = {}
    for row in rows:
        claim = Claim(row.participant, row.cmc, identifier=row.identifier)
        claims.setdefault(row.measurand, {})[row.participant] = claim
    changed = []
    for measurand in measurands:
        own = {claim.participant: claim for claim in measurand.cmcs}
        own |= claims.get(measurand.name, {})
        changed.append(replace(measurand, cmcs=tuple(own.values())))
    return tuple(changed)


def _read(
    entry: ClaimCells, names: NameFinder, targets: ClaimTargets, cells: CellReader
) -> list[_Stated]:
    participant, chosen = names.find(entry.participant, cells), targets.find(entry.measurand, cells)
    k = cells.positive(entry.k, "coverage factor") if is_stated(entry.k.text) else None
    unit = entry.unit.text if entry.unit.text.strip("-–—") else ""
    cmc = cmc_in(entry.cmc, cells, entry.heading, unit=unit, k=k)
    has_identifier = is_stated(entry.identifier.text)
    identifier = cells.name(entry.identifier, "identifier") if has_identifier else ""
    if participant is None or chosen is None or cmc is None:
        return []
    found = []
    for target in chosen.targets:
        row = CmcRow(participant, target.name, cmc, identifier or "")
        found.append(_Stated(row, chosen.rank, entry.cmc, target))
    return found


def _most_specific(found: Sequence[_Stated], cells: CellReader) -> list[_Stated]:
    standing: dict[tuple[str, str], _Stated] = {}
    for each in found:
        place = each.row.participant, each.row.measurand
        first = standing.setdefault(place, each)
        if each.rank > first.rank:
            standing[place] = each
        elif each.rank == first.rank and each.row != first.row:
            both = f"in {first.cell.address} and in {each.cell.address}"
            message = f"{each.row.participant} has two CMCs for one measurand, {both}; keep one."
            cells.refuse(each.cell.problem(message))
    return list(standing.values())


def _require_values(standing: Sequence[_Stated], cells: CellReader) -> None:
    """Each formula must give a U wherever its x is known already. A cell is refused once."""
    refused = set()
    for row, _, cell, target in standing:
        cmc = read_cmc(row.cmc)
        if cell in refused or (cmc.uses_x and target.nominal is None):
            continue
        try:
            cmc.U_at(target.nominal, unit=target.unit, scale=target.scale or target.name)
        except ImpossibleInput as error:
            refused.add(cell)
            cells.refuse(cell.problem(f"{quoted(target.level or target.name)}: {error}"))
