"""Taking a certificate in, finding it again, and removing it before it is submitted."""

import hashlib
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from accounts.models import User
from comparisons import access
from comparisons.events import locked
from comparisons.models import Round
from participants.certificates.models import Certificate
from participants.submissions import submission_for
from sheets.certificates.reader import read_certificate
from sheets.errors import SheetError
from sheets.files.xml_kinds import is_certificate, is_xml
from web.fields import UploadField
from web.refusals import Invalid, TooLarge
from web.validation import Strict, storable, validated

MOST_UNSUBMITTED = 100  # of one user in one round


class CertificateFileSerializer(Strict):
    file = UploadField(label="Certificate")


def is_meant_as_certificate(file: Any) -> bool:
    """No data sheet is XML or a PDF, so the reader of certificates can best say what is wrong."""
    if file is None:
        return False
    start = file.read(2**18)
    file.seek(0)
    return is_xml(start) or start.startswith(b"%PDF") or file.name.lower().endswith(".xml")


def upload_certificate(round: Round, data: Any, *, by: User) -> Certificate:
    """Keep a readable certificate for this user. The same file again is the same certificate."""
    filename, content = validated(CertificateFileSerializer, data)["file"]
    try:
        read_certificate(content)
    except SheetError as error:
        message = str(error)
        if not is_certificate(content):
            message += " A data sheet must be saved as .xlsx, .xls or .ods."
        raise Invalid({"file": message}) from error
    sha256 = hashlib.sha256(content).hexdigest()
    with locked(round.comparison):
        access.round_to_submit(by, round.pk)
        waiting = unsubmitted(round, by)
        if same := waiting.filter(sha256=sha256).first():
            return same
        if waiting.count() >= MOST_UNSUBMITTED:
            raise TooLarge(f"The limit is {MOST_UNSUBMITTED} certificates. Remove one first.")
        return Certificate.objects.create(
            round=round, user=by, filename=storable(filename), content=content, sha256=sha256
        )


def unsubmitted(round: Round, user: User) -> QuerySet[Certificate]:
    """The user's certificates that belong to no submission yet."""
    return round.certificates.filter(user=user, submission=None).defer("content")


def certificate_for(user: User, certificate_id: int) -> tuple[access.Role, Certificate]:
    """One that is attached is as visible as its submission. Any other is its user's alone."""
    certificate = get_object_or_404(Certificate.objects.defer("content"), pk=certificate_id)
    if certificate.submission_id:
        return submission_for(user, certificate.submission_id)[0], certificate
    if certificate.user_id != user.pk:
        raise Http404
    role, certificate.round = access.round_for(user, certificate.round_id)
    return role, certificate


def remove_certificate(certificate: Certificate, *, by: User) -> bool:
    """False if it was submitted meanwhile. The numbers that it gave stay in the form."""
    with locked(certificate.round.comparison):
        return bool(unsubmitted(certificate.round, by).filter(pk=certificate.pk).delete()[0])
