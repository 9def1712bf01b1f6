"""Taking a data sheet back: checking it, keeping it until it is confirmed, and submitting it."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from accounts.models import User
from comparisons import access
from comparisons.events import locked
from comparisons.models import Round
from participants.cmcs.sheet import take_claims
from participants.data_sheets.models import PendingSheet
from participants.data_sheets.reading import SheetReading, read, refusal_of
from participants.drafts import draft_of
from participants.models import Original
from participants.serializers import reason_for_correction
from participants.submissions import Checked, Receipt, check, submit
from sheets.data_sheet.writer import CONTENT_TYPE
from web.fields import Text, UploadField
from web.refusals import Invalid, WrongPhase
from web.validation import Strict, validated

_OTHER_TYPES = {
    "xls": "application/vnd.ms-excel",
    "ods": "application/vnd.oasis.opendocument.spreadsheet",
}


class SheetSerializer(Strict):
    file = UploadField(
        label="Data sheet", help_text="The round's own sheet, as .xlsx, .xls or .ods."
    )


class SheetSubmissionSerializer(SheetSerializer):
    reason = Text(
        long=True,
        help_text="This is the reason for a correction. It replaces the reason in the sheet.",
    )


class SheetConfirmationSerializer(Strict):
    sha256 = Text(required=True)  # of the file that the page showed
    seen = Text()  # the tag of the version and the protocol that it showed
    discard_draft = Text()  # the stamp of the web form's draft, if that is to go
    reason = reason_for_correction()


def check_sheet(round: Round, data: Any, *, by: User) -> SheetReading:
    """What the sheet would submit. Nothing is stored."""
    access.round_to_submit(by, round.pk)
    return read(round, validated(SheetSerializer, data)["file"][1])


def submit_sheet(
    round: Round, data: Any, *, by: User, seen: Collection[str] | None = None
) -> tuple[Receipt, SheetReading]:
    """Read a sheet and submit it at once, as a script does."""
    access.round_to_submit(by, round.pk)
    clean = validated(SheetSubmissionSerializer, data)
    filename, file = clean["file"]
    with locked(round.comparison):
        return _submit(round, filename, file, clean["reason"], by=by, seen=seen)


def upload_sheet(round: Round, data: Any, *, by: User) -> PendingSheet:
    """Keep a sheet without a fault for this user to confirm, in place of any earlier one."""
    access.round_to_submit(by, round.pk)
    filename, file = validated(SheetSerializer, data)["file"]
    read(round, file)
    kept = {"filename": filename, "content": file}
    return PendingSheet.objects.update_or_create(round=round, user=by, defaults=kept)[0]


def pending_of(round: Round, user: User) -> PendingSheet | None:
    return PendingSheet.objects.filter(round=round, user=user).defer("content").first()


def check_reading(role: access.Role, round: Round, reading: SheetReading) -> Checked:
    """What confirming the sheet would do. Its reason can still be given then."""
    with _errors_at_cells(reading):
        return check(role, round, reading.filled.data, needs_reason=False)


def confirm_sheet(round: Round, data: Any, *, by: User) -> Receipt:
    """Submit the waiting upload. The web form's draft stays, unless `data` names it."""
    clean = validated(SheetConfirmationSerializer, data)
    with locked(round.comparison):
        access.round_to_submit(by, round.pk)
        pending = pending_of(round, by)
        if pending is None or pending.sha256 != clean["sha256"]:
            raise WrongPhase(
                "Nothing was submitted: another upload has replaced the one that you checked."
            )
        file, seen = bytes(pending.content), [clean["seen"]] if clean["seen"] else None
        receipt, _ = _submit(
            round, pending.filename, file, clean["reason"], by=by, seen=seen, keep_draft=True
        )
        draft = draft_of(round, by)
        if draft and draft.stamp == clean["discard_draft"]:
            draft.delete()
        pending.delete()
    return receipt


def discard_sheet(round: Round, *, by: User) -> None:
    PendingSheet.objects.filter(round=round, user=by).delete()


def _submit(
    round: Round, filename: str, file: bytes, reason: str, *, by: User, **how: Any
) -> tuple[Receipt, SheetReading]:
    """Inside `locked`: its results and its CMCs. `how` is for `submit`."""
    reading = read(round, file)
    data = reading.filled.data | ({"reason": reason} if reason else {})
    kind = _OTHER_TYPES.get(filename.rpartition(".")[2].lower(), CONTENT_TYPE)
    original = Original(filename=filename, content_type=kind, content=file)
    with _errors_at_cells(reading):
        receipt = submit(round, data, by=by, original=original, **how)
    return replace(receipt, changed_cmcs=take_claims(round, reading.cmcs, by=by)), reading


@contextmanager
def _errors_at_cells(reading: SheetReading) -> Iterator[None]:
    try:
        yield
    except Invalid as error:
        # The reason has a field of its own beside the file. All else is in the sheet's cells.
        of_reason = {path: text for path, text in error.errors.items() if path == "reason"}
        in_cells = [reading.filled.problem(*e) for e in error.errors.items() if e[0] != "reason"]
        raise Invalid(of_reason | refusal_of(in_cells).errors) from error
