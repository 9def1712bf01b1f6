"""What was done otherwise than first agreed or reported, and why. No earlier value is given."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from comparisons.models import Comparison, Event
from editions.blindness.statement import blindness_of
from editions.documents.on_behalf import Recorders, given_for_others
from editions.drafts.models import ERRATUM, Edition, Proposal
from editions.drafts.proposals import proposals_of
from evaluation.coding import REFERENCE
from evaluation.importing.placeholder import printed_name
from evaluation.models import Evaluation
from metrology.display.settings import differences
from metrology.findings import listed, listed_briefly
from participants.content import Content
from participants.models import Result, Submission
from participants.submissions import with_results
from reports.dossier import Change


def record_of(evaluation: Evaluation, edition: Edition | None) -> dict[str, Any]:
    """The dossier's fields that tell what happened on the way."""
    comparison, recorders = evaluation.comparison, Recorders(evaluation.comparison)
    return {
        "corrections": tuple(_corrections(evaluation, recorders)),
        "withdrawals": tuple(_withdrawals(evaluation, recorders)),
        "departures": tuple(departures(evaluation)),
        "blindness": blindness_of(comparison),
        "words_for_others": tuple(given_for_others(evaluation, recorders)),
        "renames": _logged(comparison, "relabelled", "replaced-artefact"),
        "withdrawn_laboratories": _logged(comparison, "withdrew", "reinstated"),
        "struck": tuple(_misfiled(comparison)),
        "errata": errata_until(edition) if edition else (),
    }


def errata_until(edition: Edition) -> tuple[Change, ...]:
    """The notes of the errata or corrected editions, as far as this edition."""
    errata = edition.comparison.editions.filter(stage=ERRATUM, pk__lte=edition.pk)
    return tuple(Change(str(each), each.note, each.issued_at.date()) for each in errata)


def _logged(comparison: Comparison, *actions: str) -> tuple[Change, ...]:
    events = comparison.events.filter(action__in=actions)
    return tuple(Change(e.summary + _addition(e), e.reason, e.at.date()) for e in events)


def _misfiled(comparison: Comparison) -> Iterator[Change]:
    struck = Submission.objects.filter(round__comparison=comparison).exclude(strike=None)
    for each in struck.select_related("round__participation", "strike").order_by("strike"):
        what = f"{each.round}: the results entered as version {each.version} were removed."
        yield Change(what, each.strike.reason, each.strike.struck_at.date())


def _addition(event: Event) -> str:
    if event.action != "withdrew":
        return ""
    own = Submission.objects.filter(round__participation=event.about, strike=None)
    had = own.filter(submitted_at__lte=event.at).exists()
    return (
        f" That was before Draft A, and {'after it had submitted' if had else 'it had no'} results."
    )


def _corrections(evaluation: Evaluation, recorders: Recorders) -> Iterator[Change]:
    evaluated = Submission.objects.filter(pk__in=evaluation.inputs.submissions, version__gt=1)
    agreed = list(proposals_of(evaluation.comparison).filter(state=Proposal.State.GRANTED))
    for last in evaluated.order_by("round__position"):
        history = Submission.objects.filter(
            round=last.round_id, version__lte=last.version, strike=None
        )
        for before, after in pairwise(map(Content.stored, with_results(history))):
            submission = after.submission
            changed = sorted(after.changes_from(before), key=lambda measurand: measurand.position)
            what = "the submission was revised, with no change of a result"
            if changed:
                names = listed_briefly([measurand.name for measurand in changed])
                what = f"the results for {names} were corrected"
                if len(changed) == 1:
                    what = f"the result for {names} was corrected"
            allowed = (last.round_id, before.submission.version)
            grounds = [
                _ground(p, agreed, recorders) for p in agreed if (p.round_id, p.version) == allowed
            ]
            sentences = [
                f"{submission.round}: {what} (version {submission.version}).",
                _circumstances(submission, recorders),
                *dict.fromkeys(grounds),
            ]
            yield Change(
                " ".join(filter(None, sentences)), submission.reason, submission.submitted_at.date()
            )


