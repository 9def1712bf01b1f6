"""This comparison beside its parent."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from metrology.rounding import format_at
from reports.content.citing import keyed
from reports.content.numbers.equivalence import doe_table
from reports.document import Part, Text, cite, rich
from reports.dossier import Dossier
from reports.presentation.evaluated import Evaluated
from reports.presentation.family import COMPARISON, Member, family_view, members
from reports.presentation.items import Item
from reports.presentation.links import parents_of
from reports.presentation.phrases import (
    capital,
    every,
    in_words,
    prose,
    some_laboratories,
    some_measurands,
    spelled,
)
from reports.presentation.rows import DoeRow


def family(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    """A table and a figure for each linked measurand."""
    found = (family_view(evaluated, item, dossier.identifier) for item in evaluated.items)
    if not (views := list(filter(None, found))):
        return
    linked = with_family(evaluated)
    earlier = "of the parent comparison"
    if any(len(chart.legend) > 2 for _, chart in views):
        earlier += " and of other comparisons linked to it"
    opening = rich(
        "Through the link, the results for {} refer to the same reference value as those of {}. "
        "The degrees of equivalence are given in {} and shown in {}, together with those {}. A "
        "linking laboratory is listed once.",
        some_measurands((chart.title for _, chart in views), evaluated),
        parents_of(linked),
        cite("family.table"),
        cite("family.figure"),
        earlier,
    )
    yield from prose(
        "family.introduction",
        opening,
        *_two_versions(evaluated, linked),
        _not_covered(evaluated, linked),
    )
    for table, chart in views:
        caption = f"{chart.title}: degrees of equivalence in the parent and in this comparison"
        yield from keyed("family.table", doe_table(caption, table, compact=False, by=COMPARISON))
        yield replace(chart, key="family.figure")
    yield from prose("family.conclusion", _among_the_others(evaluated, linked))


def with_family(evaluated: Evaluated) -> list[Item]:
    """The measurands that are shown beside their parent. One whose link was refused is not."""
    return [item for item in evaluated.items if evaluated.families.get(item.name)]


def _two_versions(evaluated: Evaluated, linked: Sequence[Item]) -> Iterator[Text]:
    """Where a link gives its laboratory other figures than the parent's table does."""
    measurands = defaultdict(list)
    for item in linked:
        published = [each for each in members(evaluated, item.outcome, "") if each.row.in_parent]
        for name, row in evaluated.results(item).items():
            own = [each for each in published if each.row.participant.casefold() == name.casefold()]
            if row.is_from_parent and own and not any(_is_same(row, each) for each in own):
                measurands[name].append(item.name)
    for name, differing in measurands.items():
        yield rich(
            "For {}, the degree of equivalence of {} differs from that in the table of results: "
            "here it is the one published for the parent comparison, whereas there it follows "
            "from the figures that were used for the link.",
            some_measurands(differing, evaluated),
            name,
        )


def _is_same(row: DoeRow, published: Member) -> bool:
    """To the digits that were published."""
    place = -len(published.shown[1].partition(".")[2])
    pairs = ((row.numbers.d, published.row.d), (row.numbers.U_d, published.row.U_d))
    return all(a is None or format_at(a, place) == format_at(b, place) for a, b in pairs)


def _not_covered(evaluated: Evaluated, linked: Sequence[Item]) -> str:
    covered = {item.outcome.measurand for item in linked}
    if any(item.is_linked and item.outcome.measurand not in covered for item in evaluated.items):
        return (
            "The other linked measurands are not shown, because the evaluation did not include "
            "the table of the parent comparison for them."
        )
    return ""


def _among_the_others(evaluated: Evaluated, linked: Sequence[Item]) -> str:
    own, outside = 0, []
    for item in linked:
        rows = evaluated.families[item.name]
        theirs = [row.d for row in rows if row.in_parent]
        for row in (row for row in rows if theirs and not row.in_parent):
            own += 1
            if not min(theirs) <= row.d <= max(theirs):
                outside.append(row.participant)
    limits = "the range of the deviations published earlier"
    if outside:
        count = every(own, "deviation")
        if len(outside) < own:
            count = f"{in_words(len(outside))} of the {spelled(own, 'deviation')}"
        whose = some_laboratories(outside)
        return f"{capital(count)} found in this comparison, from {whose}, lay outside {limits}."
    if own:
        return f"{capital(every(own, 'deviation'))} found in this comparison lay within {limits}."
    return ""
