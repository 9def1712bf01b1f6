"""How long the command and an evaluation take, beside the earlier releases.

    python -m benchmarks.releases

It needs the git history, from which it takes them.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.table import Row, show
from keycomp.published import FOLDER

ROOT = Path(__file__).parents[1]
RELEASES = {"0.1.0": "024abf7", "0.2.0": "dcd52eb"}
PAIRS = 21
EVALUATIONS = [
    ("weighted-mean", 15, 30),
    ("weighted-mean", 100, 100),
    ("dersimonian-laird", 15, 30),
    ("bayes", 15, 30),
]

# It runs in each release's folder, so it uses only what the first one offers.
TIMED = """
import sys, time
import numpy as np
from metrology import Measurand, Result, Settings, evaluate

method, labs, count = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
rng, names = np.random.default_rng(1), [f"L{i}" for i in range(labs)]
u, measurands, times = 2.0 ** rng.uniform(-1, 1, labs), [], []
for j in range(count):
    results = map(Result, names, rng.normal(100, u).tolist(), u.tolist())
    measurands.append(Measurand(f"M{j}", tuple(results)))
while sum(times) < 1 or len(times) < 3:
    start = time.perf_counter()
    evaluate(measurands, Settings(method=method))
    times.append(time.perf_counter() - start)
print(min(times))
"""


def python(checkout: Path, *arguments: object) -> str:
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed keycomp is compiled
    command = [sys.executable, *map(str, arguments)]
    return subprocess.check_output(command, cwd=checkout, env=env, text=True)


def command_seconds(checkout: Path) -> float:
    start = time.perf_counter()
    python(checkout, "-m", "keycomp", "evaluate", FOLDER / "euramet-m-h-k1/results.csv")
    return time.perf_counter() - start


def rows(checkouts: dict[str, Path]) -> Iterator[Row]:
    first = checkouts["0.1.0"]
    _, *pairs = ((command_seconds(ROOT), command_seconds(first)) for _ in range(PAIRS + 1))
    ratio = statistics.median(now / then for now, then in pairs)
    work = f"`keycomp evaluate` beside 0.1.0, the median of {PAIRS} pairs of runs"
    yield Row(work, f"{ratio:.2f} times", "1", ratio <= 1)

    folders = (ROOT, *checkouts.values())
    for case in EVALUATIONS:
        turns = [[float(python(each, "-c", TIMED, *case)) for each in folders] for _ in range(3)]
        now, at_first, at_last = map(min, zip(*turns, strict=True))
        work = "`evaluate` with `{}`, {} × {}, beside 0.1.0 and 0.2.0".format(*case)
        measured = f"{1e3 * now:.0f} ms: {now / at_first:.2f} and {now / at_last:.2f} times"
        yield Row(work, measured, "1 beside 0.2.0", now <= at_last)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        checkouts = {version: Path(folder, version) for version in RELEASES}
        for version, checkout in checkouts.items():
            checkout.mkdir()
            files = subprocess.check_output(["git", "archive", RELEASES[version]], cwd=ROOT)
            subprocess.run(["tar", "-x"], cwd=checkout, input=files, check=True)
        return show(rows(checkouts))


if __name__ == "__main__":
    sys.exit(main())
