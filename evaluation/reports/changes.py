"""What was done otherwise than first agreed or reported, and why. No earlier value is given."""

from collections.abc import Iterator
from itertools import pairwise

from comparisons.setup.protocol import describe
from evaluation.drafts.models import Proposal
from evaluation.drafts.proposals import proposals_of
from evaluation.models import Evaluation
from participants.content import Content
from participants.models import Submission
from participants.submissions import with_results
from reports.content.parts import some
from reports.dossier import Change


def corrections(evaluation: Evaluation) -> Iterator[Change]:
    evaluated = Submission.objects.filter(pk__in=evaluation.inputs.submissions, version__gt=1)
    for last in evaluated.order_by("round__position"):
        history = Submission.objects.filter(round=last.round_id, version__lte=last.version)
        for before, after in pairwise(map(Content.stored, with_results(history))):
            submission = after.submission
            changed = sorted(after.changes_from(before), key=lambda measurand: measurand.position)
            what = some([measurand.name for measurand in changed]) or "no result"
            yield Change(
                f"{submission.round}: version {submission.version} changed {what}."
                + _circumstances(submission),
                submission.reason,
                submission.submitted_at.date(),
            )


def _circumstances(submission: Submission) -> str:
    """Whether the correction was still blind."""
    round, at = submission.round, submission.submitted_at
    if round.comparison.editions.filter(issued_at__lt=at).exists():
        return " It was made after Draft A."
    earlier = Submission.objects.filter(round__comparison=round.comparison_id, submitted_at__lt=at)
    others = earlier.exclude(round__participation=round.participation_id)
    if round.participation.is_pilot and others.exists():
        return " The pilot could see other laboratories’ results by then."
    return " The pilot entered it." if submission.on_behalf else ""


def withdrawals(evaluation: Evaluation) -> Iterator[Change]:
    inputs = evaluation.inputs
    rounds = dict(Submission.objects.filter(pk__in=inputs.submissions).values_list("pk", "round"))
    gone = {(rounds[pk], facts.id) for facts in inputs.facts for pk in facts.withdrawn}
    carried_out = proposals_of(evaluation.comparison).filter(
        kind=Proposal.Kind.WITHDRAW, state=Proposal.State.DONE
    )
    for proposal in carried_out:
        if names := [
            m.name for m in proposal.measurands.all() if (proposal.round_id, m.pk) in gone
        ]:
            block = proposal.failed_block
            ground = f"Block {block} failed." if block else "Every participant agreed."
            what = f"{proposal.round}: {some(names)}. {ground}"
            yield Change(what, proposal.reason, proposal.at.date())


def departures(evaluation: Evaluation) -> Iterator[Change]:
    agreed = describe(evaluation.comparison.protocol.settings())
    differing = [
        f"{label}: “{used}” in place of “{planned}”."
        for (label, used), (_, planned) in zip(describe(evaluation.settings), agreed, strict=True)
        if used != planned
    ]
    if differing and not evaluation.follows_protocol:
        yield Change(" ".join(differing), evaluation.reason, evaluation.created.date())
