"""Who gets which file, and ordering it. A file is as visible as the numbers in it."""

from dataclasses import replace

from django.contrib.auth.models import AnonymousUser
from django.http import Http404

from accounts.models import User
from comparisons import access
from comparisons.models import Comparison
from comparisons.permissions import Right
from editions.documents.dossiers import report_dossier
from editions.documents.models import File, MadeFile
from editions.documents.ordering import find_or_order, order_each, without_content
from editions.drafts.models import Edition
from editions.drafts.readable import edition_for, readable_evaluation
from evaluation import stored_json
from evaluation.evaluations import evaluation_for
from evaluation.models import Evaluation
from reports.dossier import Approval
from web.refusals import WrongPhase

Name = File.Name
OF_PROTOCOL = (Name.PROTOCOL_PDF, Name.PROTOCOL_WORD)
FOR_READERS = (Name.PDF, Name.WORD, Name.WORKBOOK, Name.KCDB)
OF_EVALUATION = (*FOR_READERS, Name.ARCHIVE)

Found = tuple[access.Role | None, MadeFile]


class NotEvaluatedYet(WrongPhase):
    def __init__(self, evaluation: Evaluation) -> None:
        super().__init__(f"{evaluation} is not finished, so it has no files yet.")


def names_in(comparison: Comparison) -> tuple[Name, ...]:
    """The files of an evaluation. A proficiency test does not go to the KCDB."""
    if comparison.is_proficiency_test:
        return tuple(name for name in OF_EVALUATION if name != Name.KCDB)
    return OF_EVALUATION


def names_for(role: access.Role | None) -> tuple[Name, ...]:
    """The archive holds original data sheets, superseded versions and the whole event log."""
    return OF_EVALUATION if role and role.has(Right.SEE_EVALUATIONS) else FOR_READERS


def working_file(user: User, evaluation_id: int, name: str) -> Found:
    """For the pilot: the evaluation's numbers, with the comparison and the text as they are now."""
    role, evaluation = evaluation_for(user, evaluation_id)
    if name not in names_in(role.comparison):
        raise Http404
    require_result(evaluation)
    return role, _current(role.comparison, evaluation, name)


def require_result(evaluation: Evaluation) -> None:
    """Only a finished evaluation has files."""
    if evaluation.is_pending:
        raise NotEvaluatedYet(evaluation)
    if evaluation.status == Evaluation.Status.FAILED:
        raise WrongPhase(f"{evaluation} failed, so it has no files. {evaluation.error}")


def edition_file(user: User | AnonymousUser, edition_id: int, name: str) -> Found:
    role, edition = edition_for(user, edition_id)
    file = without_content(edition.files.filter(name=name)).first()
    if file is None or name not in names_for(role):
        raise Http404
    return role, file


def evaluation_file(user: User, evaluation_id: int, name: str) -> Found:
    """Once an evaluation is issued, everyone gets the file of its latest edition."""
    _, _, edition = readable_evaluation(user, evaluation_id)
    if edition:
        return edition_file(user, edition.pk, name)
    return working_file(user, evaluation_id, name)


def protocol_file(user: User, comparison_id: int, name: str) -> Found:
    role = access.role_in(user, comparison_id, Right.FETCH_PROTOCOL)
    return role, _current(role.comparison, None, name)


def order_for_edition(edition: Edition, approval: Approval | None) -> None:
    """Freeze what an edition's files say, and queue them. Call it in the issuing transaction."""
    comparison, evaluation = edition.comparison, edition.evaluation
    dossier = stored_json.dump(replace(report_dossier(evaluation, edition), approval=approval))
    fields = {"evaluation": evaluation, "edition": edition, "dossier_json": dossier}
    order_each(File, comparison, str(edition), names_in(comparison), **fields)


def _current(comparison: Comparison, evaluation: Evaluation | None, name: str) -> File:
    title = f"{evaluation} {name}" if evaluation else name
    return find_or_order(File, comparison, title, evaluation=evaluation, edition=None, name=name)
