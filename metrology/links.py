"""Tying a comparison to the key comparison reference value (KCRV) of its parent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from metrology.findings import Finding
from metrology.inputs import PARENT_K, Link, OffsetLink, Result, SameBlocksLink
from metrology.outcome import LinkStep, Reference, is_equivalent, normalised_error
from metrology.rounding import format_with_uncertainty

LINK_METHODS = {"offset-link": "Offset link", "same-blocks-link": "Same-blocks link"}


@dataclass(frozen=True)
class Linked:
    """A link worked through. Without a reference it was refused, and a finding says why."""

    steps: tuple[LinkStep, ...]
    reference: Reference | None = None
    parent_doe: OffsetLink | None = None  # which the linking laboratory keeps
    findings: tuple[Finding, ...] = ()


def apply_link(link: Link, results: Sequence[Result], k: float) -> Linked:
    if isinstance(link, OffsetLink):
        return _offset(link, results, k)
    return _same_blocks(link, k)


def _offset(link: OffsetLink, results: Sequence[Result], k: float) -> Linked:
    """x_ref = x_L − d_P, as in EURAMET.M.H-K1.b.c."""
    name, d, U_d = link.participant, link.deviation, link.expanded_uncertainty
    in_parent = _step("d_P", f"Deviation of {name} from the parent's KCRV", d, U_d / PARENT_K, k)
    if not is_equivalent(normalised_error(d, U_d)):
        doe = format_with_uncertainty(d, U_d)
        return _refused(link, (in_parent,), f"{name} was not equivalent in the parent (d = {doe})")
    own = next((r for r in results if r.participant == name), None)
    if own is None:
        return _refused(link, (in_parent,), f"{name} has no result here")
    if not own.included:
        return _refused(link, (in_parent,), f"the result of {name} is excluded")

    value, u = own.value - d, math.hypot(own.u, in_parent.u)
    steps = (
        _step("x_L", f"Result of {name} in this comparison", own.value, own.u, k),
        in_parent,
        _step("x_ref = x_L − d_P", "Reference value, with u² = u²(x_L) + u²(d_P)", value, u, k),
    )
    return Linked(steps, Reference(value, u, k * u), parent_doe=link)


def _same_blocks(link: SameBlocksLink, k: float) -> Linked:
    """x_ref = KCRV − Δ (COOMET R/GM/14, procedure C)."""
    name = link.participant
    inferred = " (inferred)" if link.inferred else ""
    change = f"Result of {name} in the parent, less its result now"
    steps = (
        _step("KCRV", "Reference value of the parent", link.kcrv, link.u_kcrv, k),
        _step("Δ", change, link.correction, link.u_correction, k),
        _step("u_L", f"Uncertainty of {name} in the parent{inferred}", None, link.u_in_parent, k),
    )
    doubt = (
        f"u(KCRV) = {link.u_kcrv:g} exceeds the uncertainty of {name} in the parent, "
        f"{link.u_in_parent:g}{inferred}"
    )
    variance = link.u_kcrv**2 + link.u_correction**2 * (1 - (link.u_kcrv / link.u_in_parent) ** 2)
    doubtful = link.u_kcrv > link.u_in_parent
    findings = (
        (Finding("link-doubtful", f"{doubt}, which a weighted-mean KCRV cannot do.", name),)
        if doubtful
        else ()
    )
    if variance <= 0:
        cause = f", because {doubt}" if doubtful else ""
        return _refused(link, steps, f"its variance is not positive{cause}", findings)

    value, u = link.kcrv - link.correction, math.sqrt(variance)
    meaning = "Reference value, with u² = u²(KCRV) + u²(Δ)·(1 − u²(KCRV)/u_L²)"
    last = _step("x_ref = KCRV − Δ", meaning, value, u, k)
    return Linked((*steps, last), Reference(value, u, k * u), link.parent_doe, findings)


def _step(symbol: str, meaning: str, value: float | None, u: float, k: float) -> LinkStep:
    return LinkStep(symbol, meaning, value, u, k * u)


def _refused(
    link: Link, steps: tuple[LinkStep, ...], cause: str, also: tuple[Finding, ...] = ()
) -> Linked:
    message = f"The link is refused, and the comparison's own method applies: {cause}."
    return Linked(steps, findings=(Finding("link-refused", message, link.participant), *also))
