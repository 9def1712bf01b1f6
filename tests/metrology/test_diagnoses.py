import datetime
from dataclasses import replace
from pathlib import Path

import pytest

import keycomp
from benchmarks.diagnoses import CULPRIT, MISTAKES, diagnosed, sound
from metrology import (
    Correlation,
    Given,
    Measurand,
    Outcome,
    Result,
    RoundResult,
    Settings,
    diagnose,
    evaluate,
    fold_findings,
    without,
)
from sheets.results_table import read_results
from tests.metrology.designs import loop

PUBLISHED = Path(keycomp.__file__).parent / "published"
SOUND = [("A", 45.2, 0.1), ("B", 45.3, 0.1), ("C", 45.1, 0.15), ("D", 45.25, 0.1)]


def measurand(*more, name="m", **kwargs):
    results = [r if isinstance(r, Result) else Result(*r) for r in (*SOUND, *more)]
    return Measurand(name, results, **kwargs)


def found(measurands, **settings):
    return [(d.code, *d.participants) for d in evaluate(measurands, Settings(**settings)).diagnoses]


def published(name):
    return read_results((PUBLISHED / name / "results.csv").read_bytes()).measurands()


def test_the_brinell_comparison_points_to_one_laboratory_on_one_scale():
    (diagnosis,) = evaluate(published("euramet-m-h-s2")).diagnoses
    assert (diagnosis.code, len(diagnosis.participants)) == ("laboratory-offset", 1)
    assert diagnosis.measurands == ("165 HBW1/30", "305 HBW1/30", "565 HBW1/30")


def test_the_rockwell_comparison_points_to_none():
    outcome = evaluate(published("euramet-m-h-s1"))
    assert (outcome.diagnosed, outcome.diagnoses) == (True, ())
    assert outcome.chance.expected == pytest.approx(52 * 0.0455, rel=1e-3)


@pytest.mark.parametrize("slip", MISTAKES)
def test_a_planted_slip_is_named_with_its_laboratory(slip):
    """benchmarks/diagnoses.py has the rates."""
    (code, plant), named = MISTAKES[slip], 0
    expected = (code,) if code == "measurand-inconsistent" else (code, CULPRIT)
    for seed in range(3):
        plant(comparison := sound(seed))
        named += [(d.code, *d.participants) for d in diagnosed(comparison.measurands())] == [
            expected
        ]
    assert named >= 2


@pytest.mark.slow
def test_sound_comparisons_seldom_get_a_diagnosis():
    data = (sound(seed, 8, 10, common) for seed in range(40) for common in (0, 0.8))
    assert sum(bool(diagnosed(c.measurands())) for c in data) <= 4


@pytest.mark.slow
def test_uncertainties_that_are_themselves_estimated_seldom_get_a_diagnosis():
    def is_diagnosed(seed):
        comparison = sound(seed)
        comparison.u *= (comparison.rng.chisquare(4, comparison.u.shape) / 4) ** 0.5
        stated = [
            replace(m, results=[replace(r, dof=4) for r in m.results])
            for m in comparison.measurands()
        ]
        return bool(evaluate(stated).diagnoses)

    assert sum(map(is_diagnosed, range(15))) <= 2


def test_an_offset_within_the_uncertainty_is_no_fault():
    measurands = [measurand(("E", 45.4, 0.1), name=f"m{i}") for i in range(40)]
    assert found(measurands) == []


def test_a_diagnosis_has_its_evidence_and_folds_what_it_caused():
    m = measurand(("E", 54.2, 0.1))
    outcome = evaluate([m, measurand(("E", 45.48, 0.1), name="by chance")])
    (diagnosis,) = outcome.diagnoses
    assert "it gave 54.2, and 45.2 would fit" in diagnosis.message
    (evidence,), (reference,) = diagnosis.evidence, diagnosis.references
    expected = evaluate([without(m, "E")]).measurands[0].reference
    assert (reference.value_without, reference.U_without) == pytest.approx(
        (expected.value, expected.U)
    )
    assert (evidence.others, evidence.repaired) == pytest.approx((expected.value, 45.2))
    assert diagnosis.suspects == (("m", "E"),)

    folded = fold_findings(outcome)
    ((_, explained),) = folded.explained
    assert {f.participant for _, f in explained if f.code == "not-equivalent"} == set("ABCDE")
    assert {name for name, _ in folded.by_chance} == {"by chance"}


