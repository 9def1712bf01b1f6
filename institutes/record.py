"""Gathering an institute's record, as one of its members may see it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from django.utils import timezone

from accounts.models import User
from comparisons.permissions import Right
from editions.actions.models import CorrectiveAction
from editions.drafts.models import Edition
from evaluation.decisions.issued import IssuedStatuses
from institutes.access import entries_for
from institutes.copies import results_in
from institutes.models import Institute, OutsideResult, RecordEntry
from reports.presentation.own_results import as_published
from reports.presentation.record import ELSEWHERE, RecordRow
from reports.workbook.record import write_record


@dataclass
class Record:
    """Its rows are in the order of the years, the latest first."""

    institute: Institute
    rows: list[RecordRow] = field(default_factory=list)
    actions: list[CorrectiveAction] = field(default_factory=list)  # that are open
    remarks: list[str] = field(default_factory=list)  # on the comparisons that are not shown

    @property
    def comparison_count(self) -> int:
        return len({(row.comparison, row.stage) for row in self.rows})

    @property
    def failure_count(self) -> int:
        """Of the results with |Eₙ| > 1."""
        return sum(row.numbers.equivalent is False for row in self.rows)

    def workbook(self) -> bytes:
        """The same table, as an Excel file."""
        return write_record(self.institute.name, self.rows, self.remarks, timezone.now().date())


def record_for(user: User, institute: Institute) -> Record:
    """The number of its queries does not grow with that of the comparisons."""
    record, entries = Record(institute), []
    for entry, role in entries_for(user, institute):
        if role.has(Right.SEE_RECORD):
            entries.append(entry)
        elif not role.admitted:
            record.remarks.append(
                f"{role.comparison} is not shown, because it requires a second factor for your "
                "account."
            )
    labs = [entry.participation_id for entry in entries]
    waiting = CorrectiveAction.objects.filter(participation__in=labs, closed_on=None)
    record.actions += waiting.select_related("participation__comparison").prefetch_related(
        "measurands"
    )
    record.rows += _issued_rows(entries, record.actions)
    record.rows += _outside_rows(institute)
    record.rows.sort(key=lambda row: (-row.year, row.comparison))
    return record


def _issued_rows(
    entries: Sequence[RecordEntry], actions: Sequence[CorrectiveAction]
) -> Iterator[RecordRow]:
    counts = Counter(entry.participation.comparison_id for entry in entries)
    editions, open_actions = defaultdict(list), _by_result(actions)
    for edition in Edition.objects.filter(comparison__in=counts).defer("note"):
        editions[edition.comparison_id].append(edition)
    statuses = IssuedStatuses(issued[-1].pk for issued in editions.values())
    for entry in entries:
        lab = entry.participation
        if lab.comparison_id not in editions:
            continue
        first, latest = editions[lab.comparison_id][0], editions[lab.comparison_id][-1]
        latest.comparison = lab.comparison
        own, stage, simulated = results_in(entry, latest), str(latest), lab.comparison.simulated
        year, name = own.year or first.issued_at.year, lab.comparison.identifier
        if counts[lab.comparison_id] > 1:  # two laboratories of this institute took part
            name = f"{name} ({lab})"
        for result in own.results:
            status = statuses.standing(latest.pk, lab.pk, result.measurand_id, result.status)
            waiting = open_actions.get((lab.pk, result.measurand_id), ())
            yield RecordRow(year, name, stage, result, status, waiting, latest.stage, simulated)


def _by_result(actions: Sequence[CorrectiveAction]) -> dict[tuple[int, int], list[str]]:
    """Each in a few words, by the ids of its laboratory and of each of its measurands."""
    found = defaultdict(list)
    for action in actions:
        words = "No due date"
        if action.due:
            words = f"{'Overdue since' if action.is_overdue else 'Due on'} {action.due}"
        for measurand in action.measurands.all():
            found[action.participation_id, measurand.pk].append(words)
    return found


def _outside_rows(institute: Institute) -> Iterator[RecordRow]:
    results = OutsideResult.objects.filter(comparison__institute=institute)
    for year, identifier, name, unit, d, U_d, cmc in results.values_list(
        "comparison__year", "comparison__identifier", "measurand", "unit", "d", "U_d", "cmc"
    ):
        yield RecordRow(year, identifier, ELSEWHERE, as_published(name, unit, d, U_d, cmc))
