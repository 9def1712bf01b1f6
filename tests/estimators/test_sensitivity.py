import datetime
from dataclasses import replace

import numpy as np
import pytest
from pydantic import TypeAdapter

from metrology import (
    METHODS,
    CorrelatedLink,
    Correlation,
    Given,
    ImpossibleInput,
    LinkingLaboratory,
    Measurand,
    OffsetLink,
    Reported,
    Result,
    RoundResult,
    Settings,
    compare_methods,
    evaluate,
    without,
)

# By the weighted mean L3 has Eₙ = 3.75/√3. By DerSimonian-Laird it has 3.75/(2·√4.69).
DISPUTED = [0, 0, 0, 5]
SOUND = [0.1, -0.4, 0.6, 0.0, -0.2]


def figures(reference):
    return reference.value, reference.u, reference.U


def test_a_verdict_that_another_method_reverses_is_noted(table, run, found):
    # The weighted mean has Eₙ = 2.01/(2·√0.875) for L7, and the plain one 2.01/(2·√1.08).
    (finding,) = found(run(table([0] * 7 + [2.3])), "verdict-depends-on-method")
    assert (finding.participant, finding.is_warning) == ("L7", False)
    assert finding.message == (
        "L7 is not equivalent by this method, but equivalent by another: Arithmetic mean."
    )


@pytest.mark.parametrize("x", [[0, 1000], DISPUTED])
def test_a_method_that_cannot_fail_gives_no_second_opinion(table, run, found, x):
    assert run(table(x), "dersimonian-laird").participants[-1].equivalent
    assert not found(run(table(x)), "verdict-depends-on-method")
    assert any("no second opinion" in s for s in compare_methods(table(x)).sentences)


@pytest.mark.parametrize("method", METHODS)
def test_sound_data_get_no_such_note(table, run, found, method):
    assert not found(run(table(SOUND), method), "verdict-depends-on-method")


def test_nor_does_a_linked_measurand(table, run, found):
    outcome = run(table(DISPUTED, link=OffsetLink("L0", 0, 1)))
    assert outcome.participants[3].equivalent is False
    assert not found(outcome, "verdict-depends-on-method")


def test_every_method_stands_beside_the_link(table, run):
    measurand = table(DISPUTED, link=OffsetLink("L0", 0.5, 1))
    comparison = compare_methods(measurand)
    assert comparison.outcomes[0] == comparison.chosen == run(measurand)
    assert comparison.outcomes[1:] == tuple(run(table(DISPUTED), name) for name in METHODS)
    assert comparison.disputed == ("L3",)
    # Without L0 the link gives way to the weighted mean. The others do not enter it.
    assert [i.shift for i in comparison.influences] == pytest.approx([5 / 3 + 0.5, 0, 0, 0])


def test_influence_is_the_reference_value_without_the_laboratory(table):
    x, u = np.array([0, 1, 4, 2.0]), np.array([1, 2, 0.5, 1])
    others = [np.average(np.delete(x, i), weights=np.delete(u, i) ** -2) for i in range(4)]
    influences = compare_methods(table(x, u)).influences
    assert [i.reference.value for i in influences] == pytest.approx(others)
    assert [i.shift for i in influences] == pytest.approx(others - np.average(x, weights=u**-2))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "excluded", "noise"),
    [
        ("bayes", [4], 1e-12),
        ("laplace", [4], 1e-12),
        ("lcs", [4], 1e-12),
        ("monte-carlo-median", [4], 0.01),
        ("monte-carlo-median", [], 0.01),
    ],
)
def test_influence_is_what_trying_the_exclusion_gives(table, run, method, excluded, noise):
    measurand = table([0, 1, 4, 2, 9], [1, 2, 0.5, 1, 1], dof=6, excluded=excluded, method=method)
    for influence in compare_methods(measurand).influences:
        tried = run(without(measurand, [influence.participant]))
        assert figures(influence.reference) == pytest.approx(
            figures(tried.reference), abs=noise * tried.reference.U
        )


def test_influence_keeps_digits_beyond_a_float():
    typed = (f"473612353604000.00{digit}" for digit in "135")
    results = (Result(x[-1], float(x), 0.001, reported=Reported(x)) for x in typed)
    influences = compare_methods(Measurand("f", tuple(results))).influences
    assert [i.shift for i in influences] == pytest.approx([0.001, 0, -0.001], abs=1e-9)