@pytest.mark.parametrize("slipped", [("E", 54.2, 0.1), ("E", 4.52e-5, 1e-7)])
@pytest.mark.parametrize("coverage", ["fixed", "student"])
@pytest.mark.parametrize("method", ["weighted-mean", "dersimonian-laird"])
def test_the_reference_value_without_a_suspect_is_what_excluding_it_gives(
    method, coverage, slipped
):
    m = measurand(slipped, Result("F", 45.3, 0.05, dof=6), Result("G", 45.0, 0.2, included=False))
    settings = Settings(method=method, coverage=coverage)
    (diagnosis,) = evaluate([m], settings).diagnoses
    expected = evaluate([without(m, "E")], settings).measurands[0].reference
    (reference,) = diagnosis.references
    assert (reference.value_without, reference.U_without) == pytest.approx(
        (expected.value, expected.U)
    )


@pytest.mark.parametrize("included", [True, False])
def test_of_two_causes_the_one_that_moves_the_reference_value_explains_the_others(included):
    m = measurand(("F", 46.4, 0.1), Result("E", -45.2, 0.1, included=included))
    failing = {
        d.participants: {key.participant for key in d.explains if key.code == "not-equivalent"}
        for d in evaluate([m]).diagnoses
    }
    if included:
        assert failing == {("E",): set("ABCDE"), ("F",): {"F"}}
    else:
        assert failing[("E",)] == {"E"}
        assert failing[("F",)] > {"F"}


def test_digits_that_fit_no_better_than_chance_might_are_only_mentioned():
    (diagnosis,) = evaluate([measurand(("E", 46.5, 0.15))]).diagnoses
    assert diagnosis.code == "result-discrepant"
    assert "45.6 would fit, but that may be chance" in diagnosis.message


def test_a_slip_stands_out_from_an_unstable_artefact_and_its_scatter_does_not():
    values = (44.3, 45.9, 45.0, 44.6, 45.6, 46.3, 44.0, 45.3, 44.9, 45.5)
    results = [Result(f"L{i}", x, 0.1) for i, x in enumerate(values)]
    assert found([Measurand("m", results)]) == [("measurand-inconsistent",)]
    with_slip = Measurand("m", [*results, Result("E", -45.2, 0.1)])
    assert found([with_slip]) == [("sign-reversed", "E"), ("measurand-inconsistent",)]


def test_without_diagnoses_nothing_tells_of_a_cause_and_they_can_be_made_anew():
    measurands = [measurand(("E", -45.2, 0.1))]
    outcome = evaluate(measurands)
    stripped = outcome.without_diagnoses()
    assert "sign" not in str(stripped.to_dict())
    assert (stripped.chance, fold_findings(stripped).by_chance) == (outcome.chance, ())
    old = Outcome(outcome.settings, outcome.measurands)
    assert diagnose(old, measurands).diagnoses == outcome.diagnoses != ()


def test_of_two_laboratories_neither_is_blamed():
    results = (Result("A", 45.2, 0.1), Result("B", 54.2, 0.1))
    assert found([Measurand("m", results)]) == [("measurand-inconsistent",)]


def test_a_third_that_is_too_vague_does_not_decide():
    results = (Result("A", 45.0, 0.1), Result("B", 46.1, 0.1), Result("C", 45.6, 2))
    assert found([Measurand("m", results)]) == [("measurand-inconsistent",)]


def test_an_artefact_that_jumped_blames_nobody():
    later = [(name.lower(), x + 1.7, u) for name, x, u in SOUND[:3]]
    assert found([measurand(*later)]) == [("measurand-inconsistent",)]


def test_one_unit_mistaken_throughout_is_one_diagnosis():
    measurands = [measurand(("E", 0.04522, 0.0001), name=f"m{i}") for i in range(6)]
    (diagnosis,) = evaluate(measurands).diagnoses
    assert (diagnosis.code, len(diagnosis.measurands)) == ("power-of-ten", 6)


def test_a_value_near_zero_is_not_taken_for_a_power_of_ten():
    results = [Result(name, x - 45.2, u) for name, x, u in (*SOUND, ("E", 52.9, 0.1))]
    assert found([Measurand("m", results)]) == [("result-discrepant", "E")]


