"""Issuing an executive report: with its edition, and again when it is behind."""

from collections.abc import Collection
from dataclasses import replace
from hashlib import sha256

from django.db.models import OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, record
from comparisons.models import Event
from comparisons.notices import notify
from comparisons.permissions import Right
from editions.documents.ordering import order_each
from editions.drafts.models import Edition
from editions.drafts.readable import readers_of, replacement_of
from editions.executive.files import NOTHING_TO_REPORT
from editions.executive.gathering import as_it_stands, has_content
from editions.executive.models import ExecutiveFile, ExecutiveIssue
from evaluation import stored_json
from evaluation.decisions.issued import issue_decisions
from web.refusals import WrongPhase

# By the action of their events: what an issue can fall behind.
ACTIONS, DECISIONS = "the corrective actions", "your decisions"
_SUBJECTS = {
    "corrective-action": ACTIONS,
    EventKind.CMC_DECIDED.action: DECISIONS,
    EventKind.CMC_STATEMENT.action: "the statements",
    EventKind.RANGE_STATED.action: "the supported range",
}


def issue_with(edition: Edition) -> None:
    """The first issue, if there is anything to report. Call it in the issuing transaction."""
    if has_content(edition.evaluation):
        _issue(edition, by=edition.issued_by)


def issue_again(edition: Edition, *, by: User) -> ExecutiveIssue:
    """With the decisions, statements and actions as they are now. Earlier issues stay."""
    comparison = edition.comparison
    with access.acting(by, comparison, Right.ISSUE):
        if later := replacement_of(edition):
            raise WrongPhase(f"{later} has replaced this draft. Issue its executive report.")
        latest = edition.executive_issues.last()
        if latest is None and not has_content(edition.evaluation):
            raise WrongPhase(NOTHING_TO_REPORT)
        if latest and not changed_since_issue(edition):
            raise WrongPhase(f"Nothing has changed since issue {latest.number} of this report.")
        issue = _issue(edition, by=by)
        news = f"Issue {issue.number} of the executive report of {edition} is available."
        notify(comparison, readers_of(edition), news, edition.get_absolute_url(), but=by)
    return issue


def changed_since_issue(edition: Edition) -> list[str]:
    """What has changed since its latest issue, in words."""
    return changes_by_comparison([edition]).get(edition.comparison_id, [])


def changes_by_comparison(editions: Collection[Edition]) -> dict[int, list[str]]:
    """The same for one edition of each of many comparisons, with one query."""
    issues = ExecutiveIssue.objects.filter(
        edition__in=editions, edition__comparison=OuterRef("comparison")
    )
    latest = Coalesce(Subquery(issues.reverse().values("event")[:1]), 0)
    events = Event.objects.filter(
        comparison__in=[edition.comparison_id for edition in editions],
        action__in=_SUBJECTS,
        number__gt=latest,
    )
    found: dict[int, list[str]] = {}
    actions = events.order_by("action").values_list("comparison", "action")
    for comparison_id, action in actions.distinct():
        found.setdefault(comparison_id, []).append(_SUBJECTS[action])
    return found


def _issue(edition: Edition, *, by: User) -> ExecutiveIssue:
    comparison, evaluation = edition.comparison, edition.evaluation
    earlier = [at.date() for at in edition.executive_issues.values_list("issued_at", flat=True)]
    number = len(earlier) + 1
    content = stored_json.dump(
        replace(as_it_stands(evaluation), number=number, earlier=tuple(earlier))
    )
    # Every participant reads this event, so it has only the checksum, for the archive.
    detail = {"sha256": sha256(content.encode()).hexdigest()}
    event = record(
        comparison, EventKind.EXECUTIVE_ISSUED, by=by, detail=detail, edition=edition, n=number
    )
    issue = edition.executive_issues.create(
        number=number,
        issued_at=timezone.now(),
        issued_by=by,
        event=event.number,
        content_json=content,
    )
    issue_decisions(edition.pk, evaluation)
    title, names = f"{edition} issue {number}", ExecutiveFile.Name
    order_each(ExecutiveFile, comparison, title, names, evaluation=evaluation, issue=issue)
    return issue
