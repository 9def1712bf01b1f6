"""A cell that holds a CMC, with what its heading says of the unit and the coverage factor."""

import re
from decimal import Decimal

from metrology.cmcs.claims import LONGEST, USUAL_K, Cmc, read_cmc
from metrology.cmcs.tokens import is_hardness_unit
from metrology.errors import ImpossibleInput
from metrology.printed_units import unit_of
from sheets.cells.headings import key
from sheets.cells.reader import CellReader
from sheets.cells.terms import terms_of
from sheets.errors import quoted
from sheets.files.grid import Cell

_NAME = re.compile(
    r"(?:claimed|declared|published|kcdb)?(?:u|expandeduncertainty)?(?:ofthe|of)?"
    r"(?:cmcs?|calibrationandmeasurementcapabilit(?:y|ies))"
    r"(?:claims?|formula|value|u|(?:expanded)?uncertainty)?"
)
_PLAIN_NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)?")


def is_cmc_heading(text: str) -> bool:
    """Such as “cmc”, “CMC / nm” or “U(CMC), k = 2”."""
    terms = terms_of(text)
    return bool(_NAME.fullmatch(key(terms.name + terms.of)))


def cmc_in(
    cell: Cell,
    cells: CellReader,
    heading: Cell | None = None,
    *,
    unit: str = "",
    k: Decimal | None = None,
) -> str | None:
    """The CMC as one text that says all. None where `cells` has been told what is wrong.

    `unit` and `k` are from other cells of its row.
    """
    text = _text_of(cell, cells)
    stated = _stated_by(heading, cells) if heading else ("", None)
    if text is None or stated is None:
        return None
    try:
        cmc = _with_k(_with_unit(read_cmc(text), unit or stated[0]), k or stated[1])
    except ImpossibleInput as error:
        cells.refuse(cell.problem(str(error)))
        return None
    return cmc.text


def _text_of(cell: Cell, cells: CellReader) -> str | None:
    """A plain number takes the decimal mark of its table."""
    if not cells.is_filled(cell, "CMC", "a formula, or “none”,"):
        return None
    if cell.kind == "date" or (len(cell.text) <= LONGEST and _PLAIN_NUMBER.fullmatch(cell.text)):
        number = cells.number(cell, "CMC")
        return None if number is None else f"{number:f}"
    return cell.text


def _stated_by(heading: Cell, cells: CellReader) -> tuple[str, Decimal | None] | None:
    """The unit and k. Whatever else a heading says might change the numbers."""
    terms = terms_of(heading.text)
    others = [remark for remark in terms.remarks if not unit_of(remark)]
    hardness = [remark for remark in others if is_hardness_unit(remark)]
    is_standard = re.match(r"u[_( ]", heading.text) and not terms.coverage
    if others != hardness or terms.over or terms.factor or is_standard:
        cure = "Head the column CMC, and write any unit or k in each cell, as in 20 nm (k = 1)."
        cells.refuse(heading.problem(f"The heading {quoted(heading.text)} is not clear. {cure}"))
        return None
    return next(iter(hardness), terms.unit), terms.coverage


def _with_unit(cmc: Cmc, unit: str) -> Cmc:
    """A unit in the cell comes first."""
    if not unit or cmc.formula is None or cmc.formula.has("unit", "relative"):
        return cmc
    start, end = cmc.span
    formula = cmc.text[start:end]
    if cmc.formula.kind not in ("number", "Q", "brackets"):
        formula = f"({formula})"
    return read_cmc(f"{cmc.text[:start]}{formula} {unit}{cmc.text[end:]}")


def _with_k(cmc: Cmc, k: Decimal | None) -> Cmc:
    """A k in the cell comes first."""
    if k is None or k == Decimal(USUAL_K) or cmc.formula is None or cmc.k:
        return cmc
    return read_cmc(f"{cmc.text} (k = {k.normalize():f})")
