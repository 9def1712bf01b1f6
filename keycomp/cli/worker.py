import argparse
import os

from keycomp import environment
from keycomp.cli.startup import load_django
from keycomp.errors import UsageError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--concurrency", type=int, default=1, help="jobs at a time (default: 1)")
    parser.add_argument("--demo", action="store_true", help="work on the demo's SQLite file")


def run(args: argparse.Namespace) -> int:
    if not environment.broker_url():
        raise UsageError(
            "A worker needs KEYCOMP_BROKER_URL, such as redis://localhost:6379/0. "
            "Without a broker, jobs run inside the web process."
        )
    if args.concurrency < 1:
        raise UsageError("--concurrency must be 1 or more.")
    if args.demo:
        environment.use_demo_folder()
    load_django()
    from keycomp.celery import app

    app.worker_main(
        [
            "worker",
            "--loglevel=INFO",
            f"--hostname=keycomp-{os.getpid()}@%h",
            f"--concurrency={args.concurrency}",
            f"--pool={'threads' if os.name == 'nt' else 'prefork'}",  # Windows cannot fork
            "--without-mingle",
            "--without-gossip",
        ]
    )
    return 0
