"""What a report knows of a comparison, apart from the evaluation's numbers.

An issued draft keeps its dossier as JSON for good, so a field that is added needs a default.
"""

import datetime
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from metrology.budget.combine import BudgetOutcome
from metrology.hardness.readings import Summary
from reports.cmc_support import CmcSupport
from reports.remarks import Remarks

Stage = Literal["working", "draft-a", "draft-b", "final", "erratum", "draft-protocol", "protocol"]

_STAGE_MARKS = {
    "working": "NOT ISSUED · CONFIDENTIAL",
    "draft-a": "DRAFT · CONFIDENTIAL TO THE PARTICIPANTS",
    "draft-b": "DRAFT",
    "draft-protocol": "DRAFT",
}


@dataclass(frozen=True)
class Laboratory:
    acronym: str
    name: str = ""
    country: str = ""
    is_pilot: bool = False
    is_co_pilot: bool = False
    withdrew: bool = False
    contacts: tuple[str, ...] = ()  # for the protocol alone, because a report may be published

    @property
    def full_name(self) -> str:
        """With the acronym in brackets, where it has both."""
        is_named = self.name not in ("", self.acronym)
        return f"{self.name} ({self.acronym})" if is_named else self.acronym

    @property
    def with_country(self) -> str:
        """Its full name, and its country if that is known."""
        return ", ".join(filter(None, [self.full_name, self.country]))


@dataclass(frozen=True)
class Grid:
    """The fields that are engraved on a block."""

    rows: tuple[str, ...]  # their letters
    columns: int
    taken: tuple[tuple[int, int, int], ...] = ()  # row and column from zero, and the round's number


@dataclass(frozen=True)
class Block:
    """An artefact."""

    name: str
    serial: str
    maker: str
    measurands: tuple[str, ...]
    loop: str = ""  # empty where the comparison has one
    grid: Grid | None = None


@dataclass(frozen=True, kw_only=True)
class Procedure:
    instructions: str = ""
    readings: int = 0
    discard: int = 0
    readings_required: bool = False
    budget_required: bool = False
    asks_for_cmcs: bool = False
    parameters: tuple[tuple[str, str], ...] = ()  # each name with what the protocol asks
    handling: str = ""
    transport: str = ""
    standards: tuple[str, ...] = ()  # as references


@dataclass(frozen=True, kw_only=True)
class Turn:
    """A round."""

    number: int
    laboratory: str
    starts: datetime.date | None = None
    ends: datetime.date | None = None
    due: datetime.date | None = None  # for its results, where that is not its end
    received: datetime.date | None = None
    dispatched: datetime.date | None = None
    note: str = ""
    skips: tuple[str, ...] = ()
    measures: tuple[str, ...] | None = None  # given where it skips any
    fields: tuple[tuple[str, str], ...] = ()  # each measurand with its reserved fields
    loop: str = ""  # empty where the comparison has one
    measured: tuple[datetime.date, ...] = ()  # the first day of its measurements, and any last


@dataclass(frozen=True, kw_only=True)
class Readings:
    measurand: str
    unit: str  # of the readings, which may be sizes
    kept: tuple[Decimal, ...]
    discarded: tuple[Decimal, ...]
    summary: Summary
    declared: Decimal  # the result's U


@dataclass(frozen=True, kw_only=True)
class Budget:
    measurand: str
    outcome: BudgetOutcome
    declared: Decimal


@dataclass(frozen=True, kw_only=True)
class DataSheet:
    """The version of a round's submission that was evaluated."""

    laboratory: str
    label: str  # with the round, where the laboratory has several
    on_behalf: bool = False
    machine: str = ""
    indenter: str = ""
    magnification: str = ""
    numerical_aperture: Decimal | None = None
    measured_on: datetime.date | None = None
    conditions: tuple[tuple[str, str], ...] = ()  # each name with its realised value
    readings: tuple[Readings, ...] = ()
    budgets: tuple[Budget, ...] = ()


@dataclass(frozen=True)
class Change:
    """Something that was done otherwise than first agreed or reported."""

    what: str
    reason: str
    date: datetime.date | None = None
    is_answer: bool = False  # to a draft, which therefore could not print it


@dataclass(frozen=True)
class Blindness:
    """When the pilot could first see others' values, and every way round the seal that was used."""

    statement: tuple[str, ...] = ()  # sentences on the seal and the planned rounds
    unsealed_at: datetime.datetime | None = None
    exceptions: tuple[tuple[str, str], ...] = ()  # each code with its message


@dataclass(frozen=True)
class LastAnswer:
    """The last word of a laboratory or a reviewer on Draft B, without its text."""

    name: str  # empty for a reviewer who is known only by an address
    answer: str = ""  # approve or object; issue for who issued it; empty for none
    edition: str = ""  # the revision that it answered
    date: datetime.date | None = None
    recorded_by: str = ""  # the pilot's or co-pilot's title, where it was not given directly
    is_reviewer: bool = False


@dataclass(frozen=True, kw_only=True)
class Approval:
    """Who approved the report. Only a Final names a draft."""

    draft: str = ""  # the last revision of Draft B
    issued: datetime.date | None = None
    verdicts: tuple[LastAnswer, ...] = ()
    text_changed: bool = False  # since that draft
    committee: str = ""
    committee_date: datetime.date | None = None


@dataclass(frozen=True)
class Author:
    name: str
    participant: str = ""  # a laboratory's acronym, or the name of another institute


