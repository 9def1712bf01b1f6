"""The results of many certificates, with the points that belong together under one measurand."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import islice, product

from sheets.certificates.choosing import called, names_of
from sheets.certificates.conversion import (
    ConversionError,
    TemperatureQuestion,
    Temperatures,
    expressed,
)
from sheets.certificates.records import Calibration, Point, Quantity, StatedValue, with_unit
from sheets.errors import SheetError, quoted

BY_ORDER, BY_LABEL = "order", "label"
_MOST_LISTED = 12


@dataclass(frozen=True)
class Filed:
    """A certificate, with the file that it came from and the participant whose it is."""

    file: str
    participant: str
    certificate: Calibration


@dataclass(frozen=True)
class TableChoices:
    """What only the user knows. Each is a flag of `keycomp dcc`."""

    quantities: Sequence[str] = ()
    points_by: Sequence[str] = ()
    unit: str | None = None
    temperatures: Temperatures | None = None


@dataclass(frozen=True)
class CertifiedResult:
    """One result of the table."""

    measurand: str
    participant: str
    result: StatedValue
    day: date | None


@dataclass
class CertifiedResults:
    """The rows, measurand by measurand, and what the user should know of them."""

    rows: list[CertifiedResult] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


Column = tuple[Filed, Quantity]


def results_table(files: Sequence[Filed], choices: TableChoices) -> CertifiedResults:
    """Raises SheetError, which names the flag, wherever a choice is open."""
    _check_participants(files)
    table = CertifiedResults()
    for name, columns in _chosen(files, choices.quantities).items():
        _add(table, name, columns, choices)
    return table


def _check_participants(files: Sequence[Filed]) -> None:
    seen: dict[tuple[str, date | None], Filed] = {}
    for filed in files:
        cure = "With --names file, each participant is named after its file."
        if not filed.participant:
            raise SheetError(f"{filed.file} names no laboratory. {cure}")
        earlier = seen.setdefault((filed.participant, filed.certificate.day), filed)
        if earlier is not filed:
            raise SheetError(
                f"{earlier.file} and {filed.file} are both from {quoted(filed.participant)}, "
                f"with the same date. Make one table for each artefact. {cure}"
            )


def _chosen(files: Sequence[Filed], wanted: Sequence[str]) -> dict[str, list[Column]]:
    """The certificates' columns, under the name that they share in the table."""
    if not wanted:
        for filed in files:
            if len(filed.certificate.quantities) > 1:
                raise SheetError(
                    "Which quantity is compared? Choose it with --quantity NAME. "
                    f"{filed.file} has {_listed(filed.certificate.quantities)}."
                )
    chosen: dict[str, list[Column]] = {}
    for each in wanted or ["1"]:
        for name, columns in _columns_called(each, files).items():
            if name in chosen:
                name = f"{name} (quantity {columns[0][1].number})"
            chosen[name] = columns
    taken = Counter((filed.file, q.number) for columns in chosen.values() for filed, q in columns)
    for (file, number), count in taken.items():
        if count > 1:
            raise SheetError(f"Quantity {number} of {file} is chosen twice. Choose it once.")
    return chosen


def _columns_called(wanted: str, files: Sequence[Filed]) -> dict[str, list[Column]]:
    columns: list[Column] = []
    for filed in files:
        found = called(wanted, filed.certificate.quantities)
        if not found:
            raise SheetError(
                f"{filed.file} has no quantity {quoted(wanted)}. It has "
                f'{_listed(filed.certificate.quantities)}. --quantity "A|B" accepts either name.'
            )
        if len({quantity.place for quantity in found}) < len(found):
            raise SheetError(
                f"In {filed.file}, {quoted(wanted)} may be {_listed(found)}. "
                "Choose one by its number with --quantity."
            )
        columns += [(filed, quantity) for quantity in found]
    if wanted.strip().isdecimal():
        _check_same(columns)
    first = columns[0][1]
    if len(columns) == len(files):
        return {first.name: columns}
    by_place: dict[str, list[Column]] = {}  # such as one mass for each weight of a set
    for filed, quantity in columns:
        by_place.setdefault(f"{first.name}, {quantity.place}", []).append((filed, quantity))
    return by_place


