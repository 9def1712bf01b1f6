"""A file's link saves it if it is made, and otherwise leads to a page that waits for it."""

from collections.abc import Callable, Iterable
from functools import partial

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, path

from editions.documents.files import Found
from editions.documents.models import MadeFile
from editions.documents.ordering import order_again
from evaluation.jobs.progress import progress_of
from web.downloads import download

Finder = Callable[..., Found]  # takes the user, an id, the file's name and any further ids by name


def saved(file: MadeFile) -> HttpResponse:
    return download(bytes(file.content), file.filename, file.content_type)


def fetch(request: HttpRequest, pk: int, find: Finder, name: str, **which: int) -> HttpResponse:
    _, file = find(request.user, pk, name, **which)
    return saved(file) if file.is_done else redirect(f"{request.path}/status/")


def status(request: HttpRequest, pk: int, find: Finder, name: str, **which: int) -> HttpResponse:
    role, file = find(request.user, pk, name, **which)
    if request.method == "POST":
        order_again(file)
        return redirect(request.path)
    address = request.path.removesuffix("/status/")
    context = {"role": role, "file": file, "address": address, "source": file.source}
    response = render(request, "reports/status.html", context)
    if file.is_done:
        response["Refresh"] = f"0; url={address}"  # so that one click is enough
    return response


def progress(request: HttpRequest, pk: int, find: Finder, name: str, **which: int) -> JsonResponse:
    _, file = find(request.user, pk, name, **which)
    return JsonResponse(progress_of(file, "Writing"))


def file_pages(
    root: str, find: Finder, names: Iterable[str], *, public: bool = False
) -> list[URLPattern]:
    """For each name: the file, the page that waits for it, and its progress."""
    views = {"": fetch, "/status/": status, "/progress/": progress}
    return [
        path(
            f"{root}{name}{end}",
            login_not_required(partial(view)) if public else view,  # which marks what it is given
            {"find": find, "name": name},
        )
        for name in names
        for end, view in views.items()
    ]
