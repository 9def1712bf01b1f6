"""The observations, each once: under its probable cause, under chance, or on its own."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from metrology import Finding, fold_findings
from metrology.findings import listed, listed_briefly
from metrology.review.folding import BY_CHANCE, Folded, Placed
from reports.content.citing import citing, keyed
from reports.content.outline import is_printed
from reports.content.parts import Row, labelled, sentence, table
from reports.disclosure import disclosed, remark_on
from reports.document import Part, Table, Text, cite, rich
from reports.dossier import Dossier
from reports.grouping import grouped
from reports.presentation.discrepant_pairs import PAIRS, with_each_pair_once
from reports.presentation.evaluated import Evaluated
from reports.presentation.findings import (
    FindingLine,
    finding_lines,
    findings_of,
    is_across_loops,
    subject_of,
)
from reports.presentation.items import Item
from reports.presentation.links import without_kcrv
from reports.presentation.names import slug
from reports.presentation.observations import diagnosed, observed
from reports.presentation.phrases import joined, prose, some_laboratories, some_measurands
from reports.presentation.rows import STATISTICS
from reports.remarks import Remarks

MOST_ROWS = 300
FEW = 3  # sentences that differ only in their numbers, and are still printed each
MANY = 12  # measurands with a disagreement, above which they are listed by laboratory

_COLUMNS = ("Measurand", "Observation", "Remark of the pilot")
_IN_SHORT = {
    "inconsistent": "The results were mutually inconsistent by the χ² test.",
    "not-equivalent-in-loop": "A laboratory of several loops had |Eₙ| > 1 within this one.",
    "pair-not-equivalent": "At least one pair of laboratories had |Eₙ| > 1.",
    "verdict-depends-on-method": "For at least one laboratory, equivalence depended on the choice "
    "of the reference value.",
}
_OF_THE_REFERENCE = re.compile("(excluded from|left out of) the reference value")
_NEVER_ENTERS = (
    "A result that was excluded from the statistics could not have entered its reference value, "
    "which came from another source."
)
# The results section explains the first, and the other is not about the results.
_SAID_ELSEWHERE = ("criterion-cannot-fail", "diagnosis-failed")


class _Line(NamedTuple):
    """A row of a table of observations."""

    rank: int
    subjects: list[str]
    words: str
    remark: str = ""
    figures_in: str = ""  # the key of the table that has its figures


def findings(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    """Exclusions have a section of their own."""
    folded = fold_findings(with_each_pair_once(disclosed(evaluated.outcome, dossier), evaluated))

    def lines(placed: Placed) -> list[_Line]:
        found = [(evaluated.named[name], finding) for name, finding in dict.fromkeys(placed)]
        kept = [each for each in found if _is_observation(*each, dossier.remarks)]
        condensed = _condensed(kept, evaluated, dossier.remarks)
        if not is_printed("stability", dossier):
            condensed = (line._replace(figures_in="") for line in condensed)
        return sorted(condensed, key=lambda line: line.rank)

    others = _table("Observations on the results", lines(folded.others), evaluated)
    by_chance = _table("Deviations compatible with chance", lines(folded.by_chance), evaluated)
    others, by_chance = keyed("findings.table", others), keyed("findings.chance.table", by_chance)
    groups = []
    for diagnosis, placed in folded.explained:
        label = diagnosis.label
        if diagnosis.participants:
            label += f": {listed_briefly(diagnosis.participants)}"
        groups.append(labelled(label, [_row(line, evaluated) for line in lines(placed)]))
    by_cause = table("Deviations by probable cause", ["Cause", *_COLUMNS], groups)
    explained = keyed("findings.causes.table", by_cause)

    opening: list[Text] = []
    if folded.explained:
        opening.append(
            "The pattern of the deviations was examined for probable causes. This examination "
            "changed neither the results nor the reference values."
        )
        if dossier.stage == "working" and not dossier.imported:
            opening.append("Its outcome is provisional until the report is issued.")
    text = "The deviations that were attributed to a cause are listed in {}."
    opening.append(citing(explained, text))
    text = "The observations made in the review of the results are listed in {}."
    if any(opening):
        text = "Further observations are listed in {}."
    opening.append(citing(others, text))
    text = "The deviations in {} were no more frequent and no larger than expected by chance."
    opening.append(citing(by_chance, text))
    if any(f.code == PAIRS and is_across_loops(i, f) for i, f in findings_of(evaluated.items)):
        opening.append(
            "A pair was counted in a loop if both degrees of equivalence came from that loop "
            "alone, and otherwise across the loops."
        )
    yield from prose("findings.introduction", *opening)
    yield from probable_causes(dossier, evaluated)
    yield from (*explained, *others, *by_chance)
    if any(opening):
        yield from prose("findings.conclusion", _what_remains(folded, evaluated))


def probable_causes(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    """A paragraph for each diagnosis that this edition discloses."""
    seen = Counter[str]()
    for each in disclosed(evaluated.outcome, dossier).diagnoses:
        name = slug(" ".join([each.code, *(each.participants[:2] or each.measurands[:1])]))
        seen[name] += 1
        if seen[name] > 1:
            name += f".{seen[name]}"
        remark = remark_on(each, dossier)
        said = f"Remark of the pilot: {remark}" if remark else ""
        yield from prose(f"findings.cause.{name}", sentence(diagnosed(each)), said)


def _what_remains(folded: Folded, evaluated: Evaluated) -> Text:
    remaining = [
        subject_of(evaluated.named[name], finding)
        for name, finding in folded.others
        if finding.code in BY_CHANCE
        and finding.is_warning
        and _is_observation(evaluated.named[name], finding, Remarks())
    ]
    if remaining:
        scope = some_measurands(remaining, evaluated)
        return f"The disagreement for {scope} was not attributed to chance."
    if folded.explained or folded.by_chance:
        return "No other disagreement was found."
    is_judged = any(m.has_does and not m.scored for m in evaluated.outcomes)
    return "No disagreement between the results was found." if is_judged else ""


def exclusions(evaluated: Evaluated, remarks: Remarks) -> Iterator[Part]:
    """Each with its reason, and any remark of the pilot's."""
    found = [(item, f) for item, f in findings_of(evaluated.items) if f.code == "excluded"]
    kinds = grouped((_could_enter(*each), each) for each in found)
    lines = [line for own in kinds.values() for line in _lines(own, remarks, most_alike=MOST_ROWS)]
    caption = "Results excluded from a reference value" if all(kinds) else "Excluded results"
    for each in _table(caption, lines, evaluated, "Exclusion"):
        yield each if all(kinds) else replace(each, note=joined([_NEVER_ENTERS, each.note]))


