"""The report, section by section."""

from collections import defaultdict
from collections.abc import Iterator

from metrology import MeasurandOutcome
from metrology.findings import listed
from reports.content import annexes, organisation, record, results
from reports.content.method import method, treatment_of_tau
from reports.content.parts import counted, paragraphs, say, section, some
from reports.content.sources import Sources
from reports.content.stability import correlations, links, stability
from reports.document import Document, Paragraph, Part, bold
from reports.dossier import Dossier
from reports.evaluated import Evaluated, method_label


def report(dossier: Dossier, evaluated: Evaluated) -> Document:
    prose, sources = dossier.prose, Sources()
    uses = defaultdict(list)
    for m in evaluated.outcomes:
        uses[m.method].append(m.name)
    correlated = any(m.correlations or m.drift for m in evaluated.outcomes)
    parts = [
        *section("Summary", _summary(dossier, evaluated)),
        *section("Introduction", paragraphs(prose.introduction or dossier.notes)),
        *section("Participants", organisation.participants(dossier, evaluated.laboratories)),
        *section("Blocks", organisation.blocks(dossier)),
        *section("Procedure", organisation.procedure(dossier)),
        *section("Timetable", organisation.timetable(dossier)),
        *section("Stability", stability(evaluated)),
        *section("Method", method(evaluated.settings, uses, sources, correlated=correlated)),
        *section("Correlations", correlations(evaluated)),
        *section("Link to the parent comparison", links(evaluated)),
        *section("Results", results.results(evaluated)),
        *section("Findings", record.findings(evaluated)),
        *section("Exclusions and corrections", record.corrections(dossier, evaluated)),
        *section("Changes to the protocol", record.departures(dossier)),
        *section("Discussion", paragraphs(prose.discussion)),
        *section("Conclusion", paragraphs(prose.conclusion)),
        *section("References", sources.listing()),
        *section("Readings", annexes.readings(dossier, evaluated), annex=True),
        *section("Conditions", annexes.conditions(dossier), annex=True),
        *section("Uncertainty budgets", annexes.budgets(dossier, evaluated), annex=True),
        *section("Pairs of laboratories", annexes.pairs(evaluated), annex=True),
    ]
    return organisation.document(dossier, parts, evaluated.provenance)


def _summary(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    if dossier.simulated:
        yield Paragraph(bold("The data in this report are simulated."))
    if dossier.out_of_date:
        yield Paragraph(bold("The comparison has changed since this evaluation was made."))
    yield from paragraphs(dossier.prose.summary)

    outcomes, names = evaluated.outcomes, evaluated.laboratories
    referenced = [m for m in outcomes if m.reference]
    methods = [f"“{method_label(name)}”" for name in dict.fromkeys(m.method for m in referenced)]
    yield say(
        "This report compares the results of {}{} for {}. {}",
        counted(len(names), "laboratory", "laboratories"),
        f" ({some(names, 12)})" if 0 < len(names) <= 12 else "",
        counted(len(outcomes), "measurand"),
        f"The method{' is' if len(methods) == 1 else 's are'} {listed(methods)}." * bool(methods),
    )
    yield from _verdicts(outcomes)
    if any(m.tau is not None for m in outcomes):
        yield say(treatment_of_tau(evaluated.settings))
    cautions = {
        "There is no reference value for {}.": [m.name for m in outcomes if not m.reference],
        "The results for {} are inconsistent by the $χ²$ test.": _with("inconsistent", outcomes),
        "For {}, at least one pair of laboratories is not equivalent.": (
            _with("pair-not-equivalent", outcomes)
        ),
        "For {}, this method lets every included result pass, so judge by $χ²$ and the pairs.": (
            _with("criterion-cannot-fail", outcomes)
        ),
    }
    for sentence, measurands in cautions.items():
        if measurands:
            every = len(measurands) == len(outcomes) > 1
            yield say(sentence, "all measurands" if every else some(measurands))
    if silent := [t.laboratory for t in dossier.turns if t.laboratory not in names]:
        yield say("This evaluation has no result of {}.", some(list(dict.fromkeys(silent)), 12))


def _verdicts(outcomes: list[MeasurandOutcome]) -> Iterator[Part]:
    judged = [(m, row) for m in outcomes for row in m.participants if row.equivalent is not None]
    failing = defaultdict(list)
    for m, row in judged:
        if not row.equivalent:
            failing[row.name].append(m.name)
    if failing:
        yield say(
            "Of {}, {} $|E_n| > 1$:",
            counted(len(judged), "degree of equivalence", "degrees of equivalence"),
            counted(sum(map(len, failing.values())), "has", "have"),
        )
        for name, measurands in failing.items():
            yield Paragraph(f"{name} is not equivalent for {some(measurands)}.", bullet=True)
    elif judged:
        yield say("Every degree of equivalence has $|E_n| ≤ 1$.")


def _with(code: str, outcomes: list[MeasurandOutcome]) -> list[str]:
    return [m.name for m in outcomes if any(finding.code == code for finding in m.findings)]
