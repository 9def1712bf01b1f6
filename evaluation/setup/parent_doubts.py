"""What is wrong with the figures that a comparison has taken from its parents on this server."""

from collections import defaultdict
from dataclasses import dataclass

from comparisons.models import Comparison, Measurand, Phase
from evaluation.models import Evaluation
from evaluation.setup.parent_figures import ParentFigures
from evaluation.setup.taken import (
    CopiedFigures,
    Origin,
    ParentEvaluations,
    taken_links,
    taken_tables,
)
from web.refusals import WrongPhase

_ERRATUM = "The comparison is final, so a correction requires an erratum."


@dataclass(frozen=True)
class ParentDoubt:
    """Of one measurand's link, or of its rows in the parent's table."""

    measurand: Measurand
    of_link: bool
    fact: str
    cure: str
    is_wrong: bool = True  # or else it only cannot be checked

    @property
    def message(self) -> str:
        return f"{self.fact} {self.cure}"


class ParentCheck:
    """Compares the stored figures with those that the parents give now. It changes nothing."""

    def __init__(self, comparison: Comparison) -> None:
        self._is_final, self._sources = comparison.phase == Phase.FINAL, ParentEvaluations()
        self._links = list(taken_links(comparison, self._sources))
        self._tables = list(taken_tables(comparison, self._sources))
        found = map(self._doubt, (*self._links, *self._tables))
        self.doubts = [doubt for doubt in found if doubt]

    def of_two_evaluations(self) -> set[int]:
        """The ids of the measurands whose link and table would show two reference values."""
        origins = defaultdict(set)
        for taken in (*self._links, *self._tables):
            if origin := taken.origin:
                level = taken.measurand.joint_name, origin.source.comparison_id
                origins[level].add((origin.source.pk, origin.level.name))
        mixed = {name for (name, _), found in origins.items() if len(found) > 1}
        names = mixed & {doubt.measurand.joint_name for doubt in self.doubts if doubt.is_wrong}
        return {taken.measurand.pk for taken in self._tables if taken.measurand.joint_name in names}

    def _doubt(self, taken: CopiedFigures) -> ParentDoubt | None:
        ours, origin, of_link = taken.measurand, taken.origin, taken.link is not None
        what = "The figures of the link" if of_link else "The figures of the parent's table"
        if origin is None:
            fact = f"{what} cannot be checked, because {taken.parent} is not found on this server."
            cure = "On the page “Links”, correct the parent's identifier, or type the figures."
            return self._made(taken, fact, cure, is_wrong=False)

        power = origin.level.power_to(ours)
        if power is None:
            cure = "On the page “Links”, type them in our unit."
            if not of_link:
                cure = "On the page “Parent's table”, paste them in our unit."
            fact = f"{origin.level.obstacle_to(ours)} {what} were copied without conversion."
            has_both_units = bool(origin.level.unit and ours.unit)
            doubt = self._made(taken, fact, cure, is_wrong=has_both_units)
            return doubt if has_both_units else self._superseded(taken, origin, what) or doubt
        for name, stored in origin.stored.items():
            if not origin.level.does[name].scaled(power).equals(stored):
                fact = (
                    f"{what} were copied from {taken.parent}, which gives them in "
                    f"{origin.level.unit}. They are not converted to {ours.unit}, so they are "
                    "wrong by a power of ten."
                )
                return self._made(taken, fact, _take_again(taken))
        return self._superseded(taken, origin, what)

    def _superseded(self, taken: CopiedFigures, origin: Origin, what: str) -> ParentDoubt | None:
        """A Final stays as it is, whatever its parent issues later."""
        offered = self._sources.offered(origin.source)
        if self._is_final or _still_gives(offered, origin, taken.measurand):
            return None
        source, now = origin.source, offered.evaluation
        if source.pk == now.pk:
            fact = f"{what} are of one loop, but {taken.parent} publishes those across its loops."
        else:
            has = "has issued" if now.comparison.is_issued else "now has"
            fact = (
                f"{what} are from evaluation {source.number} of {taken.parent}, "
                f"which {has} other figures, in evaluation {now.number}."
            )
        return self._made(taken, fact, _take_again(taken))

    def _made(
        self, taken: CopiedFigures, fact: str, cure: str, is_wrong: bool = True
    ) -> ParentDoubt:
        cure = _ERRATUM if self._is_final else cure
        return ParentDoubt(taken.measurand, taken.link is not None, fact, cure, is_wrong)


def require_sound_figures(evaluation: Evaluation) -> None:
    """Before it is issued. It is up to date, so it holds the figures that are stored."""
    for doubt in ParentCheck(evaluation.comparison).doubts:
        if doubt.is_wrong:
            raise WrongPhase(
                f"{evaluation} cannot be issued. {doubt.measurand}: {doubt.message} "
                "Then evaluate again."
            )


def _still_gives(offered: ParentFigures, origin: Origin, ours: Measurand) -> bool:
    level = offered.published.get(origin.level.name)
    if level is None:
        return False
    power = level.power_to(ours)
    if power is None and level.unit != origin.level.unit:
        return False
    for name, stored in origin.stored.items():
        doe = level.doe_of(name)
        if doe is None or not doe.scaled(power or 0).equals(stored):
            return False
    return True


def _take_again(taken: CopiedFigures) -> str:
    if taken.link:
        return "Save the page “Links” to copy them again."
    return f"On the page “Parent's table”, name {taken.parent} and save, to copy them again."
