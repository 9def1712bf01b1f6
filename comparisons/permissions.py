"""Who may see and do what. What the tables do not list is denied.

Code asks `role.has(Right.ISSUE)`, and a template `role.rights.issue`.
"""

from enum import Enum

from comparisons.models import Comparison, Membership, Phase


class Right(Enum):
    """Something to see or do. The guide for pilots lists those that begin with SEE."""

    SEE_COMPARISON = "name, phase, measurands and method"
    SEE_PROTOCOL = "protocol, schedule and shared attachments"
    SEE_CONTACTS = "contacts"
    SEE_CODES = "which laboratory has which code"
    SEE_ADDRESSES = "shipping addresses"
    SEE_PROGRESS = "who has submitted"
    SEE_RESULTS = "submissions, their earlier versions, and queries"
    SEE_CMCS = "the CMCs that laboratories state"
    SEE_SETUP = "set-up, and the dashboard's list of rounds"
    SEE_PILOTS_NOTES = "exclusions, given reference values and the report's text"
    SEE_EVALUATIONS = "evaluations, diagnoses and the archive"
    SEE_DRAFT_A = "Draft A, and the participants' answers and votes"
    SEE_DRAFT_B = "Draft B, the Final and its errata"
    SEE_ACTIONS = "corrective actions"
    SEE_RECORD = "issued results and open actions, in an institute's record"
    SEE_BLINDNESS = "blindness statement"
    SEE_LOG = "event log"

    CHANGE_SETUP = "change the set-up, and invite"
    LINK = "link to a parent comparison, and state correlations"
    CHANGE_PHASE = "start, close and reopen the measurements"
    DELETE = "delete the comparison"
    FETCH_PROTOCOL = "download the protocol, whose file lists the contacts"
    ACCEPT_PROTOCOL = "accept the protocol"
    CHANGE_LABORATORY = "change a laboratory's contacts and address"
    APPOINT_COPILOT = "appoint and dismiss the co-pilot"
    WITHDRAW = "withdraw a laboratory"
    REINSTATE = "let a laboratory take part again"
    RECORD_MOVEMENT = "record a receipt or a dispatch"
    SEND_ITEMS = "record that the pilot dispatched the items, or received them back"
    STUDY_ITEMS = "enter and read the measurements of the items' homogeneity and stability"
    SHIFT_SCHEDULE = "shift the schedule"
    REPLACE_ARTEFACT = "replace an artefact that has failed"
    FETCH_DATA_SHEET = "fetch a round's data sheet"
    SUBMIT = "submit results"
    SUBMIT_LATE = "submit a first result after the measurements were closed"
    STATE_CMCS = "state CMCs, and what the results mean for them"
    STRIKE = "strike a version that was filed under the wrong laboratory"
    ATTACH = "attach a file"
    REMOVE_ATTACHMENT = "remove an attached file"
    QUERY = "ask a laboratory to check a result"
    SPEAK_FOR = "answer in a laboratory's name"
    EVALUATE = "evaluate, exclude results and remark on findings"
    ISSUE = "issue an edition"
    PUBLISH = "make the Final public"
    PROPOSE = "propose to change or withdraw a result"
    VOTE = "agree to a proposal, or refuse it"
    WRITE_ACTIONS = "open, change and close a corrective action"
    START_FOLLOW_UP = "start the follow-up of a corrective action"
    ADD_TO_RECORD = "add a laboratory's results to an institute's record"
    APPEAL = "appeal against the evaluation of a proficiency test, and read the answer"
    CORRECT_FINAL = "answer an appeal, and correct a proficiency test after its Final"


class If(Enum):
    """The condition on which a right is granted, in the words of the guide."""

    ALWAYS = "yes"
    OWN = "its own"
    OWN_OR_PILOTS = "its own and the pilot's"
    UNSEALED = "once unsealed"
    OWN_OR_UNSEALED = "its own; all once unsealed"
    OWN_OR_NO_CONTACT = "its own; once unsealed, those without a contact"
    NOT_BEHIND = "unless only the other pilot is unsealed"
    FROM_DRAFT_A = "from Draft A"
    FROM_DRAFT_B = "from Draft B"


