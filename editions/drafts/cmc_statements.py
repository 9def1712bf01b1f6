"""A laboratory's statement on its CMCs, given on one draft and checked against later ones."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from accounts.models import User
from comparisons.models import Participation
from editions.drafts.models import Edition
from evaluation.decisions.assessed import Assessed, assessed_in
from evaluation.decisions.issued import IssuedStatuses
from evaluation.models import Evaluation
from evaluation.presentation.board import Board
from metrology.findings import listed_briefly
from participants.cmcs.models import Statement
from participants.cmcs.standing import StandingClaim, are_the_same, standing_claims
from participants.cmcs.statements import write_statement
from reports.cmc_support import GivenOn
from reports.presentation import cmcs
from reports.presentation.phrases import joined
from reports.presentation.prepared_statement import prepared_statement
from reports.presentation.tables import Tabulation
from web.validation import Data

Statuses = Mapping[Assessed, str]
_NEEDLESS = (cmcs.LABORATORY, *cmcs.CLAIM)  # in a laboratory's own table
_RATIO = (
    "The ratio is the remaining uncertainty of the comparison, divided by that of the CMC. "
    "The larger it is, the weaker is the test."
)


@dataclass(frozen=True)
class OwnAssessment:
    """What an edition says of one laboratory's CMCs."""

    edition: Edition
    lab: Participation

    @cached_property
    def statuses(self) -> Statuses:
        """With the pilot's issued decisions."""
        return issued_statuses(self.edition, IssuedStatuses([self.edition.pk]), self.lab.pk)

    @property
    def table(self) -> Tabulation:
        """Its rows of the assessment."""
        names = {result.laboratory for result in self.statuses}
        rows = [row for row in issued_rows(self.edition) if row.name in names]
        table = cmcs.assessment_table(rows)
        if any(row.ratio for row in rows):
            table = replace(table, note=joined([table.note, _RATIO]))
        return replace(table, columns=[each for each in table.columns if each not in _NEEDLESS])

    @cached_property
    def prepared(self) -> str:
        """The statement that fits it."""
        claimed, planned, unstated = {}, [], []
        for result, status in self.statuses.items():
            if result.is_planned:
                planned.append(result.measurand)
            elif result.has_formula:
                claimed[result.measurand] = status
            elif not result.cmc:
                unstated.append(result.measurand)
        evaluated = Board(self.edition.evaluation).evaluated
        return prepared_statement(self.lab.acronym, claimed, planned, unstated, evaluated)

    @property
    def changed_since(self) -> str:
        """The measurands for which it now claims another CMC than the edition has assessed."""
        standings, changed = standing_claims(self.lab.comparison, self.lab), []
        for result in self.statuses:
            now = standings.get((self.lab.pk, result.measurand_ids[0]), StandingClaim())
            if not are_the_same(result.cmc, now.cmc):
                changed.append(result.measurand)
        return listed_briefly(changed) if changed else ""

    @cached_property
    def stored(self) -> Statement | None:
        return Statement.objects.filter(laboratory=self.lab).first()

    @property
    def is_outdated(self) -> bool:
        """Whether its statement was given on another assessment, or on none."""
        if self.stored is None:
            return False
        return given_on(self.stored, self.edition.evaluation, self.statuses) != "these"

    @property
    def offered(self) -> str:
        """What a form starts with. A prepared statement follows the assessment; own words stay."""
        if self.stored is None or (self.stored.basis.get("was_prepared") and self.is_outdated):
            return self.prepared
        return self.stored.text

    def state(self, text: str, *, by: User) -> None:
        """Store the statement with what it is given on. The same text confirms an outdated one."""
        basis = _basis(self.edition.evaluation, self.lab.pk, self.statuses)
        basis["was_prepared"] = text.split() == self.prepared.split()
        write_statement(self.lab, text, by=by, basis=basis)


def issued_statuses(edition: Edition, issued: IssuedStatuses, lab_id: int) -> Statuses:
    """Of one laboratory."""
    return {each: issued.of(edition.pk, each) for each in _own(edition.evaluation, lab_id)}


def issued_rows(edition: Edition) -> list[cmcs.AssessedRow]:
    """The edition's whole assessment, with the pilot's issued decisions."""
    issued, decisions = IssuedStatuses([edition.pk]), {}
    for result in assessed_in(edition.evaluation):
        if (status := issued.of(edition.pk, result)) != result.proposed:
            reason = "the executive report gives the reason"
            decisions[result.measurand, result.laboratory] = cmcs.ShownDecision(status, reason)
    return cmcs.assessed_rows(Board(edition.evaluation).evaluated, decisions)


def given_on(statement: Statement, evaluation: Evaluation, statuses: Statuses | None) -> GivenOn:
    """Against this evaluation's numbers, and against these statuses if there are any."""
    lab_id = statement.laboratory_id
    then = statement.basis or _basis_at_its_time(statement)
    if then is None:
        return "none"
    now = _basis(evaluation, lab_id, statuses or {})
    compared = ("numbers",) if statuses is None else ("numbers", "statuses")
    return "these" if all(then[key] == now[key] for key in compared) else "others"


def _basis(evaluation: Evaluation, lab_id: int, statuses: Statuses) -> Data:
    numbers, standing = {}, {}
    for result in _own(evaluation, lab_id):
        key = str(min(result.measurand_ids))
        numbers[key] = result.numbers
        standing[key] = statuses.get(result, result.proposed)
    return {"numbers": numbers, "statuses": standing}


def _basis_at_its_time(statement: Statement) -> Data | None:
    """A statement that came with the claims has no basis, so it is of the edition of its day."""
    editions = Edition.objects.filter(comparison__participations=statement.laboratory_id)
    edition = editions.filter(issued_at__lte=statement.at).last()
    if edition is None:
        return None
    statuses = issued_statuses(edition, IssuedStatuses([edition.pk]), statement.laboratory_id)
    return _basis(edition.evaluation, statement.laboratory_id, statuses)


def _own(evaluation: Evaluation, lab_id: int) -> Iterable[Assessed]:
    return (each for each in assessed_in(evaluation) if each.lab_id == lab_id)
