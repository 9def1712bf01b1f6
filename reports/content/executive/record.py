"""What people did about the assessment: changed claims, decisions and corrective actions."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from metrology.findings import listed
from metrology.outcome_parts.cmc import STATUSES
from reports.content.citing import introduced
from reports.content.parts import day, say, table
from reports.document import Heading, Paragraph, Part, bold, rich
from reports.executive import ChangedClaim, Executive, PilotsDecision, ReportedAction
from reports.grouping import grouped
from reports.presentation.names import together
from reports.presentation.phrases import capital, in_words, spelled, was_or_were


def changed_claims(changes: Sequence[ChangedClaim], every: Collection[str]) -> Iterator[Part]:
    """Those that were stated with the results in view. `every` names all measurands."""
    measurands = grouped(((c.laboratory, c.at_draft_a, c.assessed), c.measurand) for c in changes)
    rows = [
        [lab, together(names, every), before or "not stated", after or "not stated"]
        for (lab, before, after), names in measurands.items()
    ]
    columns = ["Laboratory", "Measurands", "CMC at Draft A", "CMC assessed here"]
    yield from introduced(
        "changed",
        table("CMCs changed after Draft A", columns, [rows]),
        "{} changed or added CMCs after Draft A, when the results were known. {} lists them.",
        listed(list(dict.fromkeys(each.laboratory for each in changes))),
    )


def decisions(decided: Sequence[PilotsDecision]) -> Iterator[Part]:
    """One row for the results that share a decision."""
    measurands = grouped((replace(d, measurand="", made_on=""), d.measurand) for d in decided)
    rows = [
        [
            *(each.laboratory, ", ".join(names), STATUSES[each.overruled], STATUSES[each.status]),
            *(each.reason, day(each.date)),
        ]
        for each, names in measurands.items()
    ]
    columns = ["Laboratory", "Measurands", "Proposed", "Decided", "Reason", "Date"]
    yield from introduced(
        "decisions",
        table("Decisions of the pilot", columns, [rows]),
        "For {}, the pilot decided on another status than the proposed one. {} gives the reasons.",
        spelled(len(decided), "result"),
    )
    if unreviewed := [each for each in decided if each.made_on]:
        yield say("Each of these decisions was made on another assessment, and not reviewed since:")
        for each in unreviewed:
            text = f"{each.laboratory}, {each.measurand}: decided on {each.made_on}."
            yield Paragraph(text, bullet=True)


def state_of_actions(executive: Executive) -> str:
    """How many there are, and how many are closed."""
    count = len(executive.actions)
    if not count:
        return "No corrective action had been opened at the date of issue."
    closed = sum(action.closed is not None for action in executive.actions)
    if count == 1:
        state = "closed" if closed else "still open"
        return f"One corrective action had been opened. At the date of issue, it was {state}."
    state = f"{in_words(closed)} of them {was_or_were(closed)} closed"
    if closed in (0, count):
        state = f"they were all {'closed' if closed else 'still open'}"
    opened = capital(spelled(count, "corrective action"))
    return f"{opened} had been opened. At the date of issue, {state}."


def actions(executive: Executive) -> Iterator[Part]:
    """An overview, and then each in the words that were entered."""
    rows = [
        [
            *(str(number), each.laboratory, ", ".join(each.measurands)),
            *(day(each.opened), day(each.due), _state(each, executive)),
        ]
        for number, each in enumerate(executive.actions, 1)
    ]
    columns = ["Action", "Laboratory", "Measurands", "Opened", "Due", "State"]
    overview = table("Corrective actions", columns, [rows])
    yield from introduced(
        "actions", overview, "{} {} gives an overview.", state_of_actions(executive)
    )
    for number, each in enumerate(executive.actions, 1):
        yield Heading(f"Action {number}: {each.laboratory}", level=2)
        yield from _action(each)


def _state(action: ReportedAction, executive: Executive) -> str:
    if action.closed:
        return f"Closed on {day(action.closed)}"
    return "Overdue" if action.due and action.due < executive.date else "Open"


def _action(action: ReportedAction) -> Iterator[Part]:
    sentences = [f"The action concerns {listed(action.measurands) or 'the results'}."]
    if action.has_follow_up:
        sentences.append("A follow-up comparison was started.")
    if action.closed:
        by = " by the pilot" if action.closed_by_pilot else ""
        sentences.append(f"The action was closed{by} on {day(action.closed)}.")
    yield Paragraph(" ".join(sentences))
    entries = {
        "Cause": action.cause or "not yet stated",
        "Action": action.action or "not yet stated",
        "Interim uncertainty": action.interim_uncertainty,
        "Evidence of its effect": action.evidence,
    }
    if action.closed and not action.evidence:
        entries["Evidence of its effect"] = "none was given"
    for label, text in entries.items():
        if text:
            yield Paragraph(rich("{} {}", bold(f"{label}:"), " ".join(text.split())), bullet=True)
