from datetime import UTC, date, datetime

import pytest

from comparisons.circulation.timeline import timeline
from comparisons.deadlines import has_passed
from comparisons.setup.rounds import ROUNDS
from keycomp import chores
from tests.support.cast import errors_of


@pytest.fixture
def scene(measuring):
    """P measures in January, A in February and B in March."""
    rounds = ROUNDS.read(measuring.comparison)["rounds"]
    months = [{"starts": f"2024-0{m}-01", "ends": f"2024-0{m}-20"} for m in (1, 2, 3)]
    measuring.plan_rounds([round | dates for round, dates in zip(rounds, months, strict=True)])
    return measuring


@pytest.fixture
def now(monkeypatch):
    def set_to(*moment):
        monkeypatch.setattr("django.utils.timezone.now", lambda: datetime(*moment, tzinfo=UTC))

    return set_to


def move(scene, acronym, number, kind, day, **more):
    data = {"round": number, "kind": kind, "day": day} | more
    return scene.cast.of(acronym).api.post(f"/api/v1/comparisons/{scene.id}/movements/", data)


def page(scene):
    return scene.cast.b.browser.get(f"/comparisons/{scene.id}/circulation/").text


def test_the_page_says_where_the_blocks_are(scene):
    assert "No laboratory has recorded the blocks" in page(scene)
    assert move(scene, "P", 1, "dispatched", "2024-01-22").status_code == 201
    assert "The blocks left P for A on 2024-01-22" in page(scene)
    assert "P has sent you the blocks" in scene.cast.a.browser.get("/").text
    move(scene, "A", 2, "received", "2024-02-03")
    assert "The blocks are at A, since 2024-02-03" in page(scene)


def test_the_sender_and_the_pilot_hear_of_a_receipt(scene, outbox):
    move(scene, "B", 3, "received", "2024-03-02", condition="damaged", remark="A scratch")
    for told in ("a", "pilot"):
        [mail] = outbox.to(f"{told}@example.org")
        assert "B received the blocks on 2024-03-02, damaged" in mail
    assert not outbox.to("b@example.org")


def test_impossible_movements_are_refused(scene):
    assert move(scene, "A", 3, "received", "2024-03-02").status_code == 403
    assert "day" in errors_of(move(scene, "A", 2, "received", "2999-01-01"))
    move(scene, "A", 2, "received", "2024-02-03")
    assert "day" in errors_of(move(scene, "A", 2, "dispatched", "2024-02-02"))
    assert scene.round("A").dispatched_on is None


def test_a_delay_shifts_the_later_rounds(scene, outbox):
    delay = {"round": 2, "days": 10, "reason": "Customs"}
    url = f"/api/v1/comparisons/{scene.id}/delays/"
    assert scene.cast.a.api.post(url, delay).status_code == 403
    assert scene.cast.pilot.api.post(url, delay).status_code == 204
    dates = [(f"{r.starts:%m-%d}", f"{r.ends:%m-%d}") for r in scene.comparison.rounds.all()]
    assert dates == [("01-01", "01-20"), ("02-01", "03-01"), ("03-11", "03-30")]
    assert len(outbox.to("b@example.org")) == 1


def test_a_delay_leaves_a_round_that_has_recorded_only_its_dispatch(scene):
    move(scene, "B", 3, "dispatched", "2024-03-18")
    delay = {"round": 2, "days": 10, "reason": "Customs"}
    scene.cast.pilot.api.post(f"/api/v1/comparisons/{scene.id}/delays/", delay)
    assert (scene.round("A").ends, scene.round("B").ends) == (date(2024, 3, 1), date(2024, 3, 20))


def test_the_bars_are_to_scale(scene):
    move(scene, "A", 2, "received", "2024-02-10")
    drawn = timeline(list(scene.comparison.rounds.all()), date(2024, 2, 19))
    _, planned, actual = drawn.rows[1]  # of the 80 days from 1 January to 20 March
    assert (planned.start, planned.width) == ("38.75%", "25.00%")
    assert (actual.start, actual.width) == ("50.00%", "12.50%")


def test_a_deadline_lasts_until_its_day_has_ended_everywhere(now):
    now(2024, 2, 21, 11, 59)
    assert not has_passed(date(2024, 2, 20))
    now(2024, 2, 21, 12, 0)
    assert has_passed(date(2024, 2, 20))


def test_one_reminder_goes_before_a_deadline_and_one_after(scene, outbox, now):
    counts = []
    for day, hour in ((12, 0), (13, 0), (20, 0), (21, 11), (21, 12), (28, 0)):
        now(2024, 2, day, hour)
        chores.remind()
        counts.append(len(outbox.to("a@example.org")))
    assert counts == [0, 1, 1, 1, 2, 2]
    assert "It was due on 2024-02-20" in outbox.to("a@example.org")[1]


def test_whoever_has_submitted_is_not_reminded(scene, outbox):
    scene.submit("A", 25, 45)
    chores.remind()
    assert not outbox.to("a@example.org")
    assert len(outbox.to("b@example.org")) == 1
