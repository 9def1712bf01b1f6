import pytest

from metrology import Finding, Measurand, Result, Settings, evaluate_measurand


def findings(values, uncertainties=None, **settings):
    uncertainties = uncertainties or [1] * len(values)
    results = tuple(map(Result, "ABCDEFGH", values, uncertainties))
    return evaluate_measurand(Measurand("m", results), Settings(**settings)).findings


def with_code(code, found):
    return [finding for finding in found if finding.code == code]


def test_sound_data_raise_nothing():
    assert findings([10.0, 10.3, 9.8, 10.1]) == ()


def test_a_discrepant_laboratory_is_named_with_its_numbers():
    # The mean is 1, and U(d) = 2√(1 − 1/4) = 1.73.
    (finding,) = with_code("not-equivalent", findings([0, 0, 0, 4]))
    assert finding.participant == "D"
    assert "d = 3.0 ± 1.7, Eₙ = 1.73" in finding.message


@pytest.mark.parametrize(("difference", "count"), [(2.77, 0), (2.78, 1)])
def test_inconsistency_starts_at_the_five_percent_point(difference, count):
    # χ² = difference²/2, and its 95 % point for ν = 1 is 3.841.
    assert len(with_code("inconsistent", findings([0, difference]))) == count


def test_failing_pairs_give_one_finding_that_names_the_worst():
    (finding,) = with_code("pair-not-equivalent", findings([0, 1, 2, 4]))
    assert finding.message.startswith("A and D differ by −4.0 ± 2.8")
    assert "2 pairs" in finding.message


def test_a_difference_equal_to_its_uncertainty_passes():
    found = findings([10, 10.3], [0.09, 0.12])
    assert with_code("not-equivalent", found) == with_code("pair-not-equivalent", found) == []


def test_a_dominant_weight_takes_three_results_and_over_half():
    (finding,) = with_code("dominant-weight", findings([0, 0, 0], [1, 2, 2]))
    assert (finding.participant, finding.is_warning) == ("A", False)
    assert "67 %" in finding.message
    assert findings([0, 0], [1, 2]) == findings([0] * 5, [1, 2, 2, 2, 2]) == ()


@pytest.mark.parametrize(
    ("n", "form", "count"),
    [
        (3, "scatter", 1),
        (4, "scatter", 0),
        (4, "student", 1),
        (5, "student", 0),
        (3, "declared", 0),
    ],
)
def test_a_criterion_that_cannot_fail_is_pointed_out(n, form, count):
    found = findings([0] * (n - 1) + [1000], method="mean", mean_uncertainty=form)
    assert len(with_code("criterion-cannot-fail", found)) == count
    assert bool(with_code("not-equivalent", found)) is not bool(count)


def test_warnings_come_before_notes():
    results = (Result("A", 0, 1), Result("B", 9, 1))
    earlier = (Finding("coverage-factor-assumed", "A note."), Finding("unit-suspect", "A slip."))
    outcome = evaluate_measurand(Measurand("m", results, findings=earlier), Settings())
    assert outcome.findings[0] == earlier[1]
    assert earlier[0] in outcome.findings
    warnings = [finding.is_warning for finding in outcome.findings]
    assert warnings == sorted(warnings, reverse=True)
