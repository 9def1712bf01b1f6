"""What the pilot of a proficiency test is shown before it issues an edition."""

from collections.abc import Iterator

from editions.drafts.models import ERRATUM, Edition
from editions.drafts.readable import not_joined, participants_of
from editions.proficiency.recipients import addressees_of
from evaluation.presentation.board import Board
from metrology.findings import listed_briefly
from reports.presentation.names import counted


def warnings(edition: Edition) -> Iterator[str]:
    """What the pilot may want to settle first."""
    board = Board(edition.evaluation, by_code=True)
    if silent := [str(each.lab) for each in addressees_of(board) if not each.has_results]:
        yield (
            f"Results of {listed_briefly(silent)} are missing. A laboratory without results gets "
            "the reports, and no certificate."
        )
    unscored = [
        m.name for m in board.evaluated.outcomes if not any(r.performance for r in m.results)
    ]
    if unscored:
        yield f"No result of {listed_briefly(unscored)} has a score that assesses its performance."


def points(edition: Edition) -> Iterator[str]:
    """Who will see what."""
    comparison = edition.comparison
    labs = list(participants_of(comparison))
    yield (
        f"{counted(len(labs), 'laboratory', 'laboratories')} will get the general report of "
        f"evaluation {edition.evaluation.number}, an individual report and a certificate."
    )
    yield (
        "They see all results and scores by code. They see no other participant’s name, dates or "
        "equipment, and none of your remarks, diagnoses or reasons for exclusions."
    )
    if reviewers := [str(each) for each in comparison.other_members.exclude(contacts=None)]:
        yield f"The reviewers get the general report: {listed_briefly(reviewers)}."
    if absent := not_joined(labs):
        yield f"Nobody has joined for {listed_briefly(absent)}, so send the documents yourself."
    if edition.stage == ERRATUM:
        yield f"The earlier editions stay, and are marked as replaced. Your reason: {edition.note}"
    else:
        yield "The participants can then appeal. A later change requires a corrected edition."
