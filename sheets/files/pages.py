"""What a page of a report adds to its table: page numbers, and blocks set side by side."""

import re
from dataclasses import replace

from metrology.printed_units import unit_of
from sheets.files.grid import Row, Sheet, trimmed
from sheets.limits import TOP_ROWS

_PAGE_NUMBER = re.compile(
    r"(?:.* )?(?P<page>\d{1,3})(?: (?P<of>[^\W\d_]{1,4}) | ?/ ?)(?P<pages>\d{1,3})"
    r"|[-–—] ?\d{1,3} ?[-–—]|(?i:(?:.* )?(?:page|seite|p[aá]gina|стр\.|p\.) \d{1,3})"
)
_NUMBER = re.compile(r"[-−–+(]?[.,]?\d[^a-df-zA-DF-Z]*")


def is_page_number(line: str) -> bool:
    """Such as "Page 14 of 32", "Seite 14 von 32", "14/32" or "- 14 -"."""
    match = _PAGE_NUMBER.fullmatch(line) if len(line) < 150 else None
    if not match or not match["page"]:
        return bool(match)
    is_result = match["of"] and (unit_of(match["of"]) or match["of"] in ("x", "yes", "no"))
    is_name = not match["of"] and re.search(r"H[VBR]", line)  # as in HBW 1/30
    return not is_result and not is_name and int(match["page"]) <= int(match["pages"])


def side_by_side(sheet: Sheet) -> list[range]:
    """The columns of each block, where the first heading comes again above more names."""
    for at, row in enumerate(sheet.rows[:TOP_ROWS]):
        if len(row.cells()) < 4:
            continue
        first = row.cells()[0]
        starts = [cell.column for cell in row.cells() if cell.text == first.text]
        ends = [*starts[1:], max(len(each.texts) for each in sheet.rows[:TOP_ROWS])]
        blocks = list(map(range, starts, ends))
        if len(blocks) < 2 or min(map(len, blocks)) < 2 or _NUMBER.fullmatch(first.text):
            continue
        below = [each for each in sheet.rows[at + 1 : at + 6] if len(each.cells()) > 2]
        if below and not any(any(each.texts[: starts[0]]) for each in below):
            return blocks
    return []


def within(sheet: Sheet, block: range) -> Sheet:
    """The sheet with nothing outside these columns. Each cell keeps its address."""
    rows = (_within(row, block) for row in sheet.rows)
    return replace(sheet, rows=tuple(row for row in rows if row.texts))


def _within(row: Row, block: range) -> Row:
    texts = [text if column in block else "" for column, text in enumerate(row.texts)]
    return replace(row, texts=trimmed(texts))
