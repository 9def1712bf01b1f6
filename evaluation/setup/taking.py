"""Taking a parent's figures, so that a link and the parent's table come from one evaluation."""

from collections.abc import Sequence
from decimal import Decimal

from comparisons.access import Role
from comparisons.events import EventKind, record
from comparisons.models import Measurand
from evaluation.models import Link, ParentDoE
from evaluation.setup.parent_figures import DoE, ParentFigures, ParentLevel
from evaluation.setup.taken import (
    CopiedFigures,
    ParentEvaluations,
    linked_names,
    taken_links,
    taken_tables,
)
from web.refusals import Refusal
from web.validation import Data


def link_columns(figures: ParentFigures, level: ParentLevel, doe: DoE) -> tuple[Data, Data]:
    """A link's figures, and the columns that say where they are from."""
    source = figures.evaluation
    origin = {"parent_measurand": level.name, "parent_evaluation": source.number, "source": source}
    return {"deviation": doe.d, "expanded_uncertainty": doe.U}, origin


def table_rows(
    figures: ParentFigures, identifier: str, ours: Sequence[Measurand]
) -> list[ParentDoE]:
    """Unsaved, for each of our measurands that a link or its name ties to one of the parent's."""
    linked = linked_names(ours[0].comparison) if ours else {}
    rows = []
    for measurand in ours:
        name = _linked_name(linked, measurand, identifier) or measurand.joint_name
        if level := figures.published.get(name):
            if (power := level.power_to(measurand)) is None:
                cure = "Correct the unit, or paste its table in our unit."
                raise Refusal(f"{level.obstacle_to(measurand)} {cure}")
            rows += _rows(figures, identifier, level, measurand, power)
    return rows


def renew_links(role: Role, figures: ParentFigures) -> None:
    """After a parent's table was taken, its links take the same evaluation."""
    renewed = []
    for taken in taken_links(role.comparison, ParentEvaluations()):
        link, origin = taken.link, taken.origin
        if not (link and origin and _is_from(taken, figures)):
            continue
        level = figures.published.get(link.parent_measurand)
        doe = level.doe_of(link.participation.acronym) if level else None
        power = level.power_to(taken.measurand) if level else None
        if level is None or doe is None or power is None:
            continue  # it stays, and is flagged
        numbers, columns = link_columns(figures, level, doe.scaled(power))
        numbers = link.figures | numbers
        if numbers != link.figures or origin.source != figures.evaluation:
            Link.objects.filter(pk=link.pk).update(figures=numbers, **columns)
            renewed.append(taken)
    _record(role, "links", "links", renewed, figures)


def renew_tables(role: Role, figures: ParentFigures) -> None:
    """After links were taken, the parent's table follows, unless the pilot has edited its rows."""
    linked, renewed = linked_names(role.comparison), []
    for taken in taken_tables(role.comparison, ParentEvaluations()):
        ours, origin = taken.measurand, taken.origin
        if not (origin and _is_from(taken, figures)):
            continue
        is_whole = len(taken.rows) == len(origin.stored) == len(origin.level.does)
        level = figures.published.get(_linked_name(linked, ours, taken.parent) or origin.level.name)
        power = level.power_to(ours) if level else None
        if not is_whole or level is None or power is None:
            continue  # it stays, and is flagged
        rows = _rows(figures, taken.parent, level, ours, power)
        is_same = origin.stored == {row.laboratory: DoE(row.d, row.U) for row in rows}
        if not is_same or origin.source != figures.evaluation:
            ParentDoE.objects.filter(pk__in=[row.pk for row in taken.rows]).delete()
            ParentDoE.objects.bulk_create(rows)
            renewed.append(taken)
    _record(role, "family", "rows of the parent's table", renewed, figures)


def _is_from(taken: CopiedFigures, figures: ParentFigures) -> bool:
    parent_id = figures.evaluation.comparison_id
    return taken.origin is not None and taken.origin.source.comparison_id == parent_id


def _linked_name(linked: dict[tuple[str, str], str], ours: Measurand, parent: str) -> str | None:
    return linked.get((ours.name, parent)) or linked.get((ours.joint_name, parent))


def _rows(
    figures: ParentFigures, parent: str, level: ParentLevel, ours: Measurand, power: int
) -> list[ParentDoE]:
    rows = []
    for laboratory, doe in level.does.items():
        d, U = _ten_digits(doe.scaled(power))
        row = ParentDoE(measurand=ours, parent=parent, laboratory=laboratory, d=d, U=U)
        row.source = figures.evaluation
        rows.append(row)
    return rows


def _ten_digits(doe: DoE) -> DoE:
    """d ends where U does, or else the binary noise of a zero would show."""
    d = round(float(doe.d), 9 - doe.U.adjusted()) or 0.0
    return DoE(Decimal(f"{d:.10g}"), Decimal(f"{float(doe.U):.10g}"))


def _record(
    role: Role, slug: str, what: str, renewed: list[CopiedFigures], figures: ParentFigures
) -> None:
    if not renewed:
        return
    source = figures.evaluation
    record(
        role.comparison,
        EventKind.TAKEN_AGAIN,
        by=role.user,
        detail={"measurands": [taken.measurand.name for taken in renewed]},
        slug=slug,
        rows=what,
        n=source.number,
        parent=source.comparison,
    )
