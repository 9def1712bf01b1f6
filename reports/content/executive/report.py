"""The executive report, section by section."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from metrology.findings import listed
from reports.content import cmc_support, organisation
from reports.content.executive import record
from reports.content.executive.assessment import Assessment
from reports.content.executive.rule import rule
from reports.content.parts import day, say, section
from reports.content.record import cautions
from reports.content.writing import Writing
from reports.document import Document, Paragraph, Part, bold
from reports.dossier import Dossier
from reports.executive import Executive
from reports.numbering import with_numbers
from reports.presentation.evaluated import Evaluated
from reports.presentation.phrases import prose


def executive_report(
    dossier: Dossier,
    evaluated: Evaluated,
    executive: Executive,
    assets: Mapping[str, bytes] | None = None,
) -> Document:
    """`dossier` is the edition's, and `assets` holds its Word template."""
    assessment = Assessment(evaluated, executive.decisions)
    parts = [*_cautions(dossier), *section("Summary", _summary(dossier, executive, assessment))]
    if evaluated.outcome.cmcs:
        parts += section("Rule of assessment", rule(evaluated))
        parts += section("Assessment", assessment.parts())
    changed = record.changed_claims(executive.changed_claims, evaluated.by_measurand)
    parts += section("CMCs changed after Draft A", changed)
    parts += section("Decisions of the pilot", record.decisions(executive.decisions))
    if executive.support:
        statements = cmc_support.statements(executive.support, evaluated)
        parts += section("Statements of the participants", statements)
    parts += section("Corrective actions", record.actions(executive))

    covered = replace(dossier, date=executive.date, edition=f"{dossier.edition} · {executive.name}")
    return replace(
        organisation.document(covered, with_numbers(parts)),
        title=": ".join(filter(None, ["Executive report", dossier.title])),
        marking=_marking(dossier, executive),
        template=Writing(dossier.prose, assets or {}).template,
    )


def _marking(dossier: Dossier, executive: Executive) -> str:
    if executive.number is None:
        return dossier.marked(executive.name, "NOT ISSUED", "CONFIDENTIAL")
    return dossier.marked(dossier.edition, executive.name, "CONFIDENTIAL")


def _cautions(dossier: Dossier) -> Iterator[Part]:
    yield Paragraph(bold("This report is confidential to the participants and the reviewers."))
    is_out_of_date = dossier.out_of_date and dossier.stage == "working"
    yield from cautions(replace(dossier, out_of_date=is_out_of_date))


def _summary(dossier: Dossier, executive: Executive, assessment: Assessment) -> Iterator[Part]:
    evaluated = assessment.evaluated
    opening = f"This report accompanies the report on {dossier.identifier}"
    if executive.number:
        opening += f" ({dossier.edition}, issued on {day(dossier.date)})"
    earlier = ""
    if executive.earlier:
        issues = [f"issue {n} of {day(date)}" for n, date in enumerate(executive.earlier, 1)]
        earlier = f"It replaces {listed(issues)}."
    yield from prose("summary.scope", f"{opening}, which gives the results.", earlier)
    if executive.support:
        yield cmc_support.supported_range(executive.support, evaluated)
    if evaluated.outcome.cmcs:
        yield from assessment.summary()
    else:
        yield say("No CMC was stated for this edition, so none was assessed.")
    yield Paragraph(record.state_of_actions(executive))
    yield from assessment.without_action(executive.actions)
