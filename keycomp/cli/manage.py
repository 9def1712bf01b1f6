import argparse

from django.core.management import execute_from_command_line

from keycomp.cli.startup import load_django


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("command", nargs=argparse.REMAINDER, help="the command and its arguments")


def run(args: argparse.Namespace) -> int:
    load_django()
    execute_from_command_line(["keycomp manage", *args.command])
    return 0
