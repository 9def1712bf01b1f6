"""The workbook's formulas, recalculated by LibreOffice, against the evaluation."""

import io
import re
from dataclasses import replace
from functools import cache

import openpyxl
import pytest

from metrology import METHODS, Measurand, Result, Settings, evaluate_measurand
from metrology.links.apply import LINK_METHODS
from metrology.rounding import format_en
from reports import workbook
from reports.workbook import write_workbook
from tests.reports import workbook_cases as cases
from tests.reports.workbook_reading import pages, printed, recalculate, with_inputs_of

pytestmark = pytest.mark.slow


def random_measurands(seed):
    """No setting changes what a method gives as values, so the first case alone has those."""
    slow = ("bayes", "laplace", "monte-carlo-median", "ml,") if seed else ()
    return [m for m in cases.random_measurands(seed) if not m.name.startswith(slow)]


# What to evaluate. It takes seconds, so no core does it before a test asks.
CASES = {
    **{name: cases.published_inputs(*source) for name, source in cases.PUBLISHED.items()},
    **{
        f"random-{seed}": (random_measurands(seed), settings)
        for seed, settings in enumerate(cases.SETTINGS)
    },
    **{name: cases.further(name) for name in cases.FURTHER},
    **{name: (cases.loops(), settings) for name, settings in cases.LOOPS.items()},
    **cases.WORLDS,
    "offset": ([cases.seventeen_digits()],),
    "edges": (cases.edges(),),
    "awkward": (cases.awkward(),),
}
AS_VALUES = ("bayes", "laplace", "ml", "reml", "monte-carlo-median", "mandel-paule, correlated")
VERDICTS = {True: "yes", False: "no", None: None}


@cache
def evaluated(name):
    return cases.evaluated(*CASES[name])


@cache
def written(name):
    return write_workbook(evaluated(name), cases.DOSSIER)


def half_of(seed):
    """Of the independent measurands for an odd seed, and the correlated ones for an even one."""
    half = cases.random_measurands(seed)[1 - seed % 2 :: 2]
    live = [m for m in half if not m.name.startswith(AS_VALUES)]
    return live, cases.SETTINGS[seed]


def some_of(measurands, settings, *kinds):
    return [m for m in measurands if m.name.startswith(kinds)], settings


@cache
def before_and_after(name):
    live, settings = EDITS[name]
    after = cases.evaluated([cases.altered(m) for m in live], replace(settings, k=2.2))
    return cases.evaluated(live, settings), after


EDITS = {
    **{f"edited-{seed}": half_of(seed) for seed in (1, 4)},
    "edited-student": some_of(*cases.further("student"), "weighted", "mean", "offset", "given"),
    "edited-left-out": some_of(
        *cases.further("left-out"),
        *(f"{m}, indep" for m in ("weighted-mean", "mean", "dersimonian-laird")),
    ),
    "edited-loops": some_of(cases.loops(), cases.LOOPS["loops"], "1 mm"),
}


@pytest.fixture(scope="module")
def recalculated():
    books = {name: written(name) for name in CASES}
    for name in EDITS:
        both = before_and_after(name)
        books[name] = with_inputs_of(*(write_workbook(each, cases.DOSSIER) for each in both))
    return recalculate(books)


def near(expected, scale=None, *, beside=0.0):
    """To 10⁻⁹ of `scale`. LibreOffice saves 15 digits of a value that it stands `beside`."""
    if expected is None:
        return None
    tolerance = 1e-9 * abs(expected if scale is None else scale) + 1e-14 * abs(beside)
    return pytest.approx(expected, rel=0, abs=tolerance)


