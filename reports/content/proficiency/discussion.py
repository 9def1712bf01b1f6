"""What limits or explains the scores. It is written from the findings, and gives no advice."""

from collections.abc import Callable, Iterator

from metrology.findings import listed
from metrology.outcome_parts.scores import SATISFACTORY, ScoredResult
from metrology.rounding import format_significant
from reports.content.proficiency.performance import results_in
from reports.document import Part, Text, rich
from reports.grouping import grouped
from reports.presentation.evaluated import Evaluated
from reports.presentation.phrases import MOST_LISTED, in_words, prose, some_measurands, spelled

FEWEST_FOR_BIAS = 3  # results of a laboratory that deviate in one direction

# Each takes the measurands that have a finding of this code.
_OF_MEASURANDS = {
    "too-few-results": "There were too few results to obtain an assigned value for {}.",
    "reference-missing": "An assigned value was missing for {}.",
    "not-evaluable": "The results for {} spanned too many orders of magnitude to be evaluated.",
    "sigma-pt-missing": "No $σ_pt$ was available for {}.",
    "consensus-not-robust": "The consensus for {} rests on so few results that a single "
    "discrepant result can move it and still obtain a satisfactory score.",
    "robust-sd-zero": "For {}, so many results were identical that their robust standard deviation "
    "was zero.",
    "consensus-disagrees": "For {}, the consensus of the participants differed from the assigned "
    "value by more than their uncertainties explain.",
    "items-not-homogeneous": "Differences between the items may have contributed to the scores "
    "for {}.",
    "items-not-stable": "A change of the items may have contributed to the scores for {}.",
    "drift-significant": "Repeated measurements showed a significant change of the item for {}.",
    "drift-corrected": "The results for {} were corrected for a linear drift of the item, and are "
    "listed with that correction.",
}


def discussion(evaluated: Evaluated) -> Iterator[Part]:
    """It follows the pilot's own discussion."""
    yield from prose("discussion.assigned", *_assigned_values(evaluated))
    yield from prose("discussion.deviations", _scatter(evaluated), *_deviations(evaluated))
    yield from prose("discussion.uncertainties", _coverage(evaluated), *_uncertainties(evaluated))


def _assigned_values(evaluated: Evaluated) -> Iterator[Text]:
    concerned = grouped((f.code, m.name) for m in evaluated.outcomes for f in m.findings)
    for code, template in _OF_MEASURANDS.items():
        if code in concerned:
            yield rich(template, some_measurands(concerned[code], evaluated))
    widened = [m.name for m in evaluated.outcomes if m.score == "z-prime"]
    if widened and evaluated.settings.score != "z-prime":
        text = "For {}, $u_pt$ exceeded 0.3 $σ_pt$, and $z′$ was therefore used in place of $z$."
        yield rich(text, some_measurands(widened, evaluated))


def _scatter(evaluated: Evaluated) -> Text:
    """Against a σ_pt that does not come from the results."""
    ratios, names = [], []
    for m in evaluated.outcomes:
        if m.sigma_pt and m.consensus and m.consensus.sd != m.sigma_pt:
            ratios.append(m.consensus.sd / m.sigma_pt)
            names.append(m.name)
    if not ratios:
        return ""
    low, high = (format_significant(ratio, 2) for ratio in (min(ratios), max(ratios)))
    size = low if low == high else f"between {low} and {high}"
    scope = ""
    if len(names) < len(evaluated.outcomes):
        scope = f" for {some_measurands(names, evaluated)}"
    return rich("The robust standard deviation of the results{} was {} times $σ_pt$.", scope, size)


def _coverage(evaluated: Evaluated) -> Text:
    errors = [r.scores.en for r in results_in(evaluated) if r.scores and r.scores.en is not None]
    if len(errors) < 2:
        return ""
    agreeing = sum(abs(en) <= 1 for en in errors)
    return rich(
        "Of the {} with an uncertainty, {} agreed with the assigned value within the combined "
        "expanded uncertainty ($|E_n| ≤ 1$).",
        spelled(len(errors), "result"),
        {0: "none", len(errors): "all"}.get(agreeing, in_words(agreeing)),
    )


def _deviations(evaluated: Evaluated) -> Iterator[Text]:
    deviating = [r for r in results_in(evaluated) if r.performance not in (None, SATISFACTORY)]
    signs = grouped((result.name, (result.d or 0.0) > 0) for result in deviating)
    for is_high, side in ((True, "above"), (False, "below")):
        biased = [
            name
            for name, own in signs.items()
            if len(own) >= FEWEST_FOR_BIAS and set(own) == {is_high}
        ]
        if biased:
            yield (
                f"For {_laboratories(biased)}, three or more results were not satisfactory, and "
                f"all of these were {side} the assigned values. This suggests a systematic "
                "deviation."
            )


def _uncertainties(evaluated: Evaluated) -> Iterator[Text]:
    cases: dict[str, Callable[[ScoredResult], object]] = {
        "No uncertainty was stated for {} of {}.": lambda r: r.u is None and not r.limit,
        "Only a limit was reported for {} of {}, and no score was calculated.": lambda r: r.limit,
        "The stated standard uncertainty was smaller than that of the assigned value for {} of {}, "
        "and may have been underestimated.": lambda r: r.implausible == "small",
        "The stated standard uncertainty exceeded 1.5 $σ_pt$ for {} of {}, so that a small $ζ$ or "
        "$E_n$ is weak evidence of agreement there.": lambda r: r.implausible == "large",
    }
    results = results_in(evaluated)
    if all(result.u is None for result in results):
        yield "The results were reported without uncertainties." if results else ""
        del cases[next(iter(cases))]
    for template, applies in cases.items():
        if names := [result.name for result in results if applies(result)]:
            yield rich(template, spelled(len(names), "result"), _laboratories(names))


def _laboratories(names: list[str]) -> str:
    """By their codes, unless they are many."""
    codes = sorted(set(names))
    if len(codes) > MOST_LISTED:
        return spelled(len(codes), "laboratory", "laboratories")
    return f"{'laboratory' if len(codes) == 1 else 'laboratories'} {listed(codes)}"
