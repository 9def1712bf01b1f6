"""Each kind of event: its action, its sentence, who reads it, and whether it changes the inputs.

The templates are those of `metrology.sentences`, and none holds a result. `{laboratory}` is the one
that the event is about, `{actor}` an address, and `{pilot}` is “pilot” or “co-pilot”.
"""

from enum import Enum

from comparisons.models import Event

_OWN, _PILOT, _ALL = Event.Audience.LABORATORY, Event.Audience.PILOT, Event.Audience.EVERYONE


class EventKind(Enum):
    """Several kinds may share an action, which is the code that the API gives."""

    def __init__(
        self, action: str, template: str, audience: str = _ALL, changes_inputs: bool = False
    ) -> None:
        self.action, self.template = action, template
        self.audience, self.changes_inputs = audience, changes_inputs

    CREATED = "created", "The comparison was created."
    COPIED = "created", "The comparison was created as a copy of {source:private}."
    IMPORTED = "imported", "The pilot made the comparison from a table of results.", _ALL, True
    SECTION_CHANGED = "changed-{slug}", "The {pilot} changed the {title}."  # see `Section`
    ACCEPTED = "accepted", "{laboratory} accepted the protocol."
    STARTED = "phase", "The measurements were started."
    CLOSED = "phase", "The measurements were closed."
    REOPENED = "phase", "The measurements were reopened."
    LABORATORY_RENAMED = (
        "relabelled",
        "The laboratory “{old:laboratory}”, which had results, was renamed “{new:laboratory}”.",
    )
    RENAMED = "relabelled", "The measurand “{old}”, which had results, was renamed “{new}”."
    REDEFINED = (
        "relabelled",
        "The {what} of “{name}”, which had results, was changed from {old} to {new}. "
        + "The submitted numbers were not converted.",
    )

    INVITED = "invited", "{actor:private} invited {email:private} to be {part}.", _OWN
    JOINED = "joined", "{email:private} is now {part}.", _OWN
    CONTACT_LEFT = (
        "contact-left",
        "{email:private} is no longer {part}, at their own request.",
        _OWN,
    )
    CONTACT_REMOVED = "contact-removed", "{actor:private} removed {email:private} as {part}.", _OWN
    CONTACT_NAMED = "contact-named", "The name of {email:private} was changed.", _OWN
    EMAIL_CHANGED = "new-address", "{before:private} has changed address to {email:private}.", _OWN
    PILOT_RESCUED = (
        "pilot-contact",
        "{laboratory} had no contact left, and the server’s operator gave it {email:private}.",
    )
    SHIPPING_CHANGED = "address", "The shipping address or telephone of {laboratory} was changed."
    COPILOT_APPOINTED = "co-pilot", "{laboratory} is now the co-pilot."
    COPILOT_DISMISSED = "co-pilot", "{laboratory} is no longer the co-pilot."
    WITHDREW = "withdrew", "{laboratory} withdrew.", _ALL, True
    REINSTATED = "reinstated", "{laboratory} takes part again.", _ALL, True

    MOVED = "{verb}", "{laboratory} {verb} {artefacts}{to} on {day}, {condition}."  # `Movement`
    MOVEMENT_TAKEN_BACK = (
        "movement-taken-back",
        "The entry that {laboratory} {verb} {artefacts}{to} on {day} was cancelled.",
    )
    SENT = "dispatched", "The pilot dispatched {artefacts} to {laboratory} on {day}, {condition}."
    SENT_TO_ALL = "dispatched", "The pilot dispatched {artefacts} to {whom} on {day}.", _PILOT
    RETURNED = (
        "received",
        "The pilot received {artefacts} back from {laboratory} on {day}, {condition}.",
    )
    SENDING_TAKEN_BACK = "movement-taken-back", "This entry was cancelled: {entry}"
    EXTENDED = "delayed", "The pilot extended {round} by {days} days.", _PILOT
    DELAYED = "delayed", "Round {n} ends {days} days later, and {later} move too."
    DELAY_CORRECTED = "delayed", "The delay of {round} was corrected from {old} to {new} days."
    DELAY_TAKEN_BACK = "delayed", "The delay of {round} by {old} days was cancelled."
    REPLACED = (
        "replaced-artefact",
        "The {what} failed and was replaced. Loop {loop} starts with the replacement.",
    )

    SUBMITTED = "submitted", "{laboratory} submitted version {version} of round {n}.", _OWN, True
    ENTERED = (
        "submitted",
        "The {pilot} entered for {laboratory} version {version} of round {n}.",
        _OWN,
        True,
    )
    STRUCK = "struck", "The {pilot} invalidated version {version} of {round}."
    QUERIED = "queried", "The {pilot} asked {laboratory} to check {measurand}.", _OWN
    CONFIRMED = "confirmed", "{laboratory} confirmed {measurand}.", _OWN
    ATTACHED = "attached", "{author:laboratory} attached a file to {place}."
    DETACHED = "detached", "{author:laboratory} removed a file from {place}."

    CMCS_ASKED_FOR = "cmcs-used", "The comparison now asks for CMCs."
    CMCS_NOT_ASKED_FOR = "cmcs-used", "The comparison no longer asks for CMCs."
    CMCS_STATED = "cmcs", "{laboratory} stated its CMCs.", _OWN, True
    CMCS_ENTERED = "cmcs", "The {pilot} entered the CMCs of {laboratory}.", _OWN, True
    CMCS_COPIED = "cmcs", "The CMCs of {laboratory} were copied from the parent.", _OWN, True
    CMCS_CHANGED_LATE = "cmcs", "{laboratory} changed its CMCs after Draft A.", _OWN, True
    CMC_STATEMENT = "cmc-statement", "{laboratory} stated what the results mean for its CMCs.", _OWN
    CMC_STATEMENT_REMOVED = "cmc-statement", "{laboratory} removed its statement on its CMCs.", _OWN

    EVALUATED = "evaluated", "The {pilot} asked for evaluation {n}.", _PILOT
    REMARKED = "remarked", "The {pilot} wrote a remark on a {subject}.", _PILOT
    REMARK_REMOVED = "remarked", "The {pilot} removed a remark on a {subject}.", _PILOT
    CMC_DECIDED = "cmc-decision", "The {pilot} decided on the CMCs of {laboratory}.", _PILOT
    RANGE_STATED = "cmc-range", "The {pilot} changed the supported range.", _PILOT
    TAKEN_AGAIN = (
        "changed-{slug}",
        "The {rows} were copied again, from evaluation {n} of {parent:private}.",
        _PILOT,
        True,
    )

    ISSUED = "issued", "{edition} was issued, from evaluation {n}."
    EXECUTIVE_ISSUED = "executive-report", "Executive report {n} of {edition} was issued."
    PUBLISHED = "published", "The Final was made public."
    UNPUBLISHED = "published", "The Final is no longer public."
    COMMENTED = "answered", "{laboratory} commented on {edition}."
    APPROVED = "answered", "{laboratory} approved {edition}."
    OBJECTED = "answered", "{laboratory} objected to {edition}."
    APPEALED = "appealed", "{laboratory} appealed against {edition}.", _OWN
    APPEAL_ANSWERED = "appeal-answered", "The pilot {decision} the appeal of {laboratory}.", _OWN
    PROPOSED = "proposed", "{author:laboratory} proposed to {proposal}."
    VOTED_FOR = "voted", "{laboratory} agreed to {proposal}."
    VOTED_AGAINST = "voted", "{laboratory} refused to {proposal}."
    AGREED = "decided", "It is agreed to {proposal}."
    GRANTED_FOR_FAILURE = "decided", "{artefact} failed, so it is agreed to {proposal}."
    REFUSED = "decided", "It is refused to {proposal}."

    ACTION_OPENED = "corrective-action", "{laboratory} opened a corrective action.", _OWN
    ACTION_CHANGED = "corrective-action", "{laboratory} changed a corrective action.", _OWN
    ACTION_CLOSED = "corrective-action", "{laboratory} closed a corrective action.", _OWN
    ACTION_REOPENED = "corrective-action", "{laboratory} reopened a corrective action.", _OWN
    ACTION_REMOVED = "corrective-action", "{laboratory} removed a corrective action.", _OWN
    FOLLOWED_UP = (
        "corrective-action",
        "The {pilot} gave a corrective action of {laboratory} a follow-up comparison.",
        _OWN,
    )
    ADDED_TO_RECORD = (
        "institute",
        "{actor:private} added the results of {laboratory} to the record of “{institute:private}”.",
        _OWN,
    )
    REMOVED_FROM_RECORD = (
        "institute",
        "{actor:private} removed the results of {laboratory} from the record of "
        + "“{institute:private}”.",
        _OWN,
    )


# The actions that change what the laboratories have accepted.
AMENDING = ("changed-blocks", "changed-measurands", "changed-protocol")
# A participant of a proficiency test reads the events about itself, and those with these actions.
SHARED_IN_PROFICIENCY_TEST = (
    *("phase", "issued", "pilot-contact", "replaced-artefact"),
    *("changed-details", *AMENDING),
)
