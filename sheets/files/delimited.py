"""Text with separators, as a grid."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from sheets import limits
from sheets.errors import Problem, SheetError
from sheets.files.grid import Row, Sheet, tidy, trimmed
from sheets.files.latex import is_latex, latex_records
from sheets.files.lists import with_tabs, without_colons
from sheets.files.spaced import regrouped

_SEPARATORS = ("\t", ";", "|", ",")  # a tie goes to the one that is least often mere text
_ALIGNED, _SPACE, _LATEX = "  ", " ", "&"
_MOST_SEPARATORS = 20_000  # in a line: an export may pad it to a spreadsheet's 16,384 columns
_DECLARED = re.compile(r'[^\S\n]*"?sep=([^\n"])"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_NUMERIC = re.compile(
    r"[-−+±( ]{0,3}[.,]?\d[-−+±\d.,'’eE()%/ ]{0,60}(?<![,.])(?:× ?10\S{1,5})?(?: [^\W\d_]{1,4})?"
)
_FORCED_TEXT = re.compile(r'="(.*)"')  # how exports keep Excel from dropping zeros


def read_delimited(text: str) -> tuple[Sheet, str]:
    """The grid and its separator. A row's number is that of the line where it starts."""
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    text = _newlines(text)
    if "\x00" in text or text.startswith("%PDF"):
        raise SheetError("The file is neither text nor a workbook. Save it as CSV or .xlsx.")
    if declared := _DECLARED.match(text[:100]):
        text, separator = text[declared.end() :], declared[1]
    elif is_latex(text):
        separator = _LATEX
    elif listed := with_tabs(text):
        text, separator = listed, "\t"
    else:
        separator = _separator_of(text.lstrip("\n")[:100_000])

    _survey(text, separator)
    rows: list[Row] = []
    records = _in_cells(text) if separator == _SPACE else _records(text, separator)
    for number, fields in records:
        if len(fields) > limits.MAX_COLUMNS and any(map(str.strip, fields[limits.MAX_COLUMNS :])):
            raise limits.too_many_columns("", number)
        if texts := trimmed([_cell(field) for field in fields[: limits.MAX_COLUMNS]]):
            rows.append(Row("", number, texts))
        if len(rows) > limits.MAX_ROWS + limits.TOP_ROWS:
            raise limits.too_many_rows()
    return Sheet("", without_colons(rows)), separator


def _in_cells(text: str) -> Iterator[tuple[int, Sequence[str]]]:
    records = list(islice(_records(text, _SPACE), limits.MAX_ROWS + limits.TOP_ROWS + 1))
    lines = [[tidy(field) for field in fields] for _, fields in records]
    return zip((number for number, _ in records), regrouped(lines) or lines, strict=True)


def _survey(text: str, separator: str) -> None:
    """Refuse what is plainly past a limit before any row is built. One cell may be a title."""
    for line in re.finditer(f"(?m)^.{{{_MOST_SEPARATORS},}}", text):
        if text.count(separator, *line.span()) > _MOST_SEPARATORS:
            raise limits.too_many_columns("", text.count("\n", 0, line.start()) + 1)
    if text.count("\n") > limits.MAX_ROWS:
        first = islice(_records(text, separator), limits.MAX_ROWS + limits.TOP_ROWS)
        rows = sum(len(fields) - fields.count("") > 1 for _, fields in first)
        if rows > limits.MAX_ROWS + 1:  # with the headings
            raise limits.too_many_rows()


def _newlines(text: str) -> str:
    for ending in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029"):
        text = text.replace(ending, "\n")
    return text


def _cell(field: str) -> str:
    text = tidy(field)
    forced = text.startswith("=") and _FORCED_TEXT.fullmatch(text)
    return forced[1].strip() if forced else text


def _separator_of(sample: str) -> str:
    """The one that puts the most numbers under headings, since a comma may be a decimal mark."""
    scores = {separator: _score(sample, separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    fitting, numbers, split = scores[best]
    if fitting or (best != "," and split > 1):
        return best
    for spaces in (_ALIGNED, _SPACE):
        fitting, found, _ = _score(sample, spaces)
        if fitting and found >= numbers:
            return spaces
    lines = [line.split() for line in sample.splitlines()[: limits.TOP_ROWS]]
    return _SPACE if regrouped([line for line in lines if 0 < len(line) < 500]) else best


def _score(sample: str, separator: str) -> tuple[int, int, int]:
    """Rows of numbers that fit under a row of words; numbers; and rows that are split at all."""
    rows = []
    with suppress(SheetError):  # the full reading reports it
        for _, fields in islice(_records(sample, separator), 2 * limits.TOP_ROWS):
            if len(fields) > 1:
                cells = map(_cell, fields[: limits.MAX_COLUMNS])
                rows.append([bool(_NUMERIC.fullmatch(cell)) for cell in cells])
    width = max((len(row) for row in rows if not any(row)), default=0)
    fitting = sum(any(row) and not any(row[width:]) for row in rows)
    return fitting, sum(map(sum, rows)), len(rows)


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == _LATEX and is_latex(text):
        yield from latex_records(text)
        return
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
                if "\n" in "".join(fields) and any(_holds_a_row(f, separator) for f in fields):
                    raise csv.Error
                yield start, fields
            start = reader.line_num + 1
    except csv.Error:
        message = "A quotation mark is opened and not closed, or a cell is far too long."
        raise SheetError(Problem(message, row=start)) from None


def _holds_a_row(field: str, separator: str) -> bool:
    """A stray quotation mark would swallow the rows below it in silence."""
    lines = (line.split(separator) for line in field.split("\n") if "\n" in field)
    return any(_NUMERIC.fullmatch(part) for parts in lines if len(parts) > 2 for part in parts[1:])
