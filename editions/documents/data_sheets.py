"""What the report prints of the evaluated submissions.

A laboratory's remarks are meant for the pilot, so they stay out. So does a withdrawn result.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import Max, Min, QuerySet
from django.db.models.functions import Coalesce

from evaluation.models import Evaluation
from metrology.rounding import format_exact
from participants.models import Result, Submission
from reports.dossier import Budget, DataSheet, Readings

AMBIENT = "Ambient temperature"
MOST_DETAILED = 8000  # results with readings or a budget


def data_sheets(evaluation: Evaluation) -> tuple[tuple[DataSheet, ...], bool]:
    """The sheets, and whether their readings and budgets were too many to be among them."""
    inputs = evaluation.inputs
    named = {f.id: (m.name, f) for m, f in zip(inputs.measurands, inputs.facts, strict=True)}
    detailed = _results_in(evaluation).exclude(readings=[], budget=[], unified_budget=[])
    abridged, by_sheet = detailed.count() > MOST_DETAILED, defaultdict(list)
    for result in () if abridged else detailed.select_related("measurand", "submission"):
        name, facts = named[result.measurand_id]
        if result.submission_id not in facts.withdrawn:
            by_sheet[result.submission_id].append((name, result))

    found = Submission.objects.filter(pk__in=inputs.submissions).order_by("round__position")
    submissions = list(found.select_related("round__participation"))
    rounds = Counter(submission.round.participation_id for submission in submissions)
    sheets = (
        _sheet(submission, by_sheet[submission.pk], rounds[submission.round.participation_id] > 1)
        for submission in submissions
    )
    return tuple(sheets), abridged


def days_measured(evaluation: Evaluation) -> dict[int, set[date]]:
    """The first and the last day of each evaluated round's results, by the round's id."""
    day, results = Coalesce("measured_on", "submission__measured_on"), _results_in(evaluation)
    spans = results.order_by().values("submission__round").annotate(first=Min(day), last=Max(day))
    return {span["submission__round"]: {span["first"], span["last"]} - {None} for span in spans}


def _results_in(evaluation: Evaluation) -> QuerySet[Result]:
    return Result.objects.filter(submission__in=evaluation.inputs.submissions, not_measured=False)


def _sheet(submission: Submission, results: list[tuple[str, Result]], repeats: bool) -> DataSheet:
    laboratory = submission.round.participation.acronym
    return DataSheet(
        laboratory=laboratory,
        label=str(submission.round) if repeats else laboratory,
        on_behalf=submission.on_behalf,
        machine=submission.machine,
        indenter=submission.indenter,
        magnification=submission.magnification,
        numerical_aperture=submission.numerical_aperture,
        measured_on=submission.measured_on,
        conditions=tuple(_conditions(submission)),
        readings=tuple(
            Readings(
                measurand=name,
                unit=result.readings_unit,
                kept=_taken(result.readings[result.discard :]),
                discarded=_taken(result.readings[: result.discard]),
                summary=result.summary,
                declared=result.expanded_uncertainty,
            )
            for name, result in results
            if result.summary
        ),
        budgets=tuple(
            Budget(measurand=name, outcome=budget, declared=result.expanded_uncertainty)
            for name, result in results
            for budget in result.budgets
        ),
    )


def _taken(readings: list[Decimal | None]) -> tuple[Decimal, ...]:
    return tuple(reading for reading in readings if reading is not None)


def _conditions(submission: Submission) -> Iterator[tuple[str, str]]:
    ends = {"before": submission.temperature_before, "after": submission.temperature_after}
    if given := [f"{format_exact(t)} °C {when}" for when, t in ends.items() if t is not None]:
        yield AMBIENT, ", ".join(given)
    for row in submission.parameters:
        yield row["name"], f"{format_exact(row['value'])} {row['unit']}".strip()
