"""A parent comparison and this one in one table, as the KCDB shows them."""

from collections.abc import Sequence
from dataclasses import dataclass

from metrology.inputs import PARENT_K
from metrology.outcome import (
    AcrossLoops,
    Combined,
    Equivalence,
    MeasurandOutcome,
    is_equivalent,
    normalised_error,
)


@dataclass(frozen=True)
class FamilyRow:
    participant: str
    d: float
    U_d: float
    in_parent: bool  # in its table, which may hold other linked comparisons
    comparison: str = ""

    @property
    def en(self) -> float | None:
        return normalised_error(self.d, self.U_d)

    @property
    def equivalent(self) -> bool | None:
        return is_equivalent(self.en)


def family_table(outcome: MeasurandOutcome, k: float = PARENT_K) -> tuple[FamilyRow, ...]:
    """The parent's rows at the evaluation's k, then ours. A linking laboratory is there once.

    Empty unless a link is used: without one, the two have different reference values.
    """
    return _family([outcome], outcome.participants, k)


def family_tables(
    measurands: Sequence[MeasurandOutcome], across_loops: Sequence[AcrossLoops], k: float
) -> dict[str, tuple[FamilyRow, ...]]:
    """By measurand. Several loops have one table of the DoE across them, under the first."""
    tables = {m.name: family_table(m, k) for m in measurands}
    for across in (each for each in across_loops if each.linked):
        loops = [
            m for m in measurands if m.measurand == across.measurand and m.loop in across.linked
        ]
        with_table = [m for m in loops if tables[m.name]]
        tables |= {m.name: () for m in with_table}
        if with_table:
            rows = [row for row in across.participants if row.loops[0] in across.linked]
            tables[with_table[0].name] = _family([with_table[0], *loops], rows, k)
    return tables


def _family(
    loops: Sequence[MeasurandOutcome], rows: Sequence[Equivalence | Combined], k: float
) -> tuple[FamilyRow, ...]:
    """The parent's table is that of the first loop."""
    parent, links = loops[0].parent, [m.link for m in loops if m.link and m.link.used]
    if not (parent and links):
        return ()
    theirs = [
        FamilyRow(r.participant, r.d, k * r.U_d / PARENT_K, True, r.comparison) for r in parent.rows
    ]
    own = ("", parent.comparison, links[0].parent)
    linking = {
        name.casefold() for link in links for name in link.laboratories or [link.participant]
    }
    linking &= {row.participant.casefold() for row in theirs if row.comparison in own}
    ours = (
        FamilyRow(row.name, row.d, row.U_d, False)
        for row in rows
        if row.d is not None and row.U_d is not None and row.name.casefold() not in linking
    )
    return (*theirs, *ours)
