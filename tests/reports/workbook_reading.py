"""Reading a workbook as a person does, by its labels, and having LibreOffice recalculate it."""

import csv
import io
import itertools
import re
import zipfile

import openpyxl
import pypdf

from tests.support.office import converted

YELLOW = "FFFFFBE6"


class Page:
    def __init__(self, rows):
        self.rows = [list(row) for row in rows]

    @property
    def text(self):
        return " ".join(cell for row in self.rows for cell in row if isinstance(cell, str))

    def step(self, symbol):
        return next(row[1] for row in self.rows if row[:1] == [symbol])

    def table(self, section, first="Laboratory"):
        """The first table under a section's title, as a record for each row."""
        rows = itertools.dropwhile(lambda row: row[:1] != [section], self.rows[1:])
        headings, *body = itertools.dropwhile(lambda row: row[:1] != [first], rows)
        body = itertools.takewhile(lambda row: row and row[0], body)
        return [dict(itertools.zip_longest(headings, row)) for row in body]


def pages(content):
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return [Page(sheet.iter_rows(values_only=True)) for sheet in book]


def without_stored_values(content):
    """So that whatever a formula shows afterwards was calculated."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v>[^<]*</v>", b"</f>", old.read(name)))
    return packed.getvalue()


def with_inputs_of(content, other):
    """As if someone typed the other workbook's yellow cells into this one."""
    book, source = (openpyxl.load_workbook(io.BytesIO(each)) for each in (content, other))

    def inputs(book):
        cells = (cell for sheet in book for row in sheet.iter_rows() for cell in row)
        return [cell for cell in cells if cell.has_style and cell.fill.fgColor.rgb == YELLOW]

    for cell, typed in zip(inputs(book), inputs(source), strict=True):
        cell.value = typed.value
    book.save(changed := io.BytesIO())
    return changed.getvalue()


def _recalculated(workbooks, target):
    files = {f"{name}.xlsx": without_stored_values(book) for name, book in workbooks.items()}
    return converted(files, target, recalculating=True)


def recalculate(workbooks, *, as_shown=False):
    """Each workbook's pages, with LibreOffice's numbers or with the text that it shows for them."""
    options = f"44,34,76,1,,1033,true,true,{str(as_shown).lower()},false,false,-1"
    saved = _recalculated(workbooks, f"csv:Text - txt - csv (StarCalc):{options}")

    def page(file):
        text = re.sub(r",(\d{4}-\d\d-\d\d)", r',"\1"', saved[file].decode())
        quoting = csv.QUOTE_MINIMAL if as_shown else csv.QUOTE_NONNUMERIC
        rows = csv.reader(io.StringIO(text, newline=None), quoting=quoting)
        return Page([None if cell == "" else cell for cell in row] for row in rows)

    def in_order(name):
        yield f"{name}-Summary.csv"
        for number in itertools.count(1):
            if not (files := [file for file in saved if file.startswith(f"{name}-{number}.")]):
                return
            yield files[0]

    return {name: [page(file) for file in in_order(name)] for name in workbooks}


def printed(content):
    """The text of each page."""
    saved = io.BytesIO(_recalculated({"printed": content}, "pdf")["printed.pdf"])
    return [page.extract_text() for page in pypdf.PdfReader(saved).pages]
