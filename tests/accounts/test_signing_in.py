import time

import pytest
from django.contrib.sessions.backends.db import SessionStore
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.models import CacheEntry, User
from accounts.users import sign_in, vouch_for
from tests.support.cast import PASSWORD

WRONG, LOCKED = "address or the password is wrong", "too many failed attempts"


def fail(window, times=5, **more):
    for _ in range(times):
        assert WRONG in window().sign_in("a wrong guess", **more).text


def test_signing_in_and_out(user, window):
    browser = window()
    assert (
        browser.sign_in(email=" A@Example.org", to="/accounts/tokens/").url == "/accounts/tokens/"
    )
    assert browser.signed_in
    assert browser.post("/accounts/logout/").url == "/accounts/login/"
    assert not browser.signed_in


def test_signing_in_leads_to_no_other_site(user, window):
    assert window().sign_in(to="https://elsewhere.example.org/").url == "/"


def test_a_disabled_account_cannot_sign_in(user, window):
    User.objects.update(is_active=False)
    assert WRONG in window().sign_in().text


@pytest.mark.parametrize("email", ["", "a", "a\0@example.org", "a" * 5000 + "@example.org"])
def test_a_bad_address_is_shown_as_an_error(window, email):
    assert 'class="error"' in window().sign_in(email=email).text


def test_an_account_that_an_invitation_made_is_signed_in_and_can_come_back(rf, window):
    user, request = User(email="a@example.org"), rf.get("/")
    user.set_password(PASSWORD)
    user.save()
    request.session = SessionStore()
    sign_in(request, user)
    request.session.save()
    browser = window()
    browser.cookies["sessionid"] = request.session.session_key
    assert browser.signed_in
    assert window().sign_in().url == "/"


@pytest.mark.parametrize("path", ["signup", "email", "password/set", "login/code/confirm"])
def test_there_is_no_sign_up_and_no_other_page_of_allauth(cast, path):
    assert cast.a.browser.get(f"/accounts/{path}/").status_code == 404


def test_five_failures_lock_the_account_for_a_quarter_of_an_hour(user, window, monkeypatch):
    fail(window, 4)
    assert window().sign_in().url == "/"
    fail(window, 1)
    assert LOCKED in window().sign_in().text
    assert CacheEntry.objects.exists()  # where every process sees it
    now = time.time()
    monkeypatch.setattr(time, "time", lambda: now + 15 * 60 + 1)
    assert window().sign_in().url == "/"


def test_the_lock_holds_however_the_account_is_reached(user, window):
    fail(window)
    elsewhere = {"HTTP_HOST": "localhost:81", "REMOTE_ADDR": "192.0.2.1"}
    assert LOCKED in window().sign_in(email="A@EXAMPLE.ORG", **elsewhere).text


@pytest.mark.slow
def test_failures_behind_one_proxy_lock_out_no_one_else(user, window):
    for n in range(8):
        fail(window, email=f"nobody{n}@example.org")
    assert LOCKED in window().sign_in(email="nobody0@example.org").text  # as a real account is
    assert window().sign_in().url == "/"


def test_the_operator_lifts_the_lock_with_a_new_password(user, window):
    fail(window)
    vouch_for(user.email, "another long password")
    assert window().sign_in("another long password").url == "/"


def test_changing_the_password_needs_the_old_one_and_limits_guesses(cast, window):
    def change(person, old):
        new = dict.fromkeys(["new_password1", "new_password2"], "another long password")
        return person.browser.post("/accounts/password/change/", {"old_password": old, **new})

    assert change(cast.a, PASSWORD).url == "/"
    assert window().sign_in("another long password").url == "/"
    for _ in range(5):
        assert "password is wrong" in change(cast.b, "a wrong guess").text
    assert LOCKED in change(cast.b, PASSWORD).text


def test_the_api_is_limited_without_the_shared_cache(cast, monkeypatch):
    with CaptureQueriesContext(connection) as queries:
        assert cast.a.api.get("/api/v1/tokens/").status_code == 200
    assert "cacheentry" not in str(queries.captured_queries)
    monkeypatch.setattr("accounts.throttling.ApiThrottle.THROTTLE_RATES", {"user": "1/min"})
    assert cast.a.api.get("/api/v1/tokens/").status_code == 429
