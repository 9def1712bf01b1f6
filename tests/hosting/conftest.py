import pytest

from tests.hosting.services import Postgres, running


@pytest.fixture(scope="module")
def postgres():
    with running(Postgres()) as server:
        yield server
