import pytest

from keycomp import environment
from keycomp.errors import UsageError


@pytest.fixture(autouse=True)
def configured(monkeypatch):
    monkeypatch.setenv("KEYCOMP_SMTP_URL", "smtp://mail.example.org")
    monkeypatch.setenv("KEYCOMP_MAIL_FROM", "Comparisons <keycomp@example.org>")
    monkeypatch.setenv("KEYCOMP_URL", "https://comparisons.example.org")


@pytest.mark.parametrize(
    ("url", "port", "starttls", "tls"),
    [
        ("smtp://mail.example.org", 25, False, False),
        ("smtp://me:secret@mail.example.org:587", 587, True, False),
        ("smtp://me:secret@localhost:2525/", 2525, False, False),
        ("smtp+tls://mail.example.org", 587, True, False),
        ("smtps://me:secret@mail.example.org", 465, False, True),
    ],
)
def test_the_url_gives_the_port_and_the_encryption(monkeypatch, url, port, starttls, tls):
    monkeypatch.setenv("KEYCOMP_SMTP_URL", url)
    server = environment.mail_server()
    assert (server["port"], server["use_tls"], server["use_ssl"]) == (port, starttls, tls)
    assert environment.mail_sender() == "Comparisons <keycomp@example.org>"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("KEYCOMP_SMTP_URL", "mail.example.org"),
        ("KEYCOMP_SMTP_URL", "https://mail.example.org"),
        ("KEYCOMP_SMTP_URL", "smtp://"),
        ("KEYCOMP_SMTP_URL", "smtp://me:secret/x@mail.example.org"),
        ("KEYCOMP_SMTP_URL", "smtp://me:secret@mail.example.org:99999"),
        ("KEYCOMP_SMTP_URL", "smtp://me@mail.example.org"),
        ("KEYCOMP_MAIL_FROM", ""),
        ("KEYCOMP_MAIL_FROM", "keycomp"),
        ("KEYCOMP_MAIL_FROM", "a@example.org, b@example.org"),
        ("KEYCOMP_MAIL_FROM", "a@example.org\nBcc: b@example.org"),
        ("KEYCOMP_URL", ""),
    ],
)
def test_a_bad_setting_is_named_without_its_password(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(UsageError, match=name) as refusal:
        environment.mail_server() and environment.mail_sender()
    assert "secret" not in str(refusal.value)
