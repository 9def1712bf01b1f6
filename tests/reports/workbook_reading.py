"""Reading a workbook as a person does, by its labels, and having LibreOffice recalculate it."""

import csv
import io
import itertools
import re
import shutil
import subprocess
import zipfile

import openpyxl
import pypdf
import pytest

YELLOW = "FFFFFBE6"

_ALWAYS_RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item></oor:items>"""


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


def _converted(workbooks, folder, target):
    """Has LibreOffice recalculate each, and gives the folder that it saved them in."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    (folder / "profile/user").mkdir(parents=True, exist_ok=True)
    (folder / "profile/user/registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE)
    for name, content in workbooks.items():
        (folder / f"{name}.xlsx").write_bytes(without_stored_values(content))
    command = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", target, "--outdir", "out", *(f"{name}.xlsx" for name in workbooks)]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=300)
    return folder / "out"


def recalculate(workbooks, folder, *, as_shown=False):
    """Each workbook's pages, with LibreOffice's numbers or with the text that it shows for them."""
    options = f"44,34,76,1,,1033,true,true,{str(as_shown).lower()},false,false,-1"
    saved = _converted(workbooks, folder, f"csv:Text - txt - csv (StarCalc):{options}")

    def page(file):
        text = re.sub(r",(\d{4}-\d\d-\d\d)", r',"\1"', file.read_text("utf-8"))
        quoting = csv.QUOTE_MINIMAL if as_shown else csv.QUOTE_NONNUMERIC
        rows = csv.reader(io.StringIO(text), quoting=quoting)
        return Page([None if cell == "" else cell for cell in row] for row in rows)

    def in_order(name):
        yield saved / f"{name}-Summary.csv"
        for number in itertools.count(1):
            if not (files := list(saved.glob(f"{name}-{number}.*"))):
                return
            yield files[0]

    return {name: [page(file) for file in in_order(name)] for name in workbooks}


def printed(content, folder):
    """The text of each page."""
    saved = _converted({"printed": content}, folder, "pdf")
    return [page.extract_text() for page in pypdf.PdfReader(saved / "printed.pdf").pages]
