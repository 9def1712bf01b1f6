"""The log, worded for a reader who knows the laboratories only by their codes."""

from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from comparisons.acceptance import accept_protocol
from comparisons.circulation.delays import correct_delay, delay, delays_of
from comparisons.circulation.movements import record_movement, retract_movement
from comparisons.circulation.organiser import send_to_all
from comparisons.circulation.replacing import replace_artefact
from comparisons.creation import create_comparison
from comparisons.deletion import delete_comparison
from comparisons.events import EventKind, first_broken, worded
from comparisons.models import Event
from comparisons.people import contacts, laboratories, operator, own_address
from comparisons.setup.laboratories import LABORATORIES
from comparisons.setup.measurands import MEASURANDS
from editions import issuing
from editions.actions import writing as actions
from editions.actions.follow_ups import start_follow_up
from editions.appeals import actions as appeals
from editions.attachments import actions as attachments
from editions.attachments import places
from editions.drafts import answers, proposals
from evaluation.decisions.deciding import decide
from evaluation.decisions.ranges import state_range
from evaluation.remarks.writing import remark
from institutes.entries import set_institute
from institutes.founding import create_institute
from participants.cmcs.claims import state_claims
from participants.cmcs.statements import write_statement
from participants.cmcs.use import ask_for_cmcs, stop_asking
from participants.queries import actions as queries
from participants.striking import strike
from participants.submissions import submit
from tests.record import acts
from tests.support.proficiency import ProficiencyScene
from tests.support.scored import RESULTS, evaluated_test

# An import and a parent are other lives, and an evaluation's detail holds only its settings.
NOT_IN_THIS_LIFE = {EventKind.IMPORTED, EventKind.TAKEN_AGAIN, EventKind.EVALUATED}


def rename(scene, suffix):
    rows = LABORATORIES.read(scene.comparison)["participants"]
    renamed = [row | {"acronym": row["acronym"] + suffix} for row in rows]
    scene.change(LABORATORIES, participants=renamed)


def attach(find, thing, user):
    file = SimpleUploadedFile("certificate.txt", b"Text.")
    return attachments.attach(find, thing.pk, {"file": file}, by=user)


def manage_people(scene, lab, user):
    pilot = scene.user
    laboratories.set_shipping(lab, {"address": "A street"}, by=user)
    invited = contacts.add(lab, {"email": "new@example.org"}, by=user)
    contacts.add(lab, {"email": "new@example.org", "name": "A colleague"}, by=user)
    contacts.remove(invited, by=user)
    contacts.add(lab, {"email": "outsider@example.org"}, by=user)
    contacts.leave(scene.comparison, by=scene.cast.outsider.user)
    own_address.ask_to_change("moved@example.org", by=pilot)
    laboratories.set_copilot(lab, True, by=pilot)
    laboratories.withdraw(lab, {"reason": "By letter."}, by=pilot)
    laboratories.reinstate(lab, by=pilot)
    laboratories.withdraw(lab, {"reason": "No staff."}, by=user)
    laboratories.reinstate(lab, by=pilot)


def state_cmcs(scene, lab, user):
    ask_for_cmcs(scene.comparison, by=scene.user)
    stop_asking(scene.comparison, by=scene.user)
    for cmc, by in (("0.4", scene.user), ("0.5", user)):
        state_claims(lab, {"cmcs": [{"cmc": cmc}]}, by=by)
    for text in ("They hold.", ""):
        write_statement(lab, text, by=user)