@dataclass(frozen=True)
class OwnSection:
    title: str
    text: str
    after: str = ""  # the key of the generated section that it follows


@dataclass(frozen=True)
class Replacement:
    """The pilot's text in place of a generated heading or paragraph. Empty, it leaves that out."""

    key: str
    text: str
    replaces: str = ""  # the generated text, as Markdown, when the pilot last read it


@dataclass(frozen=True)
class Image:
    """A picture that the text may show."""

    name: str  # as the text calls it
    sha256: str
    caption: str = ""


@dataclass(frozen=True, kw_only=True)
class Prose:
    """The pilot's own text. Pictures and the template are named by their SHA-256."""

    summary: str = ""
    introduction: str = ""
    discussion: str = ""
    conclusion: str = ""
    format: str = "plain"  # or markdown
    abstract: str = ""
    keywords: tuple[str, ...] = ()
    authors: tuple[Author, ...] = ()
    references: tuple[str, ...] = ()
    sections: tuple[OwnSection, ...] = ()
    left_out: tuple[str, ...] = ()  # the keys of generated sections
    images: tuple[Image, ...] = ()
    logo: str = ""
    template: str = ""
    passages: tuple[Replacement, ...] = ()
    order: tuple[str, ...] = ()  # the keys of generated sections, if not in the usual order

    @property
    def has_passages_or_citations(self) -> bool:
        """Whether what it prints can depend on any generated section."""
        own = [self.abstract, self.summary, self.introduction, self.discussion, self.conclusion]
        own += [section.text for section in self.sections]
        return bool(self.passages) or any("ref{" in text for text in own)


@dataclass(frozen=True)
class Revised:
    """One thing that a corrected edition states differently."""

    measurand: str
    subject: str  # a laboratory's code, or empty where all are concerned
    quantity: str
    before: str
    after: str


@dataclass(frozen=True, kw_only=True)
class Proficiency:
    """What the report of a proficiency test says of its course. None of it names a participant."""

    coded: bool = False  # a report from a bare table prints the names that the table has
    delivery: str = ""  # via-pilot, neighbours or simultaneous, where that is known
    months: tuple[datetime.date, ...] = ()  # of the first measurement, and of the last
    enrolled: int = 0  # including those that withdrew or reported nothing
    corrected: tuple[str, ...] = ()  # the codes of those whose results replaced earlier ones
    replaces: str = ""  # the edition before, with its date
    revised: tuple[Revised, ...] = ()  # against that one


@dataclass(frozen=True, kw_only=True)
class Dossier:
    identifier: str
    date: datetime.date
    stage: Stage = "working"
    edition: str = "Working report"
    title: str = ""
    kind: str = ""
    notes: str = ""
    simulated: bool = False
    imported: bool = False  # the results came as one table, and not from their laboratories
    out_of_date: bool = False
    prose: Prose = Prose()
    laboratories: tuple[Laboratory, ...] = ()
    blocks: tuple[Block, ...] = ()
    procedure: Procedure = Procedure()
    turns: tuple[Turn, ...] = ()
    sheets: tuple[DataSheet, ...] = ()
    sheets_abridged: bool = False  # readings and budgets were too many to print
    corrections: tuple[Change, ...] = ()
    withdrawals: tuple[Change, ...] = ()
    amendments: tuple[Change, ...] = ()
    departures: tuple[Change, ...] = ()  # of the evaluation's settings from the protocol's
    hardness: bool = True  # so its artefacts are called blocks
    blindness: Blindness | None = None  # an edition of release 0.1.0 has none
    words_for_others: tuple[Change, ...] = ()  # votes, approvals and submissions
    renames: tuple[Change, ...] = ()  # of what had results: names, units and nominal values
    withdrawn_laboratories: tuple[Change, ...] = ()
    struck: tuple[Change, ...] = ()  # submissions that were filed under the wrong laboratory
    errata: tuple[Change, ...] = ()  # each erratum so far, with its note as the reason
    remarks: Remarks = field(default_factory=Remarks)
    second_evaluation: int | None = None  # the number of the one whose settings are printed too
    organiser: str = ""
    trial: bool = False  # its settings are not the protocol's, and no reason is given
    approval: Approval | None = None
    cmc_support: CmcSupport | None = None  # where the comparison asks for CMCs
    assesses_cmcs: bool = False  # of a bare table, which has no executive report to do that
    proficiency: Proficiency | None = None  # with it, the report is that of a proficiency test

    @property
    def is_plan(self) -> bool:
        """Whether it is of the protocol, which says what is to be done."""
        return self.stage in ("draft-protocol", "protocol")

    @property
    def is_of_the_mra(self) -> bool:
        """Whether it is a key or a supplementary comparison, whose results support CMCs."""
        return self.kind.lower().startswith(("key", "supplementary"))

    @property
    def artefact(self) -> str:
        return "block" if self.hardness else "artefact"

    @property
    def marking(self) -> str:
        """What every page says of itself. It holds no user's text."""
        return self.marked(self.edition, _STAGE_MARKS.get(self.stage, ""))

    def marked(self, *marks: str) -> str:
        """These marks of a page, and then those of simulated data and of a trial."""
        of_the_data = ("SIMULATED DATA" if self.simulated else "", "TRIAL" if self.trial else "")
        return " · ".join(filter(None, marks + of_the_data))


# For a caller that has only an evaluation. As a Final without remarks, it discloses no diagnosis.
NO_DOSSIER = Dossier(identifier="", date=datetime.date.min, stage="final")
