import json
from decimal import Decimal
from typing import Any, NoReturn

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from comparisons.models.comparison import Comparison
from reports.archive.chain import HASHED, event_hash
from web.validation import storable

_HUGE = 10**16  # from here on Python writes a float with an exponent


def storable_detail(detail: dict[str, Any]) -> dict[str, Any]:
    """The detail as both databases give it back, so that its hash holds in either."""

    def number(text: str) -> float | int:
        return int(Decimal(text)) if abs(float(text)) >= _HUGE else float(text) + 0.0  # not -0.0

    text = json.dumps(detail, cls=DjangoJSONEncoder)
    read_back: dict[str, Any] = json.loads(text, parse_float=number, parse_constant=str)
    return storable(read_back)


def _float_if_huge(text: str) -> float | int:
    return float(text) if abs(int(text)) >= _HUGE else int(text)


class AppendOnly(models.QuerySet["Event"]):
    def last_number(self) -> int:
        """That of the latest of these events, or 0."""
        return self.values_list("number", flat=True).last() or 0

    def update(self, **_: Any) -> NoReturn:
        raise TypeError("The event log is append-only.")

    def delete(self) -> NoReturn:
        raise TypeError("The event log is append-only.")


class Event(models.Model):
    """Who did what, when and why. Each event's hash covers the one before it."""

    class Audience(models.TextChoices):
        EVERYONE = "everyone"
        LABORATORY = "laboratory"  # the one that it is about, and the pilot
        PILOT = "pilot"

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="events")
    number = models.PositiveIntegerField()
    at = models.DateTimeField()
    actor = models.CharField(max_length=254)  # an address, which outlives the account
    action = models.CharField(max_length=40)
    summary = models.TextField()
    reason = models.TextField(blank=True)
    detail = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    audience = models.CharField(max_length=20, choices=Audience)
    about = models.BigIntegerField(null=True, blank=True)  # a participation, which may be gone
    changes_inputs = models.BooleanField(default=False)  # so earlier evaluations are out of date
    hash = models.CharField(max_length=64)

    objects = AppendOnly.as_manager()

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint("comparison", "number", name="one_event_per_number")]

    def __str__(self) -> str:
        return self.summary

    def save(self, *args: Any, **options: Any) -> None:
        if not self._state.adding:
            raise TypeError("The event log is append-only.")
        super().save(*args, **options)

    def delete(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("The event log is append-only.")

    def hashed(self) -> dict[str, Any]:
        """The fields that its hash covers, as an archive holds them."""
        text = json.dumps(self.detail, cls=DjangoJSONEncoder)
        fields = {name: getattr(self, name) for name in HASHED}
        fields |= {"at": self.at.isoformat(), "detail": json.loads(text)}
        # Release 0.1.0 hashed 1e16 as a float, and PostgreSQL gives it back as an integer.
        as_typed = fields | {"detail": json.loads(text, parse_int=_float_if_huge)}
        if self.hash and repr(as_typed) != repr(fields):
            earlier = self.comparison.events.filter(number__lt=self.number).last()
            if event_hash(earlier.hash if earlier else "", as_typed) == self.hash:
                return as_typed
        return fields

    def digest(self, previous_hash: str) -> str:
        return event_hash(previous_hash, self.hashed())
