"""How the results are evaluated. The report and the protocol share this section."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from metrology import METHODS, Measurand, MeasurandOutcome, Settings, method_label
from metrology.display.settings import describe
from metrology.estimators.choices import GIVEN
from metrology.findings import listed_briefly
from metrology.rounding import format_value
from reports.content import equations_doe, equations_loops
from reports.content.citing import introduced
from reports.content.equations import account_of
from reports.content.narrator import PLAN, Narrator
from reports.content.parts import say, section, sentence, table
from reports.content.sources import Sources
from reports.document import Heading, Paragraph, Part, Table, cite
from reports.grouping import grouped
from reports.presentation.evaluated import Evaluated
from reports.presentation.origin import other_references
from reports.presentation.phrases import joined, prose

WITH_TAU = tuple(name for name, each in METHODS.items() if "dark_uncertainty" in each.uses)

_OUTLIERS = {
    "one-by-one": "The result with the largest $|E_n| > 1$ [was|is] excluded from the reference "
    "value and the evaluation repeated, until no included result [exceeded|exceeds] this limit or "
    "too few would remain.",
    "all-at-once": "All results with $|E_n| > 1$ [were|are] excluded from the reference value in "
    "one step, unless too few would remain.",
}
_DIGITS = {
    "2": "two significant digits",
    "3": "three significant digits",
    "inputs": "as many decimals as the reported values",
}
_DRIFT = {
    "nobody": "The declared uncertainties [were|are] taken to include this instability, so no "
    "allowance for drift [was|is] added.",
    "repeating": "$u_drift$ [was|is] added in quadrature to the uncertainty of that laboratory.",
    "everyone": "The largest $u_drift$ of a measurand [was|is] added in quadrature to the "
    "uncertainty of every laboratory.",
}
_AS_REPORTED = {  # the form's words are instructions
    "Keep every result": "No automatic exclusion",
    "Digits to print": "Rounding",
}
TAU_TREATMENTS = {
    "include": "The dark uncertainty $τ$ [was|is] included in $U(d)$ and in the pairs. The "
    "assessment therefore shows whether a laboratory stands out from the others.",
    "ignore": "The dark uncertainty $τ$ [was|is] not included in $U(d)$ or in the pairs. The "
    "assessment therefore shows whether the stated uncertainty of a laboratory covers its "
    "deviation.",
}


def method_of(evaluated: Evaluated, sources: Sources) -> Iterator[Part]:
    """A report's section, with what differs in its second evaluation."""
    yield from _account(evaluated, sources)
    if other := evaluated.other:
        differences = list(_account(other, sources, beside=evaluated))
        if other.settings.drift != evaluated.settings.drift:
            differences[:0] = drift_of(other, "method.second")
        differences[:0] = _other_references(evaluated, other)
        yield Heading("Second evaluation", 2, key="method.second")
        text = "The same results were also evaluated in a second way, which is reported in {}."
        if differences:
            text += " Its method differed from the first as follows."
        yield say(text, cite("second"), key="method.second.introduction")
        yield from differences


def _other_references(first: Evaluated, other: Evaluated) -> Iterator[Part]:
    """A method that both use is described once, so this says where it took another's place."""
    sentences = other_references(first, other)
    was_linked, is_linked = (any(i.is_linked for i in each.items) for each in (first, other))
    if sentences and was_linked and not is_linked:
        sentences.insert(0, "The link to the parent comparison was not used.")
    yield from prose("method.second.references", *sentences)


def _account(
    evaluated: Evaluated, sources: Sources, beside: Evaluated | None = None
) -> Iterator[Part]:
    return method(
        evaluated.settings,
        uses_of(evaluated.outcomes),
        sources,
        correlated=any(map(_is_correlated, evaluated.outcomes)),
        outcomes=evaluated.outcomes,
        beside=beside.settings if beside else None,
        beside_uses=uses_of(beside.outcomes) if beside else None,
        beside_outcomes=beside.outcomes if beside else (),
        inputs=evaluated.reported,
    )