def _could_enter(item: Item, finding: Finding) -> bool:
    return item.could_enter(finding.participant or "")


def _is_observation(item: Item, finding: Finding, remarks: Remarks) -> bool:
    if finding.code == "excluded":
        return False
    if remarks.on(item.name, finding):
        return True
    if finding.code in BY_CHANCE and finding.participant in item.from_parent:
        return False
    return finding.code not in _SAID_ELSEWHERE


def _table(
    caption: str, lines: Sequence[_Line], evaluated: Evaluated, what: str = _COLUMNS[1]
) -> list[Table]:
    note = ""
    if len(lines) > MOST_ROWS:
        note = f"The other {len(lines) - MOST_ROWS} are given in the electronic supplement."
    rows = ([_row(line, evaluated)] for line in lines[:MOST_ROWS])
    return list(table(caption, [_COLUMNS[0], what, _COLUMNS[2]], rows, note))


def _row(line: _Line, evaluated: Evaluated) -> Row:
    names = list(dict.fromkeys(line.subjects))
    is_all = len(names) > 1 and set(names) == evaluated.named.keys()
    words = sentence(line.words)
    if line.figures_in:
        words = rich("{} The figures are given in {}.", words, cite(line.figures_in))
    return ["All" if is_all else listed_briefly(names), words, line.remark]


def _words(item: Item, finding: Finding) -> str:
    words = observed(finding, item.unit)
    if finding.code == "inconsistent" and item.fitted_loops:
        return f"In the joint fit of the loops {listed(item.fitted_loops)}, t{words[1:]}"
    if finding.code == "pair-not-equivalent" and is_across_loops(item, finding):
        return f"Across the loops, {words}"
    if finding.code == "excluded" and not _could_enter(item, finding):
        return _OF_THE_REFERENCE.sub(rf"\1 {STATISTICS}", words, count=1)
    if finding.code == "drift-dominates" and item.outcome.drift:
        return words.replace("The drift allowance", "The uncertainty of the drift correction", 1)
    return (
        without_kcrv(words, item.parent, "reference value")
        if finding.code.startswith("link-")
        else words
    )


