"""How often diagnoses name a sound laboratory amid scatter, drift and shared mistakes.

    python -m benchmarks.diagnoses_realistic [--runs 300] [--first-seed 700000]

All data are simulated, from fixed seeds.
"""

import argparse
import datetime
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field

import numpy as np

from benchmarks.diagnoses import FIRST_SEED, diagnosed
from keycomp.cli.text import format_table
from metrology import Diagnosis, Measurand, Reported, Result, RoundResult

START = datetime.date(2024, 1, 1)
DAYS = 700
PILOT = "L01"
COUNTS = (1, 3, 12, 30)  # of measurands
MISTAKES = ("sign", "power of ten", "offset")


@dataclass
class Circulation:
    """Rounds by measurands. A laboratory may have several rounds."""

    names: list[str]  # of each round's laboratory
    x: np.ndarray
    u: np.ndarray
    rng: np.random.Generator
    days: np.ndarray | None = None
    culprits: set[str] = field(default_factory=set)  # the laboratories that made a mistake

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


def mistaken(
    c: Circulation, mistake: str, labs: int = 1, *, throughout: bool = False
) -> Circulation:
    """So many make the same mistake, once or throughout. An offset is 12 times the largest u."""
    rows = c.rng.choice(len(set(c.names)), labs, replace=False)
    columns = slice(None) if throughout else int(c.rng.integers(c.x.shape[1]))
    c.culprits |= {c.names[i] for i in rows}
    if mistake == "sign":
        c.x[rows, columns] *= -1
    elif mistake == "power of ten":
        c.x[rows, columns] *= 10
    else:
        c.x[rows, columns] += 12 * c.u.max()
    return c


Kind = Callable[[int, int], Circulation]  # from a seed and a number of measurands


def alike(labs: int, *, span: float = 1.0, common: bool = False) -> Kind:
    return lambda seed, count: scattered(circulation(seed, labs, count, span=span), common=common)


def drifting(labs: int, *, repeats: bool) -> Kind:
    return lambda seed, count: drifted(circulation(seed, labs, count, repeats=repeats))


def with_heavy_tails(labs: int) -> Kind:
    return lambda seed, count: heavy_tailed(circulation(seed, labs, count, span=3))


def two_of_five(mistake: str, *, throughout: bool) -> Kind:
    def kind(seed: int, count: int) -> Circulation:
        return mistaken(circulation(seed, 5, count, span=4), mistake, 2, throughout=throughout)

    return kind


def with_mistake(kind: Kind, mistake: str) -> Kind:
    return lambda seed, count: mistaken(kind(seed, count), mistake)


SCATTER = {
    "τ = u, 4 laboratories": alike(4),
    "τ = u, 5 laboratories": alike(5),
    "τ = u, 8 laboratories": alike(8),
    "τ = median u, u spans 10, 5 laboratories": alike(5, span=10),
    "τ = median u, u spans 10, 8 laboratories": alike(8, span=10),
    "τ = median u, u spans 10, 15 laboratories": alike(15, span=10),
    "τ = u, common to a laboratory, 8 laboratories": alike(8, common=True),
}
DRIFT = {
    "drift of 8 u, 5 laboratories, pilot twice": drifting(5, repeats=True),
    "drift of 8 u, 9 laboratories, pilot twice": drifting(9, repeats=True),
    "drift of 8 u, 9 laboratories, pilot once": drifting(9, repeats=False),
}
SHARED = {
    f"two of five: {mistake}, {where}": two_of_five(mistake, throughout=where == "throughout")
    for mistake in MISTAKES
    for where in ("once", "throughout")
}
HEAVY_TAILS = {f"t₅, {labs} laboratories": with_heavy_tails(labs) for labs in (5, 8, 15)}


@dataclass
class Shares:
    """Of the simulated comparisons."""

    sound_named: float = 0.0
    culprits_named: float = 0.0  # all of them
    cause_found: float = 0.0


def shares(kind: Kind, count: int, seeds: Collection[int], code: str = "") -> Shares:
    """`code` is that of the cause to be found."""
    found = Shares()
    for seed in seeds:
        comparison = kind(seed, count)
        diagnoses = diagnosed(comparison.measurands())
        named = named_in(diagnoses)
        found.sound_named += bool(named - comparison.culprits) / len(seeds)
        found.culprits_named += (named >= comparison.culprits) / len(seeds)
        found.cause_found += any(each.code == code for each in diagnoses) / len(seeds)
    return found


def named_in(diagnoses: Iterable[Diagnosis]) -> set[str]:
    return {name for diagnosis in diagnoses for name in diagnosis.participants}


def _print(
    title: str, kinds: dict[str, Kind], seeds: range, also: str = "", code: str = ""
) -> None:
    """The share with a sound laboratory named, and in brackets the share that `also` names."""
    rows = []
    for name, kind in kinds.items():
        cells = []
        for count in COUNTS:
            found = shares(kind, count, seeds, code)
            bracket = f" ({getattr(found, also):.0%})" if also else ""
            cells.append(f"{found.sound_named:.1%}{bracket}")
        rows.append((name, *cells))
    table = format_table(("Measurands", *map(str, COUNTS)), rows)
    print(f"\n{title}\n{table}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=300)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.runs)
    print(f"Share of {len(seeds)} comparisons in which a sound laboratory is named")
    _print("Target 10 % (scatter found)", SCATTER, seeds, "cause_found", "scatter-unexplained")
    _print("Target 10 % (drift found)", DRIFT, seeds, "cause_found", "artefact-drifted")
    _print("Target 5 % (both named)", SHARED, seeds, "culprits_named")
    _print("Heavy tails, no target", HEAVY_TAILS, seeds)
    amid = {
        "τ = u, 5 laboratories": alike(5),
        "τ = median u, u spans 10, 8 laboratories": alike(8, span=10),
        "drift of 8 u, 9 laboratories": drifting(9, repeats=True),
    }
    gross = {
        f"{mistake} amid {name}": with_mistake(kind, mistake)
        for name, kind in amid.items()
        for mistake in MISTAKES
    }
    _print("One gross mistake (its laboratory named)", gross, seeds, "culprits_named")


if __name__ == "__main__":
    main()
