"""Who has each right and when, stated apart from the table. A visit's thing is a laboratory."""

from comparisons import access
from comparisons.permissions import Right
from tests.confidentiality.rules import (
    LABORATORY_OF,
    Visit,
    both,
    during,
    either,
    insider,
    laboratory,
    member,
    nobody,
    own,
    own_or_pilot,
    own_or_unsealed,
    pilot,
    reviewer,
    unsealed,
    writer,
)


def of_a_pilot(visit):
    return visit.lab in ("P", "K")


def without_contact(visit):
    return visit.lab == "C"


own_member_or_pilot = both(member, own_or_pilot)

HOLDERS = {
    Right.SEE_COMPARISON: insider,
    Right.SEE_PROTOCOL: laboratory,
    Right.SEE_CONTACTS: either(member, own, of_a_pilot),
    Right.SEE_ADDRESSES: either(member, own, both(laboratory, of_a_pilot)),
    Right.SEE_PROGRESS: either(member, own),
    Right.SEE_RESULTS: own_or_unsealed,
    Right.SEE_CMCS: own_or_pilot,
    Right.SEE_SETUP: pilot,
    Right.SEE_PILOTS_NOTES: writer,
    Right.SEE_EVALUATIONS: unsealed,
    Right.SEE_DRAFT_A: member,
    Right.SEE_DRAFT_B: either(member, reviewer),
    Right.SEE_BLINDNESS: either(
        pilot, during("draft-a", "public", member), during("draft-b", "public", reviewer)
    ),
    Right.SEE_LOG: own_or_unsealed,
    Right.CHANGE_SETUP: pilot,
    Right.SEE_CODES: nobody,
    Right.SEND_ITEMS: nobody,
    Right.STUDY_ITEMS: nobody,
    Right.LINK: pilot,
    Right.CHANGE_PHASE: pilot,
    Right.DELETE: during("planning", "evaluating", pilot),
    Right.FETCH_PROTOCOL: member,
    Right.ACCEPT_PROTOCOL: during("planning", "draft-b", member),
    Right.CHANGE_LABORATORY: own_or_pilot,
    Right.APPOINT_COPILOT: pilot,
    Right.WITHDRAW: during("planning", "evaluating", own_member_or_pilot),
    Right.REINSTATE: during("planning", "evaluating", pilot),
    Right.RECORD_MOVEMENT: during("sealed", "draft-b", own_or_pilot),
    Right.SHIFT_SCHEDULE: during("planning", "measuring", pilot),
    Right.REPLACE_ARTEFACT: during("sealed", "measuring", pilot),
    Right.FETCH_DATA_SHEET: own_or_pilot,
    Right.SUBMIT: during("sealed", "draft-b", both(member, own_or_unsealed)),
    Right.SUBMIT_LATE: pilot,
    Right.STATE_CMCS: during("planning", "draft-b", own_member_or_pilot),
    Right.STRIKE: unsealed,
    Right.ATTACH: during("planning", "draft-b", own_or_pilot),
    Right.REMOVE_ATTACHMENT: own_or_pilot,
    Right.QUERY: during("sealed", "evaluating", unsealed),
    Right.SPEAK_FOR: during(
        "planning", "draft-b", either(both(member, own), both(unsealed, without_contact))
    ),
    Right.EVALUATE: unsealed,
    Right.ISSUE: unsealed,
    Right.SEE_ACTIONS: during("draft-a", "public", own_member_or_pilot),
    Right.WRITE_ACTIONS: during("draft-a", "public", own_member_or_pilot),
    Right.START_FOLLOW_UP: during("draft-a", "public", pilot),
    Right.SEE_RECORD: both(member, own),
    Right.ADD_TO_RECORD: both(member, own),
    Right.PUBLISH: pilot,
    Right.PROPOSE: during("draft-a", "draft-b", own_member_or_pilot),
    Right.VOTE: during("draft-a", "draft-b", member),
    Right.APPEAL: nobody,  # these two belong to a proficiency test
    Right.CORRECT_FINAL: nobody,
}


def faults_of_the_table(world):
    """Every right of every role, concerning every laboratory, at the world's present stage."""
    labs = list(world.comparison.participations.all())
    for who in (*LABORATORY_OF, "reviewer"):
        role = access.role_in(world.people[who].user, world.id, Right.SEE_COMPARISON)
        for right in Right:
            for lab in labs:
                should = HOLDERS[right](Visit(world, who, lab))
                if role.has(right, lab) != should:
                    yield f"{who} {'lacks' if should else 'has'} {right.name} concerning {lab}"
