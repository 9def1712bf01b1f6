"""Each writing route of the URL list is sent twice, and sent after someone else's change.

`test_other_routes` has those that the walk's key comparison cannot use, or use only once.
"""

import re
from contextlib import contextmanager
from html import unescape
from http.cookies import SimpleCookie
from itertools import product

import pytest
from django.core.cache import caches
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client

from comparisons.conflicts import STALE
from comparisons.event_kinds import EventKind
from tests.confidentiality.routes import ROUTES
from tests.confidentiality.rules import API, Visit, nobody
from tests.confidentiality.test_walk import NO_RECORD, Walk
from tests.confidentiality.world import World
from tests.support.rows import rows
from tests.support.servers import ROOT
from web.paths import flatten

# These add something that is one's own, and replace nothing that someone else has stored.
ONLY_ADDS = re.compile(
    r"tokens/$|comparisons/(new/)?$|comparisons/import/|attachments/$|/evaluations/$"
    r"|drafts/\d+/(answers/)?$|data-sheet/upload/$|invitations/\d+/send/$"
)
ENDS_ITSELF = re.compile(r"^invitations/|v1/tokens/<")  # it uses up its link or its token
HIDDEN = re.compile(r'<input type="hidden" name="(guard_seen|seen|stamp|\w*version)" value="(.*?)"')


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


class Sender:
    """One user who makes one write, as a form or as a script would."""

    def __init__(self, person, path, write, data, looks_at):
        self.path, self.write, self.data, self.looks_at = path, write, data, looks_at
        self.is_api = path.startswith(f"/{API}")
        self.client = person.api
        if not self.is_api:
            self.client = Client()
            self.client.cookies = SimpleCookie(person.browser.cookies)

    @classmethod
    def in_walk(cls, walk, route, write, visit):
        """It looks at the route's own page or GET, or else at its comparison's."""
        path = looks_at = walk.path_of(route, visit)
        is_api = route.pattern.startswith(API)
        if not (route.reads and route.reads(visit)):
            looks_at = f"/{API if is_api else ''}comparisons/{visit.world.id}/"
        if path.endswith("/draft/") and not is_api:
            looks_at = path.replace("/draft/", "/enter/")
        data = write.data(visit) if callable(write.data) else write.data
        return cls(visit.world.people[visit.who], path, write, data, looks_at)

    def look(self):
        """The versions that it is shown."""
        answer = self.client.get(self.looks_at)
        if self.is_api:
            return {"If-Match": answer["ETag"]} if "ETag" in answer else {}
        forms = answer.text.split("<form ")
        own = [form for form in forms if f'name="action" value="{self.write.action}"' in form]
        return {name: unescape(value) for name, value in HIDDEN.findall("".join(own or forms))}

    def send(self, key, seen, path_end=""):
        files = [each for each in self.data.values() if isinstance(each, SimpleUploadedFile)]
        for file in files:
            file.seek(0)
        if self.is_api:
            options = {"format": "multipart" if files else "json"}
            send = getattr(self.client, self.write.method)
            headers = seen | {"Idempotency-Key": key}
            return send(self.path + path_end, self.data, headers=headers, **options)
        data = {name: leaf for name, leaf in flatten(self.data) if leaf is not None}
        action = {"action": self.write.action} if self.write.action else {}
        return self.client.post(self.path, seen | data | action | {"guard_key": key})


def is_in_walk(route, write):
    return write.may is not nobody and not ENDS_ITSELF.search(route.pattern)


def told(answer):
    return answer.status_code, answer.get("Location"), answer.content, "messages" in answer.cookies


def faults_of(sender, before):
    seen = sender.look()
    first = sender.send("one", seen)
    after = rows(NO_RECORD)
    if first.status_code >= 400 or after == before:
        yield f"did nothing: {first.status_code}"
        return
    if told(sender.send("one", seen)) != told(first) or rows(NO_RECORD) != after:
        yield "acted twice, or answered otherwise"
    if sender.is_api and (status := sender.send("one", seen, "?other").status_code) != 422:
        yield f"took its key for another request: {status}"
    if ONLY_ADDS.search(sender.path):
        return
    # Now the first write is someone else's change, and this one comes from an older tab.
    late = sender.send("two", seen)
    if rows(NO_RECORD) != after:
        yield "acted on what its author had not seen"
    if sender.write.method == "put" and late.status_code != 412 and "/setup/" in sender.path:
        yield f"was not told of the change: {late.status_code}"


@pytest.mark.slow
def test_each_write_acts_once_and_on_what_its_author_saw(cast):
    world, faults = World(cast), []
    waiting = [
        (route, write)
        for route in ROUTES
        for write in route.writes
        if write.stores is True and is_in_walk(route, write)
    ]
    assert len(waiting) > 80
    for _ in world.stages():
        walk = Walk(world, {})
        for route, write in list(waiting):
            visits = (Visit(world, *each) for each in product("PA", world.things(route.kind)))
            visit = next(filter(write.may, visits), None)
            if visit is None:
                continue
            waiting.remove((route, write))
            caches["process"].clear()  # the rate limit
            with undone():
                found = faults_of(Sender.in_walk(walk, route, write, visit), walk.before)
                faults += [f"{write.method} {route.pattern} {write.action} {f}" for f in found]
    faults += [f"{route.pattern} was never tried" for route, _ in waiting]
    assert not faults, "\n".join(faults)


def test_every_form_that_posts_has_the_guard():
    forms = 0
    for path in ROOT.glob("templates/**/*.html"):
        text = path.read_text(encoding="utf-8")
        assert "csrf_token" not in text, path
        for form in re.findall(r'<form [^>]*method="post".*?</form>', text, re.DOTALL):
            forms += 1
            assert "{% guard" in form or "django_form.html" in form, path
    assert forms > 40


def test_an_act_is_stale_only_after_an_action_that_exists():
    named = {action for after in STALE.values() for action in (*after.anyones, *after.its_own)}
    sections = {
        f"changed-{slug}" for r in ROUTES for slug in re.findall(r"setup/(.+?)/", r.pattern)
    }
    known = {kind.action for kind in EventKind} | sections | {"received", "dispatched"}
    assert named - known == set()
