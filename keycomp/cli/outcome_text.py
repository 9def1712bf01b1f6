"""An evaluation, rounded for reading in a terminal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from keycomp.cli.outcome_lead import lead
from keycomp.cli.text import format_table, wrapped
from metrology import (
    AcrossLoops,
    Finding,
    Measurand,
    MeasurandOutcome,
    Outcome,
    as_evaluated,
    fold_findings,
    method_label,
)
from metrology.display.across import judged_across, loops_used, notes_on_loops
from metrology.display.digits import Digits
from metrology.estimators.decision_tree import sentences
from metrology.outcome import Combined, Equivalence, LinkSteps, Pair
from metrology.rounding import (
    NOT_APPLICABLE,
    format_significant,
    format_statistic,
    p_relation,
)

_VERDICTS = {True: "equivalent", False: "NOT equivalent", None: NOT_APPLICABLE}
_TOLD_ONCE = "reading-assumed"  # it concerns the file, though each measurand carries it

Cells = dict[str, str]  # a table's row, by heading


def format_outcome(
    outcome: Outcome, measurands: Sequence[Measurand] = (), *, pairs: bool = False
) -> str:
    inputs = {m.name: m for m in as_evaluated(measurands, outcome.settings)}
    digits = {m.name: Digits(m, outcome.settings, inputs.get(m.name)) for m in outcome.measurands}
    assumed = (f for m in outcome.measurands for f in m.findings if f.code == _TOLD_ONCE)
    blocks = [*map(_finding, dict.fromkeys(assumed)), *lead(outcome, digits)]

    folded = fold_findings(outcome)
    causes = dict.fromkeys(folded.by_chance, "as expected by chance")
    for number, (_, findings) in enumerate(folded.explained, 1):
        causes |= dict.fromkeys(findings, f"see diagnosis {number}")
    last_loops = {m.measurand: m for m in outcome.measurands}
    levels = {level.measurand: level for level in outcome.across_loops}
    for m in outcome.measurands:
        level = levels.get(m.measurand)
        blocks += _measurand(digits[m.name], causes, pairs, judged_across(level, m.loop))
        if level and level.participants and m is last_loops[m.measurand]:
            blocks += _across(outcome, level, digits[m.name], pairs)
    return "\n\n".join(blocks)


def _measurand(
    digits: Digits, causes: Mapping[tuple[str, Finding], str], pairs: bool, elsewhere: set[str]
) -> Iterator[str]:
    m = digits.outcome
    yield "\n".join(_summary(m, digits))
    if m.link:
        yield _link(m.link, digits)
    if m.participants:
        yield _table([_participant(row, digits, elsewhere) for row in m.participants])
    if pairs and (between := m.pairs()):
        yield _pairs(between, digits)
    if m.tests:
        yield "\n".join(map(wrapped, sentences(m.tests)))
    if findings := [f for f in m.findings if f.code != _TOLD_ONCE]:
        yield "\n".join(_finding(f, causes.get((m.name, f))) for f in findings)


def _finding(finding: Finding, cause: str | None = None) -> str:
    kind = "Warning" if finding.is_warning else "Note"
    return wrapped(f"{kind} ({finding.code}): {finding.message}" + (f" [{cause}]" if cause else ""))


def _title(name: str, unit: str | None) -> str:
    title = f"{name}, in {unit}" if unit else name
    return f"{title}\n{'=' * len(title)}"


def _summary(m: MeasurandOutcome, digits: Digits) -> Iterator[str]:
    yield _title(m.name, m.unit)
    value = digits.reference() if m.reference else "each laboratory's own" if m.has_does else "none"
    yield f"Reference value  {value}  ({method_label(m.method)})"
    if m.tau is not None:
        yield f"Dark uncertainty τ = {digits.uncertainty(m.tau)}"
    for c in () if m.through_pilot else m.correlations:
        yield f"Correlation      r({c.a}, {c.b}) = {c.r:g}"
    if test := m.consistency:
        yield (
            f"Consistency      χ² = {format_statistic(test.chi2)}, ν = {test.dof}, "
            f"p {p_relation(test.p)}, Birge ratio {format_statistic(test.birge)}"
        )
    if digits.settings.relative and m.has_does and not _has_relative(m.participants):
        yield "There is no relative DoE, as the reference value is within its U of zero."


def _link(link: LinkSteps, digits: Digits) -> str:
    exact = digits.outcome.exact_step
    rows = (
        (step.symbol, digits.value(exact(step), step.U), digits.uncertainty(step.U), step.meaning)
        for step in link.steps
    )
    title = "Link" if link.used else "Link (refused)"
    return format_table((title, "Value", "U", "Meaning"), rows, left=(0, 3))


def _participant(row: Equivalence, digits: Digits, elsewhere: set[str]) -> Cells:
    m, result = digits.outcome, digits.result(row)
    cells = {"Participant": row.name, "Value": result.value, "U": result.U}
    if any(other.reference for other in m.participants):
        cells["Reference"] = (
            str(digits.reference(row.reference)) if row.reference else NOT_APPLICABLE
        )
    cells |= _doe(row, m.participants, digits)
    if m.coverage == "student":
        dof = format_significant(row.dof_d, 2) if row.dof_d else "∞"
        cells["ν"] = dof if row.k_d else NOT_APPLICABLE
    verdict = "reference" if row.d is None and row.weight == 1 else _VERDICTS[row.equivalent]
    if row.name in elsewhere:
        verdict = "see across the loops"
    return cells | {
        "Eₙ": digits.en(row),
        "Verdict": verdict + " (excluded)" * (not row.included),
    }


def _doe(
    row: Equivalence | Combined, among: Iterable[Equivalence | Combined], digits: Digits
) -> Cells:
    if digits.settings.relative and _has_relative(among):
        doe, unit = digits.relative(row), f"/{digits.relative_unit.label}"
    else:
        doe, unit = digits.doe(row.d, row.U_d), ""
    cells = {f"d{unit}": doe.value, f"U(d){unit}": doe.U}
    return cells | (
        {"k": format_statistic(row.k_d)} if digits.outcome.coverage == "student" else {}
    )


def _has_relative(rows: Iterable[Equivalence | Combined]) -> bool:
    return any(row.d_relative is not None for row in rows)


def _across(outcome: Outcome, level: AcrossLoops, digits: Digits, pairs: bool) -> Iterator[str]:
    yield _title(f"{level.measurand} across the loops", level.unit)
    yield _table(
        [
            {"Participant": row.name, "Loops": loops_used(row, level)}
            | _doe(row, level.participants, digits)
            | {"Eₙ": digits.en(row), "Verdict": _VERDICTS[row.equivalent]}
            for row in level.participants
        ]
    )
    if notes := notes_on_loops(level):
        yield wrapped(" ".join(notes))
    if pairs and (between := outcome.pairs_across(level)):
        yield _pairs(between, digits)


def _pairs(pairs: Iterable[Pair], digits: Digits) -> str:
    rows = (
        (f"{p.a} − {p.b}", *digits.doe(p.d, p.U_d), digits.en(p), _VERDICTS[p.equivalent])
        for p in pairs
    )
    return format_table(("Pair", "d", "U(d)", "Eₙ", "Verdict"), rows, left=(0, 4))


def _table(rows: Sequence[Cells]) -> str:
    headings = list(rows[0])
    left = [i for i, name in enumerate(headings) if name in ("Participant", "Loops", "Verdict")]
    return format_table(headings, (list(row.values()) for row in rows), left=left)