def measure(scene, users):
    comparison, pilot = scene.comparison, scene.user
    scene.move("measuring")
    receipt = {"round": 2, "kind": "received", "day": date(2020, 3, 1)}
    attach(places.movement_place, record_movement(comparison, receipt, by=users[1]), users[1])
    delay(comparison, {"round": 2, "days": 7, "reason": "Customs."}, by=pilot)
    for days in (3, 0):
        correction = {"delay": delays_of(comparison).get().pk, "days": days, "reason": "Sooner."}
        correct_delay(comparison, correction, by=pilot)
    dispatch = record_movement(comparison, {"round": 2, "kind": "dispatched"}, by=pilot)
    retract_movement(comparison, {"movement": dispatch.pk, "reason": "Not yet."}, by=pilot)
    rounds = list(comparison.rounds.all())
    for round, user, value in zip(rounds, users, (25, 25.1, 29), strict=True):
        version = submit(round, scene.results(value, 45), by=user).content.submission
    attachments.remove(attach(places.submission_place, version, users[2]), by=users[2])
    misfiled = submit(rounds[1], scene.results(26, 46) | {"reason": "By letter."}, by=pilot)
    strike(misfiled.content.submission, {"reason": "Misfiled."}, by=pilot)
    query = queries.ask(comparison, {"round": 3, "measurand": "25 HRC"}, by=pilot)
    queries.confirm(query, by=users[2])
    evaluation = scene.evaluated()
    for text in ("Drift?", ""):
        remark(
            evaluation, {"code": "inconsistent", "measurands": ["25 HRC"], "text": text}, by=pilot
        )
    scene.move("evaluating")
    scene.move("measuring")
    rename(scene, "2")
    acts.add_round(scene, "A-MARK2")
    replace_artefact(comparison, {"artefact": "45 HRC", "round": 4, "reason": "Rust."}, by=pilot)
    rows = MEASURANDS.read(comparison)["measurands"]
    rows[0] |= {"name": "Soft", "nominal": 26}
    scene.change(MEASURANDS, measurands=rows, reason="A mistake.")


def agree_and_publish(scene, users):
    comparison, pilot = scene.comparison, scene.user
    draft = acts.issue(scene, "draft-a")
    for verdict in ("comment", "object", "approve"):
        answers.answer(draft, {"verdict": verdict, "text": "Read."}, by=users[1])
    state_claims(acts.lab(scene, "A-MARK2"), {"cmcs": []}, by=users[1])
    state_claims(acts.lab(scene, "B-MARK2"), {"cmcs": [{"cmc": "0.5"}]}, by=users[2])
    decision = {"participant": "B-MARK2", "measurands": ["Soft"], "status": "no-cmc"}
    decide(scene.evaluated(), decision | {"reason": "It was given up."}, by=pilot)
    state_range(comparison, {"range": "Soft blocks"}, by=pilot)
    change = {"kind": "change", "round": 3, "measurands": ["Soft"], "reason": "A mistake."}
    for agrees in (False, True):
        (proposal,) = proposals.propose(comparison, change, by=users[2])
        proposals.vote(proposal, {"agrees": True}, by=pilot)
        proposals.vote(proposal, {"agrees": agrees}, by=users[1])
    proposals.propose(comparison, change | {"failed_block": "25 HRC"}, by=pilot)
    final = acts.issue(scene, "draft-b", "final")
    for public in (True, False):
        issuing.publish(final, {"public": public}, by=pilot)


def send_items(cast):
    scene = ProficiencyScene(cast, identifier="SENT", delivery="simultaneous", others=["C-MARK"])
    comparison, pilot, round = scene.comparison, scene.user, scene.round("C-MARK").pk
    scene.move("measuring")
    wrong = record_movement(comparison, {"round_id": round, "kind": "sent"}, by=pilot)
    retract_movement(comparison, {"movement": wrong.pk, "reason": "Not yet."}, by=pilot)
    send_to_all(comparison, {}, by=pilot)
    delay(comparison, {"round_id": round, "days": 7, "reason": "Customs."}, by=pilot)
    record_movement(comparison, {"round_id": round, "kind": "returned"}, by=pilot)


def appeal_and_answer(cast):
    scene = evaluated_test(cast, {"C-MARK": RESULTS["C"]})
    issuing.issue(scene.comparison, {"stage": "final"}, by=scene.user)
    appeals.appeal(scene.comparison, {"text": "By letter.", "participant": "C-MARK"}, by=scene.user)
    made = appeals.appeal(scene.comparison, {"text": "Wrong."}, by=cast.a.user)
    appeals.answer(made, {"state": "rejected", "answer": "Right."}, by=scene.user)


