"""Which columns name the measurand, and each row's name from them."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sheets.cells.headings import key
from sheets.cells.marks import without_marks
from sheets.files.grid import Row
from sheets.region import is_numeric
from sheets.results.columns import is_nominal
from sheets.results.layout import Layout
from sheets.results.roles import Column

DITTO = ("", '"', "〃", "″", "”")
# These tell a laboratory's rows apart, though the measurand is the same.
_OF_A_TURN = re.compile(
    r"|no|nr|n|run.*|round.*|series|repe[at].*|year|.*date.*|time|.*method.*|country"
)


def with_naming_columns(layout: Layout, chosen: Mapping[str, str]) -> Layout:
    """Unread columns name the measurand, if the same laboratories appear under each of their texts.

    So "Frequency" does, and "Voltage" with it; "Ambient temperature" does not.
    """
    values, whose = layout.indices("value"), layout.indices("participant")
    if not values or "measurand" in chosen:
        return layout
    rows = [row for row in layout.body if any(is_numeric(row.text(i)) for i in values)]
    named = [column for column in layout.columns if column.role == "measurand"]
    free = [
        column
        for column in layout.columns
        if column.role is None and not _OF_A_TURN.fullmatch(key(column.terms.name))
        if column.index < values[0] or is_nominal(column) or _repeats(column, rows)
    ]
    if not free or not rows:
        return layout
    labs = [tuple(map(row.text, (*whose, *layout.indices("loop")))) for row in rows]

    def results(columns: Sequence[Column]) -> set[tuple[object, str]]:
        return set(zip(labs, _names(rows, columns), strict=True))

    added: list[Column] = []
    found = results(named)
    for column in sorted(free[:8], key=lambda c: not is_nominal(c)):
        is_first_nominal = is_nominal(column) and not named and not added
        if len(found) == len(rows) and not is_first_nominal:
            break
        more = results(sorted([*named, *added, column], key=lambda c: c.index))
        names = len({name for _, name in more})
        if (is_first_nominal and 1 < names <= len(rows) / 2) or _parts_most(
            found, more, bool(whose)
        ):
            added, found = [*added, column], more
    columns = (
        replace(c, role="measurand", with_unit=True) if c in added else c for c in layout.columns
    )
    return replace(layout, columns=tuple(columns))


def _repeats(column: Column, rows: Sequence[Row]) -> bool:
    return 0 < len(set(column.texts_in(rows))) <= len(rows) / 2


def _parts_most(
    before: set[tuple[object, str]], after: set[tuple[object, str]], is_long: bool
) -> bool:
    """Whether most laboratories get more measurands, each shared with another."""
    old, new = (Counter(lab for lab, _ in results) for results in (before, after))
    is_shared = not is_long or 2 * len({name for _, name in after}) <= len(after)
    return is_shared and 2 * sum(new[lab] > old[lab] for lab in new) > len(new)


def _names(rows: Sequence[Row], columns: Sequence[Column]) -> Iterator[str]:
    namer = Namer(columns)
    return map(namer.name, rows)


class Namer:
    """Takes the rows in their order. An empty cell continues the one above it."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns, self._texts = columns, [""] * len(columns)
        self._typed, self.last = self._texts.copy(), ""

    def name(self, row: Row) -> str:
        for at, column in enumerate(self.columns):
            text = row.text(column.index)
            if text not in DITTO and text != self._typed[at]:
                rest = [""] * (len(self.columns) - at - 1)  # what follows belonged to the last
                self._typed[at:], self._texts[at:] = [text, *rest], [_part(text, column), *rest]
                self.last = ", ".join(filter(None, self._texts))
        return self.last


def _part(text: str, column: Column) -> str:
    """A raised digit may belong to a name, as in "5 cm²"."""
    plain = text if text[-1] in "²³" else without_marks(text)[0]
    has_unit = column.with_unit and column.terms.unit and is_numeric(plain) and plain[-1].isdigit()
    return f"{plain} {column.terms.unit}" if has_unit else plain
