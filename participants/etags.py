"""The ETags of a round's submissions and of a draft, and what a script's If-Match says."""

from rest_framework.request import Request

from comparisons.access import Role
from comparisons.conflicts import After, require_seen
from comparisons.event_kinds import AMENDING
from comparisons.models import Round
from participants.basis import Basis
from participants.models import Draft
from web.guard.seen import entity_tags, if_match

_CHANGES = After(AMENDING, its_own=("submitted", "struck"))


def tag_of(round: Round, draft: Draft | None = None) -> str:
    """A draft's tag begins with its round's, so it serves for a submission too."""
    tag = Basis.now(round).tag
    return f"{tag}/{draft.stamp}" if draft else tag


def etag(round: Round, draft: Draft | None = None) -> dict[str, str]:
    """The answer's header."""
    return {"ETag": f'"{tag_of(round, draft)}"'}


def tags_sent(request: Request, role: Role, round: Round) -> list[str] | None:
    """Inside `locked`. Any other route's ETag is the comparison's, which is checked here."""
    tags = entity_tags(request)
    if tags and all(tag.startswith("event-") for tag in tags):
        require_seen(role.comparison, _CHANGES, by=role.user, about=round.participation)
        return None
    return if_match(request)


def of_round(tags: list[str] | None) -> list[str] | None:
    """Without what they say of a draft."""
    return None if tags is None else [tag.partition("/")[0] for tag in tags]
