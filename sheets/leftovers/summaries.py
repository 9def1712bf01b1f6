"""A row that summarises the others, and is no laboratory: known by its place and its numbers."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from statistics import fmean, median

from metrology import Result, Settings
from metrology.estimators import estimator
from metrology.estimators.sample import Sample
from sheets.cells.apart import is_like_a_laboratory, style_of
from sheets.cells.doubts import decide
from sheets.cells.numbers import last_digit
from sheets.cells.reader import CellReader
from sheets.errors import quoted
from sheets.options import ReadOptions
from sheets.results.repeats import laboratories_of
from sheets.results.roles import is_reference
from sheets.results.row import ResultRow, by_entry

_MOST_AT_AN_END = 6
_NAMED_SO = re.compile(r"Nominal|(?:Soll|Referenz|Bezugs)wert|(?:\w+ )?KCRV(?: \w+)?")
_A_METHOD = re.compile(r"PMM|U?WM|WAV|AM|AVG|MED|DS?L|MP|LCS|GLS|REML|MLE|HB|LP")
_METHODS = ("mean", "median", "dersimonian-laird", "mandel-paule", "power-moderated-mean")
# What a row looks like, from the least suspect to the most.
_LABORATORY, _MAYBE_A_MEAN, _A_MEAN = range(3)


def without_means(
    rows: list[ResultRow], options: ReadOptions, cells: CellReader
) -> list[ResultRow]:
    """The rows, without those that are taken or said to sum up the others."""
    verdicts: dict[str, list[int]] = defaultdict(list)
    for group in by_entry(rows).values():
        found = dict(_at_the_ends(group))
        for row in group:
            verdicts[row.laboratory].append(found.get(row.laboratory, _LABORATORY))

    skipped = set()
    for name, own in verdicts.items():
        if _names_a_value(name):
            cause, assumed = "is named like a reference value", "skip"
        elif 2 * own.count(_LABORATORY) < len(own):
            cause = "has about the value and the uncertainty of the others' mean"
            if any(row.is_bare for row in rows if row.laboratory == name):
                cause = "has the value of the others' mean or median"
            assumed = "skip" if 2 * own.count(_A_MEAN) > len(own) else "read"
        else:
            continue
        cell = next(row for row in rows if row.laboratory == name).name_cell
        sentence = f"{quoted(name)} {cause}."
        if decide(cell, "summary_rows", sentence, assumed, options, cells) == "skip":
            skipped.add(name)
            cells.withdraw(cell, "marked_results")
    return [row for row in rows if row.laboratory not in skipped]


def _names_a_value(name: str) -> bool:
    """No laboratory is called "Gravimetric value", though one may have "PTB value"."""
    is_a_value = name.lower().endswith(" value") and not is_like_a_laboratory(name[:-6])
    return is_a_value or is_reference(name) or bool(_NAMED_SO.fullmatch(name))


def _abbreviates_a_method(name: str, names: Collection[str]) -> bool:
    """Among other names of two letters, AM is one more code."""
    is_a_code = len(name) == 2 and sum(len(each) == 2 for each in names) > 2
    return bool(_A_METHOD.fullmatch(name)) and not is_a_code


def _at_the_ends(group: Sequence[ResultRow]) -> Iterator[tuple[str, int]]:
    """The first and the last name, and those next to them that are written unlike the others."""
    styles = {row.laboratory: style_of(row.laboratory) for row in group}
    counts = Counter(styles.values())
    usual = max(counts, key=lambda style: (counts[style], style in ("acronym", "code")))
    unlike = []
    for end in (group[::-1], group):
        for row in end[:_MOST_AT_AN_END]:
            style = styles[row.laboratory]
            if _abbreviates_a_method(row.laboratory, styles):
                is_unlike = True
            elif is_like_a_laboratory(row.laboratory):
                is_unlike = counts[style] == 1 and (style, usual) != ("acronym", "code")
            else:
                is_unlike = style != usual or counts["acronym"] > 1
            if not is_unlike or row.laboratory in laboratories_of(styles):
                break
            unlike.append(row)
    others = [row for row in group if row.included and not row.limit and row not in unlike]
    for row in unlike:
        yield row.laboratory, _judged(row, others, is_unlike=True)
    for row in (group[0], group[-1]):
        if row not in unlike:
            rest = [other for other in others if other is not row]
            yield row.laboratory, _judged(row, rest, is_unlike=False)


def _judged(row: ResultRow, others: Sequence[ResultRow], *, is_unlike: bool) -> int:
    """A name like the others' is doubted only if its numbers are a mean's to the last digit."""
    if row.is_bare:
        return _judged_by_value(row, others) if is_unlike else _LABORATORY
    others = [other for other in others if not other.is_bare]
    offsets = [float(other.value - row.value) for other in others]
    ratios = [min(other.u / row.u, 1e50) for other in others]
    if len(set(offsets)) < 2 or min(ratios) < 1e-50 or max(map(abs, offsets)) > 1e100:
        return _LABORATORY
    weights, mean, count = [ratio**-2 for ratio in ratios], fmean(offsets), len(others)
    # Three usual means: each one's distance from the row, and its uncertainty over the row's.
    means = [
        (fmean(offsets, weights), math.fsum(weights) ** -0.5),
        (mean, math.hypot(*ratios) / count),
        (mean, math.dist(offsets, [mean] * count) / math.sqrt(count * (count - 1)) / row.u),
    ]
    name, leeway = row.laboratory, 0.1
    has_a_means_u = means[0][1] < 1.1 and max(ratio for _, ratio in means) > 0.5
    is_acronym = is_like_a_laboratory(name) or is_like_a_laboratory(name.partition(" ")[0])
    if is_acronym and not (is_unlike and _A_METHOD.fullmatch(name)):  # it may agree by chance
        means, leeway = means[:1], 0.1 if len(others) > 3 else 0.01
    digit = float(last_digit(row.value))
    near = min(0.6 * digit, 0.3 * row.u) + 1e-6 * row.u
    if any(abs(offset) <= near and abs(ratio - 1) < leeway for offset, ratio in means):
        return _MAYBE_A_MEAN if is_acronym else _A_MEAN
    largest = max(ratio for _, ratio in means)
    if is_unlike and min(offsets) <= 0 <= max(offsets) and largest > 0.4:  # it may be expanded
        return _A_MEAN if min(ratios) >= 1 and not is_acronym else _MAYBE_A_MEAN
    centres = (fmean(offsets, weights), mean, median(offsets))
    is_central = min(centres) < 0.3 * row.u and max(centres) > -0.3 * row.u
    if has_a_means_u and is_central and _is_an_estimate(row, others):
        return _MAYBE_A_MEAN
    return _LABORATORY


def _is_an_estimate(row: ResultRow, others: Sequence[ResultRow]) -> bool:
    """Whether a usual method gives the row's numbers, to more digits than chance would."""
    digit = float(last_digit(row.value)) / row.u
    # On this scale, the row's value is 0 and its uncertainty 1.
    scaled = [(float(other.value - row.value) / row.u, other.u / row.u) for other in others]
    if len(others) < 3 or digit > 0.11 or any(max(abs(x), u) > 1e6 for x, u in scaled):
        return False
    sample = Sample.of([Result("other", x, u) for x, u in scaled])
    for method in _METHODS:
        found = estimator(method)(sample, Settings())
        value, u = sample.centre + sample.scale * found.value, sample.scale * found.u
        if abs(value) <= 0.6 * digit and abs(u - 1) < 0.05:
            return True
    return False


def _judged_by_value(row: ResultRow, others: Sequence[ResultRow]) -> int:
    """Without an uncertainty, all that can be seen is a mean or a median to the last digit."""
    values = [other.value for other in others]
    if row.limit or len(set(values)) < 2:
        return _LABORATORY
    near = Decimal("0.6") * last_digit(row.value)
    centres = sum(values, Decimal(0)) / len(values), median(values)
    return _MAYBE_A_MEAN if any(abs(row.value - each) <= near for each in centres) else _LABORATORY
