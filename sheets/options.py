"""The answers to a reader's questions."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from metrology.settings import DECLARED
from sheets.errors import Problem, Question, quoted

EVERY_SHEET = "all"
_REPEATED = DECLARED["repeated"]


class Doubt(NamedTuple):
    """An option, as the command line, the API and the page offer it."""

    label: str
    help: str
    choices: Mapping[str, str] = {}  # each with its words; none where any text will do
    placeholder: str = ""


DOUBTS = {
    "uncertainty": Doubt(
        "Kind of uncertainty",
        "This applies where the heading does not state the kind.",
        {"standard": "Standard", "expanded": "Expanded"},
    ),
    "stated_k": Doubt(
        "Coverage factor of U",
        "This applies where neither the heading nor a column gives k.",
        placeholder="K",
    ),
    "uncertainty_scale": Doubt(
        "Scale of the uncertainty",
        "This applies where the heading is ambiguous.",
        {
            "relative": "Relative to the value",
            "absolute": "Absolute, with its heading's unit or factor",
            "as-value": "In the same unit as the value",
        },
    ),
    "value_unit": Doubt(
        "Unit of the values", "This applies where the table has no unit.", placeholder="UNIT"
    ),
    "uncertainty_unit": Doubt(
        "Unit of the uncertainties", "This replaces the unit in the heading.", placeholder="UNIT"
    ),
    "repeated": Doubt(_REPEATED.label, _REPEATED.help, _REPEATED.choices),
    "marked_results": Doubt(
        "Marked results",
        "This applies to results with a mark, a remark, a different format or brackets.",
        {"included": "In the reference value", "excluded": "Not in the reference value"},
    ),
    "hidden_cells": Doubt(
        "Hidden or struck-out results", "Of a workbook.", {"skip": "Skip", "read": "Read"}
    ),
    "disguised_cells": Doubt(
        "Cells whose content differs from what is shown",
        "A merged cell or a number format can cause this.",
        {"shown": "Read what is shown", "held": "Read the content of the cell"},
    ),
    "summary_rows": Doubt(
        "A row that summarises the others",
        "It may be a reference value, or a budget's result.",
        {"skip": "Skip", "read": "Read like the others"},
    ),
    "other_numbers": Doubt(
        "Numbers beside a result",
        "In a column that is not read, or in a remark.",
        {
            "unused": "Keep the row's own value",
            "value": "Take this number as the value",
            "added": "Add it to the value",
            "subtracted": "Subtract it from the value",
        },
    ),
    "sections": Doubt(
        "Subheadings",
        "State what the titles between the rows refer to.",
        {"measurands": "Measurands", "groups": "Groups of laboratories"},
    ),
    "unknown_text": Doubt(
        "What was not understood",
        "This applies to a heading, or to a column that is not read.",
        {"ignore": "It changes nothing"},
    ),
}
# What may be said of one cell, with its words.
_OF_CELLS = ("marked_results", "summary_rows", "unknown_text", "disguised_cells", "other_numbers")
CELL_ANSWERS = {
    answer: words for option in _OF_CELLS for answer, words in DOUBTS[option].choices.items()
}
BUDGET_DOUBTS = {
    "sensitivity": Doubt(
        "Sensitivity coefficient", "This applies to each row that has none.", {"1": "1"}
    ),
    "contributions": Doubt(
        "Stated contributions",
        "This applies where they differ from c·u.",
        {"use": "Use the stated contributions", "ignore": "Use c·u"},
    ),
}
_FLAGS = {
    "decimal_mark": "--decimal-mark point|comma",
    "day_first": "--date-order day-first|month-first",
    "encoding": "--encoding NAME",
    "sheet": "--sheet NAME",
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What is left out is found from the file, or asked. `DOUBTS` has each option's choices."""

    uncertainty: str | None = None
    # By role: a heading, "column C", or "" for no column at all.
    columns: Mapping[str, str] = field(default_factory=dict)
    # By heading, or as in "column C": the unit, in place of all that the heading says of one.
    units: Mapping[str, str] = field(default_factory=dict)
    # By address, such as "C5" or "Sheet 1!C5": a key of CELL_ANSWERS.
    cells: Mapping[str, str] = field(default_factory=dict)
    decimal_mark: str | None = None  # "." or ","
    day_first: bool | None = None
    encoding: str | None = None
    sheet: str | None = None  # EVERY_SHEET makes each a measurand
    stated_k: str | None = None
    uncertainty_scale: str | None = None
    value_unit: str | None = None
    uncertainty_unit: str | None = None
    repeated: str | None = None
    marked_results: str | None = None
    hidden_cells: str | None = None
    disguised_cells: str | None = None
    summary_rows: str | None = None
    other_numbers: str | None = None
    sections: str | None = None
    unknown_text: str | None = None
    sensitivity: str | None = None
    contributions: str | None = None
    dates_used: bool = True  # if not, 03/04/2019 is no question
    reference_used: bool = False  # if not, a given reference value that is unreadable is left out
    # For a proficiency test: a result may lack its uncertainty, or be a limit such as "<10".
    # With None, a column sigma_pt decides.
    scored: bool | None = False

    def __post_init__(self) -> None:
        for name, doubt in (DOUBTS | BUDGET_DOUBTS).items():
            if doubt.choices and (given := getattr(self, name)) not in (None, *doubt.choices):
                raise ValueError(f"{name} is {given!r}; choose {' or '.join(doubt.choices)}.")
        for place, answer in self.cells.items():
            if answer not in CELL_ANSWERS:
                raise ValueError(f"{place} is {answer!r}; choose {' or '.join(CELL_ANSWERS)}.")
        if self.decimal_mark not in (None, ".", ","):
            raise ValueError(f"decimal_mark is {self.decimal_mark!r}; choose a point or a comma.")

    def answering(self, question: Question, choice: str) -> "ReadOptions":
        """These options, with one of the question's choices."""
        if question.cell:
            return replace(self, cells={**self.cells, question.cell: choice})
        if question.option == "columns":
            return replace(self, columns={**self.columns, question.role: choice})
        if question.option == "day_first":
            return replace(self, day_first=choice == "day-first")
        return replace(self, **{question.option: choice})  # type: ignore[arg-type]


