from collections.abc import Sequence

from django.urls import path

from editions.documents.api import route
from editions.documents.views import Finder, file_pages
from editions.proficiency import files, views
from evaluation.views import detail

_ISSUED = "drafts/<int:pk>/laboratories/<int:laboratory_id>/"
_PREVIEW = "evaluations/<int:pk>/laboratories/<int:laboratory_id>/"
_BATCH = "drafts/<int:pk>/batches/<int:number>/"
_ALL_IN_ONE = "For the pilot. Batch 1 has all, unless there are more than 100 participants."
_FILES: tuple[tuple[str, Finder, Sequence[files.Name], str], ...] = (
    (_ISSUED, files.issued_file, files.OF_A_LABORATORY, "For that laboratory and the pilot."),
    (_PREVIEW, files.preview_file, files.OF_A_LABORATORY, "A preview, for the pilot."),
    (_BATCH, files.batch_file, [files.Name.BATCH], _ALL_IN_ONE),
)

pages = [
    path("evaluations/<int:pk>/preview/", views.preview, name="participant-preview"),
    *(
        path(f"evaluations/<int:pk>/preview/{route}", detail.page(view, views.preview_context))
        for route, view in detail.PAGES.items()
        if view in (detail.measurand, detail.laboratory)
    ),
]
api = []
for root, find, names, audience in _FILES:
    pages += file_pages(root, find, names)
    api += [route(root, find, name, audience) for name in names]
