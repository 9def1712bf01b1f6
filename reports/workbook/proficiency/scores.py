"""One measurand's sheet in a proficiency test, from its results down to their performances."""

from metrology.outcome_parts.scores import (
    QUESTIONABLE,
    SATISFACTORY,
    SCORE_LIMITS,
    SCORE_SYMBOLS,
    UNSATISFACTORY,
)
from metrology.proficiency.items import NEGLIGIBLE
from metrology.settings import DEFAULT_SCORE
from reports.presentation.items import Item
from reports.presentation.score_rows import ScoreRow, score_rows
from reports.workbook import digits
from reports.workbook.proficiency.assigned import AssignedCells, Entered
from reports.workbook.proficiency.items import DECIMALS, write_items
from reports.workbook.results import Answer
from reports.workbook.sheet import Sheet, Table
from reports.workbook.terms import ABS, IF, ROUND, SQRT, Cells, Term, pick, stack, term

_EQUATIONS = (
    "D = x − x_pt      z = D/σ_pt      z′ = D/√(σ_pt² + u_pt²)      ζ = D/√(u² + u_pt²)      "
    "Eₙ = D/√(U² + U_pt²)"
)


def write_scores(sheet: Sheet, item: Item, k: Term) -> tuple[Answer | None, Cells | None]:
    """Gives the assigned value, and a column that is 1 where a performance has changed."""
    every = score_rows(item)
    rows = [row for row in every if row.numbers.value is not None]
    answer, changed, target = None, None, None
    if rows:
        sheet.section("Results", *_notes(item))
        entered = Entered(sheet, item, rows)
    if limits := [row for row in every if row.numbers.limit]:
        sheet.section("Results that are only a limit, and have no score")
        table = sheet.table("Laboratory", [row.name for row in limits])
        table.labels("Result", [row.result.value for row in limits])
    if rows and (target := entered.target(k)):
        d, changed = _scores(entered, target, k)
        answer = Answer(value=target.value, U=target.U, d=d, U_d=d, as_values=target.as_values)
    if item.inputs.items:
        write_items(sheet, item.inputs.items, _one(target.sigma_pt, item) if target else None)
    return answer, changed


def _one(sigma_pt: Cells | None, item: Item) -> Cells | None:
    """The measurand's σ_pt, where all laboratories have the same."""
    if sigma_pt is None or not item.outcome.sigma_pt:
        return None
    return sigma_pt[0] if sigma_pt.text.ndim else sigma_pt


def _notes(item: Item) -> list[str]:
    notes = ["A result that is not included has no part in a consensus, but is still compared."]
    if item.outcome.stability:
        notes.append("Of a laboratory with several rounds, x and U are their means.")
    if item.outcome.drift or item.has_drift_allowance:
        notes.append("x and U are shown with the drift rule applied.")
    return notes


def _scores(entered: Entered, target: AssignedCells, k: Term) -> tuple[Cells, Cells | None]:
    sheet, item, rows = entered.sheet, entered.item, entered.rows
    sheet.section("Scores" if item.outcome.scored else "Deviations")
    if item.outcome.scored:
        sheet.equation(_EQUATIONS)
    table = sheet.table("Laboratory", [row.name for row in rows])
    is_compared = [row.numbers.d is not None for row in rows]
    shown = digits.like([row.deviation for row in rows])
    d = table.add("D", pick(is_compared, entered.x - target.value, ""), shown)
    if not item.outcome.scored:
        if entered.u:
            U_d = table.add("U(d)", pick(entered.has_u, k * SQRT(entered.u**2 + target.u**2), ""))
            table.add("Eₙ", pick(entered.has_u, d / U_d, ""), digits.SCORE)
        return d, None

    formulas = {}
    if target.sigma_pt:
        formulas["z"] = d / target.sigma_pt
        formulas["z-prime"] = d / SQRT(target.sigma_pt**2 + target.u**2)
    if entered.u and entered.U:
        formulas["zeta"] = d / SQRT(entered.u**2 + target.u**2)
        formulas["en"] = d / SQRT(entered.U**2 + target.U**2)
    scores = {}
    for name, formula in formulas.items():
        scores[name] = table.add(SCORE_SYMBOLS[name], _where(rows, name, formula), digits.SCORE)
    if target.size:
        table.add("D / %", _where(rows, "d_percent", 100 * d / target.size), digits.SCORE)
    return d, _performances(table, rows, scores, target)


def _where(rows: list[ScoreRow], name: str, formula: Term) -> Term:
    """The formula, in the rows that have this score."""
    found = [row.numbers.scores and row.numbers.scores.named(name) for row in rows]
    return pick([score is not None for score in found], formula, "")


def _performances(
    table: Table, rows: list[ScoreRow], scores: dict[str, Cells], target: AssignedCells
) -> Cells | None:
    name = next((row.deciding for row in rows if row.performance), None)
    if name is None:
        return None
    is_assessed = [bool(row.performance) for row in rows]
    score: Term = scores[name]
    if rows[0].item.settings.score == DEFAULT_SCORE and target.sigma_pt:
        is_negligible = ROUND(target.u / target.sigma_pt, DECIMALS) <= NEGLIGIBLE
        score = IF(is_negligible, scores["z"], scores["z-prime"])
    deciding = table.add("The score that decides", pick(is_assessed, score, ""), digits.SCORE)

    size, limits = ROUND(ABS(deciding), DECIMALS), SCORE_LIMITS[name]
    beyond: Term | str = UNSATISFACTORY
    if len(limits) > 1:
        beyond = IF(term(limits[1]) <= size, UNSATISFACTORY, QUESTIONABLE)
    formula = pick(is_assessed, IF(size <= limits[0], SATISFACTORY, beyond), "")
    performance = table.add("Performance", formula)
    table.sheet.paper.fit(table.top, table.column, len(UNSATISFACTORY))
    is_same = performance.equals(stack([row.performance or "none" for row in rows]))
    return table.add("Changed", pick(is_assessed, IF(is_same, 0, 1), 0), digits.WHOLE)
