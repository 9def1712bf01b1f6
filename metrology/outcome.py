"""The typed result of an evaluation. Pages, JSON and the command line all read this."""

import datetime
from dataclasses import asdict, dataclass
from itertools import combinations
from math import copysign, hypot
from typing import Any

from metrology.findings import Finding
from metrology.inputs import RoundResult
from metrology.settings import Settings


def normalised_error(d: float, U_d: float) -> float | None:
    """Eₙ = d/U(d), or None where U(d) is zero."""
    if U_d == 0:
        return None
    en = d / U_d
    # 0.3/0.3 must pass wherever the data lie, although (10.3 − 10)/0.3 > 1 in binary.
    return copysign(1.0, en) if abs(abs(en) - 1) < 1e-12 else en


def is_equivalent(en: float | None) -> bool | None:
    return None if en is None else abs(en) <= 1


@dataclass(frozen=True)
class Reference:
    value: float
    u: float
    U: float


@dataclass(frozen=True)
class Consistency:
    """χ² of the included results about their weighted mean."""

    chi2: float
    dof: int
    p: float
    birge: float


@dataclass(frozen=True)
class Spread:
    """The included results' two plain means and standard deviation, whatever the method."""

    mean: Reference
    weighted_mean: Reference
    s: float


@dataclass(frozen=True)
class Equivalence:
    """A laboratory's result and, where there is a reference value, its degree of equivalence."""

    name: str
    value: float
    u: float
    U: float
    included: bool
    d: float | None = None
    u_d: float | None = None
    U_d: float | None = None
    en: float | None = None
    equivalent: bool | None = None
    weight: float | None = None


@dataclass(frozen=True)
class Pair:
    a: str
    b: str
    d: float
    U_d: float
    en: float | None

    @classmethod
    def of(cls, a: Equivalence, b: Equivalence) -> "Pair":
        d, U_d = a.value - b.value, hypot(a.U, b.U)
        return cls(a.name, b.name, d, U_d, normalised_error(d, U_d))

    @property
    def equivalent(self) -> bool | None:
        return is_equivalent(self.en)


@dataclass(frozen=True)
class LinkStep:
    """One line of a link's arithmetic. In `symbol`, an underscore starts a subscript."""

    symbol: str
    meaning: str
    value: float | None
    u: float
    U: float


@dataclass(frozen=True)
class LinkSteps:
    method: str
    participant: str
    parent: str
    used: bool
    steps: tuple[LinkStep, ...]


@dataclass(frozen=True)
class Stability:
    """What one laboratory's repeated rounds say about the block."""

    participant: str
    rounds: tuple[RoundResult, ...]
    drift: float
    u_drift: float
    u_repeatability: float | None  # of the drift; known only from single readings


@dataclass(frozen=True, kw_only=True)
class MeasurandOutcome:
    name: str
    unit: str | None
    method: str
    reference: Reference | None = None
    tau: float | None = None
    consistency: Consistency | None = None
    participants: tuple[Equivalence, ...] = ()
    findings: tuple[Finding, ...] = ()
    link: LinkSteps | None = None
    stability: tuple[Stability, ...] = ()
    spread: Spread | None = None

    def pairs(self) -> list[Pair]:
        """Each pair once, d = a − b. Derived when asked for, because there are n²/2 of them."""
        return [Pair.of(a, b) for a, b in combinations(self.participants, 2)]


@dataclass(frozen=True)
class Outcome:
    settings: Settings
    measurands: tuple[MeasurandOutcome, ...]

    def to_dict(self, *, pairs: bool = False) -> dict[str, Any]:
        """The documented JSON form."""
        data = asdict(self, dict_factory=_json_ready)
        if pairs:
            for measurand, entry in zip(self.measurands, data["measurands"], strict=True):
                entry["pairs"] = [dict(vars(pair)) for pair in measurand.pairs()]
        return data


def _json_ready(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {k: v.isoformat() if isinstance(v, datetime.date) else v for k, v in fields}
