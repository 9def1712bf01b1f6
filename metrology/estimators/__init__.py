"""The methods that give a reference value. A new one is a file here and a line in METHODS."""

from collections.abc import Callable
from dataclasses import dataclass

from metrology.errors import ImpossibleInput
from metrology.estimators.mean import mean
from metrology.estimators.weighted_mean import weighted_mean
from metrology.sample import Estimate, Sample
from metrology.settings import Settings

Estimator = Callable[[Sample, Settings], Estimate]


@dataclass(frozen=True)
class Method:
    label: str
    estimate: Estimator


METHODS = {
    "weighted-mean": Method("Weighted mean", weighted_mean),
    "mean": Method("Arithmetic mean", mean),
}


def estimator(name: str) -> Estimator:
    if name not in METHODS:
        raise ImpossibleInput(f"There is no method {name!r}; choose one of {', '.join(METHODS)}.")
    return METHODS[name].estimate
