import argparse
import base64
import io
import time

import pytest
from allauth.mfa.models import Authenticator
from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.contrib.sessions.models import Session

from accounts.second_factor import has_second_factor
from accounts.users import set_proven_password
from keycomp.cli import create_user
from tests.support.cast import PASSWORD

CODE, ON, OFF = (
    "/accounts/login/code/",
    "/accounts/second-factor/on/",
    "/accounts/second-factor/off/",
)
RECOVERY = "/accounts/recovery-codes/"


class Owner:
    """Someone who has set up the second factor, with an app that is not allauth's own code."""

    def __init__(self, browser):
        self.browser = browser
        browser.sign_in()
        browser.post("/accounts/confirm/", {"password": PASSWORD})
        self.secret = browser.get(ON).context["form"].secret
        assert "code is wrong" in browser.post(ON, {"code": "nonsense"}).text
        assert browser.post(ON, {"code": self.code()}).url == RECOVERY
        self.recovery_codes = browser.get(RECOVERY).context["unused_codes"]

    def code(self, ago=0):
        app = TOTP(base64.b32decode(self.secret), 6, SHA1(), 30)
        return app.generate(time.time() - ago).decode()


@pytest.fixture
def owner(user, window):
    assert not has_second_factor(user)
    return Owner(window())


@pytest.fixture
def enter(window):
    def enter_code(code):
        browser = window()
        assert browser.sign_in(to="/accounts/tokens/").url == CODE
        assert not browser.signed_in
        answer = browser.post(CODE, {"code": code})
        assert browser.signed_in == (answer.get("Location") == "/accounts/tokens/")
        return "signed in" if browser.signed_in else answer.text

    return enter_code


def test_a_code_is_needed_and_works_once(user, owner, enter):
    assert has_second_factor(user)
    assert "code is wrong" in enter(owner.code(ago=300))
    code = owner.code()
    assert enter(f"{code[:3]} {code[3:]}") == "signed in"  # as apps show it
    assert "code is wrong" in enter(code)


def test_a_recovery_code_works_once_and_until_there_are_new_ones(owner, enter):
    first, second, *_ = owner.recovery_codes
    assert enter(first) == "signed in"
    assert "code is wrong" in enter(first)
    assert "9 unused recovery codes" in owner.browser.get("/accounts/second-factor/").text
    owner.browser.post(f"{RECOVERY}new/")
    assert "code is wrong" in enter(second)


def test_guessing_codes_locks_the_account_even_past_a_new_password(user, owner, enter):
    for _ in range(5):
        assert "code is wrong" in enter("nonsense")
    set_proven_password(user, PASSWORD)
    assert "too many failed attempts" in enter(owner.code())


def test_a_sign_in_waits_for_its_code_and_can_be_cancelled(owner, window):
    browser = window()
    browser.sign_in()
    assert browser.post(CODE).url == CODE
    assert browser.get(RECOVERY).url.startswith("/accounts/login/?")
    browser.post("/accounts/logout/")
    assert browser.post(CODE, {"code": owner.code()}).url == "/accounts/login/"


def test_the_database_holds_no_secret_in_clear(owner):
    stored = {row.type: row.data for row in Authenticator.objects.all()}
    sessions = [session.get_decoded() for session in Session.objects.all()]
    assert owner.secret not in str([stored, sessions])
    assert not any(code in str(stored) for code in owner.recovery_codes)
    assert stored["recovery_codes"]["seed"].startswith("gAAAA")  # a Fernet token


def test_a_changed_secret_key_is_explained_and_lets_no_one_in(owner, enter, settings):
    settings.SECRET_KEY = "another key"
    assert "secret key has changed" in enter(owner.code())


def test_an_open_session_alone_can_neither_read_nor_remove_it(user, owner, window):
    browser = window()
    browser.force_login(user)
    for answer in (browser.get(RECOVERY), browser.post(f"{RECOVERY}new/"), browser.post(OFF)):
        assert answer.url.startswith("/accounts/confirm/")
    assert "password is wrong" in browser.post("/accounts/confirm/", {"password": "a guess"}).text
    assert has_second_factor(user)


def test_turning_it_off(user, owner, window):
    assert owner.browser.post(OFF).url == "/accounts/second-factor/"
    assert not Authenticator.objects.exists()
    assert window().sign_in().url == "/"


@pytest.mark.parametrize(("flags", "leads_to"), [([], CODE), (["--reset-second-factor"], "/")])
def test_the_operator_removes_it_only_on_purpose(owner, window, monkeypatch, flags, leads_to):
    monkeypatch.setattr(create_user, "open_database", lambda: None)
    monkeypatch.setattr("sys.stdin", io.StringIO(PASSWORD))
    parser = argparse.ArgumentParser()
    create_user.configure(parser)
    create_user.run(parser.parse_args(["a@example.org", "--password-stdin", *flags]))
    assert window().sign_in().url == leads_to
