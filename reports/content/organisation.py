"""Who measured what, and how. The report and the protocol share these sections."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from metrology.findings import listed
from metrology.rounding import format_exact
from reports.content.citing import citing, keyed
from reports.content.narrator import in_tense
from reports.content.parts import batches, day, paragraphs, say, sentence, table
from reports.content.sources import Sources, with_year
from reports.content.timetable import circulation, has_news
from reports.document import Column, Document, Paragraph, Part, Table, Text, bold, cite, rich
from reports.dossier import Block, Change, DataSheet, Dossier, Laboratory, Procedure
from reports.grouping import grouped
from reports.presentation.evaluated import Evaluated
from reports.presentation.links import parents_of
from reports.presentation.names import key_of
from reports.presentation.phrases import in_words, prose, some_laboratories, spelled

WIDEST_MAP = 30  # columns


def document(dossier: Dossier, parts: Sequence[Part], provenance: str = "") -> Document:
    """The parts under their cover. Any `provenance` is a second line of its byline."""
    pilot = next((lab.acronym for lab in dossier.laboratories if lab.is_pilot), "")
    byline = [dossier.kind, dossier.edition]
    if dossier.organiser:
        byline.append(f"Organiser: {dossier.organiser}")
    if pilot:
        byline.append(f"Pilot: {pilot}")
    byline.append(day(dossier.date))
    return Document(
        identifier=dossier.identifier,
        title=dossier.title,
        byline=f"{' · '.join(filter(None, byline))}\n{provenance}".strip(),
        author=", ".join(author.name for author in dossier.prose.authors) or pilot,
        marking=dossier.marking,
        date=dossier.date,
        parts=parts,
    )


def _words(dossier: Dossier, template: str, *values: Text) -> Text:
    """In the tense of a report or of the protocol."""
    return rich(in_tense(template, past=not dossier.is_plan), *values)


def participants(dossier: Dossier, evaluated: Sequence[str] = ()) -> Iterator[Part]:
    """`evaluated` names the laboratories that have a result."""
    loops: dict[str, dict[str, None]] = defaultdict(dict)
    for turn in dossier.turns:
        loops[turn.laboratory][turn.loop] = None
    rows = [
        [
            *(lab.acronym, lab.name, lab.country),
            _role(lab, measures=lab.acronym in loops),
            ", ".join(filter(None, loops.get(lab.acronym, ()))),
        ]
        for lab in dossier.laboratories
    ]
    if any(any(row[1:]) for row in rows):
        headings = ["Laboratory", "Institute", "Country", "Role", "Loop"]
        yield from prose("participants.introduction", *_organisation(dossier, loops))
        yield from keyed("participants.table", table("Participants", headings, [rows]))
    elif evaluated:
        names = listed(evaluated)
        yield say("Results were reported by {}.", names, key="participants.introduction")


def _organisation(dossier: Dossier, measuring: Collection[str]) -> Iterator[Text]:
    labs = dossier.laboratories
    if dossier.organiser:
        yield _words(dossier, "The comparison [was|is] organised by {}.", dossier.organiser)
    text = "The participating laboratory is named in {}."
    if len(labs) > 1:
        count = spelled(len(labs), "participating laboratory", "participating laboratories")
        text = f"The {count} are listed in {{}}."
    yield rich(text, cite("participants.table"))
    for lab in labs:
        if lab.is_pilot or lab.is_co_pilot:
            text = "{} [acted|acts] as " + ("the pilot laboratory" if lab.is_pilot else "co-pilot")
            if lab.acronym not in measuring:
                text += ", and [made|makes] no measurements"
            yield _words(dossier, f"{text}.", lab.acronym)
    if gone := [lab.acronym for lab in labs if lab.withdrew]:
        yield f"{listed(gone)} withdrew from the comparison."


def parent_of(evaluated: Evaluated) -> str:
    """The names of the parent comparisons, as far as the links give them."""
    items = [*evaluated.items, *(evaluated.other.items if evaluated.other else ())]
    return parents_of(items)


def _role(lab: Laboratory, *, measures: bool) -> str:
    if lab.withdrew:
        return "Withdrew"
    role = "Pilot" if lab.is_pilot else "Co-pilot" if lab.is_co_pilot else ""
    return role if measures or not role else f"{role}, not measuring"


def standards(dossier: Dossier) -> Iterator[Part]:
    """The institutes' machines: a paragraph for each, with those who used it."""
    users: dict[str, list[DataSheet]] = defaultdict(list)
    descriptions: dict[str, set[str]] = defaultdict(set)
    for sheet in dossier.sheets:
        if description := _instrument(sheet):
            users[description].append(sheet)
            descriptions[sheet.laboratory].add(description)
    if users:
        yield say(
            "The equipment used by {} is described below, as it was reported with the results.",
            some_laboratories(descriptions),
            key="calibrations.equipment",
        )
    for description, used in users.items():
        names = [s.label if len(descriptions[s.laboratory]) > 1 else s.laboratory for s in used]
        who = listed(list(dict.fromkeys(names)))
        key = f"calibrations.equipment.{key_of(names[0])}"
        yield Paragraph(rich("{} {}", bold(f"{who}:"), description), key=key)


def _instrument(sheet: DataSheet) -> str:
    aperture = format_exact(sheet.numerical_aperture) if sheet.numerical_aperture else ""
    facts = {
        "": sheet.machine,
        "Indenter: ": sheet.indenter,
        "The magnification was ": sheet.magnification,
        "The numerical aperture was ": aperture,
    }
    return " ".join(f"{label}{text.removesuffix('.')}." for label, text in facts.items() if text)


