"""The assessment in the workbook, in the archive and on the pilot's pages, of simulated CMCs."""

import html
import io
from dataclasses import replace

import openpyxl
import pytest

from keycomp import __version__
from metrology import Claim, Given, Measurand, Result, Settings
from metrology.outcome_parts.cmc import STATUSES
from reports.archive.verify import verify
from reports.content.cmcs import assessment_parts
from reports.document import Table
from reports.presentation.cmcs import ShownDecision, assessed_rows, summary
from reports.render.layout import layout_of
from reports.workbook import write_workbook
from tests.cmcs.stating import state
from tests.reports import workbook_cases as cases
from tests.reports.test_archive_verify import (
    archive_from,
    edited,
    files_in,
    mended,
    packed,
    retabulated,
)
from tests.reports.workbook_reading import pages, recalculate, with_inputs_of


def with_claims(measurands, factor=1.0):
    """Smaller and larger than the declared U, with another k, and none."""
    found = []
    for m in measurands:
        claims = []
        for r in m.results:
            kind = sum(map(ord, r.participant)) % 4
            U = f"{factor * (0.7, 5, 3, 1)[kind] * r.u:.4g}"
            claims.append(Claim(r.participant, (U, U, f"{U} (k = 1)", "none")[kind]))
        found.append(replace(m, cmcs=claims))
    return found


KINDS = ("weighted-mean", "mean", "dersimonian-laird", "offset", "given")
WORKBOOKS = {
    "methods": (cases.random_measurands(0, KINDS), Settings(cmc_ratio=1)),
    "student": (cases.random_measurands(1, KINDS[:2]), Settings(coverage="student")),
    "unified": (cases.random_measurands(3, KINDS[:1]), cases.SETTINGS[3]),
    "cannot-fail": cases.published_inputs(*cases.PUBLISHED["s2"]),
    "loops": (cases.loops()[3:], cases.LOOPS["loops"]),
    "through-pilot": (cases.loops()[3:], cases.LOOPS["loops-through-pilot"]),
}


def assessment_in(page):
    """The rows of every table that has a status."""
    found, headings = [], None
    for row in page.rows:
        if row[:1] == ["Laboratory"]:
            headings = row if "Status" in row else None
        elif not any(row):
            headings = None
        elif headings:
            found.append(dict(zip(headings, row, strict=False)))
    return found


def assert_agrees(page, evaluated):
    tested = [r.numbers for r in assessed_rows(evaluated) if r.numbers.U_supported is not None]
    assert tested
    for row, found in zip(assessment_in(page), tested, strict=True):
        assert (row["Laboratory"], row["Status"]) == (found.participant, STATUSES[found.status])
        expected = {"ECMC": found.en, "Smallest supported U": found.U_supported}
        expected["Ratio"] = found.ratio
        for heading, number in expected.items():
            assert row[heading] == (number if number is None else pytest.approx(number, 1e-5, 1e-6))


@pytest.mark.slow
def test_libreoffice_finds_the_same_assessment_also_after_an_edit():
    evaluated = {name: cases.evaluated(with_claims(m), s) for name, (m, s) in WORKBOOKS.items()}
    books = {name: write_workbook(each, cases.DOSSIER) for name, each in evaluated.items()}
    plain = cases.random_measurands(0, KINDS[:1])[:1]
    before = cases.evaluated(with_claims(plain))
    evaluated["edited"] = cases.evaluated(with_claims(list(map(cases.altered, plain)), 0.6))
    both = (write_workbook(each, cases.DOSSIER) for each in (before, evaluated["edited"]))
    books["edited"] = with_inputs_of(*both)
    for name, book in recalculate(books).items():
        assert_agrees(book[-1], evaluated[name])


def two_claims():
    results = [Result("A", 10.1, 0.1), Result("=B", 10.9, 0.1)]
    claims = [Claim("A", "2 %", identifier="=SIM-1"), Claim("=B", "0.2", at_draft_a="0.1")]
    return [Measurand("m", results, cmcs=claims, given=Given(10, 0.01), method="given")]


@pytest.mark.parametrize("stage", ["working", "draft-a", "draft-b", "final", "erratum"])
def test_a_workbook_that_may_become_public_has_no_cmc(stage):
    content = write_workbook(cases.evaluated(two_claims()), replace(cases.DOSSIER, stage=stage))
    text = " ".join(page.text for page in pages(content))
    assert ("CMC" in text) == ("=SIM-1" in text) == (stage not in ("final", "erratum"))
    cells = [c for s in openpyxl.load_workbook(io.BytesIO(content)) for r in s.rows for c in r]
    assert all(cell.data_type == "s" for cell in cells if cell.value in ("=SIM-1", "=B"))


