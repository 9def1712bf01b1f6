from collections.abc import Callable

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from web.refusals import Refusal, SignInFirst


class ProxyMiddleware:
    """Behind TLS, a request counts as secure unless the proxy says that it was not.

    So a proxy that says nothing causes no loop of redirects, and nor does a local health check.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        if not settings.SECURE_SSL_REDIRECT:
            raise MiddlewareNotUsed
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        outermost = request.headers.get("X-Forwarded-Proto", "").partition(",")[0].strip()
        request.META["wsgi.url_scheme"] = "http" if outermost == "http" else "https"
        return self.get_response(request)


class PageMiddleware:
    """Keeps results out of caches, and shows a refusal that no form caught as a page."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        response.headers.setdefault("Cache-Control", "private, no-store")
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, SignInFirst):
            return redirect_to_login(request.get_full_path())
        if isinstance(error, Refusal):
            return render(request, "refused.html", {"refusal": error}, status=error.status)
        return None
