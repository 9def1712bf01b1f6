from django.db import models
from django.urls import reverse

from accounts.models import User

MOST_PARTICIPANTS = 200
MOST_IN_PROFICIENCY_TEST = 1000
MOST_MEASURANDS = 1000
MOST_CONTACTS = 20  # of one laboratory


class Kind(models.TextChoices):
    KEY = "key", "Key comparison"
    SUPPLEMENTARY = "supplementary", "Supplementary comparison"
    PILOT_STUDY = "pilot-study", "Pilot study"
    OTHER = "other", "Interlaboratory comparison"
    PROFICIENCY_TEST = "proficiency-test", "Proficiency test"


class Delivery(models.TextChoices):
    """How the items of a proficiency test reach its participants."""

    VIA_PILOT = "via-pilot", "They return to the pilot between participants"
    NEIGHBOURS = "neighbours", "Each participant sends them to the next, and sees its address"
    SIMULTANEOUS = "simultaneous", "All participants get their own items at the same time"


_DELIVERY_RULES = {
    Delivery.VIA_PILOT: "Each participant receives the {0}s from the pilot, and sends them back.",
    Delivery.NEIGHBOURS: (
        "Each participant sends the {0}s on to the next one. Neighbours see each other's "
        "shipping address and telephone number, but never each other's code."
    ),
    Delivery.SIMULTANEOUS: "Each participant receives its own {0}s from the pilot.",
}


class Phase(models.TextChoices):
    PLANNING = "planning", "Planning"
    MEASURING = "measuring", "Measuring"
    EVALUATING = "evaluating", "Evaluating"
    DRAFT_A = "draft-a", "Draft A"
    DRAFT_B = "draft-b", "Draft B"
    FINAL = "final", "Final"


class Membership(models.TextChoices):
    """What someone is in a comparison. `comparisons.permissions` has the rights of each."""

    PILOT = "pilot", "the pilot"
    COPILOT = "co-pilot", "the co-pilot"
    PARTICIPANT = "participant", "a participant"
    WITHDRAWN = "withdrawn", "which has withdrawn"
    REVIEWER = "reviewer", "a reviewer"
    INSTITUTE = "institute", "a member of an institute"  # who has no participation


PILOTS = (Membership.PILOT, Membership.COPILOT)
LABORATORIES = (*PILOTS, Membership.PARTICIPANT)


class Comparison(models.Model):
    # Not unique: a refusal would tell an outsider that a comparison of that name exists.
    identifier = models.CharField(max_length=100)
    title = models.CharField(max_length=200, blank=True)
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.KEY)
    phase = models.CharField(max_length=20, choices=Phase, default=Phase.PLANNING)
    # A `Delivery`. Only a proficiency test has the choice.
    delivery = models.CharField(max_length=20, default=Delivery.VIA_PILOT.value)
    notes = models.TextField(blank=True)
    simulated = models.BooleanField(default=False)
    requires_second_factor = models.BooleanField(default=False)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.identifier

    def get_absolute_url(self) -> str:
        return reverse("comparison", args=[self.pk])

    @property
    def is_proficiency_test(self) -> bool:
        """Its participants have codes, and never learn who the others are."""
        return self.kind == Kind.PROFICIENCY_TEST

    @property
    def is_simultaneous(self) -> bool:
        """Every participant has its own items, so nothing circulates."""
        return self.is_proficiency_test and self.delivery == Delivery.SIMULTANEOUS

    @property
    def returns_to_pilot(self) -> bool:
        """Each participant gets the items from the pilot, and never from another participant."""
        return self.is_proficiency_test and self.delivery != Delivery.NEIGHBOURS

    @property
    def delivery_rule(self) -> str:
        """How the items of a proficiency test travel, as its protocol says it."""
        return _DELIVERY_RULES[Delivery(self.delivery)].format(self.protocol.artefact)

    @property
    def most_participants(self) -> int:
        return MOST_IN_PROFICIENCY_TEST if self.is_proficiency_test else MOST_PARTICIPANTS

    @property
    def pilot(self) -> "Participation":
        return self.participations.get(appointed_as=Membership.PILOT)

    @property
    def pilots(self) -> models.QuerySet["Participation"]:
        """The pilot, and the co-pilot if there is one."""
        return self.participations.filter(appointed_as__in=PILOTS)

    @property
    def other_members(self) -> models.QuerySet["Participation"]:
        """Those that are no laboratory, such as reviewers."""
        return Participation.members.filter(comparison=self).exclude(appointed_as__in=LABORATORIES)

    @property
    def is_issued(self) -> bool:
        """Draft A is out, so the participants know each other's results."""
        return self.phase in (Phase.DRAFT_A, Phase.DRAFT_B, Phase.FINAL)


