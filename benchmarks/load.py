"""The server under load, as real processes on simulated comparisons.

    python -m benchmarks.load sqlite|postgresql [PART ...]

It needs Linux and Chromium, and starts PostgreSQL and Redis servers of its own. The parts are
pages, uploads, growth and workers. The exit status is 1 if a target is missed.
"""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

import requests
from playwright.sync_api import sync_playwright

from benchmarks.table import Row, show
from tests.hosting.services import Postgres, Redis, running
from tests.support.browser import OFFLINE, installed_browser
from tests.support.paths import LISTS, PAGES
from tests.support.servers import ROOT, Host, scratch_database, wait_for
from tests.support.workbooks import Book

USUAL = (15, 30)  # laboratories, measurands
LARGE = (25, 100)
CROWDED = (200, 1)
TENFOLD = ((15, 300), (50, 90))
CALLS = 20
AT_ONCE = 50
JOBS = 99  # with the first, one page of the list


class Site:
    def __init__(self, host: Host, size: tuple[int, int], content: str) -> None:
        command = [sys.executable, "-m", "benchmarks.load_data", *map(str, size), content]
        self.facts = json.loads(subprocess.check_output(command, env=host.env, cwd=ROOT))
        self.host, self.server, self.http = host, host.serve(), self.client(0)
        self.http.cookies["sessionid"] = self.facts["session"]

    def client(self, laboratory: int) -> requests.Session:
        http = requests.Session()
        http.trust_env = False  # no proxy
        http.headers["Authorization"] = f"Token {self.facts['tokens'][laboratory]}"
        return http

    def url(self, path: str) -> str:
        return f"{self.host.url}{path.format(**self.facts['ids'])}"

    def seconds(self, path: str) -> float:
        start = time.perf_counter()
        self.http.get(self.url(path), allow_redirects=False).raise_for_status()
        return time.perf_counter() - start

    def order(self, **settings: str) -> None:
        self.http.post(self.url("/api/v1/comparisons/{c}/evaluations/"), json=settings)

    def done(self) -> int:
        listed = self.http.get(self.url("/api/v1/comparisons/{c}/evaluations/")).json()["results"]
        return sum(each["status"] == "done" for each in listed)

    def megabytes(self) -> float:
        status = Path(f"/proc/{self.server.pid}/status").read_text()
        return int(re.findall(r"VmHWM:\s+(\d+)", status)[0]) / 1024


@contextmanager
def site(size: tuple[int, int], content: str = "full", broker: str = "") -> Iterator[Site]:
    with (
        tempfile.TemporaryDirectory() as folder,
        scratch_database() as database,
        Host(folder, DATABASE_URL=database, BROKER_URL=broker, API_RATE="100000") as host,
    ):
        yield Site(host, size, content)


def pages() -> Iterator[Row]:
    with site(LARGE) as usual:
        for kind, paths in (("pages", PAGES), ("API lists", LISTS)):
            p95 = {
                path: sorted(usual.seconds(path) for _ in range(CALLS))[math.ceil(0.95 * CALLS) - 1]
                for path in paths
            }
            slowest = max(p95, key=p95.__getitem__)
            yield Row(
                f"{len(paths)} {kind} at {LARGE[0]} × {LARGE[1]}, each at its 95th percentile",
                f"median {1000 * median(p95.values()):.0f} ms; "
                f"slowest {1000 * p95[slowest]:.0f} ms (`{slowest}`)",
                "200 ms",
                p95[slowest] <= 0.2,
            )
            for path in sorted(p95, key=p95.__getitem__, reverse=True)[1:]:
                if p95[path] > 0.2:
                    yield Row(f"`{path}`", f"{1000 * p95[path]:.0f} ms", "200 ms", False)
        drawn = median(_shown(usual, "/comparisons/{c}/dashboard/", ".scatterlayer .point"))
        work = "dashboard with its map and first chart in Chromium, warm cache"
        yield Row(work, f"{drawn:.2f} s", "1 s", drawn <= 1)
    with site(CROWDED) as crowded:
        first = median(_shown(crowded, "/evaluations/{e}/measurands/{m}/methods/", "#study table"))
        work = f"“Does the method matter?” at {CROWDED[0]} laboratories, first content"
        yield Row(work, f"{first:.2f} s", "1 s", first <= 1)


