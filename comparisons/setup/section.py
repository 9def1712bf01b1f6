"""What all sections share: who may change one, when it takes a reason, and the event."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from django.db import models

from accounts.models import User
from comparisons import access
from comparisons.acceptance import protocol_changed
from comparisons.events import locked, record
from comparisons.models import Comparison, Event, Measurand, Participation, Phase
from comparisons.reservations import reserve_fields
from web.entry import Entry
from web.fields import Text
from web.paths import flatten
from web.refusals import Invalid, WrongPhase
from web.validation import Data, Strict, validated

M = TypeVar("M", bound=models.Model)


class Amendment(Strict):
    """The serializer of a section that is agreed before measuring."""

    reason = Text(
        "Reason for the change",
        write_only=True,
        long=True,
        help_text="Needed once measuring has started. The participants can read it.",
    )


@dataclass(frozen=True, kw_only=True)
class Section:
    slug: str
    title: str
    serializer: type[Strict]
    source: Callable[[Comparison], Any]  # what the serializer reads
    write: Callable[[access.Role, Data], None]
    page: Callable[[Entry, access.Role], Data] = lambda entry, role: {}  # for its template
    audience: str = Event.Audience.EVERYONE
    changes_inputs: bool = True  # so that earlier evaluations are out of date
    immaterial: Collection[str] = ()  # the fields that do not

    def read(self, comparison: Comparison) -> Data:
        return dict(self.serializer(self.source(comparison)).data)

    def save(self, comparison: Comparison, data: Any, *, by: User) -> bool:
        """Replace the section with `data`, and say whether that changed anything."""
        with locked(comparison):
            role = access.role_in(by, comparison.pk)
            role.require_pilot()
            if comparison.phase == Phase.FINAL:
                raise WrongPhase("The comparison is final, so nothing in it can change.")
            clean = validated(self.serializer, data, comparison=role.comparison, user=by)
            before = self.read(role.comparison)
            self.write(role, clean)
            comparison.refresh_from_db()
            after = self.read(comparison)
            if after == before:
                return False
            if clean.get("reason") == "" and comparison.phase != Phase.PLANNING:
                raise Invalid({"reason": "Measuring has started, so say why this changes."})
            reserve_fields(comparison)
            record(
                comparison,
                f"changed-{self.slug}",
                f"The pilot changed the {self.title.lower()}.",
                by=by,
                audience=self.audience,
                reason=clean.get("reason", ""),
                detail={"before": before, "after": after},
                changes_inputs=self._material(before) != self._material(after),
            )
            if issubclass(self.serializer, Amendment):
                protocol_changed(comparison, by=by)
            return True

    def _material(self, data: Data) -> Data:
        leaves = flatten(data) if self.changes_inputs else ()
        return {
            path: leaf for path, leaf in leaves if set(path.split(".")).isdisjoint(self.immaterial)
        }


def measurands_in(context: Mapping[str, Any]) -> Iterable[Measurand]:
    comparison: Comparison = context["comparison"]
    return comparison.measurands.all()


def laboratories_in(context: Mapping[str, Any]) -> Iterable[Participation]:
    comparison: Comparison = context["comparison"]
    return comparison.participations.all()


def match_rows(
    name: str, stored: Iterable[M], rows: Sequence[Data], new: Callable[[], M]
) -> tuple[list[M], list[M]]:
    """The object that each row stands for, by its id, and the objects that no row names."""
    left = {thing.pk: thing for thing in stored}
    matched = []
    for index, row in enumerate(rows):
        if row["id"] is not None and row["id"] not in left:
            gone = "This row was removed meanwhile, or is given twice. Remove it and add it anew."
            raise Invalid({f"{name}.{index}": gone})
        matched.append(new() if row["id"] is None else left.pop(row["id"]))
    return matched, list(left.values())


def assign(thing: models.Model, values: Mapping[str, Any], *, but: Iterable[str] = ()) -> None:
    for name in values.keys() - {"id", "reason", *but}:
        setattr(thing, name, values[name])


def remove(name: str, things: Iterable[models.Model]) -> None:
    """Delete what a section no longer lists, unless results or links rest on it."""
    for thing in things:
        try:
            thing.delete()
        except models.ProtectedError as error:
            kinds = sorted({str(o._meta.verbose_name_plural) for o in error.protected_objects})
            why = f"{thing} cannot be removed, because it has {' and '.join(kinds)}."
            raise Invalid({name: f"{why} Reload the page to get it back."}) from error
