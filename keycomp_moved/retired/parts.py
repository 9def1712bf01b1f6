"""Parts of the report and the workbook of release 0.2, which are now made in other ways."""

from metrology.display.digits import RelativeUnit
from metrology.outcome import MeasurandOutcome
from metrology.settings import Settings
from reports.content.method import TAU_TREATMENTS
from reports.content.narrator import in_tense
from reports.content.parts import number
from reports.document import Column
from reports.presentation.evaluated import Evaluated
from reports.workbook.measurand import Room, Written, begin_measurand, finish_measurand
from reports.workbook.sheet import Sheet
from reports.workbook.terms import Term


def treatment_of_tau(settings: Settings) -> str:
    """Whether the dark uncertainty is in the degrees of equivalence."""
    return in_tense(TAU_TREATMENTS[settings.dark_uncertainty], past=False)


def relative_columns(unit: RelativeUnit | None) -> list[Column]:
    """For a table of one's own."""
    return [number(symbol, unit and unit.label) for symbol in ("$d_rel$", "$U(d_rel)$")]


def write_measurand(
    sheet: Sheet, evaluated: Evaluated, outcome: MeasurandOutcome, k: Term, room: Room
) -> Written:
    """A measurand's sheet, in one step."""
    written = begin_measurand(sheet, evaluated, outcome, k, room)
    finish_measurand(written, evaluated, room)
    return written
