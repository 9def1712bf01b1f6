"""Names that a further table shares with the results, such as those of the laboratories."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from sheets.cells.headings import key
from sheets.cells.reader import CellReader
from sheets.errors import quoted
from sheets.files.grid import Cell


class NameFinder:
    """Finds a name as the results spell it, whatever its case and punctuation.

    `unknown` ends the sentence on a name that is not found.
    """

    def __init__(self, meaning: str, known: Iterable[str], unknown: str = "has no results") -> None:
        self.meaning, self.unknown = meaning, unknown
        self.known: Collection[str] = dict.fromkeys(known)
        self.alike = defaultdict(list)
        for name in self.known:
            self.alike[key(name)].append(name)

    def get(self, name: str) -> str | None:
        """None unless the name stands for exactly one."""
        if name in self.known:
            return name
        alike = self.alike.get(key(name), [])
        return alike[0] if len(alike) == 1 else None

    def find(self, cell: Cell, cells: CellReader) -> str | None:
        """None where `cells` has been told what is wrong."""
        name = cells.name(cell, self.meaning)
        if name is None:
            return None
        if found := self.get(name):
            return found
        near = self.alike.get(key(name)) or [n for n in self.known if n.startswith(f"{name} (")]
        cause = f"could be {' or '.join(map(quoted, near[:5]))}" if near else self.unknown
        cells.refuse(cell.problem(f"The {self.meaning} {quoted(name)} {cause}."))
        return None
