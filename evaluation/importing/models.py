from django.db import models

from accounts.models import User
from comparisons.models import Comparison


class Upload(models.Model):
    """A results table and its links as they arrived. It has no comparison while it is checked.

    It holds every laboratory's values, so it is the pilot's and never a submission's original.
    """

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    comparison = models.OneToOneField(
        Comparison, models.PROTECT, null=True, blank=True, related_name="upload"
    )
    created = models.DateTimeField(auto_now_add=True)
    pasted = models.BooleanField(default=False)
    filename = models.CharField(max_length=255)
    content = models.BinaryField()
    links_filename = models.CharField(max_length=255, blank=True)  # empty where there are no links
    links_content = models.BinaryField(default=b"")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.filename
