"""An artefact has failed on the way. Its replacement has a value of its own, so starts a loop."""

from collections.abc import Iterator
from itertools import count, takewhile
from typing import Any

from accounts.models import User
from comparisons import access
from comparisons.events import EventKind, record
from comparisons.loops import by_loop, loops_of
from comparisons.models import Block, Comparison, Measurand, Reservation, Round
from comparisons.notices import notify_everyone
from comparisons.permissions import Right
from comparisons.schedule import AboutRound, RoundId, rounds_of
from comparisons.setup.blocks import BLOCKS
from comparisons.setup.derivation import Key
from comparisons.setup.measurands import RANGES
from comparisons.setup.rounds import ROUNDS
from web.fields import Named, Text
from web.refusals import Invalid, Refusal
from web.validation import Data, validated

FIRST_LOOP = "A"


class ReplacementSerializer(AboutRound):
    artefact = Named("Failed artefact", lambda context: context["names"])
    round_id = RoundId(
        required=False, help_text="This round is the first to measure the replacement."
    )
    serial = Text("Serial number of the replacement")
    reason = Text("Reason", required=True, max_length=1000, help_text="The report prints it.")


def context_for(comparison: Comparison, rounds: list[Round]) -> Data:
    return {"rounds": rounds, "names": comparison.blocks.values_list("name", flat=True)}


def can_start_a_loop(rounds: list[Round]) -> list[Round]:
    """The rounds that are not first in their loop, and from which on none has submitted."""
    possible: set[Round] = set()
    for loop in by_loop(rounds).values():
        possible.update(takewhile(lambda round: not round.submitted, reversed(loop[1:])))
    return [round for round in rounds if round in possible]


def replace_artefact(comparison: Comparison, data: Any, *, by: User) -> str:
    """Move a round and those after it into a new loop, and give that loop's name.

    The other artefacts travel on, and each keeps one reference value. A pilot that measures gets
    a round at the start of the new loop, which links the two.
    """
    with access.acting(by, comparison, Right.REPLACE_ARTEFACT):
        if comparison.is_simultaneous:
            raise Refusal("Each participant has its own items. Send a new one to that participant.")
        rounds = list(rounds_of(comparison))
        clean = validated(ReplacementSerializer, data, **context_for(comparison, rounds))
        first = clean["round"]
        moved = [r for r in rounds if r.loop == first.loop and r.position >= first.position]
        travelling = [b for b in comparison.blocks.all() if first.loop in (b.loops or [""])]
        failed = _failed(travelling, clean["artefact"], first)
        if done := next((r for r in reversed(moved) if r.submitted), None):
            raise Invalid({"round": f"{done} has submitted. Choose a later round, or add one."})
        if not any(r.loop == first.loop for r in rounds[: rounds.index(first)]):
            cure = "Change its serial number in the set-up instead."
            raise Invalid({"round": f"No round before this one has measured it. {cure}"})

        loop = next(name for name in _names_after(first.loop) if name not in loops_of(comparison))
        skips = {r.pk: [m.joint_name for m in r.skips.all()] for r in moved}
        Reservation.objects.filter(round__in=moved, measurand__block=failed).delete()
        _add_replacement(comparison, failed, travelling, loop, clean, by)
        _move_rounds(comparison, moved, skips, loop, clean["reason"], by)
        added = comparison.rounds.exclude(pk__in=[r.pk for r in rounds]).first()

        serial = f" ({failed.serial})" if failed.serial else ""
        what = f"{comparison.protocol.artefact} {failed}{serial}"
        detail = {"artefact": failed.pk, "loop": loop, "serial": clean["serial"]}
        detail["linking_round"] = added.pk if added else None
        kind, reason = EventKind.REPLACED, clean["reason"]
        event = record(comparison, kind, by=by, reason=reason, detail=detail, what=what)
        notify_everyone(comparison, event, page="circulation", but=by)
    return loop


def _failed(travelling: list[Block], name: str, first: Round) -> Block:
    named = [block for block in travelling if block.name == name]
    if len(named) != 1:
        why = (
            "Several have this name; give them different names"
            if named
            else f"It is not with {first}"
        )
        raise Invalid({"artefact": f"{why}."})
    return named[0]


def _names_after(loop: str) -> Iterator[str]:
    loop = loop or FIRST_LOOP
    stem = loop.rstrip("0123456789")[:30] or f"{loop[:30]}-"
    return (f"{stem}{number}" for number in count(2))


def _add_replacement(
    comparison: Comparison, failed: Block, travelling: list[Block], loop: str, clean: Data, by: User
) -> None:
    plan, blocks = BLOCKS.read(comparison), []
    for row in plan["blocks"]:
        row = row | {"loop": row["loop"] or FIRST_LOOP}
        if row["id"] == failed.pk:
            new = {"id": None, "loop": loop, "travels_on_in": [], "serial": clean["serial"]}
            blocks += [row, row | new]
        elif any(block.pk == row["id"] for block in travelling):
            blocks.append(row | {"travels_on_in": [*row["travels_on_in"], loop]})
        else:
            blocks.append(row)
    BLOCKS.save(comparison, plan | {"blocks": blocks, "reason": clean["reason"]}, by=by)
    _carry_over(comparison, failed, loop)


def _carry_over(comparison: Comparison, failed: Block, loop: str) -> None:
    """What the pilot had set by hand in the failed artefact's measurands holds for the new ones."""
    old = {Key.of(m)[1:]: m for m in Measurand.objects.filter(block=failed)}
    for new in (m for m in comparison.measurands.all() if m.loop == loop):
        like = old[Key.of(new)[1:]]
        for name in ("unit", "nominal", "method", *RANGES):
            setattr(new, name, getattr(like, name))
        for each in (new, like):
            each.set_name(like.joint_name, with_loop=True)
            each.save()


def _move_rounds(
    comparison: Comparison,
    moved: list[Round],
    skips: dict[int, list[str]],
    loop: str,
    reason: str,
    by: User,
) -> None:
    pilot, rounds = comparison.pilot, []
    for row in ROUNDS.read(comparison)["rounds"]:
        if row["id"] == moved[0].pk and moved[0].participation != pilot and pilot.rounds.exists():
            rounds.append({"participant": pilot.acronym, "loop": loop})
        moves = row["id"] in skips
        rounds.append(row | {"loop": loop, "skips": skips[row["id"]]} if moves else row)
    ROUNDS.save(comparison, {"rounds": rounds, "reason": reason}, by=by)
