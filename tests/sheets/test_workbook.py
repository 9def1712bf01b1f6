import datetime
import io
import zipfile

import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import MAC_EPOCH

from sheets.errors import SheetError
from sheets.files.xlsx import read_workbook
from sheets.results_table import ReadOptions, inspect_results, read_results
from tests.support.office import saved_as

SHEET = "xl/worksheets/sheet1.xml"
TABLE = [["lab", "value", "u"], ["A", 1.234, 0.1], ["B", 2, 0.2]]


def book(rows, **others):
    workbook = Workbook()
    workbook.active.title = "Results"
    for name, content in {"Results": rows, **others}.items():
        sheet = workbook[name] if name in workbook else workbook.create_sheet(name)
        for row in content:
            sheet.append(row)
    return workbook


def saved(workbook):
    workbook.save(stream := io.BytesIO())
    return stream.getvalue()


def zipped(parts):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def edited(old, new):
    with zipfile.ZipFile(io.BytesIO(saved(book(TABLE)))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[SHEET]
    return zipped(parts | {SHEET: parts[SHEET].replace(old, new)})


def test_every_kind_of_cell():
    day = datetime.date(2019, 3, 4)
    workbook = book([[], [None, " PTB ", 0.1, 240, day, True, "#DIV/0!", "=1+1", 0.012]])
    workbook.active["I2"].number_format = "0.0%"
    (row,) = read_workbook(saved(workbook))[0].rows
    assert [(cell.address, cell.text, cell.kind) for cell in row.cells()] == [
        ("B2", "PTB", "text"),
        ("C2", "0.1", "number"),
        ("D2", "240", "number"),
        ("E2", "2019-03-04", "date"),
        ("F2", "TRUE", "text"),
        ("G2", "#DIV/0!", "error"),
        ("H2", "=1+1", "unsaved"),
        ("I2", "1.2%", "number"),
    ]


def test_dates_of_the_1904_calendar():
    workbook = book([[datetime.date(2019, 3, 4)]])
    workbook.epoch = MAC_EPOCH
    assert read_workbook(saved(workbook))[0].rows[0].texts == ("2019-03-04",)


@pytest.mark.parametrize("stated", [b"A1:A1", b"A1:XFD1048576"])
def test_stated_dimensions_are_not_believed(stated):
    (sheet,) = read_workbook(edited(b"A1:C3", stated))
    assert [len(row.texts) for row in sheet.rows] == [3, 3, 3]


OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(512)
REFUSED = {
    "old .xls": lambda: OLE,
    "encrypted": lambda: OLE + "EncryptedPackage".encode("utf-16-le"),
    "truncated": lambda: saved(book(TABLE))[:-200],
    r"\(.ods\)": lambda: zipped({"mimetype": "", "content.xml": ""}),
    "not a workbook": lambda: zipped({"results.csv": ""}),
    "limit of 100 MB": lambda: zipped({SHEET: bytes(101 * 2**20)}),
    "limit of 200": lambda: edited(b'r="C3"', b'r="XFD3"'),
    "limit of 100,000": lambda: edited(
        b"</sheetData>", b"<row><c><v>1</v></c></row>" * 101_000 + b"</sheetData>"
    ),
    "damaged": lambda: edited(b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'),
}


@pytest.mark.slow
@pytest.mark.parametrize("cause", REFUSED)
def test_each_refusal_has_its_own_message(cause):
    with pytest.raises(SheetError, match=cause):
        read_workbook(REFUSED[cause]())


def test_bad_cells_are_named_by_sheet_and_address():
    rows = [TABLE[0], ["A", "#REF!", 1], ["B", 1, "=B3/10"], ["C", datetime.date(2019, 3, 4), 1]]
    first, second, third = map(str, inspect_results(saved(book(rows))).problems)
    assert first.startswith('Sheet "Results", row 2, cell B2: The value is the error "#REF!"')
    assert 'C3: The standard uncertainty is the formula "=B3/10" with no saved value' in second
    assert "B4: The value is the date 2019-03-04" in third


def test_a_number_cell_keeps_its_point_among_typed_commas():
    rows = read_results(saved(book([*TABLE, ["C", "1,5", "0,1"]]))).rows
    assert [str(row.value) for row in rows] == ["1.234", "2", "1.5"]


def test_the_only_sheet_with_a_table_is_read_and_two_are_a_question():
    found = inspect_results(saved(book([["Read me"]], Data=TABLE)))
    assert (found.sheets, found.sheet, len(found.table.rows)) == (("Results", "Data"), "Data", 2)
    assert 'not "Results"' in found.notes[0].message

    data = saved(book(TABLE, Old=TABLE[:2]))
    assert inspect_results(data).questions[0].choices == ("Results", "Old", "all")
    assert len(read_results(data, options=ReadOptions(sheet="old")).rows) == 1


def test_merged_headings_and_cells():
    workbook = book(
        [
            ["Table 3. Results"],
            ["Block", "UME", None, "PTB", None, "k"],
            [None, "x", "U", "x", "U"],
            ["200 HV1", 201.87, 3.45, 201.25, 2.91, 2.1],
            ["500 HV1", 509.6, 8.83, 516.3, 8.9],
        ]
    )
    for cells in ("A1:F1", "A2:A3", "B2:C2", "D2:E2", "F2:F3", "F4:F5"):
        workbook.active.merge_cells(cells)
    rows = read_results(saved(workbook)).rows
    assert [(r.measurand, r.participant, str(r.value), str(r.coverage_factor)) for r in rows] == [
        ("200 HV1", "UME", "201.87", "2.1"),
        ("200 HV1", "PTB", "201.25", "2.1"),
        ("500 HV1", "UME", "509.6", "2.1"),
        ("500 HV1", "PTB", "516.3", "2.1"),
    ]


@pytest.mark.slow
def test_formulas_are_read_once_libreoffice_has_saved_them():
    rows = [[*TABLE[0], "dof"], ["A", "=3/2", "=B2/10", '=IF(1>2,1,"")'], ['="B"&"C"', 2, 0.2, 9]]
    table = read_results(saved_as("xlsx", saved(book(rows))))
    found = [(row.participant, float(row.value), row.u, row.dof) for row in table.rows]
    assert found == [("A", 1.5, 0.15, None), ("BC", 2, 0.2, 9)]
