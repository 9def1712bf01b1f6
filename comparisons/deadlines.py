"""A deadline lasts until its day has ended everywhere on Earth."""

from datetime import date, timedelta

from django.utils import timezone

_LAST_ZONE = timedelta(hours=-12)
_FIRST_ZONE = timedelta(hours=14)


def has_passed(deadline: date | None) -> bool:
    return deadline is not None and deadline < (timezone.now() + _LAST_ZONE).date()


def has_begun(day: date) -> bool:
    """Anywhere on Earth."""
    return day <= (timezone.now() + _FIRST_ZONE).date()


def due_words(deadline: date | None) -> str:
    if deadline is None:
        return ""
    return f" {'It was' if has_passed(deadline) else 'It is'} due on {deadline}."
