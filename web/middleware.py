from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render, resolve_url

from web.api_errors import as_json
from web.refusals import Absent, Refusal, SignInFirst

EXPIRED = "Your session had expired, so nothing was stored. Sign in to get back what you typed."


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
        if "%00" in request.META.get("QUERY_STRING", ""):
            nul = Refusal("The address contains a NUL character (%00). Remove it.")
            return _refuse(request, nul)
        response = self.get_response(request)
        if page := _page_of_expired_form(request, response):
            messages.warning(request, EXPIRED)
            response = redirect_to_login(page)
        response.headers.setdefault("Cache-Control", "private, no-store")
        return response

    def process_view(
        self, request: HttpRequest, view: object, args: object, parts: dict[str, object]
    ) -> HttpResponse | None:
        """No row has an id beyond 64 bits, and a database cannot even look for one."""
        if any(isinstance(part, int) and part >= 2**63 for part in parts.values()):
            return _refuse(request, Absent("Nothing has this number. Check the address."))
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, SignInFirst):
            return redirect_to_login(request.get_full_path())
        if isinstance(error, Refusal):
            context = {"refusal": error, "back": _page_before(request)}
            return render(request, "refused.html", context, status=error.status)
        return None


def _page_of_expired_form(request: HttpRequest, response: HttpResponse) -> str | None:
    """Signing in should lead back to the form's page, which need not be where it was sent."""
    if request.method != "POST" or "text/html" not in request.headers.get("Accept", ""):
        return None
    sign_in = f"{resolve_url(settings.LOGIN_URL)}?next="
    if not response.get("Location", "").startswith(sign_in) or request.user.is_authenticated:
        return None
    return _page_before(request)


def _page_before(request: HttpRequest) -> str | None:
    """Our own page that the request came from."""
    own = request.build_absolute_uri("/")
    if not (referer := request.headers.get("Referer", "")).startswith(own):
        return None
    page = urlsplit(referer)
    return f"/{page.path.lstrip('/')}?{page.query}".removesuffix("?")


def _refuse(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    if request.path.startswith("/api/"):
        return as_json(refusal)
    return render(request, "refused.html", {"refusal": refusal}, status=refusal.status)
