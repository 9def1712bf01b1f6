import pytest

from tests.support.mail import mail_server, sending_to


@pytest.fixture
def smtp(db):
    with mail_server() as server, sending_to(server.url):
        yield server
