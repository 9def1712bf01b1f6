"""Each method in words and equations, for the settings that it was used with."""

from collections.abc import Callable, Iterator

from metrology import METHODS, Settings
from reports.content.parts import say
from reports.content.sources import Sources
from reports.document import Equation, Part

Account = Callable[[Settings, Sources, bool], Iterator[Part]]  # the flag: results are correlated

_INDEPENDENT_DOE = Equation("u^2(d_i) = u_i^2 + u_ref^2")
_WEIGHTED_DOE = Equation("u^2(d_i) = (1 − 2 w_i) u_i^2 + u_ref^2")
_CORRELATED_DOE = Equation("u^2(d_i) = V_ii − 2 (V w)_i + u_ref^2")
_SCATTER = Equation(
    "x_ref = bar{x} = frac{1}{n} ∑ x_i ; s^2 = frac{1}{n − 1} ∑ (x_i − bar{x})^2 ; "
    "u_ref = frac{s}{sqrt{n}}"
)
_LEAST_SQUARES = (
    "w = frac{V^{−1} 1}{1^T V^{−1} 1} ; x_ref = ∑ w_i x_i ; u_ref^2 = frac{1}{1^T V^{−1} 1}"
)


def account_of(
    method: str, settings: Settings, sources: Sources, correlated: bool
) -> Iterator[Part]:
    if method in ACCOUNTS:
        yield from ACCOUNTS[method](settings, sources, correlated)
    else:
        yield say("{} The documentation of keycomp gives its equations.", METHODS[method].summary)


