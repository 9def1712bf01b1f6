"""Loops, set points and a replaced artefact, from the set-up to the evaluation's inputs."""

import re
from datetime import date, timedelta
from decimal import Decimal

import pytest

from comparisons.circulation.delays import delay
from comparisons.circulation.movements import record_movement
from comparisons.circulation.reminders import remind_of_rounds
from comparisons.circulation.replacing import replace_artefact
from comparisons.prefixes import converted, quantity_in
from comparisons.relabelling import relabellings_of
from comparisons.setup.blocks import BLOCKS
from comparisons.setup.measurands import MEASURANDS
from comparisons.setup.protocol import PROTOCOL
from comparisons.setup.rounds import ROUNDS
from evaluation.freezing import freeze
from evaluation.setup.correlations import CORRELATIONS
from participants.submissions import submit
from tests.comparisons.forms import form_of, put, rows_of
from tests.support.cast import Scene, errors_of

START = date(2020, 1, 1)
GAUGE = {"unit": "nm", "is_deviation": True}


def names(measurands):
    return [measurand.name for measurand in measurands]


def enter(scene, round, **values):
    results = [
        {"measurand": f"{name[1:]} mm", "value": value, "expanded_uncertainty": 20}
        for name, value in values.items()
    ]
    round.refresh_from_db()
    submit(round, {"results": results}, by=scene.cast.of(round.participation.acronym).user)


