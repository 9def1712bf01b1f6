"""How the results are evaluated. The report and the protocol share this section."""

from collections.abc import Iterator, Mapping, Sequence

from metrology import Settings
from metrology.rounding import format_value
from reports.content.equations import account_of
from reports.content.parts import say, section, some
from reports.content.sources import Sources
from reports.document import Equation, Part
from reports.evaluated import method_label

WITH_TAU = ("dersimonian-laird", "mandel-paule", "bayes")

_OUTLIERS = {
    "keep": "No rule drops a result for its $E_n$.",
    "one-by-one": "The result with the largest $|E_n| > 1$ is left out of the reference value and "
    "the evaluation repeated, until every included result passes or too few would remain.",
    "all-at-once": "Every result with $|E_n| > 1$ is left out of the reference value in one pass, "
    "unless too few would remain.",
}
_DRIFT = {
    "nobody": "$u_drift$ is added to no result: the declared uncertainties are taken to hold it.",
    "repeating": "$u_drift$ is added in quadrature to the uncertainty of that laboratory.",
    "everyone": "$u_drift$ is added in quadrature to the uncertainty of every laboratory. Of "
    "several, the largest is taken.",
}


def method(
    settings: Settings, uses: Mapping[str, Sequence[str]], sources: Sources, *, correlated: bool
) -> Iterator[Part]:
    """`uses` holds each method with the measurands that it serves."""
    yield from _notation(settings, sources, correlated)
    for name, measurands in uses.items():
        served = some(measurands, 12) or "a measurand whose link is refused"
        scope = [say("This applies to {}.", served)] if len(uses) > 1 else []
        account = [*scope, *account_of(name, settings, sources, correlated)]
        if name in WITH_TAU:
            account.append(say(treatment_of_tau(settings)))
        yield from section(method_label(name), account, level=2)
    dark = settings.dark_uncertainty == "include" and any(name in WITH_TAU for name in uses)
    yield from section("Consistency and pairs", _checks(dark, correlated), level=2)


def treatment_of_tau(settings: Settings) -> str:
    if settings.dark_uncertainty == "include":
        return (
            "The dark uncertainty $τ$ is included in $U(d)$ and in the pairs, so a verdict says "
            "whether a laboratory stands out from the others."
        )
    return (
        "The dark uncertainty $τ$ is left out of $U(d)$ and of the pairs, so a verdict says "
        "whether a laboratory's stated uncertainty covers its deviation."
    )


def drift_rule(settings: Settings) -> Iterator[Part]:
    yield say(
        "A laboratory that measures more than once enters with the mean of its values and the "
        "mean of its uncertainties. Its rounds show how far a block moved:"
    )
    yield Equation("δ = x_last − x_first ; u_drift = frac{x_max − x_min}{2 sqrt{3}}")
    if settings.drift in _DRIFT:
        yield say(_DRIFT[settings.drift])
        return
    yield say(
        "Instead of adding $u_drift$, a slope $β$ is fitted by least squares to rounds on three "
        "or more dates. Each result, of the date $t_i$, is corrected to their mean date:"
    )
    yield Equation(
        "x_i → x_i − β (t_i − bar{t}) ; V_ij → V_ij + u^2(β) (t_i − bar{t}) (t_j − bar{t})"
    )


def _notation(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    yield say(
        "Laboratory $i$ has the result $x_i$ with the standard uncertainty $u_i$ {}{}. Its degree "
        "of equivalence is its deviation $d_i$ from the reference value $x_ref$, with the "
        "expanded uncertainty $U(d_i)$:",
        sources.cite("gum"),
        ", taken from its unified Vickers budget where it gave one"
        if settings.uncertainties == "unified"
        else ", as it declared",
    )
    yield Equation("d_i = x_i − x_ref ; U(d_i) = k ⋅ u(d_i) ; E_n = frac{d_i}{U(d_i)}")
    yield say(
        "The coverage factor is $k$ = {}, and a result is equivalent when $|E_n| ≤ 1$. Sums cover "
        "the $n$ included results. A result that is left out has no weight, and still gets its "
        f"degree of equivalence. {_OUTLIERS[settings.outliers]}",
        format_value(settings.k, None),
    )
    if correlated:
        yield say(
            "$V$ is the covariance matrix of the results, with $V_ij = r_ij u_i u_j$. Where no "
            "equation with $V$ is given, the method takes the results as independent."
        )
    yield say(
        "Nothing is rounded before a verdict is reached. An uncertainty is shown with two "
        "significant digits, and its value to the same place."
    )


def _checks(dark: bool, correlated: bool) -> Iterator[Part]:
    yield say(
        "Whatever the method, the included results are tested about their weighted mean $x_w$:"
    )
    chi2 = "(x − x_w)^T V^{−1} (x − x_w)" if correlated else "∑ frac{(x_i − x_w)^2}{u_i^2}"
    yield Equation(f"χ^2 = {chi2} ; ν = n − 1 ; R_B = sqrt{{χ^2 / ν}}")
    yield say(
        "$R_B$ is the Birge ratio, and $p$ the probability of a larger $χ²$. The results are "
        "inconsistent when $p < 0.05$. Two laboratories are compared without a reference value:"
    )
    terms = "u_i^2 + u_j^2" + (" − 2 V_ij" if correlated else "") + (" + 2 τ^2" if dark else "")
    yield Equation(f"d_ij = x_i − x_j ; U(d_ij) = k sqrt{{{terms}}}")