def _is_correlated(m: MeasurandOutcome) -> bool:
    return bool(m.correlations or m.drift)


def uses_of(outcomes: Sequence[MeasurandOutcome]) -> dict[str, list[str]]:
    """Each method with the measurands that it served."""
    return grouped((m.method, m.name) for m in outcomes)


def method(
    settings: Settings,
    uses: Mapping[str, Sequence[str]],
    sources: Sources,
    *,
    correlated: bool,
    outcomes: Sequence[MeasurandOutcome] = (),
    loops: bool = False,
    beside: Settings | None = None,
    beside_uses: Mapping[str, Sequence[str]] | None = None,
    beside_outcomes: Sequence[MeasurandOutcome] = (),
    inputs: Mapping[str, Measurand] | None = None,
) -> Iterator[Part]:
    """`uses` holds each method with the measurands that it serves.

    A report gives its `outcomes`, and a protocol says if there are `loops`. Of a second
    evaluation, only that is stated which differs from the one `beside` it.
    """
    narrator = Narrator("method.second" if beside else "method", outcomes, inputs or {})
    loops = loops or any(m.loop or len(m.through_pilot) > 1 for m in outcomes)
    topics = partial(_topics, sources=sources, correlated=correlated, loops=loops)
    of_first: dict[str, list[Part]] = {}
    if beside:
        first = replace(narrator, outcomes=beside_outcomes or outcomes)
        of_first = {key: parts for key, _, parts in topics(beside, beside_uses or uses, first)}
    for key, title, parts in topics(settings, uses, narrator):
        if not title:
            known = list(_steps(of_first.get(key, [])))
            for step in _steps(parts):
                yield from step if step not in known else ()
            if not (outcomes or beside):  # a report has them in its annex on the record
                text = "The settings are listed in {}."
                yield from introduced("method.settings", settings_table(settings, uses), text)
        elif parts != of_first.get(key):
            if key in uses and len(uses) > 1:
                served = listed_briefly(uses[key], 12) or "any measurand that cannot be linked"
                scope = narrator.words("This method [was|is] used for {}.", served)
                opening, *rest = parts
                assert isinstance(opening, Paragraph)
                parts = [replace(opening, text=joined([scope, opening.text])), *rest]
            title = f"{title} (second evaluation)" if beside else title
            yield from section(title, parts, level=2, key=narrator.on(key).key)


def _steps(parts: Sequence[Part]) -> Iterator[Sequence[Part]]:
    """Each paragraph with the equations that it cites."""
    starts = [i for i, part in enumerate(parts) if isinstance(part, Paragraph)]
    for start, end in zip(starts, [*starts[1:], None], strict=False):
        yield parts[start:end]


def settings_table(settings: Settings, uses: Collection[str]) -> Iterator[Table]:
    """The settings that bear on these methods."""
    rows = []
    for label, words in describe(settings, uses):
        if label == "Reference value" and len(uses) > 1:
            label = "Reference value, unless stated otherwise"
        rows.append([_AS_REPORTED.get(label, label), sentence(_AS_REPORTED.get(words, words))])
    note = "Some measurands have a link or a method of their own." if len(uses) > 1 else ""
    return table("Settings of the evaluation", ["Setting", "Choice"], [rows], note)


