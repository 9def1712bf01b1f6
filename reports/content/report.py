"""The report, section by section."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from reports.content import annexes, organisation, record, results
from reports.content.approval import approval
from reports.content.cmc_support import support_of_cmcs
from reports.content.executive.assessment import Assessment
from reports.content.executive.rule import rule
from reports.content.introduction import introduction
from reports.content.manuscript import Generated, Manuscript
from reports.content.method import method_of
from reports.content.numbers import across, budgets, family, findings, second, summary
from reports.content.outline import Content, is_printed, ordered
from reports.content.proficiency import added_scores
from reports.content.proficiency import sections as proficiency
from reports.content.sources import Sources
from reports.content.stability import correlations, links, stability
from reports.content.values import Quotable
from reports.content.writing import Writing
from reports.document import Document, Paragraph, Part
from reports.dossier import Dossier
from reports.numbering import with_numbers
from reports.presentation.evaluated import Evaluated
from reports.presentation.links import parents_of
from reports.recipient import Recipient

# The long sections that take nothing from the dossier.
OF_THE_EVALUATION_ALONE = ("results", "across", "pairs")
BEFORE_EVALUATING = (
    "participants",
    "artefacts",
    "procedure",
    "timetable",
    "references",
    "grids",
    "appeals",
)


def report(
    dossier: Dossier,
    evaluated: Evaluated,
    assets: Mapping[str, bytes] | None = None,
    *,
    skipped: Collection[str] = (),
    recipient: Recipient | None = None,
) -> Document:
    """`assets` holds the pictures and the Word template, by their SHA-256.

    The sections whose keys are `skipped` get their heading alone. With a `recipient`, it is that
    laboratory's individual report of a proficiency test.
    """
    writing = Writing(dossier.prose, assets or {}, Quotable(evaluated).value)
    manuscript = Manuscript(generate(dossier, evaluated, skipped, recipient), writing)
    parts = manuscript.parts
    abstract = with_numbers(manuscript.abstract.parts, parts)
    document = organisation.document(dossier, with_numbers(parts))
    if recipient:
        document = proficiency.addressed(document, recipient)
    title_page = writing.title_page(dossier, abstract)
    return replace(document, title_page=title_page, template=writing.template)


def generate(
    dossier: Dossier,
    evaluated: Evaluated | None,
    skipped: Collection[str] = (),
    recipient: Recipient | None = None,
) -> Generated:
    """Without an evaluation, only the sections `BEFORE_EVALUATING`."""
    prose = dossier.prose
    sources = Sources(prose.references, Writing(prose, {}).line)
    if dossier.proficiency:
        contents = proficiency.contents(dossier, evaluated, sources, recipient)
        opening = proficiency.opening(dossier, evaluated, recipient)
    else:
        contents, opening = _of_the_plan(dossier, sources), record.errata(dossier)
        if evaluated:
            contents |= _of_the_evaluation(dossier, evaluated, sources)
    for key in skipped:
        contents[key] = lambda: [Paragraph("")]
    for key in ("introduction", "conclusion"):  # the pilot's own takes its place
        if getattr(prose, key).strip():
            contents.pop(key, None)

    keys = [key for key in ordered(prose.order) if key in contents]
    sections = {key: list(contents[key]()) for key in keys if is_printed(key, dossier)}
    if "summary" in keys and "summary" not in sections:  # it names what else is left out
        paragraphs = (part for part in contents["summary"]() if isinstance(part, Paragraph))
        sections["summary"] = [paragraph for paragraph in paragraphs if paragraph.fixed]
    sections["references"] = list(sources.listing())  # now that all is cited
    left_out = {}
    if prose.passages:  # which are kept until their section is printed again
        left_out = {key: list(contents[key]()) for key in keys if not is_printed(key, dossier)}
    parent = organisation.parent_of(evaluated) if evaluated else ""
    family_parent = parents_of(family.with_family(evaluated)) if evaluated else ""
    cautions = [*record.cautions(dossier), *opening]
    return Generated(cautions, sections, parent, left_out, bool(dossier.proficiency), family_parent)


def _of_the_plan(dossier: Dossier, sources: Sources) -> dict[str, Content]:
    return {
        "participants": lambda: organisation.participants(dossier),
        "artefacts": lambda: organisation.blocks(dossier),
        "procedure": lambda: organisation.procedure(dossier, sources),
        "timetable": lambda: organisation.timetable(dossier),
        "grids": lambda: organisation.grids(dossier),
    }


def _of_the_evaluation(
    dossier: Dossier, evaluated: Evaluated, sources: Sources
) -> dict[str, Content]:
    return {
        "summary": lambda: [
            *summary.verdicts(dossier, evaluated),
            *added_scores.summary(evaluated),
        ],
        "introduction": lambda: introduction(dossier, evaluated, sources),
        "participants": lambda: organisation.participants(dossier, evaluated.laboratories),
        "calibrations": lambda: [
            *organisation.standards(dossier),
            *budgets.calibrations(dossier, evaluated),
        ],
        "stability": lambda: stability(evaluated, dossier),
        "method": lambda: [
            *method_of(evaluated, sources),
            *added_scores.method(evaluated, sources),
        ],
        "correlations": lambda: correlations(evaluated),
        "links": lambda: links(evaluated),
        "results": lambda: [*results.results(evaluated), *added_scores.results(evaluated)],
        "family": lambda: family.family(dossier, evaluated),
        "second": lambda: second.second_evaluation(evaluated),
        "across": lambda: across.across(evaluated),
        "findings": lambda: findings.findings(dossier, evaluated),
        "blindness": lambda: record.annex(dossier, evaluated),
        "corrections": lambda: record.corrections(dossier, evaluated),
        "departures": lambda: record.departures(dossier),
        "cmcs": lambda: _cmcs(dossier, evaluated),
        "conclusion": lambda: summary.conclusion(dossier, evaluated),
        "approval": lambda: approval(dossier),
        "readings": lambda: annexes.readings(dossier, evaluated),
        "conditions": lambda: annexes.conditions(dossier),
        "budgets": lambda: budgets.budget_tables(dossier, evaluated),
        "pairs": lambda: annexes.pairs(evaluated),
    }


def _cmcs(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    yield from support_of_cmcs(dossier.cmc_support, evaluated)
    if dossier.assesses_cmcs:
        assessment = Assessment(evaluated)
        yield from (*assessment.summary(), *rule(evaluated), *assessment.parts())