def assert_agrees(book, case):
    summary, *sheets = book
    listed = summary.table("Measurands", "Measurand")
    sheets, joint = sheets[: len(listed)], sheets[len(listed) :]
    for sheet, across in zip(joint, case.across_loops, strict=True):
        rows = sheet.table("Degrees of equivalence across the loops")
        assert_rows_agree(rows, across.participants, 100)
        assert_rows_agree(sheet.table("Pairs", "Laboratory i"), case.pairs_across(across), 100)
    for line, sheet, outcome in zip(listed, sheets, case.outcomes, strict=True):
        assert not re.search(r"#[A-Z]{3}|Err:|do not give these", sheet.text), outcome.name
        largest = max((abs(row.fine) for row in outcome.participants), default=0)
        if test := outcome.consistency:
            assert line["χ²"] == near(test.chi2, max(test.chi2, 1)), outcome.name
            assert line["p"] == near(test.p, 1), outcome.name
            if not any(outcome.loop in across.fitted for across in case.across_loops):
                assert_means_agree(sheet, outcome, case.settings)
        if rows := [row for row in outcome.participants if row.d is not None]:
            assert_rows_agree(sheet.table("Degrees of equivalence"), rows, largest)
        if unit := case.relative(outcome):
            for row, each in zip(sheet.table("Relative degrees of equivalence"), rows, strict=True):
                assert row["drel"] == near(unit.factor * each.d_relative, row["U(drel)"] + 1e-3)
                assert row["U(drel)"] == near(unit.factor * each.U_d_relative)
        if reference := outcome.reference:
            assert line["xref"] == near(fine(reference), reference.U, beside=largest)
            assert line["Uref"] == near(reference.U), outcome.name
            assert sheet.step("uref") == near(reference.u), outcome.name
        else:
            assert not line["xref"]
        if outcome.tau is not None:
            assert sheet.step("τ") == near(outcome.tau, reference.u), outcome.name
        if pairs := outcome.pairs():
            assert_rows_agree(sheet.table("Pairs", "Laboratory i"), pairs, largest)


def fine(reference):
    return reference.value if reference.less_offset is None else reference.less_offset


def assert_rows_agree(rows, expected, largest):
    for row, each in zip(rows, expected, strict=True):
        where = row
        assert row["d"] == near(each.d, each.U_d, beside=largest), where
        assert row["U(d)"] == near(each.U_d), where
        assert row["En = d/U(d)"] == near(each.en, max(abs(each.en or 0), 1)), where
        assert row["Equivalent"] == VERDICTS[each.equivalent], where


def assert_means_agree(sheet, outcome, settings):
    rows = {row["Mean"]: row for row in sheet.table("The means side by side", "Mean")}
    for name, mean in (
        ("Weighted", outcome.spread.weighted_mean),
        (f"Arithmetic, {settings.mean_uncertainty}", outcome.spread.mean),
    ):
        assert rows[name]["Value"] == near(fine(mean), mean.U, beside=fine(mean)), outcome.name
        assert rows[name]["U"] == near(mean.U), outcome.name


def changed(book):
    return [line["Changed"] for line in book[0].table("Measurands", "Measurand")]


def test_the_random_cases_reach_every_method_and_rule():
    outcomes = [m for name in CASES if "random" in name for m in evaluated(name).outcomes]
    for correlated in (False, True):
        found = {m.method for m in outcomes if m.reference and bool(m.correlations) == correlated}
        assert found == {*METHODS, *LINK_METHODS}
    findings = " ".join(f"{f.code} {f.message}" for m in outcomes for f in m.findings)
    for words in ("one-by-one rule", "all-at-once rule", "link-refused", "drift-corrected"):
        assert words in findings
    assert {m.method for m in outcomes if m.tau} == {
        m.method for m in outcomes if m.tau is not None
    }


@pytest.mark.parametrize("name", CASES)
def test_libreoffice_recalculates_what_the_evaluation_found(recalculated, name):
    assert_agrees(recalculated[name], evaluated(name))
    assert not any(changed(recalculated[name]))


@pytest.mark.parametrize("name", ["k1", "random-3", "edges"])
def test_a_viewer_that_does_not_calculate_shows_the_same_in_every_cell(recalculated, name):
    stored = pages(written(name))
    assert_agrees(stored, evaluated(name))
    for ours, theirs in zip(stored, recalculated[name], strict=True):
        cells = [
            [c for row in page.rows for c in row if c not in (None, "")] for page in (ours, theirs)
        ]
        for one, other in zip(*cells, strict=True):
            if isinstance(one, float):
                assert one == pytest.approx(other, rel=1e-7, abs=1e-12)


@pytest.mark.parametrize("name", EDITS)
def test_other_inputs_give_what_an_evaluation_of_them_gives(recalculated, name):
    assert_agrees(recalculated[name], before_and_after(name)[1])
    assert all(changed(recalculated[name]))


