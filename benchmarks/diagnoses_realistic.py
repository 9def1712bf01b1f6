"""Simulated comparisons as they really are: with scatter, drift and shared mistakes."""

import datetime
from dataclasses import dataclass

import numpy as np

from metrology import Measurand, Reported, Result, RoundResult

START = datetime.date(2024, 1, 1)
DAYS = 700
PILOT = "L01"
MISTAKES = ("sign", "power of ten", "offset")


@dataclass
class Circulation:
    """Rounds by measurands. A laboratory may have several rounds."""

    names: list[str]  # of each round's laboratory
    x: np.ndarray
    u: np.ndarray
    rng: np.random.Generator
    days: np.ndarray | None = None

    def measurands(self, loop: str = "") -> list[Measurand]:
        """With the values as they would be typed, to three decimals."""
        return [
            Measurand(f"{10 + j} mm", tuple(self._results(j)), loop=loop)
            for j in range(self.x.shape[1])
        ]

    def _results(self, j: int) -> list[Result]:
        rounds: dict[str, list[RoundResult]] = {}
        for i, name in enumerate(self.names):
            text, date = f"{self.x[i, j]:.3f}", None
            if self.days is not None:
                date = START + datetime.timedelta(int(self.days[i]))
            own = RoundResult(str(i), float(text), self.u[i, j], date=date, reported=Reported(text))
            rounds.setdefault(name, []).append(own)
        return [Result.from_rounds(name, own) for name, own in rounds.items()]


def circulation(
    seed: int, labs: int, count: int, *, span: float = 1.0, repeats: bool = False
) -> Circulation:
    """Sound results, whose u differ by up to the factor `span`. The pilot may measure last too."""
    rng = np.random.default_rng([seed, labs, count])
    names = [f"L{i + 1:02}" for i in range(labs)]
    u = 0.1 * span ** (rng.permutation(labs) / (labs - 1) - 0.5)
    if repeats:
        names, u = [*names, PILOT], np.append(u, u[0])
    u = np.repeat(u[:, None], count, axis=1)
    true = 20 + 7 * np.arange(count) + rng.random(count)
    return Circulation(names, true + u * rng.standard_normal(u.shape), u, rng)


def scattered(c: Circulation, tau: float = 1.0, *, common: bool = False) -> Circulation:
    """τ is in median uncertainties. A `common` effect is the same throughout a laboratory."""
    effects = c.rng.standard_normal((len(c.x), 1) if common else c.x.shape)
    c.x += tau * np.median(c.u) * effects
    return c


def heavy_tailed(c: Circulation) -> Circulation:
    """The errors follow Student's t with ν = 5, scaled so that u is their standard deviation."""
    c.x = c.x.mean(axis=0) + c.u * c.rng.standard_t(5, c.x.shape) * (3 / 5) ** 0.5
    return c


def drifted(c: Circulation, by: float = 8.0) -> Circulation:
    """The artefacts move steadily by so many median uncertainties, from the first to the last."""
    c.days = np.linspace(0, DAYS, len(c.x))
    c.days[1:-1] += c.rng.uniform(-0.4, 0.4, len(c.x) - 2) * DAYS / len(c.x)
    c.x += by * np.median(c.u) * c.days[:, None] / DAYS
    return c


def mistaken(c: Circulation, mistake: str, rows: list[int], columns: slice | int) -> Circulation:
    """These rounds make the same mistake. An offset is of 12 times the largest u."""
    if mistake == "sign":
        c.x[rows, columns] *= -1
    elif mistake == "power of ten":
        c.x[rows, columns] *= 10
    else:
        c.x[rows, columns] += 12 * c.u.max()
    return c
