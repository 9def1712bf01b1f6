"""The estimators' speed beside their peers, as ratios within one run.

    python -m benchmarks.estimators

It needs statsmodels and the `jags` command. The exit status is 1 if a target is missed.
"""

import csv
import json
import multiprocessing
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.table import Row, show
from metrology import METHODS, Measurand, Result, Settings, compare_methods, evaluate
from metrology.estimators.bayes import bayes, laplace
from metrology.estimators.median import median_and_mad
from metrology.estimators.sample import Floats, Sample

ROOT = Path(__file__).parent.parent

JAGS_MODEL = """model {
  mu ~ PRIOR
  tau ~ dt(0, 1 / mad^2, 1) T(0,)
  for (i in 1:length(x)) {
    sigma[i] ~ dt(0, 1 / typical^2, 1) T(0,)
    u2[i] ~ dgamma(nu[i] / 2, nu[i] / (2 * sigma[i]^2))
    level[i] ~ EFFECTS
    x[i] ~ dnorm(level[i], 1 / sigma[i]^2)
  }
}"""
JAGS_PRIORS = {"flat": "dnorm(0, 1.0E-10)", "decision-tree": "dt(mean(xs), 3 / sd(xs)^2, 3)"}
JAGS_EFFECTS = {"bayes": "dnorm(mu, 1 / tau^2)", "laplace": "ddexp(mu, sqrt(2) / tau)"}
JAGS_SCRIPT = """model in model.bug
data in data.R
compile, nchains(1)
parameters in start.R
initialize
update 50000
monitor mu, thin(25)
monitor tau, thin(25)
update 200000
coda *
"""


