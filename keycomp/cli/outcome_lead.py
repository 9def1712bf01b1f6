"""What a reader of an evaluation should see first: chance, the diagnoses, and the choices made."""

from collections.abc import Iterator
from dataclasses import replace

from keycomp.cli.text import format_described, wrapped
from metrology import METHODS, Diagnosis, Outcome, fold_findings
from metrology.display.settings import describe
from reports.presentation.agreement import Agreement
from reports.presentation.evaluated import Evaluated
from reports.presentation.evidence import evidence_table
from reports.presentation.names import counted

_MOST_ROWS = 10
_WITH_THE_PARENTS = "This count includes DoE from the parent comparison, which a report leaves out."
_CLEAR = "No diagnosis: no mistake is evident."
_UNEXPLAINED = "No diagnosis: no single cause is evident, but chance does not explain all findings."


def lead(evaluated: Evaluated) -> Iterator[str]:
    """Blocks of text."""
    outcome = evaluated.outcome
    folded = fold_findings(outcome)
    if outcome.chance and outcome.chance.results:
        lines = [wrapped(outcome.chance.sentence)]
        if Agreement(evaluated).not_counted:
            lines.append(_WITH_THE_PARENTS)
        if outcome.diagnosed and not outcome.diagnoses:
            lines.append(_UNEXPLAINED if folded.has_unexplained else _CLEAR)
        yield "\n".join(lines)
    for number, (diagnosis, findings) in enumerate(folded.explained, 1):
        text = f"Diagnosis {number} ({diagnosis.code}): {diagnosis.message}"
        if findings:
            text += f" It explains {counted(len(findings), 'finding')} below."
        yield wrapped(text)
        if diagnosis.evidence or diagnosis.effects:
            yield _evidence(evaluated, diagnosis)
    yield "\n".join(_settings(outcome))


def _evidence(evaluated: Evaluated, diagnosis: Diagnosis) -> str:
    """Of many suspect results, those with the largest |z| come first."""
    if len(diagnosis.evidence) > _MOST_ROWS:
        worst_first = sorted(diagnosis.evidence, key=lambda each: -abs(each.z))
        diagnosis = replace(diagnosis, evidence=tuple(worst_first))
    table = evidence_table(evaluated, diagnosis)
    text = format_described(replace(table, rows=table.rows[:_MOST_ROWS]))
    more = len(table.rows) - _MOST_ROWS
    return f"{text}\nand {more} more" if more > 0 else text


def _settings(outcome: Outcome) -> Iterator[str]:
    """The choices that bear on these numbers."""
    settings, measurands = outcome.settings, outcome.measurands
    methods = {m.method for m in measurands}
    yield from (f"{label}: {words}." for label, words in describe(settings, methods))
    if any(m.scored for m in measurands):
        yield "z, z′ and ζ are satisfactory up to 2, and unsatisfactory from 3."
        yield "Eₙ is satisfactory up to 1. Each U is expanded with its laboratory's own k."
    elif any(m.participants for m in measurands) or not any(m.results for m in measurands):
        yield "U is expanded with k. A result is equivalent when |Eₙ| ≤ 1."
    if settings.outliers != "keep" and methods & METHODS.keys() and methods - METHODS.keys():
        yield "Outliers are dropped only where the results give the reference value."
    if settings.drift != "nobody" and not all(m.through_pilot for m in measurands):
        yield "Values and U are shown with the drift rule applied."
    if any(m.through_pilot for m in measurands):
        yield f"Values are differences from the results of the pilot, {settings.pilot}."
    if any(len(level.fitted) > 1 for level in outcome.across_loops):
        yield "Loops that are fitted together by least squares share the χ² of the joint fit."
