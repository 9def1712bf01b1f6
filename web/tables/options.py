"""The reader's options, as the fields of the page and the API."""

import re
from collections import defaultdict
from typing import Any

from rest_framework.exceptions import ValidationError

from sheets.errors import Question
from sheets.options import CELL_ANSWERS, DOUBTS
from sheets.results_table import ROLES, ReadOptions
from web.fields import Choice, Text
from web.validation import Data, Strict

NO_COLUMN = "none"
_MARKS = {"point": ".", "comma": ","}


def _optional(label: str, choices: dict[str, str], help_text: str) -> Choice:
    return Choice(label, choices, default="", allow_blank=True, help_text=help_text)


# These belong to their fields, because other serializers borrow single fields.
def _require_units(text: str) -> None:
    if "" in pairs_in(text):
        raise ValidationError("Write each as in “column C=µm”, with semicolons between.")


def _require_answers(text: str) -> None:
    answers = pairs_in(text)
    if "" in answers or set(answers.values()) - CELL_ANSWERS.keys():
        raise ValidationError(f"Write each as in “A4=skip”, with {' or '.join(CELL_ANSWERS)}.")


class OptionsSerializer(Strict):
    """What is left out is found from the file, or asked."""

    decimal_mark = _optional(
        "Decimal mark",
        {"point": "Point", "comma": "Comma"},
        "This decides how a number such as 1,234 is read.",
    )
    date_order = _optional(
        "Order of a date",
        {"day-first": "Day first", "month-first": "Month first"},
        "This decides how a date such as 03/04/2019 is read.",
    )
    encoding = Text("Encoding", max_length=40, help_text="This applies to a text file.")
    sheet = Text(
        "Sheet", help_text="This applies to a workbook with several tables; “all” reads each."
    )
    links_sheet = Text(
        "Sheet of the links", help_text="This applies to a workbook with several tables."
    )
    column_units = Text(
        "Units of columns",
        max_length=5000,
        validators=[_require_units],
        help_text="These replace the units in the headings, as in “column B=mm; column C=µm”.",
    )
    cells = Text(
        "Answers for single cells",
        max_length=20_000,
        validators=[_require_answers],
        help_text=f"As in “A4=excluded; A7=skip”. The answers are {', '.join(CELL_ANSWERS)}.",
    )

    def get_fields(self) -> dict[str, Any]:
        how = f"Its heading, or as in “column C”, or “{NO_COLUMN}”."
        columns = {
            column_field(role): Text(meaning.capitalize(), help_text=how)
            for role, meaning in ROLES.items()
        }
        doubts = {
            name: _optional(label, dict(choices), words)
            if choices
            else Text(label, max_length=40, help_text=words)
            for name, (label, words, choices, _) in DOUBTS.items()
        }
        return doubts | super().get_fields() | columns


def pairs_in(text: str) -> dict[str, str]:
    """Of "A4=excluded; A7=skip". What lacks its "=" has an empty key."""
    parts = (part.rpartition("=") for part in re.findall(r"[^=]+=?[^;]*;?|=[^;]*;?", text))
    return {name.strip(): answer.strip("; ") for name, _, answer in parts}


def column_field(role: str) -> str:
    return f"{role}_column"


def field_answering(question: Question, file: str) -> str:
    """`file` is the field of the table that raised the question."""
    if question.option == "columns":
        return column_field(question.role)
    if question.option == "sheet" and file == "links":
        return "links_sheet"
    return {"day_first": "date_order"}.get(question.option, question.option)


def read_options(clean: Data, method: str = "", scored: bool = False) -> ReadOptions:
    """A form may have only some of the fields."""
    clean = defaultdict(str, clean)
    columns = {role: text for role in ROLES if (text := clean[column_field(role)])}
    answers: Data = {name: clean[name] or None for name in DOUBTS}
    return ReadOptions(
        **answers,
        reference_used=method == "given",
        scored=scored,
        columns={role: "" if text == NO_COLUMN else text for role, text in columns.items()},
        units=pairs_in(clean["column_units"]),
        cells=pairs_in(clean["cells"]),
        decimal_mark=_MARKS.get(clean["decimal_mark"]),
        day_first=clean["date_order"] == "day-first" if clean["date_order"] else None,
        encoding=clean["encoding"] or None,
        sheet=clean["sheet"] or None,
    )
