"""The protocol of a proficiency test. Every participant reads it, so it names only the pilot."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from metrology.estimators.robust import ROBUST_METHODS
from metrology.sigma_pt import ROBUST
from reports.content import organisation
from reports.content.citing import introduced
from reports.content.equations_consensus import consensus
from reports.content.narrator import Narrator
from reports.content.parts import day, paragraphs, say, section, sentence, table
from reports.content.proficiency.method import SCORE_FORMULAS
from reports.content.sources import Sources
from reports.document import Document, Part
from reports.dossier import Dossier
from reports.numbering import with_numbers

_AS_PRINTED = {
    "Reference value": "Assigned value",
    ROBUST: "The robust standard deviation of the results",
}


@dataclass(frozen=True)
class Scheme:
    """What the protocol states beyond its dossier."""

    delivery: str  # how the items travel, as a sentence
    settings: Sequence[tuple[str, str]]  # each with its label
    methods: Sequence[str]  # for the assigned values
    exceptions: Sequence[tuple[str, str, str]] = ()  # a measurand, its own method and its own σ_pt
    start: datetime.date | None = None  # where all participants have the same dates
    deadline: datetime.date | None = None


def proficiency_protocol(dossier: Dossier, scheme: Scheme) -> Document:
    """The dossier holds no laboratory but the pilot, and no round."""
    sources = Sources()
    parts = [
        *section("Introduction", paragraphs(dossier.notes)),
        *section("Organisation", _organisation(dossier)),
        *section("Confidentiality", _confidentiality()),
        *section("Proficiency test items", _items(dossier)),
        *section("Handling and storage", paragraphs(dossier.procedure.handling)),
        *section("Transport and timetable", _transport(dossier, scheme)),
        *section("Procedure", organisation.procedure(dossier, sources)),
        *section("Reporting", _reporting(dossier)),
        *section("Evaluation", _evaluation(scheme, sources)),
        *section("Reports and appeals", _reports()),
        *section("Amendments", _amendments(dossier)),
        *section("References", sources.listing()),
    ]
    return organisation.document(dossier, with_numbers(parts))


def _organisation(dossier: Dossier) -> Iterator[Part]:
    if dossier.organiser:
        yield say("The proficiency test is organised by {}.", dossier.organiser)
    for pilot in dossier.laboratories:
        yield say("The pilot laboratory is {}.", pilot.full_name)
        if pilot.contacts:
            yield say("Questions can be sent to {}.", "; ".join(pilot.contacts))


def _confidentiality() -> Iterator[Part]:
    yield say(
        "Each participant has a random code, which only it and the pilot know. The general report "
        "shows all results by code. No participant sees another's results before that report is "
        "issued, and participants do not discuss their results with each other until then."
    )


def _items(dossier: Dossier) -> Iterator[Part]:
    rows = [[b.name, b.loop, b.serial, b.maker, "; ".join(b.measurands)] for b in dossier.blocks]
    headings = [dossier.artefact.capitalize(), "Loop", "Serial number", "Maker", "Measurands"]
    listing = table("Proficiency test items", headings, [rows])
    yield from introduced("artefacts", listing, "The items and their measurands are listed in {}.")


def _transport(dossier: Dossier, scheme: Scheme) -> Iterator[Part]:
    yield say(
        "{} It records each receipt and dispatch in keycomp, with a photograph of any damage.",
        scheme.delivery,
    )
    if scheme.start and scheme.deadline:
        text = "The measurements start on {}, and the results are due on {}."
        yield say(text, day(scheme.start), day(scheme.deadline))
    else:
        yield say("Each participant finds its own dates in keycomp.")
    yield from paragraphs(dossier.procedure.transport)


def _reporting(dossier: Dossier) -> Iterator[Part]:
    yield say(
        "For each measurand a participant reports its value and, if it has them, the expanded "
        "uncertainty and the coverage factor. A result may also be a limit, such as “<10”, which "
        "gets no score. {} A result can be corrected, with a reason, until the general report is "
        "issued.",
        organisation.requirements(dossier.procedure),
    )


def _evaluation(scheme: Scheme, sources: Sources) -> Iterator[Part]:
    rows = [[sentence(_AS_PRINTED.get(text, text)) for text in row] for row in scheme.settings]
    yield from introduced(
        "method.settings",
        table("Settings of the evaluation", ["Setting", "Choice"], [rows]),
        "Each result is compared with the assigned value, and gets a score. The formulas are taken "
        "from ISO 13528:2022 {}. The settings of the evaluation are listed in {}.",
        sources.cite("iso13528"),
    )
    headings = ["Measurand", "Assigned value", "Standard deviation for proficiency assessment"]
    own = table("Measurands with their own settings", headings, [scheme.exceptions])
    yield from introduced("method.exceptions", own, "Some measurands differ, as shown in {}.")
    narrator = Narrator("method", (), {})
    for name in ROBUST_METHODS:
        if name in scheme.methods:
            yield from consensus(name, sources, narrator.on(name))
    yield from narrator.on("scores").step(
        "formulas",
        "The scores are defined by {eq}. $D$ is the result minus the assigned value, and $σ_pt$ is "
        "the standard deviation for proficiency assessment. $u$ and $U$ are the standard and the "
        "expanded uncertainty of the result, and $u_pt$ and $U_pt$ those of the assigned value.",
        equations=list(SCORE_FORMULAS.values()),
    )
    yield say(
        "A score $z$, $z′$ or $ζ$ is satisfactory if its absolute value is at most 2. It is "
        "questionable between 2 and 3, and unsatisfactory from 3. A score $E_n$ is satisfactory "
        "if its absolute value is at most 1, and otherwise unsatisfactory."
    )


def _reports() -> Iterator[Part]:
    yield say(
        "Each participant gets the general report, an individual report in which its own results "
        "are marked, and a certificate of participation. It can appeal to the pilot against the "
        "evaluation of its results."
    )


def _amendments(dossier: Dossier) -> Iterator[Part]:
    rows = [[[day(change.date), sentence(change.what)]] for change in dossier.amendments]
    listing = table("Amendments", ["Date", "Amendment"], rows)
    yield from introduced("amendments", listing, "This protocol has been amended as listed in {}.")
