"""An institute's record as a workbook. A cell holds its number unrounded."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from reports.document import linear
from reports.presentation.record import RecordRow, record_table
from reports.workbook.sheet import Book


@dataclass(frozen=True)
class _Label:
    identifier: str
    marking: str
    date: datetime.date


def write_record(
    institute: str, rows: Sequence[RecordRow], remarks: Sequence[str], today: datetime.date
) -> bytes:
    """One sheet, with a filter on each column. `remarks` say what the record lacks."""
    book = Book(_Label(institute, "Confidential", today), f"As of {today}")
    sheet, described = book.sheet("Record"), record_table(rows)
    for note in (*remarks, linear(described.note).replace("E_n", "Eₙ")):
        sheet.note(note)
    top, last = sheet.next_row(26), -1
    lines = [sheet.next_row() for _ in rows]
    for last, (column, heading, cells) in enumerate(described.filled("workbook")):
        sheet.symbols(top, last, linear(heading), "heading")
        for line, row, cell in zip(lines, rows, cells, strict=True):
            number = column.value(row.numbers) if column.numeric else None
            if column.key == "year":
                sheet.number(line, last, "", row.year, "0")
            else:
                sheet.printed(line, last, number, linear(cell))
    if rows:
        sheet.worksheet.autofilter(top, 0, lines[-1], last)
        sheet.worksheet.freeze_panes(top + 1, 0)
        sheet.worksheet.repeat_rows(top)
    return book.close()
