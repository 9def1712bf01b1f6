"""After the start, no change of who measures what and when is silent."""

from datetime import date, timedelta

import pytest

from comparisons.circulation.movements import record_movement
from comparisons.circulation.replacing import replace_artefact
from comparisons.creation import create_comparison
from comparisons.setup.amendments import amendments_of
from comparisons.setup.blocks import BLOCKS
from comparisons.setup.laboratories import LABORATORIES
from comparisons.setup.measurands import MEASURANDS
from comparisons.setup.rounds import ROUNDS
from editions.documents.dossiers import protocol_dossier
from tests.comparisons.forms import form_of, put, rows_of
from tests.comparisons.test_loops import GAUGE
from tests.comparisons.test_loops import scene as looped  # noqa: F401
from tests.record import acts
from tests.support.cast import Scene


def order(scene):
    return [row["participant"] for row in rows_of(scene, ROUNDS)]


def amendments(scene):
    return [(each.event.reason, each.changes) for each in amendments_of(scene.comparison)]


def asked_by(form, typed):
    """The sentences of the page's question. Confirming them then saves."""
    answer = form.send(typed)
    assert answer.status_code == 409
    question = answer.context["question"]
    assert form.send(typed | {"confirmed": "another"}).status_code == 409
    assert form.send(typed | {"confirmed": question.token}).status_code == 302
    return " ".join(question.sentences)


def test_a_round_with_results_keeps_its_place_unless_that_is_confirmed(measuring):
    measuring.submit("P", 25, 45)
    p, a, b = rows_of(measuring, ROUNDS)

    def ordered(*rows):
        return {f"rounds.{i}.{k}": r[k] for i, r in enumerate(rows) for k in ("id", "participant")}

    assert form_of(measuring, ROUNDS).send(ordered(p, b, a)).status_code == 302
    asked = asked_by(form_of(measuring, ROUNDS), ordered(a, p, b))
    assert "P, round 1 has results, and would become round 2, after A." in asked
    assert put(measuring, ROUNDS, rounds=[a, b, p]).status_code == 200
    assert amendments(measuring)[-1] == ("", ["Order of the rounds: A, P, B → A, B, P"])


def test_swapping_the_serial_numbers_of_artefacts_with_results_is_questioned(submitted):
    def serials(*numbers):
        return {f"blocks.{i}.serial": n for i, n in enumerate(numbers)} | {"reason": "A mistake."}

    assert form_of(submitted, BLOCKS).send(serials("S1", "S2")).status_code == 302
    asked = asked_by(form_of(submitted, BLOCKS), serials("S2", "S1"))
    assert "25 HRC has results, and its serial number would change from “S1” to “S2”" in asked


def test_a_round_planned_decades_ahead_is_questioned(planning):
    day = f"{date.today().year + 36}-03-01"
    assert f"A, round 2: {day}" in asked_by(form_of(planning, ROUNDS), {"rounds.1.ends": day})


def test_a_sealed_pilot_is_asked_before_it_removes_its_last_round(measuring):
    typed = {"rounds.0.id": "", "rounds.0.participant": ""}
    assert "P would have no round left" in asked_by(form_of(measuring, ROUNDS), typed)
    assert order(measuring) == ["A", "B"]


def test_a_change_of_a_round_is_an_amendment_of_which_its_laboratory_hears(measuring, outbox):
    p, a, b = rows_of(measuring, ROUNDS)
    put(measuring, ROUNDS, rounds=[p, a | {"note": "By air."}, b])
    assert not amendments(measuring)
    changed = b | {"ends": "2024-05-05", "skips": ["45 HRC"]}
    assert put(measuring, ROUNDS, rounds=[p, a, changed], reason="No machine.").status_code == 200
    changes = ["B, round 3, until: none → 2024-05-05", "B, round 3, leaves out: none → 45 HRC"]
    assert amendments(measuring) == [("No machine.", changes)]
    [mail] = outbox.to("b@example.org")
    assert all(line in mail for line in (*changes, "Reason: No machine."))
    assert not outbox.to("a@example.org")
    assert changes[0] in measuring.cast.a.browser.get(f"/comparisons/{measuring.id}/protocol/").text
    assert changes[0] in protocol_dossier(measuring.comparison).amendments[0].what

    put(measuring, ROUNDS, rounds=[p, changed, a])
    assert "P, A, B → P, B, A" in outbox.to("a@example.org")[0]


