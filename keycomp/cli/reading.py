"""The command line's files, and the flags that answer the reader's questions."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from keycomp.errors import UsageError
from metrology import Measurand
from sheets.correlations_table import read_correlations
from sheets.errors import Problem, SheetError, quoted
from sheets.limits import MAX_BYTES
from sheets.links_table import read_links
from sheets.results_table import ROLES, ReadOptions, ResultsTable, read_results

DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_ANSWERS = {
    "uncertainty": "--uncertainty standard|expanded",
    "decimal_mark": "--decimal-mark point|comma",
    "day_first": "--date-order day-first|month-first",
    "encoding": "--encoding NAME",
    "sheet": "--sheet NAME",
}


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("where the file leaves a doubt").add_argument
    add("--uncertainty", choices=("standard", "expanded"), help='of a heading like "uncertainty"')
    add(
        "--column",
        action="append",
        default=[],
        type=_column,
        metavar="ROLE=HEADING",
        help=f"may be repeated; the roles are {', '.join(ROLES)}",
    )
    add("--decimal-mark", choices=DECIMAL_MARKS, metavar="{point,comma}", help="of 1,234")
    add("--date-order", choices=("day-first", "month-first"), help="of 03/04/2019")
    add("--encoding", metavar="NAME", help="such as windows-1251")
    add("--sheet", metavar="NAME", help="of a workbook with several tables")
    add("--links-sheet", metavar="NAME", help="the same, for --links")
    add("--correlations-sheet", metavar="NAME", help="the same, for --correlations")


def load_table(args: argparse.Namespace) -> tuple[ResultsTable, list[str]]:
    """The results, and what the user should know of the reading."""
    with _explained(args.file, _ANSWERS):
        table = read_results(content_of(args.file), args.file, _options(args, args.sheet))
    return table, _listed(args.file, table.notes)


def load_measurands(
    args: argparse.Namespace, table: ResultsTable
) -> tuple[tuple[Measurand, ...], list[str]]:
    """The table's measurands with their links and correlations, and notes on reading those."""
    as_rounds, notes = args.drift != "nobody", []
    if (path := args.links) is None:
        measurands = table.measurands(as_rounds=as_rounds)
    else:
        skipped: list[Problem] = []
        with _explained(path, _ANSWERS | {"sheet": "--links-sheet NAME"}):
            options = _options(args, args.links_sheet)
            links = read_links(content_of(path), path, options, report=skipped.append)
            measurands = table.measurands(links, as_rounds=as_rounds)
        notes += _listed(path, skipped)
    if (path := args.correlations) is not None:
        skipped = []
        with _explained(path, _ANSWERS | {"sheet": "--correlations-sheet NAME"}):
            options = _options(args, args.correlations_sheet)
            measurands = read_correlations(
                content_of(path), measurands, options, report=skipped.append
            )
        notes += _listed(path, skipped)
    return measurands, notes


def _options(args: argparse.Namespace, sheet: str | None) -> ReadOptions:
    return ReadOptions(
        uncertainty=args.uncertainty,
        columns=dict(args.column),
        decimal_mark=DECIMAL_MARKS.get(args.decimal_mark),
        day_first=args.date_order and args.date_order == "day-first",
        encoding=args.encoding,
        sheet=sheet,
    )


def _column(text: str) -> tuple[str, str]:
    role, sign, heading = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not like value=HEADING")
    return role.strip(), heading


def content_of(path: str) -> bytes:
    """One byte past the limit is enough to refuse the file."""
    try:
        if path == "-":
            return sys.stdin.buffer.read(MAX_BYTES + 1)
        with Path(path).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise UsageError(f"{path} cannot be read: {error.strerror}.") from error


@contextmanager
def _explained(path: str, answers: dict[str, str]) -> Iterator[None]:
    try:
        yield
    except SheetError as error:
        lines = str(SheetError(_with_flag(p, answers) for p in error.problems)).splitlines()
        gap = " " if len(lines) == 1 else "\n  "
        raise UsageError(gap.join([f"{path}:", *lines])) from error


def _with_flag(problem: Problem, answers: dict[str, str]) -> Problem:
    if (question := problem.question) is None:
        return problem
    flag = answers.get(question.option, f"--column {question.role}=HEADING")
    if flag.endswith(("NAME", "HEADING")):
        flag += f", such as {', '.join(map(quoted, question.choices[:20]))}"
    return replace(problem, message=f"{problem.message} Answer with {flag}.")


def _listed(path: str, notes: Sequence[Problem]) -> list[str]:
    return [f"{path}: {note}" for note in notes]