# What every laboratory has, also one that has withdrawn or is anonymous.
_EVERY_LABORATORY = {
    Right.SEE_COMPARISON: If.ALWAYS,
    Right.SEE_PROTOCOL: If.ALWAYS,
    Right.SEE_CONTACTS: If.OWN_OR_PILOTS,
    Right.SEE_ADDRESSES: If.OWN_OR_PILOTS,
    Right.SEE_PROGRESS: If.OWN,
    Right.SEE_RESULTS: If.OWN,
    Right.SEE_LOG: If.OWN,
    Right.CHANGE_LABORATORY: If.OWN,
    Right.RECORD_MOVEMENT: If.OWN,  # after a withdrawal it may still hold the artefacts
    Right.FETCH_DATA_SHEET: If.OWN,
    Right.ATTACH: If.OWN,
    Right.REMOVE_ATTACHMENT: If.OWN,
}
# What a laboratory does with its results once they are issued, in any kind of comparison.
_AFTERWARDS = {
    Right.SEE_ACTIONS: If.OWN,
    Right.SEE_RECORD: If.OWN,
    Right.WRITE_ACTIONS: If.OWN,
    Right.ADD_TO_RECORD: If.OWN,
}
_INSTITUTE = {Right.SEE_RECORD: If.OWN}

_PILOT = {
    **_AFTERWARDS,
    Right.SEE_ACTIONS: If.ALWAYS,
    Right.WRITE_ACTIONS: If.ALWAYS,
    Right.START_FOLLOW_UP: If.UNSEALED,
    Right.SEE_COMPARISON: If.ALWAYS,
    Right.SEE_PROTOCOL: If.ALWAYS,
    Right.SEE_CONTACTS: If.ALWAYS,
    Right.SEE_ADDRESSES: If.ALWAYS,
    Right.SEE_PROGRESS: If.ALWAYS,
    Right.SEE_RESULTS: If.OWN_OR_UNSEALED,
    Right.SEE_CMCS: If.ALWAYS,
    Right.SEE_SETUP: If.ALWAYS,
    Right.SEE_PILOTS_NOTES: If.NOT_BEHIND,
    Right.SEE_EVALUATIONS: If.UNSEALED,
    Right.SEE_DRAFT_A: If.ALWAYS,
    Right.SEE_DRAFT_B: If.ALWAYS,
    Right.SEE_BLINDNESS: If.ALWAYS,
    Right.SEE_LOG: If.OWN_OR_UNSEALED,
    Right.CHANGE_SETUP: If.ALWAYS,
    Right.LINK: If.ALWAYS,
    Right.CHANGE_PHASE: If.ALWAYS,
    Right.DELETE: If.ALWAYS,
    Right.FETCH_PROTOCOL: If.ALWAYS,
    Right.ACCEPT_PROTOCOL: If.ALWAYS,
    Right.CHANGE_LABORATORY: If.ALWAYS,
    Right.APPOINT_COPILOT: If.ALWAYS,
    Right.WITHDRAW: If.ALWAYS,
    Right.REINSTATE: If.ALWAYS,
    Right.RECORD_MOVEMENT: If.ALWAYS,
    Right.SHIFT_SCHEDULE: If.ALWAYS,
    Right.REPLACE_ARTEFACT: If.ALWAYS,
    Right.FETCH_DATA_SHEET: If.ALWAYS,
    Right.SUBMIT: If.OWN_OR_UNSEALED,
    Right.SUBMIT_LATE: If.ALWAYS,
    Right.STATE_CMCS: If.ALWAYS,
    Right.STRIKE: If.UNSEALED,
    Right.ATTACH: If.ALWAYS,
    Right.REMOVE_ATTACHMENT: If.ALWAYS,
    Right.QUERY: If.UNSEALED,
    Right.SPEAK_FOR: If.OWN_OR_NO_CONTACT,
    Right.EVALUATE: If.UNSEALED,
    Right.ISSUE: If.UNSEALED,
    Right.PUBLISH: If.ALWAYS,
    Right.PROPOSE: If.ALWAYS,
    Right.VOTE: If.ALWAYS,
}

