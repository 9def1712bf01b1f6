"""Getting a round's data sheet, and handing it in."""

from django.core.files.uploadedfile import SimpleUploadedFile

from comparisons.setup.protocol import PROTOCOL
from tests.support.cast import Scene
from tests.support.workbooks import Book


def attached(content, name="sheet.xlsx"):
    return SimpleUploadedFile(name, content.saved() if isinstance(content, Book) else content)


class Desk:
    """One person's dealings with one round's sheet, through the API."""

    def __init__(self, scene, lab="A", by=None):
        self.scene, self.round, self.person = scene, scene.round(lab), scene.cast.of(by or lab)
        self.path = f"/rounds/{self.round.pk}/"

    def download(self):
        response = self.person.api.get(f"/api/v1{self.path}data-sheet/")
        assert response.status_code == 200, response.content
        return response.content

    def sheet(self):
        return Book(self.download())

    def filled(self):
        return self.sheet().result("25 HRC", 25.31).result("45 HRC", 45.62, 0.35)

    def post(self, route, content, **more):
        data = {"file": attached(content), **more}
        return self.person.api.post(f"/api/v1{self.path}{route}/", data, format="multipart")

    def submit(self, content, **more):
        return self.post("submissions", content, **more)

    def check(self, content):
        return self.post("data-sheet/check", content)

    def read(self, content):
        response = self.check(content)
        assert response.status_code == 200, response.content
        return response.json()


def started(cast, blocks, preset, **protocol):
    scene = Scene(cast, blocks, preset=preset, identifier=f"TEST-{preset}")
    scene.change(PROTOCOL, **protocol)
    scene.move("measuring")
    return scene


def declared(answer):
    names = ("measurand", "value", "expanded_uncertainty", "coverage_factor")
    return [tuple(result[name] for name in names) for result in answer["results"]]