def test_a_row_shows_the_decision_the_change_and_a_limit_that_is_rounded_up():
    evaluated = cases.evaluated(two_claims())
    assert summary(assessed_rows(evaluated)) == "Of 2 CMCs, 1 is supported and 1 is not supported."
    rows = assessed_rows(
        evaluated, {("m", "=B"): ShownDecision("supported", "The block was worn.")}
    )
    assert summary(rows) == "Both CMCs are supported."
    assert rows[1].remarks == [
        "Decided by the pilot, in place of “Not supported”: The block was worn.",
        "Changed after Draft A, from “0.1”.",
    ]
    wider = replace(two_claims()[0], given=Given(10, 0.06))  # √(0.9² − 0.12²) = 0.892
    assert assessed_rows(cases.evaluated([wider]))[1].supported == "0.90"


@pytest.mark.parametrize(
    ("name", "path", "change", "named"),
    [
        ("result.json", "measurands.0.participants.1.cmc.status", "supported", "cmc, status"),
        ("result.json", "measurands.0.participants.1.cmc.U_supported", 0.2, "U_supported"),
        ("result.json", "measurands.0.participants.1.cmc", None, "cmc is missing"),
        ("inputs.json", "measurands.0.cmcs.1.cmc", "2", "cmc, status"),
        ("inputs.json", "measurands.0.cmcs.1.cmc", "2 +", "cannot be read"),
    ],
)
@pytest.mark.parametrize("version", [__version__, "99.0"])
def test_verify_notices_a_changed_claim_or_status(name, path, change, named, version):
    content = archive_from(two_claims(), Settings())
    assert verify(io.BytesIO(content), software_version=version).differences == []
    files = mended(retabulated(edited(files_in(io.BytesIO(content)), name, path, change)))
    differences = verify(io.BytesIO(packed(files)), software_version=version).differences
    assert any(named in each for each in differences), differences


def test_the_pilots_pages_show_cmcs_only_where_some_are_stated(submitted):
    pilot = submitted.cast.pilot.browser
    without = submitted.evaluated().get_absolute_url()
    assert "Support of the CMCs" not in pilot.get(without).text
    assert "No laboratory had stated a CMC" in pilot.get(f"{without}cmcs/").text

    state(submitted, "A", "Q[3, 1 %]")
    root = submitted.evaluated().get_absolute_url()
    dashboard = html.unescape(pilot.get(root).text)
    assert dashboard.count('<td class="cmc-supported"') == 2
    assert f"{root}decisions/?participant=A&measurand=25+HRC" in dashboard
    own = pilot.get(f"{root}cmcs/?laboratory=A").text
    assert own.count("Q[3, 1 %]") == 2
    assert own.count("data-chart=") == 2
    assert "No CMC" not in own
    assert "No CMC" in pilot.get(f"{root}cmcs/?measurand=25+HRC").text


def test_a_cmc_just_below_the_declared_U_does_not_read_as_larger():
    results, claims = [Result("A", 803, 8.8)], [Claim("A", "x/45.56")]  # 17.559 against 17.6
    measurand = Measurand("m", results, cmcs=claims, given=Given(800, 1), method="given")
    (row,) = assessed_rows(cases.evaluated([measurand]))
    assert (row.declared, row.claimed, row.status) == ("17.6", "17.56", "below-declared")


def test_the_cmcs_of_formulas_have_the_digits_of_the_declared_U():
    """At 201.1, they give 2.4132, 2.08054 and 2.011. A number keeps its digits."""
    stated = {"A": "1.2 %", "B": "x/96.6576", "C": "1 %", "D": "2.125"}
    results = [Result(name, 201.1, 1.0) for name in stated]
    claims = [Claim(name, cmc) for name, cmc in stated.items()]
    measurand = Measurand("m", results, cmcs=claims, given=Given(201.1, 0.1), method="given")
    evaluated = cases.evaluated([measurand])
    rows = assessed_rows(evaluated)
    assert [row.claimed for row in rows] == ["2.4", "2.1", "2.0", "2.125"]
    tables = [part for part in assessment_parts(evaluated, rows) if isinstance(part, Table)]
    assert [layout_of(table).compact for table in tables] == [False, False]


@pytest.mark.parametrize(
    ("name", "values", "nominal", "is_doubted"),
    [
        ("100 mm steel", (13, 20), None, True),
        ("Block", (-8, 20), None, True),
        ("100 mm steel", (13, 20), 1e8, False),
        ("100 mm steel", (1e8 + 13, 1e8 + 20), None, False),
    ],
)
def test_a_formula_in_x_is_doubted_where_x_seems_to_be_a_deviation(
    name, values, nominal, is_doubted
):
    results = [Result(lab, value, 10) for lab, value in zip("AB", values, strict=True)]
    claims = (Claim("A", "Q[30 nm, 0.3e-6 x]"), Claim("B", "40"))
    measurand = Measurand(name, tuple(results), unit="nm", nominal=nominal, cmcs=claims)
    rows = assessed_rows(cases.evaluated([measurand]))
    assert ["deviations" in " ".join(row.remarks) for row in rows] == [is_doubted, False]
