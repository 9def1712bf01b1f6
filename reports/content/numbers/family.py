"""This comparison beside its parent, in one table and one chart, as the KCDB shows them."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from metrology import MeasurandOutcome
from reports.charts import Chart, Mark, Names, Panel, Trace, axis_label
from reports.content.numbers.equivalence import marked_en
from reports.content.parts import labelled, notes, number, say, table
from reports.document import Part, rich
from reports.dossier import Dossier
from reports.evaluated import Evaluated
from reports.family import Member, members


def family(dossier: Dossier, evaluated: Evaluated) -> Iterator[Part]:
    tables = [(m, members(evaluated, m, dossier.identifier)) for m in evaluated.outcomes]
    if tables := [(m, rows) for m, rows in tables if rows]:
        yield say(
            "The link puts these results on the parent's reference value, so their degrees of "
            "equivalence stand beside the published ones. A linking laboratory is listed once."
        )
    for m, rows in tables:
        groups = [(name, list(own)) for name, own in groupby(rows, key=lambda r: r.comparison)]
        across = evaluated.across_of(m)
        title = m.measurand if across and across.linked else m.name
        yield from table(
            f"{title}: degrees of equivalence with those of the parent",
            [
                *("Comparison", "Laboratory", number("$d$", m.unit), number("$U(d)$", m.unit)),
                number("$E_n$"),
            ],
            (
                labelled(
                    name,
                    (
                        [r.row.participant, *r.shown, marked_en(r.row.en, r.row.equivalent)]
                        for r in own
                    ),
                )
                for name, own in groups
            ),
            notes({"* Not equivalent.": any(r.row.equivalent is False for r in rows)}),
        )
        yield _chart(m, title, groups)


def _chart(
    m: MeasurandOutcome, title: str, groups: Sequence[tuple[str, Sequence[Member]]]
) -> Chart:
    names, traces, dividers = list[str](), [], []
    for _, own in groups:
        dividers += [len(names) - 0.5] if names else []
        traces.append(Trace([Mark(i, r.row.d, r.row.U_d) for i, r in enumerate(own, len(names))]))
        names += [r.row.participant for r in own]
    return Chart(
        rich("{}: $d ± U(d)$ in this comparison and its parent.", title),
        [Panel("", traces)],
        Names(names, dividers),
        axis_label("𝑑", m.unit),
        legend=[name for name, _ in groups],
    )
