import argparse
import os

from django.db import connection

from keycomp import environment
from keycomp.cli.startup import add_alive_option, open_database, sign_of_life
from keycomp.errors import UsageError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--concurrency", type=int, default=1, help="jobs at a time (default: 1)")
    parser.add_argument("--demo", action="store_true", help="work on the demo's SQLite file")
    add_alive_option(parser)


def run(args: argparse.Namespace) -> int:
    if not environment.broker_url():
        raise UsageError(
            "A worker needs KEYCOMP_BROKER_URL, such as redis://localhost:6379/0; "
            "without a broker, jobs run inside the web process."
        )
    if args.concurrency < 1:
        raise UsageError("--concurrency must be 1 or more.")
    if args.demo:
        environment.use_demo_folder()
    open_database()
    from celery.signals import heartbeat_sent

    from keycomp.celery import app

    alive = sign_of_life(args.alive_file)
    heartbeat_sent.connect(lambda **_: alive(), weak=False)  # only while it reaches the broker
    print(f"A keycomp worker is starting on {connection.settings_dict['NAME']}", flush=True)
    connection.close()  # a forked process must not share it
    app.worker_main(
        [
            "--quiet",  # the banner would show the broker's URL
            "worker",
            f"--hostname=keycomp-{os.getpid()}@%h",
            f"--concurrency={args.concurrency}",
            f"--pool={'threads' if os.name == 'nt' else 'prefork'}",  # Windows cannot fork
            "--without-mingle",
            "--without-gossip",
        ]
    )
    return 0
