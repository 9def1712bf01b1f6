import pytest
from django.test import Client

from accounts.users import vouch_for
from tests.support.cast import PASSWORD
from tests.support.mail import mail_server, sending_to


@pytest.fixture
def smtp(db):
    with mail_server() as server, sending_to(server.url):
        yield server


@pytest.fixture
def user(db):
    return vouch_for("a@example.org", PASSWORD)


class Window(Client):
    def sign_in(self, password=PASSWORD, email="a@example.org", to="", **headers):
        data = {"login": email, "password": password, "next": to}
        return self.post("/accounts/login/", data, **headers)

    @property
    def signed_in(self):
        return self.get("/accounts/tokens/").status_code == 200


@pytest.fixture
def window(db):
    """Opens a browser window of its own at each call."""
    return Window