def _shown(usual: Site, path: str, selector: str) -> Iterator[float]:
    """The seconds until a page shows something, on each visit but the first."""
    with sync_playwright() as playwright:
        program = installed_browser()
        context = playwright.chromium.launch(executable_path=program, args=OFFLINE).new_context()
        cookie = {"name": "sessionid", "value": usual.facts["session"], "url": usual.host.url}
        context.add_cookies([cookie])
        page = context.new_page()
        for visit in range(6):
            page.goto(usual.url("/"))
            start = time.perf_counter()
            page.goto(usual.url(path), wait_until="commit")
            page.wait_for_function("css => document.querySelector(css)", arg=selector)
            if visit:
                yield time.perf_counter() - start


def uploads() -> Iterator[Row]:
    with site((AT_ONCE, USUAL[1]), "waiting") as waiting:
        together = threading.Barrier(AT_ONCE)

        def upload(laboratory: int) -> tuple[bool, int, float]:
            http, round = waiting.client(laboratory), waiting.facts["rounds"][laboratory]
            base = waiting.url(f"/api/v1/rounds/{round}/")
            book, value = Book(http.get(f"{base}data-sheet/").content), 30 + laboratory / 100
            for name in waiting.facts["names"]:
                book.result(name, readings=[value] * 7)
            files = {"file": ("sheet.xlsx", book.saved())}
            together.wait()
            start = time.perf_counter()
            status = http.post(f"{base}submissions/", files=files).status_code
            seconds = time.perf_counter() - start
            together.wait()
            stored = http.get(f"{base}submissions/").json()["results"]
            values = [row["readings"] for version in stored for row in version["results"]]
            return values == [[value] * 7] * USUAL[1], status, seconds

        with ThreadPoolExecutor(AT_ONCE) as pool:
            kept, statuses, seconds = zip(*pool.map(upload, range(AT_ONCE)), strict=True)
    errors = sum(status >= 500 for status in statuses)
    yield Row(
        f"{AT_ONCE} laboratories upload a data sheet at once",
        f"{sum(kept)} stored, {errors} server errors; the last waited {max(seconds):.1f} s",
        "none lost, no server error",
        all(kept) and not errors,
    )


def growth() -> Iterator[Row]:
    def cost(size: tuple[int, int]) -> tuple[float, float]:
        with site(size) as grown:
            times = []
            for count in range(2, 5):
                start = time.perf_counter()
                grown.order()
                while grown.done() < count:
                    time.sleep(0.02)
                grown.seconds("/comparisons/{c}/dashboard/")
                times.append(time.perf_counter() - start)
            return min(times), grown.megabytes()

    seconds, megabytes = cost(USUAL)
    work = "{} × {}, from “Evaluate” to the dashboard"
    yield Row(work.format(*USUAL), f"{seconds:.2f} s, {megabytes:.0f} MB")
    for size in TENFOLD:
        more_seconds, more_megabytes = cost(size)
        slower, larger = more_seconds / seconds, more_megabytes / megabytes
        measured = f"{slower:.1f} times the time, {larger:.1f} times the memory"
        yield Row(work.format(*size), measured, "12 times", max(slower, larger) <= 12)


def workers() -> Iterator[Row]:
    def rate(count: int) -> float:
        with running(Redis()) as redis, site(USUAL, broker=redis.url) as queued:
            for _ in range(JOBS):
                queued.order(method="bayes")
            started = [queued.host.start("worker") for _ in range(count)]

            def finished() -> int:
                return sum(worker.output().count("succeeded") for worker in started)

            wait_for(lambda: all("succeeded" in w.output() for w in started), "the workers")
            start, before = time.perf_counter(), queued.done()
            while (now := queued.done()) < JOBS - 20:  # no worker may fall idle
                time.sleep(1)
            return (now - before) / (time.perf_counter() - start)

    one, two = rate(1), rate(2)
    measured = f"{two:.2f} beside {one:.2f} a second: {two / one:.2f} times"
    yield Row("two workers beside one, with `bayes`", measured, "1.7 times", two / one >= 1.7)


def main(database: str = "", *chosen: str) -> int:
    parts: list[Callable[[], Iterator[Row]]] = [pages, uploads, growth, workers]
    if database not in ("sqlite", "postgresql"):
        sys.exit(__doc__)
    with ExitStack() as stack:
        os.environ["KEYCOMP_TEST_DATABASE_URL"] = ""
        if database == "postgresql":
            postgres = Postgres()
            postgres.command += ["-c", "fsync=on"]  # as a host would run it
            stack.enter_context(running(postgres))
            os.environ["KEYCOMP_TEST_DATABASE_URL"] = postgres.url("postgres")
        wanted = (part for part in parts if not chosen or part.__name__ in chosen)
        return show(row for part in wanted for row in part())


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
