"""What a workbook lays over a sheet's cells: merged cells, conditional formats and comments."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from openpyxl.utils.cell import range_boundaries

from sheets import limits
from sheets.files.appearance import UNSTYLED, Content, RowMaker, Style, content_of, row_of
from sheets.files.conditions import Place, Undecided, Value, holds
from sheets.files.grid import Merged, Sheet, column_letters, tidy

LONGEST_COMMENT = 1000
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?")
_LAST_ROW = 2**20
STEPS_TO_READ = 20  # one area, rule or comment


class ConditionalFormat(NamedTuple):
    """A conditional format."""

    areas: Sequence[Merged]
    formula: str  # empty if the rule is of a kind that has none
    origin: Place  # the cell for which the formula is written
    style: Style


def area_of(reference: str) -> Merged:
    """Of "A2:C5", "B3", "A:C" or "2:5"."""
    left, top, right, bottom = range_boundaries(reference)
    columns = range((left or 1) - 1, right or limits.MAX_COLUMNS)
    return Merged(range(top or 1, (bottom or _LAST_ROW) + 1), columns)


def comparison(place: Place, sign: str, operands: Sequence[str]) -> str:
    """The formula for a rule on the cell's own value. `sign` may be "between" or "not-between"."""
    cell = f"{column_letters(place[1])}{place[0]}"
    if sign.endswith("between") and len(operands) == 2:
        inside = f"({cell}-({operands[0]}))*({cell}-({operands[1]}))<=0"
        return inside if sign == "between" else f"NOT({inside})"
    return f"{cell}{sign}({operands[0]})" if operands else ""


def overlaid(
    sheet: Sheet, rules: Sequence[ConditionalFormat], comments: Mapping[Place, str], maker: RowMaker
) -> Sheet:
    """The sheet as it looks. Of two rules, the earlier prevails."""
    if not (sheet.rows and (sheet.merged or rules or comments)):
        return sheet
    canvas = _Canvas(sheet, maker)
    for rule in reversed(rules):
        canvas.apply(rule)
    for merged in sheet.merged:
        canvas.cover(merged)
    for place, comment in comments.items():
        canvas.annotate(place, tidy(comment[:LONGEST_COMMENT]))
    return canvas.finished()


class _Canvas:
    """A sheet's cells, with the changes so far."""

    def __init__(self, sheet: Sheet, maker: RowMaker) -> None:
        self.sheet, self.maker = sheet, maker
        self.rows = {row.number: row for row in sheet.rows}
        self.numbers = sorted(self.rows)
        self.changed: dict[int, dict[int, Content]] = {}

    def apply(self, rule: ConditionalFormat) -> None:
        if rule.style == UNSTYLED:
            return
        self.maker.spend(self.sheet.name, STEPS_TO_READ)
        steps, may_disguise = 8 + len(rule.formula) // 4, rule.style.may_disguise
        for place in (place for area in rule.areas for place in self._filled(area, steps)):
            content = self._content(place)
            try:
                if holds(rule.formula, rule.origin, place, self._value):
                    self._set(place, self._restyled(place, rule.style))
            except Undecided:
                look = content.look._replace(rule=rule.formula[:255] or "?")
                if may_disguise:
                    look = look._replace(may_be_disguised=True)
                self._set(place, content._replace(look=look))

    def cover(self, merged: Merged) -> None:
        """Beneath a merged cell, a workbook may keep what the other cells held before."""
        corner = merged.rows.start, merged.columns.start
        top = self._content(corner)
        for place in self._filled(merged, 5):
            if place == corner:
                continue
            beneath = self._content(place)
            is_repeated = beneath.text == top.text
            if place[1] == corner[1] and top.text:
                held = top.look.held if is_repeated else beneath.text
                self._set(place, top._replace(look=top.look._replace(held=held)))
            elif not is_repeated and re.match(r"[-−+±(]? ?[.,]?\d", beneath.text):
                self._set(place, beneath._replace(struck=True))
            else:
                self._set(place, Content())

    def annotate(self, place: Place, comment: str) -> None:
        if place[0] in self.rows and place[1] < limits.MAX_COLUMNS:
            content = self._content(place)
            both = f"{content.look.comment} {comment}".strip()
            self._set(place, content._replace(look=content.look._replace(comment=both)))

    def finished(self) -> Sheet:
        rows = []
        for row in self.sheet.rows:
            if row.number in self.changed:
                columns = sorted({*range(len(row.texts)), *self.changed[row.number]})
                cells = {column: self._content((row.number, column)) for column in columns}
                row = row_of(row.sheet, row.number, cells)
            if row.texts:
                rows.append(row)
        return replace(self.sheet, rows=tuple(rows))

    def _filled(self, area: Merged, steps: int) -> Iterator[Place]:
        """Only rows that exist are visited, since an area may have a million."""
        first, end = (bisect_left(self.numbers, n) for n in (area.rows.start, area.rows.stop))
        self.maker.spend(self.sheet.name, 5)
        for number in self.numbers[first:end]:
            texts = self.rows[number].texts[area.columns.start : area.columns.stop]
            self.maker.spend(self.sheet.name, 2 + steps * len(texts))
            yield from ((number, i) for i, text in enumerate(texts, area.columns.start) if text)

    def _content(self, place: Place) -> Content:
        return self.changed.get(place[0], {}).get(place[1]) or self._stored(place)

    def _stored(self, place: Place) -> Content:
        row, column = self.rows.get(place[0]), place[1]
        if row is None:
            return Content()
        kind = row.kinds.get(column, "text")
        return Content(row.text(column), kind, column in row.unseen, row.look(column))

    def _set(self, place: Place, content: Content) -> None:
        self.changed.setdefault(place[0], {})[place[1]] = content

    def _value(self, place: Place) -> Value:
        text, kind, _, look = self._stored(place)
        if kind == "number" and (digits := _NUMBER.search(look.held or text)):
            return float(Decimal(digits[0]).scaleb(-look.power))
        if kind != "text":
            raise Undecided
        return {"": None, "TRUE": True, "FALSE": False}.get(text, text)

    def _restyled(self, place: Place, style: Style) -> Content:
        before = self._content(place)
        value = self._value(place) if style.code else None
        if isinstance(value, float):
            after = content_of(value, Style(code=style.code))
        else:
            after = content_of(before, Style(code=style.code))
        colour = style.colour or after.look.colour or before.look.colour
        look = after.look.with_colours(colour, style.fill or before.look.fill)._replace(
            bold=style.bold or before.look.bold,
            italic=style.italic or before.look.italic,
            rule=before.look.rule,
            may_be_disguised=before.look.may_be_disguised,
        )
        is_unseen = before.struck or after.struck or style.struck or look.is_invisible
        return after._replace(struck=is_unseen, look=look)
