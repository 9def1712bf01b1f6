"""Who gets which of a laboratory's own files, and ordering it."""

from django.http import Http404

from accounts.models import User
from comparisons import access
from comparisons.permissions import Right
from editions.documents.files import Found, require_result
from editions.documents.ordering import find_or_order
from editions.drafts.models import Edition
from editions.drafts.readable import edition_for
from editions.proficiency.models import OwnFile
from editions.proficiency.recipients import addressee_of, batches_of
from evaluation.evaluations import evaluation_for
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from web.refusals import Absent

Name = OwnFile.Name
OF_A_LABORATORY = (Name.PDF, Name.WORD, Name.CERTIFICATE)


def issued_file(user: User, edition_id: int, name: str, laboratory_id: int) -> Found:
    """For that laboratory and the pilot."""
    role, edition = _edition_for(user, edition_id)
    return role, _of_laboratory(role, edition.evaluation, edition, name, laboratory_id)


def preview_file(user: User, evaluation_id: int, name: str, laboratory_id: int) -> Found:
    """For the pilot: as the laboratory would get it, with the text as it is now."""
    role, evaluation = evaluation_for(user, evaluation_id)
    if not role.comparison.is_proficiency_test:
        raise Http404
    require_result(evaluation)
    return role, _of_laboratory(role, evaluation, None, name, laboratory_id)


def batch_file(user: User, edition_id: int, name: str, number: int) -> Found:
    """For the pilot. It holds every name, and the key of the codes."""
    role, edition = _edition_for(user, edition_id)
    if not role.has(Right.SEE_EVALUATIONS):
        raise Http404
    count = len(batches_of(Board(edition.evaluation, by_code=True)))
    if not 1 <= number <= count:
        raise Http404
    part = f" {number} of {count}" if count > 1 else ""
    title = f"{edition} for the pilot only{part}.zip"
    fields = {"evaluation": edition.evaluation, "edition": edition, "name": name, "batch": number}
    return role, find_or_order(OwnFile, role.comparison, title, **fields)


def _edition_for(user: User, edition_id: int) -> tuple[access.Role, Edition]:
    role, edition = edition_for(user, edition_id)
    if role is None or not role.comparison.is_proficiency_test:
        raise Http404
    return role, edition


def _of_laboratory(
    role: access.Role,
    evaluation: Evaluation,
    edition: Edition | None,
    name: str,
    laboratory_id: int,
) -> OwnFile:
    addressee = addressee_of(Board(evaluation, by_code=True), laboratory_id)
    if addressee is None or not role.has(Right.SEE_RESULTS, addressee.lab):
        raise Http404
    if name == Name.CERTIFICATE and not addressee.has_results:
        raise Absent(f"{addressee.lab} reported no result, so it has no certificate.")
    title = f"{edition or 'preview'} {addressee.lab} {name}"
    fields = {"evaluation": evaluation, "edition": edition, "laboratory": addressee.lab}
    return find_or_order(OwnFile, role.comparison, title, name=name, **fields)
