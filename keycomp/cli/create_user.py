import argparse
import sys

from django.core.exceptions import ValidationError

from keycomp.cli.startup import open_database
from keycomp.errors import UsageError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("email")
    parser.add_argument("--name", default="", help="the person's name")
    parser.add_argument(
        "--password-stdin",
        action="store_true",
        help="read the password from standard input, instead of generating one",
    )


def run(args: argparse.Namespace) -> int:
    open_database()
    from accounts.users import new_password, vouch_for

    password = sys.stdin.readline().rstrip("\r\n") if args.password_stdin else new_password()
    try:
        user = vouch_for(args.email, password, name=args.name)
    except ValidationError as error:
        raise UsageError(" ".join(error.messages)) from error
    shown = "" if args.password_stdin else f" with the password {password}"
    print(f"{user.email} can now sign in{shown}")
    return 0
