from django.db import models
from django.urls import reverse
from django.utils.text import capfirst

from accounts.models import User
from comparisons.models import Block, Comparison, Measurand, Participation, Phase, Round
from evaluation.models import Evaluation

STAGES = (Phase.DRAFT_A, Phase.DRAFT_B, Phase.FINAL)
ERRATUM = "erratum"  # an edition after the Final. The phase stays as it is
STAGE_NAMES = {stage.value: str(stage.label) for stage in STAGES} | {ERRATUM: "Erratum"}
CORRECTED = "Corrected edition"  # the erratum of a proficiency test, which replaces the Final


class Edition(models.Model):
    """One evaluation as issued: a revision of Draft A or B, the Final, or an erratum to it."""

    comparison = models.ForeignKey(Comparison, models.PROTECT, related_name="editions")
    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="editions")
    stage = models.CharField(max_length=20, choices=STAGE_NAMES)
    revision = models.PositiveIntegerField()  # from 1 within its stage
    issued_at = models.DateTimeField()
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    issuer = models.ForeignKey(
        Participation, models.PROTECT, null=True, blank=True, related_name="+"
    )  # none where only the pilot could issue
    note = models.TextField(blank=True)
    answer_by = models.DateField(null=True, blank=True)
    public = models.BooleanField(default=False)  # only a Final can be, and its errata with it

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                "comparison", "stage", "revision", name="one_edition_per_revision"
            )
        ]

    def __str__(self) -> str:
        name = self.get_stage_display()
        if self.stage == ERRATUM and self.comparison.is_proficiency_test:
            name = CORRECTED
        if self.revision == 1:
            return name
        return f"{name}{'' if self.stage == ERRATUM else ', revision'} {self.revision}"

    def get_absolute_url(self) -> str:
        return reverse("edition", args=[self.pk])

    @property
    def in_a_sentence(self) -> str:
        """Its name, with an article where it takes one."""
        if self.stage == Phase.FINAL:
            return "the Final"
        return "a corrected edition" if str(self) == CORRECTED else str(self)

    @property
    def announcement(self) -> str:
        """The sentence that says that it is issued."""
        return f"{capfirst(self.in_a_sentence)} is issued."

    @property
    def is_final(self) -> bool:
        return self.stage in (Phase.FINAL, ERRATUM)

    @property
    def is_erratum(self) -> bool:
        """Whether it only adds a note to the Final. A corrected edition does more."""
        return self.stage == ERRATUM and not self.comparison.is_proficiency_test

    def awaits(self, member: Participation) -> bool:
        """Whether the approval of a member that has a say is waited for. To issue is to approve."""
        if not member.is_laboratory:
            return member.awaited and self.stage == Phase.DRAFT_B
        return member.pk != self.issuer_id if self.issuer_id else not member.is_pilot


class Answer(models.Model):
    """What a laboratory says to an edition. Its latest approval or objection stands."""

    class Verdict(models.TextChoices):
        COMMENT = "comment", "Comment"
        APPROVE = "approve", "Approve"
        OBJECT = "object", "Object"

    edition = models.ForeignKey(Edition, models.PROTECT, related_name="answers")
    participation = models.ForeignKey(Participation, models.PROTECT, related_name="+")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(auto_now_add=True)
    verdict = models.CharField(max_length=10, choices=Verdict)
    text = models.TextField(blank=True)
    on_behalf = models.BooleanField(default=False)  # the pilot recorded it

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.participation}: {self.verdict}"


class Proposal(models.Model):
    """To change or withdraw results after Draft A. It takes agreement, or a failed artefact."""

    class Kind(models.TextChoices):
        CHANGE = "change", "Change"
        WITHDRAW = "withdraw", "Withdraw"

    class State(models.TextChoices):
        OPEN = "open", "Waiting for agreement"
        GRANTED = "granted", "Agreed; the correction is awaited"
        DONE = "done", "Carried out"
        REFUSED = "refused", "Refused"

    round = models.ForeignKey(Round, models.PROTECT, related_name="proposals")
    measurands = models.ManyToManyField(Measurand, related_name="+")
    kind = models.CharField(max_length=10, choices=Kind)
    reason = models.TextField()
    failed_block = models.ForeignKey(Block, models.PROTECT, null=True, blank=True, related_name="+")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(auto_now_add=True)
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    version = models.PositiveIntegerField(null=True, blank=True)  # the round's, when it was agreed

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.kind} results of {self.round}"

    @property
    def current_state(self) -> str:
        """An agreed change is carried out by the round's next version."""
        corrected = self.state == self.State.GRANTED and self.round.version != self.version
        return self.State.DONE if corrected else self.state

    @property
    def is_pending(self) -> bool:
        """Whether it is neither carried out nor refused."""
        return self.current_state in (self.State.OPEN, self.State.GRANTED)

    @property
    def state_in_words(self) -> str:
        if self.is_pending and self.round.comparison.phase == Phase.FINAL:
            return "Ended by the Final"
        return str(self.State(self.current_state).label)


class Vote(models.Model):
    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="votes")
    participation = models.ForeignKey(Participation, models.PROTECT, related_name="+")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(auto_now_add=True)
    agrees = models.BooleanField()
    text = models.TextField(blank=True)
    on_behalf = models.BooleanField(default=False)  # the pilot recorded it

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint("proposal", "participation", name="one_vote")]

    def __str__(self) -> str:
        return f"{self.participation} on {self.proposal}"
