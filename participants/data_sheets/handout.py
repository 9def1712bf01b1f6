"""The data sheet that a round is given."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import replace

from accounts.models import User
from comparisons import access
from comparisons.models import Parameter, Round
from comparisons.permissions import Right
from comparisons.reservations import field_names
from metrology.rounding import format_exact
from participants.cmcs.sheet import asked_in
from participants.drafts import FormEntries, on_record
from participants.form import deviations_note, prepared
from participants.serializers import requires_uncertainty
from sheets.data_sheet import form
from sheets.data_sheet.stamp import Stamp
from sheets.data_sheet.writer import write_data_sheet
from sheets.errors import SheetError
from web.refusals import Refusal


def data_sheet(round: Round, *, by: User) -> tuple[bytes, str]:
    """The workbook and its name. It holds the latest version, for those who may see that."""
    role, round = access.round_for(by, round.pk, Right.FETCH_DATA_SHEET)
    is_filled = round.submitted and role.has(Right.SEE_RESULTS, round.participation)
    entries = on_record(round) if is_filled else FormEntries({})
    facts = {"Filled in from": f"Version {round.version}"} if is_filled else {}
    if entries.cautions:
        facts["Please check"] = " ".join(entries.cautions)
    data = prepared(round, entries.data)
    asked = replace(form_of(round, facts), cmcs=asked_in(round))
    try:
        content = write_data_sheet(asked, data)
    except SheetError as error:
        raise Refusal(str(error)) from error
    lab = round.participation.acronym[:40]
    return content, f"{round.comparison} {lab} round {round.number}.xlsx"


def stamp_of(round: Round) -> Stamp:
    """Sheets that are out with the laboratories carry these keys, so they must never change.

    Ids repeat from one server to the next, and names are edited. The moment of creation does
    neither, and to the millisecond it survives a backup.
    """
    created = f"{round.comparison.created:%Y%m%d%H%M%S%f}"[:-3]
    whose = f"{round.pk} {round.participation_id}"
    return Stamp(_key(created), _key(whose), f"{round.comparison}, {round}")


def _key(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]


def form_of(
    round: Round,
    more_facts: dict[str, str] | None = None,
    former_names: Mapping[int, Collection[str]] | None = None,
) -> form.Form:
    """What the round is asked for. `former_names` are by each measurand's id."""
    comparison, protocol = round.comparison, round.comparison.protocol
    measurands = round.measurands()
    reserved = {r.measurand_id: field_names(r) for r in round.reservations.all()}
    travelling = {measurand.block_id for measurand in measurands}
    ambient = Parameter(
        unit="°C", nominal=protocol.temperature, tolerance=protocol.temperature_tolerance
    )
    return form.Form(
        stamp=stamp_of(round),
        facts=_facts(round) | (more_facts or {}),
        measurands=[
            form.Measurand(
                m.name,
                m.unit,
                m.hardness_scale,
                m.is_reference_indent,
                grid_fields=reserved.get(m.pk, ()),
                key=str(m.pk),
                former_names=(former_names or {}).get(m.pk, ()),
            )
            for m in measurands
        ],
        parameters=[form.Parameter(p.name, p.unit, p.target) for p in protocol.parameters],
        blocks=[
            (b.name, b.serial, b.maker, "" if b.nominal is None else format_exact(b.nominal))
            for b in comparison.blocks.all()
            if b.pk in travelling
        ],
        instructions=protocol.instructions,
        temperature="" if protocol.temperature is None else ambient.target,
        is_hardness=protocol.is_hardness,
        readings=protocol.readings,
        discard=protocol.discard,
        readings_required=protocol.readings_required,
        budget_required=protocol.budget_required,
        values_suffice=not requires_uncertainty(round),
    )


def _facts(round: Round) -> dict[str, str]:
    comparison, lab = round.comparison, round.participation
    dates = [
        f"{word} {day}" for word, day in (("from", round.starts), ("until", round.ends)) if day
    ]
    return {
        "Comparison": ", ".join(filter(None, [comparison.identifier, comparison.title])),
        "Data": "Simulated" if comparison.simulated else "",
        "Laboratory": ", ".join(filter(None, [lab.acronym, lab.name])),
        "Round": ", ".join(filter(None, [str(round.number), " ".join(dates), round.note])),
        "Loop": round.loop,
        "Values": deviations_note(round.measurands()),
    }