NO_OPTIONS = ReadOptions()

# For a table that is refused, although it could be read as a proficiency test's.
ASK_FOR_SCORES = Problem(
    "A result without an uncertainty, or one such as <10, requires scores or a consensus: "
    "choose --method algorithm-a or q-hampel, or --method given with --sigma-pt."
)


def doubt(option: str, sentence: str, assumed: str | None = None) -> Question:
    """A question that has the option's own choices."""
    choices = tuple((DOUBTS | BUDGET_DOUBTS)[option].choices)
    return Question(option, sentence, choices, assumed=assumed)


def place_of(sheet: str, address: str) -> str:
    """A cell, as `ReadOptions.cells` names it."""
    return f"{sheet}!{address}" if sheet else address


def flag_of(option: str) -> str:
    return "--" + option.replace("_", "-")


def answer_to(question: Question) -> str:
    """The flag that answers it, with its choices."""
    if known := (DOUBTS | BUDGET_DOUBTS).get(question.option):
        flag = f"{flag_of(question.option)} {known.placeholder or '|'.join(question.choices)}"
    elif question.role and question.choices == ("",):  # the only answer is "no column"
        flag = f"--column {question.role}="
    else:
        flag = _FLAGS.get(question.option, f"--column {question.role}=HEADING")
    if flag[-1].isupper() and question.choices:
        flag += f", such as {', '.join(map(quoted, question.choices[:20]))}"
    if not question.cell:
        return flag
    own = f"--cell {shlex.quote(f'{question.cell}=')}{'|'.join(question.choices)}"
    return own if question.is_alone else f"{own}, or for every such cell with {flag}"


def with_answer(problem: Problem) -> str:
    """An assumption or a question, and how to settle it."""
    return (
        f"{problem} Answer with {answer_to(problem.question)}."
        if problem.question
        else str(problem)
    )


def without_answer(text: str) -> str:
    """What `with_answer` wrote, without the flags."""
    return text.rpartition(" Answer with --")[0] or text
