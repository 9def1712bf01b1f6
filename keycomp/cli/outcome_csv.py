"""An evaluation as one unrounded CSV table, with a row for each degree of equivalence."""

import csv
import io
from collections.abc import Iterator

from metrology import MeasurandOutcome, Outcome

_COLUMNS = (
    *("measurand", "unit", "method", "participant", "value", "u", "U", "included"),
    *("d", "u_d", "U_d", "en", "equivalent"),
    *("reference", "u_reference", "U_reference", "tau", "chi2", "p", "findings"),
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def format_csv(outcome: Outcome, *, pairs: bool = False) -> str:
    """With `pairs`, further rows have d = participant − versus."""
    columns = (*_COLUMNS, "versus") if pairs else _COLUMNS
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    for measurand in outcome.measurands:
        shared = {"measurand": measurand.name, "unit": measurand.unit, "method": measurand.method}
        for row in (*_participants(measurand), *(_pairs(measurand) if pairs else ())):
            writer.writerow(_cell((shared | row).get(column)) for column in columns)
    return text.getvalue()


def _participants(measurand: MeasurandOutcome) -> Iterator[dict[str, object]]:
    shared: dict[str, object] = {"tau": measurand.tau}
    if found := measurand.reference:
        shared |= {"reference": found.value, "u_reference": found.u, "U_reference": found.U}
    if test := measurand.consistency:
        shared |= {"chi2": test.chi2, "p": test.p}
    if not measurand.participants:
        yield {"findings": " ".join(finding.code for finding in measurand.findings)}
    for row in measurand.participants:
        codes = (f.code for f in measurand.findings if f.participant in (None, row.name))
        yield shared | vars(row) | {"participant": row.name, "findings": " ".join(codes)}


def _pairs(measurand: MeasurandOutcome) -> Iterator[dict[str, object]]:
    for pair in measurand.pairs():
        yield vars(pair) | {"participant": pair.a, "versus": pair.b, "equivalent": pair.equivalent}


def _cell(content: object) -> object:
    """A spreadsheet would run a name such as =1+1; the apostrophe makes it text."""
    if isinstance(content, bool):
        return "true" if content else "false"
    if isinstance(content, str) and content.startswith(_FORMULA_STARTS):
        return f"'{content}"
    return content
