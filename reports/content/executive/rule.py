"""The rule by which a status is proposed."""

from collections.abc import Iterator

from metrology.outcome_parts import cmc
from metrology.rounding import format_value
from reports.content.citing import keyed
from reports.content.parts import say, table
from reports.document import Equation, Part, Text, cite, rich
from reports.presentation.evaluated import Evaluated


def rule(evaluated: Evaluated) -> Iterator[Part]:
    """With its equations, and the order of its statuses."""
    yield say(
        "The CMCs were assessed by the rule of keycomp, which is not the rule of any committee. "
        "It proposes a status, and the pilot may decide otherwise. In the uncertainty of each "
        "degree of equivalence $d$, the laboratory's declared standard uncertainty $u$ was "
        "replaced by $u_c$, that of its CMC, as in {}. The reference value and its weights "
        "remained unchanged.",
        cite("rule.en"),
    )
    formula = "u_c^2(d) = u^2(d) + a^2 (u_c^2 − u^2) ; E_{CMC} = frac{d}{k u_c(d)}"
    yield Equation(formula, key="rule.en")
    yield say(
        "Here $u_c$ is half of the CMC, unless the CMC states another coverage factor, and $k$ is "
        "the coverage factor of $U(d)$. The factor $a$ is that with which $u$ enters $u(d)$: "
        "$1 − w$ for a result with the weight $w$ in a weighted mean, and 1 for a result that is "
        "independent of the reference value.{} The smallest CMC that a result supports is given "
        "by {}. It is never below the declared uncertainty, and large enough for $|E_n| ≤ 1$.",
        " The degrees of equivalence across the loops were used." if evaluated.across_loops else "",
        cite("rule.supported"),
    )
    formula = "U_{supported} = k sqrt{u^2 + frac{max(0, d^2 / k^2 − u^2(d))}{a^2}}"
    yield Equation(formula, key="rule.supported")
    yield say(
        "The ratio $R$ of {} compares the remaining uncertainty of the comparison with the CMC. "
        "The larger it is, the weaker is the test. Each result was given the first status of {} "
        "whose condition it met.",
        cite("rule.ratio"),
        cite("rule.statuses"),
    )
    yield Equation("R = frac{sqrt{u^2(d) − a^2 u^2}}{a u_c}", key="rule.ratio")
    rows = [[cmc.STATUSES[status], text] for status, text in _conditions(evaluated).items()]
    yield from keyed("rule.statuses", table("The statuses", ["Status", "Condition"], [rows]))


def _conditions(evaluated: Evaluated) -> dict[str, Text]:
    inconclusive = rich(
        "The results are inconsistent ($p$ < 0.05), and $E_n$ cannot detect a discrepant result"
    )
    if limit := evaluated.settings.cmc_ratio:
        inconclusive = rich("{}; or $R$ > {}", inconclusive, format_value(limit, None))
    return {
        cmc.NOT_TESTED: "There is no result or no degree of equivalence of this comparison",
        cmc.NO_CMC: "No CMC is claimed",
        cmc.NOT_SUPPORTED: rich("$|E_CMC|$ > 1"),
        cmc.INCONCLUSIVE: inconclusive,
        cmc.BELOW_DECLARED: rich("$u_c$ < $u$"),
        cmc.SUPPORTED: "In all other cases",
    }
