import argparse
import time

from keycomp.cli.startup import add_alive_option, exit_when_told, open_database, sign_of_life


def configure(parser: argparse.ArgumentParser) -> None:
    add_alive_option(parser)


def run(args: argparse.Namespace) -> int:
    open_database()
    from accounts.mail import is_configured
    from keycomp import chores

    alive = sign_of_life(args.alive_file)
    exit_when_told()
    threads = chores.start()
    note = "" if is_configured() else ", but sends nothing without KEYCOMP_SMTP_URL"
    print(f"The keycomp schedule is running{note}.", flush=True)
    while all(thread.is_alive() for thread in threads):
        alive()
        time.sleep(5)
    return 1
