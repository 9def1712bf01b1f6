"""Who compared what, when and how, and the outcome: at the report's start and at its end."""

from collections.abc import Iterator

from metrology.findings import listed
from reports.content.numbers.findings import probable_causes
from reports.content.numbers.nominal import deviations_from_nominal
from reports.content.outline import verdicts_left_out
from reports.content.parts import say
from reports.content.stability import has_reported_dates, were_stable
from reports.document import Part, Text, rich
from reports.dossier import Dossier
from reports.presentation.agreement import Agreement, limit_of_the_criterion
from reports.presentation.evaluated import Evaluated
from reports.presentation.links import parents_of
from reports.presentation.origin import how_referenced
from reports.presentation.phrases import (
    MOST_LISTED,
    month_of,
    prose,
    some_laboratories,
    some_measurands,
    spelled,
)

MOST_NAMED = 12  # laboratories


def verdicts(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    """The summary."""
    left_out = dossier.prose.left_out
    yield from prose(
        "summary.scope",
        _who_and_what(dossier, evaluated),
        _when(dossier, evaluated),
        *_absent(dossier, evaluated),
        deviations_from_nominal(evaluated),
        *how_referenced(evaluated),
        _excluded(evaluated),
        _dark_uncertainty(evaluated),
    )
    limit = limit_of_the_criterion(evaluated) if "results" in left_out else ""
    yield from prose("summary.outcome", Agreement(evaluated).outcome(), limit)
    if "findings" in left_out:
        yield from probable_causes(dossier, evaluated)
    if titles := verdicts_left_out(left_out):
        text = "This report omits the section {}."
        if len(titles) > 1:
            text = "This report omits the sections {}."
        yield say(text, listed(titles), key="summary.omitted", fixed=True)


def conclusion(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    """It stands unless the pilot writes its own."""
    agreement = Agreement(evaluated)
    linked = ""
    if names := [item for item in evaluated.items if item.is_linked]:
        scope = some_measurands((item.name for item in names), evaluated)
        linked = f"The results for {scope} were linked to {parents_of(names)}."
    stable = were_stable(evaluated, dossier)
    yield from prose("conclusion.outcome", stable, linked, agreement.outcome(in_brief=True))
    # With scores, nothing has checked whether |Eₙ| ≤ 1 is evidence.
    if dossier.is_of_the_mra and not evaluated.is_scored:
        yield from prose("conclusion.cmc", _support_of_cmcs(agreement))


def _support_of_cmcs(agreement: Agreement) -> Text:
    laboratories, levels = agreement.confirmed()
    if len(laboratories) == len(agreement.evaluated.laboratories) > 1:
        scope = ""
    elif laboratories:
        scope = f" of {listed(laboratories)}"
    elif levels:
        scope = f" for {some_measurands(levels, agreement.evaluated)}"
        if scope.endswith(" measurands"):
            scope = " for the measurands without a disagreement"
    else:
        return ""
    return (
        f"The results{scope} provide evidence in support of calibration and measurement "
        "capabilities (CMCs) with uncertainties no smaller than those used in this comparison."
    )


def _who_and_what(dossier: Dossier, evaluated: Evaluated) -> Text:
    names = evaluated.laboratories
    name = dossier.identifier
    if dossier.kind.lower().endswith(("comparison", "study")):
        name = f"the {dossier.kind.lower()} {name}"
    if pilots := [lab.acronym for lab in dossier.laboratories if lab.is_pilot]:
        name += f", piloted by {listed(pilots)}"
    who = spelled(len(names), "laboratory", "laboratories")
    if len(names) <= MOST_NAMED:
        who += f" ({listed(names)})"
    if not names:
        return f"In {name}, no result was reported."
    what = spelled(len(evaluated.by_measurand), "measurand")
    scales = list(dict.fromkeys(item.facts.scale for item in evaluated.items))
    if evaluated.is_hardness and all(scales) and len(scales) <= MOST_LISTED:
        what += f" on the hardness {'scale' if len(scales) == 1 else 'scales'} {listed(scales)}"
    if dossier.blocks and not dossier.imported:
        what += f", using {spelled(len(dossier.blocks), dossier.artefact)}"
    if len(loops := {m.loop for m in evaluated.reported.values() if m.loop}) > 1:
        what += f" in {spelled(len(loops), 'loop')}"
    return f"In {name}, {who} reported results for {what}."


def _when(dossier: Dossier, evaluated: Evaluated) -> Text:
    """Only where every measurement has its date, or else every round its planned dates."""
    results = (result for m in evaluated.reported.values() for result in m.results)
    dates = {each.date for result in results for each in result.rounds or (result,)}
    verb = "made"
    if not has_reported_dates(dossier):
        turns = (turn for turn in dossier.turns if turn.laboratory in evaluated.laboratories)
        dates, verb = {date for turn in turns for date in (turn.starts, turn.ends)}, "scheduled"
    known = [date for date in dates if date]
    if not known or len(known) < len(dates):
        return ""
    first, last = month_of(min(known)), month_of(max(known))
    period = f"in {first}" if first == last else f"between {first} and {last}"
    return f"The measurements were {verb} {period}."


def _absent(dossier: Dossier, evaluated: Evaluated) -> Iterator[Text]:
    names = evaluated.laboratories
    gone = [
        lab.acronym for lab in dossier.laboratories if lab.withdrew and lab.acronym not in names
    ]
    if silent := [t.laboratory for t in dossier.turns if t.laboratory not in (*names, *gone)]:
        yield f"The evaluation includes no result of {some_laboratories(silent, MOST_NAMED)}."
    if gone:
        yield f"{listed(gone)} withdrew from the comparison."


def _excluded(evaluated: Evaluated) -> Text:
    rows = (row for item in evaluated.items if item.has_consensus for row in item.rows.values())
    count = sum(not row.included for row in rows)
    if count == 1:
        return "One result was excluded from its reference value."
    if count:
        return f"In all, {spelled(count, 'result')} were excluded from their reference values."
    return ""


def _dark_uncertainty(evaluated: Evaluated) -> Text:
    if all(m.tau is None for m in evaluated.outcomes):
        return ""
    was = "was" if evaluated.settings.dark_uncertainty == "include" else "was not"
    return rich(
        f"The dark uncertainty $τ$ {was} included in the uncertainties of the degrees of "
        "equivalence."
    )
