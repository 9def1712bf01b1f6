from django.urls import path

from evaluation.importing import api as rest
from evaluation.importing import views

_TABLE, _LINKS = "comparisons/<int:pk>/import/file/", "comparisons/<int:pk>/import/links/"

pages = [
    path("comparisons/import/", views.choose, name="import"),
    path("comparisons/import/<int:pk>/", views.check, name="import-check"),
    path("comparisons/import/<int:pk>/again/", views.choose, name="import-again"),
    path(_TABLE, views.imported_file, {"links": False}, name="imported-file"),
    path(_LINKS, views.imported_file, {"links": True}, name="imported-links"),
]

api = [
    path("comparisons/import/", rest.TableImport.as_view()),
    path("comparisons/import/check/", rest.TableCheck.as_view()),
    path(_TABLE, rest.ImportedFile.as_view(), {"links": False}),
    path(_LINKS, rest.ImportedFile.as_view(), {"links": True}),
]
