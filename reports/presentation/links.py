"""The arithmetic of a link to a parent comparison, step by step."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from metrology.findings import listed
from metrology.outcome import LinkStep
from reports.document import Text, rich
from reports.presentation.items import Item
from reports.presentation.tables import TableColumn, Tabulation, unit_of

_KEY_COMPARISON = re.compile(r"[-.]K\d")  # as the KCDB numbers them
_SOURCE = re.compile(r", .+, evaluation \d+$")


def has_kcrv(parent: str) -> bool:
    """Only a key comparison has one. Any other parent has a reference value."""
    return bool(_KEY_COMPARISON.search(parent))


def without_kcrv(words: str, parent: str, symbol: str = "x_P") -> str:
    """Our own words about a link, as they suit its parent."""
    if has_kcrv(parent):
        return words
    spelled_out = re.sub("(parent's|weighted-mean) KCRV", r"\1 reference value", words)
    return spelled_out.replace("KCRV", symbol)


def without_source(parent: str) -> str:
    """Earlier releases stored “CCL-K1, 5 mm steel, evaluation 1” for “CCL-K1”."""
    return _SOURCE.sub("", parent)


def parents_of(items: Iterable[Item]) -> str:
    """The comparisons that they are linked to."""
    names = [without_source(item.parent) for item in items if item.outcome.link]
    if not all(names):
        return "the parent comparison"
    # “CCM.H-K1 at 240 HV” and “CCM.H-K1 at 540 HV” are one comparison.
    return listed(list(dict.fromkeys(name.partition(" at ")[0] for name in names)))


class LinkStepRow(NamedTuple):
    """Only the last step's meaning holds symbols, and only the others' hold typed numbers."""

    item: Item
    step: LinkStep

    @property
    def is_last(self) -> bool:
        return self.step.symbol.startswith("x_ref")

    def symbol(self) -> Text:
        return rich(f"${without_kcrv(self.step.symbol, self.item.parent)}$")

    def meaning(self) -> Text:
        meaning = without_kcrv(self.step.meaning, self.item.parent)
        if not self.is_last:
            return re.sub(", less its result (now|here)", " minus its result here", meaning)
        lead, _, formula = meaning.partition(" with ")
        formula, joint, rest = formula.partition(" and ")
        return rich(f"{lead} with ${formula}${joint}{{}}", rest)

    def shown(self, number: float | Decimal | None, beside: float) -> str:
        digits = self.item.digits
        return digits.value(number, beside) if self.is_last else digits.stated(number, beside)


MEANING = TableColumn("Meaning", LinkStepRow.meaning, numeric=False)
_COLUMNS: list[TableColumn[LinkStepRow]] = [
    TableColumn("Quantity", LinkStepRow.symbol, numeric=False),
    MEANING,
    TableColumn("Value", lambda r: r.shown(r.item.outcome.exact_step(r.step), r.step.U), unit_of),
    TableColumn(rich("$u$"), lambda row: row.shown(row.step.u, row.step.u), unit_of),
    TableColumn(rich("$U$"), lambda row: row.shown(row.step.U, row.step.U), unit_of),
]


def link_table(items: Iterable[Item]) -> Tabulation:
    """Without rows where there is no link."""
    rows = []
    for item in items:
        if link := item.outcome.link:
            rows += [LinkStepRow(item, step) for step in link.steps]
    return Tabulation(_COLUMNS, rows)