def _weighted_mean(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    yield say("Each result is weighted by the inverse of its variance {}:", sources.cite("cox"))
    yield Equation("u_ref^2 = frac{1}{∑ u_i^{−2}} ; w_i = frac{u_ref^2}{u_i^2} ; x_ref = ∑ w_i x_i")
    yield say("An included result is part of the reference value, so that")
    yield Equation("u^2(d_i) = u_i^2 − u_ref^2")
    yield say("For a result that is left out, the two variances add instead.")
    if correlated:
        yield say("Where results are correlated, the mean is that of generalised least squares:")
        yield from (Equation(_LEAST_SQUARES), _CORRELATED_DOE)


def _mean(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    if settings.mean_uncertainty == "declared":
        yield say("The mean's uncertainty is propagated from the declared ones, with $w_i = 1/n$:")
        yield Equation("x_ref = frac{1}{n} ∑ x_i ; u_ref^2 = frac{1}{n^2} ∑ u_i^2")
        yield _WEIGHTED_DOE
        if correlated:
            yield say("Where results are correlated,")
            yield from (Equation("u_ref^2 = w^T V w"), _CORRELATED_DOE)
        return
    yield say("The mean's uncertainty comes from the scatter of the results:")
    yield _SCATTER
    if settings.mean_uncertainty == "student":
        yield say("It is expanded with Student’s $t$ for 95 % and $n − 1$ degrees of freedom:")
        yield Equation("U_ref = t_0.975(n − 1) ⋅ u_ref ; U^2(d_i) = (k u_i)^2 + U_ref^2")
    else:
        yield _INDEPENDENT_DOE


def _lcs(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    yield say(
        "The reference value is the weighted mean of the largest subset whose $χ²$ has "
        "$p ≥ 0.05$ {}. Of several such subsets, that with the least $χ²$ is taken. The other "
        "results are left out.",
        sources.cite("lcs"),
    )
    yield from _weighted_mean(settings, sources, False)


def _median(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    yield say("The median's uncertainty comes from the median absolute deviation:")
    yield Equation(
        "x_ref = median(x_i) ; s = 1.4826 ⋅ median(abs{x_i − x_ref}) ; u_ref = s sqrt{frac{π}{2 n}}"
    )
    yield _INDEPENDENT_DOE


def _monte_carlo(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    yield say(
        "The results are drawn 100 000 times from their {}normal distributions, with the seed {}, "
        "and each draw $j$ gives a median {}:",
        "joint " if correlated else "",
        str(settings.seed),
        sources.cite("cox"),
    )
    yield Equation("x_ij ∼ N(x_i, u_i^2) ; m_j = median(x_ij) ; d_ij = x_ij − m_j")
    yield say(
        "$x_ref$ and $u_ref$ are the mean and the standard deviation of the $m_j$. $U(d_i)$ is "
        "half the shortest interval that holds 95 % of the drawn deviations, whatever $k$."
    )


def _dersimonian_laird(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    yield say(
        "A dark uncertainty $τ$ accounts for the excess of $χ²$ {}:", sources.cite("dersimonian")
    )
    yield Equation(
        "τ^2 = max(0, frac{χ^2 − (n − 1)}{S_1 − S_2 / S_1}) ; S_1 = ∑ u_i^{−2} ; S_2 = ∑ u_i^{−4}"
    )
    if correlated:
        yield say("Where results are correlated, the denominator is")
        yield Equation("tr(V^{−1}) − frac{abs{V^{−1} 1}^2}{1^T V^{−1} 1}")
    yield from _widened_mean(settings, correlated)


def _mandel_paule(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    yield say(
        "The dark uncertainty $τ$ solves this equation {}, and is zero where the sum is smaller "
        "already:",
        sources.cite("paule"),
    )
    yield Equation("∑ frac{(x_i − x_ref)^2}{u_i^2 + τ^2} = n − 1")
    if correlated:
        yield say("Where results are correlated, the equation is")
        yield Equation("(x − x_ref)^T (V + τ^2 I)^{−1} (x − x_ref) = n − 1")
    yield from _widened_mean(settings, correlated)


def _widened_mean(settings: Settings, correlated: bool) -> Iterator[Part]:
    yield say("The reference value is the mean weighted with the widened variances:")
    yield Equation(
        "u_ref^2 = frac{1}{∑ (u_i^2 + τ^2)^{−1}} ; w_i = frac{u_ref^2}{u_i^2 + τ^2} ; "
        "x_ref = ∑ w_i x_i"
    )
    if settings.dark_uncertainty == "include":
        yield Equation("u^2(d_i) = (1 − 2 w_i) (u_i^2 + τ^2) + u_ref^2")
    else:
        yield _WEIGHTED_DOE
    if correlated:
        yield say("Where results are correlated, $V + τ²I$ takes the place of $V$ in")
        yield Equation(_LEAST_SQUARES)
        dark = " + (1 − 2 w_i) τ^2" if settings.dark_uncertainty == "include" else ""
        yield say("and, with $V$ itself,")
        yield Equation(_CORRELATED_DOE.formula + dark)


def _power_moderated(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    yield say(
        "The weights lie between those of the arithmetic and the Mandel-Paule mean {}. With $s²$ "
        "for the excess variance of the latter,",
        sources.cite("pomme"),
    )
    yield Equation("α = 2 − frac{3}{n} ; S^2 = max(var(x), frac{n}{∑ (u_i^2 + s^2)^{−1}})")
    yield Equation(
        "g_i = frac{1}{(u_i^2 + s^2)^{α / 2} S^{2 − α}} ; u_ref^2 = frac{1}{∑ g_i} ; "
        "w_i = g_i u_ref^2 ; x_ref = ∑ w_i x_i"
    )
    yield _WEIGHTED_DOE


def _bayes(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    yield say(
        "The hierarchical model is that of the NIST Consensus Builder {}:", sources.cite("nist")
    )
    yield Equation("x_i ∼ N(μ, τ^2 + σ_i^2) ; ν_i u_i^2 / σ_i^2 ∼ χ^2(ν_i)")
    yield say(
        "Without degrees of freedom $ν_i$, $σ_i = u_i$. The prior of $μ$ is flat. Those of $τ$ "
        "and $σ_i$ are half-Cauchy, scaled by the results' median absolute deviation and by their "
        "median uncertainty. $x_ref$, $u_ref$ and $τ$ are the posterior mean and standard "
        "deviation of $μ$ and the posterior mean of $τ$, found by quadrature. Whatever $k$, "
        "$U(d_i)$ is the half-width that holds 95 % of"
    )
    dark = "τ^2 + " if settings.dark_uncertainty == "include" else ""
    yield Equation(f"μ − x_ref + N(0, {dark}σ_i^2)")


def _linear_pool(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    yield say("The results' distributions are mixed in equal parts {}:", sources.cite("stone"))
    yield Equation("x_ref = frac{1}{n} ∑ x_i ; u_ref^2 = frac{1}{n} ∑ (u_i^2 + (x_i − x_ref)^2)")
    yield _INDEPENDENT_DOE


def _offset_link(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    yield say(
        "The linking laboratory measured $x_L$ here, and had the deviation $d_P$ from the key "
        "comparison reference value (KCRV) of the parent. Its offset is taken to have stayed "
        "the same:"
    )
    yield Equation("x_ref = x_L − d_P ; u_ref^2 = u^2(x_L) + u^2(d_P)")
    yield _INDEPENDENT_DOE
    if correlated:
        yield say("Twice a result's covariance with $x_L$ is subtracted from this.")
    yield say("The linking laboratory keeps its degree of equivalence from the parent.")


def _same_blocks_link(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    yield say(
        "The parent's blocks were used again {}. KCRV is the parent's reference value, $Δ$ the "
        "linking laboratory's result in the parent less its result now, and $u_L$ its "
        "uncertainty in the parent:",
        sources.cite("coomet"),
    )
    yield Equation("x_ref = KCRV − Δ ; u_ref^2 = u^2(KCRV) + u^2(Δ) (1 − frac{u^2(KCRV)}{u_L^2})")
    yield _INDEPENDENT_DOE
    yield say(
        "The linking laboratory keeps its degree of equivalence from the parent, if that is known."
    )


def _correlated_link(settings: Settings, sources: Sources, correlated: bool) -> Iterator[Part]:
    yield say(
        "Linking laboratory $k$ had the result $x_k$ and the weight $W_k$ in the parent's "
        "reference value KCRV. It has $y_k$ here, and its two results correlate by $r_k$:"
    )
    yield Equation(
        "v_k = u^2(x_k) + u^2(y_k) − 2 r_k u(x_k) u(y_k) ; u^2(Δ) = frac{1}{∑ v_k^{−1}} ; "
        "g_k = frac{u^2(Δ)}{v_k}"
    )
    yield Equation("Δ = ∑ g_k (x_k − y_k) ; C = ∑ g_k W_k (u^2(x_k) − r_k u(x_k) u(y_k))")
    yield Equation("x_ref = KCRV − Δ ; u_ref^2 = u^2(KCRV) + u^2(Δ) − 2 C")
    yield _INDEPENDENT_DOE
    yield say("A linking laboratory keeps its degree of equivalence from the parent:")
    yield Equation("d_k = x_k − KCRV ; u^2(d_k) = (1 − 2 W_k) u^2(x_k) + u^2(KCRV)")


ACCOUNTS: dict[str, Account] = {
    "weighted-mean": _weighted_mean,
    "mean": _mean,
    "lcs": _lcs,
    "median": _median,
    "monte-carlo-median": _monte_carlo,
    "dersimonian-laird": _dersimonian_laird,
    "mandel-paule": _mandel_paule,
    "power-moderated-mean": _power_moderated,
    "bayes": _bayes,
    "linear-pool": _linear_pool,
    "offset-link": _offset_link,
    "same-blocks-link": _same_blocks_link,
    "correlated-link": _correlated_link,
}
