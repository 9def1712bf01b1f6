"""The bilateral comparison that follows a corrective action."""

from math import sqrt

import pytest

from comparisons import phases
from comparisons.models import Comparison, Protocol
from comparisons.setup.blocks import BLOCKS
from editions.actions.follow_ups import start_follow_up
from editions.actions.writing import open_action
from editions.documents.dossiers import report_dossier
from editions.issuing import issue
from evaluation.evaluations import request_evaluation
from evaluation.jobs import runner
from evaluation.models import Link
from participants.cmcs.standing import standing_claims
from participants.cmcs.use import uses_cmcs
from participants.submissions import submit
from tests.actions.test_actions import opened
from tests.executive import scenes
from tests.record import acts
from tests.support import crowd
from tests.support.cast import errors_of


def started(scene, laboratory, **data):
    path = opened(scene, scene.cast.pilot, participant=laboratory)
    answer = scene.cast.pilot.api.post(f"{path}follow-up/", data)
    assert answer.status_code == 201, answer.content
    return path, Comparison.objects.get(pk=answer.json()["id"])


def order_of(comparison):
    return [str(round.participation) for round in comparison.rounds.all()]


def test_a_follow_up_is_ready_to_measure_and_gives_the_doe_to_the_parents_kcrv(final, cast):
    _, follow_up = started(final, "B")
    assert (follow_up.identifier, order_of(follow_up)) == ("TEST-K1.1", ["P", "B", "P"])
    assert [str(m) for m in follow_up.measurands.all()] == ["45 HRC"]
    assert follow_up.protocol.readings == final.comparison.protocol.readings
    assert not uses_cmcs(follow_up)

    phases.move(follow_up, {"phase": "measuring"}, by=final.user)
    for round, value in zip(follow_up.rounds.all(), ("44.0", "44.3", "44.0"), strict=True):
        result = crowd.result("45 HRC", float(value), 0.2)
        submit(round, {"results": [result]}, by=cast.of(str(round.participation)).user)
    evaluation = request_evaluation(follow_up, {}, by=final.user)
    runner.run(type(evaluation), evaluation.pk)
    evaluation.refresh_from_db()
    rows = {row.name: row for row in evaluation.outcome.measurands[0].participants}
    in_parent = 45.0 - (45.0 + 45.1 + 45.6) / 3
    assert (rows["P"].d, rows["P"].U_d) == pytest.approx((in_parent, 0.4 * sqrt(2 / 3)))
    assert rows["B"].d == pytest.approx(0.3 + in_parent)


def test_a_follow_up_has_too_few_rounds_for_a_linear_drift(final):
    Protocol.objects.update(chosen=final.comparison.protocol.chosen | {"drift": "linear"})
    assert started(final, "B")[1].protocol.settings().drift == "everyone"


def test_they_name_each_other_only_for_those_who_may_see_both(final, cast):
    path, follow_up = started(final, "B")
    parent = final.comparison.get_absolute_url()
    named = ["TEST-K1.1" in p.browser.get(parent).text for p in (cast.pilot, cast.a, cast.b)]
    assert named == [True, False, True]
    assert "is a follow-up of" in cast.b.browser.get(follow_up.get_absolute_url()).text
    assert cast.b.api.get(path).json()["follow_up"] == follow_up.pk

    follow_up.participations.get(acronym="B").contacts.update(user=cast.outsider.user)
    assert "follow-up of" not in cast.outsider.browser.get(follow_up.get_absolute_url()).text
    read = cast.b.api.get(path).json()
    assert read["follow_up"] is None
    assert cast.b.api.put(path, read).status_code == 200
    assert cast.pilot.api.get(path).json()["follow_up"] == follow_up.pk


