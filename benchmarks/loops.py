"""Large simulated comparisons in loops: their time and memory, and how the time grows.

    python -m benchmarks.loops

Each way of joining the loops runs in a process of its own, from a table to JSON, as
`keycomp evaluate` does it. The exit status is 1 if a target is missed.
"""

import datetime
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.table import Row, show

LABORATORIES, LOOPS, MEASURANDS = 200, 10, 100
SECONDS, MEGABYTES = 10, 500
GROWTH = 12  # of the time, for ten times the laboratories
OWN = 0.7


def table(laboratories: int, loops: int, measurands: int) -> Iterator[str]:
    """The pilot L000 opens and closes every loop, and each other laboratory is in one."""
    rng, start = np.random.default_rng(15), datetime.date(2024, 1, 1)
    u, common = rng.uniform(10, 30, laboratories), rng.standard_normal(laboratories)
    yield "measurand,loop,participant,value,standard_uncertainty,date"
    for level in range(1, measurands + 1):
        for loop in range(loops):
            true = rng.normal(0, 200)
            for turn, lab in enumerate([0, *range(1 + loop, laboratories, loops), 0]):
                z = OWN**0.5 * common[lab] + (1 - OWN) ** 0.5 * rng.standard_normal()
                date = start + datetime.timedelta(30 * turn)
                yield f"{level} mm,{loop + 1},L{lab:03},{true + u[lab] * z:.1f},{u[lab]:.1f},{date}"


def measure(lines: Iterable[str], flags: str) -> tuple[float, float]:
    """The seconds and megabytes that the command takes over this table."""
    flags += f" --pilot L000 --own-correlation {OWN} --repeated rounds --format json"
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "loops.csv").write_text("\n".join(lines), encoding="utf-8")
        command = [sys.executable, "-m", "keycomp", "evaluate", str(path), *flags.split()]
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise subprocess.CalledProcessError(status, command)
        return time.perf_counter() - start, usage.ru_maxrss / 1024


def largest() -> Iterator[Row]:
    for way in ("least-squares", "through-pilot"):
        seconds, megabytes = measure(table(LABORATORIES, LOOPS, MEASURANDS), f"--loops {way}")
        yield Row(
            f"{LABORATORIES} laboratories in {LOOPS} loops × {MEASURANDS} measurands, {way}",
            f"{seconds:.1f} s, {megabytes:.0f} MB",
            f"{SECONDS} s, {MEGABYTES} MB",
            seconds <= SECONDS and megabytes <= MEGABYTES,
        )


def growth() -> Row:
    flags = "--loops through-pilot --doe leave-one-out"
    pairs = [[measure(table(labs, 3, 30), flags)[0] for labs in (15, 150)] for _ in range(3)]
    small, large = np.min(pairs, axis=0)
    return Row(
        "through the pilot with leave-one-out, 150 × 30 beside 15 × 30",
        f"{large:.2f} s beside {small:.2f} s: {large / small:.1f} times as long",
        f"{GROWTH} times",
        bool(large / small <= GROWTH),
    )


if __name__ == "__main__":
    sys.exit(show([*largest(), growth()]))
