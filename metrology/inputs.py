"""What an evaluation starts from. Each record refuses numbers that cannot be."""

import datetime
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from statistics import mean
from typing import Literal, Self

from metrology.errors import (
    ImpossibleInput,
    require_correlation,
    require_finite,
    require_not_negative,
    require_positive,
)
from metrology.findings import Finding, listed

# A parent comparison's expanded uncertainties are published with this coverage factor.
PARENT_K = 2.0


@dataclass(frozen=True)
class RoundResult:
    """What a laboratory found in one of its turns with the block."""

    label: str
    value: float
    u: float
    _: KW_ONLY
    unified_u: float | None = None
    repeatability: float | None = None  # the standard deviation of the readings' mean
    non_uniformity: float | None = None
    dof: float | None = None  # None is infinite
    date: datetime.date | None = None

    def __post_init__(self) -> None:
        require_finite(self.value, f"The value of {self.label}")
        require_positive(self.u, f"The uncertainty of {self.label}")
        if self.dof is not None:
            require_positive(self.dof, f"The number of degrees of freedom of {self.label}")


@dataclass(frozen=True)
class Result:
    """One laboratory's value of one measurand, with its standard uncertainty."""

    participant: str
    value: float
    u: float
    _: KW_ONLY
    dof: float | None = None  # None is infinite
    included: bool = True
    exclusion_reason: str = ""
    unified_u: float | None = None
    rounds: tuple[RoundResult, ...] = ()
    date: datetime.date | None = None

    def __post_init__(self) -> None:
        require_finite(self.value, f"The value of {self.participant}")
        require_positive(self.u, f"The uncertainty of {self.participant}")
        if self.dof is not None:
            require_positive(self.dof, f"The number of degrees of freedom of {self.participant}")
        if self.unified_u is not None:
            require_positive(self.unified_u, f"The unified uncertainty of {self.participant}")

    @classmethod
    def from_rounds(cls, participant: str, rounds: Sequence[RoundResult]) -> Self:
        """A laboratory counts once. Its rounds are not independent, so u is their mean too."""
        unified = [r.unified_u for r in rounds if r.unified_u is not None]
        days = [r.date.toordinal() for r in rounds if r.date is not None]
        return cls(
            participant,
            value=mean(r.value for r in rounds),
            u=mean(r.u for r in rounds),
            unified_u=mean(unified) if len(unified) == len(rounds) else None,
            rounds=tuple(rounds),
            dof=min((r.dof for r in rounds if r.dof is not None), default=None),
            date=datetime.date.fromordinal(round(mean(days))) if len(days) == len(rounds) else None,
        )


@dataclass(frozen=True)
class OffsetLink:
    """The degree of equivalence that the linking laboratory had in the parent comparison."""

    participant: str
    deviation: float
    expanded_uncertainty: float
    _: KW_ONLY
    parent: str = ""
    method: Literal["offset-link"] = "offset-link"

    def __post_init__(self) -> None:
        require_finite(self.deviation, "The deviation in the parent")
        require_positive(self.expanded_uncertainty, "The uncertainty of the parent's deviation")

    @classmethod
    def from_parent_result(
        cls,
        participant: str,
        *,
        value: float,
        U_value: float,
        kcrv: float,
        U_kcrv: float,
        parent: str = "",
    ) -> Self:
        require_positive(U_value, "The uncertainty of the result in the parent")
        require_not_negative(U_kcrv, "The uncertainty of the KCRV")
        return cls(participant, value - kcrv, math.hypot(U_value, U_kcrv), parent=parent)


@dataclass(frozen=True)
class SameBlocksLink:
    """The parent's KCRV, and how far its block has moved since, by the linking laboratory."""

    participant: str
    _: KW_ONLY
    kcrv: float
    u_kcrv: float
    correction: float  # the linking laboratory's parent result less its result now
    u_correction: float
    u_in_parent: float
    inferred: bool = False  # u_in_parent was calculated back, not published
    parent_doe: OffsetLink | None = None
    parent: str = ""
    method: Literal["same-blocks-link"] = "same-blocks-link"

    def __post_init__(self) -> None:
        require_finite(self.kcrv, "The KCRV")
        require_finite(self.correction, "The correction")
        require_not_negative(self.u_kcrv, "The uncertainty of the KCRV")
        require_not_negative(self.u_correction, "The uncertainty of the correction")
        require_positive(self.u_in_parent, "The linking laboratory's uncertainty in the parent")


@dataclass(frozen=True)
class LinkingLaboratory:
    """A laboratory's result in the parent, and how that correlates with its result here."""

    participant: str
    value: float
    u: float
    _: KW_ONLY
    r: float = 0.0
    weight: float | None = None  # in the parent's KCRV; None is a weighted mean's, u²(KCRV)/u²

    def __post_init__(self) -> None:
        name = self.participant
        require_finite(self.value, f"The value of {name} in the parent")
        require_positive(self.u, f"The uncertainty of {name} in the parent")
        require_correlation(self.r, f"The correlation between the two results of {name}")
        if self.weight is not None and not 0 <= self.weight <= 1:
            raise ImpossibleInput(
                f"The weight of {name} in the KCRV is {self.weight:g}; it must lie between 0 and 1."
            )


@dataclass(frozen=True)
class CorrelatedLink:
    """The parent's KCRV, and the one or more laboratories that took part in both comparisons."""

    laboratories: tuple[LinkingLaboratory, ...]
    _: KW_ONLY
    kcrv: float
    u_kcrv: float
    parent: str = ""
    method: Literal["correlated-link"] = "correlated-link"

    def __post_init__(self) -> None:
        require_finite(self.kcrv, "The KCRV")
        require_not_negative(self.u_kcrv, "The uncertainty of the KCRV")
        if not self.laboratories:
            raise ImpossibleInput("The link has no linking laboratory; it takes one or more.")
        for name, count in Counter(lab.participant for lab in self.laboratories).items():
            if count > 1:
                raise ImpossibleInput(f"{name} links {count} times; it can link only once.")

    @property
    def participant(self) -> str:
        """Every linking laboratory, for display."""
        return listed([lab.participant for lab in self.laboratories])


Link = OffsetLink | SameBlocksLink | CorrelatedLink


@dataclass(frozen=True)
class Correlation:
    """The correlation coefficient of two laboratories' results, as from shared traceability."""

    a: str
    b: str
    r: float

    def __post_init__(self) -> None:
        require_correlation(self.r, f"The correlation between {self.a} and {self.b}")
        if self.a == self.b:
            raise ImpossibleInput(f"A correlation names {self.a} twice; it takes two laboratories.")


@dataclass(frozen=True)
class Measurand:
    name: str
    results: tuple[Result, ...]
    _: KW_ONLY
    unit: str | None = None
    link: Link | None = None
    method: str | None = None  # in place of the settings' method
    findings: tuple[Finding, ...] = ()  # noticed before the evaluation, and passed on
    correlations: tuple[Correlation, ...] = ()

    def __post_init__(self) -> None:
        for name, count in Counter(r.participant for r in self.results).items():
            if count > 1:
                raise ImpossibleInput(
                    f"{name} has {count} results for {self.name}; "
                    "combine its rounds with Result.from_rounds, or name them apart."
                )
        for pair, count in Counter(frozenset((c.a, c.b)) for c in self.correlations).items():
            if count > 1:
                raise ImpossibleInput(
                    f"{listed(sorted(pair))} have {count} correlations for {self.name}; "
                    "they can have only one."
                )
