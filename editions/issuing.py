"""Issuing Draft A, Draft B, the Final and its errata, and making the Final public."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.utils import timezone
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from accounts.models import User
from comparisons import access
from comparisons.deadlines import due_words, has_passed
from comparisons.events import EventKind, locked, record
from comparisons.models import Comparison, Phase
from comparisons.notices import notify
from comparisons.permissions import Right
from editions.approval import approval_of
from editions.documents.files import order_for_edition
from editions.documents.names import require_no_names
from editions.documents.passages import outdated_passages, require_nothing_broken
from editions.drafts.answers import standings
from editions.drafts.models import ERRATUM, STAGE_NAMES, Answer, Edition
from editions.drafts.readable import readers_of, with_evaluations
from editions.executive.issues import issue_with
from evaluation.corrections import require_no_correction
from evaluation.evaluations import changes_since, latest_of
from evaluation.models import Evaluation
from evaluation.remarks.reading import freeze_remarks
from evaluation.renaming import have_same_numbers
from evaluation.setup.parent_doubts import require_sound_figures
from evaluation.setup.parents import require_disclosable
from metrology.findings import listed, listed_briefly
from reports.dossier import Approval
from web.fields import Choice, Day, Text, flag
from web.refusals import Invalid, WrongPhase
from web.validation import Data, Strict, validated

# What can be issued in each phase. The phase's own stage is a revision.
NEXT: Mapping[str, tuple[str, ...]] = {
    Phase.EVALUATING: (Phase.DRAFT_A,),
    Phase.DRAFT_A: (Phase.DRAFT_A, Phase.DRAFT_B),
    Phase.DRAFT_B: (Phase.DRAFT_B, Phase.FINAL),
    Phase.FINAL: (ERRATUM,),
}
NEXT_WITHOUT_DRAFTS: Mapping[str, tuple[str, ...]] = {
    Phase.EVALUATING: (Phase.FINAL,),
    Phase.FINAL: (ERRATUM,),
}


class NewEditionSerializer(Strict):
    stage = Choice("Issue as", STAGE_NAMES)
    evaluation = serializers.IntegerField(
        default=None,
        allow_null=True,
        min_value=1,
        label="Evaluation number",
        help_text="The default is the latest finished evaluation, other than the report’s second "
        "evaluation; for the Final, that of Draft B.",
    )
    answer_by = Day("Answers are due on")
    note = Text(
        "Note to the participants",
        long=True,
        help_text="Reviewers read it from Draft B on. An erratum’s note is public with the Final.",
    )
    keep_outdated = flag(
        "Print outdated passages as they are",
        help_text="Without this or a note, a report with an outdated passage is refused.",
    )
    keep_names = flag(
        "Print the text as it is",
        help_text="Without this, a proficiency test whose text names a participant is refused.",
    )

    def validate_answer_by(self, day: date | None) -> date | None:
        if has_passed(day):
            raise ValidationError("This date is in the past.")
        return day


class PublicationSerializer(Strict):
    public = serializers.BooleanField()


def stages_open(comparison: Comparison) -> tuple[str, ...]:
    """What can be issued now. A proficiency test has no drafts."""
    following = NEXT_WITHOUT_DRAFTS if comparison.is_proficiency_test else NEXT
    return following.get(comparison.phase, ())


def planned(comparison: Comparison, data: Any, *, by: User) -> Edition:
    """The edition that `issue` would make, checked and not stored."""
    role = access.require(by, comparison, Right.ISSUE)
    clean = validated(NewEditionSerializer, data)
    stage, previous = clean["stage"], with_evaluations(comparison.editions.all()).last()
    if stage not in stages_open(comparison):
        raise WrongPhase(_out_of_turn(comparison, stage))
    if previous and stage == ERRATUM and not comparison.is_proficiency_test:
        _check_erratum(previous, clean)
        evaluation = previous.evaluation
    else:
        evaluation = _evaluation(comparison, clean, previous)
        require_disclosable(evaluation, stage)
        require_sound_figures(evaluation)
        require_no_correction(evaluation)
        _require_no_hints(evaluation)
        require_nothing_broken(evaluation)
        if previous and stage == ERRATUM:
            _check_correction(previous, evaluation, clean["note"])
        elif previous:
            _check_succession(previous, stage, evaluation, clean["note"])
    return Edition(
        comparison=comparison,
        evaluation=evaluation,
        stage=stage,
        revision=comparison.editions.filter(stage=stage).count() + 1,
        issued_at=timezone.now(),
        issued_by=by,
        issuer=role.participation,
        note=clean["note"],
        answer_by=None if stage in (Phase.FINAL, ERRATUM) else clean["answer_by"],
        public=bool(previous and previous.public),
    )


def issue(comparison: Comparison, data: Any, *, by: User) -> Edition:
    with locked(comparison):
        edition = planned(comparison, data, by=by)
        clean = validated(NewEditionSerializer, data)
        if not (edition.note or clean["keep_outdated"]):
            _require_nothing_outdated(edition.evaluation)
        if comparison.is_proficiency_test and not clean["keep_names"]:
            require_no_names(edition)
        approval = approval_of(edition)
        edition.save()
        if edition.stage != ERRATUM:
            comparison.phase = edition.stage
            comparison.save(update_fields=["phase"])
        n = edition.evaluation.number
        record(comparison, EventKind.ISSUED, by=by, reason=edition.note, edition=edition, n=n)
        freeze_remarks(edition.pk, edition.evaluation)
        issue_with(edition)  # first, so that the edition's archive holds it
        order_for_edition(edition, approval)
        news = _news(edition, approval)
        notify(comparison, readers_of(edition), news, edition.get_absolute_url(), but=by)
    return edition


def yet_to_approve(draft: Edition) -> list[str]:
    """Without their approval, the next stage requires a reason."""
    return [str(s.lab) for s in standings(draft) if s.verdict != Answer.Verdict.APPROVE]


def _news(edition: Edition, approval: Approval | None) -> str:
    """Nobody is asked to read the Final, so its readers are told if it is not what they saw."""
    news = edition.announcement
    if edition.comparison.is_proficiency_test and edition.stage == ERRATUM:
        return f"{news} It replaces the earlier reports, and its page shows what has changed."
    if edition.comparison.is_proficiency_test:
        return f"{news} Its page has the results and the reports."
    if not edition.is_final:
        return f"{news} Please answer it.{due_words(edition.answer_by)}"
    if edition.stage == Phase.FINAL and approval and approval.text_changed:
        return f"{news} Its text differs from that of {approval.draft}, and its page shows how."
    return news


def _check_erratum(previous: Edition, clean: Data) -> None:
    if not clean["note"]:
        raise Invalid({"note": "Say what is wrong in the Final, and what is right."})
    if clean["evaluation"] not in (None, previous.evaluation.number):
        raise Invalid({"evaluation": "An erratum keeps the Final’s evaluation. Leave this empty."})
    if previous.stage == ERRATUM and previous.note == clean["note"]:
        raise WrongPhase(f"{previous} says that already.")


def _check_correction(previous: Edition, evaluation: Evaluation, note: str) -> None:
    """A corrected edition may have other numbers, so it always has a reason."""
    if not note:
        raise Invalid({"note": "Give the reason for the correction. Every participant reads it."})
    if evaluation.pk == previous.evaluation_id and note == previous.note:
        raise WrongPhase(f"{previous} says that already.")


def _out_of_turn(comparison: Comparison, stage: str) -> str:
    phase, first = Phase(comparison.phase), "Draft A"
    if comparison.is_proficiency_test:
        first = "the Final"
        if stage in (Phase.DRAFT_A, Phase.DRAFT_B):
            return "A proficiency test has no drafts. Issue its Final, with the stage “final”."
        if phase == Phase.FINAL:
            return "The Final is issued. For a corrected edition, use the stage “erratum”."
    if phase in (Phase.PLANNING, Phase.MEASURING):
        return f"Close the measurements before you issue {first}."
    return f"In phase “{phase.label}”, “{STAGE_NAMES[stage]}” cannot be issued."


def _evaluation(comparison: Comparison, clean: Data, previous: Edition | None) -> Evaluation:
    done = comparison.evaluations.filter(status=Evaluation.Status.DONE)
    if clean["evaluation"] is not None:
        evaluation = done.filter(number=clean["evaluation"]).first()
    elif previous and clean["stage"] == Phase.FINAL and not _only_cmcs_changed(previous.evaluation):
        evaluation = previous.evaluation
    else:
        evaluation = latest_of(comparison)
    if evaluation is None:
        raise Invalid({"evaluation": "There is no such finished evaluation. Evaluate first."})
    if _only_cmcs_changed(evaluation):
        raise WrongPhase(f"{evaluation} is out of date, because a CMC has changed. Evaluate again.")
    if changes_since(evaluation).exists():
        how = "" if comparison.is_proficiency_test else " as a draft"
        raise WrongPhase(f"{evaluation} is out of date. Evaluate again, and issue that{how}.")
    if not (evaluation.follows_protocol or evaluation.reason):
        raise WrongPhase(
            f"{evaluation} differs from the protocol without a reason. Evaluate again with one, "
            "or issue an evaluation that follows the protocol."
        )
    return evaluation


def _only_cmcs_changed(evaluation: Evaluation) -> bool:
    """A new evaluation then has the same results, so nobody has to approve them again."""
    actions = changes_since(evaluation).values_list("action", flat=True)
    return set(actions) == {EventKind.CMCS_STATED.action}


def _require_nothing_outdated(evaluation: Evaluation) -> None:
    if outdated := outdated_passages(evaluation):
        raise WrongPhase(
            f"The generated text has changed since you replaced {listed_briefly(outdated)}. "
            "Correct or confirm your text. To print it as it is, give a note or keep_outdated."
        )


def _require_no_hints(evaluation: Evaluation) -> None:
    """An earlier release stored its advice to a laboratory within the finding's sentence."""
    if not evaluation.inputs.may_hold_hints or evaluation.editions.exists():
        return
    for measurand in evaluation.inputs.measurands:
        if any(finding.code == "unit-suspect" for finding in measurand.findings):
            raise WrongPhase(
                f"{evaluation} was made by an earlier release, and a finding on {measurand.name} "
                "contains advice that is meant for one laboratory. Evaluate again, and issue that."
            )


