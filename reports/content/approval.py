"""Who approved the report, and who did not."""

from collections.abc import Iterator, Sequence

from metrology.findings import listed
from reports.content.citing import keyed
from reports.content.parts import day, table
from reports.document import Paragraph, Part, Text, cite, rich
from reports.dossier import Approval, Dossier, LastAnswer
from reports.presentation.phrases import joined, spelled

_ANSWERS = {"issue": "Issued the draft", "approve": "Approved", "object": "Objected", "": "None"}


def approval(dossier: Dossier) -> Iterator[Part]:
    """The answers to the last Draft B, and any committee's approval."""
    stated = dossier.approval
    if stated is None:
        return
    if stated.draft:
        yield Paragraph(joined(_of_participants(stated)), key="approval.statement", fixed=True)
        rows = [_row(each, stated.draft) for each in stated.verdicts]
        columns = ["Participant or reviewer", "Answer", "Edition", "Date", "Remark"]
        yield from keyed("approval.table", table("Approval of the report", columns, [rows]))
    if stated.committee:
        when = f" on {day(stated.committee_date)}" if stated.committee_date else ""
        text = f"As recorded by the pilot, the report was approved by {stated.committee}{when}."
        yield Paragraph(text, key="approval.committee", fixed=True)


def _of_participants(stated: Approval) -> Iterator[Text]:
    current = [each for each in stated.verdicts if each.edition == stated.draft]
    issuer = _names([each for each in current if each.answer == "issue"])
    yield f"On {day(stated.issued)}, {issuer} issued {stated.draft} for approval."

    approving = [each for each in current if each.answer == "approve"]
    objecting = [each for each in current if each.answer == "object"]
    silent = [each for each in stated.verdicts if each not in current]
    approving_labs = [each for each in approving if not each.is_reviewer]
    if any(not each.is_reviewer for each in (*objecting, *silent)):
        yield "It was not approved by all participants."
        if approving_labs:
            yield f"{_names(approving_labs)} approved it."
    elif len(approving_labs) > 1:
        yield f"It was approved by all other participants: {_names(approving_labs)}."
    elif approving_labs:
        yield f"It was approved by {_names(approving_labs)}."
    if reviewers := [each for each in approving if each.is_reviewer]:
        yield f"Approval was given by {_names(reviewers)}."
    if objecting:
        yield f"{_names(objecting)} objected to it."
    if silent:
        yield f"No approval or objection was received from {_names(silent)}."
    if recorded := [each for each in current if each.recorded_by]:
        who = listed(list(dict.fromkeys(f"the {each.recorded_by}" for each in recorded)))
        yield f"For {_names(recorded)}, the answer was not given directly, but recorded by {who}."
    yield rich("The answers and their dates are listed in {}.", cite("approval.table"))
    if stated.text_changed:
        yield (
            f"The text was changed after {stated.draft}, and the changes were not submitted for "
            "approval. The numerical results were not changed."
        )


def _names(verdicts: Sequence[LastAnswer]) -> str:
    names = [f"the reviewer {v.name}" if v.is_reviewer else v.name for v in verdicts if v.name]
    if unnamed := len(verdicts) - len(names):
        names.append(spelled(unnamed, "reviewer"))
    return listed(names)


def _row(verdict: LastAnswer, draft: str) -> list[str]:
    remarks = []
    if verdict.recorded_by:
        remarks.append(f"Recorded by the {verdict.recorded_by}.")
    if verdict.edition not in ("", draft):
        remarks.append("No answer to the last draft.")
    name = verdict.name
    if verdict.is_reviewer:
        name = f"{name} (reviewer)" if name else "Reviewer"
    return [name, _ANSWERS[verdict.answer], verdict.edition, day(verdict.date), " ".join(remarks)]
