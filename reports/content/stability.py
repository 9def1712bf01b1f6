"""What goes into the reference values beside the results: drift, correlations and links."""

from collections import defaultdict
from collections.abc import Iterator

from metrology import CorrelatedLink, MeasurandOutcome, SameBlocksLink
from metrology.findings import listed
from metrology.linear_drift import DAYS_PER_YEAR
from metrology.outcome import LinkStep, Stability
from metrology.rounding import format_uncertainty, format_value
from reports.content.method import drift_rule
from reports.content.parts import Row, day, labelled, number, say, some, table
from reports.document import Part, rich
from reports.evaluated import Evaluated

MOST_ROWS = 1000


def stability(evaluated: Evaluated) -> Iterator[Part]:
    k = evaluated.settings.k
    repeated = [(m, s) for m in evaluated.outcomes for s in m.stability]
    if not repeated:
        return
    yield from drift_rule(evaluated.settings)
    yield from table(
        "The change of the blocks between a laboratory’s first and last round",
        [
            *("Measurand", "Laboratory", "Unit"),
            *map(number, ("Rounds", "$x_first$", "$x_last$", "$δ$", "$u_drift$")),
        ],
        [[_repeats(m, s, k) for m, s in repeated[:MOST_ROWS]]],
        _rest(len(repeated)),
    )
    fitted = [
        [
            m.name,
            m.unit or "",
            format_value(DAYS_PER_YEAR * line.slope, U := DAYS_PER_YEAR * k * line.u_slope),
            format_uncertainty(U),
            day(line.date),
        ]
        for m in evaluated.outcomes
        if (line := m.drift)
    ]
    yield from table(
        "The fitted drift, per year",
        ["Measurand", "Unit", number("$β$"), number("$U(β)$"), "Corrected to"],
        [fitted],
    )


def _repeats(m: MeasurandOutcome, s: Stability, k: float) -> Row:
    first, last = s.rounds[0], s.rounds[-1]
    return [
        *(m.name, s.participant, m.unit or "", str(len(s.rounds))),
        format_value(first.value, k * first.u),
        format_value(last.value, k * last.u),
        format_value(s.drift, k * min(first.u, last.u)),
        format_uncertainty(s.u_drift),
    ]


def correlations(evaluated: Evaluated) -> Iterator[Part]:
    stated = defaultdict(list)
    for m in evaluated.outcomes:
        for correlation in m.correlations:
            stated[correlation].append(m.name)
    rows = [
        [c.a, c.b, format_value(c.r, None), "All" if len(m) == len(evaluated.outcomes) else some(m)]
        for c, m in stated.items()
    ]
    columns = ["Laboratory", "With", number("$r$"), "Measurands"]
    yield from table("The stated correlations", columns, [rows[:MOST_ROWS]], _rest(len(rows)))


def links(evaluated: Evaluated) -> Iterator[Part]:
    linked = [(m, m.link) for m in evaluated.outcomes if m.link]
    yield from table(
        "The links",
        ["Measurand", "Parent", "Through", "Outcome"],
        [
            [
                [m.name, link.parent, link.participant, "Used" if link.used else _refusal(m)]
                for m, link in linked
            ]
        ],
    )
    yield from table(
        "The links, step by step",
        ["Measurand", "Quantity", "Meaning", number("Value"), number("$u$"), number("$U$"), "Unit"],
        (
            labelled(m.name, ([*_step(step), m.unit or ""] for step in link.steps))
            for m, link in linked[: MOST_ROWS // 4]
        ),
        _rest(4 * len(linked)),
    )
    given = [(m.name, evaluated.inputs[m.name].link) for m, _ in linked]
    yield from table(
        "The linking laboratories’ results in the parent",
        ["Measurand", "Laboratory", *map(number, ("$x_k$", "$u(x_k)$", "$r_k$", "$W_k$"))],
        (
            labelled(name, _in_parent(link))
            for name, link in given
            if isinstance(link, CorrelatedLink)
        ),
        rich("Where no $W_k$ is given, it is that of a weighted mean, $u²(KCRV)/u²(x_k)$."),
    )
    if inferred := [n for n, link in given if isinstance(link, SameBlocksLink) and link.inferred]:
        yield say(
            "For {}, $u_L$ is inferred: it was calculated back from other figures, and is not "
            "taken from the parent's report.",
            listed(inferred),
        )


def _step(step: LinkStep) -> Row:
    # Only the last step's meaning holds symbols, and only the others' hold names.
    words, _, formula = step.meaning.partition(" with ")
    is_last = step.symbol.startswith("x_ref")
    return [
        rich(f"${step.symbol}$"),
        rich(f"{words} with ${formula}$") if is_last else step.meaning,
        format_value(step.value, step.U),
        format_uncertainty(step.u),
        format_uncertainty(step.U),
    ]


def _in_parent(link: CorrelatedLink) -> Iterator[Row]:
    for lab in link.laboratories:
        figures = (lab.value, lab.u, lab.r, lab.weight)
        yield [lab.participant, *(format_value(figure, None) for figure in figures)]


def _refusal(m: MeasurandOutcome) -> str:
    return next((f.message for f in m.findings if f.code == "link-refused"), "Refused")


def _rest(count: int) -> str:
    return "This table is cut short. The workbook has the rest." if count > MOST_ROWS else ""
