"""The technical protocol. It holds no result, because every participant reads it."""

from collections.abc import Iterator, Mapping, Sequence

from metrology import Settings
from reports.content import organisation
from reports.content.method import drift_rule, method
from reports.content.parts import labelled, paragraphs, say, section, table
from reports.content.sources import Sources
from reports.document import Document, Part
from reports.dossier import Dossier


def protocol(dossier: Dossier, settings: Settings, uses: Mapping[str, Sequence[str]]) -> Document:
    """`uses` holds each agreed method and link with the measurands that it is to serve."""
    sources = Sources()
    amendments = organisation.changes("Amendments", "Amendment", dossier.amendments)
    parts = [
        *section("Introduction", paragraphs(dossier.notes)),
        *section("Participants", organisation.participants(dossier)),
        *section("Blocks", organisation.blocks(dossier)),
        *section("Timetable", organisation.timetable(dossier)),
        *section("Procedure", organisation.procedure(dossier)),
        *section("Reporting", _reporting(dossier)),
        *section("Stability", drift_rule(settings) if organisation.has_repeats(dossier) else ()),
        *section("Evaluation", method(settings, uses, sources, correlated=False)),
        *section("Amendments", amendments),
        *section("References", sources.listing()),
        *section("Reserved fields", _fields(dossier), annex=True),
    ]
    return organisation.document(dossier, parts)


def _reporting(dossier: Dossier) -> Iterator[Part]:
    agreed, need = dossier.procedure, {True: "required", False: "optional"}
    yield say(
        "For each measurand a laboratory reports its value, the expanded uncertainty and the "
        "coverage factor. {}An uncertainty budget is {}.",
        f"The single readings are {need[agreed.readings_required]}. " if agreed.readings else "",
        need[agreed.budget_required],
    )
    yield say(
        "No participant sees another's results before Draft A, which is confidential to the "
        "participants. A pilot that measures too sees none until its own first result is in. "
        "Every correction needs a reason, which the report prints. After Draft A, a result is "
        "changed or withdrawn only if every participant agrees, or because a block failed."
    )


def _fields(dossier: Dossier) -> Iterator[Part]:
    yield from table(
        "The fields of the engraved grids that each round indents",
        ["Round", "Measurand", "Fields"],
        (labelled(f"{turn.number}: {turn.laboratory}", turn.fields) for turn in dossier.turns),
        "A letter names the row, and a number the column.",
    )
