import argparse

from django.conf import settings

from keycomp.cli.startup import add_port_option, open_database, serve, warn_of_other_key


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
    add_port_option(parser)


def run(args: argparse.Namespace) -> int:
    open_database()
    warn_of_other_key()
    return serve(args.host, args.port, _announce)


def _announce(url: str) -> None:
    from accounts.models import User

    print(f"keycomp is serving {url}")
    if not settings.PUBLIC_URL:
        print("Without KEYCOMP_URL, it answers only to the names localhost and 127.0.0.1.")
    if not User.objects.exists():
        print("There is no account yet. Make the first with: keycomp create-user EMAIL")
