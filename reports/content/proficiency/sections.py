"""Which sections the report of a proficiency test has. An individual report has them all too."""

from collections.abc import Iterator
from dataclasses import replace

from reports.content import organisation, record
from reports.content.approval import approval
from reports.content.outline import Content
from reports.content.proficiency import changes, course, discussion, items, performance, results
from reports.content.proficiency.method import method
from reports.content.sources import Sources
from reports.document import Document, Part
from reports.dossier import Dossier
from reports.presentation.evaluated import Evaluated
from reports.recipient import Recipient


def contents(
    dossier: Dossier, evaluated: Evaluated | None, sources: Sources, recipient: Recipient | None
) -> dict[str, Content]:
    """Without an evaluation, only those that need none. A recipient's results are marked."""
    planned: dict[str, Content] = {
        "participants": lambda: course.organisation(dossier, evaluated),
        "artefacts": lambda: items.description(dossier),
        "procedure": lambda: organisation.procedure(dossier, sources),
        "appeals": lambda: course.appeals(dossier),
    }
    if evaluated is None:
        return planned
    marked = recipient.code if recipient else ""
    return planned | {
        "summary": lambda: performance.summary(dossier, evaluated),
        "introduction": lambda: course.introduction(dossier, evaluated),
        "stability": lambda: items.checks(evaluated, sources),
        "method": lambda: method(evaluated, sources),
        "results": lambda: results.results(evaluated, marked),
        "corrections": lambda: changes.corrections(dossier, evaluated),
        "departures": lambda: record.departures(dossier),
        "discussion": lambda: discussion.discussion(evaluated),
        "conclusion": lambda: performance.conclusion(evaluated),
        "approval": lambda: approval(dossier),
        "blindness": lambda: record.evaluation(evaluated),
    }


def opening(
    dossier: Dossier, evaluated: Evaluated | None, recipient: Recipient | None
) -> Iterator[Part]:
    """What stands before the summary, and the pilot can neither change nor leave out."""
    yield from changes.corrected_edition(dossier)
    if evaluated and recipient:
        yield from results.own_results(evaluated, recipient)


def addressed(document: Document, recipient: Recipient) -> Document:
    """Every page says that it is not the general report, which may be shown to others."""
    byline = f"Individual report for {recipient.laboratory.full_name}\n{document.byline}"
    return replace(document, byline=byline, marking=f"Individual report · {document.marking}")
