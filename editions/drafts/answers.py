"""The participants' comments on a draft, and their approval or objection."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet
from rest_framework.exceptions import ValidationError

from accounts.models import User
from comparisons import access
from comparisons.circulation.reminders import remind
from comparisons.events import EventKind, locked, record
from comparisons.models import Comparison, Membership, Participation, Phase
from comparisons.notices import notify
from comparisons.permissions import Right
from editions.drafts.cmc_statements import OwnAssessment
from editions.drafts.models import Answer, Edition
from editions.drafts.readable import laboratories_with, replacement_of, right_to_read
from metrology.findings import listed
from web.fields import Choice, Named, Text
from web.refusals import WrongPhase
from web.validation import Data, Strict, validated

HAS_A_SAY = Q(rounds__version__gt=0, withdrawn_at=None)  # it has results, and has not withdrawn
_EVENT_KINDS = {
    "comment": EventKind.COMMENTED,
    "approve": EventKind.APPROVED,
    "object": EventKind.OBJECTED,
}


def electorate(comparison: Comparison) -> QuerySet[Participation]:
    """The laboratories that have a say."""
    return comparison.participations.filter(HAS_A_SAY).distinct()


class StatementSerializer(Strict):
    """A laboratory's word, which the pilot may record for one that has no contact."""

    participant = Named(
        "For",
        laboratories_with(Right.SPEAK_FOR, electorate),
        source="participation",
        default=None,
        allow_null=True,
        style={"hint": "Our own laboratory"},
        help_text="The pilot can record the answer of a laboratory that has no contact. "
        "The report says that you did, and does not print the comment.",
    )
    text = Text("Comment", long=True, help_text="Every participant can read it.")

    def validate(self, attrs: Data) -> Data:
        role: access.Role = self.context["role"]
        lab = attrs["participation"] or role.participation
        on_behalf = lab != role.participation
        if on_behalf and not attrs["text"]:
            raise ValidationError({"text": f"Say how and when {lab} gave its answer."})
        return attrs | {"participation": lab, "on_behalf": on_behalf, "by": role.user}


def statement_field() -> Text:
    """What a laboratory says of its CMCs, with an answer or without one."""
    return Text(
        "What the results mean for your CMCs",
        long=True,
        help_text="The next edition of the report prints these words. They become public with "
        "the Final.",
    )


class NewAnswerSerializer(StatementSerializer):
    verdict = Choice("Answer", {v.value: v.label for v in Answer.Verdict}, default="comment")
    statement = statement_field()

    def validate(self, attrs: Data) -> Data:
        if attrs["verdict"] != Answer.Verdict.APPROVE and not attrs["text"]:
            raise ValidationError({"text": "Write your comment, or what you object to."})
        attrs = super().validate(attrs)
        if attrs["statement"] and not self.context["role"].has(Right.STATE_CMCS):
            raise ValidationError({"statement": "You have no CMCs here. Write a comment instead."})
        return attrs


@dataclass(frozen=True)
class MembersAnswer:
    lab: Participation
    verdict: str | None  # None while it is missing

    @property
    def name(self) -> str:
        return str(self.lab) if self.lab.is_laboratory else f"{self.lab} ({self.lab.appointed_as})"


def answers_to(edition: Edition, role: access.Role) -> QuerySet[Answer]:
    """What participants say among themselves may quote Draft A, so it is not for a reviewer."""
    answers = edition.answers.select_related("participation")
    if not role.has(Right.SEE_DRAFT_A):
        return answers.exclude(participation__appointed_as=Membership.PARTICIPANT)
    return answers


def last_verdicts(answers: QuerySet[Answer]) -> dict[Participation, Answer]:
    """The approval or objection that stands, of each who gave one."""
    verdicts = answers.exclude(verdict=Answer.Verdict.COMMENT).select_related("participation")
    return {each.participation: each for each in verdicts.defer("text")}


def standings(edition: Edition, role: access.Role | None = None) -> list[MembersAnswer]:
    """The latest verdict of each who is waited for."""
    comparison, members = edition.comparison, list[Participation]()
    if comparison.is_proficiency_test:  # in which nobody approves
        return []
    if role is None or role.has(Right.SEE_DRAFT_A):
        members += electorate(comparison)
    if edition.stage == Phase.DRAFT_B:
        members += comparison.other_members.exclude(contacts=None)
    latest = {lab: each.verdict for lab, each in last_verdicts(edition.answers.all()).items()}
    return [
        MembersAnswer(member, latest.get(member)) for member in members if edition.awaits(member)
    ]


def objectors(edition: Edition) -> list[Participation]:
    """Those whose last verdict is an objection, whether or not they are waited for."""
    latest = last_verdicts(edition.answers.all())
    return [lab for lab, each in latest.items() if each.verdict == Answer.Verdict.OBJECT]


def why_closed(edition: Edition) -> str | None:
    if edition.is_final:
        return "The Final cannot be answered."
    if latest := replacement_of(edition):
        return f"{latest} has replaced this draft."
    return None


def answer(edition: Edition, data: Any, *, by: User) -> Answer:
    comparison = edition.comparison
    with locked(comparison):
        role = access.role_in(by, comparison.pk, right_to_read(edition.stage))
        if reason := why_closed(edition):
            raise WrongPhase(reason)
        role.require(Right.SPEAK_FOR)
        clean = validated(NewAnswerSerializer, data, role=role)
        if statement := clean.pop("statement"):
            OwnAssessment(edition, clean["participation"]).state(statement, by=by)
        given = Answer.objects.create(edition=edition, **clean)
        kind, lab = _EVENT_KINDS[given.verdict], given.participation
        arguments: Data = {"edition": edition, "recorder": role.participation}
        event = record(comparison, kind, by=by, about=lab, reason=given.text, **arguments)
        notify(comparison, [comparison.pilot], event, edition.get_absolute_url(), but=by)
    return given


def remind_of_drafts() -> None:
    out = Edition.objects.filter(comparison__phase__in=(Phase.DRAFT_A, Phase.DRAFT_B))
    for edition in out.exclude(answer_by=None).select_related("comparison"):
        if not why_closed(edition):
            missing = [standing.lab for standing in standings(edition) if not standing.verdict]
            news = f"{edition} awaits the answer of {listed([str(lab) for lab in missing])}."
            path = edition.get_absolute_url()
            remind(f"edition {edition.pk}", edition.answer_by, missing, news, path)