def test_what_is_no_formula_is_said_to_be_a_value():
    summary, *sheets = pages(written("random-0"))
    for line, sheet in zip(summary.table("Measurands", "Measurand"), sheets, strict=True):
        is_value = line["Measurand"].startswith((*AS_VALUES, "lcs"))
        assert bool(line["Values, not formulas"]) == is_value
        assert ("is a value" in sheet.text or "are values" in sheet.text) == is_value


def test_what_grows_too_large_is_left_out_or_given_as_values(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_PAIRS", 5)
    measurands = cases.random_measurands(0)[:2]
    summary, independent, correlated = pages(
        write_workbook(cases.evaluated(measurands), cases.DOSSIER)
    )
    assert "The pairs are left out" in summary.text
    assert "Pairs" not in independent.text
    assert "too large for a workbook" in correlated.text
    outcome = evaluate_measurand(measurands[1], Settings())
    assert correlated.step("χ²") == near(outcome.consistency.chi2)
    assert correlated.step("Uref") == near(outcome.reference.U)


def test_the_digits_shown_are_those_of_the_report():
    k1 = cases.evaluated(list(evaluated("k1").inputs.values()), Settings(digits="inputs"))
    books = {"k1": write_workbook(k1, cases.DOSSIER), "edges": written("edges")}
    shown = recalculate(books, as_shown=True)
    for name, case, count in (("k1", k1, 6), ("edges", evaluated("edges"), 3)):
        for page, outcome in zip(shown[name][1:], case.outcomes[:count], strict=False):
            digits = case.digits[outcome.name]
            assert (page.step("xref"), page.step("Uref")) == digits.reference()
            for row, each in zip(page.table("Results"), outcome.participants, strict=True):
                assert (row["x"], row["U = k·u"]) == digits.result(each)
            rows = page.table("Degrees of equivalence")
            for row, each in zip(rows, outcome.participants, strict=True):
                assert (row["d"].replace("-", "−"), row["U(d)"]) == digits.doe(each.d, each.U_d)
                assert row["En = d/U(d)"].replace("-", "−") == format_en(each.en)
    _, many_digits, barely_fails, *_ = shown["edges"]
    assert many_digits.table("Results")[0]["x"] == "10000.001230"
    row = barely_fails.table("Degrees of equivalence")[1]
    assert (row["En = d/U(d)"], row["Equivalent"]) == ("1.004", "no")


def test_a_draft_prints_marked_and_an_edit_that_just_fails_does_not_read_as_a_pass():
    draft = replace(cases.DOSSIER, stage="draft-a", edition="Draft A")

    def bilateral(value):
        results = (Result("L0", 10, 0.4), Result("L1", value, 0.3))  # U(d) of the pair is 1
        return write_workbook(cases.evaluated([Measurand("M", results)]), draft)

    summary, measurand = printed(with_inputs_of(bilateral(10.5), bilateral(11.004)))
    assert len(re.findall(r"1\.004\s*no", measurand)) == 3
    for page in (summary, measurand):
        assert page.count("CONFIDENTIAL") == 2  # at its head and its foot
        assert "###" not in page


def test_names_stay_text(recalculated):
    summary, first, *_ = recalculated["awkward"]
    listed = summary.table("Measurands", "Measurand")
    assert [line["Measurand"] for line in listed] == list(evaluated("awkward").inputs)
    assert {line["Unit"] for line in listed} == {"=µm"}
    names = [row["Laboratory"] for row in first.table("Degrees of equivalence")]
    assert names == list(cases.AWKWARD)

    titles = openpyxl.load_workbook(io.BytesIO(written("awkward")), read_only=True).sheetnames
    assert max(len(title.encode("utf-16-le")) for title in titles) <= 2 * 31
    assert titles[1:6] == [f"{n}. {name}" for n, name in enumerate(cases.AWKWARD[:5], 1)]


def test_the_laboratories_keep_the_reports_order():
    results = tuple(Result(name, 1.0, 0.1) for name in ("10", "2", "1"))
    case = cases.evaluated([Measurand("M", results)], laboratories=["1", "2", "10"])
    sheet = pages(write_workbook(case, cases.DOSSIER))[1]
    assert [row["Laboratory"] for row in sheet.table("Results")] == ["1", "2", "10"]


def test_the_same_evaluation_gives_the_same_bytes():
    assert write_workbook(evaluated("s2"), cases.DOSSIER) == written("s2")
