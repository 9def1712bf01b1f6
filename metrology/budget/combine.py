"""Combining an uncertainty budget of uncorrelated inputs (GUM 5.1 and annex G)."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from scipy.special import ndtri, stdtrit

from metrology.budget.rows import (
    DISTRIBUTIONS,
    BudgetError,
    BudgetRow,
    blame,
    check_row,
    standard_uncertainty,
)
from metrology.budget.units import VICKERS_QUANTITIES, VICKERS_UNITS, vickers_quantity
from metrology.budget.vickers import unify
from metrology.errors import require_positive
from metrology.findings import Finding
from metrology.recording import finite
from metrology.sentences import without_sentences

__all__ = [
    "DISTRIBUTIONS",
    "VICKERS_QUANTITIES",
    "VICKERS_UNITS",
    "BudgetError",
    "BudgetOutcome",
    "BudgetRow",
    "Contribution",
    "evaluate_budget",
]

_QUANTILE = 0.975  # of a two-sided 95 % interval


@dataclass(frozen=True)
class Contribution:
    """What one row adds. `u` is in `unit` and `c` per `unit`; `cu` and `bias` keep their sign."""

    quantity: str
    unit: str
    u: float
    c: float
    cu: float
    share: float  # of the variance, from 0 to 1
    dof: float | None
    bias: float


@dataclass(frozen=True)
class BudgetOutcome:
    name: str
    unified: bool
    bias: float
    u: float
    dof: int | None  # None is infinite
    k: float
    U: float
    U_with_bias: float
    contributions: tuple[Contribution, ...]
    findings: tuple[Finding, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The documented JSON form."""
        return {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in asdict(self, dict_factory=without_sentences).items()
        }


def evaluate_budget(
    rows: Sequence[BudgetRow],
    *,
    name: str = "",
    unified: bool | None = None,
    hardness: float | None = None,
    advise: bool = True,
) -> BudgetOutcome:
    """Combine the rows. A general budget states its coefficients, and a unified one derives them.

    Left to itself, a budget is unified when it states no coefficient, or none for its force and
    its diagonal. `hardness` serves only to check those two against. Without `advise`, a finding
    states its fact and no hint at the cause.
    """
    if not rows:
        raise BudgetError("The budget has no rows.")
    for index, row in enumerate(rows):
        check_row(row, index)
    if unified is None:
        unified = _looks_unified(rows)

    findings: tuple[Finding, ...] = ()
    try:
        if unified:
            if hardness is not None:
                with blame(None, "hardness"):
                    require_positive(hardness, "The hardness")
            rows, findings = unify(rows, hardness, advise=advise)
        contributions, u = _contributions(rows)
        bias = math.fsum(part.bias for part in contributions)
        dof = _effective_dof(contributions)
        k = float(ndtri(_QUANTILE) if dof is None else stdtrit(float(dof), _QUANTILE))
        U_with_bias = finite(k * u + abs(bias))
    except ArithmeticError:
        raise BudgetError(
            "The numbers span more orders of magnitude than can be computed; check their units."
        ) from None
    return BudgetOutcome(
        name, unified, bias, u, dof, k, k * u, U_with_bias, contributions, findings
    )


def _looks_unified(rows: Sequence[BudgetRow]) -> bool:
    derived = [vickers_quantity(row.quantity) for row in rows if row.sensitivity is None]
    return len(derived) == len(rows) or {"force", "diagonal"} <= set(derived)


def _contributions(rows: Sequence[BudgetRow]) -> tuple[tuple[Contribution, ...], float]:
    """u² = Σ(cᵢuᵢ)² (GUM equation 10), and each row's part in it."""
    terms = []
    for index, row in enumerate(rows):
        if row.sensitivity is None:
            message = f"{row.quantity} needs a sensitivity coefficient."
            raise BudgetError(message, index, "sensitivity")
        terms.append((row, row.sensitivity, standard_uncertainty(row, index)))
    total = finite(math.hypot(*(c * u for _, c, u in terms)))
    if total == 0:
        raise BudgetError("No row contributes anything; an uncertainty must be greater than zero.")
    contributions = tuple(
        Contribution(
            quantity=row.quantity,
            unit=row.unit,
            u=u,
            c=c,
            cu=c * u or 0.0,  # never −0.0
            share=(c * u / total) ** 2,
            dof=None if row.dof == math.inf else row.dof,
            bias=finite(c * row.deviation) or 0.0,
        )
        for row, c, u in terms
    )
    return contributions, total


def _effective_dof(contributions: Sequence[Contribution]) -> int | None:
    """Welch-Satterthwaite (GUM equation G.2b), rounded down (G.6.4)."""
    inverse = math.fsum(part.share**2 / part.dof for part in contributions if part.dof)
    if inverse < 1e-15:
        return None
    return math.floor(1 / inverse + 1e-9)  # a whole number must not fall one short in binary
