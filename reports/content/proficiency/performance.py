"""How the participants performed: in the summary, in the conclusion, and for one of them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from metrology.estimators.choices import GIVEN
from metrology.findings import listed, listed_briefly
from metrology.outcome_parts.scores import (
    PERFORMANCES,
    QUESTIONABLE,
    SATISFACTORY,
    UNSATISFACTORY,
    ScoredResult,
)
from reports.content.outline import verdicts_left_out
from reports.content.parts import say
from reports.content.proficiency import items
from reports.content.proficiency.course import participants_in, period_of, pilot_of, subject_of
from reports.document import Part, Text, rich
from reports.dossier import Dossier
from reports.grouping import grouped
from reports.presentation.evaluated import Evaluated
from reports.presentation.items import Item
from reports.presentation.phrases import (
    capital,
    estimate,
    every,
    in_words,
    joined,
    listed_texts,
    prose,
    some_measurands,
    spelled,
    was_or_were,
)
from reports.presentation.score_rows import SCORE_HEADINGS, ScoreRow

FEWEST_FOR_PERCENT = 20  # results

_CONSENSUS = {"algorithm-a": "Algorithm A", "q-hampel": "the Q/Hampel method"}


def results_in(evaluated: Evaluated) -> list[ScoredResult]:
    """Those of the participants, without a reference laboratory's."""
    return [r for m in evaluated.outcomes for r in m.results if not r.is_reference]


def counted_performances(results: Iterable[ScoredResult]) -> str:
    """As in “Of the 40 results, 37 (92 %) were satisfactory and three were questionable.”"""
    counts = Counter(result.performance for result in results)
    unassessed = counts.pop(None, 0)
    total = counts.total()
    if not total:
        return "No result could be assessed."
    noun = "assessed result" if unassessed else "result"
    if len(counts) == 1:
        text = f"{capital(every(total, noun))} {was_or_were(total)} {next(iter(counts))}."
    else:
        shares = []
        for performance in filter(counts.get, PERFORMANCES):
            count = counts[performance]
            share = in_words(count)
            if total >= FEWEST_FOR_PERCENT:
                share += f"\u00a0({_percent(count, total)}\u00a0%)"
            shares.append(f"{share} {was_or_were(count)} {performance}")
        text = f"Of the {spelled(total, noun)}, {listed(shares)}."
    if unassessed:
        text += f" No assessment was possible for {spelled(unassessed, 'further result')}."
    return text


def _percent(count: int, total: int) -> str:
    """A part never reads as none or all."""
    share = 100 * count / total
    for decimals in range(4):
        if 0 < round(share, decimals) < 100:
            break
    return f"{share:.{decimals}f}"


def own_performance(rows: Sequence[ScoreRow]) -> Text:
    """Of one laboratory, naming each measurand that needs its attention."""
    if not rows:
        return "No result was reported."
    results = [row.numbers for row in rows if not row.numbers.is_reference]
    if not results:
        return "The results served as the assigned values, and therefore have no scores."
    sentences = [counted_performances(results)]
    for performance in (UNSATISFACTORY, QUESTIONABLE):
        names = [row.item.name for row in rows if row.performance == performance]
        if names and len(names) < len(rows):
            sentences.append(f"The performance was {performance} for {listed_briefly(names)}.")
    return joined(sentences)


def summary(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    """Who measured what, when and how, and then the outcome."""
    who = spelled(len(participants_in(evaluated)), "laboratory", "laboratories")
    test = "this proficiency test"
    if pilot := pilot_of(dossier):
        test += f", which was piloted by {pilot}"
    scope = f"In {test}, {who} reported results for {subject_of(evaluated)}"
    if period := period_of(dossier):
        scope += f", measured {period}"
    yield from prose("summary.scope", f"{scope}.", *_sources(evaluated), _scores(evaluated))
    yield from prose("summary.outcome", *_outcome(evaluated))
    if titles := verdicts_left_out(set(dossier.prose.left_out) & {"results"}):
        yield say("The section {} is omitted.", listed(titles), key="summary.omitted", fixed=True)


def _sources(evaluated: Evaluated) -> Iterator[str]:
    assigned = [i for i in evaluated.items if any(map(i.outcome.assigned_to, i.outcome.results))]
    for source, names in grouped((_source(item), item.name) for item in assigned).items():
        subject = "The assigned value" if len(names) == 1 else "Each assigned value"
        if len(names) < len(evaluated.items):
            subject += f" for {some_measurands(names, evaluated)}"
        yield f"{subject} was {source}."


def _source(item: Item) -> str:
    method = item.outcome.method
    if method in _CONSENSUS:
        return f"the robust mean of the participants’ results, by {_CONSENSUS[method]}"
    if method != GIVEN:
        return f"{estimate(method)} of the participants’ results"
    if item.has_reference_laboratory:
        return "the result of a reference laboratory"
    return "determined independently of the participants’ results"


def _scores(evaluated: Evaluated) -> Text:
    used = set()
    for m in evaluated.outcomes:
        assigned = (m.assigned_to(result) for result in m.results if result.performance)
        used |= {each.score for each in assigned if each}
    symbols = [symbol for name, symbol in SCORE_HEADINGS.items() if name in used]
    return rich("Performance was assessed by {} scores.", listed_texts(symbols)) if used else ""


def _outcome(evaluated: Evaluated) -> Iterator[str]:
    results = results_in(evaluated)
    yield counted_performances(results)
    assessed = {result.name for result in results if result.performance}
    others = {r.name for r in results if r.performance not in (None, SATISFACTORY)}
    failing = {result.name for result in results if result.performance == UNSATISFACTORY}
    if not others or len(evaluated.items) == 1:
        return
    good = len(assessed - others)
    text = (
        f"Of the {spelled(len(assessed), 'laboratory', 'laboratories')} assessed, "
        f"{in_words(good) if good else 'none'} had only satisfactory results"
    )
    if failing:
        text += f", and {in_words(len(failing))} had at least one unsatisfactory result"
    yield f"{text}."


def conclusion(evaluated: Evaluated) -> Iterator[Part]:
    """Where the pilot has written none."""
    who = spelled(len(participants_in(evaluated)), "laboratory", "laboratories")
    opening = f"The results of {who} were evaluated for {subject_of(evaluated)}."
    yield from prose(
        "conclusion.outcome", opening, *items.verdicts(evaluated), *_outcome(evaluated)
    )
