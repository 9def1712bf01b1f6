"""Figures that others printed for comparisons in chemistry, length and radioactivity.

A tolerance is half a unit of the last digit, wider where the figure came from a simulation.
"""

import csv
from pathlib import Path

import pytest

from metrology import Measurand, Result, Settings, evaluate_measurand


def rows(name):
    with (Path(__file__).parent / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def measurand(name):
    results = (
        Result(
            row["participant"],
            float(row["value"]),
            float(row["u"]),
            dof=float(row["dof"]) if row["dof"] else None,
            included=row["included"] == "yes",
        )
        for row in rows("reference-results.csv")
        if row["measurand"] == name
    )
    return Measurand(name, tuple(results))


@pytest.mark.parametrize(
    "figure", rows("reference-figures.csv"), ids=lambda row: " ".join(list(row.values())[:4])
)
def test_printed_figure(figure):
    outcome = evaluate_measurand(measurand(figure["measurand"]), Settings(method=figure["method"]))
    if figure["participant"]:
        numbers = next(vars(r) for r in outcome.participants if r.name == figure["participant"])
    else:
        numbers = {
            "reference": outcome.reference.value,
            "u_reference": outcome.reference.u,
            "tau": outcome.tau,
            "chi2": outcome.consistency.chi2,
        }
    printed, tolerance = float(figure["printed"]), float(figure["tolerance"])
    assert numbers[figure["quantity"]] == pytest.approx(printed, abs=tolerance)
