"""Who measured what, how and when. The report and the protocol share these sections."""

from collections.abc import Iterator, Sequence

from metrology.findings import listed
from metrology.rounding import format_exact
from reports.content.parts import counted, day, paragraphs, say, some, table
from reports.document import Column, Document, Part
from reports.dossier import Change, Dossier, Turn


def document(dossier: Dossier, parts: Sequence[Part], provenance: str = "") -> Document:
    pilot = next((lab.acronym for lab in dossier.laboratories if lab.is_pilot), "")
    byline = [dossier.kind, dossier.edition, pilot and f"Pilot: {pilot}", day(dossier.date)]
    return Document(
        identifier=dossier.identifier,
        title=dossier.title,
        byline=f"{' · '.join(filter(None, byline))}\n{provenance}".strip(),
        author=pilot,
        marking=dossier.marking,
        date=dossier.date,
        parts=parts,
    )


def participants(dossier: Dossier, evaluated: Sequence[str] = ()) -> Iterator[Part]:
    """`evaluated` names the laboratories that have a result."""
    measuring = {turn.laboratory for turn in dossier.turns}
    rows = [
        [
            lab.acronym,
            lab.name,
            lab.country,
            ("Pilot" if lab.acronym in measuring else "Pilot, not measuring") * lab.is_pilot,
        ]
        for lab in dossier.laboratories
    ]
    if any(any(row[1:]) for row in rows):
        yield from table("The participants", ["Laboratory", "Institute", "Country", "Role"], [rows])
    elif evaluated:
        yield say("The results are those of {}.", listed(evaluated))
    if dossier.imported:
        yield say("The results were imported from one table.")
    instruments = {
        (
            sheet.laboratory,
            sheet.machine,
            sheet.indenter,
            sheet.magnification,
            format_exact(sheet.numerical_aperture) if sheet.numerical_aperture else "",
        ): None
        for sheet in dossier.sheets
    }
    yield from table(
        "The participants’ instruments",
        ["Laboratory", "Machine", "Indenter", "Magnification", Column("Numerical aperture", True)],
        [[row for row in instruments if any(row[1:])]],
    )


def blocks(dossier: Dossier) -> Iterator[Part]:
    rows = [[b.name, b.serial, b.maker, "; ".join(b.measurands)] for b in dossier.blocks]
    yield from table("The blocks", ["Block", "Serial number", "Maker", "Measurands"], [rows])


def procedure(dossier: Dossier) -> Iterator[Part]:
    agreed = dossier.procedure
    yield from paragraphs(agreed.instructions)
    if agreed.readings:
        yield say(
            "The protocol asks for {} of each measurand{}. A result is the mean of the {}readings.",
            counted(agreed.readings, "reading"),
            f", and discards the first {agreed.discard}" if agreed.discard else "",
            "remaining " if agreed.discard else "",
        )
    yield from table(
        "Influence parameters",
        ["Parameter", "Protocol"],
        [[[name, target or "To be recorded"] for name, target in agreed.parameters]],
    )


def timetable(dossier: Dossier) -> Iterator[Part]:
    rows = [
        [
            str(turn.number),
            turn.laboratory,
            *map(day, (turn.starts, turn.ends, turn.due, turn.received, turn.dispatched)),
            _remark(turn),
        ]
        for turn in dossier.turns
    ]
    if any(any(row[2:]) for row in rows) or has_repeats(dossier):
        dates = ["Planned from", "Until", "Results due", "Received", "Dispatched"]
        yield from table("The circulation", ["Round", "Laboratory", *dates, "Remark"], [rows])


def has_repeats(dossier: Dossier) -> bool:
    return len({turn.laboratory for turn in dossier.turns}) < len(dossier.turns)


def changes(caption: str, heading: str, made: Sequence[Change]) -> Iterator[Part]:
    rows = [[day(c.date), c.what, c.reason or "No reason was recorded."] for c in made]
    yield from table(caption, ["Date", heading, "Reason"], [[row] for row in rows])


def _remark(turn: Turn) -> str:
    skips = f"Leaves out {some(turn.skips, 5)}." if turn.skips else ""
    return f"{turn.note} {skips}".strip()
