"""Real processes that start quickly: each is forked from one that has imported the libraries."""

import multiprocessing
import os
import runpy
import subprocess
import sys

_CONTEXT = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
if sys.platform == "linux":
    _CONTEXT.set_forkserver_preload(["tests.support.preloaded"])


class Forked:
    """`python -m MODULE ARGUMENTS`, with as much of `Popen` as the tests use. Streams are paths."""

    def __init__(self, command, env, stdin, stdout, stderr):
        self.args = command
        self._process = _CONTEXT.Process(target=_run, args=(command, env, (stdin, stdout, stderr)))
        self._process.start()
        self.pid = self._process.pid
        self.terminate, self.kill = self._process.terminate, self._process.kill

    @property
    def returncode(self):
        return self._process.exitcode

    def poll(self):
        return self.returncode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.returncode is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.returncode

    def send_signal(self, signal):
        os.kill(self.pid, signal)


def _run(command, env, streams):
    os.environ.clear()
    os.environ.update(env)
    for number, path in enumerate(streams):
        os.dup2(os.open(path, os.O_WRONLY | os.O_APPEND if number else os.O_RDONLY), number)
    sys.stdin = os.fdopen(0, encoding="utf-8")
    sys.argv[:] = command
    runpy.run_module(command[0], run_name="__main__", alter_sys=True)
