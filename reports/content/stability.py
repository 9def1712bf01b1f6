"""What goes into the reference values beside the results: drift, correlations and links."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from metrology import CorrelatedLink, SameBlocksLink
from metrology.drift.stability import drift_findings
from metrology.findings import listed_briefly
from metrology.outcome import Stability
from metrology.rounding import format_significant, format_uncertainty, format_value
from reports.content.citing import citing, introduced, keyed
from reports.content.method import drift_of
from reports.content.parts import Row, day, labelled, laid_out, number, printed, table, wide_table
from reports.disclosure import disclosed
from reports.document import Column, Part, Text, cite, rich
from reports.dossier import NO_DOSSIER, Dossier
from reports.grouping import grouped
from reports.presentation.evaluated import Evaluated
from reports.presentation.items import Item
from reports.presentation.links import MEANING, link_table, parents_of, without_kcrv
from reports.presentation.observations import observed
from reports.presentation.phrases import (
    MOST_LISTED,
    joined,
    prose,
    some_laboratories,
    some_measurands,
    spelled,
    was_or_were,
)
from reports.presentation.rounds import Repeated, rounds_tabulations, stabilities
from reports.presentation.tables import MEASURAND, UNIT

MOST_ROWS = 1500


def stability(evaluated: Evaluated, dossier: Dossier | None = None) -> Iterator[Part]:
    dossier = dossier or NO_DOSSIER
    # A date from the schedule is printed only where a drift was fitted to it.
    dated = has_reported_dates(dossier) or any(m.drift for m in evaluated.outcomes)
    rounds = rounds_tables(evaluated, hardness=dossier.hardness, dated=dated)
    tables = keyed("stability.table", rounds)
    if not tables:
        return
    repeated = _repeated(evaluated)
    monitored = list(dict.fromkeys(item.name for item, _ in repeated))
    scope = ""
    if len(monitored) < len(evaluated.items):
        scope = f" for {some_measurands(monitored, evaluated)}"
    fitted = keyed("stability.drift.table", _fitted_drift(evaluated))
    yield from prose(
        "stability.introduction",
        rich(
            "The stability of the {} was monitored{} by repeated measurements at {}. These "
            "measurements and the change $δ$ from the first to the last are given in {}.",
            _artefacts(evaluated, dossier)[0],
            scope,
            some_laboratories(each.participant for _, each in repeated),
            cite("stability.table"),
        ),
        citing(fitted, "The fitted drift is given in {}."),
    )
    yield from drift_of(evaluated)
    yield from (*tables, *fitted)
    largest = _largest_change(repeated)
    yield from prose("stability.conclusion", largest, were_stable(evaluated, dossier))


def has_reported_dates(dossier: Dossier) -> bool:
    """Otherwise the evaluation has taken the date of some result from its round."""
    return dossier.imported or all(sheet.measured_on for sheet in dossier.sheets)


def _repeated(evaluated: Evaluated) -> Repeated:
    return [(item, each) for item in evaluated.items for _, each in stabilities(item)]


def _artefacts(evaluated: Evaluated, dossier: Dossier) -> tuple[str, str]:
    """What they are called, and “was” or “were”."""
    count = len(dossier.blocks or evaluated.reported)
    return dossier.artefact if count == 1 else f"{dossier.artefact}s", was_or_were(count)


def _largest_change(repeated: Repeated) -> Text:
    def share(both: tuple[Item, Stability]) -> float:
        item, each = both
        return abs(each.drift) / (item.settings.k * each.rounds[0].u)

    item, each = largest = max(repeated, key=share)
    if not each.drift:
        return "The first and the last measurement gave the same value."
    change = item.with_unit(item.digits.value(each.drift, item.settings.k * each.rounds[0].u))
    text = "The change was $δ$ = {} for {}, or {} times the expanded uncertainty of {}."
    if len(repeated) > 1:
        text = (
            "Relative to the uncertainty, the largest change was $δ$ = {} for {}, or {} times the "
            "expanded uncertainty of {}."
        )
    return rich(text, change, item.name, format_significant(share(largest), 2), each.participant)


def were_stable(evaluated: Evaluated, dossier: Dossier) -> Text:
    """The conclusion on stability, or nothing where nobody measured twice."""
    if not (repeated := _repeated(evaluated)):
        return ""
    noun, were = _artefacts(evaluated, dossier)
    changed = list({item.name: None for item, each in repeated if any(drift_findings([each]))})
    corrected = [m.name for m in evaluated.outcomes if m.drift]
    sentences = []
    if changed:
        scope = some_measurands(changed, evaluated)
        sentences.append(f"The repeated measurements showed a significant change for {scope}.")
    elif corrected or _has_drifted(evaluated, dossier):
        sentences.append("The first and the last measurement did not differ significantly.")
    else:
        which = noun
        if len({item.name for item, _ in repeated}) < len(evaluated.items):
            which = f"monitored {noun}"
        sentences.append(
            f"The repeated measurements showed no significant change, and the {which} {were} "
            "considered stable."
        )
    if corrected:
        scope = some_measurands(corrected, evaluated)
        whose = "These results" if corrected == changed else f"The results for {scope}"
        sentences.append(f"{whose} were corrected for a linear drift.")
    return joined(sentences)


def _has_drifted(evaluated: Evaluated, dossier: Dossier) -> bool:
    """By a diagnosis that this edition discloses."""
    diagnoses = disclosed(evaluated.outcome, dossier).diagnoses
    return any(each.code == "artefact-drifted" for each in diagnoses)


def _fitted_drift(evaluated: Evaluated) -> Iterator[Part]:
    fitted = [
        [
            m.name,
            format_value(line.slope, line.u_slope),
            format_uncertainty(line.u_slope),
            f"{m.unit or ''} per day".strip(),
            day(line.date),
        ]
        for m in evaluated.outcomes
        if (line := m.drift)
    ]
    columns: list[Column | str] = [
        "Measurand",
        number("$β$"),
        number("$u(β)$"),
        "Unit",
        "Corrected to",
    ]
    yield from table("Fitted drift", columns, [fitted])


def rounds_tables(evaluated: Evaluated, *, hardness: bool, dated: bool = True) -> Iterator[Part]:
    """A table for each loop and each laboratory that measured more than once."""
    for caption, described in rounds_tabulations(evaluated, evaluated.items, hardness, dated):
        columns, rows = laid_out(described)
        yield from wide_table(caption, columns, rows, described.note, fixed=2)


def correlations(evaluated: Evaluated) -> Iterator[Part]:
    stated = grouped(
        (c, m.name) for m in evaluated.outcomes for c in evaluated.stated_correlations(m)
    )
    rows = [
        [
            c.a,
            c.b,
            format_value(c.r, None),
            "All" if len(m) == len(evaluated.outcomes) else listed_briefly(m),
        ]
        for c, m in stated.items()
    ]
    columns: list[Column | str] = ["Laboratory", "With", number("$r$"), "Measurands"]
    caption = "Correlation coefficients between laboratories"
    yield from introduced(
        "correlations",
        table(caption, columns, [rows[:MOST_ROWS]], _rest(len(rows))),
        "The results of {} of laboratories were treated as correlated. The correlation "
        "coefficients $r$ are given in {}.",
        spelled(len({frozenset((c.a, c.b)) for c in stated}), "pair"),
    )


def links(evaluated: Evaluated) -> Iterator[Part]:
    """Those of the second evaluation, if only that has any."""
    lead = "The"
    if evaluated.other and not any(m.link for m in evaluated.outcomes):
        evaluated, lead = evaluated.other, "In the second evaluation, the"
    items = [item for item in evaluated.items if item.outcome.link]
    if not items:
        return
    used = [item for item in items if item.is_linked]
    overview = keyed("links.table", _links_table(items))
    in_parent = keyed("links.parent.table", _results_in_parent(items))
    steps = keyed("links.steps.table", _steps(items))
    yield from prose(
        "links.introduction",
        rich(
            "{} results for {} {} linked to {} through {}.",
            lead,
            some_measurands((item.name for item in used or items), evaluated),
            "were" if used else "were to be",
            parents_of(used or items),
            some_laboratories(name for item in used or items for name in item.linking_laboratories),
        ),
        citing(overview, "The links are listed in {}."),
        citing(steps, "The quantities that entered the calculation are given in {}."),
        citing(
            in_parent,
            "The results of the linking laboratories in the parent comparison are given in {}.",
        ),
        _inferred(items, evaluated),
    )
    yield from (*overview, *steps, *in_parent)
    yield from prose("links.conclusion", *_outcome_of_links(items, evaluated))


def _steps(items: Sequence[Item]) -> Iterator[Part]:
    """Where several links give each symbol one meaning, that stands once, beneath the table."""
    steps = link_table(items[: MOST_ROWS // 4])
    columns = [*steps.columns, UNIT]
    note: list[Text] = [_rest(4 * len(items))]
    meanings = {(row.symbol(), row.meaning()): None for row in steps.rows}
    if len(items) > 1 and len(meanings) == len({symbol for symbol, _ in meanings}):
        columns.remove(MEANING)
        note += [rich("{}: {}.", symbol, meaning) for symbol, meaning in meanings]
    described = replace(steps, columns=columns, note=joined(note))
    return printed("Calculation of the links", described, by=MEASURAND)


def _links_table(items: Sequence[Item]) -> Iterator[Part]:
    """Nothing where one sentence says it all."""
    rows = []
    for item in items:
        assert item.outcome.link
        link = item.outcome.link
        remark = "" if link.used else _refusal(item)
        rows.append([item.name, link.parent, link.participant, item.facts.link_source, remark])
    if len({tuple(row[1:]) for row in rows}) > 1 or any(rows[0][-2:]):
        columns = ["Measurand", "Parent comparison", "Linking laboratory", "Data from", "Remark"]
        yield from table("Links to the parent comparison", columns, [rows])


def _results_in_parent(items: Sequence[Item]) -> Iterator[Part]:
    given = [(i, i.inputs.link) for i in items if isinstance(i.inputs.link, CorrelatedLink)]
    note: Text = ""
    if any(lab.weight is None for _, link in given for lab in link.laboratories):
        text = "Where no $W_k$ is given, that of a weighted mean was used, $u²(KCRV)/u²(x_k)$."
        note = rich(without_kcrv(text, given[0][0].parent))
    yield from table(
        "Results of the linking laboratories in the parent comparison",
        ["Measurand", "Laboratory", *map(number, ("$x_k$", "$u(x_k)$", "$r_k$", "$W_k$"))],
        (labelled(item.name, _in_parent(link)) for item, link in given),
        note,
    )


def _inferred(items: Sequence[Item], evaluated: Evaluated) -> Text:
    given = ((item.name, item.inputs.link) for item in items)
    names = [name for name, link in given if isinstance(link, SameBlocksLink) and link.inferred]
    if not names:
        return ""
    scope = "" if len(names) == len(items) else f" for {some_measurands(names, evaluated)}"
    return rich(
        "The uncertainty $u_L$ was inferred{}: it was calculated back from other figures, and not "
        "taken from the report of the parent comparison.",
        scope,
    )


def _outcome_of_links(items: Sequence[Item], evaluated: Evaluated) -> Iterator[Text]:
    tested = [item for item in items if item.link_consistency]
    for item in tested if len(tested) <= MOST_LISTED else ():
        text = "For {}, the offsets of the linking laboratories gave {}."
        yield rich(text, item.name, item.link_consistency)
    used = [item for item in items if item.is_linked]
    if used:
        yield (
            "The degrees of equivalence of the linked results thus refer to the reference value "
            f"of {parents_of(used)}."
        )
    doubtful = [item.name for item in used if item.has_doubtful_link]
    if doubtful:
        scope = some_measurands(doubtful, evaluated)
        yield f"For {scope}, the data of the link were not fully consistent."
    if used and (others := [item.name for item in evaluated.items if not item.is_linked]):
        yield f"The results for {some_measurands(others, evaluated)} were not linked."
    elif not used:
        yield "No link could be applied."


def _in_parent(link: CorrelatedLink) -> Iterator[Row]:
    for lab in link.laboratories:
        figures = (lab.value, lab.u, lab.r, lab.weight)
        yield [lab.participant, *(format_value(figure, None) for figure in figures)]


def _refusal(item: Item) -> str:
    refusals = (f for f in item.outcome.findings if f.code == "link-refused")
    return next(
        (without_kcrv(observed(f), item.parent, "reference value") for f in refusals), "Not applied"
    )


def _rest(count: int) -> str:
    return "The remaining rows are given in the electronic supplement." if count > MOST_ROWS else ""
