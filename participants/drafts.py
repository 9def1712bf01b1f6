"""A form that is not finished yet. It is kept unchecked, for its author alone."""

from accounts.models import User
from comparisons import access
from comparisons.models import Round
from participants.models import Draft
from web.validation import Data


def draft_of(round: Round, user: User) -> Draft | None:
    return round.drafts.filter(user=user).first()


def save_draft(round: Round, data: Data, *, by: User) -> Draft:
    access.role_in(by, round.comparison_id).require_submitter(round)
    return Draft.objects.update_or_create(round=round, user=by, defaults={"data": data})[0]


def discard_draft(round: Round, *, by: User) -> None:
    round.drafts.filter(user=by).delete()
