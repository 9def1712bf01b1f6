from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.authentication import user_of
from comparisons import access
from comparisons.permissions import Right
from participants.basis import Basis
from participants.certificates.uploads import is_meant_as_certificate, upload_certificate
from participants.corrections import correction_of
from participants.data_sheets import handout, uploads
from participants.data_sheets.reading import read
from sheets.data_sheet.writer import CONTENT_TYPE
from web.downloads import download
from web.entry import Entry, posted
from web.refusals import Refusal


def data_sheet(request: HttpRequest, pk: int) -> HttpResponse:
    role, round = access.round_for(user_of(request), pk, Right.FETCH_DATA_SHEET)
    return download(*handout.data_sheet(round, by=role.user), CONTENT_TYPE)


def upload(request: HttpRequest, pk: int) -> HttpResponse:
    role, round = access.round_to_submit(user_of(request), pk)
    refusal = None
    if request.method == "POST":
        try:
            files = request.FILES.dict()
            if is_meant_as_certificate(files.get("file")):
                return redirect(upload_certificate(round, files, by=role.user))
            return redirect(uploads.upload_sheet(round, files, by=role.user))
        except Refusal as error:
            refusal = error
    context = {"role": role, "round": round, "refusal": refusal}
    status = refusal.status if refusal else 200
    return render(request, "data_sheets/upload.html", context, status=status)


def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    role, round = access.round_for(user_of(request), pk)
    pending = uploads.pending_of(round, role.user)
    if pending is None:
        messages.info(request, "No upload of yours is waiting. This is what is on record.")
        return redirect(round)
    if request.POST.get("action") == "discard":
        if request.POST.get("sha256", pending.sha256) != pending.sha256:
            messages.warning(request, "Nothing was discarded: this newer upload has replaced it.")
            return redirect(pending)
        uploads.discard_sheet(round, by=role.user)
        messages.success(request, "The upload is discarded.")
        return redirect(round)

    reading, checked, refusal, typed = None, None, None, posted(request)
    if request.method == "POST":
        try:
            receipt = uploads.confirm_sheet(round, typed, by=role.user)
            messages.success(request, receipt.message)
            return redirect(receipt.content.submission)
        except Refusal as error:
            refusal = error
    closed = role.refusal_to_submit(round)
    try:
        reading = read(round, bytes(pending.content))  # the protocol may have changed since
        if not closed:
            checked = uploads.check_reading(role, round, reading)
    except Refusal as error:
        refusal = error
    written = {"reason": reading.content.submission.reason} if reading else {}
    entry = Entry(uploads.SheetConfirmationSerializer(), written | typed, refusal)
    context = {
        "role": role,
        "round": round,
        "pending": pending,
        "reading": reading,
        "checked": checked,
        "correction": correction_of(checked) if checked else None,
        "seen": Basis.now(round).tag,
        "draft": round.drafts.filter(user=role.user).defer("data").first(),
        "refusal": refusal,
        "entry": entry,
        "closed": closed,
    }
    return render(request, "data_sheets/confirm.html", context, status=entry.status)
