from collections.abc import Iterable
from datetime import date

from django.db import models
from django.urls import reverse

from comparisons.models.blocks import Measurand
from comparisons.models.comparison import Comparison, Participation


def in_loop(loop: str) -> str:
    """What follows the name of a round or an artefact, where there are several loops."""
    return f" (loop {loop})" if loop else ""


class Round(models.Model):
    """One laboratory's turn with the artefacts of a loop."""

    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="rounds")
    participation = models.ForeignKey(Participation, models.CASCADE, related_name="rounds")
    position = models.PositiveIntegerField(default=0)
    loop = models.CharField(max_length=200, blank=True, default="")  # none where there is one
    starts = models.DateField(null=True, blank=True)
    ends = models.DateField(null=True, blank=True)
    due = models.DateField(null=True, blank=True)  # for its results, where that is not its end
    received_on = models.DateField(null=True, blank=True)
    dispatched_on = models.DateField(null=True, blank=True)
    skips = models.ManyToManyField(Measurand, blank=True, related_name="+")
    note = models.CharField(max_length=200, blank=True)

    # That a round has submitted is no secret, so it is kept separate from what it submitted.
    version = models.PositiveIntegerField(default=0)
    submitted_at = models.DateTimeField(null=True, blank=True)

    # After Draft A, by agreement: what the next version may change, and what no longer counts.
    may_change = models.ManyToManyField(Measurand, blank=True, related_name="+")
    withdrawn = models.ManyToManyField(Measurand, blank=True, related_name="+")

    class Meta:
        ordering = ["position", "id"]

    def __str__(self) -> str:
        return f"{self.participation}, round {self.number}{in_loop(self.loop)}"

    def get_absolute_url(self) -> str:
        return reverse("round", args=[self.pk])

    @property
    def number(self) -> int:
        return self.position + 1

    @property
    def artefacts(self) -> str:
        """What travels to it, in words."""
        loop = f" of loop {self.loop}" if self.loop else ""
        return f"the {self.comparison.protocol.artefact}s{loop}"

    @property
    def submitted(self) -> bool:
        return self.version > 0

    @property
    def has_movement(self) -> bool:
        """Its laboratory has recorded the receipt or the dispatch."""
        return bool(self.received_on or self.dispatched_on)

    @property
    def has_begun(self) -> bool:
        """Not every laboratory records a movement, so its results count too."""
        return self.has_movement or self.submitted

    @property
    def deadline(self) -> date | None:
        return self.due or self.ends

    def measurands(self, among: Iterable[Measurand] | None = None) -> list[Measurand]:
        """What this round reports. Given the comparison's measurands, it reads only the plan.

        Release 0.1.0 let the plan leave out a submitted result, which a correction must not lose.
        """
        skipped = {measurand.pk for measurand in self.skips.all()}
        if among is None and skipped and self.submitted:
            standing = self.submissions.filter(version=self.version, results__not_measured=False)
            skipped -= set(standing.values_list("results__measurand", flat=True))
        everything = self.comparison.measurands.all() if among is None else among
        return [m for m in everything if m.travels_in(self.loop) and m.pk not in skipped]


class Reservation(models.Model):
    """The fields of a hardness block's engraved grid that one round indents for one measurand."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="reservations")
    measurand = models.ForeignKey(Measurand, models.CASCADE, related_name="reservations")
    fields = models.JSONField(default=list)  # [row, column] pairs, from zero

    class Meta:
        ordering = ["round__position", "measurand__position"]
        constraints = [models.UniqueConstraint("round", "measurand", name="one_reservation")]

    def __str__(self) -> str:
        return f"{self.round}: {self.measurand}"
