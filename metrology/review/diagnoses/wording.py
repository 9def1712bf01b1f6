"""A diagnosis in one or two sentences."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

from metrology.display.digits import Digits
from metrology.findings import listed, listed_briefly, with_unit
from metrology.outcome_parts.diagnosis import Effect, Evidence
from metrology.review.diagnoses.causes import Cause
from metrology.review.diagnoses.pilot import ONE_ROUND, WHOLE_LOOP, PilotMistake
from metrology.rounding import format_exact, format_significant, format_with_uncertainty

_NAMED = 4


def message(cause: Cause, evidence: Sequence[Evidence], of_how_many: int, unit: str | None) -> str:
    """`of_how_many` results the laboratory has in all. `unit` is that of the first evidence."""
    lab, names = evidence[0].participant, list(dict.fromkeys(e.measurand for e in evidence))
    where = _some(names)
    if cause.slips:
        first = cause.slips[0]
        typed, meant = (with_unit(format_exact(x), unit) for x in (first.typed, first.meant))
        return _of_mistake(cause.code, lab, names, typed, meant)
    if len(names) == of_how_many > 2:
        where = f"all {len(names)} measurands"
    if cause.code == "laboratory-offset":
        mean = fmean(e.z for e in evidence)
        series = cause.pattern.series if cause.pattern else ()
        named = series and not any("…" in name for name in series)
        return (
            f"The results of {lab} for {listed(series) if named else where} lie "
            f"{'above' if mean > 0 else 'below'} the others', by {_times(mean)} on average. "
            "A correction may be missing, or a standard wrongly calibrated."
        )
    if cause.code == "uncertainty-understated":
        factor = _factor(evidence)
        hint = " It may have given u as U." if 1.5 <= factor <= 2.7 else ""
        return (
            f"The results of {lab} for {where} scatter about {format_significant(factor, 2)} times "
            f"as much as its uncertainty allows.{hint}"
        )
    if cause.code == "result-discrepant":
        many, worst = len(names) > 1, max(abs(e.z) for e in evidence)
        ending = ", and no simple mistake explains it."
        if cause.doubtful:
            meant = with_unit(format_exact(cause.doubtful.meant), unit)
            ending = f". With two digits exchanged, {meant} would fit, but that may be chance."
        return (
            f"The result{'s' * many} of {lab} for {where} differ{'s' * (not many)} from the "
            f"others' by {'up to ' * many}{_times(worst)}{ending}"
        )
    labs = sorted({e.participant for e in evidence})
    if len(labs) == 2:
        return (
            f"{listed(labs)} disagree on {where}, and the other results do not tell which is right."
        )
    return (
        f"The results for {where} disagree, and no single laboratory explains it. An artefact "
        "may be unstable or not uniform, or the budgets may lack a common term."
    )


def of_pilot(mistakes: Sequence[PilotMistake], pilot: str) -> str:
    """A mistake in the results that all differences are taken from."""
    first = mistakes[0]
    names = list(dict.fromkeys(each.astray.loop.name for each in mistakes))
    anchors = "The other results are differences from the pilot's, so an exclusion does not help."
    typed = with_unit(format_exact(first.astray.typed), first.astray.loop.unit)
    if first.code == ONE_ROUND:
        example = f"for {names[0]} " if len(names) > 1 else ""
        return (
            f"In {_some(names)}, a result of the pilot lies far from those of the others: {example}"
            f"it gave {typed}. It may be wrong, or the artefact may have changed. {anchors}"
        )
    if first.code == WHOLE_LOOP:
        worst = max(abs(each.astray.z(each.astray.turn.value, each.u_meant)) for each in mistakes)
        return (
            f"The results of {pilot} for {_some(names)} differ from the others' by up to "
            f"{_times(worst)}, and no simple mistake explains it. {anchors}"
        )
    meant = with_unit(format_exact(first.meant), first.astray.loop.unit)
    return f"{_of_mistake(first.code, pilot, names, typed, meant)} {anchors}"


def of_drift(effects: Sequence[Effect], units: Mapping[str, str | None], k: float) -> str:
    """`units` are those of all the comparison's measurands, by name."""
    names = [effect.measurand for effect in effects]
    where = f"all {len(names)} measurands" if len(names) == len(units) > 2 else _some(names)
    clearest = max(effects, key=lambda effect: abs(effect.size) / (effect.u or math.inf))
    change = format_with_uncertainty(clearest.size, k * (clearest.u or 0.0))
    change = with_unit(change, units[clearest.measurand])
    example = f" for {clearest.measurand}" if len(names) > 1 else ""
    return (
        f"The results for {where} follow the dates of measurement, so the artefact has probably "
        f"drifted. From the first date to the last, the change{example} is {change}."
    )


def of_scatter(birge: float, *, about_drift: bool) -> str:
    """`birge` is the Birge ratio of all measurands together."""
    subject = "Apart from the drift, the results" if about_drift else "The results"
    return (
        f"{subject} scatter about {format_significant(birge, 2)} times as much as their "
        "uncertainties allow, and no single laboratory explains it. The artefacts may be unstable "
        "or not uniform, or the budgets may lack a common term."
    )


def effect_size(effect: Effect, digits: Digits) -> str:
    """A drift with its expanded uncertainty, or a τ. It has no unit."""
    if effect.u is None:
        return digits.uncertainty(effect.size) if effect.size else "0"
    return str(digits.doe(effect.size, digits.settings.k * effect.u))


def _of_mistake(code: str, lab: str, names: Sequence[str], typed: str, meant: str) -> str:
    if code == "results-swapped":
        return (
            f"{lab} may have swapped its results for {_some(names)}: "
            f"{typed} fits {names[1]}, and {meant} fits {names[0]}."
        )
    mistake = {
        "sign-reversed": "reversed the sign",
        "power-of-ten": "mistaken the unit or the decimal point",
        "digits-transposed": "transposed two digits",
    }[code]
    example = f"for {names[0]} " if len(names) > 1 else ""
    return (
        f"{lab} may have {mistake} in {_some(names)}: "
        f"{example}it gave {typed}, and {meant} would fit."
    )


def _some(names: Sequence[str]) -> str:
    return listed_briefly(names, _NAMED)


def _times(z: float) -> str:
    return f"{format_significant(abs(z), 2)} standard uncertainties"


def _factor(evidence: Sequence[Evidence]) -> float:
    """By which u must grow for z to scatter by 1. The others' uncertainty is part of z's too."""
    mean = fmean(e.z for e in evidence)
    own = fmean(1 / (1 + (e.u_others / e.u) ** 2) for e in evidence)
    variance = sum((e.z - mean) ** 2 for e in evidence) / (len(evidence) - 1)
    return float((1 + max(variance - 1, 0.0) / own) ** 0.5)
