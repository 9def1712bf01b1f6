"""Changing or withdrawing results after Draft A: by agreement, or because an artefact failed."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, phrase, record
from comparisons.members import ANY_OTHER
from comparisons.models import Comparison, Event, Measurand, Participation, Round
from comparisons.notices import notify, notify_everyone
from comparisons.permissions import Right
from comparisons.schedule import AboutRound, RoundId, RoundNumber, rounds_of
from comparisons.setup.rounds import meant_by
from editions.drafts.answers import StatementSerializer, electorate
from editions.drafts.models import Proposal, Vote
from web.fields import Choice, Named, Text, TextList
from web.refusals import Invalid, WrongPhase, WrongRole
from web.validation import Data, validated


class NewProposalSerializer(AboutRound):
    kind = Choice("Proposal", {kind.value: kind.label for kind in Proposal.Kind})
    round = RoundNumber(default=None, allow_null=True, style={"shown_as": "round_id"})
    round_id = RoundId(
        default=None, allow_null=True, style={"hint": "Every round, for a failed artefact"}
    )
    measurands = TextList("Results", help_text="Measurands, artefacts or scales by name, or “all”.")
    failed_block = Named(
        "Artefact that failed",
        lambda context: context["comparison"].blocks.all(),
        default=None,
        allow_null=True,
        style={"hint": "None"},
        help_text="The pilot's finding. No agreement is then needed, and the report says so.",
    )
    reason = Text(
        "Reason",
        required=True,
        long=True,
        help_text="Every participant can read it. The report prints it for a withdrawal or a "
        "failed artefact.",
    )

    def validate_measurands(self, names: list[str]) -> list[Measurand]:
        known = list(self.context["comparison"].measurands.select_related("block"))
        return list(dict.fromkeys(m for name in names for m in meant_by(name, known)))

    def validate(self, attrs: Data) -> Data:
        if block := attrs["failed_block"]:
            attrs["measurands"] = attrs["measurands"] or list(block.measurands.all())
            if other := [m for m in attrs["measurands"] if m.block_id != block.pk]:
                raise ValidationError({"measurands": f"{other[0]} is not measured on {block}."})
        elif not attrs["round"]:
            raise ValidationError({"round": "Choose the round whose results these are."})
        if not attrs["measurands"]:
            raise ValidationError({"measurands": "Name the results, or write “all”."})
        return attrs


class NewVoteSerializer(StatementSerializer):
    agrees = serializers.BooleanField()


def proposals_of(comparison: Comparison) -> QuerySet[Proposal]:
    found = Proposal.objects.filter(round__comparison=comparison)
    related = found.select_related("round__participation", "round__comparison", "failed_block")
    return related.prefetch_related("measurands", "votes__participation")


def open_rounds(comparison: Comparison) -> QuerySet[Round]:
    return rounds_of(comparison).filter(participation__withdrawn_at=None)


def proposal_for(user: User, proposal_id: int) -> tuple[access.Role, Proposal]:
    proposal = get_object_or_404(Proposal.objects.select_related("round"), pk=proposal_id)
    return access.role_in(user, proposal.round.comparison_id, Right.SEE_DRAFT_A), proposal


def voters(comparison: Comparison) -> list[Participation]:
    return list(dict.fromkeys([*electorate(comparison), comparison.pilot]))


def yet_to_vote(proposal: Proposal, labs: list[Participation]) -> list[Participation]:
    voted = {vote.participation_id for vote in proposal.votes.all()}
    return [lab for lab in labs if lab.pk not in voted and proposal.state == Proposal.State.OPEN]


def propose(comparison: Comparison, data: Any, *, by: User) -> list[Proposal]:
    """One proposal, or for a failed artefact one for each round that has submitted."""
    with access.acting(by, comparison, Right.PROPOSE) as role:
        rounds = list(open_rounds(comparison))
        clean = validated(NewProposalSerializer, data, comparison=comparison, rounds=rounds)
        chosen, measurands = clean.pop("round"), clean.pop("measurands")
        role.require(Right.PROPOSE, ANY_OTHER if clean["failed_block"] else chosen.participation)
        affected = [chosen]
        if not chosen:
            affected = [r for r in rounds if r.submitted and r.measurands(measurands)]
        if not affected:
            raise Invalid({"failed_block": "No round has submitted results for it."})
        proposals, author = [], role.participation
        for round in affected:
            proposal = Proposal.objects.create(round=round, by=by, **clean)
            proposal.measurands.set(measurands)
            _record(proposal, EventKind.PROPOSED, by, reason=proposal.reason, author=author)
            Vote.objects.create(proposal=proposal, participation=author, by=by, agrees=True)
            _settle(proposal, comparison, by)
            proposals.append(proposal)
        news = f"{author} has proposed to {clean['kind']} results."
        notify_everyone(comparison, news, page="drafts", but=by)
    return proposals


def vote(proposal: Proposal, data: Any, *, by: User) -> None:
    comparison = proposal.round.comparison
    with access.acting(by, comparison, Right.VOTE) as role:
        proposal.refresh_from_db()
        cast = Vote(proposal=proposal, **validated(NewVoteSerializer, data, role=role))
        if proposal.state != Proposal.State.OPEN:
            raise WrongPhase("This proposal is decided.")
        if cast.participation not in yet_to_vote(proposal, voters(comparison)):
            raise WrongRole(f"{cast.participation} has already answered, or has no results here.")
        cast.save()
        kind = EventKind.VOTED_FOR if cast.agrees else EventKind.VOTED_AGAINST
        lab = cast.participation
        _record(proposal, kind, by, about=lab, reason=cast.text, recorder=role.participation)
        if cast.agrees:
            _settle(proposal, comparison, by)
        else:
            _decide(proposal, Proposal.State.REFUSED, EventKind.REFUSED, by)


def _settle(proposal: Proposal, comparison: Comparison, by: User) -> None:
    if not proposal.failed_block and yet_to_vote(proposal, voters(comparison)):
        return
    round, withdraws = proposal.round, proposal.kind == Proposal.Kind.WITHDRAW
    (round.withdrawn if withdraws else round.may_change).add(*proposal.measurands.all())
    proposal.version = round.version
    kind = EventKind.GRANTED_FOR_FAILURE if proposal.failed_block else EventKind.AGREED
    state = Proposal.State.DONE if withdraws else Proposal.State.GRANTED
    _decide(proposal, state, kind, by)


def _decide(proposal: Proposal, state: str, kind: EventKind, by: User) -> None:
    comparison, done = proposal.round.comparison, state == Proposal.State.DONE
    proposal.state = state
    proposal.save()
    reason, failed = proposal.reason, proposal.failed_block
    event = _record(proposal, kind, by, reason=reason, changes_inputs=done, artefact=failed)
    labs = [proposal.round.participation, comparison.pilot]
    notify(comparison, labs, event, page="drafts", but=by)


def _record(proposal: Proposal, kind: EventKind, by: User, **more: Any) -> Event:
    what = phrase("{verb} results of {round}", verb=proposal.kind, round=proposal.round)
    return record(proposal.round.comparison, kind, by=by, proposal=what, **more)
