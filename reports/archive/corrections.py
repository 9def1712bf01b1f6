"""What an earlier release gave where a formula has since been corrected.

An archive of that release is checked against these numbers, so that a forged one still fails.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from metrology import Measurand, Outcome
from metrology.findings import listed
from reports.archive import release_0_1, release_0_2
from reports.archive.layout import Json
from reports.grouping import grouped


@dataclass(frozen=True)
class AsReleased:
    outcome: Outcome
    corrections: tuple[str, ...]


def is_before_corrections(software_version: str) -> bool:
    """Whether this version lacked a correction that the present one has."""
    return bool(re.match(r"0\.[012]\.", software_version))


def as_released(
    measurands: Sequence[Measurand], now: Outcome, software_version: str = "0.1.0"
) -> AsReleased:
    """That version's outcome of these inputs, and a sentence on each correction since."""
    if software_version.startswith("0.2."):
        then = release_0_2.as_evaluated_then(measurands, now)
        return AsReleased(then, _sentences(release_0_2.corrections_between(then, now)))
    if len(now.measurands) != len(measurands):  # that version had no loops
        return AsReleased(now, ())
    then = release_0_1.as_evaluated_then(measurands, now)
    return AsReleased(then, _sentences(release_0_1.corrections_between(then, now)))


def without_rejudged(result: Json, software_version: str = "0.1.0") -> Json:
    """A stored result of that version, less the findings that are not compared."""
    if software_version.startswith("0.2."):
        return result
    try:
        measurands = [
            m | {"findings": [f for f in m["findings"] if f["code"] not in release_0_1.REJUDGED]}
            for m in result["measurands"]
        ]
    except (LookupError, TypeError):  # comparing it will say what is amiss
        return result
    return result | {"measurands": measurands}


def _sentences(corrections: Iterable[tuple[str, str]]) -> tuple[str, ...]:
    concerned = grouped(corrections)
    return tuple(f"{correction}: {listed(names)}." for correction, names in concerned.items())
