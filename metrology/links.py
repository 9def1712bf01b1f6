"""Tying a comparison to the key comparison reference value (KCRV) of its parent."""

import math
from collections.abc import Sequence

from metrology.correlated_link import correlated_link
from metrology.findings import Finding
from metrology.inputs import PARENT_K, CorrelatedLink, Link, OffsetLink, Result, SameBlocksLink
from metrology.linked import Linked, refused, step
from metrology.outcome import Reference, is_equivalent, normalised_error
from metrology.rounding import format_with_uncertainty

LINK_METHODS = {
    "offset-link": "Offset link",
    "same-blocks-link": "Same-blocks link",
    "correlated-link": "Correlated link",
}


def apply_link(link: Link, results: Sequence[Result], k: float) -> Linked:
    if isinstance(link, OffsetLink):
        return _offset(link, results, k)
    if isinstance(link, CorrelatedLink):
        return correlated_link(link, results, k)
    return _same_blocks(link, k)


def _offset(link: OffsetLink, results: Sequence[Result], k: float) -> Linked:
    """x_ref = x_L − d_P, as in EURAMET.M.H-K1.b.c."""
    name, d, U_d = link.participant, link.deviation, link.expanded_uncertainty
    in_parent = step("d_P", f"Deviation of {name} from the parent's KCRV", d, U_d / PARENT_K, k)
    if not is_equivalent(normalised_error(d, U_d)):
        doe = format_with_uncertainty(d, U_d)
        return refused(link, (in_parent,), f"{name} was not equivalent in the parent (d = {doe})")
    own = next((r for r in results if r.participant == name), None)
    if own is None:
        return refused(link, (in_parent,), f"{name} has no result here")
    if not own.included:
        return refused(link, (in_parent,), f"the result of {name} is excluded")

    value, u = own.value - d, math.hypot(own.u, in_parent.u)
    steps = (
        step("x_L", f"Result of {name} in this comparison", own.value, own.u, k),
        in_parent,
        step("x_ref = x_L − d_P", "Reference value, with u² = u²(x_L) + u²(d_P)", value, u, k),
    )
    return Linked(steps, Reference(value, u, k * u), parent_doe=link, rests_on=name)


def _same_blocks(link: SameBlocksLink, k: float) -> Linked:
    """x_ref = KCRV − Δ (COOMET R/GM/14, procedure C)."""
    name = link.participant
    inferred = " (inferred)" if link.inferred else ""
    change = f"Result of {name} in the parent, less its result now"
    steps = (
        step("KCRV", "Reference value of the parent", link.kcrv, link.u_kcrv, k),
        step("Δ", change, link.correction, link.u_correction, k),
        step("u_L", f"Uncertainty of {name} in the parent{inferred}", None, link.u_in_parent, k),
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
        return refused(link, steps, f"its variance is not positive{cause}", findings)

    value, u = link.kcrv - link.correction, math.sqrt(variance)
    meaning = "Reference value, with u² = u²(KCRV) + u²(Δ)·(1 − u²(KCRV)/u_L²)"
    last = step("x_ref = KCRV − Δ", meaning, value, u, k)
    return Linked((*steps, last), Reference(value, u, k * u), link.parent_doe, findings)