def fastest(*works: Callable[[], object], rounds: int, calls: int = 1) -> list[float]:
    """Each work's best time a call. They take turns, so that a busy machine slows them alike."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for i, work in enumerate(works):
            start = time.perf_counter()
            for _ in range(calls):
                work()
            best[i] = min(best[i], (time.perf_counter() - start) / calls)
    return best


def simulated(n: int, seed: int, tau: float, with_dof: bool = False) -> Measurand:
    rng = np.random.default_rng(seed)
    u = 2.0 ** rng.uniform(-1, 1, n)
    x = rng.normal(100, np.hypot(u, tau))
    dof = rng.integers(2, 61, n).tolist() if with_dof else [None] * n
    results = (Result(f"L{i}", float(x[i]), float(u[i]), dof=dof[i]) for i in range(n))
    return Measurand(f"M{seed}", tuple(results))


def published(name: str) -> Measurand:
    with (ROOT / "keycomp/published/other-fields/results.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["measurand"].endswith(name)]
    results = (
        Result(
            r["participant"],
            float(r["value"]),
            float(r["standard_uncertainty"]),
            dof=float(r["dof"]),
        )
        for r in rows
    )
    return Measurand(name, tuple(results))


def hierarchical_models() -> Iterator[Row]:
    yield from beside_jags(published("PCB 28"), Settings(method="bayes"))
    yield from beside_jags(published("PCB 28"), Settings(method="bayes", prior="decision-tree"))
    yield from beside_jags(published("K49 Cd"), Settings(method="laplace"))


def beside_jags(measurand: Measurand, settings: Settings) -> Iterator[Row]:
    sample, model = (
        Sample.of(measurand.results),
        {"bayes": bayes, "laplace": laplace}[settings.method],
    )
    what = f"`{settings.method}`, prior `{settings.prior}`, on {measurand.name}"
    ours, fine = model(sample, settings), model(sample.judging([]), settings, fineness=4)
    error = max(abs(ours.value - fine.value), abs(ours.u - fine.u)) / fine.u
    work = f"{what}, beside a grid four times as fine on each axis"
    yield Row(work, f"x_ref and u_ref within {100 * error:.1e} % of u_ref", "0.1 %", error <= 1e-3)

    work = f"{what} with every DoE, beside JAGS (250,000 iterations)"
    if not shutil.which("jags"):
        yield Row(work, "not measured: JAGS is not installed", "100 times", met=False)
        return
    theirs, mu, tau = by_jags(measurand, settings)
    (own,) = fastest(partial(evaluate, [measurand], settings), rounds=100)
    measured = f"{1e3 * own:.1f} ms beside {theirs:.2f} s: {theirs / own:.0f} times as fast"
    yield Row(work, measured, "100 times", theirs / own >= 100)

    u = sample.scale * ours.u
    figures = {
        "x_ref": (sample.centre + sample.scale * ours.value, mu.mean()),
        "u_ref": (u, mu.std()),
        "τ": (sample.scale * (ours.tau or 0.0), tau.mean()),
    }
    measured = "; ".join(f"{name} {a:.4g} beside {b:.4g}" for name, (a, b) in figures.items())
    agree = all(abs(a - b) <= 0.05 * max(u, a * (name == "τ")) for name, (a, b) in figures.items())
    yield Row("the same figures, beside JAGS's", measured, "within 5 % of u_ref, or of τ", agree)


def many_beside_jags() -> Iterator[Row]:
    """The whole command, from its start, beside one run of JAGS for each measurand."""
    count, measurand = 200, published("PCB 28")
    work = f"`keycomp evaluate --method bayes` on {count} measurands like PCB 28, beside JAGS"
    if not shutil.which("jags"):
        yield Row(work, "not measured: JAGS is not installed", "200 times", met=False)
        return
    rng, lines = np.random.default_rng(1), ["measurand,participant,value,standard_uncertainty,dof"]
    for j in range(count):
        for r in measurand.results:
            lines.append(f"M{j},{r.participant},{rng.normal(r.value, r.u / 4):.3f},{r.u},{r.dof}")
    with tempfile.TemporaryDirectory() as folder:
        (table := Path(folder) / "results.csv").write_text("\n".join(lines))
        command = [sys.executable, "-m", "keycomp", "evaluate", str(table), "--method", "bayes"]
        (own,) = fastest(partial(run, [*command, "--format", "json"], ROOT), rounds=5)
    theirs = count * by_jags(measurand, Settings(method="bayes"))[0]
    measured = f"{own:.2f} s beside {theirs:.0f} s: {theirs / own:.0f} times as fast"
    yield Row(work, measured, "200 times", theirs / own >= 200)


def by_jags(measurand: Measurand, settings: Settings) -> tuple[float, Floats, Floats]:
    """Its best time, and its draws of μ and τ."""
    x, u, dof = np.array([(r.value, r.u, r.dof) for r in measurand.results]).T
    data = {"x": x, "u2": u**2, "nu": dof, "mad": [median_and_mad(x)[1]], "typical": [np.median(u)]}
    data |= {"xs": x} if settings.prior != "flat" else {}  # a node may not be its own ancestor
    model = JAGS_MODEL.replace("PRIOR", JAGS_PRIORS[settings.prior])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lines = (f"{key} <- c({json.dumps(list(values))[1:-1]})\n" for key, values in data.items())
        (folder / "data.R").write_text("".join(lines))
        (folder / "start.R").write_text(
            f'mu <- {x.mean()}\n".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- 1\n'
        )
        (folder / "model.bug").write_text(model.replace("EFFECTS", JAGS_EFFECTS[settings.method]))
        (folder / "script").write_text(JAGS_SCRIPT)
        (seconds,) = fastest(partial(run, ["jags", "script"], folder), rounds=3)
        mu, tau = np.loadtxt(folder / "CODAchain1.txt")[:, 1].reshape(2, -1)
    return seconds, mu, tau


def bootstrapped() -> Iterator[Row]:
    measurand = simulated(30, seed=1, tau=1.5, with_dof=True)
    settings = Settings(method="dersimonian-laird", doe="bootstrap")
    (seconds,) = fastest(partial(evaluate, [measurand], settings), rounds=10)
    work = "`--doe bootstrap`, 30 laboratories with degrees of freedom"
    yield Row(work, f"{seconds:.2f} s", "0.2 s", seconds <= 0.2)


def beside_statsmodels() -> Iterator[Row]:
    # Imported here, to stay out of the memory figure.
    from statsmodels.stats.meta_analysis import combine_effects  # type: ignore[import-untyped]

    measurand = simulated(30, seed=1, tau=1.5)
    sample = Sample.of(measurand.results)
    x, variance = np.array([(r.value, r.u**2) for r in measurand.results]).T
    for name, theirs in (("dersimonian-laird", "dl"), ("mandel-paule", "pm")):
        settings = Settings(method=name)
        own, peer, whole = fastest(
            partial(METHODS[name].estimate, sample, settings),
            partial(combine_effects, x, variance, method_re=theirs),
            partial(evaluate, [measurand], settings),
            rounds=40,
            calls=20,
        )
        work = f"`{name}`, 30 laboratories, from arrays, beside `combine_effects`"
        measured = f"{1e6 * own:.0f} µs beside {1e6 * peer:.0f} µs: {peer / own:.1f} times as fast"
        yield Row(work, measured, "faster", own < peer)
        yield Row("the same through `evaluate`, with pairs and findings", f"{1e6 * whole:.0f} µs")


def largest_subsets() -> Iterator[Row]:
    for n, limit in ((50, 0.05), (200, 2.0)):
        cases = [simulated(n, seed, tau) for seed in range(3) for tau in (1.5, 5, 50)]
        works = (partial(evaluate, [case], Settings(method="lcs")) for case in cases)
        slowest = max(fastest(*works, rounds=3))
        work = f"`lcs`, {n} discrepant laboratories, the slowest of {len(cases)} data sets"
        yield Row(work, f"{1e3 * slowest:.0f} ms", f"{1e3 * limit:,.0f} ms", slowest <= limit)


def every_method() -> Iterator[Row]:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        seconds, megabytes = pool.apply(_every_method)
    work = "all thirteen methods, 30 laboratories with 2 to 60 degrees of freedom × 60 measurands"
    met = seconds <= 20 and megabytes <= 500
    yield Row(work, f"{seconds:.1f} s, {megabytes:.0f} MB", "20 s, 500 MB", met)


def _every_method() -> tuple[float, float]:
    """In a process of its own, whose peak memory is then this work's."""
    measurands = [simulated(30, seed, tau=seed % 3, with_dof=True) for seed in range(60)]
    (seconds,) = fastest(
        lambda: [evaluate(measurands, Settings(method=name)) for name in METHODS], rounds=1
    )
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def one_page() -> Iterator[Row]:
    measurand = simulated(30, seed=1, tau=1.5, with_dof=True)
    works = (partial(compare_methods, measurand, Settings(method=name)) for name in METHODS)
    times = dict(zip(METHODS, fastest(*works, rounds=3), strict=True))
    with_laplace = times.pop("laplace")
    slowest = max(times, key=times.__getitem__)
    measured = f"{times['weighted-mean']:.2f} s; at most {times[slowest]:.2f} s, for `{slowest}`"
    yield Row("`compare_methods`, 30 laboratories", measured, "1 s", times[slowest] < 1)
    yield Row(
        "the same with `laplace` chosen, which each influence fits anew", f"{with_laplace:.2f} s"
    )


def whole_process() -> Iterator[Row]:
    table = "keycomp/published/euramet-m-h-s1/results.csv"
    own, floor = fastest(
        partial(run, [sys.executable, "-m", "keycomp", "evaluate", table], ROOT),
        partial(run, [sys.executable, "-c", "import numpy, scipy.special"], ROOT),
        rounds=15,
    )
    work = "`keycomp evaluate` on EURAMET.M.H-S1, beside importing NumPy and `scipy.special`"
    measured = f"{own:.2f} s beside {floor:.2f} s: {own / floor:.2f} times as long"
    yield Row(work, measured, "twice at most", own <= 2 * floor)


def run(command: list[str], folder: Path) -> None:
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def main() -> int:
    parts = (
        every_method,
        hierarchical_models,
        many_beside_jags,
        bootstrapped,
        beside_statsmodels,
        largest_subsets,
        one_page,
        whole_process,
    )
    return show(row for part in parts for row in part())


if __name__ == "__main__":
    sys.exit(main())
