"""The sheet that assesses the CMCs, with the formulas of keycomp's rule."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from metrology.assessment.rule import TOLERANCE
from metrology.outcome import BORDERLINE
from metrology.outcome_parts import cmc
from metrology.outcome_parts.cmc import STATUSES
from reports.grouping import grouped
from reports.presentation.cmcs import AssessedRow, assessed_rows, summary
from reports.presentation.evaluated import Evaluated
from reports.workbook import digits
from reports.workbook.measurand import Written
from reports.workbook.sheet import Book, Sheet, Table
from reports.workbook.terms import ABS, IF, MAX, SQRT, Cells, Term, fixed, given, stack


class _Inputs(NamedTuple):
    """The columns that the rule starts from."""

    d: Cells
    U_d: Cells
    u_d: Cells
    U_declared: Cells
    u: Cells
    a: Cells
    U: Cells
    k_c: Cells


def write_cmcs(book: Book, evaluated: Evaluated, written: Sequence[Written], k: Term) -> None:
    """No sheet, unless some CMC is stated."""
    rows = assessed_rows(evaluated)
    if not rows:
        return
    sheet = book.numbered_sheet("CMCs")
    sheet.note(f"As evaluated: {summary(rows)} The statuses are those that keycomp proposes.")
    sheet.note("Type another CMC in a yellow cell to see its status. A grey a does not follow.")
    sheet.equation("u_c = CMC/k_CMC, and u_c(d) = √(u²(d) + a²·(u_c² − u²))")
    sheet.equation("E_CMC = d/(k_d·u_c(d)), where k_d = U(d)/u(d)")
    sheet.equation("Smallest supported U = max(declared U, k·√(u² + (d²/k_d² − u²(d))/a²))")
    sheet.equation("Ratio = √(u²(d) − a²·u²)/(a·u_c)")
    k = sheet.step("k", k, "Coverage factor, from the summary", digits.ENTERED)
    limit = None
    if (most := evaluated.settings.cmc_ratio) is not None:
        limit = sheet.step("Largest ratio", given(most), "Above it, a test is inconclusive")

    sources = {each.outcome.measurand: each for each in written}
    for name, own in grouped((row.measurand, row) for row in rows).items():
        unit = own[0].item.unit
        sheet.section(f"{name}, in {unit}" if unit else name)
        if tested := [row for row in own if row.numbers.U_supported is not None]:
            _assess(sheet, tested, _inputs(sheet, tested, sources[name], k), k, limit)
        for row in own:
            status = [] if row in tested else [f"{STATUSES[row.status]}."]
            if remarks := [*status, *row.remarks]:
                sheet.note(f"• {row.name}: {' '.join(remarks)}")


def _inputs(sheet: Sheet, rows: Sequence[AssessedRow], source: Written, k: Term) -> _Inputs:
    """Each refers to its measurand's sheet, wherever that has the number."""
    table, found = sheet.table("Laboratory", [row.name for row in rows]), [r.numbers for r in rows]
    results, outcome = source.results, source.outcome
    own_u: dict[str, Term] = {}
    if results and not (outcome.loop or outcome.through_pilot):
        own_u = {
            name: source.sheet.abroad(results.own_u[i]) for i, name in enumerate(results.names)
        }

    def column(cells: Mapping[str, Term], field: str) -> Term:
        return stack([cells.get(n.participant) or fixed(getattr(n, field)) for n in found])

    d = table.add("d", column(source.d, "d"), digits.like([row.doe.value for row in rows]))
    U_d = table.add("U(d)", column(source.U_d, "U_d"), digits.like([row.doe.U for row in rows]))
    factors = [(each.U_d or 0.0) / (each.u_d or 1.0) for each in found]
    is_usual = np.allclose(factors, k.value, rtol=1e-12, atol=0)
    u_d = table.add("u(d)", U_d / (k if is_usual else table.add("k_d", fixed(factors))))
    u = table.add("u", column(own_u, "u"))
    is_declared = rows[0].item.settings.uncertainties == "declared"
    declared = k * u if is_declared else column({}, "U_declared")
    U_declared = table.add("Declared U", declared, digits.like([row.declared for row in rows]))
    a = table.add("a", _factors(rows, source, u_d, u))
    U = table.add("CMC", given([each.U for each in found]), digits.ENTERED)
    claimed_k = [each.claim.coverage_factor if each.claim else 2.0 for each in found]
    k_c = table.add("k_CMC", given(claimed_k), digits.ENTERED)
    _add_texts(table, "Formula", [row.as_stated for row in rows])
    _add_texts(table, "KCDB identifier", [n.claim.identifier if n.claim else "" for n in found])
    return _Inputs(d, U_d, u_d, U_declared, u, a, U, k_c)


def _add_texts(table: Table, heading: str, texts: Sequence[str]) -> None:
    if any(texts):
        table.labels(heading, texts)


def _factors(rows: Sequence[AssessedRow], source: Written, u_d: Cells, u: Cells) -> Term:
    """About a weighted mean of independent results, a = 1 − w = u²(d)/u² for an included one."""
    values, results = fixed([row.numbers.a for row in rows]), source.results
    if results is None or source.outcome.method != "weighted-mean" or source.outcome.loop:
        return values
    included = results.included[[results.names.index(row.name) for row in rows]]
    formulas = IF(source.sheet.abroad(included).equals(1), (u_d / u) ** 2, 1)
    return formulas if np.allclose(formulas.value, values.value, rtol=TOLERANCE, atol=0) else values


def _assess(
    sheet: Sheet, rows: Sequence[AssessedRow], inputs: _Inputs, k: Term, limit: Term | None
) -> None:
    d, U_d, u_d, U_declared, u, a, U, k_c = inputs
    is_empty = Term(U.text + '=""', np.isnan(U.value))
    table = sheet.table("Laboratory", [row.name for row in rows])
    rest = table.add("u²(d) − a²·u²", u_d**2 - (a * u) ** 2)
    u_c = table.add("u_c", IF(is_empty, "", U / k_c))
    u_c_d = table.add("u_c(d)", IF(is_empty, "", SQRT(MAX(0, rest + (a * u_c) ** 2))))
    reach = d * u_d / U_d
    table.add("E_CMC", IF(is_empty, "", IF(u_c_d.equals(0), "", reach / u_c_d)), digits.EN)
    needed = k * SQRT(MAX(0, reach**2 - rest)) / a
    table.add("Smallest supported U", MAX(U_declared, needed))  # no format can round it up
    ratio = table.add("Ratio", IF(is_empty, "", SQRT(MAX(0, rest)) / (a * u_c)), digits.STATISTIC)

    is_declared = U_declared / k * (1 - TOLERANCE) <= u_c
    status = IF(is_declared, STATUSES[cmc.SUPPORTED], STATUSES[cmc.BELOW_DECLARED])
    inconclusive = STATUSES[cmc.INCONCLUSIVE]
    if limit is not None:
        status = IF(ratio <= limit * (1 + TOLERANCE), status, inconclusive)
    status = stack(
        [inconclusive if r.numbers.cannot_fail else status[i] for i, r in enumerate(rows)]
    )
    status = IF(ABS(reach) <= u_c_d * (1 + BORDERLINE), status, STATUSES[cmc.NOT_SUPPORTED])
    sheet.paper.fit(table.top, table.column + 1, max(map(len, STATUSES.values())))
    table.add("Status", IF(is_empty, STATUSES[cmc.NO_CMC], status))
    table.labels("Status as evaluated", [STATUSES[row.numbers.status] for row in rows])
