"""A certificate's file as its laboratory and the quantities of its results."""

from collections.abc import Iterator

from sheets.certificates.document import DCC, SI, Element, local_name, root_of
from sheets.certificates.points import MAX_POINTS, day_of, points_of
from sheets.certificates.records import Calibration, Quantity
from sheets.errors import SheetError, quoted
from sheets.files.grid import tidy
from sheets.limits import too_many

MAX_QUANTITIES = 2_000
_LONGEST_NAME = 200


def read_certificate(data: bytes) -> Calibration:
    """Raises SheetError. No signature is checked, and the file is not held against its schema."""
    root = root_of(data)
    quantities, notes = _quantities(root)
    if not quantities:
        raise SheetError(" ".join(["The certificate's results hold no real number.", *notes[:3]]))
    core = "administrativeData/coreData"
    laboratory = root.find(_path("administrativeData/calibrationLaboratory/contact"))
    items = root.findall(_path("administrativeData/items/item"))
    return Calibration(
        laboratory=_name(laboratory),
        identifier=_text(root.findtext(_path(f"{core}/uniqueIdentifier"))),
        items=tuple(filter(None, map(_name, items))),
        day=day_of(root.findtext(_path(f"{core}/endPerformanceDate"), "")),
        quantities=tuple(quantities),
        notes=tuple(notes),
    )


def _quantities(root: Element) -> tuple[list[Quantity], list[str]]:
    quantities: list[Quantity] = []
    notes, all_quantities, all_points = [], 0, 0
    tables: dict[Element, int] = {}
    for element, place in _in_results(root):
        holders = element.findall(f"{SI}*")
        all_quantities += len(holders) or 1
        if all_quantities > MAX_QUANTITIES:
            raise too_many("quantities", MAX_QUANTITIES)
        called = f"Line {element.sourceline}: {quoted(_name(element) or 'a quantity')}"
        if not holders:
            notes.append(f"{called} is not read, because it holds no number of D-SI.")
        for holder in holders:
            points = points_of(holder)
            if points is None:
                notes.append(f"{called} is not read: its {local_name(holder)} is not a real value.")
                continue
            all_points += len(points)
            if all_points > MAX_POINTS:
                raise too_many("points", MAX_POINTS)
            quantity = Quantity(
                number=len(quantities) + 1,
                names=_names(element),
                ref_types=tuple(_text(element.get("refType")).split()),
                place=place,
                table=tables.setdefault(element.getparent(), len(tables)),
                points=tuple(points),
            )
            quantities.append(quantity)
            notes += [f"{called} {remark}" for remark in _remarks(element, quantity)]
    return quantities, notes


def _remarks(element: Element, quantity: Quantity) -> Iterator[str]:
    if not quantity.has_results and element.find(f"{DCC}relativeUncertainty") is not None:
        yield "has only a relative uncertainty, which is not read."
    if any(point.main.interval for point in quantity.points):
        yield "has a coverage interval. Its standard uncertainty is taken, with k = 1."


def _in_results(root: Element) -> Iterator[tuple[Element, str]]:
    """Each quantity with its place. Influence conditions and metadata are not entered."""
    measurements = root.findall(_path("measurementResults/measurementResult"))
    for measurement in measurements:
        outer = [_name(measurement)] if len(measurements) > 1 else []
        for result in measurement.iterfind(_path("results/result")):
            for data in result.iterfind(_path("data")):
                yield from _within(data, [*outer, _name(result)])


def _within(parent: Element, names: list[str]) -> Iterator[tuple[Element, str]]:
    for child in parent:
        if child.tag == f"{DCC}quantity":
            yield child, ", ".join(dict.fromkeys(filter(None, names)))
        elif child.tag == f"{DCC}list":
            yield from _within(child, [*names, _name(child)])


def _names(element: Element) -> tuple[str, ...]:
    contents = element.findall(_path("name/content"))
    contents.sort(key=lambda content: content.get("lang") != "en")
    return tuple(filter(None, (_text(content.text) for content in contents)))


def _name(element: Element | None) -> str:
    return "" if element is None else next(iter(_names(element)), "")


def _text(text: str | None) -> str:
    return tidy(text or "")[:_LONGEST_NAME]


def _path(steps: str) -> str:
    return "/".join(DCC + step for step in steps.split("/"))
