from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile


@pytest.fixture
def attached():
    """A path, a text or bytes, as a file to post."""

    def attached(table, name="table.csv"):
        if isinstance(table, Path):
            return SimpleUploadedFile(table.name, table.read_bytes())
        return SimpleUploadedFile(name, table.encode() if isinstance(table, str) else table)

    return attached


@pytest.fixture
def post(cast, attached):
    """The pilot posts a table to the API."""

    def post(table, links=None, route="", **fields):
        data = {"file": attached(table), **({} if route else {"identifier": "TABLE"}), **fields}
        if links is not None:
            data["links"] = attached(links, "links.csv")
        return cast.pilot.api.post(f"/api/v1/comparisons/import/{route}", data, format="multipart")

    return post


@pytest.fixture
def imported(post):
    """The comparison that a table becomes, as the API describes it."""

    def imported(table, links=None, **fields):
        response = post(table, links, **fields)
        assert response.status_code == 201, response.content
        return response.json()

    return imported
