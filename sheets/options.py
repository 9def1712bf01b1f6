"""The answers to a reader's questions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from sheets.errors import Question


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What is left out is found from the file, or asked."""

    uncertainty: str | None = None  # "standard" or "expanded"
    # By role: a heading, "column C", or "" for no column at all.
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal_mark: str | None = None  # "." or ","
    day_first: bool | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.uncertainty not in (None, "standard", "expanded"):
            raise ValueError(f"uncertainty is {self.uncertainty!r}; choose standard or expanded.")
        if self.decimal_mark not in (None, ".", ","):
            raise ValueError(f"decimal_mark is {self.decimal_mark!r}; choose a point or a comma.")

    def answering(self, question: Question, choice: str) -> "ReadOptions":
        """These options, with one of the question's choices."""
        if question.option == "columns":
            return replace(self, columns={**self.columns, question.role: choice})
        if question.option == "day_first":
            return replace(self, day_first=choice == "day-first")
        return replace(self, **{question.option: choice})  # type: ignore[arg-type]
