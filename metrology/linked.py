"""What working through a link gives, whichever kind it is."""

from dataclasses import dataclass

from metrology.findings import Finding
from metrology.inputs import CorrelatedLink, Link, OffsetLink
from metrology.outcome import Consistency, LinkStep, Reference


@dataclass(frozen=True)
class Linked:
    """A link worked through. Without a reference it was refused, and a finding says why."""

    steps: tuple[LinkStep, ...]
    reference: Reference | None = None
    parent_doe: OffsetLink | None = None  # which the linking laboratory keeps
    findings: tuple[Finding, ...] = ()
    own_does: tuple[tuple[str, float, float], ...] = ()  # name, d and u(d), set by the link
    consistency: Consistency | None = None  # of several linking laboratories
    # The one result here that x_ref rests on, where correlations with it can be propagated.
    rests_on: str | None = None


def step(symbol: str, meaning: str, value: float | None, u: float, k: float) -> LinkStep:
    return LinkStep(symbol, meaning, value, u, k * u)


def refused(
    link: Link, steps: tuple[LinkStep, ...], cause: str, also: tuple[Finding, ...] = ()
) -> Linked:
    message = f"The link is refused, and the comparison's own method applies: {cause}."
    several = isinstance(link, CorrelatedLink) and len(link.laboratories) > 1
    finding = Finding("link-refused", message, None if several else link.participant)
    return Linked(steps, findings=(finding, *also))
