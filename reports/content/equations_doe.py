"""The rules for degrees of equivalence that several methods share."""

from collections.abc import Iterator

from metrology import METHODS, Settings
from metrology.estimators import bootstrap
from reports.content.narrator import PLAN, Narrator
from reports.content.sources import Sources
from reports.document import Part
from reports.presentation.phrases import has_intervals

MOST_ENUMERATED = 14  # results, above which the test of symmetry draws its patterns of signs


def doe_rule(
    method: str, settings: Settings, sources: Sources, correlated: bool, narrator: Narrator = PLAN
) -> Iterator[Part]:
    """The rule that takes the place of the method's own, if one does."""
    if settings.doe == "leave-one-out":
        yield from _leave_one_out(method, settings, correlated, narrator)
    elif settings.doe == "bootstrap":
        yield from _bootstrap(settings, sources, narrator)


def _leave_one_out(
    method: str, settings: Settings, correlated: bool, narrator: Narrator
) -> Iterator[Part]:
    text = (
        "Each result [was|is] compared with the reference value of the other results, as in {eq}, "
        "where the index $−i$ marks a quantity calculated without it. Therefore $d_i$ is not the "
        "deviation from the tabulated reference value."
    )
    if narrator.occurs(lambda m: sum(row.included for row in m.participants) == 2):
        text += " Of two results, each [served|serves] as the reference value of the other."
    if correlated:
        text += (
            " Where the mean [allowed|allows] for correlations, twice its covariance with the "
            "result [was|is] subtracted from the variance."
        )
    dark = "dark_uncertainty" in METHODS[method].uses and settings.dark_uncertainty == "include"
    terms = "u_i^2 + τ_{−i}^2 + u_{ref,−i}^2" if dark else "u_i^2 + u_{ref,−i}^2"
    formulas = [f"d_i = x_i − x_{{ref,−i}} ; u^2(d_i) = {terms}"]
    if method == "mean" and settings.mean_uncertainty == "student" and settings.coverage == "fixed":
        formulas.append("U^2(d_i) = (k u_i)^2 + U_{ref,−i}^2")
    yield from narrator.step("leave-one-out", text, equations=formulas)


def _bootstrap(settings: Settings, sources: Sources, narrator: Narrator) -> Iterator[Part]:
    yield from narrator.step(
        "bootstrap",
        "The uncertainties [were|are] obtained by a parametric bootstrap {} of {} simulated "
        "comparisons, with the seed {}. For each, $Q$ [was|is] drawn from the gamma distribution "
        "with the mean $χ²$ and the variance given by {eq}.",
        sources.cite("nist"),
        f"{bootstrap.DRAWS:,}".replace(",", "\u202f"),
        str(settings.seed),
        equations=[
            "var(Q) = 2 (n − 1) + 4 c t + 2 (S_2 − 2 S_3 / S_1 + S_2^2 / S_1^2) t^2",
            "S_3 = ∑ u_i^{−6} ; c = S_1 − S_2 / S_1 ; t = frac{χ^2 − (n − 1)}{c}",
        ],
    )
    include = settings.dark_uncertainty == "include"
    text = (
        "The method [was|is] then applied to the simulated results $y_i$ with the uncertainties "
        "$s_i$ of {eq}, and $u_ref$ [was|is] the standard deviation of the fitted values. $u(d_i)$ "
        "[was|is] that of $y_i$ minus the fitted value, and $U(d_i)$ the half-width of its centred "
        "95 % interval, independently of $k$."
    )
    if not include:
        text += " For these two, $y_i$ [was|is] drawn without $T$."
    formula = (
        "T^2 = max(0, frac{Q − (n − 1)}{c}) ; y_i ∼ N(x_ref, T^2 + u_i^2) ; "
        "s_i = u_i sqrt{frac{ν_i}{χ^2(ν_i)}}"
    )
    yield from narrator.step("doe", text, equations=[formula])
    if narrator.has_exclusions:
        terms = "u_i^2 + u_ref^2 + τ^2" if include else "u_i^2 + u_ref^2"
        text = "For an excluded result, {eq} [was|is] used."
        yield from narrator.step("excluded", text, equations=[f"U(d_i) = 1.96 sqrt{{{terms}}}"])


def student(sources: Sources, narrator: Narrator = PLAN) -> Iterator[Part]:
    """A coverage factor for each degree of equivalence."""
    text = (
        "Each degree of equivalence, and each pair, [was|is] given its own coverage factor for "
        "95 %. This is Student's $t$ for the effective degrees of freedom of {eq} "
        "(Welch-Satterthwaite {}), where $c_ij$ is the sensitivity of $d_i$ to the result $x_j$. "
        "Contributions without stated degrees of freedom $ν_j$ [were|are] treated as exactly known."
    )
    if narrator.occurs(lambda m: m.method in ("mean", "median", "linear-pool")):
        text += " A $u_ref$ obtained from the scatter [was|is] given $n − 1$ degrees of freedom."
    if narrator.occurs(has_intervals):
        text += " A $U(d)$ that [was|is] already a 95 % interval [was|is] not changed."
    formula = "k_i = t_0.975(ν_eff) ; ν_eff = frac{u^4(d_i)}{∑ (c_ij u_j)^4 / ν_j}"
    yield from narrator.step("student", text, sources.cite("gum"), equations=[formula])


def tree_tests(settings: Settings, sources: Sources, narrator: Narrator = PLAN) -> Iterator[Part]:
    """The tests of homogeneity, symmetry and shape."""
    yield from narrator.step(
        "symmetry",
        "The three tests of the NIST Decision Tree {} [were|are] applied to each measurand with "
        "three or more included results. Homogeneity [was|is] rejected for $p < 0.10$ in the $χ²$ "
        "test. Symmetry about the median $m$ [was|is] tested with the statistic of Miao, Gel and "
        "Gastwirth in {eq}.",
        sources.cite("tree"),
        equations=["T = frac{n abs{bar{x} − m}}{∑ abs{x_i − m}}"],
    )
    drawn = ""
    if narrator.occurs(lambda m: sum(row.included for row in m.participants) > MOST_ENUMERATED):
        drawn = (
            f" For more than {MOST_ENUMERATED} results, the patterns [were|are] drawn at random, "
            f"with the seed {settings.seed}."
        )
    yield from narrator.step(
        "shape",
        "Its $p$ is the fraction of the patterns of signs of the deviations from the mean that "
        f"give at least as large a $T$.{drawn} The Gaussian shape [was|is] tested by the method of "
        "Shapiro and Wilk on $(x_i − m)/u_i$. Both tests [used|use] the criterion $p < 0.05$. They "
        "have little power for few results, and [did|do] not determine the choice of the method.",
    )
