"""Places for the labels of a square chart, so that none covers another."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from reports.charts import LABEL_TURNS, Mark, Trace, Window

# As shares of the chart's side, with room for the type of a page and of paper.
_LINE, _LETTER, _GAP = 0.045, 0.021, 0.018
_MOST_LINES = 20  # from a mark to its label


class _Room(NamedTuple):
    """What a label or a mark covers, in shares of the chart's side."""

    left: float
    right: float
    middle: float
    height: float = _LINE

    def meets(self, other: "_Room") -> bool:
        is_level = abs(self.middle - other.middle) < 0.99 * (self.height + other.height) / 2
        return is_level and self.left < other.right and other.left < self.right


def label_traces(marks: Iterable[Mark], window: Window, marked: Mark | None) -> Iterator[Trace]:
    """For each mark a dotted line to its label, which has no length where there is room beside it.

    The `marked` one keeps its own label, above or below it.
    """
    width, height = window.right - window.left, window.top - window.foot

    def room_for(mark: Mark) -> _Room:
        x, length = (mark.x - window.left) / width, _LETTER * len(mark.label)
        left = x - _GAP - length if x > LABEL_TURNS else x + _GAP
        return _Room(left, left + length, (mark.y - window.foot) / height)

    ordered = sorted(marks, key=lambda mark: -mark.y)
    taken = [_Room(0, 1, -window.foot / height, 0)]  # the line at zero would strike a label out
    if marked:
        taken.append(room_for(marked)._replace(height=2.5 * _LINE))
    for mark in ordered:
        x, y = (mark.x - window.left) / width, (mark.y - window.foot) / height
        taken.append(_Room(x - _GAP / 2, x + _GAP / 2, y, _GAP))
    for mark in ordered:
        beside = room_for(mark)
        room = _nearest_free(beside, taken)
        taken.append(room)
        end = Mark(mark.x, mark.y + height * (room.middle - beside.middle), label=mark.label)
        yield Trace([Mark(mark.x, mark.y), end], look="guide")


def _nearest_free(wanted: _Room, taken: list[_Room]) -> _Room:
    for lines in sorted(range(-_MOST_LINES, _MOST_LINES + 1), key=abs):
        room = wanted._replace(middle=wanted.middle - lines * _LINE)
        if _LINE / 2 < room.middle < 1 - _LINE / 2 and not any(map(room.meets, taken)):
            return room
    return wanted
