"""What a reader of an evaluation should see first: chance, the diagnoses, and the choices made."""

from collections.abc import Iterator, Mapping

from keycomp.cli.text import format_table, wrapped
from metrology import METHODS, Diagnosis, Outcome, fold_findings
from metrology.display.digits import Digits
from metrology.review.diagnoses.wording import effect_size
from metrology.rounding import NOT_APPLICABLE, format_statistic
from metrology.settings import UNCERTAINTY_SOURCES

_MOST_ROWS = 10
_CLEAR = "No diagnosis: no mistake stands out."
_UNEXPLAINED = "No diagnosis: no single cause stands out, but chance does not explain all findings."


def lead(outcome: Outcome, digits: Mapping[str, Digits]) -> Iterator[str]:
    """Blocks of text. `digits` goes by the measurand's name."""
    folded = fold_findings(outcome)
    if outcome.chance and outcome.chance.results:
        lines = [wrapped(outcome.chance.sentence)]
        if outcome.diagnosed and not outcome.diagnoses:
            lines.append(_UNEXPLAINED if folded.has_unexplained else _CLEAR)
        yield "\n".join(lines)
    for number, (diagnosis, findings) in enumerate(folded.explained, 1):
        count = f" It explains {len(findings)} finding{'s' * (len(findings) > 1)} below."
        yield wrapped(
            f"Diagnosis {number} ({diagnosis.code}): {diagnosis.message}{count * bool(findings)}"
        )
        if diagnosis.effects:
            yield _effects(diagnosis, digits)
        else:
            yield _evidence(diagnosis, digits, outcome.settings.k)
    yield "\n".join(_settings(outcome))


def _effects(diagnosis: Diagnosis, digits: Mapping[str, Digits]) -> str:
    rows = [
        (e.measurand, effect_size(e, digits[e.measurand]), format_statistic(e.chi2), str(e.dof))
        for e in diagnosis.effects[:_MOST_ROWS]
    ]
    headings = ("Change", "χ² about the line") if diagnosis.effects[0].u else ("τ", "χ²")
    table = format_table(("Measurand", *headings, "ν"), rows)
    more = len(diagnosis.effects) - len(rows)
    return table + (f"\nand {more} more" if more else "")


def _evidence(diagnosis: Diagnosis, digits: Mapping[str, Digits], k: float) -> str:
    references = {r.measurand: r for r in diagnosis.references}
    worst = sorted(diagnosis.evidence, key=lambda e: -abs(e.z))[:_MOST_ROWS]
    rows = []
    for e in (e for e in diagnosis.evidence if e in worst):
        own, r = digits[e.measurand], references.get(e.measurand)
        row = next(p for p in own.outcome.participants if p.name == e.participant)
        # Through the pilot, it may be the pilot's own value, or a difference from what that meant.
        result = own.result(row) if row.value == e.value else own.absolute(e.value, k * e.u)
        name = f"{e.measurand} ({e.loop})" if e.loop else e.measurand
        both = ((r.value, r.U), (r.value_without, r.U_without)) if r else ((None, None),) * 2
        shown = (
            NOT_APPLICABLE if value is None else str(own.absolute(value, U or 0.0))
            for value, U in ((e.others, k * e.u_others), *both)
        )
        rows.append((name, e.participant, str(result), format_statistic(e.z), *shown))
    headings = ("Measurand", "Participant", "Result", "z", "Others", "Reference", "Without it")
    width = len(headings) if references else -2
    table = format_table(headings[:width], (row[:width] for row in rows), left=(0, 1))
    more = len(diagnosis.evidence) - len(rows)
    return table + (f"\nand {more} more, with a smaller |z|" if more else "")


def _settings(outcome: Outcome) -> Iterator[str]:
    """The choices that bear on these numbers."""
    settings, measurands = outcome.settings, outcome.measurands
    methods = {m.method for m in measurands}
    yield f"U is expanded with k = {settings.k:g}. A result is equivalent when |Eₙ| ≤ 1."
    if any(m.coverage == "student" for m in measurands):
        yield "U(d) is expanded with Student's t for its effective degrees of freedom ν."
    if settings.uncertainties != "declared":
        yield f"Uncertainties: {UNCERTAINTY_SOURCES[settings.uncertainties]}, where there is one."
    if "mean" in methods:
        yield f"Uncertainty of the mean: {settings.mean_uncertainty}."
    if settings.outliers != "keep" and methods & METHODS.keys():
        where = "" if methods <= METHODS.keys() else ", where the results give the reference value"
        yield f"Outliers are dropped {settings.outliers.replace('-', ' ')}{where}."
    if settings.drift != "nobody" and not all(m.through_pilot for m in measurands):
        yield f"Drift rule: {settings.drift}. Values and U are shown with it applied."
    if any(m.through_pilot for m in measurands):
        yield f"Values are differences from the results of the pilot, {settings.pilot}."
    if any(len(level.fitted) > 1 for level in outcome.across_loops):
        yield "Loops that are fitted together by least squares share the χ² of the joint fit."
    if any(m.tau is not None for m in measurands):
        verb = "include" if settings.dark_uncertainty == "include" else "ignore"
        yield f"U(d) and the pairs {verb} the dark uncertainty τ."
    for prior in {m.prior for m in measurands} - {None}:
        yield f"Prior of the reference value: {prior}."
    if any(m.doe == "leave-one-out" for m in measurands):
        yield "Each d is from the reference value without that result (leave-one-out)."
    if is_bootstrap := any(m.doe == "bootstrap" for m in measurands):
        yield "U(d) is from the parametric bootstrap."
    if is_bootstrap or any(method.startswith("monte-carlo") for method in methods):
        yield f"Random numbers have the seed {settings.seed}."
