import hashlib

from django.db import models
from django.urls import reverse

from accounts.models import User
from comparisons.models import Round


class PendingSheet(models.Model):
    """A data sheet that one user has uploaded. It is not submitted, and no one else can read it."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="pending_sheets")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    filename = models.CharField(max_length=255)
    content = models.BinaryField()
    uploaded_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [models.UniqueConstraint("round", "user", name="one_pending_sheet")]

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("confirm-data-sheet", args=[self.round_id])

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()
