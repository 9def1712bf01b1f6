import argparse

from keycomp.cli.startup import add_port_option, open_database, serve


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
    add_port_option(parser)


def run(args: argparse.Namespace) -> int:
    open_database()
    return serve(args.host, args.port, _announce)


def _announce(url: str) -> None:
    from accounts.models import User

    print(f"keycomp is serving {url}")
    if not User.objects.exists():
        print("There is no account yet. Make the first with: keycomp create-user EMAIL")
