"""Coverage factors from a matrix of coefficients."""

import math
from collections.abc import Sequence

import numpy as np

from metrology.estimators.coverage import with_dof
from metrology.estimators.sample import Floats
from metrology.outcome import Equivalence, MeasurandOutcome
from metrology.outcome_parts.student import effective_dof
from metrology.settings import Settings


def with_coverage(
    outcome: MeasurandOutcome,
    settings: Settings,
    coefficients: Floats,
    sources: Sequence[Equivalence] | None = None,
) -> MeasurandOutcome:
    """`coefficients[i, j]` is ∂dᵢ/∂xⱼ, with j over `sources`: by default the outcome's own rows."""
    sources = outcome.participants if sources is None else sources
    stated = np.array([row.u_before_drift or row.u for row in sources], dtype=float)
    dof = np.array([row.dof or math.inf for row in sources], dtype=float)
    u_d = np.array([row.u_d or 0.0 for row in outcome.participants], dtype=float)
    few = np.isfinite(dof)
    contributions = np.asarray(coefficients, dtype=float)[:, few] * stated[few]
    return with_dof(outcome, settings, effective_dof(u_d, contributions, dof[few]), few.any())