def test_a_new_laboratory_goes_before_the_closing_round_and_everyone_hears(planning, outbox):
    acts.add_round(planning, "P")
    acts.add_laboratory(planning, "C")
    planning.move("measuring")
    assert not amendments(planning)
    rows = [*rows_of(planning, LABORATORIES), {"acronym": "D", "contacts": ["d@example.org"]}]
    put(planning, LABORATORIES, participants=rows, reason="It asked to join.")
    assert order(planning) == ["P", "A", "B", "C", "D", "P"]
    assert amendments(planning) == [("It asked to join.", ["Participants: D added"])]
    assert "Participants: D added" in outbox.to("a@example.org")[-1]
    assert "d@example.org" not in outbox.to("a@example.org")[-1]

    planning.submit("P", 25, 45, index=1)
    acts.add_laboratory(planning, "E")
    assert order(planning)[-2:] == ["P", "E"]


def test_a_new_laboratory_goes_after_a_closing_round_that_has_dispatched(planning):
    acts.add_round(planning, "P")
    planning.move("measuring")
    dispatch = {"round": 4, "kind": "dispatched"}
    record_movement(planning.comparison, dispatch, by=planning.user)
    acts.add_laboratory(planning, "C")
    assert order(planning) == ["P", "A", "B", "P", "C"]


def test_an_amendment_names_the_loop(looped):  # noqa: F811
    *blocks, last = rows_of(looped, BLOCKS)
    looped.change(BLOCKS, blocks=[*blocks, last | {"serial": "S9"}], reason="Engraved.")
    *rounds, last = rows_of(looped, ROUNDS)
    looped.plan_rounds([*rounds, last | {"due": "2020-03-01"}])
    assert [changes for _, changes in amendments(looped)] == [
        ["5 mm (loop S), Serial number: none → S9"],
        ["B, round 4 (loop S), results due: none → 2020-03-01"],
    ]


def plan_of(comparison):
    def without_ids(section):
        return [row | {"id": None} for row in section.read(comparison)[section.slug]]

    rounds = [(r["participant"], r["loop"], r["skips"]) for r in without_ids(ROUNDS)]
    return without_ids(BLOCKS), without_ids(MEASURANDS), rounds


def assert_copy_has_the_first_plan(scene, *failures):
    first = plan_of(scene.comparison)
    for artefact, acronym in failures:
        failure = {"artefact": artefact, "round_id": scene.round(acronym).pk, "reason": "Dropped."}
        replace_artefact(scene.comparison, failure | {"serial": "New"}, by=scene.user)
    copy = {"identifier": "TEST-K2", "pilot": "P", "copy_of": "TEST-K1"}
    assert plan_of(create_comparison(copy, by=scene.user)) == first


@pytest.mark.parametrize("second", ["1 mm", "5 mm"])
def test_a_copy_has_no_replacement(cast, second):
    scene = Scene(cast, blocks=[GAUGE | {"name": f"{n} mm"} for n in (1, 5)], preset="general")
    p, a, b = rows_of(scene, ROUNDS)
    scene.plan_rounds([p, a, b | {"skips": ["5 mm"]}])
    scene.move("measuring")
    assert_copy_has_the_first_plan(scene, ("5 mm", "A"), (second, "B"))


def test_a_copy_keeps_the_loops_that_were_planned(looped):  # noqa: F811
    assert_copy_has_the_first_plan(looped, ("5 mm", "A"))


def test_a_wrong_year_of_measurement_is_a_finding(measuring):
    today = date.today()
    p, a, b = rows_of(measuring, ROUNDS)
    measuring.plan_rounds([p, a | {"starts": today}, b])

    def found(day):
        data = measuring.results(25, 45) | {"measured_on": day, "reason": "The date."}
        url = f"/api/v1/rounds/{measuring.round('A').pk}/submissions/"
        findings = measuring.cast.a.api.post(url, data).json()["findings"]
        return [each["message"] for each in findings if each["code"] == "date-suspect"]

    assert "after the day of the submission" in found(today + timedelta(36 * 365))[0]
    assert "long before this round began" in found(today - timedelta(365))[0]
    assert not found(today)


def test_no_page_offers_what_can_only_be_refused(submitted):
    def page(path):
        return submitted.cast.pilot.browser.get(path).text

    home = f"/comparisons/{submitted.id}/"
    assert "Record the replacement" not in page(f"{home}circulation/")
    assert "Leave the comparison<" not in page(f"{home}people/")
    acts.make_copilot(submitted, "A")
    assert 'value="appoint"' not in page(f"/laboratories/{acts.lab(submitted, 'B').pk}/")

    acts.issue(submitted, "draft-a", "draft-b", "final")
    for slug in ("details", "blocks", "measurands", "rounds", "protocol", "links", "report-text"):
        text = page(f"{home}setup/{slug}/")
        assert ('class="whole" disabled' in text, ">Save<" in text) == (True, False), slug
    assert "Plan the dates" not in page(f"{home}circulation/")
    form = form_of(submitted, LABORATORIES)
    assert 'type="hidden" name="participants.1.acronym"' in form.page.text
    assert form.send({"participants.1.contacts": ""}).status_code == 302
    assert not acts.lab(submitted, "A").contacts.exists()
