"""Real keycomp processes, on the throw-away services of the test run where there are some."""

import json
import os
import re
import secrets
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

ROOT = Path(__file__).parents[2]
PASSWORD = "a password for tests"


def wait_for(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.1)
    return found


@contextmanager
def scratch_database(copy_of=""):
    """The URL of a PostgreSQL database, empty or a copy of another URL's, or "" for SQLite."""
    server = os.environ.get("KEYCOMP_TEST_DATABASE_URL")
    if not server:
        yield ""
        return
    name = f"keycomp_{secrets.token_hex(4)}"
    with psycopg.connect(server, autocommit=True) as connection:
        template = urlsplit(copy_of).path[1:] or "DEFAULT"
        connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def scratch_broker():
    """The URL of a Redis database that no other test process uses, if the run has Redis."""
    server = os.environ.get("KEYCOMP_TEST_BROKER_URL")
    process = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    return server and urlsplit(server)._replace(path=f"/{process % 16}").geturl()


class Host:
    """One installation: its data folder, its settings and the processes that run on them."""

    program = "keycomp"

    def __init__(self, folder, **settings):
        self.folder, self.processes, self.url = Path(folder), [], None
        self.env = {
            k: v for k, v in os.environ.items() if not k.startswith(("KEYCOMP_", "DJANGO_"))
        }
        self.env.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of many starts compiles anew
        self.env |= {"KEYCOMP_DATA_DIR": str(folder), "PYTHONPATH": str(ROOT), "C_FORCE_ROOT": "1"}
        self.env |= {f"KEYCOMP_{name}": value for name, value in settings.items() if value}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def launch(self, command, stdin, stdout, stderr):
        """`python -m` with this command. The streams are paths."""
        with stdin.open("rb") as given, stdout.open("ab") as out, stderr.open("ab") as error:
            command = [sys.executable, "-m", *command]
            return subprocess.Popen(command, env=self.env, stdin=given, stdout=out, stderr=error)

    def run(self, *arguments, stdin="", program=None):
        command = [program or self.program, *map(str, arguments)]
        with tempfile.TemporaryDirectory() as folder:
            streams = [Path(folder, name) for name in ("in", "out", "error")]
            for stream, text in zip(streams, (stdin, "", ""), strict=True):
                stream.write_text(text, encoding="utf-8")
            self.processes.append(process := self.launch(command, *streams))
            status = process.wait()
            self.processes.remove(process)
            printed = (stream.read_text(encoding="utf-8") for stream in streams[1:])
            return subprocess.CompletedProcess(command, status, *printed)

    def start(self, *arguments):
        log = self.folder / f"{arguments[0]}-{len(self.processes)}.log"
        log.write_bytes(b"")
        process = self.launch([self.program, *map(str, arguments)], Path(os.devnull), log, log)
        process.output = lambda: log.read_text(encoding="utf-8")
        self.processes.append(process)
        return process

    def serve(self, command="serve", port=0):
        process = self.start(command, "--port", str(port))

        def address():
            assert process.poll() is None, process.output()
            return re.search(r"http://127\.0\.0\.1:\d+", process.output())

        self.url = wait_for(address, "the server's address", 180)[0]  # the demo loads first
        return process

    def create_user(self, email):
        made = self.run("create-user", email, "--password-stdin", stdin=PASSWORD)
        assert made.returncode == 0, made.stderr

    def demo_accounts(self):
        document = json.loads((self.folder / "demo" / "demo-accounts.json").read_text())
        return {account["role"]: account for account in document["accounts"]}

    def api(self, token, path, data=None, method=None):
        """The status and the JSON of the answer."""
        headers = {"Authorization": f"Token {token}", "Content-Type": "application/json"}
        body = None if data is None else json.dumps(data).encode()
        request = urllib.request.Request(f"{self.url}/api/v1/{path}", body, headers, method=method)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with direct.open(request, timeout=60) as response:
                return response.status, json.load(response)
        except urllib.error.HTTPError as refusal:
            return refusal.code, json.load(refusal)

    def stop(self):
        for process in self.processes:
            process.terminate()
        for process in self.processes:
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                process.kill()


@contextmanager
def hosted(folder, kind=Host, copy_of="", **settings):
    """A host on the run's database. Where the run has a broker, a Celery worker does its jobs."""
    with scratch_database(copy_of) as database:
        broker = scratch_broker() if database else None
        with kind(folder, DATABASE_URL=database, BROKER_URL=broker, **settings) as host:
            host.worker = host.start("worker") if broker else None
            yield host
