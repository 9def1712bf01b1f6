"""Made-up cases in which a sound laboratory could be accused, from the command line."""

import csv
import io
from decimal import Decimal
from pathlib import Path
from random import Random

import pytest

DATA = Path(__file__).parents[1] / "metrology/data/diagnoses"
THROUGH_PILOT = ("--loops", "through-pilot", "--pilot", "P")
CASES = {
    "many-discrepant": ((), [("scatter-unexplained",)]),
    "two-reversed-signs": ((), [("sign-reversed", "A"), ("sign-reversed", "B")]),
    "pilot-reversed-sign": (THROUGH_PILOT, [("sign-reversed", "P")]),
    "pilot-decimal-point": (THROUGH_PILOT, [("power-of-ten", "P")]),
    "artefact-drifted": (("--repeated", "rounds"), [("artefact-drifted",)]),
    "all-scatter-alike": ((), [("scatter-unexplained",)]),
    "too-many-for-chance": ((), [("scatter-unexplained",)]),
}


def causes(result):
    return [(each["code"], *each["participants"]) for each in result["diagnoses"]]


def rewritten(case, factor):
    """The table in another order of rows, and in another unit."""
    rows = list(csv.DictReader(io.StringIO((DATA / f"{case}.csv").read_text())))
    Random(1).shuffle(rows)
    writer = csv.DictWriter(text := io.StringIO(), rows[0])
    writer.writeheader()
    for row in rows:
        for column in ("value", "standard_uncertainty"):
            row[column] = f"{Decimal(row[column]) * Decimal(factor):f}"
        writer.writerow(row)
    return text.getvalue()


@pytest.mark.parametrize("case", CASES)
def test_the_cause_is_named_and_no_sound_laboratory(evaluated, case):
    flags, expected = CASES[case]
    assert causes(evaluated(DATA / f"{case}.csv", *flags)) == expected


@pytest.mark.parametrize("factor", ["1e-6", "2540"])
@pytest.mark.parametrize("case", CASES)
def test_neither_the_order_nor_the_unit_matters(evaluated, case, factor):
    flags, expected = CASES[case]
    assert causes(evaluated(rewritten(case, factor), *flags)) == expected


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("pilot-decimal-point", "it gave 100.0, and 10.00 would fit"),
        ("artefact-drifted", "follow the dates of measurement"),
        ("too-many-for-chance", "about 20 are expected by chance. Chance alone does not explain"),
    ],
)
def test_the_text_gives_the_cause_and_puts_nothing_down_to_chance(run, case, words):
    status, out, _ = run(DATA / f"{case}.csv", *CASES[case][0])
    assert status == 0
    assert words in " ".join(out.split())
    assert "as expected by chance" not in " ".join(out.lower().split())
