"""Storing the pilot's replacements, and what stops a report from being issued."""

from hashlib import sha256
from textwrap import shorten

from rest_framework.exceptions import ValidationError

from editions.documents.models import LONGEST_PASSAGE, ReportText
from editions.documents.outdated import described
from editions.documents.working import WorkingReport
from evaluation.models import Evaluation
from reports.content.manuscript import Manuscript, Passage
from web.fields import Text
from web.refusals import Invalid, WrongPhase
from web.validation import Data, Strict

LONGEST_HEADING = 200
MOST_NAMED = 5  # in a refusal


class ReplacedPassageSerializer(Strict):
    key = Text("Passage", required=True)
    text = Text("Text", long=True, max_length=LONGEST_PASSAGE, help_text="Empty leaves it out.")
    replaces = Text(
        "Generated text",
        long=True,
        write_only=True,
        max_length=LONGEST_PASSAGE,
        help_text="The `generated` text that you have read. It confirms an outdated passage.",
    )

    def validate_key(self, key: str) -> str:
        if self.is_repeat(key):
            raise ValidationError(f"“{key}” is given twice. Keep one.")
        return key


def with_originals(
    text: ReportText, stored: list[Data], evaluation: Evaluation | None
) -> list[Data]:
    """The text's replacements, each with the generated text that it stands for.

    One that is sent back unchanged keeps the text that it had, and so stays outdated.
    """
    before, rows, manuscript = {row["key"]: row for row in stored}, [], None
    for place, row in enumerate(text.passages):
        old = before.get(row["key"])
        if old and old["text"] == row["text"] and not row["replaces"]:
            rows.append(old)
            continue
        manuscript = manuscript or WorkingReport(text, evaluation).manuscript
        generated = _generated(manuscript, row, f"passages.{place}")
        replaces = row["replaces"] or generated or (old["replaces"] if old else "")
        if not replaces:
            message = (
                f"The report has no passage “{row['key']}”. "
                "GET evaluations/{id}/passages/ lists the keys."
            )
            raise Invalid({f"passages.{place}.key": message})
        rows.append({"key": row["key"], "text": row["text"], "replaces": replaces})
    return rows


def _generated(manuscript: Manuscript, row: Data, place: str) -> str:
    """Empty if the report has no such passage."""
    key = row["key"]
    facts = {part.key for part in manuscript.generated.cautions}
    facts |= {piece.key for piece in manuscript.pieces if piece.kind == "fact"}
    passage = manuscript.passages.get(key, Passage(key, "paragraph", ""))
    if key in facts and not passage.generated:
        message = f"“{key}” is a table, a figure or a fact of the record. It cannot be changed."
        raise Invalid({f"{place}.key": message})
    if passage.kind == "heading" and len(row["text"]) > LONGEST_HEADING:
        raise Invalid({f"{place}.text": f"A heading has at most {LONGEST_HEADING} characters."})
    return passage.generated or manuscript.left_out.get(key, "")


def version_of_originals(rows: list[Data]) -> str:
    """It changes when a passage is confirmed, and gives away none of the generated text."""
    originals = "\0".join(row["replaces"] for row in rows)
    return sha256(originals.encode()).hexdigest()[:16] if rows else ""


def require_nothing_broken(evaluation: Evaluation) -> None:
    """A report is not issued with a reference or a quoted number that names nothing."""
    text = ReportText.of(evaluation.comparison)
    if not any("\\" in passage for passage in text.passages_written):
        return
    broken = list(WorkingReport(text, evaluation).manuscript.broken())
    if broken:
        named = [f"“{title}”, line {p.line}: {p.message}" for title, p in broken[:MOST_NAMED]]
        raise WrongPhase(f"Correct the text on the page Report first. {' '.join(named)}")


def outdated_passages(evaluation: Evaluation) -> list[str]:
    """Each with its key, by which a program confirms it."""
    text = ReportText.of(evaluation.comparison)
    if not text.passages:
        return []
    return [_in_brief(passage) for passage in WorkingReport(text, evaluation).manuscript.outdated]


def _in_brief(passage: Passage) -> str:
    words = shorten(passage.text, 60, placeholder=" …")
    return f"{passage.key} (“{words}”)" if words else f"{passage.key} (left out)"


def flaws_of_text(evaluation: Evaluation) -> Data:
    """For a page: the outdated passages, and what will not print as meant, such as bad LaTeX."""
    text = ReportText.of(evaluation.comparison)
    if not (text.passages or any(text.passages_written)):
        return {}
    manuscript = WorkingReport(text, evaluation).manuscript
    problems = manuscript.all_problems()
    return {
        "outdated": [described(manuscript, passage) for passage in manuscript.outdated],
        "misprints": [f"“{title}”, line {p.line}: {p.message}" for title, _, p in problems],
    }
