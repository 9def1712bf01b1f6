"""What all sections share: who may change one, when it takes a reason, and the event."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import MAX_PREC, Context, Decimal
from hashlib import sha256
from typing import Any

from accounts.models import User
from comparisons import access
from comparisons.acceptance import protocol_changed
from comparisons.anonymity import ONLY_THE_PILOT, Confidential
from comparisons.events import EventKind, pilot_title, record
from comparisons.models import Comparison, Event, Measurand, Participation, Phase
from comparisons.notices import notify
from comparisons.permissions import Right
from comparisons.relabelling import Labels, Relabelling, record_relabellings
from comparisons.reservations import reserve_fields
from comparisons.setup.rows import assign as assign
from comparisons.setup.rows import match_rows as match_rows
from comparisons.setup.rows import remove as remove
from web.columns import exact_json
from web.entry import Entry
from web.fields import Text
from web.paths import flatten
from web.refusals import Invalid, Stale, Unconfirmed, WrongPhase
from web.validation import Data, Strict, validated


class Amendment(Confidential):
    """The serializer of a section that is agreed before measuring."""

    help_in_proficiency_test = {
        "reason": f"A reason is required after the measurements have started. {ONLY_THE_PILOT}"
    }

    reason = Text(
        "Reason for the change",
        write_only=True,
        long=True,
        help_text="A reason is required after the measurements have started. The report prints it.",
    )


class PlanAmendment(Confidential):
    """The serializer of who measures when. A change needs no reason, and no new acceptance."""

    help_in_proficiency_test = {"reason": f"Optional. {ONLY_THE_PILOT}"}

    reason = Text(
        "Reason for the change",
        write_only=True,
        long=True,
        help_text="Optional. The participants can read it, and the report prints it.",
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
    # Fields, or "rows.field", that older programs do not know. Left out, they stay as they are.
    kept: Collection[str] = ()
    relabels: bool = False  # it can change what a result is called, or which round it is of
    after_final: Sequence[str] = ()  # the fields that can change even then
    correctable: bool = False  # for a corrected edition, all of it can change after the Final
    correctable_fields: Sequence[str] = ()  # or only these
    to_see: Right = Right.SEE_SETUP
    title_in: Callable[[Comparison], str] | None = None  # where that depends on the quantity
    reason_in: Callable[[Data, Data], str] | None = None  # before and after, where rows hold it
    # Each of these takes the section before and after a change.
    doubts: Callable[[Comparison, Data, Data], Iterable[str]] = lambda *_: ()  # to be confirmed
    plan_changes: Callable[[Data, Data], Iterable[str]] | None = None  # in words, for an amendment
    affected: Callable[[Data, Data], Collection[str]] | None = None  # acronyms; else everyone

    def title_for(self, comparison: Comparison) -> str:
        return self.title_in(comparison) if self.title_in else self.title

    def is_final_for(self, role: access.Role) -> bool:
        """Whether the Final has closed it, apart from its `open_fields`."""
        is_reopened = self.correctable and role.has(Right.CORRECT_FINAL)
        return role.comparison.phase == Phase.FINAL and not is_reopened

    def open_fields(self, role: access.Role) -> Sequence[str]:
        """Those that can change although the Final has closed it."""
        if role.has(Right.CORRECT_FINAL):
            return [*self.after_final, *self.correctable_fields]
        return self.after_final

    def read(self, comparison: Comparison) -> Data:
        return dict(self.serializer(self.source(comparison)).data)

    def save(
        self,
        comparison: Comparison,
        data: Any,
        *,
        by: User,
        seen: Collection[str] | None = None,
        confirmed: str | None = None,
    ) -> bool:
        """Replace the section with `data`, and say whether that changed anything.

        With `seen`, its present version must be among those. With `confirmed`, a change that
        raises a question is refused until this is the `token` of that refusal.
        """
        with access.acting(by, comparison, Right.CHANGE_SETUP) as role:
            role.require(self.to_see)
            is_final, open_fields = self.is_final_for(role), self.open_fields(role)
            if is_final and not open_fields:
                raise _too_late(open_fields)
            before = self.read(role.comparison)
            if seen is not None and version_of(before) not in seen:
                raise Stale
            data = self._completed(data, before)
            labels = Labels(comparison) if self.relabels else None
            try:
                clean = validated(self.serializer, data, comparison=role.comparison, user=by)
                self.write(role, clean)
            except Invalid as invalid:
                if is_final and _without(invalid.errors, open_fields):
                    raise _too_late(open_fields) from invalid
                raise
            comparison.refresh_from_db()
            after = self.read(comparison)
            if after == before:
                return False
            if is_final and _differ(before, after, open_fields):
                raise _too_late(open_fields)
            relabelled = labels.changes() if labels else []
            amends_protocol = issubclass(self.serializer, Amendment)
            has_started = comparison.phase != Phase.PLANNING
            if amends_protocol and has_started and not clean["reason"]:
                raise Invalid(
                    {"reason": "The measurements have started, so give a reason for this change."}
                )
            reserve_fields(comparison)
            if confirmed is not None:
                self._question(comparison, before, after, relabelled).ask(confirmed)
            reason = self.reason_in(before, after) if self.reason_in else clean.get("reason", "")
            record(
                comparison,
                EventKind.SECTION_CHANGED,
                by=by,
                slug=self.slug,
                title=self.title_for(comparison).lower(),
                audience=self.audience,
                reason=reason,
                detail={"before": before, "after": after},
                changes_inputs=self.changes_inputs and _differ(before, after, self.immaterial),
            )
            record_relabellings(comparison, relabelled, by=by, reason=reason)
            if amends_protocol:
                protocol_changed(comparison, by=by)
            elif has_started:
                self._announce(comparison, before, after, relabelled, reason, by)
            return True

    def _question(
        self, comparison: Comparison, before: Data, after: Data, relabelled: list[Relabelling]
    ) -> Unconfirmed:
        doubts = list(self.doubts(comparison, before, after))
        if not relabelled:
            return Unconfirmed(doubts, "check that you mean this")
        advice = "For another laboratory or artefact, add a row instead of changing one."
        return Unconfirmed([*map(str, relabelled), *doubts, advice])

    def _announce(
        self,
        comparison: Comparison,
        before: Data,
        after: Data,
        relabelled: list[Relabelling],
        reason: str,
        by: User,
    ) -> None:
        """Notify those whom a change of the plan affects."""
        changes = list(self.plan_changes(before, after)) if self.plan_changes else []
        if not changes:
            return
        labs = list(comparison.participations.filter(withdrawn_at=None))
        if self.affected:
            acronyms = self.affected(before, after)
            labs = [lab for lab in labs if lab.acronym in acronyms or lab.is_pilot]
        details = [*changes, *map(str, relabelled)]
        if reason:
            details.append(f"Reason: {reason}")
        news = f"The {pilot_title(comparison, by)} has amended the {self.title.lower()}."
        if comparison.is_proficiency_test:  # the details name participants, and give their dates
            participants = [lab for lab in labs if self.affected and not lab.is_pilot]
            notify(comparison, participants, f"{news} Check your dates.", page="protocol")
            labs = [comparison.pilot]
        notify(comparison, labs, news, page="protocol", details=details, but=by)

    def _completed(self, data: Any, stored: Data) -> Any:
        if not isinstance(data, Mapping):
            return data
        data = dict(data)
        for name, _, column in (path.partition(".") for path in self.kept):
            if not column:
                data.setdefault(name, stored[name])
            elif isinstance(data.get(name), list):
                data[name] = _with_column(data[name], stored[name], column)
        return data


def _too_late(open_fields: Sequence[str]) -> WrongPhase:
    what = f"only its {open_fields[0]}" if open_fields else "nothing in it"
    return WrongPhase(f"The comparison is final, so {what} can change.")


def _differ(before: Data, after: Data, ignored: Collection[str]) -> bool:
    return _without(before, ignored) != _without(after, ignored)


def _without(data: Data, names: Collection[str]) -> Data:
    """Its leaves, but for those under a field of these names."""
    return {path: leaf for path, leaf in flatten(data) if set(path.split(".")).isdisjoint(names)}


def _with_column(rows: list[Any], stored: list[Data], column: str) -> list[Any]:
    def identity(row: Mapping[str, Any], key: str) -> tuple[str, str]:
        return key, str(row.get(key)).casefold()

    keys = ("id", "acronym", "name")
    values = {identity(row, key): row[column] for row in stored for key in keys if row.get(key)}
    completed = []
    for row in rows:
        given = [key for key in keys if row.get(key)] if isinstance(row, Mapping) else []
        known = given and identity(row, given[0]) in values
        completed.append({column: values[identity(row, given[0])], **row} if known else row)
    return completed


def version_of(content: Data) -> str:
    """Of what `Section.read` gave. 25 and 25.0 are alike, as they are to a save and to JSON."""
    leaves = [(path, _shortest(leaf)) for path, leaf in flatten(content)]
    return sha256(exact_json(leaves).encode()).hexdigest()[:32]


def _shortest(leaf: Any) -> Any:
    return leaf.normalize(Context(MAX_PREC)) if isinstance(leaf, Decimal) else leaf


def measurands_in(context: Mapping[str, Any]) -> Iterable[Measurand]:
    comparison: Comparison = context["comparison"]
    return comparison.measurands.all()


def laboratories_in(context: Mapping[str, Any]) -> Iterable[Participation]:
    comparison: Comparison = context["comparison"]
    return comparison.participations.all()
