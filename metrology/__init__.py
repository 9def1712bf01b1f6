"""The mathematics of a comparison. It knows neither Django nor files.

>>> results = (Result("UME", 848.41, u=9.14), Result("INRiM", 833.79, u=7.97))
>>> outcome = evaluate([Measurand("800 HV1", results)])
>>> round(outcome.measurands[0].reference.value, 1)
840.1
"""

from metrology.errors import ImpossibleInput
from metrology.estimators import METHODS
from metrology.evaluator import evaluate, evaluate_measurand
from metrology.findings import Finding
from metrology.inputs import Measurand, OffsetLink, Result, RoundResult, SameBlocksLink
from metrology.outcome import MeasurandOutcome, Outcome
from metrology.settings import Settings

__all__ = [
    "METHODS",
    "Finding",
    "ImpossibleInput",
    "Measurand",
    "MeasurandOutcome",
    "OffsetLink",
    "Outcome",
    "Result",
    "RoundResult",
    "SameBlocksLink",
    "Settings",
    "evaluate",
    "evaluate_measurand",
]
