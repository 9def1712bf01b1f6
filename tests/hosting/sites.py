"""What the hosting tests do with an installation, beyond what `Host` offers."""

import gzip
import json
import subprocess
from pathlib import Path

import requests

from tests.support.hosts import ForkedHost
from tests.support.servers import wait_for

RELEASES = Path(__file__).parent / "releases"


class Site(ForkedHost):
    def __init__(self, folder, **settings):
        Path(folder).mkdir(exist_ok=True)
        super().__init__(folder, **settings)

    def spawn(self, command):
        """Start any command, with this installation's settings and in its folder."""
        log = self.folder / f"process-{len(self.processes)}.log"
        with log.open("wb") as file:
            process = subprocess.Popen(
                command, env=self.env, cwd=self.folder, stdout=file, stderr=file
            )
        process.output = lambda: log.read_text(encoding="utf-8")
        self.processes.append(process)
        return process

    def done(self, *arguments, **options):
        finished = self.run(*arguments, **options)
        assert finished.returncode == 0, finished.stderr
        return finished

    def script(self, function):
        """What a function of `content.py` returns, in a process of this installation."""
        return json.loads(self.done(function, program="tests.hosting.content").stdout)

    def http(self, path, method="GET", **options):
        with requests.Session() as session:
            session.trust_env = False  # no proxy
            options = {"allow_redirects": False, "timeout": 60} | options
            return session.request(method, self.url + path, **options)

    def file(self, token, path):
        """A file that a job makes, once it is there."""

        def ready():
            answer = self.http(f"/api/v1/{path}", headers={"Authorization": f"Token {token}"})
            assert answer.status_code in (200, 202), answer.text
            return answer.status_code == 200 and answer.content

        return wait_for(ready, path, 120)

    def output(self):
        return "".join(process.output() for process in self.processes)

    def take_database_of(self, release):
        """Become an installation that an earlier release left behind."""
        database = gzip.decompress((release / "keycomp.sqlite3.gz").read_bytes())
        (self.folder / "keycomp.sqlite3").write_bytes(database)
        (self.folder / "secret-key").write_bytes((release / "secret-key").read_bytes())
        return self


def releases():
    return sorted(RELEASES.iterdir())


def refusal(finished):
    """The one line with which a command stopped."""
    assert finished.returncode == 2, finished.stderr
    [line] = finished.stderr.splitlines()
    assert line.startswith("keycomp: ")
    return line
