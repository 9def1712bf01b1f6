"""Each measurand's reference value, and how well the results agree."""

from collections.abc import Iterator

from metrology import MeasurandOutcome, method_label
from metrology.estimators.decision_tree import MODELS
from metrology.rounding import format_statistic, p_in_table
from reports.content.numbers.nominal import nominals_of
from reports.content.parts import Row, number, table
from reports.document import Part
from reports.presentation.evaluated import Evaluated, Series
from reports.presentation.items import Item
from reports.presentation.phrases import capital
from reports.presentation.tables import notes


def references(evaluated: Evaluated, series: Series, *, compact: bool = False) -> Iterator[Part]:
    outcomes, items = series.outcomes, [evaluated.named[m.name] for m in series.outcomes]
    nominals = nominals_of(items)
    subject = f"{series.name}: reference values"
    if len(outcomes) == 1:
        subject = f"{outcomes[0].name}: reference value"
    yield from table(
        f"{subject} and consistency",
        [
            *("Measurand", "Method"),
            number("Nominal value", series.unit),
            *(number(symbol, series.unit) for symbol in ("$x_ref$", "$U_ref$", "$τ$")),
            *map(number, ("$χ²$", "$ν$", "$p$", "$R_B$")),
        ],
        [[_reference(item, nominals.get(item, "")) for item in items]],
        notes(
            {
                "The $χ²$ test covers all loops of a joint fit together.": any(
                    item.fitted_loops for item in items
                ),
                "A laboratory’s individual reference value is given with its result.": (
                    any(m.has_does and not m.reference for m in outcomes)
                ),
            }
        ),
        compact=compact,
    )
    yield from table(
        f"{series.name}: tests of the NIST Decision Tree",
        [
            "Measurand",
            *map(number, ("Homogeneity, $p$", "Symmetry, $p$", "Shapiro-Wilk, $p$")),
            "Suggested model",
        ],
        [[_tests(m) for m in outcomes if m.tests]],
        "The power of these tests is low when the results are few.",
        compact=compact,
    )


def _reference(item: Item, nominal: str) -> Row:
    m, digits = item.outcome, item.digits
    test = m.consistency
    return [
        m.name,
        method_label(m.method) if m.has_does else "No reference value",
        nominal,
        *digits.reference(),
        "" if m.tau is None else digits.uncertainty(m.tau),
        format_statistic(test.chi2) if test else "",
        str(test.dof) if test else "",
        p_in_table(test.p) if test else "",
        format_statistic(test.birge) if test else "",
    ]


def _tests(m: MeasurandOutcome) -> Row:
    assert m.tests
    ps = (m.tests.homogeneity_p, m.tests.symmetry_p, m.tests.shapiro_p)
    model = MODELS[m.tests.suggests]
    label = capital(model.label.removeprefix("the ").partition(" (")[0])
    return [m.name, *("–" if p is None else p_in_table(p) for p in ps), label]
