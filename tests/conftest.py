import os

import pytest

pytest_plugins = ["tests.support.cast", "tests.support.servers", "tests.support.browser"]


def pytest_sessionfinish(session):
    """Where everything is installed, a skipped test is a test that was lost."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("KEYCOMP_TEST_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
