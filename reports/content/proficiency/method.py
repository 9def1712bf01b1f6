"""How the assigned values, σ_pt and the scores were obtained. Only what was used is described."""

from collections import defaultdict
from collections.abc import Iterator

from metrology import MeasurandOutcome
from metrology.estimators.choices import GIVEN
from metrology.estimators.robust import ROBUST_METHODS
from metrology.rounding import format_value
from metrology.sigma_pt import ROBUST
from reports.content.equations import account_of
from reports.content.equations_consensus import consensus
from reports.content.narrator import Narrator
from reports.content.parts import say, section
from reports.content.sources import Sources
from reports.document import Part, Text, cite, rich
from reports.presentation.evaluated import Evaluated
from reports.presentation.phrases import listed_texts, prose, some_measurands
from reports.presentation.score_rows import SCORE_HEADINGS

SCORE_FORMULAS = {
    "z": "z = frac{D}{σ_pt}",
    "z-prime": "z′ = frac{D}{sqrt{σ_pt^2 + u_pt^2}}",
    "zeta": "ζ = frac{D}{sqrt{u^2 + u_pt^2}}",
    "en": "E_n = frac{D}{sqrt{U^2 + U_pt^2}}",
}
_ALLOWANCES = {
    "repeating": "that of the laboratory which repeated them",
    "everyone": "that of every result",
}
_OUTLIERS = ("one-by-one", "all-at-once")


def method(evaluated: Evaluated, sources: Sources) -> Iterator[Part]:
    """The section “Method of evaluation”."""
    narrator = Narrator("method", evaluated.outcomes, evaluated.reported)
    yield say(
        "The formulas below were taken from ISO 13528:2022 {}. This is a statement of their "
        "origin, and no claim of conformity with that standard. All calculations used unrounded "
        "values.",
        sources.cite("iso13528"),
        key="method.introduction",
    )
    assigned = _assigned(evaluated, sources, narrator.on("assigned"))
    yield from section("Assigned values", assigned, level=2, key="method.assigned")
    yield from scoring(evaluated, narrator)


def scoring(evaluated: Evaluated, narrator: Narrator) -> Iterator[Part]:
    """The subsections on σ_pt and on the scores."""
    topics = {
        "sigma": ("Standard deviation for proficiency assessment", _sigma_pt(evaluated)),
        "scores": ("Scores", _scores(evaluated, narrator.on("scores"))),
    }
    for key, (title, parts) in topics.items():
        yield from section(title, parts, level=2, key=f"method.{key}")


def _scope(names: list[str], evaluated: Evaluated) -> str:
    """How a sentence begins that may concern only some measurands."""
    if len(names) == len(evaluated.outcomes):
        return "The"
    return f"For {some_measurands(names, evaluated)}, the"


def _assigned(evaluated: Evaluated, sources: Sources, narrator: Narrator) -> Iterator[Part]:
    uses = defaultdict(list)
    for item in evaluated.items:
        source = "laboratory" if item.has_reference_laboratory else item.outcome.method
        uses[source].append(item.name)
    for source, names in uses.items():
        own, scope = narrator.of_method(source), _scope(names, evaluated)
        start = "{} assigned value $x_pt$ and its standard uncertainty $u_pt$ were "
        if source == "laboratory":
            text = start + "those of the result of a reference laboratory, which was not scored."
            yield from own.step("source", text, scope)
        elif source == GIVEN:
            yield from own.step("source", start + _given(own), scope)
        elif source in ROBUST_METHODS:
            text = start + "obtained from the consensus of the participants, as in {eq}."
            formula = "x_pt = x^∗ ; u_pt = frac{1.25 s^∗}{sqrt{p}}"
            yield from own.step("source", text, scope, equations=[formula])
        else:
            text = start + "$x_ref$ and $u_ref$ of the $n$ included results with an uncertainty."
            if evaluated.settings.outliers in _OUTLIERS:
                text += " Results with $|E_n| > 1$ were excluded from them."
            yield from own.step("source", text, scope)
            parts = account_of(source, evaluated.settings, sources, False, own)
            yield from (part for part in parts if ".doe" not in part.key)
    for name in dict.fromkeys(filter(None, map(_consensus_used, evaluated.outcomes))):
        yield from consensus(name, sources, narrator.on(name))


