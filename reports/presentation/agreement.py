"""Whether results agreed, in the sentences that summary, results and conclusion share."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import fsum

from metrology.findings import listed
from metrology.outcome import SIGNIFICANCE, Combined, Equivalence
from metrology.outcome_parts.diagnosis import Chance
from metrology.review.chance import fails_by_chance
from metrology.review.method_matters import cannot_fail
from reports.document import Text, rich, tied
from reports.presentation.evaluated import DoeLevel, Evaluated
from reports.presentation.items import Item
from reports.presentation.phrases import (
    MOST_LISTED,
    capital,
    coverage,
    estimate,
    every,
    in_words,
    joined,
    listed_texts,
    some_laboratories,
    some_measurands,
    spelled,
)
from reports.presentation.rows import DoeRow, PairRow

FEW = 4  # laboratories, among which one pair that disagrees is worth a sentence


class Agreement:
    """Of all measurands, or of some. Each disagreement is counted once."""

    def __init__(self, evaluated: Evaluated, items: Sequence[Item] | None = None) -> None:
        self.evaluated = evaluated
        self.items = evaluated.items if items is None else items
        self.levels = evaluated.levels(self.items)
        self.results: list[tuple[str, DoeRow]] = []  # each with its level's name
        self.differences: list[tuple[str, PairRow]] = []  # of levels with two laboratories
        self._is_mixed = False  # some levels are stated as a difference alone
        for level in self.levels:
            pairs = evaluated.pairs(level) if len(level.rows) == 2 else []
            pair = next((row for row in pairs if row.numbers.en is not None), None)
            is_all_said = pair is not None and _says_it_all(pair, level)
            if pair and (is_all_said or evaluated.is_bilateral):
                self.differences.append((level.name, pair))
            if is_all_said:
                self._is_mixed = True
                continue
            judged = (row for row in level.rows if row.numbers.equivalent is not None)
            self.results += [(level.name, row) for row in judged if not row.is_from_parent]

    def outcome(self, *, in_brief: bool = False) -> Text:
        """The verdicts, and what limits them. In brief, it has no figures of single results."""
        verdicts = [*self._differences(in_brief), *self._results(in_brief)]
        return joined([*verdicts, *self._consistency(), self._lacking])

    @property
    def _lacking(self) -> Text:
        names = [item.name for item in self.items if not item.outcome.has_does]
        if not names:
            return ""
        if len(names) == len(self.items):
            return "No reference value was obtained."
        return rich("No reference value was obtained for {}.", self._some(names))

    def _some(self, names: Sequence[str]) -> str:
        return some_measurands(names, self.evaluated, self.items)

    def _differences(self, in_brief: bool) -> Iterator[Text]:
        if not self.differences:
            return
        who = "The two laboratories"
        if not self.evaluated.is_bilateral:
            who = "Where only two laboratories took part, they"
        of_pairs = coverage(self.evaluated, (row for _, row in self.differences))
        limit = rich("the expanded uncertainty of their difference ({})", of_pairs)
        failing = [(name, row) for name, row in self.differences if row.fails]
        passing = [name for name, row in self.differences if not row.fails]
        if passing:
            scope = self._some(passing)
            if failing and len(passing) > 2:
                scope = f"{in_words(len(passing))} of {spelled(len(self.differences), 'measurand')}"
            yield rich("{} agreed within {} for {}.", who, limit, scope)
            who, limit = "They", rich("that")
        text = "{} differed by more than {} for {}."
        if len(failing) > MOST_LISTED or (failing and in_brief):
            yield rich(text, who, limit, self._some([name for name, _ in failing]))
        elif failing:
            yield rich(text, who, limit, listed_texts([_difference(*each) for each in failing]))

    def _results(self, in_brief: bool) -> Iterator[Text]:
        if not self.results:
            return
        rows = [row for _, row in self.results]
        failing = [(name, row) for name, row in self.results if row.fails]
        subject, limit = self._subject(len(rows) - len(failing)), coverage(self.evaluated, rows)
        references = "reference value"
        has_several = len({name for name, _ in self.results}) > 1 or rows[0].item.has_own_references
        if len(rows) > 1 and has_several:
            references += "s"
        if len(failing) == len(rows):
            text = "{} deviated from the {} by more than the expanded uncertainty ({})."
            yield rich(text, subject, references, limit)
            return
        if any(row.is_inconclusive for row in rows):
            yield rich("{} had $|E_n|$ ≤ 1 ({}).", subject, limit)
        else:
            text = "{} agreed with the {} within the expanded uncertainty ({})."
            yield rich(text, subject, references, limit)
        if failing:
            yield _exceptions(failing, in_brief)
        if failing and not in_brief:
            yield self._chance(rows, len(failing))

    def _subject(self, passing: int) -> str:
        """As in “All 12 results” and “Of the 12 results, 11”."""
        rows = [row for _, row in self.results]
        noun, scope = "result", ""
        if len({row.name for row in rows}) == 1:
            scope = f" of {rows[0].name}"
        if self._is_mixed and all(row.item.is_linked for row in rows):
            noun = "linked result"
        elif self._is_mixed:
            scope += f" for {self._some([name for name, _ in self.results])}"
        if 0 < passing < len(rows):
            return f"Of the {spelled(len(rows), noun)}{scope}, {in_words(passing)}"
        return capital(every(len(rows), noun)) + scope

    def _chance(self, rows: Sequence[DoeRow], failing: int) -> Text:
        k = self.evaluated.settings.k
        numbers = (row.numbers for row in rows if isinstance(row.numbers, Equivalence | Combined))
        chance = Chance(len(rows), failing, fsum(fails_by_chance(each, k) for each in numbers))
        if not (expected := round(chance.expected)):
            return ""
        exceptions = spelled(expected, "exception")
        if chance.is_plausible:
            return f"Among so many results, about {exceptions} would be expected by chance."
        return f"This is significantly more than the {exceptions} expected by chance."

    def _consistency(self) -> Iterator[Text]:
        as_difference = {name for name, _ in self.differences}
        tested = {
            item.tested_as: test.p >= SIGNIFICANCE
            for item in self.items
            if (test := item.outcome.consistency) and item.outcome.measurand not in as_difference
        }
        failing = [name for name, passes in tested.items() if not passes]
        which = "results"
        if not all(row.included for item in self.items for row in item.outcome.participants):
            which = "included results"
        however = ", however" if any(row.is_inconclusive for _, row in self.results) else ""
        lead = f"By the $χ²$ test{however}, the {which} were"
        if failing:
            rest = ", and consistent for the others" if len(tested) > len(failing) + 1 else ""
            text = f"{lead} mutually inconsistent ($p$ < 0.05) for {{}}{rest}."
            yield rich(text, self._some(failing))
        elif (
            tested
            and len(self.levels) == 1
            and len(tested) == len({i.tested_as for i in self.items})
        ):
            yield rich(f"{lead} mutually consistent.")
        elif tested:
            yield rich(f"{lead} mutually consistent for {{}}.", self._some(list(tested)))
        unnoticed = [
            item.outcome.measurand
            for item in self.items
            if tested.get(item.tested_as) and _has_unnoticed_pair(item)
        ]
        if unnoticed:
            yield rich(
                "For {}, however, at least two laboratories differed by more than the expanded "
                "uncertainty of their difference.",
                self._some(unnoticed),
            )

    @property
    def not_counted(self) -> Text:
        """Of the linking laboratories' degrees of equivalence."""
        names = [row.name for level in self.levels for row in level.rows if row.is_from_parent]
        if not names:
            return ""
        return rich(
            "For the linked measurands, the degrees of equivalence of {} are those of the parent "
            "comparison. They were not counted as results of this comparison.",
            some_laboratories(names),
        )

    def confirmed(self) -> tuple[list[str], list[str]]:
        """The laboratories, and the levels, all of whose results confirm their uncertainties."""
        verdicts = [(row.name, level, _confirms(row)) for level, row in self.results]
        with_results = {level for level, _ in self.results}
        for level, pair in self.differences:
            if level not in with_results:
                names = (pair.numbers.a, pair.numbers.b)
                verdicts += [(name, level, _confirms(pair)) for name in names]
        doubted = [(name, level) for name, level, confirms in verdicts if not confirms]
        indents = {i.outcome.measurand for i in self.items if i.hardness.is_reference_indent}
        verdicts = [each for each in verdicts if each[1] not in indents]  # no CMC is claimed
        laboratories = {name for name, _, _ in verdicts} - {name for name, _ in doubted}
        levels = {level for _, level, _ in verdicts} - {level for _, level in doubted}
        in_order = [level.name for level in self.levels if level.name in levels]
        return self.evaluated.in_order(laboratories), in_order


