from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize

from accounts.authentication import user_of
from comparisons import access
from participants.basis import Basis
from participants.certificates.choices import TEMPERATURES, FormChoices
from participants.certificates.filling import AlreadyTyped, FilledForm, fill_form
from participants.certificates.listing import listing_of
from participants.certificates.models import Certificate
from participants.certificates.uploads import certificate_for, remove_certificate
from participants.form import deviations_note
from sheets.certificates.reader import read_certificate
from web.downloads import download
from web.refusals import Refusal

CONTENT_TYPE = "application/xml"
_MOST_OPTIONS = 50_000  # past this, the points share one list of measurands


def choose(request: HttpRequest, pk: int) -> HttpResponse:
    """The page on which a certificate's points are given their measurands."""
    role, certificate = certificate_for(user_of(request), pk)
    if certificate.submission:
        messages.info(request, f"{certificate} is attached to this version, and cannot be changed.")
        return redirect(certificate.submission)
    if request.method != "POST":
        return _page(request, role, certificate, _earlier_choices(certificate))
    if request.POST.get("action") == "remove":
        if not remove_certificate(certificate, by=role.user):
            return redirect(certificate)
        kept = " Its numbers are still in your draft." if certificate.draft_id else ""
        messages.success(request, f"{certificate} is removed.{kept}")
        return redirect(certificate.round)
    choices = FormChoices({name: str(text) for name, text in request.POST.items() if text})
    try:
        filled = fill_form(certificate, choices, by=role.user)
    except Refusal as refusal:
        return _page(request, role, certificate, choices, refusal)
    _report(request, certificate, filled)
    return redirect("enter-results", certificate.round_id)


def file(request: HttpRequest, pk: int) -> HttpResponse:
    """The certificate as it was uploaded."""
    certificate = certificate_for(user_of(request), pk)[1]
    return download(bytes(certificate.content), certificate.filename, CONTENT_TYPE)


def _earlier_choices(certificate: Certificate) -> FormChoices:
    """The user's own, from when it last filled the form."""
    fields = dict(certificate.temperatures)
    for measurand in certificate.round.measurands():
        if given := certificate.taken.get(str(measurand.pk)):
            fields[given["point"]] = measurand.name
    return FormChoices(fields)


def _report(request: HttpRequest, certificate: Certificate, filled: FilledForm) -> None:
    count = len(filled.taken)
    if count:
        results = f"{count} result{pluralize(count, ' is,s are')} filled in from {certificate}"
        messages.success(request, f"{results}. Check the form, and then review and submit it.")
    else:
        messages.info(request, "Your entries are kept. Nothing is taken from the certificate.")
    for caution in filled.cautions:
        messages.warning(request, caution)


def _page(
    request: HttpRequest,
    role: access.Role,
    certificate: Certificate,
    choices: FormChoices,
    refusal: Refusal | None = None,
) -> HttpResponse:
    read, round = read_certificate(bytes(certificate.content)), certificate.round
    measurands, errors = round.measurands(), refusal.errors if refusal else {}
    points = sum(len(quantity.points) for quantity in read.quantities)
    context = {
        "role": role,
        "round": round,
        "certificate": certificate,
        "read": read,
        "listings": [listing_of(read, each, choices, errors) for each in read.quantities],
        "options": [(m.name, f"{m}, in {m.unit}" if m.unit else m.name) for m in measurands],
        "shares_options": points * len(measurands) > _MOST_OPTIONS,
        "temperatures": TEMPERATURES,
        "deviations": deviations_note(measurands),
        "seen": Basis.now(round).tag,
        "refusal": refusal,
        "already_typed": refusal if isinstance(refusal, AlreadyTyped) else None,
        "closed": role.refusal_to_submit(round),
    }
    status = refusal.status if refusal else 200
    return render(request, "certificates/choose.html", context, status=status)
