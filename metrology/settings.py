"""The choices that an evaluation is made with."""

from dataclasses import dataclass

from metrology.errors import ImpossibleInput, require_positive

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
}
DARK_UNCERTAINTIES = {
    "include": "Include τ in the degrees of equivalence",
    "ignore": "Judge by the stated uncertainties alone",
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

    def __post_init__(self) -> None:
        require_positive(self.k, "The coverage factor k")
        if type(self.seed) is not int or not 0 <= self.seed <= LARGEST_SEED:
            raise ImpossibleInput(
                f"The seed is {self.seed!r}; it must be a whole number from 0 to {LARGEST_SEED}."
            )
        for name, known in (
            ("mean_uncertainty", MEAN_UNCERTAINTIES),
            ("outliers", OUTLIER_RULES),
            ("drift", DRIFT_RULES),
            ("uncertainties", UNCERTAINTY_SOURCES),
            ("dark_uncertainty", DARK_UNCERTAINTIES),
        ):
            if (chosen := getattr(self, name)) not in known:
                raise ImpossibleInput(f"{name} is {chosen!r}; choose one of {', '.join(known)}.")
