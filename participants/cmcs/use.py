"""Whether a comparison asks for CMCs. One that does not shows nothing of them."""

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, record
from comparisons.models import Comparison, Phase
from comparisons.notices import notify_everyone
from comparisons.permissions import Right
from participants.cmcs.models import Claim, Statement, Use
from web.refusals import WrongPhase


def uses_cmcs(comparison: Comparison) -> bool:
    """Whether the pilot has switched CMCs on, or a claim has."""
    return Use.objects.filter(comparison=comparison).exists()


def switch_on(comparison: Comparison, *, by: User) -> bool:
    """Inside `locked`. Says whether they were off."""
    _, is_new = Use.objects.get_or_create(comparison=comparison)
    if is_new:
        record(comparison, EventKind.CMCS_ASKED_FOR, by=by)
    return is_new


def ask_for_cmcs(comparison: Comparison, *, by: User) -> None:
    """The pilot's one click."""
    with access.acting(by, comparison, Right.CHANGE_SETUP) as role:
        role.require(Right.STATE_CMCS)
        if switch_on(comparison, by=by) and comparison.phase != Phase.PLANNING:
            news = "The pilot asks you to state your CMCs for this comparison."
            notify_everyone(comparison, news, but=by)


def is_anything_stated(comparison: Comparison) -> bool:
    """Whether any laboratory has a claim or a statement."""
    claims = Claim.objects.filter(laboratory__comparison=comparison)
    return claims.exists() or Statement.objects.filter(laboratory__comparison=comparison).exists()


def stop_asking(comparison: Comparison, *, by: User) -> None:
    """Undo `ask_for_cmcs`, while nothing would be lost."""
    with access.acting(by, comparison, Right.CHANGE_SETUP) as role:
        role.require(Right.STATE_CMCS)
        if is_anything_stated(comparison):
            raise WrongPhase("A laboratory has stated its CMCs, so they cannot be switched off.")
        deleted, _ = Use.objects.filter(comparison=comparison).delete()
        if deleted:
            record(comparison, EventKind.CMCS_NOT_ASKED_FOR, by=by)
