"""The size of a sheet's rows and columns, and how it falls on A4."""

import math
from itertools import pairwise
from typing import Any

ASIDE = 12  # from this column on, nothing is printed

_WIDEST = 40  # characters; a longer label wraps
_LEAST_PRINTED = 7  # columns, which running text needs
_PORTRAIT, _LANDSCAPE = (516, 741), (762, 494)  # points within the margins
_SMALLEST_SCALE = 0.62  # of a portrait page; a wider sheet is turned
_POINTS = 5.6  # of a column, for each character


class Paper:
    def __init__(self) -> None:
        self.heights: dict[int, float] = {}
        self.sections: list[int] = []  # the rows before which a page may end
        self.last_printed: int | None = None
        self._characters: dict[int, int] = {}

    def fit(self, row: int, column: int, characters: int) -> None:
        self._characters[column] = max(self._characters.get(column, 0), min(characters, _WIDEST))
        if characters > _WIDEST:
            self.give_lines(row, math.ceil(characters / (_WIDEST - 6)))

    def give_lines(self, row: int, lines: int) -> None:
        self.heights[row] = min(max(self.heights.get(row, 0), 13 * lines), 400)

    def apply(self, worksheet: Any, last_row: int, marking: str) -> None:
        widths = {
            column: max(1.1 * characters + 2.5, 11.5 if column else 18)
            for column, characters in (dict.fromkeys(range(ASIDE), 0) | self._characters).items()
        }
        for column, width in widths.items():
            worksheet.set_column(column, column, width)
        for row, height in self.heights.items():
            worksheet.set_row(row, height)

        printed = max([_LEAST_PRINTED, *(c + 1 for c in self._characters if c < ASIDE)])
        width = _POINTS * sum(widths[column] for column in range(printed))
        across, down = _PORTRAIT
        if across < _SMALLEST_SCALE * width:
            worksheet.set_landscape()
            across, down = _LANDSCAPE
        last_row = self.last_printed or last_row
        worksheet.hide_gridlines(2)
        worksheet.set_paper(9)  # A4
        worksheet.set_margins(left=0.6, right=0.5, top=0.6, bottom=0.8)
        worksheet.set_footer(f"&L&8 {marking}&R&8 &A, page &P", {"margin": 0.4})
        worksheet.print_area(0, 0, last_row, printed - 1)
        worksheet.fit_to_pages(1, 0)
        worksheet.set_h_pagebreaks(self._breaks(last_row, 0.95 * down * max(width / across, 1)))

    def _breaks(self, last_row: int, page: float) -> list[int]:
        """Before each section that would be split, unless no page can hold it."""
        breaks, used = [], 0.0
        for start, end in pairwise([0, *self.sections, last_row + 1]):
            height = sum(self.heights[row] for row in range(start, min(end, last_row + 1)))
            if used + height > page >= height:
                breaks.append(start)
                used = 0.0
            used = (used + height) % page
        return breaks
