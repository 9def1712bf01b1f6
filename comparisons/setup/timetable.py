"""What a save of the rounds changes, from their rows before and after it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from comparisons.models import Comparison
from comparisons.models.rounds import in_loop
from web.validation import Data

PLANNED_DATES = {"starts": "from", "ends": "until", "due": "results due"}
_AMENDED = {"participant": "laboratory", "loop": "loop", **PLANNED_DATES, "skips": "leaves out"}


class Timetable:
    """The rounds as their section reads. An earlier release's rows lack some of the fields."""

    def __init__(self, content: Data) -> None:
        self.rows: dict[int, Data] = {row["id"]: row for row in content["rounds"]}
        self.numbers = {pk: number for number, pk in enumerate(self.rows, 1)}
        self.loops: dict[str, list[int]] = defaultdict(list)
        for pk in self.rows:
            self.loops[self.loop(pk)].append(pk)

    def loop(self, pk: int) -> str:
        """The name of a round's loop, if it has one."""
        return self.rows[pk].get("loop") or ""

    def laboratory(self, pk: int) -> str:
        """The acronym of a round's laboratory."""
        return str(self.rows[pk]["participant"])

    def name(self, pk: int) -> str:
        """As a `Round` is written."""
        return f"{self.laboratory(pk)}, round {self.numbers[pk]}{in_loop(self.loop(pk))}"

    def earlier(self, pk: int) -> list[int]:
        """The rounds before this one in its loop."""
        loop = self.loops[self.loop(pk)]
        return loop[: loop.index(pk)]

    def is_beside(self, other: int, pk: int) -> bool:
        """Whether the other round exists, in the same loop."""
        return other in self.rows and self.loop(other) == self.loop(pk)

    def handovers(self) -> set[tuple[str, str, str]]:
        """Each loop, sender and recipient."""
        return {
            (loop, self.laboratory(sender), self.laboratory(recipient))
            for loop, rounds in self.loops.items()
            for sender, recipient in pairwise(rounds)
        }


def changes(before: Data, after: Data) -> Iterator[str]:
    """In words. A note is no part of the plan."""
    was, now = Timetable(before), Timetable(after)
    for pk in was.rows:
        if pk not in now.rows:
            yield f"{was.name(pk)} removed"
    for pk, row in now.rows.items():
        if pk not in was.rows:
            yield f"{now.name(pk)} added"
            continue
        for field in _changed_fields(was.rows[pk], row):
            old, new = _words(was.rows[pk].get(field)), _words(row.get(field))
            yield f"{now.name(pk)}, {_AMENDED[field]}: {old} → {new}"
    for loop, rounds in now.loops.items():
        old_order = [pk for pk in was.loops[loop] if pk in rounds]
        if old_order != [pk for pk in rounds if pk in old_order]:
            old = ", ".join(map(was.laboratory, was.loops[loop]))
            new = ", ".join(map(now.laboratory, rounds))
            yield f"Order of the rounds{in_loop(loop)}: {old} → {new}"


def affected(before: Data, after: Data) -> set[str]:
    """The laboratories whose round changed, or that send to or receive from another one now."""
    was, now = Timetable(before), Timetable(after)
    labs = set()
    for one, other in ((was, now), (now, was)):
        for pk, row in one.rows.items():
            if pk not in other.rows or _changed_fields(row, other.rows[pk]):
                labs.add(one.laboratory(pk))
    for _, sender, recipient in was.handovers() ^ now.handovers():
        labs |= {sender, recipient}
    return labs


def displaced(before: Data, after: Data, with_results: set[int]) -> Iterator[str]:
    """A sentence for each round with results that would follow other rounds than it did."""
    was, now = Timetable(before), Timetable(after)
    if was.loops == now.loops:
        return
    for pk in was.rows:
        if pk not in with_results:
            continue
        earlier = now.earlier(pk)
        still_there = {other for other in was.earlier(pk) if now.is_beside(other, pk)}
        if set(earlier) != still_there:
            place = f"after {now.laboratory(earlier[-1])}" if earlier else "at the start"
            yield (
                f"{was.name(pk)} has results, and would become round {now.numbers[pk]}, {place}. "
                "The order of the rounds can change the degrees of equivalence."
            )


def replanned_dates(comparison: Comparison, *, since: int) -> set[tuple[int, str]]:
    """Each round's id and field that a save of the set-up changed after the event `since`."""
    found = set()
    for event in comparison.events.filter(action="changed-rounds", number__gt=since):
        was, now = Timetable(event.detail["before"]), Timetable(event.detail["after"])
        for pk in was.rows.keys() & now.rows.keys():
            found |= {(pk, field) for field in _changed_fields(was.rows[pk], now.rows[pk])}
    return found


def _changed_fields(old: Data, new: Data) -> list[str]:
    return [field for field in _AMENDED if old.get(field) != new.get(field)]


def _words(value: str | list[str] | None) -> str:
    if isinstance(value, list):
        value = "; ".join(value)
    return value or "none"


def doubtful_dates(before: Data, after: Data, submitted: set[int]) -> Iterator[str]:
    """New dates of a round that has results, and rounds that newly start out of order."""
    was, now = Timetable(before), Timetable(after)
    for pk in now.rows:
        if pk not in submitted:
            continue
        for field in ("starts", "ends"):
            old, new = was.rows[pk][field], now.rows[pk][field]
            if old and old != new:
                yield f"{now.name(pk)} has results, and its date {old} would become {_words(new)}."
    known = _out_of_order(was)
    for first, second in _out_of_order(now):
        if (first, second) not in known:
            start = now.rows[second]["starts"]
            yield f"{now.name(second)} would start on {start}, before {now.name(first)}."


def _out_of_order(plan: Timetable) -> list[tuple[int, int]]:
    pairs = []
    for rounds in plan.loops.values():
        dated = [pk for pk in rounds if plan.rows[pk]["starts"]]
        for first, second in pairwise(dated):
            if plan.rows[second]["starts"] < plan.rows[first]["starts"]:
                pairs.append((first, second))
    return pairs
