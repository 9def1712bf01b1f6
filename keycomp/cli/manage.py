import argparse
from contextlib import nullcontext

from django.core.management import execute_from_command_line

from keycomp import database
from keycomp.cli.startup import load_django

# These change no data, and are what one needs to look into a database that is refused.
_HARMLESS = {"help", "check", "showmigrations", "makemigrations", "sqlmigrate", "spectacular"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("command", nargs=argparse.REMAINDER, help="the command and its arguments")


def run(args: argparse.Namespace) -> int:
    load_django()
    if args.command and args.command[0] not in _HARMLESS:
        with database.explained():
            database.known_migrations()
    with database.schema_lock() if args.command[:1] == ["migrate"] else nullcontext():
        execute_from_command_line(["keycomp manage", *args.command])
    return 0
