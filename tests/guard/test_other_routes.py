"""The writes that the walk's key comparison lacks, and those that use up a link or a token."""

import pytest
from django.core.cache import caches
from django.test import Client
from django.urls import resolve

from accounts.models import User
from accounts.tokens import create_token, tokens_of
from comparisons import invitations
from comparisons.models import Contact, Delivery
from editions.appeals.actions import appeal
from editions.appeals.models import Appeal
from institutes import founding, members
from tests.confidentiality.routes import ROUTES
from tests.confidentiality.rules import API, Write, anyone
from tests.confidentiality.test_walk import NO_RECORD
from tests.guard.test_every_route import Sender, faults_of, is_in_walk, undone
from tests.proficiency.giving_out import issue
from tests.record import acts
from tests.support.cast import PASSWORD, Person, Scene
from tests.support.institutes import key_of
from tests.support.mail import sending_to
from tests.support.proficiency import ProficiencyScene
from tests.support.rows import rows
from tests.support.scored import evaluated_test

ITEMS = [{"measurand": "25 HRC", "item": f"No. {n}", "values": "25.0; 25.1"} for n in range(3)]
NEW_PASSWORD = dict.fromkeys(("new_password1", "new_password2"), PASSWORD)
INVITED = "invited@example.org"


def form(person, path, data=None, action="", looks_at=None):
    write = Write(anyone, action=action)
    return Sender(person, f"/{path}", write, data or {}, f"/{looks_at or path}")


def script(person, path, data=None, method="post", looks_at=None):
    write = Write(anyone, method=method)
    return Sender(person, f"/{API}{path}", write, data or {}, f"/{API}{looks_at or path}")


def of_items(cast):
    """A proficiency test's own writes, while it is measured."""
    scene, pilot = ProficiencyScene(cast, delivery=Delivery.SIMULTANEOUS), cast.pilot
    scene.move("measuring")
    root = f"comparisons/{scene.id}/"
    yield form(pilot, f"{root}setup/items/", {"items": ITEMS})
    yield script(pilot, f"{root}setup/items/", {"items": ITEMS}, "put")
    yield form(pilot, f"{root}circulation/", action="sending")
    yield script(pilot, f"{root}movements/to-all/", looks_at=root)
    for kind in ("sent", "returned"):
        movement = {"round_id": scene.round("A").pk, "kind": kind}
        yield script(pilot, f"{root}movements/", movement)
    scene.submit("C", "25", "45")
    strike = f"submissions/{scene.round('C').submissions.get().pk}/strike/"
    yield script(pilot, strike, {"reason": "Misfiled."}, looks_at=root)


def of_editions(cast):
    """A proficiency test's Final, its appeals and its correction."""
    scene, pilot = evaluated_test(cast), cast.pilot
    root = f"comparisons/{scene.id}/"
    yield form(pilot, f"{root}drafts/", {"stage": "final"}, "issue")
    yield script(pilot, f"{root}drafts/", {"stage": "final"})
    issue(scene)
    for send in (form, script):
        yield send(cast.b, f"{root}appeals/", {"text": "Wrong."})
        yield send(pilot, f"{root}appeals/", {"text": "By letter.", "participant": "C"})
    path = f"appeals/{appeal(scene.comparison, {'text': 'Wrong.'}, by=cast.b.user).pk}/answer/"
    answer = {"state": "accepted", "answer": "Yes."}
    yield form(pilot, path, answer)
    yield script(pilot, path, answer, looks_at=f"{root}appeals/")
    correction = {"stage": "erratum", "note": "A mistake."}
    yield form(pilot, f"{root}drafts/", correction, "issue")
    yield script(pilot, f"{root}drafts/", correction)


