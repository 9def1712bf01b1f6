"""The rows of a budget that are no input: its result, its sums, and the titles of its groups."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from sheets.budget.columns import SPREADS
from sheets.budget.line import Line
from sheets.cells.headings import key
from sheets.cells.marks import is_absent
from sheets.cells.numbers import last_digit
from sheets.cells.terms import terms_of
from sheets.files.grid import Row
from sheets.region import Table

_OF_THE_RESULT = re.compile(
    r"(?:relative|rel|overall|sub)?(?:combined|total|expanded|quadraticsum|rootsum|rss|sum)"
    r"(?:relative|standard|std|combined|expanded|measurement|uncertainty|unc|variance|type[ab]"
    r"|inquadrature|of|squares?d?|uc?y?)*|uc|effectivedegreesoffreedom\w{0,4}|[νv]eff|coveragefactork?"
)
_A_SUM = re.compile(r"(?i)\b(?:(?:sub-?)?total|combined|sum|rss|zwischensumme)\b")
_MOST_SUMMED = 50
_OUTPUT = re.compile(r"y|result|output(?:quantity)?|measurand")
_GROUP = re.compile(r"(?i)type [ab]\b.*|.*:|.*\b(?:components|contributions|effects)")


def is_no_input(table: Table, row: Row) -> bool:
    """By its name, unless it has a sensitivity coefficient; or because it has only dashes."""
    name = table.cell(row, "quantity").text or row.first
    if len(row.cells()) == 1 and _GROUP.fullmatch(name):
        return True
    spreads = [text for role in SPREADS if (text := table.cell(row, role).text)]
    if spreads and all(is_absent(text) or text.lower().startswith("neg") for text in spreads):
        return not any(map(str.isdigit, table.cell(row, "value").text))
    has_coefficient = any(map(str.isdigit, table.cell(row, "sensitivity").text))
    return not has_coefficient and bool(_OF_THE_RESULT.fullmatch(key(terms_of(name).name)))


def subtotals_among(lines: Sequence[Line], sizes: Sequence[float]) -> set[int]:
    """Rows that are named as a sum, and are the quadratic sum of two or more right above them."""
    found: set[int] = set()
    inputs: list[float] = []
    for i, (line, size) in enumerate(zip(lines, sizes, strict=True)):
        own = [line.numbers[role] for role in SPREADS if line.numbers.get(role)]
        name, above = line.cells["quantity"].text, inputs[-_MOST_SUMMED:]
        sums = (math.hypot(*above[start:]) for start in range(len(above) - 1))
        if _A_SUM.search(name[:200]) and any(_is_printed(n, total) for total in sums for n in own):
            found.add(i)
        else:
            inputs.append(size)
    return found


def result_among(lines: Sequence[Line], sizes: Sequence[float]) -> int:
    """Where the inputs end and the output quantity begins, whose number is their quadratic sum.

    `sizes` are the rows' contributions.
    """
    weighted = [i for i, line in enumerate(lines) if "sensitivity" in line.numbers]
    first = max(weighted[-1] if weighted else len(lines) - 3, 2)
    ends = (i for i in range(first, len(lines)) if _is_result(lines[i], lines[:i], sizes[:i]))
    return next(ends, len(lines))


def _is_result(line: Line, inputs: Sequence[Line], sizes: Sequence[float]) -> bool:
    own = [line.numbers[role] for role in SPREADS if line.numbers.get(role)]
    have_coefficients = all("sensitivity" in each.numbers for each in inputs)
    if not own:
        return have_coefficients and line.numbers.keys() <= {"value", "dof"} and bool(line.numbers)
    total, is_named = math.hypot(*sizes), _OUTPUT.fullmatch(key(line.cells["quantity"].text))
    if "sensitivity" in line.numbers and not is_named:
        return False
    if not (is_named or have_coefficients or total > 1.05 * max(sizes)):
        return False
    scales = (1, 1e3, 1e-3, 1e6, 1e-6) if line.units else (1,)
    return any(_is_printed(n, total / scale) for n in own for scale in scales)


def _is_printed(number: Decimal, exact: float) -> bool:
    digit = float(last_digit(number))
    return abs(abs(float(number)) - exact) <= 0.02 * exact + min(digit / 2, 0.15 * exact)
