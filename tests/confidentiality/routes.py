"""Every URL, with who may read it and who may change something through it, and when.

A rule takes a `Visit`. A route that is missing here fails the walk.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from django.core.files.uploadedfile import SimpleUploadedFile

from comparisons.setup.blocks import BLOCKS
from comparisons.setup.details import DETAILS
from comparisons.setup.laboratories import LABORATORIES
from comparisons.setup.measurands import MEASURANDS
from comparisons.setup.protocol import PROTOCOL
from comparisons.setup.rounds import ROUNDS
from participants.data_sheets.models import PendingSheet
from tests.confidentiality.world import MEASURAND, World, since
from tests.data_sheets.filling import attached

API = "api/v1/"


@dataclass(frozen=True)
class Visit:
    world: World
    who: str  # P, A, outsider, former or anyone
    thing: object

    @property
    def lab(self):
        """The laboratory whose round, submission or query the thing is."""
        thing = getattr(self.thing, "submission", self.thing)
        return getattr(thing, "round", thing).participation.acronym


@dataclass(frozen=True)
class Write:
    may: Callable
    data: dict | Callable = field(default_factory=dict)
    method: str = "post"
    action: str = ""  # which of a page's forms
    stores: bool = True


@dataclass(frozen=True)
class Route:
    pattern: str
    kind: str  # of the object that its first parameter names
    reads: Callable | None
    writes: tuple[Write, ...] = ()
    query: str = ""


def anyone(visit):
    return True


def nobody(visit):
    return False


def signed_in(visit):
    return visit.who != "anyone"


def member(visit):
    return visit.who in ("P", "A")


def pilot(visit):
    return visit.who == "P"


def unsealed(visit):
    return pilot(visit) and visit.world.stage not in ("planning", "sealed")


def own(visit):
    return visit.who == visit.lab


def own_or_unsealed(visit):
    return own(visit) or unsealed(visit)


def own_or_pilot(visit):
    return own(visit) or pilot(visit)


def author(visit):
    """An unfinished form or an unconfirmed sheet exists once its laboratory has measured."""
    return own(visit) and visit.thing.submitted


def issued(visit):
    return unsealed(visit) or (member(visit) and visit.thing.editions.exists())


def edition_reader(visit):
    return member(visit) or visit.thing.public


def during(first, last, who):
    return lambda visit: visit.world.stage in since(first, last) and who(visit)


def both(*rules):
    return lambda visit: all(rule(visit) for rule in rules)


def page(pattern, kind, reads, *writes, query=""):
    return [Route(pattern, kind, reads, writes, query)]


def api(pattern, kind, reads, *writes):
    return [Route(API + pattern, kind, reads and both(signed_in, reads), writes)]


def twins(pattern, kind, reads, *writes):
    return page(pattern, kind, reads, *writes) + api(pattern, kind, reads, *writes)


def section(slug, data):
    route, may = f"comparisons/<int:pk>/setup/{slug}/", during("planning", "draft-b", pilot)
    return page(route, "comparison", pilot, Write(may, data)) + api(
        route, "comparison", pilot, Write(may, data, "put")
    )


def file(pattern, kind, on_pages, by_api):
    pages = (page(pattern + end, kind, on_pages) for end in ("", "/status/", "/progress/"))
    again = Write(both(signed_in, by_api), stores=False)  # only a file that failed is ordered anew
    return [*api(pattern, kind, by_api, again), *(route for group in pages for route in group)]


def amended(section, rows=None, **changes):
    def data(visit):
        now = section.read(visit.world.comparison)
        (now[rows][0] if rows else now).update(changes)
        return now | ({"reason": "Why not."} if "reason" in section.serializer().fields else {})

    return data


def results(visit):
    return visit.world.results("70.01") | {"reason": "A slip."}


def sheet(visit):
    return {"file": attached(visit.world.sheets[visit.lab])}


def pending_sheet(visit):
    pending = PendingSheet.objects.filter(round=visit.thing).first()
    return {"sha256": pending.sha256 if pending else "none", "reason": "A slip."}


def table(visit):
    return {"file": SimpleUploadedFile("t.csv", b"lab,value,u\nX,1.5,0.1\nY,1.6,0.1\n")}


def next_phase(visit):
    return {"phase": "evaluating" if visit.world.stage in ("sealed", "measuring") else "measuring"}


def next_edition(visit):
    return {"stage": "draft-b" if visit.world.stage == "draft-b" else "draft-a", "note": "More."}


SUBMITTER = during("sealed", "evaluating", own_or_unsealed)
NEW = Write(signed_in, {"identifier": "NEW", "preset": "general", "pilot": "N"})
ACCEPT = Write(during("planning", "draft-b", member))
PHASE = Write(during("planning", "evaluating", pilot), next_phase)
INVITE_AGAIN = Write(nobody)  # this server has no mail; the contacts' tests have
MOVEMENT = Write(
    during("sealed", "draft-b", member), {"round": 2, "kind": "received"}, action="movement"
)
DELAY = Write(
    during("planning", "measuring", pilot),
    {"round": 2, "days": 3, "reason": "Customs."},
    action="delay",
)
ASK = Write(
    during("measuring", "evaluating", pilot), {"round": 1, "measurand": MEASURAND}, action="ask"
)
ISSUE = Write(during("evaluating", "draft-b", pilot), next_edition, action="issue")
PROPOSE = Write(
    during("draft-a", "draft-b", member),
    {"kind": "withdraw", "round": 2, "measurands": ["all"], "reason": "A fault."},
    action="propose",
)
ANSWER = Write(
    during("draft-a", "draft-b", both(member, lambda v: v.thing == v.world.editions[-1])),
    {"text": "A comment."},
    action="answer",
)
PUBLISH = Write(
    both(pilot, lambda visit: visit.thing.stage == "final"),
    lambda visit: {"public": not visit.thing.public},
)
LINK = {"measurand": MEASURAND, "participant": "P", "deviation": 0.1, "expanded_uncertainty": 0.5}
EXCLUSION = {"measurand": MEASURAND, "participant": "B", "reason": "A fault."}

C, R, E, D = (f"{name}/<int:pk>/" for name in ("comparisons", "rounds", "evaluations", "drafts"))
VIEWS = ("scales/<int:number>/", "measurands/<int:measurand_id>/", "stability/", "across/")
REPORTS = ("report.pdf", "report.docx", "report.xlsx", "kcdb.xlsx")

GROUPS = [
    # These hold nothing of a comparison. What they change is tested in tests/accounts.
    *(
        page(f"accounts/{name}/", "", anyone)
        for name in ("login", "login/code", "password/reset", "password/reset/<uidb64>/<token>")
    ),
    *(
        page(f"accounts/{name}/", "", signed_in)
        for name in (
            *("confirm", "password/change", "recovery-codes/new", "second-factor"),
            "second-factor/on",
        )
    ),
    page("accounts/recovery-codes/", "", nobody),  # for no one here has a second factor
    page("accounts/second-factor/off/", "", nobody),
    page("accounts/logout/", "", None),
    page("healthz", "", anyone),
    page("^api/", "", nobody),
    page("plotly-<str:version>.js", "", anyone),
    api("schema/", "", signed_in),
    page(API + "docs/", "", signed_in),
    page("accounts/tokens/", "", signed_in, Write(signed_in)),
    api("tokens/", "", signed_in, Write(signed_in)),
    page("accounts/tokens/<slug:key>/revoke/", "token", None, Write(lambda v: v.who == "A")),
    api("tokens/<slug:key>/", "token", None, Write(lambda v: v.who == "A", method="delete")),
    page(
        "invitations/<str:key>/",
        "invitation",
        anyone,
        Write(
            lambda visit: visit.who == "anyone",
            dict.fromkeys(("new_password1", "new_password2"), "a password for tests"),
        ),
    ),
    # Comparisons
    page("", "", signed_in),
    api("todo/", "", signed_in),
    page("comparisons/new/", "", signed_in, NEW),
    api("comparisons/", "", signed_in, NEW),
    twins(C, "comparison", member),
    page(C + "protocol/", "comparison", member, ACCEPT),
    api(C + "acceptance/", "comparison", None, ACCEPT),
    twins(C + "phase/", "comparison", None, PHASE),
    twins(C + "events/", "comparison", member),
    api(C + "rounds/", "comparison", member),
    api(C + "grid-fields/", "comparison", member),
    api(C + "invitations/", "comparison", pilot),
    twins(C + "invitations/<int:contact_id>/send/", "comparison", None, INVITE_AGAIN),
    section("details", amended(DETAILS, title="New")),
    section("participants", amended(LABORATORIES, "participants", country="New")),
    section("blocks", amended(BLOCKS, "blocks", serial="New")),
    section("measurands", amended(MEASURANDS, "measurands", nominal="66")),
    section("rounds", amended(ROUNDS, "rounds", note="New")),
    section("protocol", amended(PROTOCOL, instructions="New")),
    section("links", {"offset": [LINK]}),
    section("exclusions", {"exclusions": [EXCLUSION]}),
    section("correlations", {"correlations": [{"a": "A", "b": "B", "r": 0.3}]}),
    page(C + "circulation/", "comparison", member, MOVEMENT, DELAY),
    api(C + "movements/", "comparison", member, MOVEMENT),
    api(C + "delays/", "comparison", None, DELAY),
    # Submissions
    page(R, "round", own_or_unsealed),
    page(R + "enter/", "round", SUBMITTER, Write(SUBMITTER, results)),
    api(R + "submissions/", "round", own_or_unsealed, Write(SUBMITTER, results)),
    page(R + "draft/", "round", None, Write(SUBMITTER, lambda v: v.world.results("70.01"))),
    api(
        R + "draft/",
        "round",
        author,
        Write(SUBMITTER, lambda visit: visit.world.results("70.01"), "put"),
        Write(author, method="delete"),
    ),
    twins(R + "data-sheet/", "round", own_or_pilot),
    page(R + "data-sheet/upload/", "round", SUBMITTER, Write(SUBMITTER, sheet)),
    page(
        R + "data-sheet/confirm/",
        "round",
        own_or_unsealed,
        Write(both(SUBMITTER, author), pending_sheet),
    ),
    api(R + "data-sheet/check/", "round", None, Write(SUBMITTER, sheet, stores=False)),
    twins("submissions/<int:pk>/", "submission", own_or_unsealed),
    twins("submissions/<int:pk>/original/", "submission", own_or_unsealed),
    twins(C + "queries/", "comparison", member, ASK),
    twins("queries/<int:pk>/confirmation/", "query", None, Write(during("sealed", "draft-b", own))),
    # Evaluations
    page(C + "dashboard/", "comparison", pilot),
    twins(C + "evaluations/", "comparison", pilot, Write(unsealed)),
    page(
        C + "evaluations/compare/",
        "comparison",
        during("evaluating", "public", pilot),
        query="?a=1&b=2",
    ),
    page(E, "evaluation", unsealed),
    api(E, "evaluation", issued),
    page(E + "progress/", "evaluation", unsealed),
    *(page(E + view, "evaluation", unsealed) for view in VIEWS),
    twins(E + "measurands/<int:measurand_id>/methods/", "evaluation", unsealed),
    # Drafts
    page(C + "drafts/", "comparison", member, ISSUE, PROPOSE),
    api(C + "drafts/", "comparison", member, ISSUE),
    api(C + "proposals/", "comparison", member, PROPOSE),
    twins(
        "proposals/<int:pk>/votes/",
        "proposal",
        None,
        Write(during("draft-a", "draft-b", member), {"agrees": True}),
    ),
    page(D, "edition", edition_reader, ANSWER),
    api(D, "edition", member),
    *(page(D + view, "edition", edition_reader) for view in VIEWS),
    api(D + "answers/", "edition", member, ANSWER),
    twins(D + "publication/", "edition", None, PUBLISH),
    # Files
    section("report-text", {"discussion": "New"}),
    *(file(C + name, "comparison", member, member) for name in ("protocol.pdf", "protocol.docx")),
    *(file(E + name, "evaluation", unsealed, issued) for name in REPORTS),
    *(file(D + name, "edition", edition_reader, edition_reader) for name in REPORTS),
    file(E + "archive.zip", "evaluation", unsealed, unsealed),
    file(D + "archive.zip", "edition", pilot, pilot),
    # Imported tables
    page("comparisons/import/", "", signed_in, Write(signed_in, table)),
    api(
        "comparisons/import/", "", None, Write(signed_in, lambda v: table(v) | {"identifier": "I"})
    ),
    api("comparisons/import/check/", "", None, Write(signed_in, table, stores=False)),
    page(
        "comparisons/import/<int:pk>/",
        "upload",
        pilot,
        Write(pilot, {"identifier": "I"}, action="evaluate"),
    ),
    page("comparisons/import/<int:pk>/again/", "upload", pilot, Write(signed_in, table)),
    twins(C + "import/file/", "imported", pilot),
    twins(C + "import/links/", "imported", pilot),
]
ROUTES = [route for group in GROUPS for route in group]
