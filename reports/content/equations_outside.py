"""Reference values that do not come from the results: a link to the parent, or a given value."""

from collections.abc import Iterator

from metrology import MeasurandOutcome, SameBlocksLink, Settings
from metrology.findings import listed_briefly
from reports.content.narrator import PLAN, Narrator
from reports.content.sources import Sources
from reports.document import Equation, Part
from reports.presentation.links import has_kcrv

INDEPENDENT_DOE = Equation("u^2(d_i) = u_i^2 + u_ref^2")
_KEEPS_ITS_DOE = "The linking laboratory [kept|keeps] its degree of equivalence from the parent"


def _parent_value(narrator: Narrator) -> tuple[str, str]:
    """The symbol and name of the parent's reference value. Only a key comparison has a KCRV."""
    parents = [m.link.parent for m in narrator.outcomes if m.link]
    if parents and all(map(has_kcrv, parents)):
        return "KCRV", "key comparison reference value (KCRV) of the parent comparison"
    return "x_P", "reference value $x_P$ of the parent comparison"


def _has_own_references(m: MeasurandOutcome) -> bool:
    return any(row.reference for row in m.participants)


def given(
    settings: Settings, sources: Sources, correlated: bool, narrator: Narrator = PLAN
) -> Iterator[Part]:
    """An assigned value, or a reference laboratory's result."""
    text = "The reference value and its uncertainty $u_ref$ [were|are] assigned"
    if narrator.occurs(_has_own_references):
        text += ", for a measurand or for each laboratory,"
    text += " and not derived from the results that [were|are] compared with it."
    if settings.reference_laboratory:
        text += (
            " Unless a value [was|is] stated, it [was|is] the result of the reference laboratory "
            "{}, which therefore has no degree of equivalence."
        )
    text += " The uncertainty of a deviation $d_i$ [was|is] calculated from {eq}."
    names = [settings.reference_laboratory] if settings.reference_laboratory else []
    if names and correlated:
        text += (
            " Twice the covariance of a result with that of the reference laboratory [was|is] "
            "subtracted from this variance."
        )
    yield from narrator.step("value", text, *names, equations=[INDEPENDENT_DOE.formula])
    if narrator.occurs(_has_own_references):
        text = (
            "Two laboratories with different reference values [were|are] compared by the "
            "difference of their deviations."
        )
        if settings.drift == "linear":
            text += (
                " A result with its own reference value [was|is] compared with it at its own date, "
                "and [was|is] not corrected for drift."
            )
        yield from narrator.step("own-values", text)


def offset_link(
    settings: Settings, sources: Sources, correlated: bool, narrator: Narrator = PLAN
) -> Iterator[Part]:
    """One laboratory's deviation in the parent is taken to have stayed the same."""
    _, name = _parent_value(narrator)
    text = (
        "The linking laboratory [obtained|obtains] the result $x_L$ in this comparison, and had "
        f"the deviation $d_P$ from the {name}. This deviation [was|is] assumed to be unchanged. "
        "The reference value and the uncertainty of a deviation $d_i$ then follow from {eq}."
    )
    if correlated:
        text += " Twice the covariance of a result with $x_L$ [was|is] subtracted from $u²(d_i)$."
    formulas = ["x_ref = x_L − d_P ; u_ref^2 = u^2(x_L) + u^2(d_P)", INDEPENDENT_DOE.formula]
    yield from narrator.step("value", f"{text} {_KEEPS_ITS_DOE} comparison.", equations=formulas)


