"""Who gets an executive report's file, and ordering it. A public Final does not open it."""

from django.shortcuts import get_object_or_404

from accounts.models import User
from editions.documents.files import Found, require_result
from editions.documents.ordering import find_or_order, without_content
from editions.drafts.readable import closed_edition_for
from editions.executive.gathering import has_content
from editions.executive.models import ExecutiveFile, ExecutiveIssue
from evaluation.evaluations import evaluation_for
from web.refusals import Absent

NOTHING_TO_REPORT = (
    "There is no executive report, because there are no CMCs and no corrective actions."
)


def latest_file(user: User, edition_id: int, name: str) -> Found:
    """Of the edition's latest issue."""
    role, edition = closed_edition_for(user, edition_id)
    issue = edition.executive_issues.last()
    if issue:
        return role, without_content(issue.files.all()).get(name=name)
    if edition.comparison.is_proficiency_test:
        raise Absent("A proficiency test has no executive report.")
    raise Absent(
        f"{edition} has no executive report, because it was issued with no CMCs and no corrective "
        "actions. The pilot can issue one when there are any."
    )


def issue_file(user: User, issue_id: int, name: str) -> Found:
    """Of any issue, also an earlier one."""
    issue = get_object_or_404(ExecutiveIssue.objects.defer("content_json"), pk=issue_id)
    role, _ = closed_edition_for(user, issue.edition_id)
    return role, without_content(issue.files.all()).get(name=name)


def preview_file(user: User, evaluation_id: int, name: str) -> Found:
    """For the pilot: what an issue would say now."""
    role, evaluation = evaluation_for(user, evaluation_id)
    require_result(evaluation)
    if not has_content(evaluation):
        raise Absent(NOTHING_TO_REPORT)
    title = f"{evaluation} {name}"
    return role, find_or_order(
        ExecutiveFile, role.comparison, title, evaluation=evaluation, issue=None, name=name
    )
