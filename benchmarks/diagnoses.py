"""How often diagnoses raise a false alarm, and how often they name a planted mistake.

    python -m benchmarks.diagnoses [--runs 500]

All data are simulated, from fixed seeds.
"""

import argparse
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from keycomp.cli.text import format_table
from metrology import (
    Diagnosis,
    Measurand,
    Outcome,
    Reported,
    Result,
    Settings,
    diagnose,
    evaluate_measurand,
)
from metrology.steps.measurand import blank
from metrology.steps.preparation import prepare

SCALES = ("HV1", "HV5", "HV10", "HV30", "HV50")
CULPRIT = "L01"
FIRST_SEED = 700_000  # the constants of the diagnoses were chosen with other seeds


@dataclass
class Comparison:
    """Laboratories by measurands. Uncertainties span a factor of three between laboratories."""

    x: np.ndarray
    u: np.ndarray
    rng: np.random.Generator

    def measurands(self) -> list[Measurand]:
        return [
            Measurand(
                f"{150 + 100 * (j // len(SCALES))} {SCALES[j % len(SCALES)]}",
                tuple(
                    Result(f"L{i + 1:02}", float(text := f"{x:.6g}"), u, reported=Reported(text))
                    for i, (x, u) in enumerate(zip(self.x[:, j], self.u[:, j], strict=True))
                ),
            )
            for j in range(self.x.shape[1])
        ]

    def any_measurand(self) -> int:
        return int(self.rng.integers(self.x.shape[1]))


