"""plotly.js, out of the installed package: compressed once, and cached by browsers for good."""

import gzip
from collections.abc import Callable
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from csp.decorators import csp_update
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

# plotly.js styles its charts inline, and saves them through blobs.
draws_charts: Callable[..., Any] = csp_update(
    {"style-src": ["'unsafe-inline'"], "img-src": ["blob:"]}
)


@cache
def script_url() -> str:
    return reverse("plotly-js", args=[distribution("plotly").version])


@login_not_required  # a public Final has charts too
def script(request: HttpRequest, version: str) -> HttpResponse:
    headers = {"Cache-Control": "private, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    content = _compressed()
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        headers["Content-Encoding"] = "gzip"
    else:
        content = gzip.decompress(content)
    return HttpResponse(content, "text/javascript; charset=utf-8", headers=headers)


@cache
def _compressed() -> bytes:
    path = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
    return gzip.compress(Path(str(path)).read_bytes(), compresslevel=6)
