"""The certificate of participation: one page that says what was measured, and gives no verdict.

A laboratory shows it to others. So it has no code, which would lead to its scores in the report.
"""

from collections.abc import Iterator, Mapping

from metrology.findings import listed_briefly
from reports.content.parts import day, say, table
from reports.content.proficiency.course import period_of, pilot_of
from reports.document import CertificateFrame, Document, Paragraph, Part, bold
from reports.dossier import Dossier
from reports.presentation.evaluated import Evaluated
from reports.presentation.items import Item
from reports.presentation.phrases import spelled
from reports.recipient import Recipient

TITLE = "Certificate of participation"
MOST_TABULATED = 12  # measurands
MOST_CHARACTERS = 1500  # of the measurands' names, for which the page has room


def certificate(
    dossier: Dossier,
    evaluated: Evaluated,
    recipient: Recipient,
    assets: Mapping[str, bytes] | None = None,
) -> Document:
    """For a laboratory that has reported a result. `assets` holds the logo by its SHA-256."""
    measured = [
        item
        for item in evaluated.items
        if any(result.name == recipient.code for result in item.outcome.results)
    ]
    pilot = pilot_of(dossier)
    return Document(
        identifier=dossier.identifier,
        title=TITLE,
        byline="",
        author=pilot,
        marking=dossier.marking,
        date=dossier.date,
        parts=list(_statement(dossier, measured)),
        certificate=CertificateFrame(
            holder=recipient.laboratory.with_country,
            occasion=": ".join(filter(None, [dossier.identifier, dossier.title])),
            issuer=f"Issued on {day(dossier.date)}" + (f" by {pilot}" if pilot else ""),
            logo=(assets or {}).get(dossier.prose.logo, b""),
        ),
    )


def _statement(dossier: Dossier, measured: list[Item]) -> Iterator[Part]:
    if dossier.simulated:
        yield Paragraph(bold("The data of this proficiency test are simulated."))
    if dossier.organiser:
        yield say("The proficiency test was organised by {}.", dossier.organiser)
    if period := period_of(dossier):
        yield say("The measurements of the participants were made {}.", period)
    names = [item.name for item in measured]
    count = spelled(len(names), "measurand")
    if len(names) <= MOST_TABULATED and max(map(len, names), default=0) <= 60:
        yield say("The laboratory reported results for {}:", count)
        rows = [[item.name, item.unit] for item in measured]
        yield from table("", ["Measurand", "Unit"], [rows])
    else:
        most = max(2, MOST_CHARACTERS // (max(map(len, names)) + 2))
        yield say("The laboratory reported results for {}: {}.", count, listed_briefly(names, most))
    yield say(
        "This certificate confirms participation only. It makes no statement on the performance "
        "of the laboratory."
    )
