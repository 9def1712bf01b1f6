"""Pieces of the sentences that state results."""

import datetime
from collections.abc import Iterable, Sequence

from metrology import METHODS, MeasurandOutcome, method_label
from metrology.findings import listed
from metrology.rounding import format_value
from reports.document import Paragraph, Run, Text, rich, runs_of
from reports.presentation.evaluated import Evaluated
from reports.presentation.items import Item
from reports.presentation.rows import DoeRow

MOST_LISTED = 6  # names, above which a sentence counts them

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August"),
    *("September", "October", "November", "December"),
)
_ESTIMATES = {
    "lcs": "the weighted mean of the largest consistent subset",
    "monte-carlo-median": "the Monte Carlo median",
    "dersimonian-laird": "the DerSimonian-Laird mean",
    "mandel-paule": "the Mandel-Paule mean",
    "ml": "the maximum-likelihood estimate",
    "reml": "the restricted maximum-likelihood estimate",
    "bayes": "the hierarchical Bayesian estimate",
    "laplace": "the hierarchical Laplace estimate",
    "algorithm-a": "the robust mean (Algorithm A)",
    "q-hampel": "the robust mean (Q/Hampel)",
    "linear-pool": "the mean of the linear pool",
}


def joined(sentences: Iterable[Text]) -> tuple[Run, ...]:
    """One after the other, without the empty ones."""
    runs: list[Run] = []
    for each in filter(None, sentences):
        if runs:
            runs.append(Run(" "))
        runs += runs_of(each)
    return tuple(runs)


def prose(key: str, *sentences: Text) -> list[Paragraph]:
    """A paragraph of those sentences that are not empty, or nothing."""
    text = joined(sentences)
    return [Paragraph(text, key=key)] if text else []


def in_words(count: int) -> str:
    """Below ten, a paper spells a number out."""
    return _NUMBERS[count] if count < len(_NUMBERS) else str(count)


def spelled(count: int, one: str, many: str = "") -> str:
    """As in “three results”."""
    return f"{in_words(count)} {one if count == 1 else many or one + 's'}"


def was_or_were(count: int) -> str:
    """The verb for so many."""
    return "was" if count == 1 else "were"


def month_of(date: datetime.date) -> str:
    """As in “March 2026”, whatever the machine's language."""
    return f"{_MONTHS[date.month - 1]} {date.year}"


def every(count: int, one: str) -> str:
    """As in “the result”, “both results” and “all three results”."""
    if count == 1:
        return f"the {one}"
    return f"both {one}s" if count == 2 else f"all {spelled(count, one)}"


def capital(words: str) -> str:
    """For our own words alone: a name keeps its case."""
    return words[:1].upper() + words[1:]


def some_measurands(
    names: Iterable[str], evaluated: Evaluated, among: Sequence[Item] | None = None
) -> str:
    """In the fewest words: as all, by their series, by their names, or by their number.

    `names` are those of measurands or of their single loops.
    """
    wanted, whole = set(names), evaluated.items if among is None else among
    own = [item for item in whole if wanted & {item.name, item.outcome.measurand}]
    chosen = set(own)
    partly = {item.outcome.measurand for item in whole if item not in chosen}
    called = list(
        dict.fromkeys(i.name if i.outcome.measurand in partly else i.outcome.measurand for i in own)
    )
    if len(called) > 1 and len(own) == len(whole):
        return every(len(called), "measurand")
    series = [each for each in evaluated.series if each.is_family and chosen.issuperset(each.items)]
    is_by_series = sum(len(each.items) for each in series) == len(own)
    if is_by_series and len(series) <= MOST_LISTED and len(called) > 2 * len(series):
        names_of_series = listed([each.name for each in series])
        if all(item.facts.is_reference_indent for item in own):
            return f"the {names_of_series}"
        return f"the series {names_of_series}"
    if len(called) <= MOST_LISTED:
        return listed(called)
    return spelled(len({item.outcome.measurand for item in own}), "measurand")


def some_laboratories(names: Iterable[str], most: int = MOST_LISTED) -> str:
    """Their names, or their number where they are many."""
    own = list(dict.fromkeys(names))
    return listed(own) if len(own) <= most else spelled(len(own), "laboratory", "laboratories")


def estimate(method: str) -> str:
    """What a method takes as the reference value, as in “the weighted mean”."""
    return _ESTIMATES.get(method) or f"the {method_label(method).lower()}"


def has_intervals(outcome: MeasurandOutcome) -> bool:
    """Whether its method gives each U(d) as a 95 % interval, whatever k is."""
    is_own_rule = outcome.method in METHODS and outcome.doe != "leave-one-out"
    return outcome.doe == "bootstrap" or (is_own_rule and METHODS[outcome.method].interval)


def coverage(evaluated: Evaluated, rows: Iterable[DoeRow]) -> Text:
    """That of these degrees of equivalence. A pair's, or a mean over loops, has the factor k."""
    are_intervals = {row.is_one_result and has_intervals(row.item.outcome) for row in rows}
    if evaluated.settings.coverage == "student" or are_intervals == {True}:
        return rich("coverage probability 95 %")
    text = "$k$ = {}, or coverage probability 95 %" if True in are_intervals else "$k$ = {}"
    return rich(text, format_value(evaluated.settings.k, None))


def listed_texts(texts: Sequence[Text]) -> Text:
    """A, B and C, where these hold symbols."""
    return rich(listed(["{}"] * len(texts)), *texts)