def of_planning(cast):
    """A first co-pilot, asking for CMCs, a token that is not in use, and a second invitation."""
    scene, pilot = Scene(cast), cast.pilot
    root, lab = f"comparisons/{scene.id}/", f"laboratories/{acts.lab(scene, 'A').pk}/"
    yield form(pilot, lab, action="appoint")
    yield script(pilot, f"{lab}co-pilot/", looks_at=root)
    yield form(pilot, f"{root}cmcs/", action="start")
    pilot.browser.post(f"/{root}cmcs/", {"action": "start"})
    yield form(pilot, f"{root}cmcs/", action="stop")
    key = create_token({}, by=pilot.user).token_key
    yield script(pilot, f"tokens/{key}/", method="delete", looks_at="tokens/")
    acts.set_contacts(scene, "B", "invited")
    again = f"{root}invitations/{Contact.objects.get(email=INVITED).pk}/send/"
    with sending_to("smtp://mail.invalid"):
        yield form(pilot, again, looks_at=root)
        yield script(pilot, again, looks_at=root)


def link_to_a_comparison(cast):
    acts.set_contacts(Scene(cast), "B", "invited")
    return invitations.path_to_pass_on(Contact.objects.get(email=INVITED))


def link_to_an_institute(cast):
    institute = founding.create_institute({"name": "First"}, by=cast.a.user)
    member = members.invite(institute, {"email": INVITED}, by=cast.a.user)
    return f"/invitations/institute/{key_of(member)}/"


def declining(link):
    """With the answer to the question that the page may ask first."""
    with undone():
        asked = Client().post(link, {"action": "decline"})
    return dict(asked.context["fields"]) if asked.status_code == 409 else {"action": "decline"}


def of_links(cast):
    """Someone who is signed in accepts or declines."""
    links = [link_to_a_comparison(cast), link_to_an_institute(cast)]
    person = Person.named("invited")
    for link in links:
        yield form(person, link[1:])
        yield form(person, link[1:], declining(link))


@pytest.mark.slow
def test_each_write_that_the_walk_lacks_acts_once_and_on_what_its_author_saw(cast):
    faults, tried = [], set()
    for senders in (of_items, of_editions, of_planning, of_links):
        with undone():
            for sender in senders(cast):
                caches["process"].clear()  # the rate limit
                tried.add((resolve(sender.path).route, sender.write.method))
                with undone():
                    found = faults_of(sender, rows(NO_RECORD))
                    faults += [f"{sender.path} {sender.data} {fault}" for fault in found]
    for route in ROUTES:
        for write in route.writes:
            is_left = write.stores is True and not is_in_walk(route, write)
            if is_left and (route.pattern, write.method) not in tried:
                faults.append(f"{write.method} {route.pattern} was never tried")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("link_to", [link_to_a_comparison, link_to_an_institute])
@pytest.mark.parametrize("accepts", [True, False])
def test_a_link_works_once_for_someone_without_an_account(cast, link_to, accepts):
    link = link_to(cast)
    data = NEW_PASSWORD if accepts else declining(link)
    assert Client().post(link, data).status_code == 302
    assert User.objects.filter(email=INVITED).exists() == accepts
    after = rows(NO_RECORD)
    for again in (NEW_PASSWORD, data):
        assert Client().post(link, again).status_code == 404
    assert rows(NO_RECORD) == after


def test_a_token_that_revokes_itself_gets_no_second_answer(cast):
    path = f"/{API}tokens/{tokens_of(cast.a.user).get().token_key}/"
    other = create_token({}, by=cast.a.user)
    answers = [cast.a.api.delete(path, headers={"Idempotency-Key": "k"}) for _ in range(2)]
    assert [answer.status_code for answer in answers] == [204, 401]
    assert list(tokens_of(cast.a.user)) == [other]


@pytest.mark.parametrize("send", [form, script])
def test_an_appeal_is_not_made_against_an_edition_that_its_author_has_not_seen(scored, cast, send):
    issue(scored)
    sender = send(cast.b, f"comparisons/{scored.id}/appeals/", {"text": "Wrong."})
    seen = sender.look()
    corrected = issue(scored, "erratum", note="A mistake.")
    assert (sender.send("one", seen).status_code, Appeal.objects.count()) == (412, 0)
    assert sender.send("two", sender.look()).status_code < 400
    assert Appeal.objects.get().edition == corrected
