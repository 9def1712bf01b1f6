"""What the pilot does about results of an evaluation: query them, or exclude them."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from accounts.models import User
from comparisons import access
from comparisons.anonymity import ONLY_THE_PILOT, Confidential
from comparisons.permissions import Right
from evaluation.evaluations import evaluate_again
from evaluation.models import Evaluation
from evaluation.presentation.board import Board, laboratories_of
from evaluation.presentation.diagnoses import Queried
from evaluation.setup.exclusions import EXCLUSIONS, reason_required
from metrology import Diagnosis
from participants.models import Result
from participants.queries.actions import ask_many
from participants.queries.models import Query
from reports.presentation.items import Item
from web.fields import Named, Text, flag
from web.refusals import Invalid, WrongPhase
from web.validation import Data, Strict, validated

Suspects = list[tuple[Item, str]]  # each with its laboratory

_OF_NOBODY = "This diagnosis names no laboratory. Choose results on the map."


class AboutDiagnosis(Strict):
    """Data that may name a diagnosis of the context's `board`."""

    diagnosis = serializers.IntegerField(
        default=None, allow_null=True, min_value=1, help_text="Its place in the list, from 1."
    )

    def diagnosis_at(self, number: int) -> Diagnosis:
        diagnoses: Sequence[Diagnosis] = self.context["board"].parsed.diagnosed.diagnoses
        if number > len(diagnoses):
            raise ValidationError({"diagnosis": "This evaluation has no such diagnosis."})
        return diagnoses[number - 1]


class SuspectsSerializer(AboutDiagnosis):
    """A diagnosis, one result, or all of a laboratory's. Names are those of the evaluation."""

    participant = Named("Laboratory", lambda c: c["board"].laboratories, default=None)
    measurand = Named("Measurand", lambda c: c["board"].named, default=None)
    everywhere = flag(
        "Every measurand", help_text="This applies to all of the laboratory's results."
    )

    def validate(self, attrs: Data) -> Data:
        board: Board = self.context["board"]
        number, name, measurand = attrs["diagnosis"], attrs["participant"], attrs["measurand"]
        if number is not None:
            if name or measurand or attrs["everywhere"]:
                raise ValidationError({"diagnosis": "Name a diagnosis or a laboratory, not both."})
            found = self.diagnosis_at(number)
            if not found.suspects:
                raise ValidationError({"diagnosis": _OF_NOBODY})
            suspects = [(board.named[m], lab) for m, lab in dict.fromkeys(found.suspects)]
            return attrs | {"suspects": suspects, "obstacle": _obstacle_to_excluding(found)}
        if name is None:
            raise ValidationError({"participant": "Name a laboratory, or a diagnosis."})
        if not (measurand or attrs["everywhere"]):
            raise ValidationError({"measurand": "Name a measurand, or choose “everywhere”."})
        items = board.items if attrs["everywhere"] else [board.named[measurand]]
        if not (suspects := [(item, name) for item in items if name in laboratories_of(item)]):
            raise ValidationError({"measurand": f"{name} has no result for {measurand}."})
        return attrs | {"suspects": suspects, "obstacle": ""}


def _obstacle_to_excluding(diagnosis: Diagnosis) -> str:
    if diagnosis.can_exclude:
        return ""
    if diagnosis.is_anchor:
        return "All differences are taken from this result, even if it is excluded. Correct it."
    return _OF_NOBODY


class ExcludingSerializer(SuspectsSerializer, Confidential):
    help_in_proficiency_test = {"reason": ONLY_THE_PILOT}

    reason = Text("Reason", max_length=1000, help_text="The report prints it.")
    readmit = flag("Include again", help_text="This ends the exclusion, and requires no reason.")


def exclude(evaluation: Evaluation, data: Any, *, by: User) -> Evaluation:
    """Exclude the results from the reference value, or readmit them, and evaluate again."""
    comparison = evaluation.comparison
    with access.acting(by, comparison, Right.EVALUATE):
        board = Board(evaluation)
        clean = validated(ExcludingSerializer, data, board=board)
        if clean["obstacle"]:
            raise Invalid({"diagnosis": clean["obstacle"]})
        if not (clean["reason"] or clean["readmit"]):
            raise Invalid({"reason": reason_required(comparison)})
        results = _as_stored(board, clean["suspects"])
        chosen = {(str(r.measurand), str(r.submission.round.participation)) for r in results}
        rows = {
            (row["measurand"], row["participant"]): row["reason"]
            for row in EXCLUSIONS.read(comparison)["exclusions"]
        }
        if clean["readmit"]:
            rows = {key: reason for key, reason in rows.items() if key not in chosen}
        else:
            for key in chosen:  # an earlier exclusion keeps its own reason
                rows[key] = rows.get(key) or clean["reason"]
        exclusions = [{"measurand": m, "participant": p, "reason": r} for (m, p), r in rows.items()]
        if not EXCLUSIONS.save(comparison, {"exclusions": exclusions}, by=by):
            state = "You have not excluded this" if clean["readmit"] else "This is excluded already"
            raise WrongPhase(f"{state}, so nothing was changed.")
        return evaluate_again(evaluation, by=by)


def query(evaluation: Evaluation, data: Any, *, by: User) -> list[Query]:
    """Ask the laboratories to check the results. They learn neither size, sign nor cause."""
    comparison = evaluation.comparison
    with access.acting(by, comparison, Right.EVALUATE):
        board = Board(evaluation)
        suspects = validated(SuspectsSerializer, data, board=board)["suspects"]
        results = _as_stored(board, suspects)
        return ask_many(comparison, [(r.submission.round, r.measurand) for r in results], by=by)


def _as_stored(board: Board, suspects: Suspects) -> list[Result]:
    """The submitted results. The pilot must have seen the version that it acts on."""
    wanted = {
        (facts.id, board.laboratory_ids.get(name))
        for item, name in suspects
        for facts, _ in item.sources
    }
    results = [
        result
        for result in _results(board, {m for m, _ in wanted}, {lab for _, lab in wanted})
        if (result.measurand_id, result.submission.round.participation_id) in wanted
    ]
    for result in results:
        if (round := result.submission.round).version != result.submission.version:
            raise WrongPhase(
                f"The results of {round.participation} have changed since evaluation "
                f"{board.evaluation.number}. Evaluate again, and look at them first."
            )
    if not results:
        raise WrongPhase("This evaluation is out of date. Evaluate again first.")
    return results


def _results(board: Board, measurands: set[int], laboratories: set[int | None]) -> QuerySet[Result]:
    found = Result.objects.filter(
        submission__in=board.parsed.inputs.submissions,
        submission__round__participation__in=laboratories - {None},
        measurand__in=measurands,
        not_measured=False,
    )
    return found.select_related("measurand", "submission__round__participation")


def queried(board: Board) -> Queried:
    """How the latest query about each result of this evaluation stands."""
    items = {facts.id: item.name for item in board.items for facts, _ in item.sources}
    names = {pk: name for name, pk in board.laboratory_ids.items()}
    found = Query.objects.filter(submission__in=board.parsed.inputs.submissions)
    rows = found.values_list("measurand", "submission__round__participation", "state")
    return {(items.get(m, ""), names.get(lab, "")): state for m, lab, state in rows}
