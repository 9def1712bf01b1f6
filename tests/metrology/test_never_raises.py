"""`evaluate` copes with any valid input, and a failure of diagnosing would not cost the numbers."""

import datetime
import json
import logging
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from metrology import (
    Correlation,
    Given,
    Measurand,
    Result,
    RoundResult,
    Settings,
    diagnose,
    evaluate,
    fold_findings,
)
from metrology.review.diagnoses import apply
from tests.metrology.worlds import World


def wild_result(rng, name, level, spread, u_span, dated):
    def wild_round(label):
        u = 10 ** rng.uniform(-u_span, u_span)
        value = level + spread * rng.standard_t(2)
        value *= rng.choice([1, -1, 10, 1e-3, 0], p=[0.8, 0.08, 0.05, 0.05, 0.02])
        day = datetime.date(2024, 1, 1) + datetime.timedelta(100 * int(rng.integers(6)))
        date = day if dated and rng.random() < 0.9 else None
        dof = rng.choice([None, 1, 4, 30], p=[0.85, 0.05, 0.05, 0.05])
        return RoundResult(str(label), float(f"{value:.5g}"), u, date=date, dof=dof)

    rounds = rng.choice([1, 2, 3]) if name == "L0" or rng.random() < 0.1 else 1
    result = Result.from_rounds(name, map(wild_round, range(rounds)))
    return replace(result, included=rng.random() < 0.93)


def wild_comparison(seed):
    """Simulated: few results that are far apart, with gaps, loops, dates and correlations."""
    rng = np.random.default_rng(seed)
    labs, levels = int(rng.integers(1, 10)), int(rng.integers(1, 7))
    u_span = rng.choice([0, 0.5, 2, 12, 40], p=[0.2, 0.45, 0.2, 0.1, 0.05])
    spread = rng.choice([0, 2, 6, 50, 1e8, 1e55], p=[0.1, 0.25, 0.35, 0.2, 0.05, 0.05])
    loops, dated = rng.choice(["", "AB"], p=[0.6, 0.4]) or [""], rng.random() < 0.5
    r = rng.choice([0, 0.5, 1, -0.9], p=[0.7, 0.1, 0.1, 0.1])
    measurands = []
    for j in range(levels):
        level = rng.choice([0, 100, 1e4])
        for loop in loops:
            names = [f"L{i}" for i in range(labs) if i == 0 or rng.random() < 0.75]
            results = [wild_result(rng, name, level, spread, u_span, dated) for name in names]
            measurands.append(
                Measurand(
                    f"{j} {'HV1' if j % 2 else 'HV5'}",
                    results,
                    loop=str(loop),
                    given=Given(level, 0.5),
                    correlations=[Correlation("L1", "L2", r)] if r else [],
                )
            )
    settings = Settings(
        method=str(rng.choice(["weighted-mean", "dersimonian-laird", "median", "given"])),
        drift=str(rng.choice(["nobody", "everyone", "linear"], p=[0.6, 0.2, 0.2])),
        loops=str(rng.choice(["least-squares", "through-pilot"])),
        pilot="L0",
    )
    return measurands, settings


def check(seed):
    outcome = evaluate(*wild_comparison(seed))
    codes = {f.code for m in outcome.measurands for f in m.findings}
    assert outcome.diagnosed, seed
    assert "diagnosis-failed" not in codes, seed
    fold_findings(outcome)
    named = [d for d in outcome.diagnoses if d.participants and not d.is_anchor]
    accused = Counter(measurand for d in named for measurand in d.measurands)
    for m in outcome.measurands:
        assert accused[m.name] < 2 or 2 * accused[m.name] < len(m.participants), seed


@pytest.mark.slow
def test_wildly_discrepant_results_are_diagnosed_and_only_a_minority_is_accused():
    for seed in range(200):
        check(seed)


def wild_world(seed):
    """Simulated: any settings and link, errors far beyond their u, and results that are missing."""
    world = World(seed)
    rng, measurands = world.rng, []
    spread = rng.choice([1, 5, 100, 1e9], p=[0.2, 0.4, 0.3, 0.1])
    kept = rng.choice([1, 0.7, 0.3])
    for level in range(rng.integers(1, 4)):
        errors = {key: spread * u * rng.standard_t(2) for key, u in world.errors.items()}
        for m in world.measurands(errors):
            results = [r for r in m.results if rng.random() < kept]
            name = f"{level} mm"
            measurands.append(replace(m, name=name, level=name if m.loop else "", results=results))
    return measurands, world.settings


def check_world(seed):
    outcome = evaluate(*wild_world(seed))
    assert outcome.diagnosed, seed
    json.dumps(outcome.to_dict(pairs=True), allow_nan=False)
    for m in outcome.measurands:
        assert m.reference or m.has_does or any(f.is_warning for f in m.findings), seed


@pytest.mark.slow
def test_any_combination_of_features_gives_numbers_or_says_why_not():
    for seed in range(130):
        check_world(seed)


def test_if_diagnosing_fails_the_numbers_are_still_given(monkeypatch, caplog):
    values = {"A": 45.2, "B": 45.3, "C": 45.1, "D": -45.2}
    measurands = [Measurand("m", [Result(name, x, 0.1) for name, x in values.items()])]
    expected = evaluate(measurands)
    with monkeypatch.context() as patch, caplog.at_level(logging.ERROR):
        patch.setattr(apply, "judge", lambda *_: [][0])
        failed = evaluate(measurands)
        twice = diagnose(failed, measurands)
    assert failed.measurands[0].participants == expected.measurands[0].participants
    assert (failed.diagnosed, failed.diagnoses, failed.chance) == (False, (), expected.chance)
    assert [f.code for f in twice.measurands[0].findings].count("diagnosis-failed") == 1
    assert "IndexError" in caplog.text
    assert fold_findings(failed).by_chance == ()

    later = diagnose(failed, measurands)
    assert (later, later.diagnoses) == (expected, expected.diagnoses)
