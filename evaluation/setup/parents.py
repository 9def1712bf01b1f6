"""A parent comparison on this server. Its child must not disclose what it still keeps."""

from collections.abc import Iterable

from django.db.models import Q

from accounts.models import User
from comparisons import access
from comparisons.models import Comparison, Contact, Phase
from comparisons.permissions import Right
from evaluation.models import Evaluation, Link, ParentDoE
from web.refusals import Refusal, WrongPhase
from web.validation import suggest


def parent_evaluation(user: User, identifier: str, child: Comparison) -> Evaluation:
    """What links and tables are taken from, of a comparison whose results this user can see."""
    parents = {
        str(role.comparison): role.comparison
        for role in access.roles_of(user)
        if role.has(Right.SEE_EVALUATIONS) and role.comparison != child
    }
    if identifier not in parents:
        cure = suggest(identifier, list(parents))
        raise Refusal(f"Name a comparison whose results you can see. {cure}")
    if (evaluation := offered_evaluation(parents[identifier])) is None:
        raise Refusal("Evaluate that comparison by its protocol first.")
    return evaluation


def offered_evaluation(parent: Comparison) -> Evaluation | None:
    """The one that it issued last. While it has issued none, its latest by the protocol."""
    if issued := parent.editions.values_list("evaluation", flat=True).last():
        return parent.evaluations.get(pk=issued)
    return parent.evaluations.filter(status=Evaluation.Status.DONE, follows_protocol=True).first()


def parents_of(comparison: Comparison) -> tuple[int, ...]:
    """The ids of the comparisons here from which its links and its parent's table were taken."""
    links = Link.objects.filter(measurand__comparison=comparison).exclude(parent_measurand="")
    table = ParentDoE.objects.filter(measurand__comparison=comparison)
    ids = {
        pk for rows in (links, table) for pk in rows.values_list("source__comparison", flat=True)
    }
    if names := set(links.filter(source=None).values_list("parent", flat=True)):
        ids.update(named_parents(comparison, names))
    return tuple(sorted(pk for pk in ids if pk))


def named_parents(child: Comparison, identifiers: Iterable[str]) -> set[int]:
    """Their ids. A link of release 0.1.0 knows its parent only by name, and by who could see it."""
    authors = child.events.filter(action="changed-links").values("actor")
    theirs = Q(events__actor__in=authors) | Q(participations__contacts__email__in=authors)
    named = Comparison.objects.filter(theirs, identifier__in=identifiers).exclude(pk=child.pk)
    return set(named.filter(evaluations__isnull=False).values_list("pk", flat=True))


def require_disclosable(evaluation: Evaluation, stage: str) -> None:
    """Before it is issued. A parent's Draft A is confidential to that parent's participants."""
    child, ids = evaluation.comparison, evaluation.inputs.parents
    for parent in Comparison.objects.filter(pk__in=parents_of(child) if ids is None else ids):
        if not parent.is_issued:
            why = "whose results are still blind. Issue its Draft A first"
        elif parent.phase == Phase.DRAFT_A and (
            stage != Phase.DRAFT_A or not _readers(child) <= _readers(parent)
        ):
            why = "whose Draft A is confidential to its participants. Issue its Draft B first"
        else:
            continue
        raise WrongPhase(
            f"{evaluation} holds degrees of equivalence of {parent}, {why}; or remove what was "
            "copied from it, and evaluate again."
        )


def _readers(comparison: Comparison) -> set[str]:
    labs = comparison.participations.filter(withdrawn_at=None)
    return set(Contact.objects.filter(participation__in=labs).values_list("email", flat=True))
