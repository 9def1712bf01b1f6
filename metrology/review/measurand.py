"""The findings that follow from a measurand's evaluated numbers."""

from collections.abc import Iterator, Sequence

import numpy as np

from metrology.display.digits import Digits
from metrology.estimators.choices import GIVEN
from metrology.estimators.sample import Floats
from metrology.findings import Finding, with_unit
from metrology.outcome import BORDERLINE, SIGNIFICANCE, Combined, Equivalence, MeasurandOutcome
from metrology.rounding import format_en
from metrology.settings import Settings


def review(outcome: MeasurandOutcome, settings: Settings | None = None) -> Iterator[Finding]:
    digits = Digits(outcome, settings or Settings())
    for row in outcome.participants:
        if row.equivalent is False:
            figures = figures_of(row, digits)
            message = f"{row.name} is not equivalent to the reference value: {figures}."
            yield Finding("not-equivalent", message, row.name)
    if (test := outcome.consistency) and test.p < SIGNIFICANCE:
        yield Finding(
            "inconsistent",
            f"The results scatter more than their uncertainties allow: {test.figures}.",
        )
    names = [row.name for row in outcome.participants]
    if worst := worst_pair(names, outcome.compared(), outcome.pair_uncertainties(), digits):
        yield Finding("pair-not-equivalent", f"{worst}.")
    if outcome.method != GIVEN:
        yield from _dominant([row for row in outcome.participants if row.included])


def figures_of(row: Equivalence | Combined, digits: Digits) -> str:
    """A degree of equivalence, as a sentence quotes it."""
    doe = with_unit(str(digits.doe(row.d, row.U_d)), digits.outcome.unit)
    return f"d = {doe}, Eₙ = {digits.en(row)}"


def worst_pair(names: Sequence[str], values: Sequence[float], U: Floats, digits: Digits) -> str:
    """A clause on the pair that fails most, if one fails. A pair whose U is 0 is not judged."""
    # Judged as arrays, so that 200 laboratories do not build 20,000 pairs for nothing.
    x = np.array(values, dtype=float)
    sizes = np.abs(x[:, None] - x)
    errors = np.divide(sizes, U, out=np.zeros_like(U), where=(U > 0) & ~np.isnan(sizes))
    failing = np.count_nonzero(errors - 1 >= BORDERLINE) // 2
    if not failing:
        return ""
    i, j = sorted(divmod(int(errors.argmax()), len(names)))
    d, U_d = float(x[i] - x[j]), float(U[i, j])
    amount = with_unit(str(digits.doe(d, U_d)), digits.outcome.unit)
    among = f", the worst of {failing} pairs that disagree" if failing > 1 else ""
    return f"{names[i]} and {names[j]} differ by {amount}, Eₙ = {format_en(d / U_d)}{among}"


def _dominant(included: Sequence[Equivalence]) -> Iterator[Finding]:
    for row in included if len(included) >= 3 else ():
        if row.weight is not None and row.weight > 0.5 + 1e-12:
            yield Finding(
                "dominant-weight",
                f"{row.name} carries {100 * row.weight:.0f} % of the reference value's weight.",
                row.name,
            )
