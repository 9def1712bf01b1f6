from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse

from accounts.models import User
from comparisons.models import Measurand, Round
from metrology.budget.combine import BudgetOutcome, BudgetRow, evaluate_budget
from metrology.findings import Finding
from metrology.hardness.readings import Summary, summarise
from web.columns import TypedJSON, optional_number

ASSUMED_K = 2.0


class ReadingsAs(models.TextChoices):
    VALUE = "value", "Hardness values"
    MM = "mm", "Diagonals or diameters in mm"
    UM = "um", "Diagonals or diameters in µm"


class Submission(models.Model):
    """One version of a round's data. It never changes; a correction is the next version."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="submissions")
    version = models.PositiveIntegerField()
    reason = models.TextField(blank=True)
    submitted_at = models.DateTimeField()
    submitted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    on_behalf = models.BooleanField(default=False)  # the pilot entered it for the laboratory

    sha256 = models.CharField(max_length=64)  # of the original

    readings_as = models.CharField(max_length=10, choices=ReadingsAs, default=ReadingsAs.VALUE)
    measured_on = models.DateField(null=True, blank=True)
    temperature_before = optional_number()
    temperature_after = optional_number()
    parameters = TypedJSON(default=list)  # name, unit and realised value
    machine = models.TextField(blank=True)
    indenter = models.CharField(max_length=200, blank=True)
    magnification = models.CharField(max_length=200, blank=True)
    numerical_aperture = optional_number()
    remarks = models.TextField(blank=True)

    class Meta:
        ordering = ["version"]
        constraints = [models.UniqueConstraint("round", "version", name="one_row_per_version")]

    def __str__(self) -> str:
        return f"{self.round}, version {self.version}"

    def save(self, *args: Any, **options: Any) -> None:
        if not self._state.adding:
            raise TypeError("A submission is never changed; submit a new version.")
        super().save(*args, **options)

    def get_absolute_url(self) -> str:
        return reverse("submission", args=[self.pk])


class Strike(models.Model):
    """A version that the pilot filed under the wrong laboratory. It stays, but no longer counts."""

    submission = models.OneToOneField(Submission, models.PROTECT, related_name="strike")
    reason = models.TextField()
    struck_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    struck_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"{self.submission}, struck"


class Original(models.Model):
    """The bytes of a submission as they arrived. They are kept apart because they may be large."""

    submission = models.OneToOneField(Submission, models.PROTECT, related_name="original")
    filename = models.CharField(max_length=255)
    content_type = models.CharField(max_length=100)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.filename


class Result(models.Model):
    """What a submission says of one measurand. What is not typed is derived."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="results")
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="results")
    not_measured = models.BooleanField(default=False)
    value = optional_number()
    # In a proficiency test, "<10" may stand in place of the value, and U may be missing.
    limit = models.TextField(blank=True, default="")
    expanded_uncertainty = optional_number()
    coverage_factor = optional_number()
    # A table gave a standard uncertainty. It is stored as U with k = 1, but is no declared U.
    is_standard = models.BooleanField(default=False)
    dof = optional_number()
    measured_on = models.DateField(null=True, blank=True)  # where it is not the submission's date
    numerical_aperture = optional_number()  # where it is not the submission's

    readings = TypedJSON(default=list)  # a reading that was not taken leaves a gap
    discard = models.PositiveSmallIntegerField(default=0)  # the protocol's, at the time
    non_uniformity = optional_number()  # as declared, where there are no readings

    budget = TypedJSON(default=list)
    unified_budget = TypedJSON(default=list)
    # Among its measurand's results, where they were imported. Each may have an order of its own.
    place_in_table = models.PositiveIntegerField(null=True, blank=True)

    class Meta:
        ordering = ["measurand__position", "id"]
        constraints = [models.UniqueConstraint("submission", "measurand", name="one_result")]

    def __str__(self) -> str:
        return f"{self.measurand} of {self.submission}"

    @property
    def k(self) -> float:
        return float(self.coverage_factor or ASSUMED_K)

    @property
    def typed_value(self) -> Decimal | str | None:
        """What stood in the value's cell: a number, a limit, or nothing."""
        value: Decimal | None = self.value
        return self.limit or value

    @property
    def u(self) -> float | None:
        if self.expanded_uncertainty is None:
            return None
        if self.place_in_table is not None and self.coverage_factor:  # as the reader divides
            return float(self.expanded_uncertainty / self.coverage_factor)
        return float(self.expanded_uncertainty) / self.k

    @property
    def x(self) -> float:
        """The declared value, or else the mean of the kept readings. A limit has none."""
        if self.value is None and self.summary:
            return self.summary.mean
        return float(self.value)

    @property
    def resolution(self) -> Decimal | float | None:
        """What the mean of its readings is rounded by: U, or without one their scatter."""
        U: Decimal | None = self.expanded_uncertainty
        if U is None and self.summary:
            return self.summary.repeatability or None
        return U

    @property
    def as_size(self) -> bool:
        return self.measurand.has_sizes and self.submission.readings_as != ReadingsAs.VALUE

    @property
    def readings_unit(self) -> str:
        return (
            self.submission.readings_as.replace("u", "µ") if self.as_size else self.measurand.unit
        )

    @property
    def taken(self) -> list[float]:
        """The readings without their gaps, and sizes in mm."""
        in_micrometres = self.as_size and self.submission.readings_as == ReadingsAs.UM
        shift = -3 if in_micrometres else 0
        return [float(reading.scaleb(shift)) for reading in self.readings if reading is not None]

    @property
    def discarded(self) -> int:
        return sum(reading is not None for reading in self.readings[: self.discard])

    @cached_property
    def summary(self) -> Summary | None:
        if not self.readings or not self.taken:
            return None
        scale = self.measurand.hardness_scale
        return summarise(self.taken, discard=self.discarded, scale=scale, as_size=self.as_size)

    @cached_property
    def general(self) -> BudgetOutcome | None:
        return self._combine(self.budget, unified=False)

    @cached_property
    def unified(self) -> BudgetOutcome | None:
        return self._combine(self.unified_budget, unified=True)

    @property
    def budgets(self) -> list[BudgetOutcome]:
        return [budget for budget in (self.general, self.unified) if budget]

    def budget_findings(self, *, advise: bool) -> tuple[Finding, ...]:
        """What looks wrong in the unified budget. A general one has no findings."""
        budget = self.unified
        if budget and budget.findings and not advise:
            budget = self._combine(self.unified_budget, unified=True, advise=False)
        return budget.findings if budget else ()

    def _combine(
        self, lines: list[dict[str, Any]], *, unified: bool, advise: bool = True
    ) -> BudgetOutcome | None:
        if not lines:
            return None
        rows = [BudgetRow(**_floats(line)) for line in lines]
        return evaluate_budget(
            rows, name=self.measurand.name, unified=unified, hardness=self.x, advise=advise
        )


def _floats(line: dict[str, Any]) -> dict[str, Any]:
    given = {name: item for name, item in line.items() if item is not None}
    return {
        name: float(item) if isinstance(item, Decimal) else item for name, item in given.items()
    }


class Draft(models.Model):
    """A form that one user has begun. It is not submitted, and no one else can read it."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="drafts")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    data = models.JSONField()
    # What it was typed against, as in `participants.basis`.
    version = models.PositiveIntegerField(default=0)
    measurands = models.JSONField(default=list)  # each id, with the name and unit that it had then
    parameter_units = models.JSONField(default=dict)
    discard = models.PositiveSmallIntegerField(null=True, blank=True)
    saved_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [models.UniqueConstraint("round", "user", name="one_draft")]

    def __str__(self) -> str:
        return f"Draft of {self.round}"

    @property
    def stamp(self) -> str:
        return self.saved_at.isoformat()
