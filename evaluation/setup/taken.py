"""Where the stored links and parent's rows came from, and in which unit they were stored.

This is found from the figures themselves. So it is known for those of every release, and a row
that the pilot has typed over no longer counts as taken.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from comparisons.models import Comparison, Measurand
from evaluation.models import Evaluation, Link, ParentDoE
from evaluation.setup.parent_figures import DoE, ParentFigures, ParentLevel
from evaluation.setup.parents import named_parents, offered_evaluation


@dataclass(frozen=True)
class Origin:
    """The parent's table that figures were taken from."""

    source: Evaluation
    level: ParentLevel
    stored: dict[str, DoE]  # by the parent's name for the laboratory


@dataclass(frozen=True)
class CopiedFigures:
    """One measurand's link, or else its rows of one parent's table."""

    measurand: Measurand
    parent: str
    origin: Origin | None  # None where a link's parent is not found any more
    link: Link | None = None
    rows: tuple[ParentDoE, ...] = ()


class ParentEvaluations:
    """Reads each evaluation of a parent once."""

    def __init__(self) -> None:
        self._by_evaluation: dict[int, ParentFigures] = {}
        self._by_parent: dict[int, ParentFigures] = {}

    def figures(self, evaluation_id: int) -> ParentFigures:
        """Those of one evaluation."""
        if evaluation_id not in self._by_evaluation:
            evaluation = Evaluation.objects.get(pk=evaluation_id)
            self._by_evaluation[evaluation_id] = ParentFigures(evaluation)
        return self._by_evaluation[evaluation_id]

    def offered(self, source: Evaluation) -> ParentFigures:
        """Those that this evaluation's comparison gives to its children now."""
        if source.comparison_id not in self._by_parent:
            evaluation = offered_evaluation(source.comparison) or source
            self._by_parent[source.comparison_id] = self.figures(evaluation.pk)
        return self._by_parent[source.comparison_id]


def taken_links(comparison: Comparison, sources: ParentEvaluations) -> Iterator[CopiedFigures]:
    """The links in use whose figures were not typed."""
    links = Link.objects.filter(measurand__comparison=comparison, participation__withdrawn_at=None)
    by_name: dict[tuple[str, int | None], list[int]] = {}
    for link in links.exclude(parent_measurand="").select_related("measurand", "participation"):
        named = link.parent, link.parent_evaluation
        if not link.source_id and named not in by_name:
            by_name[named] = _evaluations_called(comparison, *named)
        candidates = [link.source_id] if link.source_id else by_name[named]
        origin = _origin_of_link(link, map(sources.figures, candidates))
        yield CopiedFigures(link.measurand, link.parent, origin, link=link)


def taken_tables(comparison: Comparison, sources: ParentEvaluations) -> Iterator[CopiedFigures]:
    """The tables of which at least one row is as it was taken."""
    stored = ParentDoE.objects.filter(measurand__comparison=comparison).exclude(source=None)
    groups = defaultdict(list)
    for row in stored.select_related("measurand"):
        groups[row.measurand, row.parent, row.source_id].append(row)
    linked = linked_names(comparison) if groups else {}
    for (measurand, parent, source_id), rows in groups.items():
        assert source_id
        likely = linked.get((measurand.joint_name, parent), measurand.joint_name)
        if origin := _origin_of_rows(rows, sources.figures(source_id), likely):
            yield CopiedFigures(measurand, parent, origin, rows=tuple(rows))


def linked_names(comparison: Comparison) -> dict[tuple[str, str], str]:
    """What the links call our measurands in a parent, by our name and the parent's identifier.

    Our name is that of one loop, or of the level, which stands for its loops that have no link.
    """
    links = Link.objects.filter(measurand__comparison=comparison).exclude(parent_measurand="")
    names = {}
    for link in links.select_related("measurand"):
        names[link.measurand.name, link.parent] = link.parent_measurand
        names.setdefault((link.measurand.joint_name, link.parent), link.parent_measurand)
    return names


def _evaluations_called(child: Comparison, identifier: str, number: int | None) -> list[int]:
    """A link of release 0.1.0 has only the parent's name, and the evaluation's number."""
    parents = named_parents(child, [identifier])
    done = Evaluation.objects.filter(comparison__in=parents, status=Evaluation.Status.DONE)
    return list(done.filter(number=number or 0).values_list("pk", flat=True))


def _origin_of_link(link: Link, candidates: Iterable[ParentFigures]) -> Origin | None:
    stored = DoE(link.figures["deviation"], link.figures["expanded_uncertainty"])
    acronym = link.participation.acronym.casefold()
    for figures in candidates:
        level = figures.tables.get(link.parent_measurand)
        if level is None:
            continue
        # Its own name first. The laboratory may have been renamed since.
        for name in sorted(level.does, key=lambda name: name.casefold() != acronym):
            if level.does[name].power_to(stored) is not None:
                return Origin(figures.evaluation, level, {name: stored})
    return None


def _origin_of_rows(rows: list[ParentDoE], figures: ParentFigures, likely: str) -> Origin | None:
    for level in sorted(figures.tables.values(), key=lambda level: level.name != likely):
        unchanged = {}
        for row in rows:
            theirs, stored = level.does.get(row.laboratory), DoE(row.d, row.U)
            if theirs and theirs.power_to(stored) is not None:
                unchanged[row.laboratory] = stored
        if unchanged:
            return Origin(figures.evaluation, level, unchanged)
    return None
