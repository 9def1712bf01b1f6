"""Text with separators, as a grid."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from sheets import limits
from sheets.errors import Problem, SheetError
from sheets.grid import Row, Sheet, tidy

_SEPARATORS = ("\t", ";", "|", ",")  # a tie goes to the one that is least often mere text
_ALIGNED, _SPACE = "  ", " "
_DECLARED = re.compile(r'[^\S\n]*"?sep=([^\n"])"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_NUMERIC = re.compile(r"[-−+±( ]{0,3}[.,]?\d[-−+±\d.,'’eE()% ]{0,60}(?<![,.])")
_FORCED_TEXT = re.compile(r'="(.*)"')  # how exports keep Excel from dropping zeros


def read_delimited(text: str) -> tuple[Sheet, str]:
    """The grid and its separator. A row's number is that of the line where it starts."""
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    text = _newlines(text)
    if "\x00" in text or text.startswith("%PDF"):
        raise SheetError("The file is neither text nor a workbook. Save it as CSV or .xlsx.")
    if declared := _DECLARED.match(text[:100]):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = _separator_of(text.lstrip("\n")[:100_000])

    rows: list[Row] = []
    for number, fields in _records(text, separator):
        if len(fields) > limits.MAX_COLUMNS and any(map(str.strip, fields[limits.MAX_COLUMNS :])):
            raise limits.too_many_columns("", number)
        texts = [_cell(field) for field in fields[: limits.MAX_COLUMNS]]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(Row("", number, tuple(texts)))
        if len(rows) > limits.MAX_ROWS + limits.TOP_ROWS:
            raise limits.too_many_rows()
    return Sheet("", tuple(rows)), separator


def _newlines(text: str) -> str:
    for ending in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029"):
        text = text.replace(ending, "\n")
    return text


def _cell(field: str) -> str:
    text = tidy(field)
    return forced[1].strip() if (forced := _FORCED_TEXT.fullmatch(text)) else text


def _separator_of(sample: str) -> str:
    """The one that sets the most numbers free, since a comma may be a decimal mark as well."""

    def score(separator: str) -> tuple[bool, int, int]:
        rows = []
        try:
            for _, fields in islice(_records(sample, separator), 2 * limits.TOP_ROWS):
                if len(fields) > 1:
                    rows.append(fields[: limits.MAX_COLUMNS + 1])
        except SheetError:
            pass  # the full reading reports it
        numbers = [sum(bool(_NUMERIC.fullmatch(_cell(f))) for f in fields) for fields in rows]
        has_headings = any(numbers) and 0 in numbers
        return has_headings, sum(numbers), len(rows)

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores, key=lambda separator: scores[separator][1:])
    if not scores[best][0]:
        for spaces in (_ALIGNED, _SPACE):
            if (spaced := score(spaces))[0] and spaced[1] > scores[best][1]:
                return spaces
    return best


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == _ALIGNED:
        for number, line in enumerate(io.StringIO(text), 1):
            if line.strip():
                yield number, re.split(r"\s{2,}", line.strip())
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for fields in reader:
            if any(fields):
                if any("\n" in field and _holds_a_row(field, separator) for field in fields):
                    raise csv.Error
                yield start, fields
            start = reader.line_num + 1
    except csv.Error:
        message = "A quotation mark is opened and not closed, or a cell is far too long."
        raise SheetError(Problem(message, row=start)) from None


def _holds_a_row(field: str, separator: str) -> bool:
    """A stray quotation mark would swallow the rows below it in silence."""
    lines = (line.split(separator) for line in field.split("\n"))
    return any(_NUMERIC.fullmatch(part) for parts in lines if len(parts) > 1 for part in parts[1:])
