"""The choices that an evaluation is made with."""

from dataclasses import dataclass
from numbers import Integral

from metrology.errors import ImpossibleInput, keep_plain, require_correlation, require_positive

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
    "nobody": "Nobody: the declared uncertainties hold it",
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
REPEATED_ROWS = {"results": "Separate results", "rounds": "Rounds of one result"}
DIGITS = {
    "2": "Two significant digits of the uncertainty",
    "3": "Three significant digits of the uncertainty",
    "inputs": "As many decimals as the reported values",
}
# Each setting that is one of a few names. The methods are in `metrology.estimators`.
CHOICES = {
    "mean_uncertainty": MEAN_UNCERTAINTIES,
    "outliers": OUTLIER_RULES,
    "drift": DRIFT_RULES,
    "uncertainties": UNCERTAINTY_SOURCES,
    "dark_uncertainty": DARK_UNCERTAINTIES,
    "prior": PRIORS,
    "doe": DOE_RULES,
    "coverage": COVERAGES,
    "loops": LOOP_METHODS,
    "repeated": REPEATED_ROWS,
    "digits": DIGITS,
}
LARGEST_SEED = 2**32 - 1


@dataclass(frozen=True, kw_only=True)
class Settings:
    method: str = "weighted-mean"
    k: float = 2.0
    mean_uncertainty: str = "scatter"
    outliers: str = "keep"
    drift: str = "nobody"
    uncertainties: str = "declared"
    use_links: bool = True
    dark_uncertainty: str = "include"
    seed: int = 1
    prior: str = "flat"
    doe: str = "closed-form"
    coverage: str = "fixed"
    loops: str = "least-squares"
    pilot: str = ""
    own_correlation: float = 0.0
    reference_laboratory: str = ""
    repeated: str = "results"
    digits: str = "2"
    relative: bool = False
    tests: bool = False

    def __post_init__(self) -> None:
        require_positive(self.k, "The coverage factor k")
        require_correlation(self.own_correlation, "The correlation of a laboratory's own results")
        keep_plain(self, "k", "own_correlation")
        for name in ("use_links", "relative", "tests"):
            object.__setattr__(self, name, bool(getattr(self, name)))
        if isinstance(self.seed, Integral) and not isinstance(self.seed, bool):
            object.__setattr__(self, "seed", int(self.seed))
        if isinstance(self.digits, Integral):  # as a script would write it
            object.__setattr__(self, "digits", str(self.digits))
        if type(self.seed) is not int or not 0 <= self.seed <= LARGEST_SEED:
            raise ImpossibleInput(
                f"The seed is {self.seed!r}; it must be a whole number from 0 to {LARGEST_SEED}."
            )
        for name, known in CHOICES.items():
            if (chosen := getattr(self, name)) not in known:
                raise ImpossibleInput(f"{name} is {chosen!r}; choose one of {', '.join(known)}.")
