"""A table with a column for each laboratory, and rows for the value and its uncertainty."""

import re

from sheets.files.grid import Cell, Kind, Row, Sheet, trimmed
from sheets.limits import MAX_MEASURANDS, TOP_ROWS
from sheets.region import is_numeric
from sheets.results.roles import UNCERTAINTIES, column_of

_MOST_ROWS = 4 * MAX_MEASURANDS


def turned(sheet: Sheet) -> tuple[Sheet, list[Row]] | None:
    """The sheet with its rows and columns exchanged, and the titles and notes around it."""
    found = next(filter(None, map(_label_of_an_uncertainty, sheet.rows[:TOP_ROWS])), None)
    if found is None or sheet.rows[-1].number > _MOST_ROWS:
        return None
    labels = found.column
    table = [row for row in sheet.rows if sum(map(bool, row.texts[labels + 1 :])) > 1]
    if not table or any(
        text[-1:].isdigit() and is_numeric(text) for text in table[0].texts[labels + 1 :]
    ):
        return None
    corner = table[0].cell(labels)
    if re.search(r"[A-Z]{2}", corner.text) and column_of(corner).role is None:
        return None  # a laboratory, so the empty corner was lost and each name is one too far left
    inside = [row for row in sheet.rows if table[0].number <= row.number <= table[-1].number]
    titles = {
        row.number for row in inside if len(row.cells()) == 1 and len(row.texts) <= labels + 1
    }
    body = [row for row in inside if row.number not in titles]

    width = max(len(row.texts) for row in body)
    columns = [_column(sheet, body, i) for i in range(labels, width)]
    columns[0] = columns[0].with_cell(
        columns[0].cell(body[0].number - 1)._replace(text=_across(body[0], labels))
    )
    above = _measurands(sheet, inside, titles, labels)
    around = [row for row in sheet.rows if not table[0].number <= row.number <= table[-1].number]
    rows = tuple(row for row in (above, *columns) if any(row.texts))
    return Sheet(sheet.name, rows), around


def _label_of_an_uncertainty(row: Row) -> Cell | None:
    """The last word before a row of numbers."""
    first = next((cell for cell in row.cells()[1:] if is_numeric(cell.text)), None)
    labels = [cell for cell in row.cells() if first and cell.column < first.column]
    spreads = (cell for cell in labels[-2:] if column_of(cell).role in UNCERTAINTIES)
    return next(spreads, None) if sum(map(is_numeric, row.texts)) > 1 else None


def _across(top: Row, labels: int) -> str:
    """What the columns are, whatever stands in the corner."""
    roles = [column_of(top.cell(i)).role for i in range(labels + 1)]
    are_levels = all(is_numeric(text) for text in top.texts[labels + 1 :] if text)
    is_named = roles[-1] == "measurand" or "participant" in roles[:-1]
    return "Measurand" if are_levels or is_named else "Laboratory"


def _column(sheet: Sheet, rows: list[Row], index: int) -> Row:
    texts, kinds, unseen = [""] * rows[-1].number, dict[int, Kind](), []
    for row in rows:
        texts[row.number - 1] = row.text(index)
        if index in row.kinds:
            kinds[row.number - 1] = row.kinds[index]
        if index in row.unseen or index in sheet.hidden_columns:
            unseen.append(row.number - 1)
    looks = {row.number - 1: row.looks[index] for row in rows if index in row.looks}
    return Row(sheet.name, index + 1, trimmed(texts), kinds, tuple(unseen), True, looks)


def _measurands(sheet: Sheet, rows: list[Row], titles: set[int], labels: int) -> Row:
    """An upper row of headings, from the subheadings and from what stands left of the labels."""
    texts, title = [""] * rows[-1].number, ""
    for row in rows[1:]:
        if row.number in titles:
            title = row.first
        else:
            texts[row.number - 1], title = " ".join(filter(None, (title, *row.texts[:labels]))), ""
    return Row(sheet.name, labels, tuple(texts), turned=True)
