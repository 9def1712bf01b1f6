"""A file or pasted text, as grids. What it holds decides how it is read, not what it is named."""

from dataclasses import dataclass, field

from sheets.errors import SheetError
from sheets.files.delimited import read_delimited
from sheets.files.encodings import decode
from sheets.files.grid import Sheet
from sheets.files.xml_kinds import NOT_A_TABLE, is_certificate
from sheets.limits import check_size

_WORKBOOK_MARKS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Source:
    sheets: tuple[Sheet, ...]  # a text file is one sheet, with no name
    encoding: str | None = None
    separator: str | None = None
    text: str = field(default="", repr=False)  # of a text file


def is_workbook(data: bytes) -> bool:
    return data.startswith(_WORKBOOK_MARKS)


def open_source(data: bytes | str, encoding: str | None = None, *, skim: bool = False) -> Source:
    """Raises SheetError. `skim` leaves out a workbook's rows that bring no new text."""
    check_size(data)
    if is_certificate(data):
        raise SheetError(NOT_A_TABLE)
    if isinstance(data, bytes) and is_workbook(data):
        from sheets.files.xlsx import read_workbook  # openpyxl is slow to import

        source = Source(read_workbook(data, skim=skim))
    else:
        text, used = (data, None) if isinstance(data, str) else decode(data, encoding)
        if text.lstrip("\ufeff \r\n")[:9].lower().startswith(("<?xml", "<html", "<!doctype")):
            raise SheetError("The file is a web page or XML. Save it as CSV or .xlsx.")
        sheet, separator = read_delimited(text)
        source = Source((sheet,), used, separator, text)
    if not any(sheet.rows for sheet in source.sheets):
        raise SheetError("The file is empty.")
    return source
