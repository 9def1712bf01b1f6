"""Submitting a round's results, and finding submissions again."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import F, Prefetch, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, locked, record
from comparisons.models import Comparison, Measurand, Round
from comparisons.notices import notify
from comparisons.permissions import Right
from participants.basis import require_current
from participants.content import Content
from participants.models import Original, Result, Submission
from participants.queries.actions import close_corrected
from web.columns import exact_json
from web.refusals import Invalid


@dataclass(frozen=True)
class Receipt:
    content: Content
    is_new: bool  # False when the latest version said the same already
    replaced: Content | None = None
    changed_cmcs: bool = False  # by the data sheet

    @property
    def message(self) -> str:
        if self.changed_cmcs and self.is_new:
            return "Your results and your CMCs are submitted."
        if self.changed_cmcs:
            return "Your CMCs are stored. The results are on record already."
        same = "These data are on record already, so no new version was made."
        return "Your results are submitted." if self.is_new else same


@dataclass(frozen=True)
class Checked:
    """What a submission would be. Nothing of it is stored."""

    content: Content
    latest: Content | None  # which it would replace
    changed: set[Measurand]
    is_new: bool = True


def check(role: access.Role, round: Round, data: Any, *, needs_reason: bool = True) -> Checked:
    """What `submit` would do, or its refusal. `needs_reason` is off where that is asked later."""
    role.require_submitter(round)
    content, latest = Content.checked(round, data), latest_of(round)
    changed = content.changes_from(latest) if latest else {r.measurand for r in content.measured}
    if latest and not content.is_new_after(latest):
        return Checked(content, latest, set(), is_new=False)
    if latest:
        _check_correction(content, latest, needs_reason)
        _keep_standard(content, latest)
    if role.has(Right.CORRECT_FINAL):
        if needs_reason and not content.submission.reason:
            raise Invalid({"reason": "The Final is issued, so give a reason for this result."})
    elif role.comparison.is_issued:
        _require_agreement(round, changed)
    return Checked(content, latest, changed)


def submit(
    round: Round,
    data: Any,
    *,
    by: User,
    original: Original | None = None,
    seen: Collection[str] | None = None,
    keep_draft: bool = False,
) -> Receipt:
    """Store `data` as the round's next version.

    `original` is the file that it was read from. `seen` has the `Basis.tag` that its author saw.
    """
    with locked(round.comparison):
        role, current = access.round_to_submit(by, round.pk)
        require_current(current, seen)
        checked = check(role, current, data)
        if checked.latest and not checked.is_new:
            return Receipt(checked.latest, is_new=False)
        content, submission = checked.content, checked.content.submission
        current.may_change.clear()  # an agreement covers one version

        submission.version = _last_version(current) + 1
        submission.on_behalf = not role.owns(current)
        store([(content, original or json_original(exact_json(data).encode()))], by=by)
        if original is None:  # the web form, whose draft may have been filled from certificates
            current.certificates.filter(draft__user=by).update(draft=None, submission=submission)
        if not keep_draft:
            current.drafts.filter(user=by).delete()
        close_corrected(submission, checked.changed)
        _record(submission, by)
    return Receipt(content, is_new=True, replaced=checked.latest)


def store(versions: Sequence[tuple[Content, Original]], *, by: User) -> None:
    """Make each the version of its round that counts. This is how every result is written."""
    now = timezone.now()
    for content, original in versions:
        submission, round = content.submission, content.submission.round
        submission.sha256 = hashlib.sha256(original.content).hexdigest()
        submission.submitted_by, submission.submitted_at = by, now
        round.version, round.submitted_at = submission.version, now
        original.submission = submission
    submissions = Submission.objects.bulk_create(content.submission for content, _ in versions)
    Original.objects.bulk_create(original for _, original in versions)
    Result.objects.bulk_create(result for content, _ in versions for result in content.results)
    rounds = [submission.round for submission in submissions]
    Round.objects.bulk_update(rounds, ["version", "submitted_at"])


def json_original(content: bytes) -> Original:
    """The original of a submission that came without a file."""
    return Original(filename="submission.json", content_type="application/json", content=content)


def _check_correction(content: Content, latest: Content, needs_reason: bool) -> None:
    errors = {}
    if needs_reason and not content.submission.reason:
        errors["reason"] = (
            f"Version {latest.submission.version} is on record; give a reason for the change."
        )
    # Sending only the changed result must not withdraw the others.
    expected = set(content.submission.round.measurands()) - {r.measurand for r in content.results}
    if lost := [
        result.measurand.name for result in latest.measured if result.measurand in expected
    ]:
        errors["results"] = (
            f"A correction replaces every result, and this leaves out {', '.join(lost)}. "
            "Repeat each, or mark it as not measured."
        )
    if errors:
        raise Invalid(errors)


def _keep_standard(content: Content, latest: Content) -> None:
    """A form cannot say that an uncertainty is standard, so that lasts until U or k is changed."""
    standard = {r.measurand: r.expanded_uncertainty for r in latest.results if r.is_standard}
    for result in content.results:
        if result.k == 1 and result.measurand in standard:
            result.is_standard = result.expanded_uncertainty == standard[result.measurand]


def _last_version(round: Round) -> int:
    """A struck version keeps its number."""
    return round.submissions.values_list("version", flat=True).last() or 0


def _require_agreement(round: Round, changed: set[Measurand]) -> None:
    """After Draft A, an agreement covers only the results that it names."""
    if beyond := sorted(map(str, changed - set(round.may_change.all()))):
        raise Invalid(
            {
                "results": (
                    f"The agreement does not cover {', '.join(beyond)}; restore the previous "
                    "entries."
                )
            }
        )


def _record(submission: Submission, by: User) -> None:
    round, lab = submission.round, submission.round.participation
    detail: dict[str, Any] = {"submission": submission.pk, "sha256": submission.sha256}
    if certificates := list(submission.certificates.values_list("sha256", flat=True)):
        detail["certificates"] = certificates
    event = record(
        round.comparison,
        EventKind.ENTERED if submission.on_behalf else EventKind.SUBMITTED,
        by=by,
        about=lab,
        reason=submission.reason,
        detail=detail,
        version=submission.version,
        n=round.number,
    )
    notify(round.comparison, [lab, round.comparison.pilot], event, but=by)


def with_results(submissions: QuerySet[Submission]) -> QuerySet[Submission]:
    results = Prefetch("results", Result.objects.select_related("measurand"))
    related = submissions.select_related("round__participation", "submitted_by", "strike")
    return related.prefetch_related(results, "round__skips")


def latest_of(round: Round) -> Content | None:
    submission = with_results(round.submissions.filter(strike=None)).last()
    return Content.stored(submission) if submission else None


def latest_in(comparison: Comparison) -> list[Content]:
    """Each round's latest version, in the rounds' order."""
    latest = Submission.objects.filter(round__comparison=comparison, version=F("round__version"))
    related = latest.select_related("round__participation", "submitted_by", "strike")
    found = related.prefetch_related("results__measurand", "round__skips")  # each measurand once
    return [Content.stored(submission) for submission in found.order_by("round__position")]


def readable(role: access.Role, versions: QuerySet[Submission]) -> QuerySet[Submission]:
    """Of a round that the role may see. A struck version holds another laboratory's values."""
    return versions if role.has_for_all(Right.SEE_RESULTS) else versions.filter(strike=None)


def submission_for(user: User, submission_id: int) -> tuple[access.Role, Content]:
    submission = get_object_or_404(with_results(Submission.objects.all()), pk=submission_id)
    role, _ = access.round_for(user, submission.round_id)
    if hasattr(submission, "strike") and not role.has_for_all(Right.SEE_RESULTS):
        raise Http404
    return role, Content.stored(submission)
