"""Who has joined and who has reported, read for many comparisons at once."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from django.db.models import Exists, OuterRef

from comparisons.models import Contact, Participation, Round
from comparisons.schedule import expected
from metrology.findings import listed

_MOST_NAMES = 5


@dataclass
class Progress:
    """Of one comparison."""

    members: list[Participation] = field(default_factory=list)  # reviewers too; none that withdrew
    with_contact: set[Participation] = field(default_factory=set)
    joined: set[Participation] = field(default_factory=set)
    rounds: list[Round] = field(default_factory=list)  # those that have something to report

    @property
    def laboratories(self) -> list[Participation]:
        return [member for member in self.members if member.is_laboratory]

    @property
    def measuring(self) -> list[Participation]:
        """The laboratories that have something to report."""
        ids = {round.participation_id for round in self.rounds}
        return [lab for lab in self.members if lab.pk in ids]

    @property
    def unreported(self) -> list[Participation]:
        """The laboratories from which the results of any round are missing."""
        ids = {round.participation_id for round in self.rounds if not round.submitted}
        return [lab for lab in self.members if lab.pk in ids]


def progress_in(comparisons: Collection[int]) -> dict[int, Progress]:
    """By the comparison's id."""
    if not comparisons:
        return {}
    found = {pk: Progress() for pk in comparisons}
    contacts = Contact.objects.filter(participation=OuterRef("pk"))
    members = Participation.members.filter(comparison__in=comparisons, withdrawn_at=None).annotate(
        has_contact=Exists(contacts), has_joined=Exists(contacts.exclude(user=None))
    )
    for member in members:
        progress = found[member.comparison_id]
        progress.members.append(member)
        if member.has_contact:
            progress.with_contact.add(member)
        if member.has_joined:
            progress.joined.add(member)
    for round in expected(Round.objects.filter(comparison__in=comparisons)):
        found[round.comparison_id].rounds.append(round)
    return found


def share(count: int, total: int, done: str) -> str:
    """Such as “2 of 3 laboratories have reported.”"""
    laboratories = "laboratory" if total == 1 else "laboratories"
    have = "has" if 1 in (count, total) else "have"
    return f"{count} of {total} {laboratories} {have} {done}."


def named(labs: Iterable[Participation]) -> str:
    """Their acronyms, or their number where they are many."""
    acronyms = [str(lab) for lab in labs]
    if len(acronyms) > _MOST_NAMES:
        return f"{len(acronyms)} laboratories"
    return listed(acronyms)
