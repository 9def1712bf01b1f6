from collections.abc import Callable
from functools import partial

from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest, HttpResponse
from django.http.multipartparser import MultiPartParserError
from rest_framework.exceptions import APIException
from rest_framework.request import Request
from rest_framework.settings import api_settings

from web.api_errors import as_json, with_cure
from web.guard.once import KEY_FIELD, KEY_HEADER, RequestKey, answer_once, digest_of
from web.guard.seen import SEEN_FIELD, Versions, entity_tags, present
from web.refusals import Refusal

LONGEST_KEY = 255


class GuardMiddleware:
    """Takes a form's or a script's one-time key, and the version that it saw."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        versions, is_api = Versions(), request.path.startswith("/api/")
        token = present.set(versions)
        try:
            if request.method not in ("GET", "HEAD", "OPTIONS"):
                return self._script(request, versions) if is_api else self._form(request, versions)
            response = self.get_response(request)
        finally:
            present.reset(token)
        if is_api and versions.shown and response.status_code == 200:
            response.headers.setdefault("ETag", f'"{versions.shown}"')
        return response

    def _form(self, request: HttpRequest, versions: Versions) -> HttpResponse:
        """Whoever is not signed in can only sign in or use a link, and a link works once."""
        if not request.user.is_authenticated:
            return self.get_response(request)
        if seen := request.POST.get(SEEN_FIELD):
            versions.seen = [seen]
        if not request.POST.get(KEY_FIELD):
            return self.get_response(request)
        # The same form with other entries is another request, as after a refusal.
        digest = digest_of(request)
        key = RequestKey(request.user.pk, text=digest, request=digest)
        return answer_once(key, partial(self.get_response, request), is_form=True)

    def _script(self, request: HttpRequest, versions: Versions) -> HttpResponse:
        versions.seen = entity_tags(request)
        text = request.headers.get(KEY_HEADER)
        if text is None or not (user_id := _sender(request)):
            return self.get_response(request)
        try:
            key = RequestKey(user_id, _checked(text), _script_digest(request))
            return answer_once(key, partial(self.get_response, request), is_form=False)
        except Refusal as refusal:
            return as_json(refusal)


def _sender(request: HttpRequest) -> int | None:
    """The user of a valid token. The route itself refuses any other."""
    methods = [method() for method in api_settings.DEFAULT_AUTHENTICATION_CLASSES]
    try:
        user_id: int | None = Request(request, authenticators=methods).user.pk
    except APIException:
        return None
    return user_id


def _checked(text: str) -> str:
    key = text.strip().strip('"')
    if not 0 < len(key) <= LONGEST_KEY:
        raise Refusal(
            f"{KEY_HEADER} must have 1 to {LONGEST_KEY} characters, such as a random UUID."
        )
    return key


def _script_digest(request: HttpRequest) -> str:
    try:
        return digest_of(request)
    except MultiPartParserError as error:
        raise Refusal(f"The multipart body cannot be read: {error}") from error
    except SuspiciousOperation as error:
        raise with_cure(error) from error
