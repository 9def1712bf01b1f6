from dataclasses import dataclass, replace
from functools import cached_property

from django.db import models
from django.urls import reverse

from accounts.models import User
from comparisons.models import Comparison
from evaluation import stored_json
from evaluation.models.job import Job
from metrology import Measurand, Outcome, Settings, diagnose
from metrology.review.chance import chance_of
from reports.presentation.items import Facts


@dataclass(frozen=True, kw_only=True)
class FrozenInputs:
    """What an evaluation keeps of its comparison."""

    laboratories: tuple[str, ...]
    measurands: tuple[Measurand, ...]
    facts: tuple[Facts, ...]  # in step with the measurands
    submissions: tuple[int, ...]
    laboratory_ids: tuple[int, ...] = ()  # in step with the laboratories
    parents: tuple[int, ...] | None = None  # the comparisons here that figures were taken from
    may_hold_hints: bool = True  # up to release 0.2.0, `unit-suspect` guessed at a cause

    @property
    def laboratory_names(self) -> dict[int, str]:
        """By id. An evaluation of release 0.1.0 has none."""
        return dict(zip(self.laboratory_ids, self.laboratories, strict=False))

    @property
    def changed_cmcs(self) -> tuple[tuple[str, str, str], ...]:
        """Each change after Draft A: the measurand without its loop, laboratory and former CMC."""
        changed = []
        for m in self.measurands:
            for claim in m.cmcs:
                if claim.at_draft_a is not None:
                    changed.append((m.level or m.name, claim.participant, claim.at_draft_a))
        return tuple(dict.fromkeys(changed))

    def without_own_methods(self) -> "FrozenInputs":
        """Trying a method tries it on every measurand."""
        return replace(self, measurands=tuple(replace(m, method=None) for m in self.measurands))

    def without_own_sigma_pt(self) -> "FrozenInputs":
        """So does trying a σ_pt."""
        return replace(self, measurands=tuple(replace(m, sigma_pt="") for m in self.measurands))


BULKY = ("inputs_json", "outcome_json")


class EvaluationManager(models.Manager["Evaluation"]):
    """The inputs and the outcome may be megabytes, so each is read only when it is used."""

    def get_queryset(self) -> models.QuerySet["Evaluation"]:
        return super().get_queryset().defer(*BULKY)


class Evaluation(Job):
    """A frozen copy of inputs and settings, with its result and the software's version."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="evaluations")
    number = models.PositiveIntegerField()
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    reason = models.TextField(blank=True)
    last_event = models.PositiveIntegerField()  # the number of the last that its inputs reflect
    follows_protocol = models.BooleanField()
    software_version = models.CharField(max_length=40, blank=True)

    settings_json = models.TextField()
    inputs_json = models.TextField()
    outcome_json = models.TextField(blank=True)

    objects = EvaluationManager()
    is_coded = False  # see `evaluation.coding`

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint("comparison", "number", name="one_evaluation_per_number")
        ]

    def __str__(self) -> str:
        return f"Evaluation {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("evaluation", args=[self.pk])

    @cached_property
    def settings(self) -> Settings:
        return stored_json.load(Settings, self.settings_json)

    @cached_property
    def inputs(self) -> FrozenInputs:
        return stored_json.load(FrozenInputs, self.inputs_json)

    @cached_property
    def outcome(self) -> Outcome:
        """What any reader of the evaluation may see: it has no guess at a cause."""
        return self._stored.without_diagnoses()

    @cached_property
    def diagnosed(self) -> Outcome:
        """For the pilot alone. An evaluation of an earlier release is diagnosed when asked."""
        stored = self._stored
        return stored if stored.diagnosed else diagnose(stored, self.inputs.measurands)

    @cached_property
    def _stored(self) -> Outcome:
        stored = stored_json.load(Outcome, self.outcome_json)
        if stored.chance or any(m.scored or m.results for m in stored.measurands):  # has none
            return stored
        return replace(stored, chance=chance_of(stored))

    def says_the_same_as(self, other: "Evaluation") -> bool:
        """Another release words its findings otherwise, and adds some. Its numbers then decide."""
        if self.software_version == other.software_version:
            return self.outcome == other.outcome
        return self.numbers() == other.numbers()

    def numbers(self) -> Outcome:
        """The outcome without its findings."""
        measurands = tuple(replace(m, findings=()) for m in self.outcome.measurands)
        return replace(self.outcome, measurands=measurands)
