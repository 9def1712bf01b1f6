"""E-mail. It is a database row first, so a mail server that is down delays it but loses none."""

import logging
import smtplib
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta
from email.utils import format_datetime, make_msgid
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend
from django.db.models import F, QuerySet
from django.utils import timezone

from accounts.models import WaitingMail

logger = logging.getLogger(__name__)

TIMEOUT = timedelta(seconds=20)  # for each answer of the server
CLAIM = timedelta(minutes=3)  # after this, whoever was sending a mail is taken to have died
LONGEST_PAUSE = timedelta(seconds=30)
LONGEST_PAUSE_IF_REFUSED = timedelta(hours=1)
GIVE_UP_AFTER_REFUSALS = 180  # about a week

# The server objects to this one mail, or its address cannot be written in a header.
_REFUSED = (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError, ValueError)


def is_configured() -> bool:
    return settings.MAIL_SERVER is not None


def absolute_url(path: str) -> str:
    """The path under KEYCOMP_URL, or the bare path without one. A request's Host can lie."""
    return f"{settings.PUBLIC_URL}{path}"


def queue_mail(to: Iterable[str], subject: str, body: str) -> None:
    """One plain-text mail for each recipient, kept or rolled back with the caller's transaction."""
    if not is_configured():
        return
    one_line = " ".join("".join(c if c.isprintable() else " " for c in subject).split())
    domain = urlsplit(settings.PUBLIC_URL).hostname
    WaitingMail.objects.bulk_create(
        WaitingMail(
            recipient=address,
            subject=one_line[: WaitingMail.LONGEST_SUBJECT],
            body=body.replace("\0", ""),
            message_id=make_msgid(domain=domain),
        )
        for address in dict.fromkeys(to)
    )


def deliver_waiting() -> None:
    """Send what is due. Any number of processes may call this at once."""
    if settings.MAIL_SERVER is None or not (waiting := list(_due().order_by("pk"))):
        return
    server = EmailBackend(**settings.MAIL_SERVER, timeout=TIMEOUT.seconds)
    try:
        server.open()
        for mail in waiting:
            _deliver(mail, server)
    except (OSError, UnicodeError) as error:  # smtplib's own errors too
        _wait_for_the_server(waiting, error)
    finally:
        with suppress(OSError):
            server.close()


def _due() -> QuerySet[WaitingMail]:
    return WaitingMail.objects.filter(due__lte=timezone.now())


def _deliver(mail: WaitingMail, server: EmailBackend) -> None:
    if not _due().filter(pk=mail.pk).update(due=timezone.now() + CLAIM):
        return  # another process was quicker
    row = WaitingMail.objects.filter(pk=mail.pk)
    headers = {
        "Message-ID": mail.message_id,
        "Date": format_datetime(mail.created),
        "Auto-Submitted": "auto-generated",
    }
    try:
        server.send_messages(
            [EmailMessage(mail.subject, mail.body, to=[mail.recipient], headers=headers)]
        )
    except _REFUSED as error:
        _note_refusal(mail, error)
    except OSError:
        # The others go first, in case it is this mail that makes the server hang up.
        row.update(due=timezone.now() + 2 * LONGEST_PAUSE)
        raise
    else:
        row.delete()  # its body may hold a link that works as a password


def _note_refusal(mail: WaitingMail, error: Exception) -> None:
    """Try again even so: the cause is as often the server's set-up as the address."""
    row = WaitingMail.objects.filter(pk=mail.pk)
    if mail.refusals >= GIVE_UP_AFTER_REFUSALS:
        logger.warning("Mail to %r is given up, after a week of refusals.", mail.recipient)
        row.delete()
        return
    if not mail.refusals:
        logger.warning("Mail to %r was refused, and will be tried again: %s", mail.recipient, error)
    pause = _pause(mail.refusals, LONGEST_PAUSE_IF_REFUSED)
    row.update(refusals=F("refusals") + 1, due=timezone.now() + pause)


def _wait_for_the_server(waiting: list[WaitingMail], error: Exception) -> None:
    fewest = min(mail.delays for mail in waiting)
    if not fewest:
        logger.warning("Mail is waiting; check KEYCOMP_SMTP_URL. The cause: %s", error)
    _due().update(delays=F("delays") + 1, due=timezone.now() + _pause(fewest, LONGEST_PAUSE))


def _pause(failures: int, longest: timedelta) -> timedelta:
    return min(timedelta(seconds=2 ** min(failures, 20)), longest)
