"""A second evaluation of the same results, beside the first."""

from collections.abc import Iterator
from dataclasses import fields, replace

from metrology import MeasurandOutcome, Settings
from metrology import settings as choices
from metrology.display.methods import method_choices
from metrology.findings import listed
from reports.content.numbers.equivalence import MOST_RESULTS, equivalences, result_count
from reports.content.numbers.loops import across_loops
from reports.content.numbers.pairs import FEW, pair_tables
from reports.content.parts import Row, number, say, some, table
from reports.document import Part
from reports.evaluated import Evaluated, method_label

_WHICH = ", second evaluation"
_SETTINGS = {
    "method": ("Method", method_choices()),
    "k": ("Coverage factor", {}),
    "mean_uncertainty": ("Uncertainty of the mean", choices.MEAN_UNCERTAINTIES),
    "outliers": ("Outliers", choices.OUTLIER_RULES),
    "drift": ("Drift allowance", choices.DRIFT_RULES),
    "uncertainties": ("Uncertainties", choices.UNCERTAINTY_SOURCES),
    "use_links": ("Link to the parent", {"True": "Used", "False": "Not used"}),
    "dark_uncertainty": ("Dark uncertainty", choices.DARK_UNCERTAINTIES),
    "prior": ("Prior", choices.PRIORS),
    "doe": ("Degrees of equivalence", choices.DOE_RULES),
    "coverage": ("Coverage", choices.COVERAGES),
    "loops": ("Loops", choices.LOOP_METHODS),
    "own_correlation": ("Correlation of a laboratory’s own results", {}),
    "repeated": ("Repeated rows", choices.REPEATED_ROWS),
    "digits": ("Digits", choices.DIGITS),
}


def second_evaluation(evaluated: Evaluated) -> Iterator[Part]:
    """It repeats nothing that the two have in common."""
    if (other := evaluated.other) is None:
        return
    first = {m.name: m for m in evaluated.outcomes}
    before, after = dict(evaluated.published()), dict(other.published())
    same = [
        m.name
        for m in other.outcomes
        if m.name in first and _alike(m, first[m.name])
        if before.get(m.measurand) == after.get(m.measurand)
    ]
    yield say(
        "The same results were also evaluated with other settings. The summary, the findings and "
        "the figures are those of the first evaluation.{}",
        f" The two agree for {some(same)}." * bool(same),
    )
    yield from table(
        "The settings that differ",
        ["Setting", "First evaluation", "Second evaluation"],
        [list(_differences(evaluated.settings, other.settings))],
    )
    for whole in other.series:
        series = replace(whole, outcomes=[m for m in whole.outcomes if m.name not in same])
        yield from table(
            f"{series.name}: reference values of the two evaluations",
            [
                "Measurand",
                *("First evaluation", number("$x_ref$", whole.unit), number("$U_ref$", whole.unit)),
                *(
                    "Second evaluation",
                    number("$x_ref$", whole.unit),
                    number("$U_ref$", whole.unit),
                ),
            ],
            [
                [
                    [m.name, *_reference(evaluated, m.name), *_reference(other, m.name)]
                    for m in series.outcomes
                ]
            ],
        )
        if result_count(other) <= MOST_RESULTS / 2:
            yield from equivalences(other, series, _WHICH)
        else:
            yield say("Its degrees of equivalence are too many to print; see its own workbook.")
        if len(other.laboratories) <= FEW:
            new = [m for m in series.outcomes if m.name not in first or _other_pairs(m, first)]
            yield from pair_tables(other, replace(series, outcomes=new), _WHICH)
    if result_count(other) <= MOST_RESULTS / 2:
        yield from across_loops(other, _WHICH)
    yield from _changed_verdicts(evaluated, other)


def _alike(one: MeasurandOutcome, other: MeasurandOutcome) -> bool:
    return (one.reference, one.participants) == (other.reference, other.participants)


def _other_pairs(m: MeasurandOutcome, first: dict[str, MeasurandOutcome]) -> bool:
    return m.pairs() != first[m.name].pairs()


def _differences(first: Settings, second: Settings) -> Iterator[Row]:
    for name in (field.name for field in fields(Settings)):
        values = [getattr(each, name) for each in (first, second)]
        if values[0] != values[1]:
            label, words = _SETTINGS.get(name, (name.replace("_", " ").capitalize(), {}))
            texts = (f"{v:g}" if isinstance(v, float) else str(v) or "None" for v in values)
            yield [label, *({"True": "Yes", "False": "No", **words}.get(t, t) for t in texts)]


def _reference(evaluated: Evaluated, name: str) -> Row:
    if (digits := evaluated.digits.get(name)) is None or not digits.outcome.has_does:
        return ["No reference value", "", ""]
    return [method_label(digits.outcome.method), *digits.reference()]


def _changed_verdicts(evaluated: Evaluated, other: Evaluated) -> Iterator[Part]:
    changed, compared, first = [], False, dict(evaluated.published())
    for measurand, rows in other.published():
        before = {r.name: r.equivalent for r in first.get(measurand, ())}
        both = {r.name: {r.equivalent, before.get(r.name)} for r in rows}
        compared |= any(None not in verdicts for verdicts in both.values())
        if names := [name for name, verdicts in both.items() if verdicts == {True, False}]:
            changed.append(f"{measurand} ({listed(names)})")
    if changed:
        yield say("The two evaluations give different verdicts for {}.", some(changed, 20))
    elif compared:
        yield say("Where both evaluations give a verdict, it is the same.")