def _topics(
    settings: Settings,
    uses: Mapping[str, Sequence[str]],
    narrator: Narrator,
    *,
    sources: Sources,
    correlated: bool,
    loops: bool,
) -> Iterator[tuple[str, str, list[Part]]]:
    """Each subsection's key, title and parts. The first has no title."""
    yield "", "", list(_notation(settings, uses, sources, correlated, narrator))
    is_joined = loops or narrator.occurs(lambda m: m.through_pilot)
    if settings.loops == "through-pilot" and is_joined and set(uses) != {GIVEN}:
        parts = equations_loops.through_pilot(settings, narrator.on("through-pilot"))
        yield "through-pilot", "Differences from the pilot", list(parts)
    elif loops:
        parts = equations_loops.least_squares(settings, uses, narrator.on("loops"))
        yield "loops", "Combination of the loops", list(parts)
    for name in uses:
        own = narrator.of_method(name)
        account = list(
            account_of(name, settings, sources, correlated and own.occurs(_is_correlated), own)
        )
        if name in WITH_TAU:
            account += own.step("dark-uncertainty", TAU_TREATMENTS[settings.dark_uncertainty])
        yield name, method_label(name), account
    if settings.coverage == "student":
        parts = equations_doe.student(sources, narrator.on("coverage"))
        yield "coverage", "Coverage factors", list(parts)
    dark = settings.dark_uncertainty == "include" and any(name in WITH_TAU for name in uses)
    checks = _checks(dark, correlated, settings.coverage == "student", narrator.on("consistency"))
    yield "consistency", "Consistency of the results", list(checks)
    if settings.tests and narrator.occurs(lambda m: m.tests):
        parts = equations_doe.tree_tests(settings, sources, narrator.on("tests"))
        yield "tests", "Tests of the results", list(parts)


def drift_of(evaluated: Evaluated, key: str = "stability") -> Iterator[Part]:
    """How a report's repeated measurements were used, if it has any."""
    if any(m.stability for m in evaluated.outcomes):
        yield from drift_rule(evaluated.settings, Narrator(key, evaluated.outcomes))


def drift_rule(settings: Settings, narrator: Narrator = PLAN) -> Iterator[Part]:
    """How repeated measurements enter the evaluation."""
    text = (
        "A laboratory that [measured|measures] more than once [entered|enters] the evaluation with "
        "the mean of its values and the mean of its uncertainties. The change $δ$ of a transfer "
        "standard and the associated standard uncertainty $u_drift$ are defined by {eq}."
    )
    if settings.loops == "through-pilot" and narrator.occurs(lambda m: m.through_pilot):
        text += " A difference from the pilot has its own allowance for drift, and no other."
    if settings.drift in _DRIFT:
        text += f" {_DRIFT[settings.drift]}"
    elif not narrator.occurs(lambda m: m.drift):
        text += " No linear drift could be fitted to these measurements."
    formula = "δ = x_last − x_first ; u_drift = frac{x_max − x_min}{2 sqrt{3}}"
    yield from narrator.step("drift", text, equations=[formula])
    if settings.drift == "linear" and narrator.occurs(lambda m: m.drift):
        yield from narrator.step(
            "linear-drift",
            "Instead of adding $u_drift$, a slope $β$ [was|is] fitted by least squares to "
            "measurements on three or more dates. Each result [was|is] corrected from its date "
            "$t_i$ to their mean date by {eq}, which also adds the uncertainty of this correction.",
            equations=[
                "x_i → x_i − β (t_i − bar{t}) ; V_ij → V_ij + u^2(β) (t_i − bar{t}) (t_j − bar{t})"
            ],
        )


def _notation(
    settings: Settings,
    uses: Collection[str],
    sources: Sources,
    correlated: bool,
    narrator: Narrator,
) -> Iterator[Part]:
    yield from narrator.step(
        "doe",
        "The result of laboratory $i$ is denoted by $x_i$, and its standard uncertainty {} by "
        "$u_i$. Its degree of equivalence consists of its deviation $d_i$ from the "
        "reference value $x_ref$ and the expanded uncertainty $U(d_i)$. These and the normalised "
        "error $E_n$ are defined by {eq}. The coverage factor [was|is] $k$ = {}{}, and a result "
        "[was|is] considered equivalent if $|E_n| ≤ 1$.",
        sources.cite("gum"),
        format_value(settings.k, None),
        " for results and reference values" if settings.coverage == "student" else "",
        equations=["d_i = x_i − x_ref ; U(d_i) = k ⋅ u(d_i) ; E_n = frac{d_i}{U(d_i)}"],
    )
    yield from _uncertainties(settings, correlated, narrator)
    if settings.relative:
        text = "Relative degrees of equivalence [were|are] calculated as in {eq}."
        if narrator.occurs(lambda m: all(row.d_relative is None for row in m.participants)):
            text += (
                " None is given where the reference value is within its expanded uncertainty of "
                "zero, or is a deviation from an unknown nominal value."
            )
        formula = "frac{d_i}{abs{x_ref}} ; frac{U(d_i)}{abs{x_ref}}"
        yield from narrator.step("relative", text, equations=[formula])
    if any(name in METHODS for name in uses):  # nothing is excluded from a linked or given value
        yield from narrator.step("exclusions", _exclusions(settings, uses, narrator))
    yield from narrator.step(
        "rounding",
        "All calculations [used|use] unrounded values. Derived uncertainties are given with {}, "
        "or with more where the assessment depends on them.",
        _DIGITS[settings.digits],
    )


