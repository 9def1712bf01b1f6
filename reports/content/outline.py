"""The report's sections in their order, and how the pilot's own fit in."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from reports.document import Part
from reports.dossier import Dossier, OwnSection, Prose


@dataclass(frozen=True)
class Slot:
    title: str
    optional: bool = True  # the pilot may leave it out
    annex: bool = False


# The keys are stored with the pilot's text.
OUTLINE = {
    "summary": Slot("Summary"),
    "introduction": Slot("Introduction"),
    "participants": Slot("Participants and organisation"),
    "calibrations": Slot("Standards of the institutes"),
    "artefacts": Slot("Transfer standards"),
    "procedure": Slot("Procedure"),
    "timetable": Slot("Timetable and transport"),
    "stability": Slot("Stability of the transfer standards"),
    "method": Slot("Method of evaluation"),
    "correlations": Slot("Correlations"),
    "links": Slot("Link to {parent}"),
    "results": Slot("Results"),
    "family": Slot("Degrees of equivalence relative to {parent}"),
    "second": Slot("Second evaluation"),
    "across": Slot("Results across the measurands"),
    "findings": Slot("Observations"),
    "corrections": Slot("Exclusions and corrections", optional=False),
    "departures": Slot("Changes to the protocol", optional=False),
    "discussion": Slot("Discussion"),
    "cmcs": Slot("Support of CMCs"),
    "conclusion": Slot("Conclusion"),
    "appeals": Slot("Appeals"),
    "approval": Slot("Approval", optional=False),
    "references": Slot("References", optional=False),  # the text would cite nothing
    "grids": Slot("Maps of the grids", annex=True),
    "readings": Slot("Readings", annex=True),
    "conditions": Slot("Conditions of measurement", annex=True),
    "budgets": Slot("Uncertainty budgets", annex=True),
    "pairs": Slot("Pairs of laboratories", annex=True),
    "blindness": Slot("Record of the comparison", optional=False, annex=True),
}
# The report of a proficiency test has these sections alone, and no other report has its appeals.
_IN_BOTH_KINDS = (
    *("summary", "introduction", "procedure", "method", "results", "corrections", "departures"),
    *("discussion", "conclusion", "appeals", "approval", "references"),
)
PROFICIENCY_TITLES = {key: OUTLINE[key].title for key in _IN_BOTH_KINDS} | {
    "participants": "Organisation",
    "artefacts": "Proficiency test items",
    "stability": "Homogeneity and stability of the items",
    "blindness": "Record of the evaluation",
}
# An own section that follows a section which has become an annex stays in the main text.
FORMER_PLACES = {"blindness": "findings"}
_WITH_VERDICTS = ("results", "findings", "pairs")
OWN_TEXTS = ("summary", "introduction", "discussion", "conclusion")  # which `Prose` has text for
START, USUAL_PLACE = "start", "conclusion"

Content = Callable[[], Iterable[Part]]


def title_of(key: str, artefact: str = "", parent: str = "") -> str:
    """A section's title. `parent` names the parent comparison; `artefact` changes no title."""
    return OUTLINE[key].title.format(parent=parent or "the parent comparison")


def titles_in(
    parent: str = "", *, family_parent: str = "", is_proficiency_test: bool = False
) -> dict[str, str]:
    """The title of each section that this kind of report can have."""
    if is_proficiency_test:
        return PROFICIENCY_TITLES
    titles = {key: title_of(key, parent=parent) for key in OUTLINE if key != "appeals"}
    return titles | {"family": title_of("family", parent=family_parent or parent)}


def is_printed(key: str, dossier: Dossier) -> bool:
    left_out = dossier.prose.left_out
    if key == "second" and "results" in left_out:  # its tables would pass for the report's own
        return False
    return not (OUTLINE[key].optional and key in left_out)


def verdicts_left_out(left_out: Collection[str]) -> list[str]:
    """The titles of the missing sections that a reader would look for a verdict in."""
    return [f"“{OUTLINE[key].title}”" for key in _WITH_VERDICTS if key in left_out]


def ordered(order: Sequence[str]) -> list[str]:
    """Every key: the sections, and then the annexes. Those in `order` change places as it says."""
    chosen = [key for key in dict.fromkeys(order) if key in OUTLINE]
    keys = []
    for annex in (False, True):
        moved = iter([key for key in chosen if OUTLINE[key].annex == annex])
        usual = [key for key, slot in OUTLINE.items() if slot.annex == annex]
        keys += [next(moved) if key in chosen else key for key in usual]
    return keys


def in_order(prose: Prose) -> Iterator[tuple[str | OwnSection, bool]]:
    """Each generated section's key and each own section, and whether it is an annex.

    An own section keeps its place even where the one that it follows is empty or left out.
    """
    for key in (START, *ordered(prose.order)):
        annex = key != START and OUTLINE[key].annex
        if key != START:
            yield key, annex
        for own in prose.sections:
            if FORMER_PLACES.get(own.after, own.after or USUAL_PLACE) == key:
                yield own, annex
