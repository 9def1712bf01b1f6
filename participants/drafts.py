"""A form that is not finished yet. It is kept unchecked, for its author alone."""

from dataclasses import dataclass, field

from accounts.models import User
from comparisons import access
from comparisons.models import Round
from comparisons.permissions import Right
from participants.basis import Basis
from participants.combining import CombinedEntries, combine
from participants.content import Content
from participants.models import Draft
from participants.submissions import latest_of, with_results
from web.validation import Data, storable


@dataclass(frozen=True)
class FormEntries:
    """What a user's form holds if it is opened now, under today's names and units."""

    data: Data
    cautions: list[str] = field(default_factory=list)  # of the set-up's changes
    draft: Draft | None = None
    combined: CombinedEntries | None = None  # where the draft was begun on another version

    @property
    def stamp(self) -> str:
        """Changes with each save of the draft."""
        return self.draft.stamp if self.draft else ""

    @property
    def all_cautions(self) -> list[str]:
        """With the conflicts, for whoever does not see the form."""
        conflicts = self.combined.conflicts if self.combined else []
        kept = [f"A later version also changed {each.place}: {each.words}." for each in conflicts]
        return [*self.cautions, *kept]


def entries_of(round: Round, user: User) -> FormEntries:
    """The user's draft with any later version combined into it, or else the version on record."""
    draft = draft_of(round, user)
    if draft is None:
        return on_record(round)
    basis = Basis(draft.version, draft.measurands, draft.parameter_units, draft.discard)
    data, cautions = basis.carried_over(draft.data, round)
    if draft.version == round.version:
        return FormEntries(data, cautions, draft)
    begun_on = with_results(round.submissions.filter(version=draft.version)).first()
    seen = _entries_in(Content.stored(begun_on) if begun_on else None, round)
    combined = combine(round, seen.data, data, on_record(round).data)
    return FormEntries(
        combined.data, cautions, draft, without_struck(combined, round, draft.version)
    )


def on_record(round: Round) -> FormEntries:
    """The version that counts, as the start of a correction."""
    return _entries_in(latest_of(round), round)


def _entries_in(content: Content | None, round: Round) -> FormEntries:
    if content is None:
        return FormEntries({})
    return FormEntries(*Basis.of(content, round).carried_over(content.as_data(), round))


def without_struck(combined: CombinedEntries, round: Round, begun_on: int) -> CombinedEntries:
    """A struck version holds another laboratory's values, so its differences are not listed."""
    if round.submissions.filter(version=begun_on, strike__isnull=False).exists():
        return CombinedEntries(combined.data, [], combined.conflicts, combined.overlooked)
    return combined


def draft_of(round: Round, user: User) -> Draft | None:
    """The user's draft as it was saved, if there is one."""
    return round.drafts.filter(user=user).first()


def save_draft(round: Round, data: Data, *, by: User, seen: Basis | None = None) -> Draft:
    """Replace the user's draft. `seen` is what `data` was typed against, if not today's state."""
    access.role_in(by, round.comparison_id, Right.SEE_RESULTS).require_submitter(round)
    kept = storable({"data": data, **vars(seen or Basis.now(round))})
    stored = draft_of(round, by)
    if stored and all(getattr(stored, name) == value for name, value in kept.items()):
        return stored  # so its stamp stays, and no other window is out of date
    return Draft.objects.update_or_create(round=round, user=by, defaults=kept)[0]


def discard_draft(round: Round, *, by: User) -> None:
    """Delete the user's draft, if there is one."""
    round.drafts.filter(user=by).delete()