def test_the_fit_of_all_loops_stands_beside_each_method_on_one(table, run):
    a, b = (replace(table(x), name=n, level="m", loop=n) for n, x in (("A", SOUND), ("B", [5, 7])))
    settings = Settings(own_correlation=0.8)
    comparison = compare_methods(b, settings, loops=[a])
    assert comparison.outcomes[0] == evaluate([b, a], settings).measurands[0]
    assert comparison.outcomes[1].reference.value == 6 != comparison.chosen.reference.value


def test_results_with_reference_values_of_their_own_have_no_consensus():
    results = tuple(Result(f"L{x}", x, 1, given=Given(x + 1, 0.5)) for x in (0, 50, 90))
    comparison = compare_methods(Measurand("f", results), Settings(method="given", tests=True))
    assert (comparison.outcomes, comparison.tests) == ((comparison.chosen,), None)
    assert "no other method applies" in comparison.sentences[0]


def test_influence_applies_the_outlier_rule_anew(table):
    # Among five, 2.28 has Eₙ = 0.8·2.28/(2·√0.8) > 1. Among four, 0.75·2.28/(2·√0.75) < 1.
    measurand, settings = table([0, 0, 0, 0, 2.28]), Settings(outliers="one-by-one")
    comparison = compare_methods(measurand, settings)
    assert comparison.chosen.reference.value == 0
    assert comparison.influences[0].reference.value == pytest.approx(2.28 / 4)


@pytest.mark.parametrize(("method", "n"), [("weighted-mean", 2), ("bayes", 3)])
def test_no_influence_where_too_few_would_remain(table, method, n):
    influences = compare_methods(table(SOUND[:n]), Settings(method=method)).influences
    assert [(i.reference, i.shift) for i in influences] == [(None, None)] * n


def test_it_says_what_discrepant_data_allow(table):
    # χ² = 18.75, and τ² = 6.25 − 1. The rule drops L3, but the data are described as they came.
    text = " ".join(
        compare_methods(table(DISPUTED, unit="HV"), Settings(outliers="one-by-one")).sentences
    )
    assert "The 4 results are not consistent" in text
    assert "χ² = 18.75 with ν = 3" in text
    assert "τ is 2.3 HV by DerSimonian-Laird, 2.3 times the median stated uncertainty" in text


def test_it_names_who_is_affected_and_who_matters_most(table):
    sentences = compare_methods(table(DISPUTED)).sentences
    assert "The choice of method decides the verdict of L3." in sentences
    assert sentences[-1].startswith(
        "Leaving out L3 moves the reference value most: by 1.3, 2.5 times"
    )


def test_it_says_what_sound_data_allow(table):
    text = " ".join(compare_methods(table(SOUND)).sentences)
    assert "The 5 results are consistent" in text
    assert "τ is zero" in text
    assert "No verdict depends on the choice of method." in text


@pytest.mark.parametrize("x", [[], [1]])
def test_too_few_results_are_explained(table, x):
    (sentence,) = compare_methods(table(x)).sentences
    assert sentence.startswith("There is no reference value")


def test_without_leaves_the_original_and_refuses_a_stranger(table):
    measurand = table(DISPUTED)
    assert without(measurand, ["L1", "L3"]) == table(DISPUTED, excluded=[1, 3])
    assert measurand == table(DISPUTED)
    with pytest.raises(ImpossibleInput, match="no result of PTB"):
        without(measurand, ["PTB"])


def test_inputs_and_outcomes_survive_storage_as_json(table):
    rounds = [RoundResult(f"{m}", m % 2, 1, date=datetime.date(2022, m, 1)) for m in (1, 4, 9)]
    link = CorrelatedLink((LinkingLaboratory("L0", 7, 1, r=0.5),), kcrv=7, u_kcrv=0.3)
    measurand = table(DISPUTED, link=link, correlations=(Correlation("L0", "L1", 0.3),))
    measurand = replace(measurand, results=(*measurand.results, Result.from_rounds("P", rounds)))
    comparison = compare_methods(measurand, Settings(drift="linear"))
    for record in (measurand, comparison):
        adapter = TypeAdapter(type(record))
        assert adapter.validate_json(adapter.dump_json(record, warnings="error")) == record
