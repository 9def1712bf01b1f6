"""The first sentence of an evaluation's page."""

from reports.document import Text
from reports.presentation.agreement import Agreement
from reports.presentation.evaluated import Evaluated


def headline(evaluated: Evaluated) -> Text:
    """How many results fail, counted as the report counts them. Empty if none has a verdict."""
    chance, agreement = evaluated.outcome.chance, Agreement(evaluated)
    if chance is None or not chance.results:
        return ""
    # Two laboratories that disagree are one case, and a parent's DoE is no result of ours.
    if agreement.differences or agreement.not_counted:
        return agreement.outcome(in_brief=True)
    if chance.results == 1:
        return chance.sentence
    return chance.sentence.replace("None of ", "None of the ")
