import json
from typing import Any, NoReturn

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from comparisons.models.comparison import Comparison
from reports.archive.chain import HASHED, event_hash


class AppendOnly(models.QuerySet["Event"]):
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
        detail = json.loads(json.dumps(self.detail, cls=DjangoJSONEncoder))
        fields = {name: getattr(self, name) for name in HASHED}
        return fields | {"at": self.at.isoformat(), "detail": detail}

    def digest(self, previous_hash: str) -> str:
        return event_hash(previous_hash, self.hashed())