TABLE: dict[Membership, dict[Right, If]] = {
    Membership.PILOT: _PILOT,
    Membership.COPILOT: _PILOT,
    Membership.PARTICIPANT: {
        **_EVERY_LABORATORY,
        **_AFTERWARDS,
        Right.SEE_CONTACTS: If.ALWAYS,
        Right.SEE_ADDRESSES: If.ALWAYS,
        Right.SEE_PROGRESS: If.ALWAYS,
        Right.SEE_CMCS: If.OWN,
        Right.SEE_DRAFT_A: If.ALWAYS,
        Right.SEE_DRAFT_B: If.ALWAYS,
        Right.SEE_BLINDNESS: If.FROM_DRAFT_A,
        Right.FETCH_PROTOCOL: If.ALWAYS,
        Right.ACCEPT_PROTOCOL: If.ALWAYS,
        Right.WITHDRAW: If.OWN,
        Right.SUBMIT: If.OWN,
        Right.STATE_CMCS: If.OWN,
        Right.SPEAK_FOR: If.OWN,
        Right.PROPOSE: If.OWN,
        Right.VOTE: If.ALWAYS,
    },
    Membership.WITHDRAWN: {**_EVERY_LABORATORY, Right.SEE_CMCS: If.OWN},
    Membership.INSTITUTE: _INSTITUTE,
    Membership.REVIEWER: {
        Right.SEE_COMPARISON: If.ALWAYS,
        Right.SEE_CONTACTS: If.OWN_OR_PILOTS,
        Right.SEE_DRAFT_B: If.ALWAYS,
        Right.SEE_BLINDNESS: If.FROM_DRAFT_B,
        Right.SPEAK_FOR: If.OWN,
    },
}

# Nobody has these in a proficiency test, not even the pilot.
ABSENT_FROM_PROFICIENCY_TEST = {
    Right.SEE_DRAFT_A,
    Right.SEE_CMCS,
    Right.STATE_CMCS,
    Right.LINK,
    Right.START_FOLLOW_UP,  # which has a link
    Right.APPOINT_COPILOT,  # a participant would learn the others' names
    Right.PUBLISH,
    Right.PROPOSE,
    Right.VOTE,
}
_ORGANISER = {
    right: condition
    for right, condition in _PILOT.items()
    if right not in ABSENT_FROM_PROFICIENCY_TEST
}
_ANONYMOUS = {**_EVERY_LABORATORY, Right.SEE_CODES: If.OWN, Right.FETCH_PROTOCOL: If.ALWAYS}

# Only the pilot has a right here that concerns another participant.
PROFICIENCY_TABLE: dict[Membership, dict[Right, If]] = {
    Membership.PILOT: {
        **_ORGANISER,
        Right.SEE_CODES: If.ALWAYS,
        Right.SEE_PILOTS_NOTES: If.ALWAYS,
        Right.SEND_ITEMS: If.ALWAYS,
        Right.STUDY_ITEMS: If.ALWAYS,
        Right.APPEAL: If.ALWAYS,
        Right.CORRECT_FINAL: If.ALWAYS,
    },
    Membership.PARTICIPANT: {
        **_AFTERWARDS,
        **_ANONYMOUS,
        Right.SEE_DRAFT_B: If.ALWAYS,
        Right.ACCEPT_PROTOCOL: If.ALWAYS,
        Right.WITHDRAW: If.OWN,
        Right.SUBMIT: If.OWN,
        Right.SPEAK_FOR: If.OWN,
        Right.APPEAL: If.OWN,
    },
    Membership.WITHDRAWN: _ANONYMOUS,
    Membership.INSTITUTE: _INSTITUTE,
    Membership.REVIEWER: {
        Right.SEE_COMPARISON: If.ALWAYS,
        Right.SEE_CONTACTS: If.OWN_OR_PILOTS,
        Right.SEE_DRAFT_B: If.ALWAYS,
    },
}


def granted(comparison: Comparison, membership: Membership) -> dict[Right, If]:
    """The member's column in the table of this kind of comparison."""
    table = PROFICIENCY_TABLE if comparison.is_proficiency_test else TABLE
    return table.get(membership, {})