def _check_same(columns: list[Column]) -> None:
    """A number is only a place in one file, and another file may have something else there."""
    first_file, first = columns[0]
    for filed, quantity in columns:
        has_namesakes = len(called(quantity.name, filed.certificate.quantities)) > 1
        is_elsewhere = has_namesakes and quantity.place != first.place
        if is_elsewhere or not names_of(first) & names_of(quantity):
            raise SheetError(
                f"{first_file.file} has {quoted(first.name)} of {quoted(first.place)} where "
                f"{filed.file} has {quoted(quantity.name)} of {quoted(quantity.place)}. "
                'Choose the quantity by its name. --quantity "A|B" accepts either name.'
            )


def _add(table: CertifiedResults, name: str, columns: list[Column], choices: TableChoices) -> None:
    for filed, quantity in columns:
        if not quantity.has_results:
            raise SheetError(
                f"In {filed.file}, {quoted(quantity.name)} has no uncertainty. "
                "Choose another quantity with --quantity."
            )
    points_by = choices.points_by or _evident_match(name, columns)
    if list(points_by) == [BY_ORDER]:
        _check_counts(name, columns)
        if len(columns) > 1 and len(columns[0][1].points) > 1:
            table.notes.append(f"The points of {quoted(name)} are matched by their order.")
        for column in columns[1:]:
            table.notes += islice(_contradictions(columns[0], column), 1)

    measurands: dict[str, list[tuple[Filed, Point]]] = {}
    for column in columns:
        filed, quantity = column
        keys = _keys(column, columns[0], points_by)
        for key, point in zip(keys, quantity.points, strict=True):
            measurand = f"{name}, {key}" if key else name
            measurands.setdefault(measurand, []).append((filed, point))
    if len(columns) > 1 and all(len(points) == 1 for points in measurands.values()):
        raise SheetError(
            f"No point of {quoted(name)} is in two certificates. "
            "If their points are in the same order, give --points-by order."
        )
    for measurand, points in measurands.items():
        _add_measurand(table, measurand, points, choices)
        if len(points) < len(columns):
            table.notes.append(
                f"{quoted(measurand)} is in only {len(points)} of {len(columns)} certificates."
            )


def _add_measurand(
    table: CertifiedResults,
    measurand: str,
    points: list[tuple[Filed, Point]],
    choices: TableChoices,
) -> None:
    unit = choices.unit or points[0][1].main.unit
    for filed, point in points:
        if point.is_result:
            result = _expressed(filed, point, unit, choices)
            day = point.day or filed.certificate.day
            table.rows.append(CertifiedResult(measurand, filed.participant, result, day))
        else:
            lack = f"{quoted(measurand)} is left out, because it has no value or no uncertainty."
            table.notes.append(f"{filed.file}: {lack}")


def _evident_match(name: str, columns: list[Column]) -> list[str]:
    """How points are matched where the certificates leave only one way."""
    several = [quantity for _, quantity in columns if len(quantity.points) > 1]
    if not several:
        return [BY_ORDER]
    if all(_has_labels(quantity) for _, quantity in columns):
        return [BY_LABEL]
    beside = [other for filed, quantity in columns for other in filed.certificate.beside(quantity)]
    if len(columns) == 1 or not (beside or any(map(_has_labels, several))):
        return [BY_ORDER]
    question = (
        f"Which points of {quoted(name)} belong together? If all certificates have them in the "
        "same order, give --points-by order."
    )
    if beside:
        names = ", ".join(list(dict.fromkeys(quoted(each.name) for each in beside))[:_MOST_LISTED])
        question += f" Or give --points-by NAME, for a quantity that has the set points: {names}."
    raise SheetError(question)


def _has_labels(quantity: Quantity) -> bool:
    labels = {point.label for point in quantity.points}
    return "" not in labels and len(labels) == len(quantity.points)


def _check_counts(name: str, columns: list[Column]) -> None:
    first_file, first = columns[0]
    for filed, quantity in columns:
        if len(quantity.points) != len(first.points):
            raise SheetError(
                f"{quoted(name)} has {len(first.points)} points in {first_file.file} and "
                f"{len(quantity.points)} in {filed.file}, so their order cannot match them. "
                "Give --points-by label, or --points-by NAME for a quantity with the set points."
            )


