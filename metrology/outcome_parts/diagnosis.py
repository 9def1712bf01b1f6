"""What chance explains in a whole comparison, and the likely causes of the rest."""

from dataclasses import dataclass, field

from scipy.special import bdtrc

from metrology.findings import Finding
from metrology.sentences import Sentence

DIAGNOSES = {
    "results-swapped": "Results swapped",
    "sign-reversed": "Sign reversed",
    "power-of-ten": "Wrong power of ten",
    "digits-transposed": "Digits transposed",
    "laboratory-offset": "Offset of one laboratory",
    "uncertainty-understated": "Uncertainty understated",
    "result-discrepant": "Discrepant result",
    "measurand-inconsistent": "Inconsistent measurand",
    "artefact-drifted": "Artefact drifted",
    "scatter-unexplained": "Unexplained scatter",
}

# It describes one attempt and not the results, so it is the pilot's alone, as diagnoses are.
FAILED = Finding.of("diagnosis-failed")

# The findings that sound results raise now and then.
BY_CHANCE = (
    "not-equivalent",
    "not-equivalent-in-loop",
    "inconsistent",
    "pair-not-equivalent",
    "verdict-depends-on-method",
)
PLAUSIBLE = 0.01  # the smallest probability that is still put down to chance


def is_plausible(count: int, among: int, expected: float) -> bool:
    """Whether chance gives so many or more often enough, by the binomial distribution."""
    if count <= expected:
        return True
    return count <= among and bool(bdtrc(count - 1, among, expected / among) >= PLAUSIBLE)


@dataclass(frozen=True)
class Chance:
    """How many results have a verdict, how many fail, and how many would if all were sound."""

    results: int
    not_equivalent: int
    expected: float

    @property
    def is_plausible(self) -> bool:
        """Whether chance alone may have made so many fail."""
        return is_plausible(self.not_equivalent, self.results, self.expected)

    @property
    def sentence(self) -> str:
        """The lead of every output."""
        if self.is_plausible:
            return self._counts
        return f"{self._counts} Chance alone does not explain so many."

    @property
    def _counts(self) -> str:
        count, expected = self.not_equivalent, round(self.expected)
        verb = "exceeds" if count < 2 else "exceed"
        many = f"about {expected} {'is' if expected == 1 else 'are'}"
        return (
            f"{count or 'None'} of {self.results} result{'s' * (self.results != 1)} {verb} "
            f"|Eₙ| = 1; {many if expected else 'fewer than one is'} expected by chance."
        )


@dataclass(frozen=True)
class Evidence:
    """A suspect result against the sound ones: z = (value − others)/u of that difference."""

    measurand: str
    participant: str
    value: float
    u: float
    others: float
    u_others: float
    z: float
    repaired: float | None = None  # the value that the laboratory may have meant
    z_repaired: float | None = None
    loop: str = ""  # where the value is one of the pilot's own, and not a difference from it


@dataclass(frozen=True)
class Effect:
    """What a cause that is common to all laboratories does to one measurand."""

    measurand: str
    size: float  # the drift from the first date to the last, or the τ that explains the scatter
    u: float | None  # of a drift
    chi2: float  # about the line of the drift, or else about the weighted mean
    dof: int


@dataclass(frozen=True)
class WithoutSuspects:
    """A measurand's reference value as it is, and with the suspect results left out."""

    measurand: str
    value: float | None
    U: float | None
    value_without: float | None
    U_without: float | None


@dataclass(frozen=True)
class Explained:
    """Names a finding."""

    measurand: str
    code: str
    participant: str | None = None


@dataclass(frozen=True, kw_only=True)
class Diagnosis:
    """A guess at a cause. It changes no number and no verdict, and is for the pilot alone."""

    code: str
    participants: tuple[str, ...]
    measurands: tuple[str, ...]
    message: str
    evidence: tuple[Evidence, ...] = ()
    references: tuple[WithoutSuspects, ...] = ()
    explains: tuple[Explained, ...] = ()
    effects: tuple[Effect, ...] = ()  # the evidence of a common cause, which has no suspects
    is_anchor: bool = False  # the suspects are the pilot's results that all differences are from
    sentence: Sentence | None = field(default=None, compare=False, repr=False)  # the message

    @property
    def label(self) -> str:
        return DIAGNOSES[self.code]

    @property
    def suspects(self) -> tuple[tuple[str, str], ...]:
        """The measurand and laboratory of each result to query."""
        return tuple((e.measurand, e.participant) for e in self.evidence)

    def concerns(self, laboratory: str) -> bool:
        """Whether it suspects this laboratory, or is a shared cause of a finding about it."""
        is_suspect = any(each.participant == laboratory for each in self.evidence)
        if self.participants and not self.is_anchor:  # another's mistake is not about this one
            return is_suspect
        return is_suspect or any(each.participant == laboratory for each in self.explains)

    @property
    def can_exclude(self) -> bool:
        """Not where no laboratory is named, nor where the results would still be the anchor."""
        return bool(self.participants) and not self.is_anchor