def follow_up(scene, user):
    plan = {"measurands": ["Soft"], "action": "Repair."}
    action = actions.open_action(scene.comparison, plan, by=user)
    for change in ({"cause": "Dust."}, {"closed": True}, {"closed": False}):
        actions.change_action(action, change, by=user)
    actions.remove_action(actions.open_action(scene.comparison, plan, by=user), by=user)
    actions.change_action(action, {"follow_up": "MARK"}, by=scene.user)
    start_follow_up(actions.open_action(scene.comparison, plan, by=user), {}, by=scene.user)
    for institute in (create_institute({"name": "MARK"}, by=user).pk, None):
        set_institute(action.participation, {"institute": institute}, by=user)


def test_no_kind_of_event_shows_a_name_to_a_reader_of_codes(planning):
    scene, comparison, cast = planning, planning.comparison, planning.cast
    users = [cast.pilot.user, cast.a.user, cast.b.user]
    send_items(cast)
    appeal_and_answer(cast)
    rename(scene, "-MARK")
    accept_protocol(comparison, by=users[1])
    manage_people(scene, acts.lab(scene, "A-MARK"), users[1])
    state_cmcs(scene, acts.lab(scene, "A-MARK"), users[1])
    measure(scene, users)
    agree_and_publish(scene, users)
    copy = {"identifier": "MARK", "pilot": "P", "copy_of": "TEST-K1"}
    create_comparison(copy, by=scene.user)
    follow_up(scene, users[2])
    comparison.pilot.contacts.all().delete()
    operator.give_pilot_contact(comparison, "outsider@example.org")

    events = list(Event.objects.order_by("id"))
    templates = {
        event.detail["sentence"]["template"] for event in events if "sentence" in event.detail
    }
    assert {kind for kind in EventKind if kind.template not in templates} <= NOT_IN_THIS_LIFE
    codes = {lab.pk: f"L{lab.position + 1}" for lab in comparison.participations.all()}
    coded = {worded(event): worded(event, codes) for event in events}
    assert [text for text in coded.values() if "MARK" in text or "@" in text] == []
    # The names are those of the day, although each laboratory was renamed later.
    assert coded["A-MARK withdrew, as recorded by P-MARK."] == "L2 withdrew, as recorded by L1."
    assert coded["B-MARK attached a file to B-MARK, round 3, version 1."] == (
        "L3 attached a file to L3, round 3, version 1."
    )
    assert coded["A-MARK2 refused to change results of B-MARK2, round 3 (loop A)."] == (
        "L2 refused to change results of L3, round 3 (loop A)."
    )
    assert first_broken(comparison) is None


def test_a_laboratory_that_the_reader_has_no_name_for_is_not_shown(planning):
    laboratories.set_copilot(acts.lab(planning, "A"), True, by=planning.user)
    assert worded(planning.comparison.events.last(), {}) == "(not shown) is now the co-pilot."


def test_an_event_of_an_earlier_release_has_only_a_title_for_a_reader_of_codes():
    event = Event(action="contact-removed", summary="PTB lost a contact.", about=7, detail={})
    assert worded(event) == "PTB lost a contact."
    assert worded(event, {7: "L1"}) == "Contact removed."


def test_the_log_and_the_mail_say_that_it_was_the_co_pilot(submitted, outbox):
    comparison, copilot = submitted.comparison, submitted.cast.a.user
    acts.make_copilot(submitted, "A")
    queries.ask(comparison, {"round": 3, "measurand": "25 HRC"}, by=copilot)
    queries.ask(comparison, {"round": 3, "measurand": "45 HRC"}, by=submitted.user)
    log = submitted.cast.b.api.get(acts.api(submitted, "events/")).json()["results"]
    assert [event["summary"] for event in log[-2:]] == [
        "The co-pilot asked B to check 25 HRC.",
        "The pilot asked B to check 45 HRC.",
    ]
    assert outbox.to("b@example.org")[-2].startswith("The co-pilot asks you")


def test_the_mail_says_that_the_co_pilot_deleted_a_comparison(planning, outbox):
    acts.make_copilot(planning, "A")
    delete_comparison(planning.comparison, by=planning.cast.a.user)
    assert outbox.to("b@example.org")[-1].startswith("The co-pilot has deleted")
