"""Findings across measurands: the most pressing first, and each sentence once."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from evaluation.presentation.board import Item
from metrology import Finding

TITLES = {
    "not-evaluable": "Cannot be evaluated",
    "too-few-results": "Too few results",
    "unit-suspect": "Suspect unit",
    "value-mismatch": "Value does not follow from its readings",
    "budget-mismatch": "Uncertainty does not follow from its budget",
    "inconsistent": "Inconsistent results",
    "pair-not-equivalent": "Laboratories disagree",
    "drift-significant": "Significant drift",
    "criterion-cannot-fail": "The criterion cannot fail",
    "readings-differ": "Not the protocol's number of readings",
}


@dataclass(frozen=True)
class Topic:
    """All findings of one code. Each sentence comes with the measurands that it is about."""

    code: str
    is_warning: bool
    sentences: list[tuple[str, list[Item]]]

    @property
    def title(self) -> str:
        return TITLES.get(self.code) or self.code.replace("-", " ").capitalize()


def topics(items: Iterable[Item]) -> list[Topic]:
    about: dict[Finding, list[Item]] = defaultdict(list)
    for item in items:
        for finding in dict.fromkeys(item.outcome.findings):
            about[finding].append(item)
    found: dict[str, Topic] = {}
    for finding in sorted(about, key=lambda finding: finding.rank):
        topic = found.setdefault(finding.code, Topic(finding.code, finding.is_warning, []))
        topic.sentences.append((finding.message, about[finding]))
    return list(found.values())
