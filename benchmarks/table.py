"""A benchmark's figures beside their targets, as a Markdown table."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    target: str = ""
    met: bool = True


def show(rows: Iterable[Row]) -> int:
    """Print each row as it comes. The exit status is 1 if a target is missed."""
    print("| work | measured | target |\n|---|---|---|")
    missed = False
    for row in rows:
        verdict = "" if row.met else " (missed)"
        print(f"| {row.work} | {row.measured} | {row.target}{verdict} |", flush=True)
        missed |= not row.met
    return int(missed)
