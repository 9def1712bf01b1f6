from rest_framework.exceptions import ValidationError

from comparisons.access import Role
from comparisons.models import Comparison, Measurand, Round
from comparisons.models.comparison import MOST_PARTICIPANTS
from comparisons.setup.section import Section, assign, laboratories_in, match_rows, remove
from web.fields import Day, Named, Text, TextList, row_id, rows
from web.refusals import Invalid
from web.validation import Data, Strict, suggest

EVERYTHING = "all"


class RoundPlanSerializer(Strict):
    id = row_id()
    participant = Named("Laboratory", laboratories_in, source="participation")
    starts = Day("From")
    ends = Day("Until")
    due = Day("Results due", help_text="Without it, the day that the round ends.")
    skips = TextList("Leaves out", help_text="Measurands, blocks or scales by name, or “all”.")
    note = Text("Note")

    def validate_skips(self, names: list[str]) -> list[Measurand]:
        if not names:
            return []
        measurands = list(self.context["comparison"].measurands.select_related("block"))
        return [measurand for name in names for measurand in meant_by(name, measurands)]

    def validate(self, attrs: Data) -> Data:
        if attrs["starts"] and attrs["ends"] and attrs["ends"] < attrs["starts"]:
            raise ValidationError({"ends": "This is before the round starts."})
        return attrs


def meant_by(name: str, measurands: list[Measurand]) -> list[Measurand]:
    def groups(m: Measurand) -> set[str]:
        return {word.casefold() for word in (EVERYTHING, m.scale, m.condition, str(m.block or ""))}

    found = [m for m in measurands if m.name.casefold() == name.casefold()]
    found = found or [m for m in measurands if name.casefold() in groups(m)]
    if not found:
        cure = suggest(name, [m.name for m in measurands])
        raise ValidationError(f"“{name}” is no measurand, block or scale here. {cure}")
    return found


class RoundsSerializer(Strict):
    rounds = rows(RoundPlanSerializer, 5 * MOST_PARTICIPANTS, label="Rounds")


def _source(comparison: Comparison) -> Data:
    count = comparison.measurands.count()

    def plan(round: Round) -> Data:
        skips = list(round.skips.all())
        everything = bool(skips) and len(skips) == count
        return vars(round) | {
            "participation": round.participation,
            "skips": [EVERYTHING] if everything else skips,
        }

    rounds = comparison.rounds.select_related("participation").prefetch_related("skips")
    return {"rounds": [plan(round) for round in rounds]}


def _write(role: Role, data: Data) -> None:
    comparison, given = role.comparison, data["rounds"]
    stored = list(comparison.rounds.all())
    rounds, gone = match_rows("rounds", stored, given, lambda: Round(comparison=comparison))
    has_seen_others = not any(map(role.owns, stored)) and any(r.submitted for r in stored)
    remove("rounds", gone)
    for position, (round, row) in enumerate(zip(rounds, given, strict=True)):
        place = f"rounds.{position}.participant"
        has_begun = round.submitted or round.received_on or round.dispatched_on
        if has_begun and round.participation_id != row["participation"].pk:
            raise Invalid({place: f"{round.participation} has begun this round; add another."})
        if row["participation"].is_pilot and has_seen_others:
            raise Invalid(
                {place: "The pilot has had sight of others' results, so it cannot join now."}
            )
        assign(round, row | {"position": position}, but=["skips"])
        round.save()
        round.skips.set(row["skips"])


def renumber(comparison: Comparison) -> None:
    """Close the gaps that added or removed laboratories leave."""
    rounds = list(comparison.rounds.all())
    for position, round in enumerate(rounds):
        round.position = position
    Round.objects.bulk_update(rounds, ["position"])


ROUNDS = Section(
    slug="rounds",
    title="Rounds",
    serializer=RoundsSerializer,
    source=_source,
    write=_write,
    immaterial=("due", "note"),
    page=lambda entry, role: {"grid": entry.grid("rounds")},
)
