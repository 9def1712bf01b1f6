"""The reference value through a link to a parent comparison."""

from dataclasses import replace

import numpy as np

from metrology import CorrelatedLink, OffsetLink, SameBlocksLink
from metrology.inputs import PARENT_K, Link
from metrology.links.same_blocks import DRIFT_STEP
from reports.presentation.links import without_kcrv
from reports.workbook import digits
from reports.workbook.methods import write_reference
from reports.workbook.results import Answer, Results
from reports.workbook.terms import (
    IF,
    MAX,
    SQRT,
    SUM,
    SUMPRODUCT,
    Term,
    added,
    given,
    overlaid,
    pick,
    stack,
)


def write_link(results: Results, link: Link) -> Answer:
    parent = f" to {link.parent}" if link.parent else ""
    results.sheet.note(
        f"The link{parent} is through {link.participant}. That it holds is the evaluation's "
        "decision, which no formula makes anew."
    )
    if isinstance(link, OffsetLink):
        return _offset(results, link)
    if isinstance(link, SameBlocksLink):
        return _same_blocks(results, link)
    return _correlated(results, link)


def _of_parent(results: Results, words: str) -> str:
    link = results.outcome.link
    return without_kcrv(words, link.parent if link else "", "RV")  # x_P is a result here


def _input(results: Results, symbol: str, number: float, meaning: str, U: float = 0) -> Term:
    shown = digits.entered_beside(U) if U else digits.ENTERED
    return results.sheet.step(symbol, given(number), meaning, shown)


def _linked(results: Results, value: Term, u: Term, meanings: tuple[str, str]) -> Answer:
    worded = _of_parent(results, meanings[0]), _of_parent(results, meanings[1])
    value, _, U = write_reference(results, value, u, None, worded)
    U_d = SQRT((results.k * results.u) ** 2 + U**2)
    results.sheet.equation("U²(d) = (k·u)² + U_ref²")
    weights = stack([0] * len(results.names))
    return Answer(value=value, U=U, d=results.x - value, U_d=U_d, weights=weights)


def _parent_doe(results: Results, link: OffsetLink) -> tuple[Term, Term]:
    U = link.expanded_uncertainty
    d = _input(results, "d_P", link.deviation, "The linking laboratory's d in the parent", U)
    return d, _input(results, "U(d_P)", U, "Its uncertainty, with k = 2") / PARENT_K


def _keeping(results: Results, answer: Answer, name: str, d: Term, u_d: Term) -> Answer:
    results.sheet.note(f"{name} keeps the degree of equivalence that it had in the parent.")
    own = np.array(results.names, dtype=object) == name
    return replace(answer, d=pick(own, d, answer.d), U_d=pick(own, results.k * u_d, answer.U_d))


def _offset(results: Results, link: OffsetLink) -> Answer:
    d, u_d = _parent_doe(results, link)
    i = results.names.index(link.participant)
    meanings = ("x_L − d_P, where x_L is its result here", "√(u_L² + (U(d_P)/2)²)")
    answer = _linked(results, results.x[i] - d, SQRT(results.u[i] ** 2 + u_d**2), meanings)
    answer = replace(answer, weights=stack([int(j == i) for j in range(len(results.names))]))
    if results.covariance is not None:
        what = "the covariance with the linking laboratory"
        answer = _less_covariance(results, answer, results.covariance[:, i], what)
    return _keeping(results, answer, link.participant, d, u_d)


def _kcrv(results: Results, link: SameBlocksLink | CorrelatedLink) -> tuple[Term, Term]:
    symbol = _of_parent(results, "KCRV")
    kcrv = _input(results, symbol, link.kcrv, "Reference value of the parent", link.u_kcrv or 1e-9)
    return kcrv, _input(results, f"u({symbol})", link.u_kcrv, "Its standard uncertainty")


def _same_blocks(results: Results, link: SameBlocksLink) -> Answer:
    kcrv, u_kcrv = _kcrv(results, link)
    meaning = "The linking laboratory's result in the parent, less its result now"
    delta = _input(results, "Δ", link.correction, meaning)
    u_delta = _input(results, "u(Δ)", link.u_correction, "Its standard uncertainty")
    meaning = "That laboratory's uncertainty in the parent" + (
        ", inferred" if link.inferred else ""
    )
    u_parent = _input(results, "u_L", link.u_in_parent, meaning)
    kept = link.parent_doe
    if kept and kept.participant not in results.names:
        kept = None
    doe = _parent_doe(results, kept) if kept else None

    variance = u_kcrv**2 + u_delta**2 * (1 - (u_kcrv / u_parent) ** 2)
    steps = results.outcome.link.steps if results.outcome.link else ()
    if any(step.symbol == DRIFT_STEP for step in steps):
        answer = _with_drift(results, link.participant, kcrv - delta, variance)
    else:
        meanings = ("KCRV − Δ", "√(u²(KCRV) + u²(Δ)·(1 − u²(KCRV)/u_L²))")
        answer = _linked(results, kcrv - delta, SQRT(variance), meanings)
    if link.participant in results.names and not doe:
        results.sheet.equation(
            _of_parent(results, "For the linking laboratory, u²(d) = u_L² − u²(KCRV), or 0")
        )
        own = np.array(results.names, dtype=object) == link.participant
        U_d = results.k * SQRT(MAX(0, u_parent**2 - u_kcrv**2))
        answer = replace(answer, U_d=pick(own, U_d, answer.U_d))
    return _keeping(results, answer, kept.participant, *doe) if kept and doe else answer


