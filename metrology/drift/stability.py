"""An artefact's drift, from the laboratory that measures it more than once."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from metrology.display.digits import Digits
from metrology.findings import Finding, listed, with_unit
from metrology.inputs import Result
from metrology.outcome import Equivalence, Stability
from metrology.rounding import format_value


def stability_of(result: Result) -> Stability:
    """δ = x_last − x_first, and u_drift from a rectangular distribution over the rounds' range."""
    first, last = result.rounds[0], result.rounds[-1]
    values = [r.value for r in result.rounds]
    return Stability(
        participant=result.participant,
        rounds=result.rounds,
        drift=last.value - first.value,
        u_drift=(max(values) - min(values)) / (2 * math.sqrt(3)),
        u_repeatability=(
            None
            if first.repeatability is None or last.repeatability is None
            else math.hypot(first.repeatability, last.repeatability)
        ),
    )


def add_drift(
    results: Sequence[Result], stability: Sequence[Stability], rule: str
) -> tuple[Result, ...]:
    """Add u_drift in quadrature, once. Of several repeaters', everyone gets the largest."""
    if not stability or rule == "nobody":
        return tuple(results)
    own = {s.participant: s.u_drift for s in stability}

    def u_drift(name: str) -> float:
        if rule == "everyone":
            return max(own.values(), default=0.0)
        return own.get(name, 0.0) if rule == "repeating" else 0.0

    return tuple(replace(r, u=math.hypot(r.u, u_drift(r.participant))) for r in results)


def drift_findings(
    stability: Sequence[Stability], unit: str | None = None, digits: Digits | None = None
) -> Iterator[Finding]:
    """Without single readings, all that is known of two rounds is their uncertainties."""
    show = digits.value if digits else format_value
    for s in stability:
        if s.u_repeatability is None:
            limit, source = 2 * math.hypot(s.rounds[0].u, s.rounds[-1].u), "uncertainties explain"
        else:
            limit, source = 2 * s.u_repeatability, "repeatability explains"
        if abs(s.drift) > limit:
            yield Finding(
                "drift-significant",
                f"Between the first and last rounds of {s.participant} the artefact moved by "
                f"{with_unit(show(s.drift, limit), unit)}, more than the "
                f"{with_unit(show(limit, limit), unit)} that their {source}.",
                s.participant,
            )


def dominated(rows: Sequence[Equivalence]) -> Iterator[Finding]:
    """u_drift > u is √2·u in all."""
    yield from drift_dominates([r.name for r in rows if r.u > math.sqrt(2) * r.own_u], len(rows))


def drift_dominates(names: Sequence[str], among: int) -> Iterator[Finding]:
    if names:
        who = "every laboratory" if len(names) == among > 2 else listed(sorted(names))
        yield Finding(
            "drift-dominates",
            f"The drift allowance exceeds the stated uncertainty of {who}, so a pass says little.",
            names[0] if len(names) == 1 else None,
        )