def _contradictions(first: Column, other: Column) -> Iterator[str]:
    """Warnings where points in the same place have different labels or set points."""
    (first_file, first_quantity), (filed, quantity) = first, other
    found = []
    labels = [point.label for point in first_quantity.points]
    for at, point in enumerate(quantity.points):
        if point.label and point.label != labels[at] and point.label in labels:
            found.append((at, "the label", quoted(labels[at]), quoted(point.label)))
    for ours, theirs in product(
        first_file.certificate.beside(first_quantity), filed.certificate.beside(quantity)
    ):
        if names_of(ours) & names_of(theirs) and not (ours.has_results or theirs.has_results):
            for at in _differing(ours, theirs):
                found.append(
                    (at, quoted(ours.name), str(ours.points[at].main), str(theirs.points[at].main))
                )
    for at, what, one, another in found:
        yield (
            f"Warning: at point {at + 1} of {quoted(first_quantity.name)}, {what} is {one} in "
            f"{first_file.file} and {another} in {filed.file}. Their order may pair the wrong "
            "points. Give --points-by label, or --points-by NAME for the set points."
        )


def _differing(ours: Quantity, theirs: Quantity) -> Iterator[int]:
    """Nominal values must be equal. A set point that was measured may be a little off."""
    is_nominal = any("nominal" in name for name in names_of(ours) | names_of(theirs))
    values = [point.main.value for point in ours.points]
    for at, (own, point) in enumerate(zip(values, theirs.points, strict=True)):
        try:
            value = expressed(point, ours.points[at].main.unit, "absolute").value
        except ConversionError:
            yield at
            continue
        if own is not None and value is not None:
            gaps = [abs(each - own) for each in values if each is not None and each != own]
            leeway = 0 if is_nominal else min(gaps, default=abs(own)) / 10
            if abs(value - own) > leeway:
                yield at


def _keys(column: Column, first: Column, points_by: Sequence[str]) -> list[str]:
    """What tells each point from the others of its certificate."""
    filed, quantity = column
    parts = [_key_part(column, first, by) for by in points_by]
    keys = [", ".join(filter(None, each)) for each in zip(*parts, strict=True)]
    key, count = Counter(keys).most_common(1)[0]
    if count > 1:
        raise SheetError(
            f"In {filed.file}, {count} points of {quoted(quantity.name)} have {quoted(key)}. "
            "Add a second --points-by, or give --points-by order."
        )
    return keys


def _key_part(column: Column, first: Column, by: str) -> list[str]:
    filed, quantity = column
    if by == BY_LABEL:
        return [point.label for point in quantity.points]
    if by == BY_ORDER:
        count = len(quantity.points)
        return [f"point {n}" for n in range(1, count + 1)] if count > 1 else [""]
    unit = _set_points(first, by).points[0].main.unit
    keys = []
    for point in _set_points(column, by).points:
        # Set points are never differences, whatever the results are.
        value = _expressed(filed, point, unit, TableChoices(temperatures="absolute")).value
        keys.append("" if value is None else with_unit(_shortest(value), unit))
    return keys


def _set_points(column: Column, wanted: str) -> Quantity:
    filed, quantity = column
    beside = filed.certificate.beside(quantity)
    found = called(wanted, beside)
    if len(found) != 1:
        raise SheetError(
            f"--points-by {quoted(wanted)} must name one quantity beside {quoted(quantity.name)}. "
            f"There, {filed.file} has {_listed(beside) or 'none'}."
        )
    return found[0]


def _shortest(number: Decimal) -> Decimal:
    """20.0 and 20 are the same set point."""
    text = f"{number:f}"
    return Decimal(text.rstrip("0") if "." in text else text) if number else Decimal(0)


def _expressed(filed: Filed, point: Point, unit: str, choices: TableChoices) -> StatedValue:
    try:
        return expressed(point, unit, choices.temperatures)
    except TemperatureQuestion as question:
        cure = "Answer with --temperatures absolute or --temperatures differences."
        raise SheetError(f"{filed.file}: {question} {cure}") from question
    except ConversionError as error:
        raise SheetError(f"{filed.file}: {error}") from error


def _listed(quantities: Iterable[Quantity]) -> str:
    names = [f"{each.number} {quoted(each.name)}" for each in quantities]
    if len(names) > _MOST_LISTED:
        names[_MOST_LISTED:] = [f"and {len(names) - _MOST_LISTED} more"]
    return ", ".join(names)
