"""The rows of `benchmarks.coverage_simulation` where loops, links and drift meet."""

import datetime
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from metrology import (
    Given,
    Measurand,
    OffsetLink,
    Result,
    RoundResult,
    SameBlocksLink,
    Settings,
    evaluate,
)

Floats = NDArray[np.float64]
Model = Callable[[Generator, int], list[Measurand]]

R = 0.8  # between one laboratory's own results
LEVELS = {"A": 0.0, "B": 40.0, "C": -25.0, "": 0.0}  # each loop's artefact
LINKING, JUDGED = "L0", "L1"  # both measure in every loop
DAYS = 720


def in_loops(rng: Generator, n: int, loops: str = "ABC", tau: float = 0.0) -> list[Measurand]:
    """A laboratory's share of τ is the same in all its loops."""
    common, dark = rng.normal(size=2), rng.normal(0, tau, 2)
    measurands = []
    for loop in loops:
        u, z, unstated = 2.0 ** rng.uniform(-1, 1, n), rng.normal(size=n), rng.normal(0, tau, n)
        z[:2] = math.sqrt(R) * common + math.sqrt(1 - R) * z[:2]
        unstated[:2] = dark
        names = [LINKING, JUDGED, *(f"{loop}{i}" for i in range(2, n))]
        results = map(Result, names, LEVELS[loop] + u * z + unstated, u)
        measurands.append(Measurand("x", tuple(results), loop=loop))
    return measurands


def with_offset_link(rng: Generator, n: int, loops: str) -> list[Measurand]:
    """The one deviation in the parent, with u = 1, serves every loop."""
    link = OffsetLink(LINKING, rng.normal(), 2.0)
    return [replace(m, link=link) for m in in_loops(rng, n, loops)]


def with_given_values(rng: Generator, n: int) -> list[Measurand]:
    loops = in_loops(rng, n)
    return [replace(m, given=Given(rng.normal(LEVELS[m.loop], 0.5), 0.5)) for m in loops]


def drifting_same_blocks(rng: Generator, n: int) -> list[Measurand]:
    """The block gains 5 in two years. L0 measures three times, and links by their mean."""
    start = datetime.date(2020, 1, 1)

    def measured(day: int, error: float) -> tuple[float, datetime.date]:
        return 5 * (day / DAYS - 0.5) + error, start + datetime.timedelta(day)

    bias, s, u_others = rng.normal(0, math.sqrt(R)), math.sqrt(1 - R), 1 / 3
    rounds = []
    for day in (0, DAYS // 2, DAYS):
        x, on = measured(day, rng.normal(bias, s))
        rounds.append(RoundResult(str(on), x, 1.0, date=on, repeatability=s))
    results = [Result.from_rounds(LINKING, rounds)]
    for i in range(1, n):
        u = 2.0 ** rng.uniform(-1, 1)
        x, on = measured(int(rng.integers(1, DAYS)), rng.normal(0, u))
        results.append(Result(f"L{i}", x, u, date=on))

    in_parent, u_kcrv = rng.normal(bias, s), (1 + u_others**-2) ** -0.5
    link = SameBlocksLink(
        LINKING,
        kcrv=u_kcrv**2 * (in_parent + rng.normal(0, u_others) / u_others**2),
        u_kcrv=u_kcrv,
        correction=in_parent - results[0].value,
        u_correction=s * math.sqrt(1 + 1 / len(rounds)),
        u_in_parent=1.0,
    )
    return [Measurand("x", tuple(results), link=link)]


def coverage(model: Model, settings: Settings, n: int, trials: int, seed: int) -> Floats:
    """The shares of L1's published U(d), and of the first loop's U_ref, that cover."""
    rng, covered = np.random.default_rng([seed, n]), []
    for _ in range(trials):
        loops = model(rng, n)
        outcome = evaluate(loops, replace(settings, own_correlation=R))
        first = outcome.measurands[0]
        if first.reference is None or (first.link and not first.link.used):
            continue
        ((_, rows),) = outcome.published()
        passes = next(row.equivalent for row in rows if row.name == JUDGED)
        error = first.reference.value - LEVELS[loops[0].loop]
        covered.append((passes, abs(error) <= first.reference.U))
    return np.asarray(np.mean(covered, axis=0))


_MODELS: dict[str, tuple[Model, Settings]] = {
    "`weighted-mean`, three loops": (in_loops, Settings()),
    "`offset-link`, two loops": (partial(with_offset_link, loops="AB"), Settings()),
    "`offset-link`, three loops": (partial(with_offset_link, loops="ABC"), Settings()),
    "given values, three loops": (with_given_values, Settings(method="given")),
    "`dersimonian-laird`, three loops, τ = 1": (
        partial(in_loops, tau=1.0),
        Settings(method="dersimonian-laird"),
    ),
    "`same-blocks-link` with linear drift, one loop": (
        drifting_same_blocks,
        Settings(drift="linear"),
    ),
}
ROWS = {label: partial(coverage, *row) for label, row in _MODELS.items()}