def blocks(dossier: Dossier) -> Iterator[Part]:
    """The transfer standards."""
    if not dossier.blocks:
        return
    is_several = len(dossier.blocks) > 1
    noun = "hardness reference block" if dossier.hardness else "artefact"
    count = spelled(len(dossier.blocks), noun)
    text = f"The transfer standards [were|are] {count}"
    if not is_several:
        text = f"The transfer standard [was|is] {count}"
    makers = {block.maker for block in dossier.blocks}
    maker = [makers.pop()] if len(makers) == 1 and "" not in makers else []
    if maker:
        text += " made by {}"
    tables = []
    if is_several or any(_details(dossier.blocks[0])):
        listing = blocks_table("Transfer standards", dossier.artefact.capitalize(), dossier.blocks)
        tables = keyed("artefacts.table", listing)
    where = "They are listed in {}." if is_several else "Its details are given in {}."
    sentences = _words(dossier, f"{text}.", *maker), citing(tables, where)
    yield from prose("artefacts.introduction", *sentences)
    yield from tables


def blocks_table(caption: str, heading: str, listed_blocks: Sequence[Block]) -> Iterator[Table]:
    """`heading` is what one of them is called."""
    rows = [[block.name, *_details(block)] for block in listed_blocks]
    return table(caption, [heading, "Loop", "Serial number", "Maker", "Measurands"], [rows])


def _details(block: Block) -> list[str]:
    """Its one measurand is not repeated where that has its name."""
    measurands = "" if block.measurands == (block.name,) else "; ".join(block.measurands)
    return [block.loop, block.serial, block.maker, measurands]


def grids(dossier: Dossier) -> Iterator[Part]:
    alike = grouped((b.grid, b.name) for b in dossier.blocks if b.grid and b.grid.taken)
    if alike:
        text = (
            "The fields of the engraved grids [were|are] reserved for the rounds as shown in {}. "
            "Each field carries the number of its round."
        )
        yield Paragraph(_words(dossier, text, cite("grids.table")), key="grids.introduction")
    for grid, names in alike.items():
        rounds = {(row, column): str(number) for row, column, number in grid.taken}
        for columns in batches(range(grid.columns), WIDEST_MAP):
            rows = [
                [bold(name), *(rounds.get((row, column), "") for column in columns)]
                for row, name in enumerate(grid.rows)
            ]
            headings = [Column(""), *(Column(bold(str(column + 1))) for column in columns)]
            caption = f"Grid of {'blocks' if len(names) > 1 else 'block'} {listed(names)}"
            yield Table(caption, headings, [rows], boxed=True, key="grids.table")


def procedure(dossier: Dossier, sources: Sources | None = None) -> Iterator[Part]:
    """What the protocol asked of the measurements."""
    agreed, sentences = dossier.procedure, list[Text]()
    if sources and agreed.standards:
        year = _first_year(dossier)
        cited = ", ".join(sources.cite_text(with_year(each, year)) for each in agreed.standards)
        number = agreed.standards[0].partition("-")[0]
        sentences.append(f"The test method is specified in {number} {cited}.")
    if agreed.readings:
        sentences.append(_words(dossier, _readings(agreed.readings, agreed.discard)))
    if agreed.parameters:
        text = "The conditions that the protocol [specified|specifies] are given in {}."
        sentences.append(_words(dossier, text, cite("procedure.table")))
    yield from prose("procedure.introduction", *sentences)
    rows = [[name, target or "To be recorded"] for name, target in agreed.parameters]
    conditions = table("Conditions of the measurements", ["Quantity", "Specification"], [rows])
    yield from keyed("procedure.table", conditions)
    if agreed.instructions and not dossier.is_plan:
        text = "The participants were given the following instructions."
        yield say(text, key="procedure.instructions")
    yield from paragraphs(agreed.instructions)


def _first_year(dossier: Dossier) -> int | None:
    days = [day for turn in dossier.turns for day in turn.measured or (turn.starts,) if day]
    return min(days).year if days else None


def _readings(count: int, discarded: int) -> str:
    text = f"The protocol [required|requires] {spelled(count, 'reading')} of each measurand"
    if discarded:
        first = f"{in_words(discarded)} [were|are]" if discarded > 1 else "[was|is]"
        text += f", of which the first {first} to be discarded"
    if count - discarded > 1:
        remaining = "the remaining" if discarded else "these"
        text += f". The result [was|is] defined as the mean of {remaining} readings"
    return f"{text}."


def requirements(agreed: Procedure) -> str:
    """Whether readings and a budget have to be reported, as a protocol says it."""
    need = {True: "required", False: "optional"}
    readings = f"The single readings are {need[agreed.readings_required]}. "
    budget = f"An uncertainty budget is {need[agreed.budget_required]}."
    return readings + budget if agreed.readings else budget


def timetable(dossier: Dossier) -> Iterator[Part]:
    if has_repeats(dossier) or any(map(has_news, dossier.turns)):
        yield from circulation(dossier)


def has_repeats(dossier: Dossier) -> bool:
    """Whether a laboratory measures the same artefacts more than once."""
    return len({(turn.laboratory, turn.loop) for turn in dossier.turns}) < len(dossier.turns)


def changes(caption: str, heading: str, made: Sequence[Change]) -> Iterator[Table]:
    rows = [[day(c.date), sentence(c.what), c.reason or "No reason was recorded."] for c in made]
    yield from table(caption, ["Date", heading, "Reason"], [[row] for row in rows])