def _uncertainties(settings: Settings, correlated: bool, narrator: Narrator) -> Iterator[Part]:
    text = "The uncertainties [were|are] those declared by the laboratories."
    if settings.uncertainties != "declared":
        text = (
            "The uncertainties [were|are] taken from the unified Vickers budgets of the "
            "laboratories that [provided|provide] one."
        )
    if correlated:
        text += (
            " $V$ is the covariance matrix of the results, with $V_ij = r_ij u_i u_j$. Where no "
            "equation with $V$ is given, the results [were|are] treated as independent."
        )
        if settings.drift == "linear":
            text += " The coefficients refer to the uncertainties before any correction for drift."
        elif settings.drift != "nobody":
            text += " The coefficients refer to the uncertainties without any allowance for drift."
    formulas = []
    if settings.uncertainties == "unified-with-bias":
        text += (
            " The bias $b$ of a unified budget [was|is] not corrected, but added to its expanded "
            "uncertainty. The sum [was|is] treated as expanded with a factor of 2, as in {eq}."
        )
        formulas.append("U_i = k_budget ⋅ u_budget + abs{b} ; u_i = frac{U_i}{2}")
    yield from narrator.step("uncertainties", text, equations=formulas)


def _exclusions(settings: Settings, uses: Collection[str], narrator: Narrator) -> str:
    if not narrator.has_exclusions:
        return (
            "No result was excluded from the reference values. The sums below run over the $n$ "
            "results of a measurand."
        )
    sentences = []
    if settings.outliers in _OUTLIERS:
        sentences.append(_OUTLIERS[settings.outliers])
        if not all(name in METHODS for name in uses):
            sentences.append("This [did|does] not apply to a linked or assigned reference value.")
    elif not narrator.outcomes:
        sentences.append("No result is excluded automatically because of its $E_n$.")
    sentences.append(
        "An excluded result [had|has] no weight in the reference value, but its degree of "
        "equivalence [was|is] still calculated. The sums below run over the $n$ included results."
    )
    return " ".join(sentences)


def _checks(dark: bool, correlated: bool, student: bool, narrator: Narrator) -> Iterator[Part]:
    if narrator.occurs(lambda m: m.consistency):
        chi2 = "(x − x_w)^T V^{−1} (x − x_w)" if correlated else "∑ frac{(x_i − x_w)^2}{u_i^2}"
        yield from narrator.step(
            "test",
            "The consistency of the $n$ results about their weighted mean $x_w$ [was|is] assessed "
            "by the $χ²$ test of {eq}, where $R_B$ is the Birge ratio. The results [were|are] "
            "considered inconsistent if the probability $p$ of a larger $χ²$ [was|is] below 0.05.",
            equations=[f"χ^2 = {chi2} ; ν = n − 1 ; R_B = sqrt{{χ^2 / ν}}"],
        )
    if narrator.occurs(lambda m: len(m.participants) > 1 and not m.scored):
        k, terms = "k_ij" if student else "k", "u_i^2 + u_j^2"
        if correlated:
            terms += " − 2 V_ij"
        if dark:
            terms += " + 2 τ^2"
        yield from narrator.step(
            "pairs",
            "The degree of equivalence between two laboratories, which does not depend on the "
            "reference value, [was|is] calculated from {eq}.",
            equations=[f"d_ij = x_i − x_j ; U(d_ij) = {k} sqrt{{{terms}}}"],
        )
