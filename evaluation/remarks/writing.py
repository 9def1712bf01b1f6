"""Writing a remark. On a diagnosis, that is the choice to issue it."""

from typing import Any

from rest_framework.exceptions import ValidationError

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, record
from comparisons.models import Phase
from comparisons.permissions import Right
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from evaluation.remarks.models import Remark
from evaluation.remarks.subjects import subject, subject_of_finding
from evaluation.suspects import AboutDiagnosis
from web.fields import BoundedList, Named, Text
from web.refusals import WrongPhase
from web.validation import Data, validated


class RemarkSerializer(AboutDiagnosis):
    """On a diagnosis by its place, or on a finding by its code, measurands and laboratory."""

    code = Text("Finding")
    measurands = BoundedList(
        child=Named("Measurand", lambda c: c["board"].named), default=list, max_length=10_000
    )
    participant = Text("Laboratory", help_text="Where the finding names one.")
    text = Text("Remark", long=True, help_text="Without text, the remark is removed.")
    replaces = Text(
        "Earlier remark",
        long=True,
        default=None,
        help_text=(
            "The text that you saw. If the remark has changed since then, it is not overwritten."
        ),
    )

    def validate(self, attrs: Data) -> Data:
        board: Board = self.context["board"]
        if (number := attrs["diagnosis"]) is not None:
            found = self.diagnosis_at(number)
            about = subject(board, found.code, found.measurands, found.participants)
            return attrs | {"subjects": [about]}
        if not attrs["measurands"]:
            raise ValidationError({"measurands": "Name a finding's measurands, or a diagnosis."})
        return attrs | {"subjects": [self._finding(board, m, attrs) for m in attrs["measurands"]]}

    def _finding(self, board: Board, measurand: str, attrs: Data) -> str:
        for finding in board.named[measurand].outcome.findings:
            if (finding.code, finding.participant or "") == (attrs["code"], attrs["participant"]):
                return subject_of_finding(board, measurand, finding)
        raise ValidationError(
            {"code": f"{measurand} has no such finding. Give its code and its participant."}
        )


def remark(evaluation: Evaluation, data: Any, *, by: User) -> None:
    comparison = evaluation.comparison
    with access.acting(by, comparison, Right.EVALUATE):
        if comparison.phase == Phase.FINAL:
            raise WrongPhase("The comparison is final, so nothing in it can change.")
        clean = validated(RemarkSerializer, data, board=Board(evaluation))
        text, subjects = clean["text"], set(clean["subjects"])
        stored = Remark.objects.filter(comparison=comparison, subject__in=subjects)
        earlier = list(stored.values_list("text", flat=True))
        wanted = [text] * len(subjects) if text else []
        if earlier == wanted:
            return
        if clean["replaces"] is not None and (unseen := set(earlier) - {clean["replaces"]}):
            raise WrongPhase(f"Meanwhile this remark became “{min(unseen)}”. Saving replaces it.")
        stored.delete()
        Remark.objects.bulk_create(
            Remark(comparison=comparison, subject=about, text=text) for about in subjects if text
        )
        what = "finding" if clean["diagnosis"] is None else "diagnosis"
        kind = EventKind.REMARKED if text else EventKind.REMARK_REMOVED
        record(comparison, kind, by=by, subject=what)
