from datetime import datetime, timedelta

import pytest
from django.contrib.auth.tokens import default_token_generator

from accounts.mail import deliver_waiting
from accounts.models import User
from tests.support.mail import PUBLIC_URL, link_in

ASK, NEW, GONE = "/accounts/password/reset/", "another long password", "expired or was used"


@pytest.fixture
def link(cast, smtp, window):
    window().post(ASK, {"email": "A@example.org"}, HTTP_HOST="localhost:81")
    deliver_waiting()
    [message] = smtp.to("a@example.org")
    assert link_in(message).startswith(PUBLIC_URL + ASK)
    return link_in(message).removeprefix(PUBLIC_URL)


def choose(browser, link, password=NEW):
    data = {"new_password1": password, "new_password2": password}
    return browser.post(browser.get(link).url, data)


def test_a_reset_proves_the_address_and_shuts_out_whoever_had_the_account(cast, link, window):
    User.objects.update(verified=False)
    browser = window()
    assert choose(browser, link).url == "/accounts/login/"
    assert not browser.signed_in
    assert list(User.objects.filter(verified=True)) == [cast.a.user]
    assert cast.a.api.get("/api/v1/tokens/").status_code == 401
    assert cast.a.browser.get("/accounts/tokens/").status_code == 302
    assert cast.b.api.get("/api/v1/tokens/").status_code == 200
    assert "is wrong" in browser.sign_in().text
    assert browser.sign_in(NEW).url == "/"


def test_a_link_works_once_even_if_it_was_opened_twice(link, window):
    second = window()
    form = second.get(link).url
    choose(window(), link)
    assert GONE in window().get(link).text
    late = dict.fromkeys(["new_password1", "new_password2"], "a third long password")
    assert GONE in second.post(form, late).text
    assert window().sign_in(NEW).url == "/"


def test_a_link_expires(link, window, monkeypatch):
    later = datetime.now() + timedelta(minutes=61)
    monkeypatch.setattr(default_token_generator, "_now", lambda: later)
    assert GONE in window().get(link).text


@pytest.mark.parametrize("keys", ["MQ/1-2", "%00/x", "OTk5OTk5OTk5OTk5OTk5OTk5OTk5/set-password"])
def test_a_damaged_link_is_explained(user, window, keys):
    assert GONE in window().get(f"{ASK}{keys}/").text


def test_a_weak_password_is_refused_and_the_link_still_works(link, window):
    assert "too short" in choose(window(), link, "short").text
    assert choose(window(), link).url == "/accounts/login/"


def test_a_reset_lifts_the_lock_out(link, window):
    for _ in range(5):
        window().sign_in("a wrong guess")
    choose(window(), link)
    assert window().sign_in(NEW).url == "/"


def test_the_answers_do_not_say_who_has_an_account(user, smtp, window):
    def answers(email):
        pages = [window().post(ASK, {"email": email}, follow=True) for _ in range(4)]
        return [(page.status_code, "a link is on its way" in page.text) for page in pages]

    expected = [(200, True)] * 3 + [(429, False)]
    assert answers("a@example.org") == answers("nobody@example.org") == expected
    deliver_waiting()
    assert [message["To"] for message in smtp.messages] == ["a@example.org"] * 3


def test_without_mail_the_page_names_the_cure(user, window):
    assert "keycomp create-user" in window().get(ASK).text
    assert "sends no e-mail" in window().post(ASK, {"email": user.email}).text