def same_blocks_link(
    settings: Settings, sources: Sources, correlated: bool, narrator: Narrator = PLAN
) -> Iterator[Part]:
    """The parent's artefacts are measured again."""
    symbol, name = _parent_value(narrator)
    yield from narrator.step(
        "value",
        "The transfer standards of the parent comparison [were|are] used again {}. The "
        f"{name} [was|is] corrected by $Δ$, the result of the linking laboratory in that "
        "comparison minus its result in this one. The reference value and the uncertainty of a "
        "deviation $d_i$ then follow from {eq}, where $u_L$ is the uncertainty of the linking "
        "laboratory in the parent comparison.",
        sources.cite("coomet"),
        equations=[
            f"x_ref = {symbol} − Δ ; "
            f"u_ref^2 = u^2({symbol}) + u^2(Δ) (1 − frac{{u^2({symbol})}}{{u_L^2}})",
            INDEPENDENT_DOE.formula,
        ],
    )
    if settings.drift == "linear" and narrator.occurs(lambda m: m.drift):
        yield from narrator.step(
            "drift",
            "$Δ$ refers to the date $t_L$ of the result of the linking laboratory. The reference "
            "value [was|is] therefore corrected for the fitted drift by {eq}, and twice the "
            "covariance of a result with $x_ref$ [was|is] subtracted from $u²(d_i)$.",
            equations=[
                "x_ref → x_ref − β (t_L − bar{t}) ; u_ref^2 → u_ref^2 + u^2(β) (t_L − bar{t})^2"
            ],
        )

    def is_published(m: MeasurandOutcome) -> bool:
        link = narrator.inputs[m.name].link if m.name in narrator.inputs else None
        return isinstance(link, SameBlocksLink) and link.parent_doe is not None

    if not narrator.occurs(lambda m: not is_published(m)):
        yield from narrator.step("linking-laboratory", f"{_KEEPS_ITS_DOE} comparison.")
        return
    text = (
        f"{_KEEPS_ITS_DOE} comparison. Where that [was|is] not available, it [was|is] calculated "
        "from its result $x_L$ by {eq}, and assessed only if this variance [was|is] positive."
    )
    formula = f"d_L = x_L + Δ − {symbol} ; u^2(d_L) = u_L^2 − u^2({symbol})"
    names = []
    if published := [m.name for m in narrator.outcomes if is_published(m)]:
        text += " For {}, the published degree of equivalence was used instead of this equation."
        names.append(listed_briefly(published, 12))
    yield from narrator.step("linking-laboratory", text, *names, equations=[formula])


def correlated_link(
    settings: Settings, sources: Sources, correlated: bool, narrator: Narrator = PLAN
) -> Iterator[Part]:
    """Several laboratories took part in both comparisons."""
    symbol, name = _parent_value(narrator)
    text = (
        f"Linking laboratory $k$ had the result $x_k$, with the weight $W_k$ in the {name}. Its "
        "result in this comparison [was|is] $y_k$, and its two results have the correlation "
        "coefficient $r_k$. The offset $Δ$ between the comparisons [was|is] the weighted mean "
        "given by {eq}."
    )
    has_allowance = narrator.occurs(lambda m: any(row.u_before_drift for row in m.participants))
    if settings.drift != "nobody" and has_allowance:
        term = "its drift allowance"
        if settings.drift == "linear":
            term = "the uncertainty of the drift correction"
        text += f" In the products with $r_k$, $u(y_k)$ [was|is] taken without {term}."
    formulas = [
        "v_k = u^2(x_k) + u^2(y_k) − 2 r_k u(x_k) u(y_k) ; u^2(Δ) = frac{1}{∑ v_k^{−1}} ; "
        "g_k = frac{u^2(Δ)}{v_k}",
        "Δ = ∑ g_k (x_k − y_k) ; C = ∑ g_k W_k (u^2(x_k) − r_k u(x_k) u(y_k))",
    ]
    yield from narrator.step("offset", text, equations=formulas)
    text = "The reference value and the uncertainty of a deviation $d_i$ follow from {eq}."
    if correlated:
        text += (
            " For correlated results, $u²(Δ)$ also [included|includes] the covariances between the "
            "linking laboratories, and twice the covariance of a result with $x_ref$ [was|is] "
            "subtracted from $u²(d_i)$."
        )
    value = f"x_ref = {symbol} − Δ ; u_ref^2 = u^2({symbol}) + u^2(Δ) − 2 C"
    yield from narrator.step("value", text, equations=[value, INDEPENDENT_DOE.formula])
    yield from narrator.step(
        "linking-laboratory",
        "Each linking laboratory [kept|keeps] its degree of equivalence from the parent "
        "comparison, given by {eq}.",
        equations=[f"d_k = x_k − {symbol} ; u^2(d_k) = (1 − 2 W_k) u^2(x_k) + u^2({symbol})"],
    )
