"""A mail's headers and text, as strict relays want them."""

from email.charset import QP, Charset
from email.header import Header
from email.message import Message
from email.utils import format_datetime

from django.conf import settings
from django.core.mail.message import sanitize_address

from accounts.models import WaitingMail


def written(mail: WaitingMail, recipient: str) -> bytes:
    """In 7 bits and short lines, which every relay passes on unchanged."""
    message, charset = Message(), Charset("utf-8")
    message["From"] = sanitize_address(settings.DEFAULT_FROM_EMAIL, "utf-8")
    message["To"] = recipient
    message["Subject"] = _subject(mail.subject)  # type: ignore[assignment]
    message["Date"] = format_datetime(mail.created)
    message["Message-ID"] = mail.message_id
    message["Auto-Submitted"] = "auto-generated"
    is_plain = mail.body.isascii() and all(len(line) < 998 for line in mail.body.split("\n"))
    charset.body_encoding = None if is_plain else QP  # type: ignore[assignment]
    message.set_payload(mail.body, charset)
    return message.as_bytes(policy=message.policy.clone(linesep="\r\n", max_line_length=76))


def _subject(text: str) -> Header:
    """RFC 2047. What looks like an encoded word is encoded too, or a reader would decode it."""
    is_plain = text.isascii() and "=?" not in text and all(len(w) < 66 for w in text.split())
    return Header(text, "us-ascii" if is_plain else "utf-8", 76, header_name="Subject")
