import argparse

from keycomp import environment
from keycomp.cli.startup import add_port_option, open_database, serve


def configure(parser: argparse.ArgumentParser) -> None:
    add_port_option(parser)


def run(args: argparse.Namespace) -> int:
    environment.use_demo_folder()
    open_database()
    return serve("127.0.0.1", args.port, _announce)


def _announce(url: str) -> None:
    from keycomp import demo

    sign_ins = environment.data_dir() / "demo-accounts.json"
    accounts = demo.prepare(sign_ins, url)
    print(f"The keycomp demo is at {url}\n")
    for account in accounts:
        print(f"  {account.role:<12} {account.email:<26} {account.password}")
    print(f"\nThese sign-ins and their API tokens are in {sign_ins}\nStop with Ctrl+C.")
