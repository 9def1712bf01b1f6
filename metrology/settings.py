"""The choices that an evaluation is made with. Each is declared here, and nowhere else."""

from dataclasses import dataclass, fields

from metrology.declaration import Setting, setting
from metrology.outcome_parts.scores import SCORE_SYMBOLS
from metrology.sigma_pt import checked_sigma_pt

MEAN_UNCERTAINTIES = {
    "scatter": "From the scatter, s/√n",
    "student": "From the scatter, with Student's t",
    "declared": "From the declared uncertainties",
}
OUTLIER_RULES = {
    "keep": "Keep every result",
    "one-by-one": "Drop the largest |Eₙ| > 1, one by one",
    "all-at-once": "Drop every |Eₙ| > 1 at once",
}
DRIFT_RULES = {
    "nobody": "None: the declared uncertainties include it",
    "repeating": "The laboratory that repeats",
    "everyone": "Every laboratory",
    "linear": "Correct every result by a line through three or more dated rounds",
}
UNCERTAINTY_SOURCES = {
    "declared": "As declared",
    "unified": "From the unified Vickers budgets",
    "unified-with-bias": "From the unified Vickers budgets, with the bias added",
}
DARK_UNCERTAINTIES = {
    "include": "Include τ in the degrees of equivalence",
    "ignore": "Judge by the stated uncertainties alone",
}
PRIORS = {"flat": "Flat", "decision-tree": "As in NIST's Decision Tree"}
DOE_RULES = {
    "closed-form": "By the method's own formula",
    "bootstrap": "By the parametric bootstrap",
    "leave-one-out": "Against the reference value without the laboratory",
}
COVERAGES = {
    "fixed": "The same k for all",
    "student": "Student's t, for the effective degrees of freedom",
}
LOOP_METHODS = {
    "least-squares": "By least squares",
    "through-pilot": "Through the pilot's results",
}
REPEATED_ROWS = {"results": "Separate results", "rounds": "Rounds of one laboratory"}
DIGITS = {
    "2": "Two significant digits of the uncertainty",
    "3": "Three significant digits of the uncertainty",
    "inputs": "As many decimals as the reported values",
}
DEFAULT_SCORE = "default"
SCORES = {DEFAULT_SCORE: "Automatic: z, z′ or Eₙ", **SCORE_SYMBOLS}
LARGEST_SEED = 2**32 - 1
_BAYESIAN = ("bayes", "laplace")
_WITH_TAU = ("dersimonian-laird", "mandel-paule", "ml", "reml", *_BAYESIAN)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """In the order of a form. The choices of `method` are in `metrology.estimators`."""

    method: str = setting("weighted-mean", "Reference value")
    reference_laboratory: str = setting(
        "", "Reference laboratory", laboratory="None: the values are typed", methods=("given",)
    )
    sigma_pt: str = setting(
        "",
        "Standard deviation for proficiency assessment",
        help="σ_pt: a number such as 0.2, a percentage of the assigned value such as 15%, "
        "or robust for the robust standard deviation of the results.",
        needs="scores",
        spelt=checked_sigma_pt,
    )
    score: str = setting(
        DEFAULT_SCORE,
        "Score that decides the performance",
        SCORES,
        help="Automatic is z; or z′ if the assigned value is uncertain; or Eₙ without σ_pt.",
        needs="scores",
    )
    mean_uncertainty: str = setting(
        "scatter", "Uncertainty of an arithmetic mean", MEAN_UNCERTAINTIES, methods=("mean",)
    )
    dark_uncertainty: str = setting(
        "include", "Dark uncertainty τ", DARK_UNCERTAINTIES, methods=_WITH_TAU, with_scores=False
    )
    prior: str = setting(
        "flat", "Prior of the reference value", PRIORS, methods=_BAYESIAN, with_scores=False
    )
    k: float = setting(2.0, "Coverage factor k", positive=True)
    outliers: str = setting("keep", "Outliers", OUTLIER_RULES)
    drift: str = setting("nobody", "Drift allowance", DRIFT_RULES, needs="repeated rounds")
    loops: str = setting(
        "least-squares", "Joining the loops", LOOP_METHODS, needs="loops", with_scores=False
    )
    pilot: str = setting(
        "",
        "Laboratory that joins the loops",
        help="It measures before and after the others.",
        laboratory="The pilot",
        needs="loops",
        only_with=("loops", "through-pilot"),
        with_scores=False,
    )
    own_correlation: float = setting(
        0.0,
        "Correlation of a laboratory's own results",
        help="This applies to its results in different loops. At 0, the loops are not linked.",
        limits=(-1, 1),
        needs="loops",
        with_scores=False,
    )
    uncertainties: str = setting(
        "declared", "Uncertainties", UNCERTAINTY_SOURCES, needs="Vickers budgets", with_scores=False
    )
    use_links: bool = setting(
        True, "Use the links to the parent comparison", needs="links", with_scores=False
    )
    doe: str = setting(
        "closed-form", "Degrees of equivalence", DOE_RULES, further=True, with_scores=False
    )
    coverage: str = setting("fixed", "Coverage of U(d)", COVERAGES, further=True, with_scores=False)
    seed: int = setting(
        1,
        "Seed of the simulation",
        limits=(0, LARGEST_SEED),
        methods=("monte-carlo-median",),
        further=True,
    )
    digits: str = setting(
        "2", "Digits to print", DIGITS, help="JSON and CSV are not rounded.", further=True
    )
    cmc_ratio: float | None = setting(
        None,
        "Largest ratio for the test of a CMC",
        help="Above it, the test of a CMC is inconclusive. Without a number there is no limit.",
        positive=True,
        needs="CMCs",
        further=True,
        with_scores=False,
    )
    repeated: str = setting(
        "results",
        "Repeated rows",
        REPEATED_ROWS,
        help="How to read the rows of one laboratory with several dates.",
        needs="a table to read",
        further=True,
        has_flag=False,  # the reader has one, since it asks where it is not told
    )
    relative: bool = setting(
        False, "Print relative degrees of equivalence", further=True, with_scores=False
    )
    tests: bool = setting(False, "Run the Decision Tree's tests", further=True, with_scores=False)

    def __post_init__(self) -> None:
        for name, declared in DECLARED.items():
            if (value := getattr(self, name)) is not declared.default:
                object.__setattr__(self, name, declared.checked(value))

    @property
    def asks_for_scores(self) -> bool:
        """A measurand may ask for them too."""
        return bool(self.sigma_pt) or self.score != DEFAULT_SCORE


DECLARED: dict[str, Setting] = {field.name: field.metadata["setting"] for field in fields(Settings)}
CHOICES = {name: each.choices for name, each in DECLARED.items() if each.choices}
LABORATORY_SETTINGS = tuple(name for name, each in DECLARED.items() if each.laboratory)


def settings_only_for(method: str) -> tuple[str, ...]:
    """The settings whose declarations name this method."""
    return tuple(name for name, each in DECLARED.items() if method in each.methods)
