"""A table of many laboratories' CMCs, which the pilot pastes, uploads or imports."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from rest_framework import serializers

from accounts.models import User
from comparisons import access
from comparisons.models import Comparison, Participation
from comparisons.models.comparison import MOST_MEASURANDS, MOST_PARTICIPANTS
from comparisons.permissions import Right
from participants.cmcs.changes import changes_between, described, joined
from participants.cmcs.claims import claims_of, store_claims
from participants.cmcs.entries import MOST_ROWS, Claims, StatedCmc, checked_claims
from participants.cmcs.scopes import Scopes
from participants.cmcs.standing import standing_claims
from sheets.cmcs_table import ClaimTarget, read_cmcs
from sheets.errors import Problem
from web.columns import as_float
from web.fields import BoundedList, Text, rows
from web.refusals import Invalid, Refusal
from web.tables.reading import GivenTable, TableSerializer, pasted_table, refuse_assumptions
from web.validation import Data, Strict, validated

# Each laboratory's claims by its id, and with each claim the ids of its measurands.
Table = dict[int, dict[StatedCmc, list[int]]]


class CmcTableSerializer(TableSerializer):
    table = pasted_table("Paste the cells, with their headings", max_length=None)


class ConfirmedTableSerializer(Strict):
    table = serializers.JSONField(binary=True, label="Table")  # as the preview has read it


class _GroupSerializer(Strict):
    laboratory = serializers.IntegerField()
    cmc = Text()
    identifier = Text()
    measurands = BoundedList(child=serializers.IntegerField(), max_length=MOST_MEASURANDS)


class _GroupsSerializer(Strict):
    table = rows(_GroupSerializer, MOST_PARTICIPANTS * MOST_ROWS)


@dataclass(frozen=True)
class TableEffect:
    """What a table does to one laboratory."""

    lab: Participation
    sentences: list[str]  # none where it changes nothing
    replaces_its_own: bool  # a claim that the laboratory has stated itself


@dataclass(frozen=True)
class ClaimsPreview:
    """A table as it was read. Nothing of it is stored."""

    effects: list[TableEffect]
    notes: list[str]
    as_json: str  # for the form that confirms it

    @property
    def changes_anything(self) -> bool:
        return any(effect.sentences for effect in self.effects)


def preview(comparison: Comparison, data: Any, *, by: User) -> ClaimsPreview:
    """What storing the table would change."""
    access.require(by, comparison, Right.CHANGE_SETUP).require(Right.STATE_CMCS)
    scopes, labs = Scopes.of(comparison), comparison.participations.in_bulk()
    table, notes = _read(validated(CmcTableSerializer, data), scopes, labs.values())
    standings, effects = standing_claims(comparison), []
    for pk in [pk for pk in table if labs[pk].withdrawn_at]:
        notes.append(f"{labs[pk]} has withdrawn, so its rows are left out.")
        del table[pk]
    for pk, claims in table.items():
        stored = claims_of(labs[pk], scopes)
        changes = changes_between(stored, _with_table(labs[pk], stored, claims, scopes), scopes)
        replaced = [
            m for m, change in changes.items() if change.before.cmc and change.is_of_the_cmc
        ]
        is_own = any(not standings[pk, measurand].on_behalf for measurand in replaced)
        effects.append(TableEffect(labs[pk], described(changes), is_own))

    groups = []
    for pk, claims in table.items():
        for stated, measurands in claims.items():
            groups.append({"laboratory": pk, "measurands": measurands, **stated._asdict()})
    return ClaimsPreview(effects, notes, json.dumps(groups, separators=(",", ":")))


def store(comparison: Comparison, data: Any, *, by: User) -> None:
    """Store what a preview has shown."""
    table: Table = defaultdict(dict)
    for group in validated(_GroupsSerializer, validated(ConfirmedTableSerializer, data))["table"]:
        stated = StatedCmc(group["cmc"], group["identifier"])
        table[group["laboratory"]][stated] = group["measurands"]
    store_table(comparison, table, by=by)


def store_table(comparison: Comparison, table: Table, *, by: User) -> None:
    """Add its claims to those on record: all of them, or none."""
    with access.acting(by, comparison, Right.CHANGE_SETUP) as role:
        role.require(Right.STATE_CMCS)
        scopes, labs = Scopes.of(comparison), comparison.participations.in_bulk()
        if table.keys() - labs.keys():
            raise Refusal("Nothing was stored: a laboratory was removed. Read the table again.")
        for pk, claims in table.items():
            after = _with_table(labs[pk], claims_of(labs[pk], scopes), claims, scopes)
            store_claims(labs[pk], after, scopes, by=by)


def _with_table(
    lab: Participation, stored: Claims, claims: Mapping[StatedCmc, list[int]], scopes: Scopes
) -> Claims:
    """What agrees with the claim that counts already leaves the laboratory's entry as it is."""
    counting, typed = scopes.applied(stored), []
    for stated, measurands in claims.items():
        for pk in measurands:
            now = counting.get(pk)
            if not (now and now.cmc == stated.cmc and stated.identifier in ("", now.identifier)):
                typed.append({"measurand": pk, **stated._asdict()})
    try:
        return joined(stored, checked_claims({"cmcs": typed}, scopes))
    except Invalid as invalid:
        raise Refusal(f"Nothing was stored. {lab}: {next(iter(invalid.errors.values()))}") from None


def _read(clean: Data, scopes: Scopes, labs: Iterable[Participation]) -> tuple[Table, list[str]]:
    """The table, and what was skipped in reading it."""
    given = GivenTable(clean)
    if given.content is None:
        raise Invalid({"table": "Paste a table or choose a file."})
    # A reference indent is a length, which a row for its scale must not cover.
    measurands = {m.name: m for m in scopes.measurands if not m.is_reference_indent}
    targets = [
        ClaimTarget(m.name, m.level, m.scale, m.unit, as_float(m.nominal), m.series)
        for m in measurands.values()
    ]
    ids = {lab.acronym: lab.pk for lab in labs}
    notes: list[Problem] = []
    with given.asking():
        found = read_cmcs(given.content, list(ids), targets, given.options, report=notes.append)
        refuse_assumptions(notes)

    table: Table = defaultdict(dict)
    for row in found:
        own = table[ids[row.participant]]
        own.setdefault(StatedCmc(row.cmc, row.identifier), []).append(measurands[row.measurand].pk)
    return table, [str(note) for note in notes]