def _with_drift(results: Results, name: str, value: Term, variance: Term) -> Answer:
    """Δ holds on the day when the linking laboratory measured, and moves with the line."""
    assert results.line is not None
    assert results.days is not None
    slope, u_slope, days = results.line.slope, results.line.u_slope, results.days
    own = results.sheet.step("Δt", days[results.names.index(name)], f"t − t_0 of {name}, in days")
    meanings = ("KCRV − Δ − β·Δt", "√(u²(KCRV) + u²(Δ)·(1 − u²(KCRV)/u_L²) + u²(β)·Δt²)")
    answer = _linked(results, value - slope * own, SQRT(variance + (u_slope * own) ** 2), meanings)
    return _less_covariance(results, answer, u_slope**2 * own * days, "u²(β)·Δt·(t − t_0)")


def _less_covariance(results: Results, answer: Answer, shared: Term, what: str) -> Answer:
    """`shared` is each result's covariance with the reference value."""
    results.sheet.note(f"From that goes 2k² times {what}.")
    return replace(answer, U_d=SQRT(results.k**2 * (results.u**2 - 2 * shared) + answer.U**2))


def _correlated(results: Results, link: CorrelatedLink) -> Answer:
    sheet, k = results.sheet, results.k
    kcrv, u_kcrv = _kcrv(results, link)
    labs = [lab for lab in link.laboratories if lab.participant in results.names]
    names = [lab.participant for lab in labs]
    rows = [results.names.index(name) for name in names]
    x, u, links = results.x[rows], results.u[rows], results.included[rows]

    table = sheet.table("In the parent", names)
    shown = digits.entered_beside([lab.u for lab in labs])
    x_P = table.add("x_P", given([lab.value for lab in labs]), shown)
    u_P = table.add("u_P", given([lab.u for lab in labs]), digits.ENTERED)
    r = table.add("ρ with x", given([lab.r for lab in labs]), digits.ENTERED)
    if results.own_u is not results.u:  # an allowance for drift correlates with nothing
        r = table.add("ρ with drift", r * results.own_u[rows] / u)
    stated = [lab.weight for lab in labs]
    W = pick([weight is None for weight in stated], (u_kcrv / u_P) ** 2, given(stated))
    W = table.add(_of_parent(results, "Weight W in the KCRV"), W, digits.ENTERED)

    table = sheet.table("Offset", names)
    offset = table.add("x_P − x", x_P - x)
    v = table.add("v = u_P² + u² − 2ρ·u_P·u", (u_P - u) ** 2 + 2 * (1 - r) * u_P * u)
    q = table.add("q = 1/v", IF(links, 1 / v, 0))
    g = table.add("g = q/Σq", q / SUM(q))
    c = table.add("c = W·u_P·(u_P − ρu)", W * u_P * (u_P - r * u))
    delta = sheet.step("Δ", SUMPRODUCT(g, offset), "Σg·(x_P − x)")
    # An evaluation of release 0.2 took the results as independent, and warned of that.
    is_ignored = any(f.code == "correlation-not-honoured" for f in results.outcome.findings)
    V = None if is_ignored else results.covariance
    if V is None:
        u_delta = sheet.step("u(Δ)", 1 / SQRT(SUM(q)), "1/√Σq")
    else:
        terms = [g[i] * V[:, row] for i, row in enumerate(rows)]
        shared = results.table().add("s = Σg·V, over the linking laboratories", added(terms))
        between = sheet.table("Covariance", names).add("b = s − g·u²", shared[rows] - g * u**2)
        u_delta = sheet.step("u(Δ)", SQRT(1 / SUM(q) + SUMPRODUCT(g, between)), "√(1/Σq + Σg·b)")
    C = sheet.step("C", SUMPRODUCT(g, c), _of_parent(results, "Covariance of Δ and the KCRV, Σg·c"))
    meanings = ("KCRV − Δ", "√(u²(KCRV) + u²(Δ) − 2C)")
    answer = _linked(results, kcrv - delta, SQRT(u_kcrv**2 + u_delta**2 - 2 * C), meanings)
    if V is not None:
        answer = _less_covariance(results, answer, shared, "s, its covariance with x_ref")

    sheet.note("A laboratory that links keeps the degree of equivalence that it had in the parent.")
    d = IF(links, x_P - kcrv, x - kcrv + delta)
    apart = (answer.U_d[rows] / k) ** 2 - 2 * W * r * u_P * u
    U_d = k * SQRT(IF(links, (1 - 2 * W) * u_P**2 + u_kcrv**2, apart))
    assert answer.weights
    return replace(
        answer,
        d=overlaid(results.names, answer.d, names, d),
        U_d=overlaid(results.names, answer.U_d, names, U_d),
        weights=overlaid(results.names, answer.weights, names, g),
    )
