"""The technical protocol. It holds no result, because every participant reads it."""

from collections.abc import Iterator, Mapping, Sequence

from metrology import Settings
from reports.content import organisation
from reports.content.citing import introduced
from reports.content.method import drift_rule, method
from reports.content.outline import title_of
from reports.content.parts import labelled, paragraphs, say, section, table
from reports.content.sources import Sources
from reports.document import Document, Part
from reports.dossier import Dossier
from reports.numbering import with_numbers


def protocol(dossier: Dossier, settings: Settings, uses: Mapping[str, Sequence[str]]) -> Document:
    """`uses` holds each agreed method and link with the measurands that it is to serve."""
    sources, loops = Sources(), any(turn.loop for turn in dossier.turns)
    parts = [
        *section("Introduction", paragraphs(dossier.notes)),
        *section("Participants", organisation.participants(dossier)),
        *section("Contacts", _contacts(dossier)),
        *section(title_of("artefacts"), organisation.blocks(dossier)),
        *section("Handling and storage", paragraphs(dossier.procedure.handling)),
        *section("Transport", _transport(dossier)),
        *section("Timetable", organisation.timetable(dossier)),
        *section("Procedure", organisation.procedure(dossier, sources)),
        *section("Reporting", _reporting(dossier)),
        *section("Stability", drift_rule(settings) if organisation.has_repeats(dossier) else ()),
        *section("Evaluation", method(settings, uses, sources, correlated=False, loops=loops)),
        *section("Amendments", _amendments(dossier)),
        *section("References", sources.listing()),
        *section("Reserved fields", _fields(dossier), annex=True),
    ]
    return organisation.document(dossier, with_numbers(parts))


def _contacts(dossier: Dossier) -> Iterator[Part]:
    labs = (lab for lab in dossier.laboratories if not lab.withdrew)
    groups = (labelled(lab.acronym, ([contact] for contact in lab.contacts)) for lab in labs)
    listing = table("Contacts", ["Laboratory", "Contact"], groups)
    yield from introduced("contacts", listing, "The contact persons are listed in {}.")


def _amendments(dossier: Dossier) -> Iterator[Part]:
    listing = organisation.changes("Amendments", "Amendment", dossier.amendments)
    yield from introduced("amendments", listing, "This protocol has been amended as listed in {}.")


def _transport(dossier: Dossier) -> Iterator[Part]:
    yield from paragraphs(dossier.procedure.transport)
    if len(dossier.turns) > 1 and not dossier.imported:
        yield say(
            "Each laboratory records in keycomp when it receives and dispatches the {}s, and in "
            "what condition, with a photograph of any damage. It finds the address and telephone "
            "number of the next laboratory there.",
            dossier.artefact,
        )


def _reporting(dossier: Dossier) -> Iterator[Part]:
    yield say(
        "For each measurand a laboratory reports its value, the expanded uncertainty and the "
        "coverage factor. {}",
        organisation.requirements(dossier.procedure),
    )
    if dossier.procedure.asks_for_cmcs:
        yield say(
            "Each laboratory also states its calibration and measurement capability (CMC) for each "
            "measurand, with its KCDB identifier, or that it has none or plans one. The CMCs are "
            "assessed in an executive report, which is not published. A CMC that is changed after "
            "Draft A is marked as changed."
        )
    yield say(
        "No participant sees another's results before Draft A, which is confidential to the "
        "participants. A pilot that measures too sees none until it has submitted its own. "
        "Every correction needs a reason, which the report prints. After Draft A, a result is "
        "changed or withdrawn only if every participant agrees, or because {} failed.",
        "a block" if dossier.hardness else "an artefact",
    )


def _fields(dossier: Dossier) -> Iterator[Part]:
    listing = table(
        "Fields of the engraved grids for each round",
        ["Round", "Measurand", "Fields"],
        (labelled(f"{turn.number}: {turn.laboratory}", turn.fields) for turn in dossier.turns),
        "A letter names the row, and a number the column.",
    )
    yield from introduced("fields", listing, "Each round indents the fields listed in {}.")
    yield from organisation.grids(dossier)