_CLOSED = (Phase.EVALUATING, Phase.DRAFT_A, Phase.DRAFT_B, Phase.FINAL)
_BLIND = (Phase.PLANNING, Phase.MEASURING, Phase.EVALUATING)
_ISSUED = (Phase.DRAFT_A, Phase.DRAFT_B, Phase.FINAL)
_FINAL = (Phase.FINAL,)
_NOT_WHILE_BLIND: dict[tuple[Phase, ...], str] = {
    _BLIND: "The results are still blind. Corrective actions begin when they are issued."
}
_ONLY_IN_A_DRAFT = {
    _BLIND: "Before Draft A, a laboratory simply submits a new version.",
    _FINAL: "The comparison is final, so its results cannot change.",
}

# The phases in which nobody has a right, and why.
SUSPENDED: dict[Right, dict[tuple[Phase, ...], str]] = {
    Right.DELETE: {
        _ISSUED: (
            "A draft is issued, so the comparison cannot be deleted. You can hide it from your "
            "list."
        )
    },
    Right.ACCEPT_PROTOCOL: {
        _FINAL: "The comparison is final, so its protocol needs no acceptance."
    },
    Right.WITHDRAW: {
        _ISSUED: (
            "After Draft A, a withdrawal requires everyone’s agreement; propose it under Report."
        )
    },
    Right.REINSTATE: {_ISSUED: "Draft A is issued, so a withdrawal cannot be reversed."},
    Right.RECORD_MOVEMENT: {
        (Phase.PLANNING, Phase.FINAL): "Receipts and dispatches are recorded between the start of "
        "measuring and the final report."
    },
    Right.SHIFT_SCHEDULE: {
        _CLOSED: "The measurements are closed, so the schedule no longer moves."
    },
    Right.REPLACE_ARTEFACT: {
        (Phase.PLANNING, *_CLOSED): "Only what is being measured can be replaced."
    },
    Right.SUBMIT: {
        (Phase.PLANNING,): "Results can be submitted after the pilot has started the measurements.",
        _FINAL: "The comparison is final, so its results cannot change.",
    },
    Right.STATE_CMCS: {_FINAL: "The comparison is final, so its CMCs cannot change."},
    Right.ATTACH: {_FINAL: "The comparison is final, so nothing more can be attached."},
    Right.QUERY: {
        (Phase.PLANNING, *_ISSUED): "Results are queried while they are blind, before Draft A."
    },
    Right.SPEAK_FOR: {_FINAL: "The comparison is final, so it accepts no more answers."},
    Right.SEE_ACTIONS: _NOT_WHILE_BLIND,
    Right.WRITE_ACTIONS: _NOT_WHILE_BLIND,
    Right.START_FOLLOW_UP: _NOT_WHILE_BLIND,
    Right.PROPOSE: _ONLY_IN_A_DRAFT,
    Right.VOTE: _ONLY_IN_A_DRAFT,
    Right.APPEAL: {_BLIND: "An appeal is possible after the pilot has issued the Final."},
    Right.CORRECT_FINAL: {_BLIND: "The Final is not issued yet."},
}

# A proficiency test has no drafts, and its items may come back after the Final.
_NOT_STARTED: dict[tuple[Phase, ...], str] = {
    (Phase.PLANNING,): "Receipts and dispatches are recorded after the start."
}
_SUSPENDED_IN_PROFICIENCY_TEST: dict[Right, dict[tuple[Phase, ...], str]] = {
    Right.DELETE: {
        _FINAL: "The Final is issued, so nothing can be deleted. You can hide it from your list."
    },
    Right.WITHDRAW: {_FINAL: "The Final is issued, so a laboratory can no longer withdraw."},
    Right.REINSTATE: {_FINAL: "The Final is issued, so a withdrawal cannot be reversed."},
    Right.RECORD_MOVEMENT: _NOT_STARTED,
    Right.SEND_ITEMS: _NOT_STARTED,
    Right.QUERY: {
        (Phase.PLANNING, *_FINAL): "Results are queried between the start and the Final."
    },
}


def suspensions(comparison: Comparison, right: Right) -> dict[tuple[Phase, ...], str]:
    """The phases in which nobody in this comparison has the right, and why."""
    if comparison.is_proficiency_test and right in _SUSPENDED_IN_PROFICIENCY_TEST:
        return _SUSPENDED_IN_PROFICIENCY_TEST[right]
    return SUSPENDED.get(right, {})