def test_few_degrees_of_freedom_make_a_large_deviation_less_strange():
    assert found([measurand(Result("E", 45.88, 0.1))]) == [("result-discrepant", "E")]
    assert found([measurand(Result("E", 45.88, 0.1, dof=2))]) == []


def test_correlated_results_must_agree_more_closely():
    m = measurand(("E", 45.42, 0.1))
    assert found([m]) == []
    assert found([replace(m, correlations=[Correlation("A", "E", 0.95)])]) != []


@pytest.mark.parametrize("settings", [{"outliers": "one-by-one"}, {"method": "median"}])
def test_a_slip_is_named_whatever_the_method_makes_of_it(settings):
    assert found([measurand(("E", 4.52, 0.1))], **settings) == [("power-of-ten", "E")]


def test_a_slip_in_one_of_the_pilots_rounds():
    pilot = Result.from_rounds("P", [RoundResult("1", 45.2, 0.1), RoundResult("2", 54.3, 0.1)])
    assert found([measurand(pilot)]) == [("digits-transposed", "P")]


def test_a_slip_against_a_given_value_needs_no_other_laboratory():
    m = Measurand("m", [Result("A", -45.2, 0.1)], given=Given(45.25, 0.02))
    assert found([m], method="given") == [("sign-reversed", "A")]


@pytest.mark.parametrize("way", ["least-squares", "through-pilot"])
def test_a_slip_in_one_of_two_loops(way):
    def pilot(x):
        days = (datetime.date(2024, month, 1) for month in (1, 9))
        return Result.from_rounds("P", [RoundResult(str(t), x, 0.1, date=t) for t in days])

    other = [(name.lower(), x + 3, u) for name, x, u in SOUND]
    loops = [loop("A", pilot(45.2), *SOUND, ("E", 54.2, 0.1)), loop("B", pilot(48.2), *other)]
    settings = Settings(loops=way, pilot="P", own_correlation=0.7)
    outcome = evaluate(loops, settings)
    (diagnosis,) = outcome.diagnoses
    assert (diagnosis.code, diagnosis.participants) == ("digits-transposed", ("E",))
    expected = evaluate([without(loops[0], "E"), loops[1]], settings).measurands[0].reference
    assert diagnosis.references[0].value_without == pytest.approx(expected.value)
    assert fold_findings(outcome).by_chance == ()


def star(name, level, first, last):
    """Five sound laboratories, between two rounds of the pilot that are off by so much."""
    rounds = [
        RoundResult(str(month), level + off, 0.1, date=datetime.date(2024, month, 1))
        for month, off in ((1, first), (9, last))
    ]
    errors = enumerate((0.05, -0.08, 0.0, 0.1, -0.04))
    others = [(f"{name}{i}", level + error, 0.1) for i, error in errors]
    return loop(name, Result.from_rounds("P", rounds), *others)


@pytest.mark.parametrize(
    ("in_a", "in_b", "expected", "is_anchor"),
    [
        ((0, 0), (1.37, 1.42), ("result-discrepant", "P"), True),
        ((0, 0), (1.37, 0), ("measurand-inconsistent",), True),  # or the artefact jumped
        ((1.37, 1.42), (1.41, 1.36), ("result-discrepant", "P"), False),  # excluding it helps
    ],
)
def test_the_pilots_error_is_not_put_on_a_loops_laboratories(in_a, in_b, expected, is_anchor):
    loops = [star("A", 45.2, *in_a), star("B", 48.2, *in_b)]
    outcome = evaluate(loops, Settings(loops="through-pilot", pilot="P"))
    (diagnosis,) = outcome.diagnoses
    assert ((diagnosis.code, *diagnosis.participants), diagnosis.is_anchor) == (expected, is_anchor)
    assert {each.participant for each in diagnosis.evidence} == {"P"}
    assert fold_findings(outcome).by_chance == ()


def test_one_artefact_that_drifts_does_not_speak_for_the_others():
    def dated(name, change):
        days = (datetime.date(2024, month, 1) for month in range(1, 10))
        results = [Result(f"L{i}", 10 + change * i / 8, 0.1, date=on) for i, on in enumerate(days)]
        return Measurand(name, results)

    changes = {"1 mm": 0.0, "10 mm": 0.24, "20 mm": 0.0, "50 mm": 1.5}
    (diagnosis,) = evaluate([dated(*each) for each in changes.items()]).diagnoses
    assert (diagnosis.code, diagnosis.measurands) == ("artefact-drifted", ("50 mm",))
