"""The same small cast in every test: a pilot, two participants and an outsider."""

from dataclasses import dataclass
from datetime import timedelta

import pytest
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.core.cache import caches
from django.test import Client
from rest_framework.test import APIClient

from accounts.models import User, WaitingMail
from accounts.tokens import create_token
from accounts.users import vouch_for
from comparisons.models import Round
from comparisons.setup.blocks import BLOCKS
from evaluation.jobs import dispatcher, runner
from keycomp.demo.pilot import Pilot
from participants.submissions import submit
from tests.support.mail import sending_to
from tests.support.rows import replayed

PASSWORD = "a password for tests"


@dataclass
class Person:
    user: User
    browser: Client
    api: APIClient

    @classmethod
    def named(cls, name):
        user = vouch_for(f"{name}@example.org", PASSWORD)
        browser, api = Client(), APIClient()
        browser.force_login(user)
        api.default_format = "json"
        api.credentials(HTTP_AUTHORIZATION=f"Token {create_token({}, by=user).secret}")
        return cls(user, browser, api)

    def add_second_factor(self):
        TOTP.activate(self.user, generate_totp_secret())


class Cast:
    """`pilot` acts for the laboratory P, `a` for A and `b` for B."""

    def __init__(self):
        self.pilot, self.a, self.b, self.outsider = map(
            Person.named, ("pilot", "a", "b", "outsider")
        )

    def of(self, acronym):
        return {"P": self.pilot, "A": self.a, "B": self.b}[acronym]


class Scene(Pilot):
    """A comparison of P, A and B with one round each, in phase planning."""

    def __init__(self, cast, blocks=("25 HRC", "45 HRC"), **details):
        details = {"identifier": "TEST-K1", "preset": "rockwell", "pilot": "P"} | details
        super().__init__(cast.pilot.user, **details)
        self.cast, self.id = cast, self.comparison.pk
        others = [{"acronym": name, "contacts": [cast.of(name).user.email]} for name in "AB"]
        self.list_participants([{"acronym": "P"}, *others])
        self.change(BLOCKS, blocks=[b if isinstance(b, dict) else {"name": b} for b in blocks])

    def round(self, acronym, index=0):
        return Round.objects.filter(comparison=self.id, participation__acronym=acronym)[index]

    def results(self, *values, U=0.4):
        """A submission's data, with one value for each measurand in turn."""
        pairs = zip(self.comparison.measurands.all(), values, strict=False)
        common = {"expanded_uncertainty": U, "coverage_factor": 2}
        return {"results": [{"measurand": m.name, "value": value, **common} for m, value in pairs]}

    def submit(self, acronym, *values, U=0.4, index=0, **more):
        data = self.results(*values, U=U) | more
        return submit(self.round(acronym, index), data, by=self.cast.of(acronym).user).content

    def evaluated(self, **settings):
        evaluation = self.evaluate(**settings)
        runner.run(type(evaluation), evaluation.pk)
        evaluation.refresh_from_db()
        return evaluation


def errors_of(response, status=400):
    """An API refusal's messages, by field."""
    assert response.status_code == status, response.content
    return {error["field"]: error["message"] for error in response.json()["errors"]}


@pytest.fixture
def cast(db, monkeypatch):
    # A long job's heartbeat has its own connection, and would wait for the test's transaction.
    monkeypatch.setattr(runner, "BEAT", timedelta(hours=1))
    caches["process"].clear()  # the rate limits
    return replayed(Cast)


class Outbox:
    def to(self, address):
        return [mail.body for mail in WaitingMail.objects.filter(recipient=address).order_by("pk")]


@pytest.fixture
def outbox(db):
    """Mail is configured from here on. It is queued, and nothing sends it."""
    with sending_to("smtp://mail.invalid"):
        yield Outbox()


@pytest.fixture
def sweep():
    """Runs every job that is waiting."""
    return dispatcher.sweep


@pytest.fixture
def planning(cast):
    scene = replayed(Scene, cast)
    scene.cast, scene.user = cast, cast.pilot.user  # not copies of them
    return scene


@pytest.fixture
def measuring(planning):
    replayed(_start, planning)
    planning.comparison.refresh_from_db()
    return planning


@pytest.fixture
def submitted(measuring):
    """Everyone is in. Each laboratory's digits are its own, so a leak can be searched for."""
    replayed(_submit_all, measuring)
    return measuring


def _start(scene):
    scene.move("measuring")


def _submit_all(scene):
    scene.submit("P", "25.1111", "45.1111")
    scene.submit("A", "25.2222", "45.2222")
    scene.submit("B", "25.3333", "45.3333")
