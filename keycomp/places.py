"""A comparison's tabs, in the order of the work, and the pages under each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from django import template
from django.urls import reverse

from comparisons.access import Role
from comparisons.models import Comparison, Phase
from comparisons.permissions import Right
from editions.actions.listing import actions_for
from evaluation.models import Correlation, Exclusion, GivenReference, Link, ParentDoE
from participants.cmcs.use import uses_cmcs

register = template.Library()


@dataclass(frozen=True, eq=False)
class Page:
    """A link in the navigation."""

    label: str
    name: str  # of its URL
    right: Right
    # The starts of other addresses that belong to it. Those without a first slash are relative to
    # the comparison's address.
    includes: Sequence[str] = ()
    purpose: str = ""


@dataclass
class NavigationLink:
    """A tab or a page, as it is shown to one user."""

    label: str
    href: str
    is_current: bool
    pages: list["NavigationLink"] = field(default_factory=list)


OVERVIEW = Page("Overview", "comparison", Right.SEE_COMPARISON, ["delete/"])
EVENT_LOG = Page("Event log", "events", Right.SEE_LOG)
_PEOPLE = ["people/", "setup/participants/", "setup/reviewers/", "/laboratories/"]
PARTICIPANTS = Page("Participants", "people", Right.SEE_CONTACTS, _PEOPLE)
PARTICIPANTS_FORM = Page("Participants", "setup-participants", Right.SEE_SETUP, _PEOPLE)
_PROTOCOL_FILES = ["protocol.", "attachments/"]
PROTOCOL = Page("Protocol", "protocol", Right.SEE_PROTOCOL, _PROTOCOL_FILES)
WHOLE_PROTOCOL = Page("Whole protocol", "protocol", Right.SEE_PROTOCOL, _PROTOCOL_FILES)
MEASURANDS = Page("Measurands", "setup-measurands", Right.SEE_SETUP)
ROUNDS = Page("Rounds", "setup-rounds", Right.SEE_SETUP)
PROCEDURE = Page("Procedure and method", "setup-protocol", Right.SEE_SETUP)
CIRCULATION = Page(
    "Circulation", "circulation", Right.SEE_PROTOCOL, ["/rounds/", "/submissions/", "/movements/"]
)
QUERIES = Page("Queries", "queries", Right.SEE_RESULTS)
DASHBOARD = Page("Dashboard", "dashboard", Right.SEE_SETUP, ["evaluations/", "/evaluations/"])
TEXT = Page("Text", "report", Right.SEE_PILOTS_NOTES, ["setup/report-text/"])
DRAFTS = Page("Drafts", "drafts", Right.SEE_DRAFT_B, ["/drafts/"])
EDITIONS = replace(DRAFTS, label="Editions")  # of a proficiency test, which has no drafts
APPEALS = Page("Appeals", "appeals", Right.APPEAL, ["/appeals/"])
ACTIONS = Page(
    "Corrective actions", "corrective-actions", Right.SEE_ACTIONS, ["/corrective-actions/"]
)

LINKS = Page(
    "Links",
    "setup-links",
    Right.LINK,
    purpose="Link the results to the KCRV of a parent comparison.",
)
PARENTS_TABLE = Page(
    "Parent's table",
    "setup-family",
    Right.LINK,
    purpose="Show the degrees of equivalence of the parent comparison beside yours.",
)
REFERENCE_VALUES = Page(
    "Reference values",
    "setup-references",
    Right.SEE_PILOTS_NOTES,
    purpose="Enter reference values that are not calculated from the results.",
)
ASSIGNED_VALUES = replace(
    REFERENCE_VALUES,
    label="Assigned values",
    purpose="Enter assigned values that are not calculated from the results.",
)
ITEMS = Page(
    "Homogeneity and stability",
    "setup-items",
    Right.STUDY_ITEMS,
    purpose="Test whether the items are homogeneous and stable.",
)
CORRELATIONS = Page(
    "Correlations",
    "setup-correlations",
    Right.LINK,
    purpose="State which laboratories share their traceability.",
)
EXCLUSIONS = Page(
    "Exclusions",
    "setup-exclusions",
    Right.SEE_PILOTS_NOTES,
    purpose="Exclude a result from the reference value.",
)
CMCS = Page(
    "CMCs",
    "cmcs",
    Right.SEE_CMCS,
    ["/cmcs/"],
    purpose="Ask each laboratory for its CMCs, and assess which of them the results support.",
)
DETAILS = Page(
    "Details",
    "setup-details",
    Right.SEE_SETUP,
    purpose="Change the identifier, the title, the kind or the notes.",
)
FURTHER_SETUP = (
    LINKS,
    PARENTS_TABLE,
    REFERENCE_VALUES,
    ITEMS,
    CORRELATIONS,
    EXCLUSIONS,
    CMCS,
    DETAILS,
)


@register.simple_tag
def tabs_for(role: Role, path: str) -> list[NavigationLink]:
    """The tabs that the role may open. `path` is the address of the page that shows them."""
    tabs = []
    for label, pages in _layout(role, path).items():
        places = [_place(page, role.comparison, path) for page in pages if role.has(page.right)]
        if places:
            is_current = any(place.is_current for place in places)
            tabs.append(NavigationLink(label, places[0].href, is_current, places))
    return tabs


@register.simple_tag
def further_setup(role: Role) -> list[Page]:
    """The parts of the set-up that most comparisons do not need."""
    return [page for page in _named(FURTHER_SETUP, role.comparison) if role.has(page.right)]


def _layout(role: Role, path: str) -> dict[str, list[Page]]:
    participants, protocol = [PARTICIPANTS], []
    if role.has(Right.SEE_SETUP):
        protocol = _setup_pages(role.comparison, path)
        if role.comparison.phase == Phase.PLANNING:
            participants = [PARTICIPANTS_FORM]
    elif role.has(Right.SEE_PROTOCOL):
        participants, protocol = [], [PROTOCOL, PARTICIPANTS]
        is_open = any(_place(page, role.comparison, path).is_current for page in (*protocol, CMCS))
        if is_open and uses_cmcs(role.comparison):
            protocol.append(CMCS)
    return {
        "Overview": [OVERVIEW, EVENT_LOG],
        "Participants": participants,
        "Protocol": protocol,
        "Measurements": [CIRCULATION, QUERIES],
        "Results": [DASHBOARD],
        "Report": [
            TEXT,
            EDITIONS if role.comparison.is_proficiency_test else DRAFTS,
            APPEALS,
            *_actions_page(role, path),
        ],
    }


def _actions_page(role: Role, path: str) -> list[Page]:
    """Only where there is a corrective action to see, or the page is open."""
    if _place(ACTIONS, role.comparison, path).is_current or actions_for(role).exists():
        return [ACTIONS]
    return []


def _setup_pages(comparison: Comparison, path: str) -> list[Page]:
    """The usual steps, and those further parts that are in use or open."""
    artefacts = f"{comparison.protocol.artefact.capitalize()}s"
    blocks = Page(artefacts, "setup-blocks", Right.SEE_SETUP)
    pages = [WHOLE_PROTOCOL, blocks, MEASURANDS, ROUNDS, PROCEDURE]
    further = [page for page in FURTHER_SETUP if _place(page, comparison, path).is_current]
    # Only the open tab shows its pages, so the others are spared these queries.
    if further or any(_place(page, comparison, path).is_current for page in pages):
        further += _in_use(comparison)
    return pages + _named([page for page in FURTHER_SETUP if page in further], comparison)


def _named(pages: Sequence[Page], comparison: Comparison) -> list[Page]:
    """In the words of the comparison's kind."""
    if not comparison.is_proficiency_test:
        return list(pages)
    return [ASSIGNED_VALUES if page is REFERENCE_VALUES else page for page in pages]


def _in_use(comparison: Comparison) -> list[Page]:
    rows = {
        LINKS: Link.objects.filter(measurand__comparison=comparison),
        PARENTS_TABLE: ParentDoE.objects.filter(measurand__comparison=comparison),
        REFERENCE_VALUES: GivenReference.objects.filter(measurand__comparison=comparison),
        CORRELATIONS: Correlation.objects.filter(a__comparison=comparison),
        EXCLUSIONS: Exclusion.objects.filter(measurand__comparison=comparison),
    }
    pages = [page for page, stored in rows.items() if stored.exists()]
    if uses_cmcs(comparison):
        pages.append(CMCS)
    if comparison.is_proficiency_test:
        pages.append(ITEMS)
    if "given" in comparison.protocol.methods:
        pages.append(REFERENCE_VALUES)
    return pages


def _place(page: Page, comparison: Comparison, path: str) -> NavigationLink:
    href, root = reverse(page.name, args=[comparison.pk]), comparison.get_absolute_url()
    starts = [start if start.startswith("/") else root + start for start in page.includes]
    if href != root:
        starts.append(href)
    return NavigationLink(page.label, href, path == href or path.startswith(tuple(starts)))
