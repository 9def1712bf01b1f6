"""Where the artefacts come from and go to, in words that the laboratory may read."""

from collections.abc import Iterator
from dataclasses import dataclass

from comparisons.access import Role
from comparisons.circulation.models import NEXT_PARTICIPANT
from comparisons.loops import following, preceding
from comparisons.models import Participation, Round
from comparisons.permissions import Right
from comparisons.schedule import rounds_of


@dataclass(frozen=True)
class Address:
    """A line of the page's shipping addresses. Of a neighbour it holds nothing but the address."""

    occasion: str
    words: str
    laboratory: Participation | None = None  # where the reader may know it
    address: str = ""
    telephone: str = ""


def origin(round: Round, rounds: list[Round]) -> str:
    """From whom the round receives the artefacts, if from anyone."""
    before = preceding(round, rounds)
    if not round.comparison.is_proficiency_test:
        return str(before.participation) if before else ""
    if before and not before.participation.is_pilot:
        return "the previous participant"
    return "" if round.participation.is_pilot else "the pilot"


def way_onward(round: Round, rounds: list[Round]) -> str:
    """Such as “on to PTB” or “back to the pilot”. It is empty where the artefacts stay."""
    after = following(round, rounds)
    if not round.comparison.is_proficiency_test:
        return f"on to {after.participation}" if after else ""
    if round.participation.is_pilot or round.comparison.is_simultaneous:
        return ""
    if after and not after.participation.is_pilot:
        return f"on to {NEXT_PARTICIPANT}"
    return "back to the pilot"


def addresses_for(role: Role, recordable: list[Round], due: list[Round]) -> Iterator[Address]:
    """Those that the role needs now. `due` are the rounds that the pilot sends to or awaits."""
    for round in due:
        if not round.has_movement:
            yield _known(f"Before {_name(round)}", round.participation, round)
    rounds = list(rounds_of(role.comparison))
    for round in recordable:
        if round.dispatched_on or not (round.received_on or role.owns(round)):
            continue
        if not role.knows_everyone:
            yield from _for_participant(round, rounds)
            continue
        after = following(round, rounds)
        if after and (round.received_on or role.has(Right.SEE_ADDRESSES, after.participation)):
            yield _known(f"After {_name(round)}", after.participation, after)


def _for_participant(round: Round, rounds: list[Round]) -> Iterator[Address]:
    """In a proficiency test. Only where the pilot allows it does a round have neighbours."""
    if not way_onward(round, rounds) or (
        round.participation.withdrawn_at and not round.received_on
    ):
        return
    before, after = preceding(round, rounds), following(round, rounds)
    if before and not (before.participation.is_pilot or round.received_on):
        yield _nameless(f"Before {_name(round)}", "From the previous participant.", before)
    if after and not after.participation.is_pilot:
        yield _nameless(f"After {_name(round)}", f"To {NEXT_PARTICIPANT}.", after)
    else:
        pilot = round.comparison.pilot
        yield Address(f"After {_name(round)}", f"Back to the pilot, {pilot}.", pilot)


def _known(occasion: str, lab: Participation, round: Round) -> Address:
    by = f", by {round.starts}" if round.starts else ""
    return Address(occasion, f"To {lab}{by}.", lab)


def _nameless(occasion: str, words: str, neighbour: Round) -> Address:
    lab = neighbour.participation
    return Address(occasion, words, address=lab.address, telephone=lab.telephone)


def _name(round: Round) -> str:
    return f"round {round.number}" + (f", loop {round.loop}" if round.loop else "")