def _condensed(
    found: Sequence[tuple[Item, Finding]], evaluated: Evaluated, remarks: Remarks
) -> Iterator[_Line]:
    yield from _lines([each for each in found if each[1].code not in BY_CHANCE], remarks, FEW)
    disagreeing = grouped((subject_of(*each), each) for each in found if each[1].code in BY_CHANCE)
    in_short = defaultdict(list)
    for subject, own in disagreeing.items():
        said = dict.fromkeys(filter(None, (remarks.on(item.name, f) for item, f in own)))
        if said or len(disagreeing) <= MANY:
            rank = min(finding.rank for _, finding in own)
            yield _Line(rank, [subject], _disagreement(own), " ".join(said))
            continue
        for _, f in _once(own):
            words = _IN_SHORT.get(f.code, f"{f.participant} had |Eₙ| > 1.")
            in_short[f.rank, words].append(subject)
    for (rank, words), subjects in in_short.items():
        yield _Line(rank, subjects, words)


def _lines(
    found: Iterable[tuple[Item, Finding]], remarks: Remarks, most_alike: int
) -> Iterator[_Line]:
    """Many sentences that differ only in their numbers make one line."""
    alike = defaultdict(list)
    for line in finding_lines(found, remarks):
        finding = line.finding
        # One that an earlier release stored has no arguments, and is like no other.
        pattern = finding.sentence.without_numbers() if finding.sentence else finding.message
        alike[finding.code, finding.participant, pattern, line.remark].append(line)
    for group in alike.values():
        if len(group) <= most_alike:
            yield from map(_worded, group)
        else:
            yield _for_all(group)


def _worded(line: FindingLine) -> _Line:
    names = [name for name, _ in line.subjects]
    return _Line(line.finding.rank, names, _words(line.items[0], line.finding), line.remark)


def _for_all(group: Sequence[FindingLine]) -> _Line:
    """The first is the example, unless a table has the figures of each."""
    first, drift = _worded(group[0]), group[0].items[0].outcome.drift
    line = first._replace(subjects=[name for each in group for name, _ in each.subjects])
    if drift and group[0].finding.code == "drift-corrected":
        words = (
            "The results for each measurand were corrected for its own linear drift, fitted to "
            f"the measurements of {some_laboratories(drift.participants)}."
        )
        return line._replace(words=words, figures_in="stability.drift.table")
    example = f"These figures are an example, and apply to {listed_briefly(first.subjects)} only."
    return line._replace(words=f"{first.words} {example}")


def _once(found: Sequence[tuple[Item, Finding]]) -> Sequence[tuple[Item, Finding]]:
    """Of two results, their difference says it all, unless the reference value is not theirs."""
    pairs = [(item, f) for item, f in found if f.code == "pair-not-equivalent"]
    item = found[0][0]
    if not pairs or len(item.rows) != 2 or item.outcome.loop:
        return found
    if item.has_consensus:
        return pairs
    return [(item, f) for item, f in found if f.code != "inconsistent"]


def _disagreement(found: Sequence[tuple[Item, Finding]]) -> str:
    """One measurand's in a few sentences."""
    by_code = defaultdict(list)
    for item, finding in _once(found):
        by_code[finding.code].append((item, finding))
    sentences, failing = [], by_code["not-equivalent"]
    if len(failing) > FEW and not any(is_across_loops(*each) for each in failing):
        named = [_with_en(item, finding.participant or "") for item, finding in failing]
        sentences.append(f"{listed(named)} deviated from the reference value.")
    else:
        sentences += [_words(*each) for each in failing]
    for code in ("not-equivalent-in-loop", "inconsistent", "pair-not-equivalent"):
        sentences += [_words(*each) for each in by_code[code]]
    sentences += _by_other_methods([f for _, f in by_code["verdict-depends-on-method"]])
    return " ".join(dict.fromkeys(sentences))


def _with_en(item: Item, name: str) -> str:
    return f"{name} (Eₙ = {item.digits.en(item.rows[name])})" if name in item.rows else name


def _by_other_methods(found: Sequence[Finding]) -> Iterator[str]:
    """Laboratories of which the same is said share a sentence."""
    alike = defaultdict(list)
    for finding in found:
        arguments = finding.sentence.arguments if finding.sentence else {}
        alike[arguments.get("methods", finding.message), arguments.get("there")].append(finding)
    for first, *others in alike.values():
        if first.sentence:
            names = listed_briefly([each.participant or "" for each in (first, *others)])
            arguments = {**first.sentence.arguments, "laboratory": names}
            first = replace(first, sentence=replace(first.sentence, arguments=arguments))
        yield observed(first)
