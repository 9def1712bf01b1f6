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
    parser.add_argument(
        "--reset-second-factor",
        action="store_true",
        help="also remove the account's second factor and recovery codes",
    )


def run(args: argparse.Namespace) -> int:
    open_database()
    from accounts.second_factor import has_second_factor, remove_second_factor
    from accounts.users import new_password, vouch_for

    password = sys.stdin.readline().rstrip("\r\n") if args.password_stdin else new_password()
    try:
        user = vouch_for(args.email, password, name=args.name)
    except ValidationError as error:
        raise UsageError(" ".join(error.messages)) from error
    if args.reset_second_factor:
        remove_second_factor(user)
    shown = "" if args.password_stdin else f" with the password {password}"
    print(f"{user.email} can now sign in{shown}")
    if has_second_factor(user):
        print("The second factor is still needed. If it is lost, add --reset-second-factor.")
    return 0
