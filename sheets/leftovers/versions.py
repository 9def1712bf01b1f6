"""Rows that are one laboratory but for a remark, such as NPL (original) and NPL (corrected)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sheets.cells.apart import is_like_a_laboratory, stem_of
from sheets.cells.doubts import decide
from sheets.cells.reader import CellReader
from sheets.errors import quoted
from sheets.options import ReadOptions
from sheets.results.repeats import is_anonymous, laboratories_of
from sheets.results.row import ResultRow

_CHOICES = ("included", "excluded", "skip")


def versions_in(results: Sequence[ResultRow]) -> Iterator[list[ResultRow]]:
    """Each set of one measurand's rows that differ so. Numbered rows have a doubt of their own."""
    stems = {name: stem_of(name) for name in {result.laboratory for result in results}}
    if len(set(stems.values())) == len(stems):
        return
    numbered = laboratories_of(stems)
    alike = defaultdict(list)
    for result in results:
        alike[result.entry, stems[result.laboratory]].append(result)
    for (_, stem), rows in alike.items():
        names = {numbered.get(row.laboratory, row.laboratory) for row in rows}
        is_a_name = is_like_a_laboratory(stem) or stem in names or len(rows) == 2
        if len(names) > 1 and is_a_name and not is_anonymous(stem):
            yield rows


def with_versions_settled(
    results: Sequence[ResultRow], options: ReadOptions, cells: CellReader
) -> list[ResultRow]:
    """Doubts each such row while more than one of them counts, and follows the answers."""
    answers = {}
    for rows in versions_in([result for result in results if result.included]):
        for row in rows:
            other = next(each for each in rows if each.laboratory != row.laboratory)
            cause = (
                f"{quoted(row.laboratory)} and {quoted(other.laboratory)} in "
                f"{other.name_cell.address} may be one laboratory, which then counts twice. "
                "To keep only the other, skip or exclude this one."
            )
            answers[id(row)] = decide(
                row.name_cell,
                "marked_results",
                cause,
                "included",
                options,
                cells,
                choices=_CHOICES,
                alone=True,
            )
    settled = []
    for result in results:
        answer = answers.get(id(result))
        if answer == "excluded":
            settled.append(replace(result, included=False, is_marked=True))
        elif answer != "skip":
            settled.append(result)
    return settled