def _circumstances(submission: Submission, recorders: Recorders) -> str:
    """Whether the correction was still blind."""
    round, at = submission.round, submission.submitted_at
    entered = (
        f"The {recorders.of(submission.submitted_by, at)} entered it."
        if submission.on_behalf
        else ""
    )
    if round.comparison.editions.filter(issued_at__lt=at).exists():
        return f"It was made after Draft A. {entered}".strip()
    earlier = Submission.objects.filter(round__comparison=round.comparison_id, submitted_at__lt=at)
    others = earlier.exclude(round__participation=round.participation_id)
    if round.participation.is_pilot and others.exists():
        return "The pilot could see other laboratories’ results by then."
    return entered


def _ground(proposal: Proposal, alike: list[Proposal], recorders: Recorders) -> str:
    """Why it was allowed. `alike` are the others of its kind that were."""
    if failed := proposal.failed_block:
        done = [p for p in alike if p.failed_block == failed and p.current_state == p.State.DONE]
        others = Result.objects.filter(
            measurand__block=failed,
            not_measured=False,
            submission__strike=None,
            submission__round__participation__withdrawn_at=None,
        ).exclude(submission__round__in=[p.round_id for p in done])
        names = others.order_by().values_list(
            "submission__round__participation__acronym", flat=True
        )
        kept = (
            f" Results of {listed(labs)} for it stay as they were."
            if (labs := sorted(set(names)))
            else ""
        )
        return (
            f"The {recorders.of(proposal.by, proposal.at)} found that {failed} had failed, "
            "so no agreement was sought "
            f"({proposal.reason.rstrip('.')}).{kept}"
        )
    votes = proposal.votes.all()
    if recorded := [str(vote.participation) for vote in votes if vote.on_behalf]:
        own = [printed_name(v.participation) or "The pilot" for v in votes if not v.on_behalf]
        who = dict.fromkeys(f"the {recorders.of(v.by, v.at)}" for v in votes if v.on_behalf)
        did = f"{listed(list(who))} recorded the agreement of {listed(recorded)}"
        return f"{listed(own)} agreed, and {did}."
    return "Every participant agreed."


def _withdrawals(evaluation: Evaluation, recorders: Recorders) -> Iterator[Change]:
    inputs = evaluation.inputs
    rounds = dict(Submission.objects.filter(pk__in=inputs.submissions).values_list("pk", "round"))
    gone = {(rounds[pk], facts.id) for facts in inputs.facts for pk in facts.withdrawn}
    carried_out = list(
        proposals_of(evaluation.comparison).filter(
            kind=Proposal.Kind.WITHDRAW, state=Proposal.State.DONE
        )
    )
    for proposal in carried_out:
        if names := [
            m.name for m in proposal.measurands.all() if (proposal.round_id, m.pk) in gone
        ]:
            ground = _ground(proposal, carried_out, recorders)
            what = f"{proposal.round}: {listed_briefly(names)}. {ground}"
            yield Change(what, proposal.reason, proposal.at.date())


def departures(evaluation: Evaluation) -> Iterator[Change]:
    """How its settings differ from the protocol's. Of a proficiency test, it names nobody."""
    if evaluation.follows_protocol:
        return
    used, agreed, sentences = evaluation.settings, evaluation.comparison.protocol.settings(), []
    if evaluation.comparison.is_proficiency_test:
        if used.reference_laboratory != agreed.reference_laboratory:
            sentences.append(f"The {REFERENCE.lower()} laboratory was not that of the protocol.")
        used, agreed = (replace(each, reference_laboratory="", pilot="") for each in (used, agreed))
    for label, chosen, planned in differences(used, agreed):
        sentences.append(f"{label}: “{chosen}” in place of “{planned}”.")
    if sentences:
        yield Change(" ".join(sentences), evaluation.reason, evaluation.created.date())
