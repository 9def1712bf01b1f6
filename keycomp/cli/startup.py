"""What the commands that need Django have in common."""

import argparse
import os
import signal
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import django
import waitress
from django.conf import settings

from keycomp import database
from keycomp.cli.loading import loading_code
from keycomp.errors import UsageError

# Past this the server refuses before reading. Below it, the application names its 10 MB limit.
LARGEST_REQUEST = 128 * 1024 * 1024


def load_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "keycomp.settings"
    with loading_code():
        django.setup()


def open_database() -> None:
    """Load Django, and bring the database's tables up to date."""
    keep_files_private()
    load_django()
    database.bring_up_to_date()


def keep_files_private() -> None:
    os.umask(0o077)  # SQLite would let every user of the machine read the results


def warn_of_other_key() -> None:
    """A lost data folder, or a worker's, has a key of its own. Only second factors show it."""
    from allauth.mfa.models import Authenticator
    from allauth.mfa.utils import decrypt

    from web.refusals import Refusal

    unreadable = 0
    for data in Authenticator.objects.filter(type="totp").values_list("data", flat=True):
        try:
            decrypt(data["secret"])
        except Refusal:
            unreadable += 1
    if unreadable:
        print(
            f"keycomp: warning: this secret key cannot read {unreadable} of the second factors; "
            "check KEYCOMP_SECRET_KEY and KEYCOMP_DATA_DIR.",
            file=sys.stderr,
        )


def exit_when_told(status: int = 0) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(status))


def add_alive_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--alive-file",
        type=Path,
        metavar="FILE",
        help="touch this file every few seconds, for a health check",
    )


def sign_of_life(path: Path | None) -> Callable[[], None]:
    if path is None:
        return lambda: None
    if not os.access(path.parent, os.W_OK):
        raise UsageError(f"--alive-file must be in a folder that you can write to, not {path}.")
    return path.touch


def add_port_option(parser: argparse.ArgumentParser) -> None:
    def port(text: str) -> int:
        if not 0 <= int(text) <= 65535:
            raise ValueError
        return int(text)

    parser.add_argument("--port", type=port, default=8000, help="default: 8000")


def serve(host: str, port: int, announce: Callable[[str], None]) -> int:
    """Serve until stopped. `announce` gets the address, before the first request is answered."""
    from keycomp.wsgi import application

    try:
        server = waitress.create_server(
            application,
            host=host,
            port=port,
            threads=8,
            ident="keycomp",
            clear_untrusted_proxy_headers=False,  # ProxyMiddleware reads one, to redirect
            max_request_body_size=LARGEST_REQUEST,
        )
    except (OSError, ValueError) as error:
        raise UsageError(
            f"Cannot listen on {host}:{port} ({error}); choose another address or --port."
        ) from error
    with loading_code():
        import_module(settings.ROOT_URLCONF)
    exit_when_told()
    announce(f"http://{host}:{getattr(server, 'effective_port', port)}")
    sys.stdout.flush()
    server.run()
    return 0
