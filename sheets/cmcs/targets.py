"""Which measurands a name in a table of CMCs stands for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from metrology import Measurand
from metrology.findings import listed_briefly
from metrology.hardness.scales import find_scale, parse_scale
from sheets.cells.reader import CellReader
from sheets.errors import quoted
from sheets.files.grid import Cell

EVERY, OF_A_SERIES, ONE = range(3)  # a claim for fewer measurands replaces one for more
_ALL = ("", "all", "allmeasurands", "*")
_MOST_NAMED = 8


@dataclass(frozen=True)
class ClaimTarget:
    """A measurand that a CMC can be claimed for. The loops of one `level` share their claims."""

    name: str
    level: str = ""
    scale: str = ""  # the hardness scale, where the name does not show it
    unit: str = ""
    nominal: float | None = None
    series: str = ""

    @classmethod
    def of(cls, measurand: "Measurand | Self") -> Self:
        """What an input of an evaluation says of itself."""
        if not isinstance(measurand, Measurand):
            return measurand
        series = measurand.set_point.series if measurand.set_point else ""
        unit = measurand.unit or ""
        return cls(measurand.name, measurand.level, "", unit, measurand.nominal, series)


class Chosen(NamedTuple):
    """The measurands of one name."""

    rank: int
    targets: list[ClaimTarget]


class ClaimTargets:
    """Finds measurands by their own name, or by that of their scale or series."""

    def __init__(self, targets: Sequence[ClaimTarget]) -> None:
        self.every = Chosen(EVERY, list(targets))
        self.by_name: dict[str, Chosen] = {}
        self.by_series: dict[str, Chosen] = {}
        for target in targets:
            level = self.by_name.setdefault(_plain(target.level or target.name), Chosen(ONE, []))
            level.targets.append(target)
            self.by_name.setdefault(_plain(target.name), level)
            scale = find_scale(target.scale or target.name) or find_scale(target.unit)
            for name in {_plain(scale.name if scale else ""), _plain(target.series)} - {""}:
                self.by_series.setdefault(name, Chosen(OF_A_SERIES, [])).targets.append(target)

    def get(self, name: str) -> Chosen | None:
        """None for a name that is not known. No name at all stands for every measurand."""
        exact = [t for t in self.every.targets if name in (t.name, t.level)] if name else []
        if exact:  # two names may differ in case alone
            level = exact[0].level or exact[0].name
            return Chosen(ONE, [t for t in self.every.targets if level == (t.level or t.name)])
        found = self.by_name.get(_plain(name))
        if found and len({t.level or t.name for t in found.targets}) == 1:
            return found
        scale = parse_scale(name[:60])
        found = self.by_series.get(_plain(scale.name if scale else name))
        return found or (self.every if _plain(name) in _ALL else None)

    def find(self, cell: Cell, cells: CellReader) -> Chosen | None:
        """None where `cells` has been told what is wrong."""
        if (cell.text or cell.fault) and cells.name(cell, "measurand") is None:
            return None
        if found := self.get(cell.text):
            return found
        names = list(dict.fromkeys(quoted(t.level or t.name) for t in self.every.targets))
        cure = f"The measurands are {listed_briefly(names, _MOST_NAMED)}. Name one of them"
        cure += ", or a whole scale." if self.by_series else "."
        cells.refuse(cell.problem(f"There is no measurand {quoted(cell.text)}. {cure}"))
        return None


def _plain(name: str) -> str:
    """Punctuation stays, because 1.0 mm is not 10 mm."""
    return "".join(name[:200].casefold().replace(",", ".").split())
