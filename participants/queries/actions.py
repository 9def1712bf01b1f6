"""Asking a laboratory to check a result, and its two answers."""

from collections.abc import Collection, Iterable
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, locked, pilot_title, record
from comparisons.models import Comparison, Measurand, Round
from comparisons.notices import notify
from comparisons.permissions import Right
from comparisons.schedule import AboutRound, rounds_of
from comparisons.setup.section import measurands_in
from participants.models import Submission
from participants.queries.models import Query
from web.fields import Named
from web.refusals import Invalid, WrongPhase
from web.validation import validated


class NewQuerySerializer(AboutRound):
    measurand = Named("Measurand", measurands_in)


def queries_for(role: access.Role) -> QuerySet[Query]:
    found = Query.objects.filter(
        submission__round__comparison=role.comparison, submission__strike=None
    )
    if not role.has_for_all(Right.SEE_RESULTS):
        found = found.filter(submission__round__participation=role.participation)
    return found.select_related("measurand", "submission__round__participation", "correction")


def query_for(user: User, query_id: int) -> tuple[access.Role, Query]:
    query = get_object_or_404(
        Query.objects.select_related("submission__round"), pk=query_id, submission__strike=None
    )
    return access.round_for(user, query.submission.round_id)[0], query


def ask(comparison: Comparison, data: Any, *, by: User) -> Query:
    with access.acting(by, comparison, Right.QUERY):
        rounds = list(rounds_of(comparison))
        clean = validated(NewQuerySerializer, data, comparison=comparison, rounds=rounds)
        asked = ask_many(comparison, [(clean["round"], clean["measurand"])], by=by)
        if not asked:
            raise Invalid({"measurand": "This result has an open query already."})
    return asked[0]


def ask_many(
    comparison: Comparison, results: Iterable[tuple[Round, Measurand]], *, by: User
) -> list[Query]:
    """Query those that have no open query yet, with one mail to each laboratory."""
    with access.acting(by, comparison, Right.QUERY):
        asked = [_ask(r, m, by) for r, m in results if not _open(r, [m]).exists()]
        if labs := {query.submission.round.participation for query in asked}:
            news = f"The {pilot_title(comparison, by)} asks you to check a result."
            notify(comparison, labs, news, page="queries")
    return asked


def _ask(round: Round, measurand: Measurand, by: User) -> Query:
    lab = round.participation
    if lab.withdrawn_at:
        raise Invalid({"round": f"{lab} has withdrawn, so it cannot receive a query."})
    latest = round.submissions.filter(strike=None).last()
    if not latest or not latest.results.filter(measurand=measurand, not_measured=False).exists():
        raise Invalid({"measurand": f"{round} has no result for {measurand}."})
    record(round.comparison, EventKind.QUERIED, by=by, about=lab, measurand=measurand)
    return Query.objects.create(submission=latest, measurand=measurand, asked_by=by)


def confirm(query: Query, *, by: User) -> None:
    """The laboratory found no mistake. The pilot records that for one that has no contact."""
    comparison, lab = query.submission.round.comparison, query.submission.round.participation
    with locked(comparison):
        role, _ = query_for(by, query.pk)
        query.refresh_from_db()
        role.require(Right.SPEAK_FOR, lab)
        if query.state != Query.State.OPEN:
            raise WrongPhase(f"This query is answered: the result was {query.state}.")
        query.state = Query.State.CONFIRMED
        query.answered_at, query.answered_by = timezone.now(), by
        query.save()
        kind, recorder = EventKind.CONFIRMED, role.participation
        record(comparison, kind, by=by, about=lab, measurand=query.measurand, recorder=recorder)
        news = f"{lab} has answered a query."
        notify(comparison, [comparison.pilot], news, page="queries", but=by)


def close_corrected(correction: Submission, changed: Collection[Measurand]) -> None:
    _open(correction.round, changed).update(
        state=Query.State.CORRECTED,
        answered_at=correction.submitted_at,
        answered_by=correction.submitted_by,
        correction=correction,
    )


def _open(round: Round, measurands: Collection[Measurand]) -> QuerySet[Query]:
    return Query.objects.filter(
        submission__round=round,
        submission__strike=None,
        measurand__in=measurands,
        state=Query.State.OPEN,
    )
