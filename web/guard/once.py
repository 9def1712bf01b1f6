"""A request that arrives twice acts once, and the repeat gets the first answer.

The answer is stored in the transaction of the change, so there is never one without the other.
"""

import hashlib
import json
from base64 import urlsafe_b64encode
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from cryptography.fernet import Fernet
from django.db import connection, transaction
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from web.models import FirstAnswer
from web.refusals import KeyReused

KEY_FIELD = "guard_key"
KEY_HEADER = "Idempotency-Key"
KEPT_FOR = timedelta(days=7)
_FORM_TYPES = ("multipart/form-data", "application/x-www-form-urlencoded")


@dataclass(frozen=True)
class RequestKey:
    """One user's key, with a digest of what was sent under it."""

    user_id: int
    text: str
    request: str

    def derived(self, purpose: str, text: str = "") -> bytes:
        """The key itself is never stored."""
        message = f"{self.user_id} {self.text} {text}".encode(errors="replace")
        return salted_hmac(f"keycomp once {purpose}", message, algorithm="sha256").digest()

    @property
    def cipher(self) -> Fernet:
        """An answer may hold a result or a new token, so only its sender can read it."""
        return Fernet(urlsafe_b64encode(self.derived("cipher")))


def digest_of(request: HttpRequest) -> str:
    """The same for a repeat, although its multipart boundary or its CSRF token may differ."""
    digest = hashlib.sha256(f"{request.method} {request.get_full_path()}\n".encode())
    if request.method != "POST" or request.content_type not in _FORM_TYPES:
        digest.update(request.body)
        return digest.hexdigest()
    fields = [each for each in request.POST.lists() if each[0] != "csrfmiddlewaretoken"]
    digest.update(json.dumps(sorted(fields)).encode())
    for name in sorted(request.FILES):
        for file in request.FILES.getlist(name):
            digest.update(json.dumps([name, file.name, file.size]).encode())
            for chunk in file.chunks():
                digest.update(chunk)
            file.seek(0)
    return digest.hexdigest()


def answer_once(key: RequestKey, act: Callable[[], HttpResponse], *, is_form: bool) -> HttpResponse:
    """A repeat that arrives meanwhile waits for the first, on the key's row.

    A form that changed nothing is answered anew, since its page may have changed.
    """
    request = key.derived("request", key.request).hex()
    with transaction.atomic():
        first, is_new = FirstAnswer.objects.get_or_create(
            key=key.derived("row").hex(), defaults={"request": request}
        )
        if first.request != request:
            raise KeyReused
        if not is_new:
            return _unpacked(key.cipher.decrypt(bytes(first.answer)))

        writes = _Writes()
        with connection.execute_wrapper(writes):
            response = act()
        status = response.status_code
        if status >= 500:
            transaction.set_rollback(True)
        elif response.streaming or status == 429 or (is_form and not (writes.any and status < 400)):
            first.delete()
        else:
            first.answer = key.cipher.encrypt(_packed(response))
            first.save(update_fields=["answer"])
    return response


def forget_old_answers() -> None:
    """After that, a key counts as new."""
    FirstAnswer.objects.filter(at__lt=timezone.now() - KEPT_FOR).delete()


class _Writes:
    """Notes whether a statement changed anything."""

    any = False

    def __call__(self, execute: Callable[..., Any], sql: str, *more: Any) -> Any:
        self.any |= sql.startswith(("INSERT", "UPDATE", "DELETE"))
        return execute(sql, *more)


def _packed(response: HttpResponse) -> bytes:
    cookies = [cookie.OutputString() for cookie in response.cookies.values()]
    head = [response.status_code, dict(response.headers), cookies]
    return json.dumps(head).encode() + b"\n" + response.content


def _unpacked(answer: bytes) -> HttpResponse:
    head, _, content = answer.partition(b"\n")
    status, headers, cookies = json.loads(head)
    response = HttpResponse(content, status=status, headers=headers)
    for cookie in cookies:  # such as the message that it was done
        response.cookies.load(cookie)
    return response
