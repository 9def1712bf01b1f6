"""How long `keycomp evaluate` takes over a small table, beside the first release.

It needs the git history, from which it takes that release.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.table import Row, show
from keycomp.published import FOLDER

ROOT = Path(__file__).parents[1]
RELEASE = "024abf7"
PAIRS = 21


def seconds(checkout: Path) -> float:
    command = [sys.executable, "-m", "keycomp", "evaluate", FOLDER / "euramet-m-h-k1/results.csv"]
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed keycomp is compiled
    start = time.perf_counter()
    subprocess.run(command, cwd=checkout, env=env, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        release = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x"], cwd=folder, input=release, check=True)
        _, *pairs = ((seconds(ROOT), seconds(Path(folder))) for _ in range(PAIRS + 1))
    ratio = statistics.median(now / then for now, then in pairs)
    work = f"`keycomp evaluate` beside 0.1.0, the median of {PAIRS} pairs of runs"
    return show([Row(work, f"{ratio:.2f} times", "1", ratio <= 1)])


if __name__ == "__main__":
    sys.exit(main())
