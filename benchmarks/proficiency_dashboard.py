"""A simulated proficiency test of 1,000 participants × 20 measurands, within the application.

    python -m benchmarks.proficiency_dashboard

An evaluation is timed from the request, which freezes the stored results, to the stored outcome.
Each step has a process of its own. It needs Linux. The exit status is 1 if a target is missed.
"""

import json
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.limits import peak
from benchmarks.table import Row, show
from keycomp.cli.startup import open_database
from tests.support.servers import PASSWORD, Host

PARTICIPANTS, MEASURANDS = 1000, 20
EVALUATION_SECONDS, EVALUATION_MB, PAGE_SECONDS = 10, 500, 1
PILOT = "pilot@example.org"

Timings = dict[str, dict[str, float]]


def simulated_table(participants: int, measurands: int) -> str:
    """One laboratory in three gives no uncertainty. Some results are limits, or gross mistakes."""
    draw, lines = Random(1), ["measurand,unit,laboratory,value,U,k"]
    for lab in range(participants):
        bias = draw.gauss(0, 0.02)
        for number in range(1, measurands + 1):
            level, chance = 10.0 * number, draw.random()
            value = f"{level * (1 + bias + draw.gauss(0, 0.02)):.2f}"
            stated = f"{level * draw.uniform(0.02, 0.09):.2f},2" if lab % 3 else ","
            if chance < 0.01:
                value, stated = f"<{level:g}", ","
            elif chance < 0.025:
                value = f"{10 * float(value):.1f}"
            lines.append(f"Analyte {number},mg/kg,Laboratory {lab + 1},{value},{stated}")
    return "\n".join(lines)


def timed(work: Callable[[], object]) -> dict[str, float]:
    """Processor time says more than the clock where the machine has other work."""
    clock, processor = time.perf_counter(), time.process_time()
    work()
    return {
        "seconds": time.perf_counter() - clock,
        "processor": time.process_time() - processor,
        "megabytes": peak(Path("/proc/self/status").read_text()),
    }


def fill(participants: int = PARTICIPANTS, measurands: int = MEASURANDS) -> Timings:
    from accounts.users import vouch_for
    from evaluation.importing.models import Upload
    from evaluation.importing.tables import import_table
    from evaluation.jobs.dispatcher import sweep

    user, table = vouch_for(PILOT, PASSWORD), simulated_table(participants, measurands)
    upload = Upload(user=user, filename="simulated.csv", content=table.encode(), links_content=b"")
    details = {"identifier": "SIMULATED-PT", "kind": "proficiency-test"}
    timing = timed(lambda: import_table(upload, details, by=user))
    sweep()
    return {"importing the table": timing}


def evaluate(method: str) -> Timings:
    from accounts.models import User
    from comparisons.models import Comparison
    from evaluation.evaluations import request_evaluation
    from evaluation.jobs.dispatcher import sweep

    user, comparison = User.objects.get(), Comparison.objects.get()
    timing = timed(lambda: (request_evaluation(comparison, {"method": method}, by=user), sweep()))
    scored = comparison.evaluations.all()[0].outcome.measurands
    assert sum(len(each.results) for each in scored) == PARTICIPANTS * MEASURANDS
    return {f"evaluating by {method}": timing}


def open_pages() -> Timings:
    from django.test import Client

    from accounts.models import User
    from evaluation.models import Evaluation

    browser = Client(SERVER_NAME="localhost")
    browser.force_login(User.objects.get())
    latest, earlier, *_ = Evaluation.objects.all()

    def opened(path: str) -> dict[str, float]:
        def get() -> None:
            assert b"satisfactory" in browser.get(path).content

        return timed(get)

    opened(earlier.get_absolute_url())  # a running server has loaded its code and templates
    dashboard, root = f"/comparisons/{latest.comparison_id}/dashboard/", latest.get_absolute_url()
    measurand = latest.comparison.measurands.all()[MEASURANDS - 1]
    return {
        "the dashboard, when an evaluation is first opened": opened(dashboard),
        "the dashboard again": opened(dashboard),
        "a measurand's page": opened(f"{root}measurands/{measurand.pk}/"),
        "a laboratory's page": opened(f"{root}laboratories/500/"),
    }


STEPS: dict[str, Callable[[], Timings]] = {
    "fill": fill,
    "algorithm-a": lambda: evaluate("algorithm-a"),
    "q-hampel": lambda: evaluate("q-hampel"),
    "pages": open_pages,
}


def row_of(step: str, work: str, timing: dict[str, Any]) -> Row:
    seconds, megabytes = timing["seconds"], timing["megabytes"]
    measured = f"{seconds:.2f} s ({timing['processor']:.2f} s of processor time)"
    if step == "pages":
        return Row(work, measured, f"{PAGE_SECONDS} s", seconds <= PAGE_SECONDS)
    measured += f", {megabytes:.0f} MB"
    if step == "fill":
        return Row(work, measured)
    is_met = seconds <= EVALUATION_SECONDS and megabytes <= EVALUATION_MB
    return Row(work, measured, f"{EVALUATION_SECONDS} s, {EVALUATION_MB} MB", is_met)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, Host(folder) as host:
        for step in STEPS:
            done = host.run(step, program="benchmarks.proficiency_dashboard")
            assert done.returncode == 0, done.stderr
            for work, timing in json.loads(done.stdout.splitlines()[-1]).items():
                yield row_of(step, work, timing)


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(show(rows()))
    open_database()
    print(json.dumps(STEPS[sys.argv[1]]()))
