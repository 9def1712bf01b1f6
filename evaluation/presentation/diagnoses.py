"""The diagnoses, each with its evidence and the findings that it explains. For the pilot alone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from evaluation.presentation.board import Board
from metrology import Diagnosis, Finding, fold_findings
from metrology.outcome_parts.diagnosis import FAILED
from reports.presentation.evidence import evidence_table
from reports.presentation.findings import FindingTopic, topics
from reports.presentation.tables import Tabulation
from reports.remarks import Remarks

Queried = Mapping[tuple[str, str], str]  # the state of a query, by measurand and laboratory


@dataclass(frozen=True)
class Card:
    """One diagnosis, with what the pilot has done about it."""

    number: int
    diagnosis: Diagnosis
    remark: str  # with one, it is issued
    evidence: Tabulation
    topics: list[FindingTopic]
    query_states: set[str]  # of its suspect results; an empty one has no query
    is_excluded: bool
    has_common_cause: bool  # the comparison has, so z allows for it

    @property
    def findings(self) -> int:
        return sum(len(topic.sentences) for topic in self.topics)

    @property
    def can_query(self) -> bool:
        return bool(self.query_states - {"open"})

    @property
    def queries(self) -> list[str]:
        return sorted(self.query_states - {""})


@dataclass(frozen=True)
class Explanation:
    cards: list[Card]
    by_chance: list[FindingTopic]
    others: list[FindingTopic]
    has_unexplained: bool  # a disagreement that neither chance nor a diagnosis explains
    failure: str = ""  # says so, if diagnosing failed

    @property
    def chance_findings(self) -> int:
        return sum(len(topic.sentences) for topic in self.by_chance)


def explanation(board: Board, remarks: Remarks, queried: Queried) -> Explanation:
    def grouped(findings: Iterable[tuple[str, Finding]]) -> list[FindingTopic]:
        return topics(((board.named[name], f) for name, f in findings), remarks)

    folded = fold_findings(board.parsed.diagnosed)
    has_common_cause = any(diagnosis.effects for diagnosis, _ in folded.explained)
    cards = []
    for number, (diagnosis, findings) in enumerate(folded.explained, 1):
        suspects = [(each.measurand, each.participant) for each in diagnosis.evidence]
        included = (board.named[measurand].rows[name].included for measurand, name in suspects)
        card = Card(
            number,
            diagnosis,
            remarks.on_diagnosis(diagnosis),
            evidence_table(board.evaluated, diagnosis),
            grouped(findings),
            query_states={queried.get(each, "") for each in suspects},
            is_excluded=bool(suspects) and not any(included),
            has_common_cause=has_common_cause,
        )
        cards.append(card)
    others = [(name, finding) for name, finding in folded.others if finding != FAILED]
    if len(others) < len(folded.others):
        return Explanation([], [], grouped(others), has_unexplained=False, failure=FAILED.message)
    return Explanation(cards, grouped(folded.by_chance), grouped(others), folded.has_unexplained)