def limit_of_the_criterion(evaluated: Evaluated) -> Text:
    """The one explanation of an Eₙ that cannot fail."""
    items = [item for item in evaluated.items if cannot_fail(item.outcome)]
    if not items:
        return ""
    counts = {sum(row.included for row in item.rows.values()) for item in items}
    few = spelled(counts.pop(), "result") if len(counts) == 1 else "so few results"
    about = listed(list(dict.fromkeys(estimate(item.outcome.method) for item in items)))
    scope = ""
    if len(items) < len(evaluated.items):
        scope = f" for {some_measurands((item.name for item in items), evaluated)}"
    sentences = [
        rich(
            "With {}, $E_n$ about {} could not detect a discrepant result{}, because such a result "
            "increases the uncertainty of its own deviation. Consistency was therefore assessed "
            "by the $χ²$ test and by the differences between laboratories.",
            *(few, about, scope),
        )
    ]
    if failing := [item.name for item in items if item.is_inconclusive]:
        text = "The test failed for {}, where $|E_n|$ ≤ 1 is thus no evidence of equivalence (§)."
        sentences.append(rich(text, some_measurands(failing, evaluated)))
    return joined(sentences)


def _says_it_all(pair: PairRow, level: DoeLevel) -> bool:
    """About a mean of two results, their degrees of equivalence only mirror each other."""
    outcome = level.items[0].outcome
    if level.across or not level.items[0].has_consensus:
        return False
    verdicts = {row.numbers.equivalent for row in level.rows}
    return cannot_fail(outcome) or verdicts == {pair.numbers.equivalent}


