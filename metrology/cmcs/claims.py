"""What a laboratory claims for one measurand, and the expanded uncertainty that this gives."""

import math
import re
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache

from metrology.cmcs.formula import FormulaNode, FormulaPoint, value_of
from metrology.cmcs.parser import parse
from metrology.cmcs.tokens import UnreadableFormula
from metrology.errors import ImpossibleInput, keep_plain, require_positive
from metrology.hardness.scales import find_scale

LONGEST = 200
USUAL_K = 2.0
NONE, PLANNED = "none", "planned"

_NONE = re.compile(r"none|no(?: cmcs?)?|n/?a|[-–—−]", re.IGNORECASE)
_START = re.compile(r"(?P<planned>(?i:planned)\b[ :,]*)?(?:U ?= ?)?(?:± ?|\+/- ?)?")
_K = re.compile(r"[ ,;]*(\()? ?(?<![^\W\d])k ?= ?(?P<k>[0-9]+(?:[.,][0-9]+)?) ?(?(1)\))$")


@dataclass(frozen=True)
class Cmc:
    """A CMC's text, as it was read. Without a formula there is no CMC, or one is planned."""

    text: str
    formula: FormulaNode | None = None
    k: float | None = None  # where the text states one
    is_planned: bool = False
    span: tuple[int, int] = (0, 0)  # where in the text the formula is

    @property
    def uses_x(self) -> bool:
        """Whether its U depends on the size of the measurand."""
        return self.formula is not None and self.formula.has("x", "d", "relative")

    def U_at(self, x: float | None, *, unit: str | None = None, scale: str = "") -> float | None:
        """The expanded uncertainty at this size, in the measurand's unit. None without a formula.

        `scale` is any text that holds the hardness scale, such as the name “800 HV1”.
        Raises ImpossibleInput where the formula gives no positive U.
        """
        if self.formula is None:
            return None
        point = FormulaPoint(x, unit or "", find_scale(scale) or find_scale(unit or ""))
        start = f"The CMC “{self.text}”"
        at = f" at x = {abs(x):.10g}" if self.uses_x and x is not None else ""
        try:
            U = value_of(self.formula, point)
        except ImpossibleInput as cause:
            raise ImpossibleInput(f"{start} gives no U: {str(cause).rstrip('.')}.") from None
        except (ArithmeticError, ValueError):
            U = math.nan
        if not math.isfinite(U):
            raise ImpossibleInput(f"{start} gives no finite number{at}; correct the formula.")
        if U <= 0:
            raise ImpossibleInput(f"{start} gives U = {U:g}{at}; it must be greater than zero.")
        return U


def read_cmc(text: str) -> Cmc:
    """A formula, perhaps with “(k = 3)” after it or “planned” before it; “none”; or “planned”.

    Raises ImpossibleInput. Where the fault has a place, that is an UnreadableFormula.
    """
    if len(text) > LONGEST:
        raise ImpossibleInput(f"The CMC has {len(text)} characters; it can have {LONGEST} at most.")
    return _read(" ".join(text.split()))


@lru_cache(maxsize=4096)
def _read(text: str) -> Cmc:
    if not text or _NONE.fullmatch(text):
        return Cmc(NONE)
    if text.casefold() == PLANNED:
        return Cmc(PLANNED, is_planned=True)
    start, coverage = _START.match(text), _K.search(text)
    assert start
    k, end = None, len(text)
    if coverage:
        k, end = float(coverage["k"].replace(",", ".")), coverage.start()
        if not 1 <= k <= 20:
            raise UnreadableFormula(text, coverage.start("k"), "k must lie between 1 and 20")
    cmc = Cmc(text, parse(text, start.end(), end), k, bool(start["planned"]), (start.end(), end))
    assert cmc.formula
    number = cmc.formula.parts[0] if cmc.formula.kind in ("unit", "relative") else cmc.formula
    if not number.has("x", "d", "unit", "relative"):  # its sign is known without a measurand
        Cmc(text, number).U_at(None)
    return cmc


@dataclass(frozen=True)
class Claim:
    """A laboratory's CMC for one measurand. `cmc` is a text that `read_cmc` takes."""

    participant: str
    cmc: str
    _: KW_ONLY
    k: float | None = None  # None is the k in the text, or else 2
    identifier: str = ""  # in the KCDB
    scale: str = ""  # the hardness scale, where the measurand's name and unit do not show it
    at_draft_a: str | None = None  # what it was then, if it was changed since; "" if it was added

    def __post_init__(self) -> None:
        object.__setattr__(self, "cmc", read_cmc(str(self.cmc)).text)
        if self.k is None:
            return
        require_positive(self.k, f"The coverage factor of the CMC of {self.participant}")
        keep_plain(self, "k")
        if self.read.k not in (None, self.k):
            raise ImpossibleInput(
                f"The CMC “{self.cmc}” is also given with k = {self.k:g}; state one k."
            )

    @property
    def read(self) -> Cmc:
        """What its text says."""
        return read_cmc(self.cmc)

    @property
    def coverage_factor(self) -> float:
        """The k of its expanded uncertainty."""
        return self.k or self.read.k or USUAL_K

    def U_at(self, x: float | None, *, unit: str | None = None, name: str = "") -> float | None:
        """As `Cmc.U_at`, for the measurand of this name."""
        return self.read.U_at(x, unit=unit, scale=self.scale or name)
