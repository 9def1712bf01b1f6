"""A second evaluation of the same results, beside the first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from metrology import MeasurandOutcome, method_label
from metrology.findings import listed, listed_briefly
from reports.content.citing import citing, keyed
from reports.content.numbers.equivalence import MOST_RESULTS, equivalences, result_count
from reports.content.numbers.loops import across_loops
from reports.content.numbers.pairs import FEW, pair_tables
from reports.content.numbers.pairs import differences as bilateral_differences
from reports.content.parts import Row, number, table
from reports.document import Part, Text, rich
from reports.presentation.evaluated import Evaluated, Series
from reports.presentation.origin import other_references
from reports.presentation.phrases import coverage, prose, some_measurands
from reports.presentation.sides import SideBySide, side_by_side

_WHICH = ", second evaluation"
_UNCERTAINTIES = {
    "declared": "declared by the laboratories",
    "unified": "of the unified budgets, where these were given",
    "unified-with-bias": "of the unified budgets including their bias, where these were given",
}


def second_evaluation(evaluated: Evaluated) -> Iterator[Part]:
    """It repeats nothing that the two have in common."""
    if (other := evaluated.other) is None:
        return
    sides = side_by_side(evaluated, other)
    differing = {table.measurand for table in sides if table.is_across and table.differs}
    same = [t.name for t in sides if not (t.is_across or t.differs or t.measurand in differing)]
    changed = [
        replace(s, outcomes=[m for m in s.outcomes if m.name not in same]) for s in other.series
    ]
    compared = (each for series in changed for each in _references(evaluated, other, series))
    references = keyed("second.references", compared)
    does = keyed("second.table", _equivalences(other, changed))
    pairs = keyed("second.pairs", _pairs(evaluated, other, changed))
    sentences: list[Text] = [
        "For comparison, the same results were evaluated a second time.",
        *_what_differs(evaluated, other),
        citing(references, "The reference values are compared in {}."),
        citing(does, "The degrees of equivalence of the second evaluation are given in {}."),
        citing(pairs, "Its differences between laboratories are given in {}."),
    ]
    if result_count(other) > MOST_RESULTS / 2:
        sentences.append("Its degrees of equivalence are given in the electronic supplement.")
    if same:
        scope = some_measurands(same, evaluated)
        sentences.append(f"The two evaluations were identical for {scope}.")
    sentences.append("The summary and the conclusion refer to the first evaluation.")
    yield from prose("second.introduction", *sentences)
    yield from (*references, *does, *pairs)
    yield from prose("second.conclusion", _changed_verdicts(sides))


def _what_differs(first: Evaluated, other: Evaluated) -> Iterator[Text]:
    """In outline. The method's section has the details."""
    yield from other_references(first, other)
    if other.settings.uncertainties != first.settings.uncertainties:
        yield f"The uncertainties were those {_UNCERTAINTIES[other.settings.uncertainties]}."
    if _coverage(other) != _coverage(first):
        yield rich("The deviations had other expanded uncertainties ({}).", _coverage(other))


def _coverage(evaluated: Evaluated) -> Text:
    rows = (row for level in evaluated.levels(evaluated.items) for row in level.rows)
    return coverage(evaluated, rows)


def _references(evaluated: Evaluated, other: Evaluated, series: Series) -> Iterator[Part]:
    values = [number("$x_ref$", series.unit), number("$U_ref$", series.unit)]
    names = [m.name for m in series.outcomes]
    yield from table(
        f"{series.name}: reference values of the two evaluations",
        ["Measurand", "First evaluation", *values, "Second evaluation", *values],
        [[[name, *_reference(evaluated, name), *_reference(other, name)] for name in names]],
    )


def _equivalences(other: Evaluated, changed: Sequence[Series]) -> Iterator[Part]:
    if result_count(other) <= MOST_RESULTS / 2:
        for series in changed:
            yield from equivalences(other, series, _WHICH)
        yield from across_loops(other, _WHICH)


def _pairs(evaluated: Evaluated, other: Evaluated, changed: Sequence[Series]) -> Iterator[Part]:
    """Of few laboratories, and only those that differ from the first evaluation's."""
    if len(other.laboratories) > FEW:
        return
    first = {m.name: m for m in evaluated.outcomes}
    differing = [
        replace(series, outcomes=[m for m in series.outcomes if _other_pairs(m, first)])
        for series in changed
    ]
    if other.is_bilateral:
        items = [other.named[m.name] for series in differing for m in series.outcomes]
        yield from bilateral_differences(other, items, _WHICH)
    else:
        for series in differing:
            yield from pair_tables(other, series, _WHICH)


def _other_pairs(m: MeasurandOutcome, first: dict[str, MeasurandOutcome]) -> bool:
    return m.name not in first or m.pairs() != first[m.name].pairs()


def _reference(evaluated: Evaluated, name: str) -> Row:
    if (digits := evaluated.digits.get(name)) is None or not digits.outcome.has_does:
        return ["No reference value", "", ""]
    return [method_label(digits.outcome.method), *digits.reference()]


def _changed_verdicts(sides: list[SideBySide]) -> Text:
    changed = []
    for each in sides:
        kept = {row.name for side in each.sides for row in side.values() if row.is_from_parent}
        if names := [name for name in each.changed if name not in kept]:
            changed.append(f"{each.measurand} ({listed(names)})")
    if changed:
        scope = listed_briefly(changed, 20)
        return f"The assessment of equivalence differed between the two evaluations for {scope}."
    if any(each.verdicts for each in sides):
        return "The two evaluations led to the same assessment of equivalence."
    return ""
