"""What a report says of parents, drifts, pairs, nominal values and exclusions. All simulated."""

import datetime
import io
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from metrology import Given, Measurand, OffsetLink, Result, RoundResult, Settings, evaluate
from metrology.stated import ParentDoe, ParentTable
from reports.content.numbers.pairs import disagreements
from reports.content.report import report
from reports.document import Heading, Table, plain
from reports.dossier import Proficiency, Prose
from reports.kcdb import write_kcdb
from reports.presentation.evaluated import Evaluated
from reports.presentation.items import Facts
from reports.presentation.measured_range import measured_range
from reports.render.axes import around
from tests.reports import workbook_cases as cases
from tests.reports.test_numbers import DRAFT, charts_of, parts_of, rows_of, words_of


def results(**values):
    return [Result(name, value, 1) for name, value in values.items()]


def heading(parts, key):
    return next(plain(p.text) for p in parts if isinstance(p, Heading) and p.key == key)


def notes_of(parts):
    notes = [plain(part.note) for part in parts if isinstance(part, Table)]
    return " ".join([*notes, *(plain(chart.caption) for chart in charts_of(parts))])


def linked(name, parent, d=0.0):
    table = ParentTable(parent, (ParentDoe("A", d, 2), ParentDoe("Z", 0.5, 2)))
    link = OffsetLink("A", d, 2, parent=parent)
    return Measurand(name, results(A=0, B=0.2, C=1), link=link, parent=table)


def test_a_parent_that_was_stored_with_its_measurands_is_named_once():
    parts = parts_of([linked(name, f"X-K1, {name}, evaluation 1") for name in ("M", "N")])
    assert heading(parts, "links") == "Link to X-K1"
    assert heading(parts, "family") == "Degrees of equivalence relative to X-K1"
    assert "were linked to X-K1 through A." in words_of(parts)
    assert rows_of(parts, "Links to the parent")[0] == ["M", "X-K1, M, evaluation 1", "A"]


def test_the_table_of_links_says_where_figures_were_copied_from():
    facts = [Facts(id=1, series="", link_source="5 mm, evaluation 2")]
    parts = parts_of([linked("M", "X-K1")], facts=facts)
    assert rows_of(parts, "Links to the parent") == [["M", "X-K1", "A", "5 mm, evaluation 2"]]


def test_no_degree_of_equivalence_is_relative_to_the_parent_of_a_refused_link():
    parts = parts_of([linked("M", "X-K1"), linked("N", "X-K2", d=3)])
    assert heading(parts, "family") == "Degrees of equivalence relative to X-K1"


def test_the_laboratories_outside_the_parents_range_are_ours():
    # The parent has 0 and 0.5. Here B has 0.2 and C has 1.
    assert (
        "One of the two deviations found in this comparison, from C, lay outside the range of the "
        "deviations published earlier."
    ) in words_of(parts_of([linked("M", "X-K1")]))


def drifting(count=4):
    days = [datetime.date(2025, month, 1) for month in (1, 2, 3)]
    late = Result("A", 0, 0.1, date=datetime.date(2026, 1, 1))
    found = []
    for n in range(1, count + 1):
        values = zip((0, 6 * n, 10 * n), days, strict=True)
        rounds = [RoundResult(f"{day}", x, 1, date=day) for x, day in values]
        found.append(Measurand(f"M{n}", (Result.from_rounds("P", rounds), late)))
    return found


def observations(parts, about):
    rows = (row for caption in ("Observations", "Deviations") for row in rows_of(parts, caption))
    return [[cell.replace("\u00a0", " ") for cell in row] for row in rows if about in " ".join(row)]


@pytest.mark.parametrize("left_out", [(), ("stability",)])
def test_no_drift_stands_for_all_measurands(left_out):
    dossier = replace(DRAFT, prose=Prose(left_out=left_out))
    parts = parts_of(drifting(), Settings(drift="linear"), dossier)
    expected = (
        "The results for each measurand were corrected for its own linear drift, fitted to the "
        "measurements of P."
    )
    if not left_out:
        captions = [plain(p.caption) for p in parts if isinstance(p, Table) and p.caption]
        expected += f" The figures are given in Table {captions.index('Fitted drift') + 1}."
    assert [row[-2:] for row in observations(parts, "were corrected")] == [["All", expected]]


def test_figures_that_stand_for_other_measurands_are_called_an_example():
    (row,) = observations(parts_of(drifting()), "the value changed")
    assert row[-1].endswith("These figures are an example, and apply to M1 only.")


@pytest.mark.parametrize("scored", [False, True])
def test_a_fitted_drift_is_no_allowance(scored):
    measurands = [replace(m, scored=scored) for m in drifting(1)]
    dossier = replace(DRAFT, proficiency=Proficiency() if scored else None)
    parts = parts_of(measurands, Settings(drift="linear"), dossier)
    assert "U includes the uncertainty of the drift correction." in notes_of(parts)
    assert "drift allowance" not in notes_of(parts) + words_of(parts)
    parts = parts_of(measurands, Settings(drift="everyone"), dossier)
    assert "U includes the drift allowance." in notes_of(parts)


