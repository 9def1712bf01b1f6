"""What the commands that need Django have in common."""

import argparse
import os
import signal
import sys
from collections.abc import Callable

import django
import waitress
from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection

from keycomp.errors import UsageError

# Past this the server refuses before reading. Below it, the application names its 10 MB limit.
LARGEST_REQUEST = 128 * 1024 * 1024


def load_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "keycomp.settings"
    django.setup()


def open_database() -> None:
    """Load Django, and bring the database's tables up to date."""
    load_django()
    try:
        connection.ensure_connection()
    except OperationalError as error:
        cause = " ".join(str(error).split())
        raise UsageError(
            f"The database cannot be opened; check KEYCOMP_DATABASE_URL. It says: {cause}"
        ) from error
    call_command("migrate", verbosity=0)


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
            url_scheme=settings.URL_SCHEME,
            max_request_body_size=LARGEST_REQUEST,
        )
    except (OSError, ValueError) as error:
        raise UsageError(
            f"Cannot listen on {host}:{port} ({error}). Choose another port with --port."
        ) from error
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    announce(f"http://{host}:{getattr(server, 'effective_port', port)}")
    sys.stdout.flush()
    server.run()
    return 0