@pytest.fixture
def scene(cast):
    """P and A are in the north, and P and B in the south. Their rounds alternate."""
    blocks = [GAUGE | {"name": f"{n} mm", "loop": loop} for loop in "NS" for n in (1, 5)]
    scene = Scene(cast, blocks=blocks, preset="general")
    scene.rounds = scene.plan_rounds(
        [
            {"participant": lab, "loop": loop, "starts": day, "ends": day + timedelta(9)}
            for i, (lab, loop) in enumerate(["PN", "PS", "AN", "BS"])
            for day in [START + timedelta(10 * (i // 2))]
        ]
    )
    scene.move("measuring")
    return scene


def test_a_round_measures_its_own_loop_and_the_loops_share_their_levels(scene):
    assert names(scene.round("B").measurands()) == ["1 mm (S)", "5 mm (S)"]
    for round, value in zip(scene.rounds, (10, 50, 30, 40), strict=True):
        enter(scene, round, _1=value)
    scene.change(CORRELATIONS, correlations=[{"a": a, "b": b, "r": 0.5} for a, b in ("PP", "AB")])
    north, _, south, _ = freeze(scene.comparison).measurands
    assert [(m.level, m.loop, m.nominal) for m in (north, south)] == [
        ("1 mm", loop, 1e6) for loop in "NS"
    ]
    assert [(r.participant, r.value, r.own_correlation) for r in south.results] == [
        ("P", 50, 0.5),
        ("B", 40, None),
    ]
    assert [(c.a, c.b) for c in north.correlations] == [("A", "B")]


def test_loops_are_joined_through_the_pilot_without_naming_it(scene):
    closing = [{"participant": "P", "loop": loop} for loop in "NS"]
    undated = [row | {"starts": None, "ends": None} for row in rows_of(scene, ROUNDS)]
    rounds = scene.plan_rounds([*undated, *closing])
    for round, value in zip(rounds, (10, 50, 30, 40, 14, 52), strict=True):
        enter(scene, round, _1=value)
    scene.change(PROTOCOL, loops="through-pilot", reason="As agreed.")
    evaluation = scene.evaluated()
    differences = {row.name: row.value for row in evaluation.outcome.measurands[0].participants}
    assert evaluation.follows_protocol
    assert differences == pytest.approx({"P": 0, "A": 30 - 12, "B": 40 - 51})


def test_a_delay_a_dispatch_and_a_reminder_stay_in_their_loop(scene, outbox):
    delay(scene.comparison, {"round": 1, "days": 5, "reason": "Customs."}, by=scene.user)
    assert [(r.starts - START).days for r in scene.comparison.rounds.all()] == [0, 0, 15, 10]
    assert not outbox.to("b@example.org")

    record_movement(scene.comparison, {"round": 2, "kind": "dispatched"}, by=scene.user)
    assert "P dispatched the artefacts of loop S" in outbox.to("b@example.org")[0]
    assert len(outbox.to("a@example.org")) == 1
    todo = {lab: scene.cast.of(lab).api.get("/api/v1/todo/").text for lab in "AB"}
    assert ["has sent you" in todo[lab] for lab in "AB"] == [False, True]
    page = scene.cast.a.browser.get(f"/comparisons/{scene.id}/circulation/").text
    assert "The artefacts of loop S left P for B" in page

    *others, b = rows_of(scene, ROUNDS)
    scene.plan_rounds([*others, b | {"skips": "all"}])
    remind_of_rounds()
    assert "has not submitted round 3, in loop N" in outbox.to("a@example.org")[-1]
    assert not any("has not submitted" in mail for mail in outbox.to("b@example.org"))


def test_rounds_follow_a_renamed_loop_and_results_cannot_change_loops(scene):
    def relabel(loops):
        rows = [row | {"loop": n} for row, n in zip(rows_of(scene, BLOCKS), loops, strict=True)]
        return put(scene, BLOCKS, blocks=rows, reason="Renamed.")

    enter(scene, scene.rounds[0], _1=10)
    assert "blocks.3.loop" in errors_of(relabel(["N", "N", "S", ""]))
    assert relabel("SSNN").status_code == 400
    assert relabel("XXSS").status_code == 200
    first, *others = rows_of(scene, ROUNDS)
    assert [row["loop"] for row in (first, *others)] == list("XSXS")
    assert "rounds.0.loop" in errors_of(put(scene, ROUNDS, rounds=[first | {"loop": "S"}, *others]))


def test_one_level_has_one_unit(scene):
    first, *others = rows_of(scene, MEASURANDS)
    refused = put(scene, MEASURANDS, measurands=[first | {"unit": "µm"}, *others], reason="Why.")
    assert (refused.status_code, "the same unit" in refused.text) == (400, True)


def test_whoever_has_one_loop_never_sees_the_word_nor_that_of_hardness(cast):
    scene = Scene(cast, blocks=[GAUGE | {"name": "1 mm"}], preset="general")
    scene.move("measuring")
    sections = "participants blocks measurands rounds protocol links correlations references family"
    for path in ("protocol", "circulation", *(f"setup/{slug}" for slug in sections.split())):
        page = cast.pilot.browser.get(f"/comparisons/{scene.id}/{path}/")
        words = re.sub(r"<script.*?</script>|<[^>]*>", " ", page.text, flags=re.DOTALL)
        assert page.status_code == 200
        assert not re.search(r"(?i)\b(loop|block|vickers)", words), path


def test_a_replaced_artefact_starts_a_loop_and_the_others_travel_on(cast):
    blocks = [GAUGE | {"name": f"{n} mm", "serial": f"S{n}"} for n in (1, 5)]
    scene = Scene(cast, blocks=blocks, preset="general")
    scene.change(MEASURANDS, measurands=[m | {"U_max": 90} for m in rows_of(scene, MEASURANDS)])
    scene.move("measuring")
    enter(scene, scene.round("P"), _1=10, _5=11)
    enter(scene, scene.round("A"), _1=20, _5=21)

    url = f"/api/v1/comparisons/{scene.id}/replacements/"
    data = {"artefact": "5 mm", "round": 3, "serial": "S6", "reason": "It was dropped."}
    assert "has submitted" in errors_of(cast.pilot.api.post(url, data | {"round": 2}))["round"]
    assert cast.pilot.api.post(url, data).json() == {"loop": "A2"}
    rounds = list(scene.comparison.rounds.all())
    assert [f"{r.participation} {r.loop}" for r in rounds] == ["P A", "A A", "P A2", "B A2"]
    assert names(rounds[3].measurands()) == ["1 mm", "5 mm (A2)"]
    assert [m.expected.U_max for m in scene.comparison.measurands.all()] == [90] * 3
    assert not relabellings_of(scene.comparison)
    assert form_of(scene, BLOCKS).send().status_code == 302

    enter(scene, rounds[2], _1=12, _5=70)
    enter(scene, rounds[3], _1=30, _5=80)
    frozen = {m.name: [r.value for r in m.results] for m in freeze(scene.comparison).measurands}
    assert frozen == {"1 mm": [11, 20, 30], "5 mm (A)": [11, 21], "5 mm (A2)": [70, 80]}


def test_a_dispatch_and_a_delay_follow_the_artefacts_that_travel_on(scene, outbox):
    failure = {"artefact": "5 mm", "round": 3, "reason": "It was dropped."}
    replace_artefact(scene.comparison, failure, by=scene.user)
    delay(scene.comparison, {"round": 1, "days": 5, "reason": "Customs."}, by=scene.user)
    starts = {
        lab: (scene.comparison.rounds.get(participation__acronym=lab).starts - START).days
        for lab in "AB"
    }
    assert starts == {"A": 15, "B": 10}
    record_movement(scene.comparison, {"round": 1, "kind": "dispatched"}, by=scene.user)
    page = scene.cast.a.browser.get(f"/comparisons/{scene.id}/circulation/").text
    assert "The artefacts of loop N left P for P" in page


def test_a_correction_keeps_what_release_0_1_0_let_a_round_leave_out(cast):
    scene = Scene(cast, blocks=[GAUGE | {"name": f"{n} mm"} for n in (1, 5)], preset="general")
    scene.move("measuring")
    round = scene.round("A")
    enter(scene, round, _1=10, _5=11)
    round.refresh_from_db()
    round.skips.set(scene.comparison.measurands.filter(name="5 mm"))
    assert names(round.measurands()) == ["1 mm", "5 mm"]
    url = f"/api/v1/rounds/{round.pk}/submissions/"
    results = [{"measurand": "1 mm", "value": 12, "expanded_uncertainty": 20}]
    refused = cast.a.api.post(url, {"results": results, "reason": "A typing error."})
    assert "leaves out 5 mm" in errors_of(refused)["results"]


@pytest.mark.parametrize(
    ("name", "quantity"),
    [
        ("0,5 mm", (0.5, "mm")),
        ("100 mm, steel", (100, "mm")),
        ("0,125 mm ceramic", (0.125, "mm")),
        ("1,005 mm", None),
        ("10 mm − 5 mm", None),
    ],
)
def test_a_name_gives_a_nominal_value_only_where_it_is_plain(name, quantity):
    assert quantity_in(name) == quantity


@pytest.mark.parametrize(
    ("unit", "into", "expected"),
    [
        ("mm", "nm", 2_500_000),
        ("cm", "mm", 25),
        ("mbar", "Pa", 250),
        ("K", "mK", 2500),
        ("K/min", "°C/min", 2.5),
        ("°C", "mK", None),
        ("mm", "g", None),
        ("%", "", None),
    ],
)
def test_a_number_is_converted_only_by_a_power_of_ten(unit, into, expected):
    assert converted(Decimal("2.5"), unit, into) == expected


def test_set_points_take_one_row(cast):
    scene = Scene(cast, blocks=[], preset="general")
    form = form_of(scene, BLOCKS).answered({"blocks.0.name": "Gauge", "action": "show"})
    assert (form.values["blocks.0.name"], rows_of(scene, BLOCKS)) == ("Gauge", [])
    row = {"unit": "Pa", "set_point_unit": "kPa", "is_deviation": "true"}
    typed = {f"blocks.0.{name}": text for name, text in row.items()}
    for unclear in ("10,20", "1; 1.0", "1; x"):
        refused = form.send(typed | {"blocks.0.set_points": unclear})
        assert list(refused.context["entry"].errors) == ["blocks.0.set_points"]
    assert form.send(typed | {"blocks.0.set_points": "0,5; 10; 100"}).status_code == 302
    assert put(scene, BLOCKS).status_code == 200
    frozen = freeze(scene.comparison).measurands
    assert names(frozen) == ["Gauge at 0.5 kPa", "Gauge at 10 kPa", "Gauge at 100 kPa"]
    assert [(m.set_point.value, m.nominal) for m in frozen] == [(0.5, 500), (10, 1e4), (100, 1e5)]


def test_a_nominal_value_in_the_unit_of_the_name_is_queried(cast):
    scene = Scene(cast, blocks=[], preset="general")
    errors = errors_of(put(scene, BLOCKS, blocks=[GAUGE | {"name": "5 mm", "nominal": 5}]))
    assert "as 5000000" in errors["blocks.0.nominal"]
    resistor = GAUGE | {"name": "100 Ω", "nominal": 100, "unit": "µΩ/Ω"}
    assert "blocks.0.nominal" in errors_of(put(scene, BLOCKS, blocks=[resistor]))


def test_a_section_that_is_put_back_keeps_its_digits(planning):
    url = f"/api/v1/comparisons/{planning.id}/setup/measurands/"
    api = planning.cast.pilot.api
    assert api.put(url, api.get(url).json()).status_code == 200
    assert [str(m.nominal) for m in planning.comparison.measurands.all()] == ["25", "45"]


def test_hardness_presets_bring_digits_standards_and_ranges(planning):
    assert PROTOCOL.read(planning.comparison)["digits"] == "inputs"
    assert planning.comparison.protocol.references[0].startswith("ISO 6508-1")
    first, second = rows_of(planning, MEASURANDS)
    planning.change(MEASURANDS, measurands=[first | {"value_max": 26}, second])
    soft, hard = (m.expected for m in planning.comparison.measurands.all())
    assert (soft.value_min < 24, soft.value_max) == (True, 26)
    assert hard.value_min < 45.3 < hard.value_max < 62.2
    assert 0.003 < hard.U_min < 0.3 < hard.U_max < 30


@pytest.mark.parametrize("typed", ["Short (N)", "Short"])
def test_a_level_that_is_renamed_in_each_loop_stays_one_level(scene, typed):
    rows = MEASURANDS.read(scene.comparison)["measurands"]
    rows[0]["name"], rows[2]["name"] = typed, "Short (S)"
    scene.change(MEASURANDS, measurands=rows, reason="Clearer.")
    north, _, south, _ = freeze(scene.comparison).measurands
    assert [(m.name, m.level, m.loop) for m in (north, south)] == [
        ("Short (N)", "Short", "N"),
        ("Short (S)", "Short", "S"),
    ]
