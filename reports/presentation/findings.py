"""Findings across measurands: the most pressing first, and each sentence once."""

from collections.abc import Iterable
from dataclasses import dataclass

from metrology import Finding
from metrology.finding_kinds import KINDS
from reports.grouping import grouped
from reports.presentation.items import Item
from reports.remarks import Remarks


@dataclass(frozen=True)
class FindingLine:
    """One sentence, with its remark."""

    finding: Finding
    remark: str
    items: list[Item]  # that it is said of

    @property
    def key(self) -> str:
        return finding_key(self.items[0], self.finding)

    @property
    def subjects(self) -> list[tuple[str, Item]]:
        """The names that head it, each with a measurand to go to."""
        found: dict[str, Item] = {}
        for item in self.items:
            found.setdefault(subject_of(item, self.finding), item)
        return list(found.items())


@dataclass(frozen=True)
class FindingTopic:
    """All findings of one code."""

    first: Finding  # for the code and the title
    sentences: list[FindingLine]
    unlisted: int = 0  # further sentences, which a page leaves to the laboratories' pages

    @property
    def count(self) -> int:
        return len(self.sentences) + self.unlisted

    def shortened(self, most: int) -> "FindingTopic":
        """With only its first sentences."""
        return FindingTopic(self.first, self.sentences[:most], len(self.sentences[most:]))

    @property
    def has_remarks(self) -> bool:
        return any(sentence.remark for sentence in self.sentences)


def is_across_loops(item: Item, finding: Finding) -> bool:
    """Such a finding is stored with one loop, or with each, and concerns them all."""
    if finding.code == "inconsistent":
        return bool(item.fitted_loops)
    kind, sentence = KINDS.get(finding.code), finding.sentence
    return bool(kind and sentence and sentence.template == kind.templates.get("across"))


def subject_of(item: Item, finding: Finding) -> str:
    """The name of what a finding is about."""
    return item.outcome.measurand if is_across_loops(item, finding) else item.name


def finding_key(item: Item, finding: Finding) -> str:
    """Names a finding within its evaluation."""
    return f"{item.facts.id}-{item.outcome.findings.index(finding)}"


def findings_of(items: Iterable[Item]) -> list[tuple[Item, Finding]]:
    """Each with its measurand."""
    return [(item, finding) for item in items for finding in item.outcome.findings]


def finding_lines(findings: Iterable[tuple[Item, Finding]], remarks: Remarks) -> list[FindingLine]:
    """Each sentence once, with the measurands that it is about."""
    about = grouped(((f, remarks.on(item.name, f)), item) for item, f in dict.fromkeys(findings))
    lines = [FindingLine(finding, remark, items) for (finding, remark), items in about.items()]
    return sorted(lines, key=lambda line: line.finding.rank)


def topics(findings: Iterable[tuple[Item, Finding]], remarks: Remarks) -> list[FindingTopic]:
    """The lines by their code."""
    by_code = grouped((line.finding.code, line) for line in finding_lines(findings, remarks))
    return [FindingTopic(lines[0].finding, lines) for lines in by_code.values()]