def in_loops(first, second):
    loops = {"A": first, "B": second}
    return [Measurand(f"M ({n})", own, loop=n, level="M") for n, own in loops.items()]


def test_a_pair_with_a_laboratory_of_both_loops_is_counted_once():
    # X differs from all five others. Of these, D and E measured in its loop alone.
    far = Result("X", 20, 1, included=False)
    loops = in_loops(results(P=0, B=0, C=0), [*results(P=0, D=0, E=0), far])
    parts = parts_of(loops, dossier=DRAFT)
    said = {row[-2]: row[-1] for row in observations(parts, "discrepant pairs")}
    assert "among 2 discrepant pairs" in said["M (B)"]
    assert "among 3 discrepant pairs" in said["M"]
    assert "exceeded by five of the 15 differences" in words_of(parts)


def test_a_loop_does_not_repeat_the_pair_that_is_given_across_the_loops():
    # Only P and X differ by more than 2·√2: the others have u = 10.
    loops = in_loops(
        [Result("P", 0, 1), Result("B", 0, 10)],
        [Result("P", 0, 1), Result("D", 0, 10), Result("X", 9, 1, included=False)],
    )
    assert words_of(parts_of(loops, dossier=DRAFT)).count("P and X differed") == 1


def test_a_measurand_counts_once_for_a_pair_that_disagrees_in_both_loops():
    evaluated = cases.evaluated(in_loops(results(P=0, Q=9), results(P=0, Q=9)))
    assert rows_of(disagreements(evaluated), "Number of measurands") == [["P", "1"]]


@pytest.mark.parametrize(
    ("nominals", "shown"),
    [
        ((1e6, 2.5e7, 1e8), ["1000000", "25000000", "100000000"]),
        ((0.5, 25.0, 5e7), ["0.5", "25", "50000000"]),
        ((1e6, 2.5e7, 1e12), ["1 × 10⁶", "2.5 × 10⁷", "1 × 10¹²"]),
        ((1e-12, 1e-9, 1e-6), ["1 × 10⁻¹²", "1 × 10⁻⁹", "1 × 10⁻⁶"]),
    ],
)
def test_nominal_values_have_one_notation(nominals, shown):
    measurands = [
        Measurand(f"M{i}", results(A=0, B=1, C=0), unit="nm", nominal=x, from_nominal=True)
        for i, x in enumerate(nominals)
    ]
    assert [row[2] for row in rows_of(parts_of(measurands), "reference values")] == shown
    span = measured_range(cases.evaluated(measurands)).replace("\u00a0", " ")
    assert span == f"{shown[0]} nm to {shown[-1]} nm"


def test_a_logarithmic_axis_has_one_notation():
    ticks = around([1e5, 1e8], log=True, most=6).ticks
    assert list(ticks.values()) == ["100000", "1000000", "10000000", "100000000"]


WITH_EXCLUSION = [*results(A=0, B=1, C=0), Result("X", 1, 1, included=False)]
FROM_ELSEWHERE = {
    "given": ({"given": Given(0, 0.1)}, Settings(method="given")),
    "laboratory": ({}, Settings(method="given", reference_laboratory="A")),
    "link": ({"link": OffsetLink("A", 0, 2)}, Settings()),
}


def in_kcdb(measurands, settings=None):
    book = load_workbook(io.BytesIO(write_kcdb(cases.evaluated(measurands, settings), DRAFT)))
    return " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)


@pytest.mark.parametrize(("more", "settings"), FROM_ELSEWHERE.values(), ids=FROM_ELSEWHERE)
def test_a_result_is_not_excluded_from_a_value_that_it_could_not_enter(more, settings):
    measurands = [Measurand(name, WITH_EXCLUSION, **more) for name in "MN"]
    parts = parts_of(measurands, settings)
    assert rows_of(parts, "Excluded results") == [
        ["All", "The result of X was excluded from the statistics."]
    ]
    assert "from the reference value" not in notes_of(parts)
    assert "† Excluded from the statistics." in notes_of(parts)
    assert "Not in the reference value" not in in_kcdb(measurands, settings)


def test_each_exclusion_is_worded_by_its_own_reference_value():
    given = Measurand("N", WITH_EXCLUSION, given=Given(0, 0.1), method="given")
    assert rows_of(parts_of([Measurand("M", WITH_EXCLUSION), given]), "Excluded results") == [
        ["M", "The result of X was excluded from the reference value."],
        ["N", "The result of X was excluded from the statistics."],
    ]
    assert in_kcdb([Measurand("M", WITH_EXCLUSION), given]).count("Not in the reference") == 1


@pytest.mark.parametrize("source", ["given", "laboratory"])
def test_a_proficiency_test_lists_each_result_that_it_marks_as_excluded(source):
    more, settings = FROM_ELSEWHERE[source]
    measurands = [Measurand("M", WITH_EXCLUSION, scored=True, **more)]
    evaluated = Evaluated(measurands, evaluate(measurands, settings), software="1")
    parts = report(replace(DRAFT, proficiency=Proficiency()), evaluated).parts
    assert [row[0] for row in rows_of(parts, "Results and scores") if "excluded" in row] == ["X"]
    assert rows_of(parts, "Excluded results") == [["M", "X"]]
