"""The D-SI elements of one quantity as its points.

A list has the elements of a single value, each with "XMLList" after its name, so both are read as
columns. A column of one entry applies to all points.
"""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sheets.certificates.document import SI, Element, fault_at, local_name
from sheets.certificates.records import Point, StatedValue
from sheets.certificates.symbols import symbol_of
from sheets.errors import quoted
from sheets.files.grid import tidy
from sheets.limits import too_many

MAX_POINTS = 20_000  # of a whole certificate
_LONGEST_ENTRY = 200
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_LARGEST_EXPONENT = 200
_REAL = ("real", "realListXMLList", "realList")

# What each element holds. The second name of an uncertainty is that before D-SI 2.2.
_COLUMNS = {
    "value": "value",
    "unit": "unit",
    "listUnit": "unit",
    "label": "label",
    "dateTime": "day",
    "valueExpandedMU": "U",
    "uncertainty": "U",
    "coverageFactor": "k",
    "valueStandardMU": "u",
    "standardUnc": "u",
    "intervalMin": "low",
    "intervalMax": "high",
}
_AROUND_AN_UNCERTAINTY = {
    *("measurementUncertaintyUnivariate", "expandedMU", "standardMU", "coverageIntervalMU"),
    *("expandedUnc", "coverageInterval"),
    *("listMeasurementUncertaintyUnivariate", "listUnivariateUnc"),
    "measurementUncertaintyUnivaraite",  # as the schema spells it within a realList
}
_OF_AN_UNCERTAINTY = ("U", "k", "u", "low", "high")


class ElementEntries(NamedTuple):
    """The entries of one element, which is kept for the messages that name its line."""

    element: Element
    entries: list[str]


Columns = dict[str, ElementEntries]


def points_of(element: Element) -> list[Point] | None:
    """None if the element does not hold real numbers."""
    members = list(element) if element.tag == f"{SI}hybrid" else [element]
    if not members or not all(local_name(member) in _REAL for member in members):
        return None
    forms, entries = [], 0
    for member in members:
        forms.append(_stated(member))
        entries += len(forms[-1])
        if entries > 4 * MAX_POINTS:
            raise too_many("points", MAX_POINTS)
    if len(set(map(len, forms))) > 1:
        counts = " and ".join(str(len(form)) for form in forms[:5])
        raise fault_at(element, f"the lists of this hybrid have {counts} values. They must agree.")
    return [Point(each) for each in zip(*forms, strict=True)]


def day_of(text: str) -> date | None:
    """The day of an XML date or time, as written, whatever its time zone."""
    try:
        return date.fromisoformat(text.strip()[:10])
    except ValueError:
        return None


def _stated(element: Element) -> list[StatedValue]:
    shared = _columns(element)
    if local_name(element) != "realList":
        return _rows(element, shared)
    reals = element.findall(f"{SI}real")
    if not reals:
        raise fault_at(element, "this list has no values.")
    if len(reals) > MAX_POINTS:
        raise too_many("points", MAX_POINTS)
    rows = []
    for real in reals:
        own, inherited = _columns(real), shared
        if any(name in own for name in _OF_AN_UNCERTAINTY):
            inherited = {name: shared[name] for name in shared if name not in _OF_AN_UNCERTAINTY}
        rows += _rows(real, inherited | own)
    return rows


def _columns(element: Element) -> Columns:
    columns: Columns = {}
    for child in element.iterchildren(f"{SI}*"):
        name = local_name(child).removesuffix("XMLList")
        found = {}
        if name in _AROUND_AN_UNCERTAINTY:
            found = _columns(child)
        elif name in _COLUMNS:
            found = {_COLUMNS[name]: ElementEntries(child, _entries(child))}
        for key, column in found.items():
            first = columns.setdefault(key, column)
            if first.entries != column.entries:
                message = (
                    f"{local_name(column.element)} differs from line {first.element.sourceline}."
                )
                raise fault_at(column.element, f"{message} Keep only one of them.")
    return columns


def _rows(element: Element, columns: Columns) -> list[StatedValue]:
    entries = {name: column.entries for name, column in columns.items()}
    for name in ("value", "unit"):
        if not entries.get(name):
            raise fault_at(element, f"this {local_name(element)} has no {name}.")
    count = len(entries["value"])
    if len(entries.get("label", ())) not in (1, count):  # words with spaces between them
        entries.pop("label", None)
    for name, texts in entries.items():
        if len(texts) not in (0, 1, count):
            holder = columns[name].element
            message = f"{local_name(holder)} has {len(texts)} entries for {count} values."
            raise fault_at(holder, f"{message} Give one for each value, or one for all.")
    rows = []
    for index in range(count):
        row = {name: texts[index % len(texts)] for name, texts in entries.items() if texts}
        rows.append(_row(row, columns))
    return rows


def _row(texts: dict[str, str], columns: Columns) -> StatedValue:
    numbers = {
        name: _number(texts[name], columns[name].element)
        for name in ("value", *_OF_AN_UNCERTAINTY)
        if name in texts
    }
    for name in ("U", "u", "k"):
        number = numbers.get(name)
        if number is not None and (number < 0 or (name == "k" and number == 0)):
            holder = columns[name].element
            raise fault_at(holder, f"{local_name(holder)} is {number}. It must be positive.")
    U, k = numbers.get("U"), numbers.get("k")
    if U is not None and k is None:
        holder = columns["U"].element
        raise fault_at(holder, "this expanded uncertainty has no coverage factor. Add it.")
    if U is None:
        U = numbers.get("u")
        k = None if U is None else Decimal(1)
    low, high = numbers.get("low"), numbers.get("high")
    return StatedValue(
        value=numbers["value"],
        unit=symbol_of(texts["unit"]),
        U=U,
        k=k,
        interval=None if low is None or high is None else (low, high),
        label=texts.get("label", ""),
        day=day_of(texts.get("day", "")),
    )


def _entries(element: Element) -> list[str]:
    if len(element):
        raise fault_at(element, f"{local_name(element)} must hold only text.")
    text: str = element.text or ""
    if local_name(element).endswith("XMLList"):
        # Only XML's own spaces separate. A no-break space may be meant to group digits.
        entries = re.split(r"[ \t\r\n]+", text.strip(), maxsplit=MAX_POINTS)
    else:
        entries = [text.strip()]
    if len(entries) > MAX_POINTS:
        raise too_many("points", MAX_POINTS)
    if local_name(element).startswith("label"):
        return [tidy(entry[:_LONGEST_ENTRY]) for entry in entries if entry]
    for entry in entries:
        if len(entry) > _LONGEST_ENTRY or not entry.isprintable():
            raise fault_at(element, f"{local_name(element)} cannot be {quoted(entry)}.")
    return [entry for entry in entries if entry]


def _number(text: str, element: Element) -> Decimal | None:
    if text == "NaN":
        return None
    if not _NUMBER.fullmatch(text):
        message = f"{local_name(element)} has {quoted(text)}, which is not a number."
        raise fault_at(element, f"{message} Write it like -1234.5 or 1.2e-6.")
    number = Decimal(text)
    if abs(number.adjusted()) > _LARGEST_EXPONENT:
        raise fault_at(element, f"{quoted(text)} is too large or too small to compute with.")
    return number
