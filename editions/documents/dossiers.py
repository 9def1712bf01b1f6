"""From a comparison's rows to what its documents say. Whatever is put here may be published."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from textwrap import shorten
from typing import cast

from django.db.models import F, Q
from django.utils import timezone

from comparisons.event_kinds import SHARED_IN_PROFICIENCY_TEST
from comparisons.models import Comparison, Event, Kind, Participation, Phase, Reservation
from comparisons.reservations import field_names
from comparisons.schedule import rounds_of
from comparisons.setup.amendments import amendments_of
from editions.documents import changes, coded_record
from editions.documents.cmc_support import support_of
from editions.documents.data_sheets import AMBIENT, data_sheets, days_measured
from editions.documents.models import ReportText
from editions.documents.prose import prose_of
from editions.drafts.models import Edition
from evaluation import stored_json
from evaluation.evaluations import changes_since
from evaluation.importing.placeholder import printed_name
from evaluation.models import Evaluation
from evaluation.remarks.reading import remarks_on
from metrology.findings import with_unit
from metrology.rounding import format_exact
from participants.cmcs.use import uses_cmcs
from participants.models import Result
from reports.dossier import (
    Approval,
    Block,
    Change,
    Dossier,
    Grid,
    Laboratory,
    Procedure,
    Proficiency,
    Stage,
    Turn,
)
from sheets.files.grid import column_letters

LONGEST_CHANGE = 300  # characters; new instructions are printed in their own place
MOST_CHANGES = 30  # of one amendment


def report_dossier(evaluation: Evaluation, edition: Edition | None = None) -> Dossier:
    """Of an edition as it is issued, or else of the working report."""
    comparison = Comparison.objects.get(pk=evaluation.comparison_id)
    text = ReportText.of(comparison)
    dossier = replace(
        unevaluated_dossier(comparison),
        prose=prose_of(text, evaluation),
        trial=not (edition or evaluation.follows_protocol or evaluation.reason),
        approval=committee_approval(comparison),
        out_of_date=changes_since(evaluation).exists(),
    )
    if comparison.is_proficiency_test:
        dossier = coded_record.with_record(dossier, evaluation, edition)
    else:
        sheets, abridged = data_sheets(evaluation)
        dossier = replace(
            dossier,
            second_evaluation=text.second_evaluation,
            turns=tuple(_with_dates(dossier.turns, evaluation)),
            remarks=remarks_on(evaluation),
            cmc_support=support_of(evaluation),
            sheets=sheets,
            sheets_abridged=abridged,
            **changes.record_of(evaluation, edition),
        )
    if edition is None:
        return dossier
    stage = cast(Stage, str(edition.stage))
    return replace(dossier, stage=stage, edition=str(edition), date=edition.issued_at.date())


def committee_approval(comparison: Comparison) -> Approval | None:
    """As the pilot has entered it, if it has."""
    text = ReportText.of(comparison)
    if not text.approved_by:
        return None
    return Approval(committee=text.approved_by, committee_date=text.approved_on)


def _with_dates(turns: Sequence[Turn], evaluation: Evaluation) -> Iterator[Turn]:
    """With the days on which the evaluated results were measured."""
    ids = {round.number: round.pk for round in rounds_of(evaluation.comparison)}
    days = days_measured(evaluation)
    for turn in turns:
        yield replace(turn, measured=tuple(sorted(days.get(ids[turn.number], ()))))


def unevaluated_dossier(comparison: Comparison) -> Dossier:
    """What a report can say before any result is seen."""
    if comparison.is_proficiency_test:
        return _without_participants(comparison)
    return _organisation(comparison)


def issued_dossier(edition: Edition) -> Dossier | None:
    """As it was frozen at the issue."""
    stored = edition.files.values_list("dossier_json", flat=True).first()
    return stored_json.load(Dossier, stored) if stored else None


def dossier_to_print(evaluation: Evaluation, edition: Edition | None) -> Dossier:
    """An edition's as it was frozen, and a preview's as it is now."""
    frozen = issued_dossier(edition) if edition else None
    return frozen or report_dossier(evaluation, edition)


def protocol_dossier(comparison: Comparison) -> Dossier:
    """The plan alone, dated by its last change that every participant may know."""
    dossier, changed = unevaluated_dossier(comparison), Q(action__startswith="changed-")
    if comparison.is_proficiency_test:
        dossier = replace(dossier, edition="Protocol", amendments=tuple(_amendments(comparison)))
        changed &= Q(action__in=SHARED_IN_PROFICIENCY_TEST)
    else:
        turns = tuple(_as_planned(dossier.turns, comparison))
        dossier = replace(dossier, edition="Technical protocol", turns=turns)
        changed |= Q(action__in=("created", "delayed", "cmcs-used"))
        changed &= Q(audience=Event.Audience.EVERYONE)
    times = comparison.events.filter(changed).values_list("at", flat=True)
    last_change = (times.last() or comparison.created).date()
    return replace(
        dossier,
        stage="draft-protocol" if comparison.phase == Phase.PLANNING else "protocol",
        date=max([last_change, *(each.date for each in dossier.amendments if each.date)]),
        laboratories=tuple(_with_contacts(dossier.laboratories, comparison)),
    )


def _as_planned(turns: Sequence[Turn], comparison: Comparison) -> Iterator[Turn]:
    reserved = defaultdict(list)
    reservations = Reservation.objects.filter(round__comparison=comparison)
    for each in reservations.select_related("round", "measurand"):
        reserved[each.round.number].append((each.measurand.name, ", ".join(field_names(each))))
    for turn in turns:
        yield replace(turn, received=None, dispatched=None, fields=tuple(reserved[turn.number]))


def _with_contacts(labs: Sequence[Laboratory], comparison: Comparison) -> Iterator[Laboratory]:
    contacts = defaultdict(list)
    named = comparison.pilots if comparison.is_proficiency_test else comparison.participations
    for each in named.prefetch_related("contacts__user"):
        for contact in each.contacts.all():
            line = ", ".join(filter(None, [contact.person, contact.email]))
            contacts[printed_name(each)].append(line)
    for lab in labs:
        yield replace(lab, contacts=tuple(contacts[lab.acronym]))


def _organisation(comparison: Comparison) -> Dossier:
    """With who measured when."""
    dossier = _subject(comparison)
    return replace(
        dossier,
        laboratories=_laboratories(comparison.participations.all()),
        blocks=tuple(_blocks(comparison)),
        turns=tuple(_turns(comparison, dossier.imported)),
        amendments=tuple(_amendments(comparison)),
    )


def _without_participants(comparison: Comparison) -> Dossier:
    """Of a proficiency test. Its report names the pilot, and no other laboratory or round."""
    dossier = _subject(comparison)
    return replace(
        dossier,
        laboratories=_laboratories([comparison.pilot]),
        blocks=tuple(replace(block, grid=None) for block in _blocks(comparison)),
        proficiency=Proficiency(
            coded=True,
            delivery="" if dossier.imported else comparison.delivery,
            enrolled=comparison.participations.exclude(rounds=None).count(),
        ),
    )


def _laboratories(labs: Iterable[Participation]) -> tuple[Laboratory, ...]:
    return tuple(
        Laboratory(
            *(printed_name(lab), lab.name, lab.country, lab.is_pilot),
            is_co_pilot=lab.is_copilot,
            withdrew=lab.withdrawn_at is not None,
        )
        for lab in labs
        if printed_name(lab)
    )


def _subject(comparison: Comparison) -> Dossier:
    """An imported table was measured under no protocol of ours, so none is claimed for it."""
    imported = comparison.events.filter(action="imported").first()
    # An import that named no kind was stored as a key comparison, which nobody has claimed.
    is_assumed = imported and comparison.kind == Kind.KEY and not imported.detail.get("kind")
    return Dossier(
        identifier=comparison.identifier,
        date=timezone.now().date(),
        title=comparison.title,
        kind="" if is_assumed else comparison.get_kind_display(),
        organiser=ReportText.of(comparison).organiser,
        notes=comparison.notes,
        simulated=comparison.simulated,
        imported=bool(imported),
        hardness=comparison.protocol.is_hardness,
        procedure=_procedure(comparison, bool(imported)),
    )


def _blocks(comparison: Comparison) -> Iterator[Block]:
    taken: dict[int | None, list[tuple[int, int, int]]] = defaultdict(list)
    reservations = Reservation.objects.filter(round__comparison=comparison)
    for each in reservations.select_related("round", "measurand"):
        for row, column in each.fields:
            taken[each.measurand.block_id].append((row, column, each.round.number))
    for b in comparison.blocks.prefetch_related("measurands"):
        rows = tuple(map(column_letters, range(b.grid_rows)))
        yield Block(
            *(b.name, b.serial, b.maker),
            measurands=tuple(m.name for m in b.measurands.all()),
            loop=", ".join(b.loops),
            grid=Grid(rows, b.grid_columns, tuple(sorted(taken[b.pk]))) if rows else None,
        )


def _procedure(comparison: Comparison, imported: bool) -> Procedure:
    agreed = comparison.protocol
    written = Procedure(
        instructions=agreed.instructions, handling=agreed.handling, transport=agreed.transport
    )
    if imported:
        return written
    parameters = [
        (parameter.name, _in_si_style(parameter.target)) for parameter in agreed.parameters
    ]
    if agreed.temperature is not None:
        figures = [agreed.temperature, *filter(None, [agreed.temperature_tolerance])]
        parameters.insert(0, (AMBIENT, with_unit(" ± ".join(map(format_exact, figures)), "°C")))
    return replace(
        written,
        standards=agreed.references,
        readings=agreed.readings,
        discard=agreed.discard,
        readings_required=agreed.readings_required,
        budget_required=agreed.budget_required,
        asks_for_cmcs=uses_cmcs(comparison),
        parameters=tuple(parameters),
    )


def _in_si_style(target: str) -> str:
    """“7 ± 1 s” as the SI Brochure writes it: “(7 ± 1) s”. Angles have no space: “136°”."""
    bracketed = re.sub(r"^(\S+ ± \S+) (?=\S)", r"(\1) ", target)
    return re.sub(" °$", "°", bracketed)


def _turns(comparison: Comparison, imported: bool) -> Iterator[Turn]:
    rounds, measurands = rounds_of(comparison), list(comparison.measurands.all())
    # Release 0.1.0 let a round leave out what it had reported, and evaluated that all the same.
    reported = defaultdict(set)
    both = Result.objects.filter(
        submission__round__comparison=comparison,
        submission__version=F("submission__round__version"),
        submission__round__skips=F("measurand"),
        not_measured=False,
    )
    for round_id, measurand_id in both.values_list("submission__round", "measurand"):
        reported[round_id].add(measurand_id)
    for round in rounds if imported else rounds.prefetch_related("skips"):
        skipped = set() if imported else {m.pk for m in round.skips.all()} - reported[round.pk]
        own = [m for m in measurands if m.travels_in(round.loop)] if skipped else []
        skips = tuple(m.name for m in own if m.pk in skipped)
        yield Turn(
            number=round.number,
            laboratory=round.participation.acronym,
            starts=round.starts,
            ends=round.ends,
            due=round.due,
            received=round.received_on,
            dispatched=round.dispatched_on,
            note=round.note,
            skips=skips,
            measures=tuple(m.name for m in own if m.pk not in skipped) if skips else None,
            loop=round.loop,
        )


def _amendments(comparison: Comparison) -> Iterator[Change]:
    for amended in amendments_of(comparison):
        event = amended.event
        changes = [shorten(each, LONGEST_CHANGE, placeholder=" …") for each in amended.changes]
        brief = "; ".join(changes) if 0 < len(changes) <= MOST_CHANGES else event.summary
        yield Change(brief, amended.reason, event.at.date())
