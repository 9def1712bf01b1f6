"""Cases where loops, links and drift meet. The figures are worked by hand from docs/methods.md."""

import csv
import io
import math

import pytest

from tests.metrology.designs import DATA

CASES = DATA / "verdicts"
TWO_LOOPS = CASES / "two-loops.csv"


def by_name(table):
    return {row["name"]: row for row in table["participants"]}


def findings(outcome, code):
    return [f for m in outcome["measurands"] for f in m["findings"] if f["code"] == code]


def test_one_parent_figure_is_one_input_in_both_loops(evaluated):
    outcome = evaluated(TWO_LOOPS, "--links", CASES / "two-loops-offset-link.csv", "--pairs")
    (across,) = outcome["across_loops"]
    rows, pairs = by_name(across), {(p["a"], p["b"]): p["U_d"] for p in across["pairs"]}
    assert (rows["PIL"]["d"], rows["PIL"]["U_d"]) == pytest.approx((0.24, 0.30))
    assert rows["PIL"]["equivalent"]
    assert rows["BOTH"]["U_d"] == pytest.approx(2 * math.sqrt(0.15**2 + 2 * 0.05**2 / 2))
    assert pairs["L1", "L3"] == pytest.approx(2 * math.sqrt(2 * 0.10**2 + 2 * 0.05**2))


def test_a_linked_loop_is_not_averaged_with_one_that_is_not(evaluated, run):
    arguments = TWO_LOOPS, "--links", CASES / "two-loops-link-in-one.csv"
    row = by_name(evaluated(*arguments)["across_loops"][0])["BOTH"]
    U = 2 * math.sqrt(0.05**2 + 0.10**2 + 0.15**2)
    assert (row["d"], row["U_d"], row["loops"]) == (pytest.approx(0.29), pytest.approx(U), ["A"])
    text = run(*arguments)[1]
    assert "A (other reference in B)" in text
    assert "B (not linked)" in text
    assert "fitted together" not in text


def test_a_same_blocks_link_must_name_its_loop(evaluated, tmp_path):
    links = CASES / "two-loops-same-blocks-link.csv"
    refused = evaluated(TWO_LOOPS, "--links", links)
    assert ["must name its loop" in f["message"] for f in findings(refused, "link-refused")] == [
        True,
        True,
    ]
    assert refused["measurands"][1]["reference"]["value"] == pytest.approx(20.006)

    heading, row = links.read_text().splitlines()
    (tmp_path / "links.csv").write_text(f"loop,{heading}\nA,{row}\n")
    named = evaluated(TWO_LOOPS, "--links", tmp_path / "links.csv")
    assert [m["reference"]["value"] for m in named["measurands"]] == pytest.approx([9.95, 20.006])


def test_an_excluded_result_is_left_out_where_the_laboratory_has_another(evaluated, run):
    arguments = CASES / "spoiled-result.csv", "--own-correlation", "0.5"
    outcome = evaluated(*arguments)
    row = by_name(outcome["across_loops"][0])["L3"]
    assert (row["d"], row["excluded_in"]) == (pytest.approx(0, abs=1e-9), ["A"])
    assert (findings(outcome, "not-equivalent"), outcome["chance"]["not_equivalent"]) == ([], 0)
    assert "A2 (excluded in A)" in run(*arguments)[1]


def test_a_failure_across_the_loops_has_its_finding_and_is_counted(evaluated, run):
    arguments = CASES / "fails-across-loops.csv", "--own-correlation", "0.3"
    outcome = evaluated(*arguments)
    assert all(row["equivalent"] for m in outcome["measurands"] for row in m["participants"])
    assert by_name(outcome["across_loops"][0])["X"]["en"] == pytest.approx(1.21, abs=0.005)
    assert [f["participant"] for f in findings(outcome, "not-equivalent")] == ["X"]
    assert run(*arguments)[1].startswith("1 of 6 results exceeds")
    rows = csv.DictReader(io.StringIO(run(*arguments, "--format", "csv")[1]))
    assert [row["participant"] for row in rows if abs(float(row["en"])) > 1] == ["X"]


def test_the_outlier_rule_judges_by_the_printed_en(evaluated):
    flags = ("--coverage", "student", "--outliers", "one-by-one")
    loop = evaluated(CASES / "student-and-outlier-rule.csv", *flags)["measurands"][0]
    assert (by_name(loop)["L3"]["included"], by_name(loop)["L3"]["equivalent"]) == (True, True)
    assert loop["reference"]["value"] == pytest.approx((10.00 + 10.05 + 9.95 + 10.27) / 4)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("drift-with-same-blocks", ("--links", CASES / "drift-with-same-blocks-links.csv")),
        ("drift-with-given-values", ("--method", "given")),
    ],
)
def test_a_linear_drift_leaves_sound_laboratories_no_deviation(evaluated, name, flags):
    (m,) = evaluated(CASES / f"{name}.csv", "--drift", "linear", *flags)["measurands"]
    assert [row["d"] for row in m["participants"]] == pytest.approx([0] * 4, abs=0.005)


def test_a_loops_table_leaves_the_verdict_to_the_table_across_loops(run):
    text = run(CASES / "spoiled-result.csv", "--own-correlation", "0.5")[1]
    *in_loops, across = (line for line in text.splitlines() if line.startswith("L3 "))
    assert ["see across the loops" in line for line in in_loops] == [True, False]
    assert "NOT equivalent" not in "".join(in_loops)
    assert across.endswith(" equivalent")
