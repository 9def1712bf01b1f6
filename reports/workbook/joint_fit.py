"""The least-squares fit of one measurand's loops: C = (AᵀV⁻¹A)⁻¹ and y = C·AᵀV⁻¹x."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from metrology import AcrossLoops
from reports.workbook import digits
from reports.workbook.means import Test, product
from reports.workbook.methods import write_reference
from reports.workbook.results import Answer, Results
from reports.workbook.sheet import Sheet
from reports.workbook.terms import (
    CHIDIST,
    MAX,
    MINVERSE,
    SQRT,
    SUM,
    SUMPRODUCT,
    Cells,
    Term,
    added,
    given,
    pick,
    stack,
    term,
)

Weights = list[tuple[int, Term]]  # of a laboratory's rows in its mean

_SINGULAR = 1e8  # the condition number above which deviations say the same twice


class JointFit:
    """Its rows are the results of all loops, loop by loop."""

    def __init__(self, sheet: Sheet, across: AcrossLoops, loops: Sequence[Results]) -> None:
        self.sheet, self.loops = sheet, loops
        self.names = [name for loop in loops for name in loop.names]
        self.titles = [loop.outcome.loop or "" for loop in loops]
        ends = accumulate((len(loop.names) for loop in loops), initial=0)
        self.parts = [slice(*pair) for pair in pairwise(ends)]
        self.loop_of = np.repeat(range(len(loops)), [len(loop.names) for loop in loops])
        self.labels = [
            f"{n}, {self.titles[at]}" for n, at in zip(self.names, self.loop_of, strict=True)
        ]

        sheet.note("The results are entered on the loops' own sheets.")
        self.k = sheet.step(
            "k", loops[0].sheet.abroad(loops[0].k), "Coverage factor", digits.ENTERED
        )
        sheet.section("Joint fit", "The matrices stand to the right, from column M on.")
        sheet.equation("y = x − x_0, with the first result of its loop as x_0")
        table = sheet.table("Laboratory", self.names)
        table.labels("Loop", [self.titles[at] for at in self.loop_of])
        included = table.add("Included", self._gathered(lambda loop: loop.included), digits.WHOLE)
        x = table.add("x", self._gathered(lambda loop: loop.x), digits.ENTERED)
        y = table.add("y", x - x[[self.parts[at].start for at in self.loop_of]])
        u = table.add("u", self._gathered(lambda loop: loop.u))
        stated = table.add("u without drift", self._gathered(lambda loop: loop.own_u))
        a = table.add("a = 1/u", included / u)

        V = sheet.matrix("Covariance matrix V", self.labels, self._covariance(across, u, stated))
        scaled = pick(np.eye(len(self.names)), 1, V * a[:, None] * a)
        R = sheet.matrix("R: a_i·V_ij·a_j, with 1 on the diagonal", self.labels, scaled)
        inverse = sheet.matrix("R⁻¹", self.labels, MINVERSE(R.range))
        self._solve(V, inverse, a, y)

        self.d = table.add("d", y - self.y[self.loop_of])
        z = table.add("z = a·d", a * self.d)
        terms = table.add("z·R⁻¹z", z * product(inverse, z))
        self.chi2 = sheet.step("χ²", SUM(terms), "dᵀV⁻¹d", digits.STATISTIC)
        self.dof = sheet.step("ν", SUM(included) - len(loops), "Results less loops", digits.WHOLE)

    def _gathered(self, column: Callable[[Results], Term]) -> Term:
        own = [loop.sheet.abroad(column(loop)) for loop in self.loops]
        return stack([each[i] for each in own for i in range(len(each.value))])

    def _covariance(self, across: AcrossLoops, u: Cells, stated: Cells) -> Term:
        """Within a loop it is that of its sheet. Between loops, r concerns the stated u."""
        own = {
            row.name: row.own_correlation
            for loop in self.loops
            for row in loop.outcome.participants
            if row.own_correlation is not None
        }
        ties = [
            *((n, n, r) for n, r in own.items()),
            *((c.a, c.b, c.r) for c in across.correlations),
        ]
        cells: dict[tuple[str, str], Term] = {}
        if ties:
            table = self.sheet.table("Between loops", [a for a, _, _ in ties])
            table.labels("With", ["itself" if a == b else b for a, b, _ in ties])
            r = table.add("r", given([r for _, _, r in ties]), digits.ENTERED)
            for i, (a, b, _) in enumerate(ties):
                cells[a, b] = cells[b, a] = r[i]

        def cell(i: int, j: int) -> Term:
            at = self.loop_of[i]
            loop, first = self.loops[at], self.parts[at].start
            if i == j:
                return u[i] ** 2
            if at == self.loop_of[j]:
                within = loop.covariance
                return loop.sheet.abroad(within[i - first, j - first]) if within else term(0)
            tie = cells.get((self.names[i], self.names[j]))
            return tie * stated[i] * stated[j] if tie else term(0)

        return _matrix(len(self.names), len(self.names), cell)

    def _solve(self, V: Cells, inverse: Cells, a: Cells, y: Cells) -> None:
        sheet, parts, labels, titles = self.sheet, self.parts, self.labels, self.titles
        n, m = len(labels), len(titles)
        weighted = _matrix(n, m, lambda i, j: a[i] * SUMPRODUCT(inverse[parts[j], i], a[parts[j]]))
        B = sheet.matrix("B = V⁻¹A", labels, weighted, titles)
        normal = sheet.matrix("AᵀB", titles, _matrix(m, m, lambda i, j: SUM(B[parts[i], j])))
        self.C = sheet.matrix("C", titles, MINVERSE(normal.range))
        gains = _matrix(n, m, lambda i, j: SUMPRODUCT(B[i], self.C[j]))
        G = sheet.matrix("G = B·C", labels, gains, titles)
        H = sheet.matrix(
            "V·G", labels, _matrix(n, m, lambda i, j: SUMPRODUCT(V[:, i], G[:, j])), titles
        )
        shared, of = H[:, self.loop_of], self.loop_of
        turned = Term(shared.text.T, shared.value.T)
        self.D = sheet.matrix("cov(d)", labels, V - shared - turned + self.C[np.ix_(of, of)])
        table = sheet.table("Loop", titles)
        self.y = table.add("Fitted y = Gᵀy", stack([SUMPRODUCT(G[:, j], y) for j in range(m)]))
        self.u = table.add("Its uncertainty", SQRT(self.C[range(m), range(m)]))

    def test_on(self, loop: Results) -> Test | None:
        if loop.outcome.consistency is None:
            return None
        sheet, abroad = loop.sheet, self.sheet.abroad
        sheet.section("Consistency", "Of all loops together.")
        chi2 = sheet.step("χ²", abroad(self.chi2), "About the joint fit", digits.STATISTIC)
        p = CHIDIST(chi2, abroad(self.dof))
        return Test(chi2, sheet.step("p", p, "Probability of a larger χ²", digits.P))

    def answer(self, at: int) -> Answer:
        """Writes the reference value on the sheet of that loop."""
        loop, abroad = self.loops[at], self.sheet.abroad
        rows = range(len(self.names))[self.parts[at]]
        meanings = ("The first result, and the fitted y of the joint sheet", "From the joint sheet")
        value, _, U = write_reference(
            loop, loop.x[0] + abroad(self.y[at]), abroad(self.u[at]), None, meanings
        )
        # A result that alone fixes its loop is left with nothing but rounding.
        free = [bool(row.U_d) for row in loop.outcome.participants]
        u_d = pick(free, SQRT(MAX(0, abroad(self.D[rows, rows]))), 0)
        d = pick(free, abroad(self.d[rows]), 0)
        return Answer(value=value, U=U, d=d, U_d=loop.k * u_d, u_d=u_d)

    def weights(self, across: AcrossLoops) -> list[Weights] | None:
        """Of each laboratory's deviations in their generalised mean, if a formula can find them."""
        rows = [row for loop in self.loops for row in loop.outcome.participants]
        if any(sum(row.included for row in loop.outcome.participants) < 2 for loop in self.loops):
            return None
        used = {row.name: row.loops for row in across.participants}
        own = defaultdict(list)
        for i, row in enumerate(rows):
            if self.titles[self.loop_of[i]] in used.get(row.name, ()):
                own[row.name].append(i)
        blocks = {
            row.name: self.D[np.ix_(own[row.name], own[row.name])] for row in across.participants
        }
        if any(np.linalg.cond(block.value) > _SINGULAR for block in blocks.values()):
            return None
        return [self._of_laboratory(own[name], block) for name, block in blocks.items()]

    def _of_laboratory(self, rows: list[int], block: Term) -> Weights:
        if len(rows) == 1:
            return [(rows[0], term(1))]
        labels = [self.labels[i] for i in rows]
        own = self.sheet.matrix("cov(d) of one laboratory", labels, block)
        inverse = self.sheet.matrix("Its inverse", labels, MINVERSE(own.range))
        shares = _matrix(len(rows), 1, lambda i, _: SUM(inverse[i]) / SUM(inverse))
        weights = self.sheet.matrix("The weights in its mean", labels, shares, ["Weight"])
        return [(row, weights[i, 0]) for i, row in enumerate(rows)]

    def mean(self, own: Weights) -> Term:
        return added([weight * self.d[i] for i, weight in own])

    def between(self, one: Weights, other: Weights) -> Term:
        """The covariance of two laboratories' means."""
        return added([g * h * self.D[i, j] for i, g in one for j, h in other])


def _matrix(rows: int, columns: int, cell: Callable[[int, int], Term]) -> Term:
    flat = stack([cell(i, j) for i in range(rows) for j in range(columns)])
    return Term(flat.text.reshape(rows, columns), flat.value.reshape(rows, columns), flat.rank)
