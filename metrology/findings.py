"""Things that the pilot should read: a stable code and one plain sentence."""

from collections.abc import Sequence
from dataclasses import dataclass

# Most pressing first: a missing answer, then a suspect input, then what the numbers say.
WARNINGS = (
    "not-evaluable",
    "too-few-results",
    "not-positive-definite",
    "reference-missing",
    "link-refused",
    "reading-assumed",
    "unit-suspect",
    "value-suspect",
    "uncertainty-suspect",
    "value-mismatch",
    "budget-mismatch",
    "correlation-not-honoured",
    "drift-not-corrected",
    "choice-not-honoured",
    "loops-not-linked",
    "pilot-round-missing",
    "not-converged",
    "not-equivalent",
    "not-equivalent-in-loop",
    "inconsistent",
    "pair-not-equivalent",
    "subset-not-unique",
    "drift-significant",
    "drift-dominates",
    "coverage-differs",
    "link-doubtful",
    "condition-out-of-tolerance",
    "unified-budget-missing",
    "criterion-cannot-fail",
    "no-scatter",
)


@dataclass(frozen=True)
class Finding:
    code: str
    message: str
    participant: str | None = None

    @property
    def is_warning(self) -> bool:
        """A warning may change a conclusion. Any other finding is a note for the record."""
        return self.code in WARNINGS

    @property
    def rank(self) -> int:
        return WARNINGS.index(self.code) if self.is_warning else len(WARNINGS)


def listed(names: Sequence[str]) -> str:
    """A, B and C."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def listed_briefly(names: Sequence[str], most: int) -> str:
    """A, B and 7 more, where there are over `most` names."""
    if len(names) <= most:
        return listed(names)
    return listed([*names[: most - 1], f"{len(names) - most + 1} more"])


def with_unit(amount: str, unit: str | None) -> str:
    """4.6 nm, or (4.6 ± 4.5) nm."""
    if not unit or unit == "1":
        return amount
    return f"({amount}) {unit}" if "±" in amount else f"{amount} {unit}"
