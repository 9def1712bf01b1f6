"""A result stays with its laboratory and its measurand, whatever happens to their names."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any

from django.db.models import F, QuerySet

from accounts.models import User
from comparisons.events import EventKind, phrase, record
from comparisons.models import Comparison, Event, Measurand, Participation
from web.refusals import Refusal

Thing = tuple[str, int]  # its kind and its id

_FIELD_NAMES = {
    "unit": "unit",
    "nominal": "nominal value",
    "set_point_unit": "unit of the set point",
    "meaning": "meaning",
    "artefact": "artefact",
}


@dataclass(frozen=True)
class Relabelling:
    kind: str  # participant or measurand
    id: int
    name: str  # as it was
    field: str
    before: str
    after: str

    def described(self) -> tuple[EventKind, dict[str, Any]]:
        """The kind of its event, and the arguments of that event's sentence."""
        if self.kind == "participant":
            old, new = (Participation(self.id, acronym=name) for name in (self.before, self.after))
            return EventKind.LABORATORY_RENAMED, {"old": old, "new": new}
        if self.field == "name":
            return EventKind.RENAMED, {"old": self.before, "new": self.after}
        was, now = (f"“{text}”" if text else "none" for text in (self.before, self.after))
        what = _FIELD_NAMES[self.field]
        return EventKind.REDEFINED, {"what": what, "name": self.name, "old": was, "new": now}

    def __str__(self) -> str:
        kind, arguments = self.described()
        return str(phrase(kind.template, **arguments))


class Labels:
    """What everything is called now. Take one before a change, and ask it afterwards."""

    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.labels = _labels(comparison)
        labs = comparison.participations.filter(rounds__submissions__isnull=False)
        measurands = comparison.measurands.filter(results__isnull=False)
        self.with_results: set[Thing] = {
            (kind, pk)
            for kind, found in (("participant", labs), ("measurand", measurands))
            for pk in found.order_by().values_list("pk", flat=True).distinct()
        }
        self.left_out = _left_out(comparison) if self.with_results else {}

    def changes(self) -> list[Relabelling]:
        """Those that touch results. One that would move a result is refused."""
        if not self.with_results:
            return []
        now = _labels(self.comparison)
        self._require_own_names(now)
        for key, sentence in _left_out(self.comparison).items():
            if key not in self.left_out:
                raise Refusal(sentence)
        return [
            change
            for thing, was in self.labels.items()
            if thing in self.with_results
            for change in _changes(thing, was, now[thing])
        ]

    def _require_own_names(self, now: dict[Thing, dict[str, Any]]) -> None:
        holders = {(thing[0], was["name"].casefold()): thing for thing, was in self.labels.items()}
        # Nor can two that have results exchange their names in several steps.
        former = {
            (detail["kind"], detail["before"].casefold()): (detail["kind"], detail["id"])
            for detail in relabellings_of(self.comparison).values_list("detail", flat=True)
            if detail["field"] == "name"
        }
        for thing, label in now.items():
            name, has_results = label["name"], thing in self.with_results
            key = thing[0], name.casefold()
            holder = holders.get(key) or (former.get(key) if has_results else None)
            if holder in (None, thing) or name == self.labels.get(thing, {}).get("name"):
                continue
            if holder in self.with_results or (has_results and holder in now):
                raise Refusal(
                    f"Nothing was stored: the name “{name}” would pass from one row to another, "
                    "and its results would move with it. Leave each name in its own row; "
                    "add a row for what is new, and move rows to change their order."
                )


def record_relabellings(
    comparison: Comparison, changes: list[Relabelling], *, by: User, reason: str
) -> None:
    for change in changes:
        kind, arguments = change.described()
        record(comparison, kind, by=by, reason=reason, detail=asdict(change), **arguments)


def relabellings_of(comparison: Comparison) -> QuerySet[Event]:
    return comparison.events.filter(action=EventKind.RENAMED.action)


def _labels(comparison: Comparison) -> dict[Thing, dict[str, Any]]:
    labs = comparison.participations.values_list("pk", "acronym")
    labels: dict[Thing, dict[str, Any]] = {("participant", pk): {"name": n} for pk, n in labs}
    for m in comparison.measurands.select_related("block"):
        labels["measurand", m.pk] = {
            "name": m.name,
            "joint_name": m.joint_name,
            "artefact": m.block.name if m.block else "",
            "unit": m.unit,
            "nominal": m.nominal,
            "set_point_unit": m.set_point_unit,
            "meaning": "deviation from nominal" if m.is_deviation else "value",
        }
    return labels


def _changes(thing: Thing, was: dict[str, Any], now: dict[str, Any]) -> Iterator[Relabelling]:
    # “1 mm” becomes “1 mm (A)” when a second loop joins it, which is no new name.
    renamed = was["name"] not in (now["name"], now.get("joint_name"))
    if renamed:
        yield Relabelling(*thing, was["name"], "name", was["name"], now["name"])
    for field in _FIELD_NAMES:
        if was.get(field) != now.get(field) and not (renamed and field == "artefact"):
            yield Relabelling(*thing, was["name"], field, _text(was[field]), _text(now[field]))


def _text(value: str | Decimal | None) -> str:
    return f"{value.normalize():f}" if isinstance(value, Decimal) else value or ""


def _left_out(comparison: Comparison) -> dict[tuple[int, int], str]:
    """The results that stand although their round does not measure them, each with its refusal."""
    standing = Measurand.objects.filter(
        comparison=comparison,
        results__not_measured=False,
        results__submission__version=F("results__submission__round__version"),
    )
    submitted = set(standing.values_list("results__submission__round", "pk"))
    measurands = list(comparison.measurands.all())
    found = {}
    for round in comparison.rounds.select_related("participation").prefetch_related("skips"):
        measured = {m.pk for m in round.measurands(measurands)}
        for m in measurands:
            if m.pk not in measured and (round.pk, m.pk) in submitted:
                found[round.pk, m.pk] = (
                    f"Nothing was stored: {round.participation} has submitted “{m}” in round "
                    f"{round.number}, so that round cannot leave it out. To keep the result out "
                    "of the reference value, exclude it."
                )
    return found