def _given(narrator: Narrator) -> str:
    text = "determined independently of the participants' results"
    if narrator.occurs(lambda m: any(result.assigned for result in m.results)):
        text += ", and were not the same for all participants"
    return f"{text}."


def _consensus_used(m: MeasurandOutcome) -> str:
    is_quoted = any(finding.code == "consensus-disagrees" for finding in m.findings)
    return m.consensus.method if m.consensus and (m.robust_sd is not None or is_quoted) else ""


def _sigma_pt(evaluated: Evaluated) -> Iterator[Part]:
    uses = defaultdict(list)
    for m in evaluated.outcomes:
        stated = evaluated.reported[m.name].sigma_pt or evaluated.settings.sigma_pt
        if stated:
            uses[stated if stated == ROBUST or stated.endswith("%") else ""].append(m.name)
    sentences: list[Text] = []
    for stated, names in uses.items():
        words: Text = "a fixed value, which did not depend on the participants’ results"
        if stated == ROBUST:
            words = rich("the robust standard deviation $s$* of the participants' results")
        elif stated:
            words = f"{stated[:-1]}\u00a0% of the assigned value"
        name = "value of" if sentences else "standard deviation for proficiency assessment"
        sentences.append(rich(f"{{}} {name} $σ_pt$ was {{}}.", _scope(names, evaluated), words))
    if sentences:
        listing = rich("The values are given in {}.", cite("results.assigned.table"))
        yield from prose("method.sigma.source", *sentences, listing)


def _scores(evaluated: Evaluated, narrator: Narrator) -> Iterator[Part]:
    scores = [r.scores for m in evaluated.outcomes for r in m.results if r.scores]
    used = [name for name in SCORE_FORMULAS if any(each.named(name) is not None for each in scores)]
    text = "The deviation $D$ of a result $x$ from the assigned value was calculated by {eq}."
    formula = "D = x − x_pt"
    if any(each.d_percent is not None for each in scores):
        text += " It is also given in percent of the assigned value."
    yield from narrator.step("deviation", text, equations=[formula])
    if not used:
        return
    text = "The scores are defined by {eq}." if len(used) > 1 else "The score is defined by {eq}."
    values = []
    if "en" in used:
        text += (
            " $U$ and $u = U/k$ are the expanded and the standard uncertainty that the participant "
            "stated. $U_pt$ is $u_pt$ expanded with $k$ = {}."
        )
        values.append(format_value(evaluated.settings.k, None))
    if "en" in used and evaluated.settings.drift in _ALLOWANCES:
        text += (
            " Where repeated measurements showed a change of an item, an uncertainty for it was "
            f"added in quadrature to {_ALLOWANCES[evaluated.settings.drift]}."
        )
    names, formulas = list(SCORE_FORMULAS), []
    for pair in (names[at : at + 2] for at in range(0, len(names), 2)):  # two fit on a line
        formulas.append(" ; ".join(SCORE_FORMULAS[name] for name in pair if name in used))
    yield from narrator.step("formulas", text, *values, equations=list(filter(None, formulas)))
    yield from prose("method.scores.criteria", *_criteria(evaluated))


def _criteria(evaluated: Evaluated) -> Iterator[Text]:
    deciding = set()
    for m in evaluated.outcomes:
        assigned = (m.assigned_to(result) for result in m.results)
        deciding |= {each.score for each in assigned if each}
    symbols = [symbol for name, symbol in SCORE_HEADINGS.items() if name in deciding]
    if len(symbols) == 1:
        yield rich("The performance was assessed by {}.", *symbols)
    elif symbols:
        text = "The score by which the performance was assessed is named in {}."
        yield rich(text, cite("results.assigned.table"))
    if standard := [s for name, s in SCORE_HEADINGS.items() if name in deciding - {"en"}]:
        yield rich(
            "For {}, a result was satisfactory if the absolute value of its score was at most 2, "
            "questionable if it was between 2 and 3, and unsatisfactory if it was 3 or more.",
            listed_texts(standard),
        )
    if "en" in deciding:
        yield rich(
            "For $E_n$, a result was satisfactory if $|E_n| ≤ 1$, and otherwise unsatisfactory."
        )