def sound(
    seed: int, labs: int = 15, count: int = 30, common: float = 0.0, *, by_scale: bool = False
) -> Comparison:
    """`common` is the share of a laboratory's variance that its results, or a scale's, share."""
    rng, columns = np.random.default_rng([seed, labs]), np.arange(count)
    true = (150 + 100 * (columns // len(SCALES))) * rng.uniform(0.95, 1.05, count)
    u = 0.003 * true * 3 ** rng.random((labs, 1)) * rng.uniform(0.8, 1.25, (labs, count))
    shared = rng.standard_normal((labs, len(SCALES)))[:, columns % len(SCALES) * by_scale]
    z = math.sqrt(common) * shared + math.sqrt(1 - common) * rng.standard_normal(u.shape)
    return Comparison((true + u * z).round(1), u, rng)


def _swap(c: Comparison) -> None:
    j = c.any_measurand()
    i = (j + len(SCALES)) % c.x.shape[1]  # the next level of that scale
    c.x[0, [i, j]], c.u[0, [i, j]] = c.x[0, [j, i]], c.u[0, [j, i]]


def _reverse(c: Comparison) -> None:
    c.x[0, c.any_measurand()] *= -1


def _shift_point(c: Comparison) -> None:
    j, factor = c.any_measurand(), 10.0 ** c.rng.choice([-3, -1, 1, 3])
    c.x[0, j] *= factor
    c.u[0, j] *= factor if c.rng.random() < 0.5 else 1


def _transpose(c: Comparison) -> None:
    """An exchange that moves the value by less than 6 u is not counted: little could show it."""
    while True:
        j, i = c.any_measurand(), int(c.rng.integers(3))
        digits = list(f"{round(10 * c.x[0, j])}")
        digits[i], digits[i + 1] = digits[i + 1], digits[i]
        if abs((typed := float(Decimal("".join(digits)) / 10)) - c.x[0, j]) > 6 * c.u[0, j]:
            c.x[0, j] = typed
            return


def _move(c: Comparison, columns: slice | int, by: float) -> None:
    c.x[0, columns] = (c.x[0, columns] + c.rng.choice([-by, by]) * c.u[0, columns]).round(1)


def _halve(c: Comparison) -> None:
    c.u[0] /= 2


def _unsettle(c: Comparison) -> None:
    j = c.any_measurand()
    c.x[:, j] = (c.x[:, j] + c.rng.normal(0, 3 * c.u[:, j].mean(), len(c.x))).round(1)


MISTAKES: dict[str, tuple[str, Callable[[Comparison], None]]] = {
    "two levels swapped": ("results-swapped", _swap),
    "a sign reversed": ("sign-reversed", _reverse),
    "a power of ten": ("power-of-ten", _shift_point),
    "two digits transposed": ("digits-transposed", _transpose),
    "4 u off throughout": ("laboratory-offset", lambda c: _move(c, slice(None), 4)),
    "5 u off on one scale": ("laboratory-offset", lambda c: _move(c, slice(0, None, 5), 5)),
    "u given as U": ("uncertainty-understated", _halve),
    "one result 8 u off": ("result-discrepant", lambda c: _move(c, c.any_measurand(), 8)),
    "an artefact unstable by 3 u": ("measurand-inconsistent", _unsettle),
}


def diagnosed(measurands: list[Measurand]) -> tuple[Diagnosis, ...]:
    """Diagnoses rest on the results alone, so no time is spent on reference values."""
    settings = Settings()
    rows = (prepare(blank(m, settings), m.results, settings)[0] for m in measurands)
    return diagnose(Outcome(settings, tuple(rows)), measurands).diagnoses


def false_alarms(runs: int, labs: int, common: float = 0.0, *, by_scale: bool = False) -> float:
    seeds = range(FIRST_SEED, FIRST_SEED + runs)
    data = (sound(seed, labs, common=common, by_scale=by_scale) for seed in seeds)
    return sum(bool(diagnosed(c.measurands())) for c in data) / runs


def planted(runs: int, mistake: str) -> tuple[float, float]:
    """The shares in which the mistake and its laboratory are named, and another is blamed."""
    (code, plant), named, blamed = MISTAKES[mistake], 0, 0
    culprits = () if code == "measurand-inconsistent" else (CULPRIT,)
    for seed in range(runs):
        plant(comparison := sound(FIRST_SEED + 10_000 + seed))
        found = diagnosed(comparison.measurands())
        named += any((d.code, d.participants) == (code, culprits) for d in found)
        blamed += any(name not in culprits for d in found for name in d.participants)
    return named / runs, blamed / runs


def time_added(runs: int, mistake: str | None) -> float:
    """CPU time of the diagnoses, as a share of that of the evaluation without them."""
    settings, evaluating, diagnosing = Settings(), 0.0, 0.0
    for seed in range(runs):
        comparison = sound(seed)
        if mistake:
            MISTAKES[mistake][1](comparison)
        measurands, start = comparison.measurands(), time.process_time()
        outcome = Outcome(settings, tuple(evaluate_measurand(m, settings) for m in measurands))
        middle = time.process_time()
        diagnose(outcome, measurands)
        evaluating += middle - start
        diagnosing += time.process_time() - middle
    return diagnosing / evaluating


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500)
    runs = parser.parse_args().runs
    rows = [
        (
            str(labs),
            f"{false_alarms(runs, labs):.1%}",
            f"{false_alarms(runs, labs, 0.8):.1%}",
            f"{false_alarms(runs, labs, 0.8, by_scale=True):.1%}",
        )
        for labs in (3, 5, 15, 30)
    ]
    print(f"Sound comparisons with any diagnosis, of {runs} with 30 measurands")
    print(format_table(("Laboratories", "Independent", "80 % common", "80 % by scale"), rows))
    print(f"\nPlanted in {runs} comparisons of 15 laboratories")
    planted_rows = [
        (
            mistake,
            *(f"{share:.1%}" for share in planted(runs, mistake)),
            f"{time_added(100, mistake):.0%}",
        )
        for mistake in MISTAKES
    ]
    print(format_table(("Mistake", "Named", "Another blamed", "Time added"), planted_rows))
    print(f"\nTime added where all is sound: {time_added(100, None):.0%}")


if __name__ == "__main__":
    main()
