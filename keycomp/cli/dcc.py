"""`keycomp dcc`: list the quantities of Digital Calibration Certificates, or make a table."""

import argparse
import csv
import json
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from keycomp.cli.outcome_csv import csv_cell
from keycomp.cli.reading import content_of
from keycomp.cli.text import format_table
from keycomp.errors import UsageError
from sheets.certificates.choosing import called
from sheets.certificates.reader import read_certificate
from sheets.certificates.records import SIGNATURES, Point, Quantity, digits
from sheets.certificates.table import Filed, TableChoices, results_table
from sheets.errors import SheetError, quoted

_COLUMNS = (
    *("measurand", "participant", "value", "expanded_uncertainty", "coverage_factor"),
    *("unit", "date"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = SIGNATURES
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="XML of DCC schema 3; - is standard input"
    )
    parser.add_argument(
        "--format",
        choices=("table", "json", "csv"),
        default="table",
        help="csv is a results table for `keycomp evaluate`",
    )
    parser.add_argument(
        "--quantity",
        action="append",
        default=[],
        metavar="NAME",
        help='its name, refType or number; "A|B" accepts either; may be repeated',
    )
    add = parser.add_argument_group("for --format csv").add_argument
    add(
        "--points-by",
        action="append",
        default=[],
        metavar="order|label|NAME",
        help="what matches the points of different certificates; may be repeated",
    )
    add("--unit", help="of the table, such as mg; otherwise that of the first certificate")
    add(
        "--temperatures",
        choices=("absolute", "differences"),
        help="whether 273.15 is applied between K and °C",
    )
    add(
        "--names",
        choices=("laboratory", "file"),
        default="laboratory",
        help="what a participant is named after",
    )


def run(args: argparse.Namespace) -> int:
    if args.format != "csv" and (args.points_by or args.unit or args.temperatures):
        raise UsageError("--points-by, --unit and --temperatures require --format csv.")
    files = _read(args.files, by_file=args.names == "file")
    notes = [f"{filed.file}: {note}" for filed in files for note in filed.certificate.notes]
    if args.format == "csv":
        notes += _write_table(files, args)
    elif args.format == "json":
        print(_json({"certificates": [_as_data(filed, args.quantity) for filed in files]}))
    else:
        print("\n\n\n".join("\n".join(_lines(filed, args.quantity)) for filed in files))
    for note in (*notes, SIGNATURES):
        print(f"keycomp: {note}", file=sys.stderr)
    return 0


def _read(paths: list[str], *, by_file: bool) -> list[Filed]:
    """Every file is tried, so that one message names all that are refused."""
    files, refusals = [], []
    for path in paths:
        try:
            certificate = read_certificate(content_of(path))
        except SheetError as error:
            refusals.append(f"{path}: {error}")
            continue
        participant = Path(path).stem if by_file else certificate.laboratory
        files.append(Filed(path, participant, certificate))
    if refusals:
        raise UsageError("\n  ".join(refusals))
    return files


def _write_table(files: list[Filed], args: argparse.Namespace) -> list[str]:
    choices = TableChoices(args.quantity, args.points_by, args.unit, args.temperatures)
    try:
        table = results_table(files, choices)
    except SheetError as error:
        raise UsageError(str(error)) from error
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(_COLUMNS)
    for row in table.rows:
        result = row.result
        names = map(csv_cell, (row.measurand, row.participant))
        numbers = map(digits, (result.value, result.U, result.k))
        writer.writerow([*names, *numbers, csv_cell(result.unit), row.day])
    return table.notes


def _shown(filed: Filed, wanted: list[str]) -> list[Quantity]:
    quantities = filed.certificate.quantities
    if not wanted:
        return list(quantities)
    found = called("|".join(wanted), quantities)
    if not found:
        raise UsageError(f"{filed.file} has no quantity {' or '.join(map(quoted, wanted))}.")
    return found


def _lines(filed: Filed, wanted: list[str]) -> Iterator[str]:
    certificate = filed.certificate
    yield filed.file
    facts = {
        "Laboratory": certificate.laboratory,
        "Certificate": certificate.identifier,
        "Items": "; ".join(certificate.items),
        "Date": certificate.day,
    }
    yield from (f"{name}: {fact}" for name, fact in facts.items() if fact)
    for quantity in _shown(filed, wanted):
        about = "; ".join(filter(None, (quantity.place, *quantity.ref_types)))
        yield ""
        yield f"Quantity {quantity.number}: {quantity.name}" + (f" ({about})" if about else "")
        yield _points_table(quantity)


def _points_table(quantity: Quantity) -> str:
    columns: dict[str, list[str]] = {}
    for number, point in enumerate(quantity.points, 1):
        main = point.main
        cells = {
            "Point": str(number),
            "Label": point.label,
            "Value": digits(main.value),
            "U": digits(main.U),
            "k": digits(main.k),
            "Unit": main.unit,
            "Also given as": "; ".join(str(form) for form in point.forms if form is not main),
        }
        for heading, cell in cells.items():
            columns.setdefault(heading, []).append(cell)
    filled = {heading: cells for heading, cells in columns.items() if any(cells)}
    left = [i for i, heading in enumerate(filled) if heading in ("Label", "Unit")]
    return format_table(list(filled), zip(*filled.values(), strict=True), left)


def _as_data(filed: Filed, wanted: list[str]) -> dict[str, object]:
    certificate = filed.certificate
    quantities = [
        {
            "number": quantity.number,
            "name": quantity.name,
            "place": quantity.place,
            "ref_types": list(quantity.ref_types),
            "unit": quantity.unit or None,
            "points": [_point_as_data(point) for point in quantity.points],
        }
        for quantity in _shown(filed, wanted)
    ]
    return {
        "file": filed.file,
        "laboratory": certificate.laboratory,
        "identifier": certificate.identifier,
        "items": list(certificate.items),
        "date": certificate.day and certificate.day.isoformat(),
        "signature_checked": False,
        "quantities": quantities,
    }


def _point_as_data(point: Point) -> dict[str, object]:
    main = point.main
    data: dict[str, object] = {"value": main.value, "U": main.U, "k": main.k, "unit": main.unit}
    if point.label:
        data["label"] = point.label
    if point.day:
        data["date"] = point.day.isoformat()
    if main.interval:
        data["interval"] = list(main.interval)
    if others := [form for form in point.forms if form is not main]:
        data["also"] = [{"value": form.value, "unit": form.unit} for form in others]
    return data


def _json(data: object, indent: str = "\n") -> str:
    """Python's own writer has no way to keep a number's digits."""
    inner = indent + "  "
    if isinstance(data, Decimal):
        return digits(data)
    if isinstance(data, dict):
        members = (f'{inner}"{key}": {_json(value, inner)}' for key, value in data.items())
        return "{" + ",".join(members) + indent + "}"
    if isinstance(data, list) and data:
        return "[" + ",".join(inner + _json(each, inner) for each in data) + indent + "]"
    return json.dumps(data, ensure_ascii=False)