class Laboratories(models.Manager["Participation"]):
    def get_queryset(self) -> models.QuerySet["Participation"]:
        return super().get_queryset().filter(appointed_as__in=LABORATORIES)


class Participation(models.Model):
    """A laboratory in one comparison. Nothing about it is shared with another comparison.

    Any other member, such as a reviewer, has one too. `comparison.participations` omits those.
    """

    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="participations")
    position = models.PositiveIntegerField(default=0)
    acronym = models.CharField(max_length=200)
    code = models.CharField(max_length=20, blank=True, default="")  # see `comparisons.codes`
    name = models.CharField(max_length=200, blank=True)
    country = models.CharField(max_length=200, blank=True)
    # A `Membership`. With `choices`, each new one would need a migration.
    appointed_as = models.CharField(max_length=20, default=Membership.PARTICIPANT.value)
    accepted_at = models.DateTimeField(null=True, blank=True)  # the protocol, as it now stands
    address = models.TextField(blank=True, default="")  # to ship to
    telephone = models.CharField(max_length=50, blank=True, default="")
    withdrawn_at = models.DateTimeField(null=True, blank=True)  # always before Draft A
    awaited = models.BooleanField(default=False)  # a reviewer whose approval the Final waits for

    objects = Laboratories()
    members = models.Manager()  # noqa: DJ012 (the first manager is the default)

    class Meta:
        ordering = ["position", "id"]
        constraints = [
            models.UniqueConstraint(
                "comparison",
                condition=models.Q(appointed_as="pilot"),
                name="one_pilot_per_comparison",
            ),
            models.UniqueConstraint(
                "comparison", "code", condition=~models.Q(code=""), name="one_laboratory_per_code"
            ),
        ]

    def __str__(self) -> str:
        return self.acronym

    @property
    def membership(self) -> Membership:
        """Its column in the table of permissions."""
        return Membership.WITHDRAWN if self.withdrawn_at else Membership(self.appointed_as)

    @property
    def is_pilot(self) -> bool:
        return self.appointed_as == Membership.PILOT

    @property
    def has_dates(self) -> bool:
        """Whether any of its rounds has a planned date."""
        return self.rounds.exclude(starts=None, ends=None, due=None).exists()

    @property
    def is_copilot(self) -> bool:
        return self.appointed_as == Membership.COPILOT

    @property
    def pilots(self) -> bool:
        """It is the pilot or the co-pilot."""
        return self.appointed_as in PILOTS

    @property
    def is_laboratory(self) -> bool:
        return self.appointed_as in LABORATORIES


class Contact(models.Model):
    """Someone who acts for a laboratory. There is no user until the invitation is accepted."""

    participation = models.ForeignKey(Participation, models.CASCADE, related_name="contacts")
    email = models.EmailField()
    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="contacts")
    name = models.CharField(max_length=200, blank=True, default="")
    put_away = models.BooleanField(default=False)  # from this person's start page

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.email

    @property
    def person(self) -> str:
        """The name given in this comparison, or else the account's. It may be empty."""
        return self.name or (self.user.name if self.user else "")
