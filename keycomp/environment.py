"""The KEYCOMP_* variables, read and checked. A bad one is named in a sentence."""

import os
import re
import secrets
import tempfile
from contextlib import suppress
from email.utils import formataddr, getaddresses
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit

import dj_database_url
from platformdirs import user_data_path

from keycomp.errors import UsageError

_SMTP_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}


def data_dir() -> Path:
    chosen = os.environ.get("KEYCOMP_DATA_DIR")
    folder = Path(chosen).expanduser() if chosen else user_data_path("keycomp", appauthor=False)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(
            f"The data folder {folder} cannot be made ({error.strerror}). "
            "Set KEYCOMP_DATA_DIR to a folder that you can write to."
        ) from error
    return folder.resolve()


def use_demo_folder() -> None:
    """The demo keeps its own folder, apart from real data."""
    os.environ["KEYCOMP_DATA_DIR"] = str(data_dir() / "demo")


def secret_key() -> str:
    if given := os.environ.get("KEYCOMP_SECRET_KEY"):
        return given
    path = data_dir() / "secret-key"
    if not path.exists():
        write_private(path, secrets.token_urlsafe(50), replace=False)
    return path.read_text().strip()


def write_private(path: Path, text: str, *, replace: bool = True) -> None:
    """Write a file that only its owner can read, and that is never seen half written."""
    handle, name = tempfile.mkstemp(dir=path.parent)
    with os.fdopen(handle, "w", encoding="utf-8") as file:
        file.write(text)
    draft = Path(name)
    if not replace:
        with suppress(OSError):  # of two processes that start together, the first wins
            os.link(draft, path)
    if replace or not path.exists():
        draft.replace(path)
    draft.unlink(missing_ok=True)


def database() -> dict[str, Any]:
    url = os.environ.get("KEYCOMP_DATABASE_URL")
    if not url:
        return _sqlite(data_dir() / "keycomp.sqlite3")
    try:
        config: dict[str, Any] = dict(dj_database_url.parse(url))
    except ValueError:
        config = {}
    if config.get("ENGINE") == "django.db.backends.sqlite3":
        return _sqlite(config["NAME"])
    if config.get("ENGINE") != "django.db.backends.postgresql":
        raise UsageError(
            "KEYCOMP_DATABASE_URL must look like postgresql://user:password@host:5432/name, "
            "with any special characters percent-encoded."
        )
    config.setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
    return config | {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}


def _sqlite(path: Path | str) -> dict[str, Any]:
    # Writers queue up instead of failing, and readers never wait for them.
    options = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
    return {"ENGINE": "django.db.backends.sqlite3", "NAME": path, "OPTIONS": options}


def broker_url() -> str:
    url = os.environ.get("KEYCOMP_BROKER_URL", "")
    if url and not url.startswith(("redis://", "rediss://", "redis+socket://")):
        raise UsageError("KEYCOMP_BROKER_URL must look like redis://host:6379/0.")
    return url


def public_url() -> SplitResult | None:
    url = os.environ.get("KEYCOMP_URL", "").rstrip("/")
    if url and not re.fullmatch(r"https?://[^/\s?#@]+", url):
        raise UsageError(
            "KEYCOMP_URL must look like https://comparisons.example.org, with no path."
        )
    return urlsplit(url) if url else None


def mail_server() -> dict[str, Any] | None:
    url = os.environ.get("KEYCOMP_SMTP_URL")
    if not url:
        return None
    server = parse_smtp_url(url)
    if not public_url():
        raise UsageError(
            "KEYCOMP_SMTP_URL needs KEYCOMP_URL too, for the links in e-mails. "
            "Set it to the address that users see, such as https://comparisons.example.org."
        )
    return server


def parse_smtp_url(url: str) -> dict[str, Any]:
    """The arguments of Django's SMTP backend."""
    try:
        parts = urlsplit(url)
        usual_port = _SMTP_PORTS[parts.scheme]
        port = parts.port or usual_port
        username, password = unquote(parts.username or ""), unquote(parts.password or "")
        if not parts.hostname or parts.path.strip("/") or parts.query or parts.fragment:
            raise ValueError
        if bool(username) != bool(password):
            raise ValueError
    except (KeyError, ValueError):
        raise UsageError(
            "KEYCOMP_SMTP_URL must look like smtp://user:password@host:587 (or smtp+tls://, or "
            "smtps://), with any special characters percent-encoded."
        ) from None
    password_travels = bool(password) and parts.hostname not in ("localhost", "127.0.0.1", "::1")
    return {
        "host": parts.hostname,
        "port": port,
        "username": username,
        "password": password,
        "use_tls": parts.scheme == "smtp+tls" or (parts.scheme == "smtp" and password_travels),
        "use_ssl": parts.scheme == "smtps",
    }


def mail_sender() -> str:
    if not os.environ.get("KEYCOMP_SMTP_URL"):
        return ""
    text = os.environ.get("KEYCOMP_MAIL_FROM", "")
    senders = getaddresses([text]) if text.isprintable() else []
    if len(senders) != 1 or not re.fullmatch(r"[\w.+'=-]+@[\w.-]+", senders[0][1], re.ASCII):
        raise UsageError(
            "KEYCOMP_MAIL_FROM must be the address that e-mails come from, such as "
            "keycomp@example.org or Comparisons <keycomp@example.org>."
        )
    return formataddr(senders[0])


def api_requests_per_minute() -> int:
    text = os.environ.get("KEYCOMP_API_RATE") or "1200"
    if not re.fullmatch(r"[1-9][0-9]*", text):
        raise UsageError("KEYCOMP_API_RATE must be a whole number of requests per minute.")
    return int(text)