def _confirms(row: DoeRow) -> bool:
    """A dark uncertainty in U(d) lets a result pass that its own uncertainty does not cover."""
    outcome = row.item.outcome
    is_widened = outcome.tau and outcome.dark_uncertainty == "include"
    return not (row.fails or row.is_inconclusive or is_widened or row.item.has_doubtful_link)


def _has_unnoticed_pair(item: Item) -> bool:
    codes = {finding.code for finding in item.outcome.findings}
    if "pair-not-equivalent" not in codes or "not-equivalent" in codes:
        return False
    return len(item.rows) <= FEW or cannot_fail(item.outcome)


def _difference(level: str, row: PairRow) -> Text:
    difference = tied(f"{row.name} = {row.item.with_unit(row.doe.value)}")
    return rich("{} ({}, $E_n$ = {})", level, difference, row.en)


def _exceptions(failing: Sequence[tuple[str, DoeRow]], in_brief: bool) -> Text:
    if len(failing) <= MOST_LISTED:
        by_laboratory = defaultdict(list)
        for level, row in failing:
            figure = "" if in_brief else rich(" ($E_n$ = {})", row.en)
            by_laboratory[row.name].append(rich("{}{}", level, figure))
        whose = [rich("of {} for {}", n, listed_texts(own)) for n, own in by_laboratory.items()]
        lead = "exception was the result" if len(failing) == 1 else "exceptions were the results"
        return rich("The {} {}.", lead, listed_texts(whose))
    counts = Counter(row.name for _, row in failing)
    if len(counts) == 1:
        return rich("All exceptions were results of {}.", *counts)
    if len(counts) <= MOST_LISTED:
        each = [f"{name} ({count})" for name, count in counts.most_common()]
        return rich("The exceptions were results of {}.", listed_texts(each))
    most = max(counts.values())
    text = f"The {in_words(len(failing))} exceptions came from {some_laboratories(counts)}"
    leading = [name for name, count in counts.items() if count == most]
    if len(leading) <= FEW:
        text += f", most often from {listed(leading)} ({most})"
    return f"{text}."
