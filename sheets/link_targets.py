"""Which measurand, and which of its loops, a row of a links table is for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from metrology.findings import listed
from sheets.cells.marks import is_stated
from sheets.cells.reader import CellReader
from sheets.errors import Problem, quoted
from sheets.files.grid import Cell, Row
from sheets.region import Table


class LinkTarget(NamedTuple):
    """A measurand in one loop, or in every loop."""

    level: str
    loop: str = ""

    @property
    def name(self) -> str:
        """As the measurand is called in an evaluation."""
        return f"{self.level} ({self.loop})" if self.loop else self.level


@dataclass(frozen=True)
class LinkTargets:
    """The measurands that have results, each with its loops. Empty where they are not known."""

    loops: Mapping[str, Sequence[str]]

    @classmethod
    def of(cls, units: Mapping[str, str] | None, loops: Mapping[str, Sequence[str]] | None) -> Self:
        """Without `loops`, they are read from names such as "1 mm", "1 mm (A)" and "1 mm (B)"."""
        if loops is not None:
            return cls(loops)
        found: dict[str, list[str]] = {}
        for name in units or ():
            level = next((each for each in found if name.startswith(f"{each} (")), None)
            if level and name.endswith(")"):
                found[level].append(name[len(level) + 2 : -1])
            else:
                found[name] = []
        if len(found) == 1 and len(units or ()) == 2:  # a table has no loops, or several
            return cls(dict.fromkeys(units or (), ()))
        return cls(found)

    @property
    def only(self) -> str | None:
        """The measurand, if there is just one."""
        return next(iter(self.loops)) if len(self.loops) == 1 else None

    def of_row(self, table: Table, row: Row, cells: CellReader) -> LinkTarget | None:
        """None where `cells` has been told what is wrong."""
        name = self.only
        if "measurand" in table.headings:
            name = cells.name(table.cell(row, "measurand"), "measurand")
        if not name:
            return None
        cell = table.cell(row, "loop")
        if name in self.loops:
            return self._in_loop(name, cell, cells)
        for level, loops in self.loops.items():
            for named in (LinkTarget(level, loop) for loop in loops):
                if named.name == name:
                    return self._as_named(named, cell, cells)
        return LinkTarget(name, cell.text if is_stated(cell.text) else "")

    def unread_loops(self, table: Table) -> Iterator[Problem]:
        """A note on each column that holds the loops' names under a heading that is not known."""
        loops = {_plain(loop) for own in self.loops.values() for loop in own}
        for heading in () if "loop" in table.headings else table.unread:
            texts = {_plain(row.text(heading.column)) for row in table.rows} - {""}
            if texts and texts <= loops:
                yield heading.problem(
                    f"{quoted(heading.text)} is not read, so each link applies to every loop. "
                    "If this column names the loops, give it the heading loop."
                )

    def _in_loop(self, level: str, cell: Cell, cells: CellReader) -> LinkTarget | None:
        loops = self.loops[level]
        if cell.text in loops:
            return LinkTarget(level, cell.text)
        if not is_stated(cell.text):
            return LinkTarget(level)
        alike = [loop for loop in loops if _plain(loop) == _plain(cell.text)]
        if len(alike) == 1:
            return LinkTarget(level, alike[0])
        if loops:
            names = listed([quoted(loop) for loop in loops[:20]])
            cure = f"Its loops are {names}. Name one, or leave the cell empty for every loop."
        else:
            cure = "Its results are not in several loops, so leave the cell empty."
        cells.refuse(cell.problem(f"{quoted(level)} has no loop {quoted(cell.text)}. {cure}"))
        return None

    def _as_named(self, named: LinkTarget, cell: Cell, cells: CellReader) -> LinkTarget | None:
        """The measurand's cell has the loop already, as in "1 mm (A)"."""
        if not is_stated(cell.text) or _plain(cell.text) == _plain(named.loop):
            return named
        message = f"{quoted(named.name)} is not in loop {quoted(cell.text)}."
        cells.refuse(cell.problem(f"{message} Name the measurand {quoted(named.level)}."))
        return None


def _plain(loop: str) -> str:
    return "".join(loop.casefold().split())
