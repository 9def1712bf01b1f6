"""The diagnoses, each with its evidence and the findings that it explains. For the pilot alone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from evaluation.presentation.board import Board
from evaluation.presentation.findings import Topic, topics
from evaluation.presentation.items import Item
from metrology import Diagnosis, Finding, fold_findings
from metrology.findings import with_unit
from metrology.outcome_parts.diagnosis import FAILED, Effect, Evidence
from metrology.review.diagnoses.wording import effect_size
from metrology.rounding import NOT_APPLICABLE, format_statistic
from reports.remarks import Remarks

Queried = Mapping[tuple[str, str], str]  # the state of a query, by measurand and laboratory


@dataclass(frozen=True)
class Suspect:
    item: Item
    evidence: Evidence
    query: str

    @property
    def reported(self) -> str:
        found = self.evidence
        if found.value == self.item.rows[found.participant].value:
            return self.item.with_unit(self.item.figures[found.participant].x)
        # The pilot's own value, or a difference from what the pilot may have meant.
        return _shown(self.item, found.value, self.item.settings.k * found.u)

    @property
    def is_excluded(self) -> bool:
        return not self.item.rows[self.evidence.participant].included

    @property
    def others(self) -> str:
        U = self.item.settings.k * self.evidence.u_others
        return _shown(self.item, self.evidence.others, U)

    @property
    def repaired(self) -> str:
        item, found = self.item, self.evidence
        if found.repaired is None:
            return ""
        value = item.digits.absolute(found.repaired, item.settings.k * found.u).value
        return f"{value} {item.unit} (z = {format_statistic(found.z_repaired)})"


@dataclass(frozen=True)
class Card:
    number: int
    diagnosis: Diagnosis
    remark: str  # with one, it is issued
    suspects: list[Suspect]
    references: list[tuple[Item, str, str]]  # as it is, and without the suspects
    topics: list[Topic]
    effects: list[tuple[Item, str, Effect]]  # each with its size as shown
    has_common_cause: bool  # the comparison has, so z allows for it

    @property
    def findings(self) -> int:
        return sum(len(topic.sentences) for topic in self.topics)

    @property
    def names_laboratories(self) -> bool:
        return len({each.evidence.participant for each in self.suspects}) > 1

    @property
    def has_repairs(self) -> bool:
        return any(each.evidence.repaired is not None for each in self.suspects)

    @property
    def can_query(self) -> bool:
        return any(each.query != "open" for each in self.suspects)

    @property
    def queries(self) -> list[str]:
        return sorted({each.query for each in self.suspects if each.query})

    @property
    def is_excluded(self) -> bool:
        return bool(self.suspects) and all(each.is_excluded for each in self.suspects)


@dataclass(frozen=True)
class Explanation:
    cards: list[Card]
    by_chance: list[Topic]
    others: list[Topic]
    has_unexplained: bool  # a disagreement that neither chance nor a diagnosis explains
    failure: str = ""  # says so, if diagnosing failed

    @property
    def chance_findings(self) -> int:
        return sum(len(topic.sentences) for topic in self.by_chance)


def explanation(board: Board, remarks: Remarks, queried: Queried) -> Explanation:
    def grouped(findings: Iterable[tuple[str, Finding]]) -> list[Topic]:
        return topics(((board.named[name], f) for name, f in dict.fromkeys(findings)), remarks)

    folded = fold_findings(board.frozen.diagnosed)
    has_common_cause = any(diagnosis.effects for diagnosis, _ in folded.explained)
    cards = [
        Card(
            number,
            diagnosis,
            remark_on(diagnosis, remarks),
            [
                Suspect(board.named[e.measurand], e, queried.get((e.measurand, e.participant), ""))
                for e in diagnosis.evidence
            ],
            [
                (item, _shown(item, r.value, r.U), _shown(item, r.value_without, r.U_without))
                for r in diagnosis.references
                for item in [board.named[r.measurand]]
            ],
            grouped(findings),
            [_effect(board.named[effect.measurand], effect) for effect in diagnosis.effects],
            has_common_cause,
        )
        for number, (diagnosis, findings) in enumerate(folded.explained, 1)
    ]
    others = [(name, finding) for name, finding in folded.others if finding != FAILED]
    if len(others) < len(folded.others):
        return Explanation([], [], grouped(others), has_unexplained=False, failure=FAILED.message)
    return Explanation(cards, grouped(folded.by_chance), grouped(others), folded.has_unexplained)


def remark_on(diagnosis: Diagnosis, remarks: Remarks) -> str:
    about = (diagnosis.code, diagnosis.participants, diagnosis.measurands)
    alike = (c for c in remarks.diagnoses if (c.code, c.participants, c.measurands) == about)
    return next((chosen.remark for chosen in alike), "")


def _effect(item: Item, effect: Effect) -> tuple[Item, str, Effect]:
    return item, with_unit(effect_size(effect, item.digits), item.outcome.unit), effect


def _shown(item: Item, value: float | None, U: float | None) -> str:
    if value is None or U is None:
        return NOT_APPLICABLE
    return item.with_unit(item.digits.absolute(value, U))