def _check_succession(previous: Edition, stage: str, evaluation: Evaluation, note: str) -> None:
    if stage == previous.stage:
        if evaluation.pk == previous.evaluation_id and note in ("", previous.note):
            raise WrongPhase(
                f"{previous} is already issued. For a revision, say in the note what is new."
            )
        return
    if not have_same_numbers(previous.evaluation, evaluation):
        raise WrongPhase(
            f"The participants have not seen these numbers. Issue {evaluation} as a revision of "
            f"{previous.get_stage_display()} first."
        )
    missing = yet_to_approve(previous)
    if missing and not note:
        raise Invalid(
            {
                "note": (
                    f"{previous} lacks the approval of {listed(missing)}. Give a reason to "
                    "continue without it."
                )
            }
        )


def publish(edition: Edition, data: Any, *, by: User) -> None:
    """Let anyone read the Final with its errata, or end that."""
    with access.acting(by, edition.comparison, Right.PUBLISH):
        public = validated(PublicationSerializer, data)["public"]
        if not edition.is_final:
            raise WrongPhase("Only the Final can be public. Drafts are for the participants.")
        edition.public = public
        finals = edition.comparison.editions.filter(stage__in=(Phase.FINAL, ERRATUM))
        if finals.exclude(public=public).update(public=public):
            kind = EventKind.PUBLISHED if public else EventKind.UNPUBLISHED
            record(edition.comparison, kind, by=by)
