"""No page or list asks the database more often as a comparison grows."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from comparisons.circulation.actions import record_movement
from evaluation.drafts.answers import answer
from evaluation.drafts.issuing import issue
from evaluation.drafts.proposals import propose
from evaluation.setup.correlations import CORRELATIONS
from evaluation.setup.exclusions import EXCLUSIONS
from evaluation.setup.links import LINKS
from participants.queries.actions import ask
from tests.support.cast import Scene

SETUP = "details participants blocks measurands rounds protocol links exclusions correlations"
PAGES = [
    *("/", "/comparisons/{c}/", "/comparisons/{c}/protocol/", "/comparisons/{c}/circulation/"),
    *("/comparisons/{c}/dashboard/", "/comparisons/{c}/evaluations/", "/comparisons/{c}/events/"),
    *("/comparisons/{c}/queries/", "/comparisons/{c}/drafts/", "/drafts/{d}/", "/rounds/{r}/"),
    *("/submissions/{s}/", "/evaluations/{e}/scales/1/", "/evaluations/{e}/measurands/{m}/"),
    *("/evaluations/{e}/stability/", "/evaluations/{e}/across/"),
    *(f"/comparisons/{{c}}/setup/{section}/" for section in SETUP.split()),
]
LISTS = [
    *("comparisons/", "todo/", "comparisons/{c}/", "comparisons/{c}/rounds/", "evaluations/{e}/"),
    *(f"comparisons/{{c}}/{name}/" for name in ("events", "evaluations", "queries", "drafts")),
    *(f"comparisons/{{c}}/{name}/" for name in ("proposals", "movements", "grid-fields")),
    *("comparisons/{c}/invitations/", "rounds/{r}/submissions/", "drafts/{d}/answers/"),
]


def counts(cast, size):
    """With `size` each of further laboratories, blocks, queries, links and so on."""
    blocks = [{"name": f"{20 + i} HRC", "grid": "13x13"} for i in range(size)]
    scene = Scene(cast, blocks=blocks, identifier=f"SIZE-{size}")
    comparison, by, labs = scene.comparison, scene.user, [f"L{i}" for i in range(size)]
    more = [{"acronym": lab, "contacts": [f"{lab}@example.org"]} for lab in labs]
    scene.list_participants([*({"acronym": name} for name in "PAB"), *more])
    scene.move("measuring")
    data = scene.results(*range(20, 20 + size))
    scene.enter(dict.fromkeys(comparison.rounds.all(), data))
    each = [
        {"measurand": block["name"], "participant": lab}
        for block, lab in zip(blocks, labs, strict=True)
    ]
    scene.change(EXCLUSIONS, exclusions=[row | {"reason": "Tried"} for row in each])
    scene.change(LINKS, offset=[row | {"deviation": 0, "expanded_uncertainty": 1} for row in each])
    scene.change(CORRELATIONS, correlations=[{"a": "P", "b": lab, "r": 0.1} for lab in labs])
    for i, row in enumerate(each):
        scene.submit("P", *range(21 + i, 21 + i + size), reason="Again")
        ask(comparison, {"round": 4 + i, "measurand": row["measurand"]}, by=by)
        record_movement(comparison, {"round": 4 + i, "kind": "received"}, by=by)
        evaluation = scene.evaluated()
    scene.move("evaluating")
    edition = issue(comparison, {"stage": "draft-a"}, by=by)
    for i, lab in enumerate(labs):
        answer(edition, {"participant": lab, "verdict": "approve", "text": "By letter"}, by=by)
        propose(
            comparison,
            {"kind": "change", "round": 4 + i, "measurands": "all", "reason": "x"},
            by=by,
        )

    round = scene.round("P")
    ids = {"c": scene.id, "e": evaluation.pk, "d": edition.pk, "r": round.pk}
    ids |= {"s": round.submissions.last().pk, "m": comparison.measurands.first().pk}
    found = {}
    for client, paths in (
        (cast.pilot.browser, PAGES),
        (cast.pilot.api, [f"/api/v1/{p}" for p in LISTS]),
    ):
        for path in paths:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(path.format(**ids)).status_code == 200, path
            found[path] = len(queries)
    return found


def test_the_number_of_queries_does_not_grow_with_the_data(cast):
    assert counts(cast, 2) == counts(cast, 5)
