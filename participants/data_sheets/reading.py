"""A data sheet, read and put to the validator of every submission."""

import re
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from comparisons.models import Round
from metrology import Finding
from participants.cmcs.sheet import FromSheet, read_claims
from participants.content import BUDGETS, Content
from participants.data_sheets.former_names import former_names
from participants.data_sheets.handout import form_of
from participants.review import Note, Reviewer, amendment_notes
from participants.submissions import latest_of
from sheets.data_sheet.reader import Filled, read_data_sheet
from sheets.errors import Problem, SheetError
from sheets.files.grid import tidy
from web.paths import flatten
from web.refusals import Invalid, Refusal
from web.validation import Data

MOST_ERRORS = 500
MOST_UNREAD = 20

_BY_MEASURAND = ("results", *BUDGETS)
_DECLARED = re.compile(r"results\.(\d+)\.(value|expanded_uncertainty|coverage_factor|dof)")


@dataclass(frozen=True)
class SheetReading:
    """A sheet without a fault."""

    filled: Filled
    content: Content  # not stored
    latest: Content | None
    cmcs: FromSheet

    @property
    def is_new(self) -> bool:
        return not self.latest or self.content.is_new_after(self.latest)

    @property
    def is_correction(self) -> bool:
        return self.latest is not None and self.is_new

    @property
    def unread(self) -> list[Note]:
        sentences = [str(problem) for problem in self.filled.unread[:MOST_UNREAD]]
        if more := len(self.filled.unread[MOST_UNREAD:]):
            sentences.append(f"{more:,} more tabs, columns or rows were not read.")
        return [Note(Finding("cells-not-read", sentence)) for sentence in sentences]

    @property
    def of_the_file(self) -> list[Note]:
        """What was not read, was read under another name, or is no part of the submission."""
        renamed = [
            f"“{old}” was read as “{new}”, which is its name now."
            for old, new in self.filled.renamed.items()
        ]
        return [*self.unread, *amendment_notes(renamed), *map(Note, self.cmcs.findings)]

    @property
    def notes(self) -> list[Note]:
        protocol = self.content.submission.round.comparison.protocol
        return [*self.of_the_file, *Reviewer(protocol).review(self.content, self.cmcs.formulas)]


def read(round: Round, file: bytes) -> SheetReading:
    """Raises a refusal with every fault at its sheet and cell. It may show the latest version."""
    try:
        filled = read_data_sheet(file, form_of(round, former_names=former_names(round.comparison)))
    except SheetError as error:
        raise refusal_of(error.problems) from error
    if latest := latest_of(round):
        _keep_as_recorded(filled.data, latest.as_data())
    errors: Mapping[str, str] = {}
    try:
        content = Content.checked(round, filled.data)
    except Invalid as error:
        errors = error.errors
    try:
        cmcs = read_claims(round, filled.cmcs, filled.cmcs_version)
    except Invalid as error:
        errors = {**errors, **error.errors}
    if errors or filled.faults or filled.problems:
        errors = _with_later_errors(round, filled, {**dict.fromkeys(filled.faults, ""), **errors})
        found = (filled.faults.get(path) or filled.problem(path, errors[path]) for path in errors)
        raise refusal_of([*filled.problems, *found])
    return SheetReading(filled, content, latest, cmcs)


def refusal_of(problems: Sequence[Problem]) -> Refusal:
    """Each error's field is its sheet and cell, as a spreadsheet writes them, or else `file`."""
    if len(problems) == 1 and not problems[0].cell:
        return Refusal("Nothing was stored: the file cannot be read.", {"file": str(problems[0])})
    tabs = {tab: i for i, tab in enumerate(dict.fromkeys(problem.sheet for problem in problems))}
    ordered = sorted(problems, key=lambda p: (tabs[p.sheet], p.row or 0, len(p.cell), p.cell))
    errors: dict[str, str] = {}
    for problem in ordered[:MOST_ERRORS]:
        tab = problem.sheet if problem.sheet.isalnum() else f"'{problem.sheet}'"
        field, message = f"{tab}!{problem.cell}", problem.message
        if not problem.cell:
            field, message = "file", str(problem)
        errors[field] = f"{errors.get(field, '')} {message}".lstrip()
    if len(ordered) <= MOST_ERRORS:
        return Invalid(errors)
    count = f"{len(ordered):,} entries need correcting, and these are the first {MOST_ERRORS}"
    return Refusal(f"Nothing was stored: {count}.", errors)


def _with_later_errors(round: Round, filled: Filled, errors: dict[str, str]) -> dict[str, str]:
    """The validator looks at a row only when its cells pass, and at budgets only when all rows do.

    So what failed is set aside and the rest is checked again, until nothing more is found.
    """
    while True:
        rest, origins = _without(filled.data, errors)
        try:
            Content.checked(round, rest)
        except Invalid as error:
            found = {_as_before(path, origins): text for path, text in error.errors.items()}
        else:
            return errors
        found.pop("results", None)  # that none is left is our own doing
        if found.keys() <= errors.keys():
            return errors
        errors = found | errors


def _without(data: Data, errors: Mapping[str, str]) -> tuple[Data, dict[str, list[int]]]:
    """The data that have not failed, and where each remaining row stood in its list."""
    data = {name: item for name, item in deepcopy(data).items() if name not in errors}
    failed = set()
    for path in errors:
        declared = _DECLARED.fullmatch(path)
        row = data.get("results", [])[int(declared[1])] if declared and "results" in data else {}
        if declared and ("value" in row or "readings" in row):
            row[declared[2]] = Decimal(1)  # a stand-in, so that the rest of the row is looked at
        else:
            failed.add(".".join(path.split(".")[:2]))

    lists = {name: data[name] for name in (*_BY_MEASURAND, "parameters") if name in data}
    # A budget without one of its rows, or without its result, would fail for that alone.
    spoilt = {
        row["measurand"]
        for name, rows in lists.items()
        for index, row in enumerate(rows)
        if f"{name}.{index}" in failed and "measurand" in row
    }
    origins = {
        name: [
            index
            for index, row in enumerate(rows)
            if f"{name}.{index}" not in failed and row.get("measurand") not in spoilt
        ]
        for name, rows in lists.items()
    }
    return data | {name: [data[name][i] for i in kept] for name, kept in origins.items()}, origins


def _as_before(path: str, origins: Mapping[str, list[int]]) -> str:
    name, *steps = path.split(".")
    if name in origins and steps:
        steps[0] = str(origins[name][int(steps[0])])
    return ".".join([name, *steps])


def _keep_as_recorded(data: Data, recorded: Data) -> None:
    """A cell holds 45.10 as 45.1, and we read it without line breaks. That is no correction."""
    before = {key: holder[step] for key, holder, step in _entries(recorded)}
    for key, holder, step in _entries(data):
        was = before.get(key)
        if isinstance(was, Decimal | str) and holder[step] == _as_read(was):
            holder[step] = was


def _as_read(entry: Decimal | str) -> Decimal | str:
    return tidy(entry) if isinstance(entry, str) else entry


def _entries(data: Data) -> Iterator[tuple[tuple[Any, ...], Any, Any]]:
    """Each entry as a key that outlasts a move of its row, what holds it, and its place there."""
    for path, _ in list(flatten(data)):
        steps: list[Any] = [int(step) if step.isdigit() else step for step in path.split(".")]
        holder: Any = data
        for step in steps[:-1]:
            holder = holder[step]
        row = data[steps[0]][steps[1]] if steps[1:] else {}
        names = (tidy(row.get(name, "")) for name in ("measurand", "quantity", "name"))
        yield (steps[0], *names, *steps[2:]), holder, steps[-1]
