"""Finding the editions that a user may read."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from django.contrib.auth.models import AnonymousUser
from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from accounts.models import User
from comparisons import access
from comparisons.members import Member
from comparisons.models import Comparison, Contact, Participation, Phase
from comparisons.permissions import Right
from editions.drafts.models import ERRATUM, STAGE_NAMES, Edition
from evaluation.models import Evaluation
from evaluation.models.evaluation import BULKY
from web.refusals import SignInFirst


def right_to_read(stage: str) -> Right:
    """The right that an edition of this stage requires."""
    return Right.SEE_DRAFT_A if stage == Phase.DRAFT_A else Right.SEE_DRAFT_B


def editions_for(role: access.Role) -> QuerySet[Edition]:
    """Those that the role may read, oldest first."""
    stages = [stage for stage in STAGE_NAMES if role.has(right_to_read(stage))]
    return role.comparison.editions.filter(stage__in=stages)


def participants_of(comparison: Comparison) -> QuerySet[Participation]:
    """The laboratories of a proficiency test that get its results and a report of their own."""
    return comparison.participations.filter(withdrawn_at=None).exclude(rounds=None)


def laboratories_with(
    right: Right, among: Callable[[Comparison], Iterable[Participation]]
) -> Callable[[Mapping[str, Any]], list[Participation]]:
    """For a field that names a laboratory: those for which the context's role has the right."""

    def permitted(context: Mapping[str, Any]) -> list[Participation]:
        role: access.Role = context["role"]
        return [lab for lab in among(role.comparison) if role.has(right, lab)]

    return permitted


def replacement_of(edition: Edition) -> Edition | None:
    """The latest edition, if it replaces this one. Whoever reads this one may read that.

    An erratum is read together with the Final, but a corrected edition takes its place.
    """
    later = edition.comparison.editions.filter(pk__gt=edition.pk)
    if edition.comparison.is_proficiency_test:
        return later.last()
    return None if edition.is_final else later.exclude(stage=ERRATUM).last()


def readers_of(edition: Edition) -> list[Participation]:
    """The laboratories and others to whom it is issued."""
    comparison, right = edition.comparison, right_to_read(edition.stage)
    readers = []
    for member in Participation.members.filter(comparison=comparison):
        member.comparison = comparison
        is_present = member.is_laboratory or member.contacts.exists()
        if is_present and Member(member).has(right):
            readers.append(member)
    return sorted(readers, key=lambda member: not member.is_laboratory)


def with_evaluations(editions: QuerySet[Edition]) -> QuerySet[Edition]:
    """In the same query. An evaluation's inputs and outcome are read when they are needed."""
    return editions.select_related("evaluation").defer(*(f"evaluation__{name}" for name in BULKY))


def not_joined(members: Collection[Participation]) -> list[str]:
    """The names of those for which nobody has an account here."""
    contacts = Contact.objects.filter(participation__in=members).exclude(user=None)
    joined = set(contacts.values_list("participation", flat=True))
    return [str(member) for member in members if member.pk not in joined]


def latest_editions(comparisons: Collection[int]) -> list[Edition]:
    """One of each comparison that has any, with one query."""
    editions = with_evaluations(Edition.objects.filter(comparison__in=comparisons))
    return list({edition.comparison_id: edition for edition in editions}.values())


def errata_of(edition: Edition) -> list[Edition]:
    """Those of the Final, if this is the Final or one of them."""
    if not edition.is_final or edition.comparison.is_proficiency_test:
        return []
    return list(edition.comparison.editions.filter(stage=ERRATUM))


def edition_for(user: User | AnonymousUser, edition_id: int) -> tuple[access.Role | None, Edition]:
    """An edition that is for the user. Anyone reads a public one, and then has no role."""
    found = Edition.objects.select_related("comparison").filter(pk=edition_id)
    edition = with_evaluations(found).first()
    if edition and isinstance(user, User) and edition.comparison in access.comparisons_of(user):
        role = access.role_in(user, edition.comparison_id, Right.SEE_COMPARISON)
        if role.has(right_to_read(edition.stage)):
            return role, edition
    if not (edition and edition.public):
        raise Http404 if user.is_authenticated else SignInFirst
    return None, edition


def closed_edition_for(user: User, edition_id: int) -> tuple[access.Role, Edition]:
    """An edition that was issued to the user, for what stays closed when it is public."""
    role, edition = edition_for(user, edition_id)
    if role is None:
        raise Http404
    return role, edition


def readable_evaluation(
    user: User, evaluation_id: int
) -> tuple[access.Role, Evaluation, Edition | None]:
    """An evaluation with the latest edition that issued it. Without one it is the pilot's alone."""
    evaluation = get_object_or_404(Evaluation, pk=evaluation_id)
    role = access.role_in(user, evaluation.comparison_id, Right.SEE_COMPARISON)
    edition = editions_for(role).filter(evaluation=evaluation).last()
    if not (edition or role.has(Right.SEE_EVALUATIONS)):
        raise Http404
    return role, evaluation, edition
