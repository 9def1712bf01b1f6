"""Repeated rows, loops, given values and assumptions become parts of an ordinary comparison."""

import pytest

from comparisons.models import Comparison
from evaluation.freezing import freeze
from evaluation.jobs import dispatcher

DRIFT = """lab,date,value,u
PTB,2019-01-10,1.0,0.1
NPL,2019-03-10,1.3,0.2
PTB,2019-05-10,1.4,0.1
LNE,2019-07-10,1.5,0.2
PTB,2019-09-10,1.8,0.1
"""
LOOPS = """level,lab,value,u,loop,own_correlation
1 mm,PTB,1.0,0.1,A,0.5
1 mm,NPL,1.3,0.2,A,
1 mm,PTB,5.1,0.1,B,0.5
1 mm,LNE,5.5,0.2,B,
"""
GIVEN = "lab,value,u,reference,u_reference\nA,10,3,8,4\nB,20,5,21,12\n"


def stored(comparison):
    return freeze(Comparison.objects.get(pk=comparison["id"])).measurands


@pytest.fixture
def result(cast):
    def result(comparison):
        dispatcher.sweep()
        route = f"/api/v1/comparisons/{comparison['id']}/evaluations/"
        newest = cast.pilot.api.get(route).json()["results"][0]
        return cast.pilot.api.get(f"/api/v1/evaluations/{newest['id']}/").json()["result"]

    return result


def test_the_check_step_asks_what_repeated_rows_are(cast):
    browser, evaluate = cast.pilot.browser, {"action": "evaluate", "identifier": "DRIFT"}
    page = browser.post("/comparisons/import/", {"text": DRIFT}).url
    assert "PTB has several rows" in browser.get(page).text
    assert browser.post(page, evaluate).status_code == 400
    assert browser.post(page, evaluate | {"repeated": "rounds"}).status_code == 302
    comparison = Comparison.objects.get()
    order = [round.participation.acronym for round in comparison.rounds.all()]
    assert order == ["PTB", "NPL", "PTB", "LNE", "PTB"]
    (measurand,) = freeze(comparison).measurands
    assert [round.value for round in measurand.results[0].rounds] == [1.0, 1.4, 1.8]
    assert measurand.findings == ()


def test_an_assumption_stays_among_the_findings(imported, post):
    assert list(post(DRIFT, route="check/").json()["assumptions"]) == ["repeated"]
    (measurand,) = stored(imported(DRIFT))
    (finding,) = measurand.findings
    assert (finding.code, len(measurand.results)) == ("reading-assumed", 5)
    assert "--repeated results|rounds" in finding.message


def test_loops(cast, imported, result):
    comparison = imported(LOOPS)
    found = [(m.name, m.loop, [r.own_correlation for r in m.results]) for m in stored(comparison)]
    assert found == [("1 mm (A)", "A", [0.5, None]), ("1 mm (B)", "B", [0.5, None])]
    (across,) = result(comparison)["across_loops"]
    assert [row["name"] for row in across["participants"]] == ["PTB", "NPL", "LNE"]
    for section in ("measurands", "rounds", "correlations"):
        route = f"/api/v1/comparisons/{comparison['id']}/setup/{section}/"
        before = cast.pilot.api.get(route).json()
        assert cast.pilot.api.put(route, before).json() == before, section


def test_given_values(imported, result):
    comparison = imported(GIVEN, method="given")
    assert [(r.given.value, r.given.u) for r in stored(comparison)[0].results] == [(8, 4), (21, 12)]
    rows = result(comparison)["measurands"][0]["participants"]
    assert [(row["d"], row["U_d"]) for row in rows] == [(2, 10), (-1, 26)]


def test_the_check_step_shows_the_cells_beside_what_they_became(cast):
    text = "Lab\tValue / g\tU (k=2) / mg\nPTB*\t1.0012\t0.4\nNPL\t1.0015\t0.6\n* not in the KCRV"
    page = cast.pilot.browser.post("/comparisons/import/", {"text": text}).url
    shown = cast.pilot.browser.get(page)
    line = shown.context["preview"].lines[0]
    assert (line.name, line.uncertainty, str(line.u)) == ("PTB*", "0.4", "0.0002")
    assert (line.row.included, line.inclusion_assumed) == (False, True)
    assert 'name="marked_results"' in shown.text


def test_two_assumptions_that_one_answer_settles_are_both_told(post):
    table = "Lab,x,u\nAA†,7,1\nBB,8,1\nCC*,9,2\n* withdrawn\n"
    told = str(post(table, route="check/").json()["assumptions"]["marked_results"])
    assert "AA has a footnote mark" in told
    assert "CC has the remark" in told


def test_a_link_for_one_loop_of_the_only_measurand(imported):
    measurands = stored(imported(LOOPS, links="lab,loop,d,U\nPTB,B,0.1,0.3\n"))
    assert [m.link and m.link.deviation for m in measurands] == [None, 0.1]


def test_the_mean_of_the_rounds_given_values_is_stored(imported):
    table = "lab,date,value,u,reference,u_reference\nB,2020-02-01,5,1,4,1\n"
    table += "A,2020-01-01,10,1,9,1\nA,2020-03-01,12,1,10,2\n"
    (measurand,) = stored(imported(table, repeated="rounds", method="given"))
    given = {r.participant: (r.given.value, r.given.u) for r in measurand.results}
    assert given == {"A": (9.5, 1.5), "B": (4, 1)}
