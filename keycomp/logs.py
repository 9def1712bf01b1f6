"""Log lines that say what failed and where, but hold no result, password or token."""

import logging
import re
import traceback
from typing import Any

import kombu.exceptions
import redis.exceptions
from django.core.exceptions import DisallowedHost
from django.urls import Resolver404, resolve

from web.faults import is_outage

_BROKER_AWAY = (kombu.exceptions.OperationalError, redis.exceptions.ConnectionError)
_URL = re.compile(r"(?P<scheme>\b[a-z][a-z+]*://)(?:\S*@)?(?P<host>[^\s/?#]*)\S*")


class DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        record = logging.makeLogRecord(vars(record))  # other handlers keep the original
        error = record.exc_info[1] if record.exc_info else None
        record.exc_info = record.exc_text = None
        if isinstance(error, DisallowedHost):
            record.msg, record.args = "A request named a host other than KEYCOMP_URL's.", ()
            error = None
        elif record.name.startswith("django.security"):  # the message is the exception's
            record.msg, record.args = "A request was refused.", ()
        elif isinstance(record.msg, BaseException):
            record.msg = _describe(record.msg)
        if isinstance(record.args, dict):  # Celery has made text of the exception already
            record.args = record.args | {"exc": "see below"}
        elif record.args:
            record.args = tuple(_argument(item, record.name) for item in record.args)
        text = super().format(record) + (f"\n{_trace(error)}" if error else "")
        return _URL.sub(r"\g<scheme>\g<host>", text)


def _argument(item: Any, logger: str) -> Any:
    if isinstance(item, BaseException):
        return _describe(item)
    if isinstance(item, str) and item[:1] == "/" and logger.startswith(("django", "waitress")):
        return _route(item)
    return item


def _route(path: str) -> str:
    """The path of an invitation or of a password reset works as a password."""
    try:
        return f"/{resolve(path).route}"
    except Resolver404:
        return "an unknown path"


def _describe(error: BaseException) -> str:
    name = f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins.")
    # These speak of a service. The message of any other exception may quote the data.
    if is_outage(error) or isinstance(error, (*_BROKER_AWAY, OSError)):
        first_line = str(error).partition("\n")[0]
        return f"{name}: {first_line}"
    return name


def _trace(error: BaseException) -> str:
    if is_outage(error) or isinstance(error, _BROKER_AWAY):
        return _describe(error)  # every request fails alike, and not through its own fault
    chain = [error]
    while (cause := chain[0].__cause__ or chain[0].__context__) and cause not in chain:
        chain.insert(0, cause)
    return "\nwhich led to\n".join(
        "".join(["Traceback:\n", *traceback.format_tb(link.__traceback__), _describe(link)])
        for link in chain
    )