def test_another_laboratory_links_when_the_pilot_has_failed(measuring, cast):
    for lab, value, U in (("P", "46.0", 0.8), ("A", "45.0", 0.4), ("B", "45.0", 0.3)):
        measuring.submit(lab, "25.0", value, U=U)
    acts.issue(measuring, "draft-a")
    assert order_of(started(measuring, "P")[1]) == ["B", "P", "B"]  # with the smaller U(d)

    path = opened(measuring, cast.pilot, participant="A")
    refusal = cast.pilot.api.post(f"{path}follow-up/", {"linking_laboratory": "A"})
    assert "Choose from: B, P." in errors_of(refusal)["linking_laboratory"]
    follow_up = Comparison.objects.get(
        pk=cast.pilot.api.patch(path, {"follow_up": True}).json()["follow_up"]
    )
    assert (order_of(follow_up), str(follow_up.pilot)) == (["B", "A", "B"], "P")


def test_only_the_pilot_starts_one_and_again_after_it_is_deleted(final, cast):
    path, follow_up = started(final, "B")
    assert cast.pilot.api.post(f"{path}follow-up/").status_code == 409
    assert cast.pilot.api.delete(f"/api/v1/comparisons/{follow_up.pk}/").status_code == 204
    assert cast.b.api.patch(path, {"follow_up": True}).status_code == 403
    assert cast.pilot.api.post(f"{path}follow-up/").status_code == 201


@pytest.mark.slow
def test_loops_become_one_with_the_link_across_them(cast):
    user, pilot = cast.pilot.user, crowd.two_loops(cast.pilot.user)
    pilot.move("evaluating")
    outcome = crowd.evaluated(pilot).outcome
    issue(pilot.comparison, {"stage": "draft-a"}, by=user)
    data = {"participant": crowd.NAMES[2], "measurands": ["Gauge at 10 Pa (B)"]}
    follow_up = start_follow_up(open_action(pilot.comparison, data, by=user), {}, by=user)

    link = Link.objects.get(measurand__comparison=follow_up)
    [across] = (each for each in outcome.across_loops if each.measurand == "Gauge at 10 Pa")
    [d] = (row.d for row in across.participants if row.name == str(link.participation))
    assert float(link.figures["deviation"]) == pytest.approx(d)
    BLOCKS.save(follow_up, BLOCKS.read(follow_up), by=user)  # which derives them again
    assert [(m.name, m.loop) for m in follow_up.measurands.all()] == [("Gauge at 10 Pa", "")]


@pytest.mark.parametrize("by_pilot", [False, True])
def test_a_follow_up_starts_with_the_cmcs_that_it_is_to_test(measuring, outbox, by_pilot):
    scenes.assess(measuring)
    acts.lab(measuring, "A").cmc_claims.update(on_behalf=by_pilot)
    scenes.issue(measuring, "draft-a")
    path = f"/api/v1/corrective-actions/{scenes.open_action(measuring).pk}/follow-up/"
    answer = measuring.cast.pilot.api.post(path, {"linking_laboratory": "P"})
    follow_up = Comparison.objects.get(pk=answer.json()["id"])
    carried = {}
    for lab in follow_up.participations.all():
        [standing] = standing_claims(follow_up, lab).values()
        carried[lab.acronym] = standing.cmc, standing.on_behalf
    assert carried == {"P": ("0.5", False), "A": ("0.4", by_pilot)}
    page = measuring.cast.pilot.browser.get(f"/comparisons/{follow_up.pk}/cmcs/")
    assert (page.status_code, "Entered by the pilot" in page.text) == (200, by_pilot)
    assert not any("entered the CMCs" in mail for mail in outbox.to("a@example.org"))
    assert follow_up.events.filter(summary="The CMCs of A were copied from the parent.").exists()

    phases.move(follow_up, {"phase": "measuring"}, by=measuring.user)
    for round in follow_up.rounds.all():
        user = measuring.cast.of(str(round.participation)).user
        submit(round, {"results": [crowd.result("45 HRC", 44.0, 0.2)]}, by=user)
    evaluation = request_evaluation(follow_up, {}, by=measuring.user)
    runner.run(type(evaluation), evaluation.pk)
    evaluation.refresh_from_db()
    printed = [each.what for each in report_dossier(evaluation).words_for_others]
    assert printed == ["The pilot entered information on the CMCs of A."] * by_pilot
